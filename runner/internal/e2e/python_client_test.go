package e2e

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

// pythonClient generates the modules that the example imports, and returns a function that starts it.
func pythonClient(u *user) func(args ...string) *process {
	t, root := u.t, testenv.Root(u.t)
	python := testenv.Program(t, "/usr/bin/python3")
	if exec.Command(python, "-c", "import grpc, google.protobuf").Run() != nil {
		testenv.Missing(t, "needs python3-grpcio and python3-protobuf")
	}
	protos, err := filepath.Glob(filepath.Join(root, "proto/optsweep/v1/*.proto"))
	check(t, err)
	// Debian's grpc_tools is too old for optional fields, so this takes the compiler itself.
	u.launch(exec.Command(testenv.Program(t, "protoc"), append(protos, "-I", filepath.Join(root, "proto"), "--python_out=.", "--grpc_python_out=.",
		"--plugin=protoc-gen-grpc_python="+testenv.Program(t, "grpc_python_plugin"))...)).wait(0)
	u.env = append(u.env, "PYTHONPATH="+u.dir)
	return func(args ...string) *process {
		return u.launch(exec.Command(python, append([]string{filepath.Join(root, "examples/python-client/client.py")}, args...)...))
	}
}

func TestPythonClientSubmitsAndWatchesOverTLS(t *testing.T) {
	testenv.Long(t, "generates a client and imports gRPC in Python")
	u := newUser(t)
	client := pythonClient(u)
	wantStored := func(printed string) {
		t.Helper()
		exact := func(number string) string {
			f, err := strconv.ParseFloat(number, 64)
			check(t, err)
			return fmt.Sprintf("%x", f)
		}
		var got, want []string
		for line := range strings.Lines(printed) {
			cells := strings.Split(strings.TrimSpace(line), "\t")
			got = append(got, fmt.Sprint(cells[:5], exact(cells[5])))
		}
		for _, row := range table(t, u.run("coordinator results --format csv"+asClient, 0)) {
			want = append(want, fmt.Sprint([]string{row["problem"], row["n"], row["start"], row["solver"], "converged"}, exact(row["f"])))
		}
		wantSame(t, slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want)))
	}
	server := u.serve("")
	server.says("tls=true", 1)
	worker := u.start(startWorker + " --slots 1")
	wantStored(client("server/client.access").wait(0))
	client("server/worker.access").wait(1, "PERMISSION_DENIED")

	// Twelve rows are reused, and the others wait for a worker until the server has been killed under the watch.
	u.write("s.yaml", many(12))
	u.run("coordinator submit s.yaml --wait"+asClient, 0)
	worker.kill()
	u.write("s.yaml", many(100))
	watch := client("server/client.access", strings.TrimSpace(u.run("coordinator submit s.yaml"+asClient, 0)))
	eventually(t, "the reused rows", func() bool { return strings.Count(watch.stdout.String(), "\n") == 12 })
	server.kill()
	u.serve("")
	u.start(startWorker + " --slots 1")
	wantStored(watch.wait(0))
}
