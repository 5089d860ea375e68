package e2e

import (
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/optsweep/optsweep/internal/testenv"
)

// composeOverride keeps the build and the containers' look-ups on this machine, and adds the test's sweep.
const composeOverride = `
services:
  coordinator: &offline {build: {network: none}, dns: [127.0.0.1]}
  worker: *offline
  client: {<<: *offline, volumes: ["${SWEEP}:/s.yaml:ro"]}
`

// cutSweep takes one worker several seconds, in 2,000 tasks.
const cutSweep = `
problems: [{name: extended-rosenbrock, dimensions: [12000]}]
starts: [{perturb: 0.1, count: 1000}]
solvers: [lbfgs, cg]
stop: {iterations: 100}
`

// stack is the shipped docker-compose.yml under a project name of its own.
type stack struct {
	*user
	project string
	program []string
}

func newStack(t *testing.T) *stack {
	testenv.Long(t, "builds images and starts containers")
	t.Parallel() // with the tests that wait for Slurm
	s := &stack{user: newUser(t), project: "optsweeptest" + strings.ToLower(rand.Text()[:8]), program: []string{"docker", "compose"}}
	if exec.Command(testenv.Program(t, "docker"), "compose", "version").Run() != nil {
		s.program = []string{testenv.Program(t, "docker-compose")}
	}
	s.write("override.yml", composeOverride)
	s.write("s.yaml", cutSweep)
	check(t, os.Chmod(s.path("s.yaml"), 0o644))
	builder, label := s.project+"-builder", "optsweep.test="+s.project
	s.env = append(s.env, "OPTSWEEP_BUILDER="+builder, "OPTSWEEP_VERSION=v0-test", "OPTSWEEP_HTTP_PORT=0", "SWEEP="+s.path("s.yaml"))
	if config := s.compose("--profile client config").wait(0); strings.Count(config, "BUILDER: "+builder) != 3 {
		t.Fatalf("a service would pull its builder:\n%s", config)
	}
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(s.compose("logs --no-color --tail 30").wait(0))
		}
		s.compose("--profile client down --volumes --remove-orphans --rmi local --timeout 1").wait(0)
		for _, image := range strings.Fields(s.docker("images --quiet --filter dangling=true --filter label=" + label)) {
			s.docker("rmi " + image)
		}
		s.docker("rmi " + builder)
	})
	importBuilder(s.user, builder, label)
	return s
}

func (s *stack) compose(line string) *process {
	files := []string{"-p", s.project, "-f", filepath.Join(testenv.Root(s.t), "docker-compose.yml"), "-f", s.path("override.yml")}
	return s.launch(exec.Command(s.program[0], slices.Concat(s.program[1:], files, strings.Fields(line))...))
}

func (s *stack) docker(line string) string {
	s.t.Helper()
	return strings.TrimSpace(s.launch(exec.Command("docker", strings.Fields(line)...)).wait(0))
}

// awaitMetric reads the published port as Prometheus would, until a line of it matches.
func (s *stack) awaitMetric(coordinator, pattern string) {
	s.t.Helper()
	for _, name := range []string{"ca.crt", "http.token"} {
		if _, err := os.Stat(s.path(name)); err != nil {
			s.docker("cp " + coordinator + ":/data/" + name + " .")
		}
	}
	authorities := x509.NewCertPool()
	authorities.AppendCertsFromPEM([]byte(s.read("ca.crt")))
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: authorities}}}
	address := s.docker("port " + coordinator + " 8080")
	if !strings.HasPrefix(address, "127.0.0.1:") {
		s.t.Fatalf("the page is published on %s", address)
	}
	eventually(s.t, pattern, func() bool {
		time.Sleep(100 * time.Millisecond)
		_, body := httpGet(s.t, client, "https://"+address+"/metrics", strings.TrimSpace(s.read("http.token")))
		return regexp.MustCompile("(?m)^" + pattern + "$").MatchString(body)
	})
}

func TestComposeSurvivesACutNetwork(t *testing.T) {
	s := newStack(t)
	s.compose("up --build --scale worker=4 --detach").wait(0)
	coordinator, workers := strings.TrimSpace(s.compose("ps -q coordinator").wait(0)), strings.Fields(s.compose("ps -q worker").wait(0))
	s.awaitMetric(coordinator, "optsweep_workers 4")
	s.awaitMetric(coordinator, `optsweep_build_info\{version="v0-test"\} 1`)
	if got := s.docker("inspect --format {{.Config.User}},{{.State.Health.Status}} " + coordinator); got != "65532:65532,healthy" {
		t.Errorf("the coordinator's user and health are %s", got)
	}
	s.launch(exec.Command("docker", "cp", workers[0]+":/data/client.access", ".")).wait(1)
	s.compose("run --rm client submit sweeps/quickstart.yaml --wait").wait(0, "finished")

	// The victim works alone until it has been cut off, so it certainly holds tasks.
	victim, others := workers[0], strings.Join(workers[1:], " ")
	s.docker("stop " + others)
	s.docker("pause " + victim)
	id := strings.TrimSpace(s.compose("run --rm -T client submit /s.yaml").wait(0))
	watch := s.launch(exec.Command("docker", "exec", coordinator, "coordinator", "watch", id, "--format", "csv"))
	s.docker("unpause " + victim)
	eventually(t, "the first rows", func() bool { return strings.Count(watch.stdout.String(), "\n") > 10 })
	network := s.project + "_default"
	s.docker("network disconnect " + network + " " + victim)
	s.awaitMetric(coordinator, "optsweep_workers 0")
	s.awaitMetric(coordinator, "optsweep_tasks_retried_total [1-9].*")
	before := len(watch.stdout.String())
	s.docker("start " + others)
	eventually(t, "the others' rows", func() bool { return len(watch.stdout.String()) > before })
	s.docker("network connect " + network + " " + victim)
	watched := numbers(t, watch.wait(0, "2,000 computed"))
	s.awaitMetric(coordinator, "optsweep_workers 4")
	if restarts := s.docker("inspect --format {{.RestartCount}} " + victim); restarts != "0" {
		t.Errorf("the worker came back by %s restarts", restarts)
	}

	s.run("coordinator run s.yaml --out undisturbed", 0)
	want := numbers(t, s.read("undisturbed/results.csv"))
	wantSame(t, slices.Sorted(slices.Values(watched)), slices.Sorted(slices.Values(want)))
	// A new container finds the results in the volume.
	s.compose("up --detach --force-recreate --no-deps coordinator").wait(0)
	eventually(t, "the new coordinator", func() bool { return strings.Contains(s.compose("logs coordinator").wait(0), "listening on") })
	wantSame(t, numbers(t, s.compose("run --rm -T client results --format csv").wait(0)), want)
}
