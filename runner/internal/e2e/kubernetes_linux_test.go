package e2e

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/goccy/go-yaml"

	"github.com/optsweep/optsweep/internal/testenv"
)

// pod holds those parts of a manifest that Docker can imitate. The module deploy/check decodes all of it.
type pod struct {
	TerminationGracePeriodSeconds int
	SecurityContext               struct{ RunAsUser, RunAsGroup int }
	Containers                    []struct {
		Command                       []string
		Env                           []struct{ Name, Value string }
		LivenessProbe, ReadinessProbe struct{ HTTPGet struct{ Path string } }
		Resources                     struct{ Limits struct{ Memory string } }
		VolumeMounts                  []struct {
			Name, MountPath string
			ReadOnly        bool
		}
	}
}

func readPod(t *testing.T, file string) pod {
	text, err := os.ReadFile(filepath.Join(testenv.Root(t), "deploy", "kubernetes", file))
	check(t, err)
	for document := range strings.SplitSeq(string(text), "\n---\n") {
		var object struct {
			Spec struct{ Template struct{ Spec pod } }
		}
		asJSON, err := yaml.YAMLToJSON([]byte(document))
		check(t, err)
		check(t, json.Unmarshal(asJSON, &object))
		if p := object.Spec.Template.Spec; len(p.Containers) > 0 {
			return p
		}
	}
	t.Fatalf("%s has no pod", file)
	return pod{}
}

// pods runs them as containers, on a network of their own that leads nowhere.
type pods struct {
	*stack
}

func newPods(t *testing.T) pods {
	testenv.Long(t, "starts containers")
	testenv.Program(t, "docker")
	t.Parallel()
	p := pods{&stack{user: newUser(t), project: "optsweeptest" + strings.ToLower(rand.Text()[:8])}}
	// The image has the layout of the Dockerfile's, which the test of Compose builds.
	bin := p.bin
	if os.Getenv("CGO_ENABLED") != "0" {
		bin = build(t, "CGO_ENABLED=0")
	}
	reader, writer := io.Pipe()
	defer reader.Close()
	files := map[string]string{"usr/local/bin/coordinator": bin + "coordinator", "usr/local/bin/worker": bin + "worker"}
	go func() { writer.CloseWithError(writeTar(writer, files)) }()
	command := exec.Command("docker", "import", "--change", "ENV PATH=/usr/local/bin", "-", p.project)
	command.Stdin = reader
	p.launch(command).wait(0)
	t.Cleanup(func() { p.docker("rmi " + p.project) })
	p.docker("network create --internal " + p.project)
	t.Cleanup(func() { p.docker("network rm " + p.project) })
	return p
}

// run starts a pod under a host name. Its volumes are directories of the test's, owned as fsGroup would have them.
func (p pods) run(spec pod, host string) (container string) {
	c, user := spec.Containers[0], spec.SecurityContext
	args := []string{
		"run --detach --read-only --cap-drop ALL --security-opt no-new-privileges --dns 127.0.0.1",
		"--network", p.project, "--network-alias", host, "--hostname", host,
		fmt.Sprintf("--user %d:%d --stop-timeout %d", user.RunAsUser, user.RunAsGroup, spec.TerminationGracePeriodSeconds),
		"--memory", strings.TrimSuffix(c.Resources.Limits.Memory, "i"),
	}
	for _, variable := range c.Env {
		args = append(args, "--env", variable.Name+"="+variable.Value)
	}
	for _, mount := range c.VolumeMounts {
		check(p.t, os.MkdirAll(p.path(mount.Name), 0o770))
		check(p.t, os.Chmod(p.path(mount.Name), 0o770|os.ModeSetgid))
		check(p.t, os.Chown(p.path(mount.Name), 0, user.RunAsGroup))
		args = append(args, fmt.Sprintf("--mount type=bind,src=%s,dst=%s,readonly=%t", p.path(mount.Name), mount.MountPath, mount.ReadOnly))
	}
	container = p.docker(strings.Join(slices.Concat(args, []string{p.project}, c.Command), " "))
	p.t.Cleanup(func() {
		if p.t.Failed() {
			logs, _ := exec.Command("docker", "logs", container).CombinedOutput()
			p.t.Logf("%s:\n%s", host, logs)
		}
		p.docker("rm --force " + container)
	})
	return container
}

// awaitProbe asks as the kubelet does, at the container's own address.
func (p pods) awaitProbe(container, path string, want int) {
	p.t.Helper()
	address := p.docker("inspect --format {{range.NetworkSettings.Networks}}{{.IPAddress}}{{end}} " + container)
	awaitProbe(p.t, address+":8081", path, want)
}

func TestKubernetesCommandsRunInContainers(t *testing.T) {
	p, server, worker := newPods(t), readPod(t, "coordinator.yaml"), readPod(t, "workers.yaml")
	live, ready := worker.Containers[0].LivenessProbe.HTTPGet.Path, worker.Containers[0].ReadinessProbe.HTTPGet.Path
	coordinator, first := p.run(server, "optsweep"), p.run(worker, "first")
	p.awaitProbe(coordinator, server.Containers[0].LivenessProbe.HTTPGet.Path, http.StatusOK)
	p.awaitProbe(coordinator, server.Containers[0].ReadinessProbe.HTTPGet.Path, http.StatusOK)
	p.awaitProbe(first, live, http.StatusOK)
	p.awaitProbe(first, ready, http.StatusServiceUnavailable) // the secret is empty

	inside := "exec " + coordinator + " coordinator "
	check(t, os.WriteFile(p.path("access/new"), []byte(p.docker(inside+"access worker --dir /data/server")), 0o440))
	check(t, os.Rename(p.path("access/new"), p.path("access/worker.access")))
	p.awaitProbe(first, ready, http.StatusOK)

	p.write("s.yaml", strings.Replace(cutSweep, "count: 1000", "count: 100", 1))
	submit := exec.Command("docker", "exec", "--interactive", coordinator, "coordinator", "submit", "-")
	submit.Stdin = strings.NewReader(p.read("s.yaml"))
	p.launch(submit).wait(0)
	eventually(t, "a row", func() bool { return strings.Contains(p.docker(inside+"results --format csv"), "first") })
	p.docker("stop " + first)
	if status := p.docker("inspect --format {{.State.ExitCode}} " + first); status != "0" {
		t.Errorf("the worker that was scaled away ended with %s", status)
	}
	p.docker("restart " + coordinator)
	p.run(worker, "second")
	p.run(worker, "third")
	p.awaitProbe(coordinator, ready, http.StatusOK)
	p.docker(inside + "watch")
	p.user.run("coordinator run s.yaml --out undisturbed", 0)
	wantSame(t, numbers(t, p.docker(inside+"results --format csv")), numbers(t, p.read("undisturbed/results.csv")))
}
