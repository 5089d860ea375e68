package e2e

import (
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

// awaitProbe waits for a status, which must come with nothing else.
func awaitProbe(t testing.TB, address, path string, want int) {
	t.Helper()
	client := &http.Client{Transport: &http.Transport{DisableKeepAlives: true}, Timeout: patience}
	eventually(t, address+path+" to give "+http.StatusText(want), func() bool {
		response, err := client.Get("http://" + address + path)
		if err != nil {
			return false
		}
		defer response.Body.Close()
		if body, _ := io.ReadAll(response.Body); len(body) > 0 && want != http.StatusNotFound {
			t.Fatalf("%s says %q", path, body)
		}
		return response.StatusCode == want
	})
}

func (p *process) probeAddress() string {
	p.says("answering probes", 1)
	return regexp.MustCompile(`probes" address=(\S+)`).FindStringSubmatch(p.stderr.String())[1]
}

func TestProbesTellOnlyWhetherAProcessLivesAndIsReady(t *testing.T) {
	u := newUser(t)
	worker := u.start("worker --access server/worker.access --wait-for-access --probes localhost").probeAddress()
	awaitProbe(t, worker, "/livez", http.StatusOK)
	awaitProbe(t, worker, "/readyz", http.StatusServiceUnavailable)
	server := u.serve("--probes localhost --http localhost")
	awaitProbe(t, server.probeAddress(), "/readyz", http.StatusOK)
	for _, path := range []string{"/", "/metrics", "/api/sweeps"} {
		awaitProbe(t, server.probeAddress(), path, http.StatusNotFound)
	}
	awaitProbe(t, worker, "/readyz", http.StatusOK)
	server.kill()
	awaitProbe(t, worker, "/readyz", http.StatusServiceUnavailable)
	u.run("worker --access server/worker.access --probes "+worker, 1, "--probes")

	if got := u.run("coordinator access worker --dir server", 0); got != u.read("server/worker.access") {
		t.Errorf("the access file is printed as %s", got)
	}
	if got := u.run("coordinator access client --dir server --address localhost:9", 0); !strings.Contains(got, `"localhost:9"`) {
		t.Errorf("the client's is printed as %s", got)
	}
	u.run("coordinator access client --dir server --address localhost", 2, "HOST:PORT")
}

func TestSystemdUnits(t *testing.T) {
	analyze, u := testenv.Program(t, "systemd-analyze"), newUser(t)
	for _, name := range []string{"optsweep-coordinator.service", "optsweep-worker.service"} {
		text, err := os.ReadFile(filepath.Join(testenv.Root(t), "deploy", "systemd", name))
		check(t, err)
		unit := strings.ReplaceAll(string(text), "/usr/local/bin/", u.bin)
		// A mistake in a unit is mostly only a warning.
		complaints := func(unit string) string {
			u.write(name, unit)
			output, _ := exec.Command(analyze, "verify", "--man=no", u.path(name)).CombinedOutput()
			return strings.Join(regexp.MustCompile(".*optsweep-.*").FindAllString(string(output), -1), "\n")
		}
		if got := complaints(unit); got != "" {
			t.Error(got)
		}
		if complaints(strings.Replace(unit, "RestartSec", "RestartSecs", 1)) == "" {
			t.Errorf("a misspelt %s passed", name)
		}
		u.system(regexp.MustCompile("ExecStart=(.*)").FindStringSubmatch(unit)[1] + " --help").wait(0) // an unknown flag gives 2
	}
}

func TestWatchWaitsForARestartAndSubmitNamesTheSweep(t *testing.T) {
	u := newUser(t)
	u.write("first try.yaml", small)
	server := u.serve("")
	submit := u.command("coordinator submit --priority -3" + asClient)
	submit.Args = append(submit.Args, "first try.yaml")
	u.launch(submit).wait(0)
	server.kill()
	watch := u.start("coordinator watch" + asClient)
	watch.says("does not answer", 1)
	u.serve("")
	u.start("worker --access server/worker.access")
	watch.wait(0, "12 computed")
	if sweeps := table(t, u.run("coordinator status --format csv"+asClient, 0)); sweeps[0]["name"] != "first try" || sweeps[0]["priority"] != "-3" {
		t.Errorf("the sweeps are %v", sweeps)
	}
}

func TestReportStraightFromAServer(t *testing.T) {
	u := newUser(t)
	u.write("s.yaml", small)
	server := u.serve("")
	u.start("worker --access server/worker.access")
	u.run("coordinator report"+asClient, 2, "no sweep")
	u.run("coordinator submit s.yaml --wait"+asClient, 0)
	u.run("coordinator report server", 2, "give --access")
	u.run("coordinator report --sweep 7"+asClient, 2, `"7" is not among`)
	served := u.run("coordinator report --print csv"+asClient, 0)
	server.kill()
	u.run("coordinator report"+asClient, 1, "cannot reach the server")
	if stored := u.run("coordinator report server --print csv", 0); served != stored || len(table(t, served)) != 12 {
		t.Errorf("the server gave\n%s\nand its store\n%s", served, stored)
	}
}
