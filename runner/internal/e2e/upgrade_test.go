package e2e

import (
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

const firstRelease = "a5dd444"

// olderUser shares u's directory, and has the programs of the first release.
func olderUser(t *testing.T, u *user) *user {
	testenv.Long(t, "builds the first release")
	source := t.TempDir()
	archive := filepath.Join(source, "source.tar")
	if output, err := exec.Command("git", "-C", testenv.Root(t), "archive", "-o", archive, firstRelease).CombinedOutput(); err != nil {
		t.Skipf("needs commit %s in the git history: %v: %s", firstRelease, err, output)
	}
	older := &user{t: t, dir: source, bin: t.TempDir()}
	older.launch(exec.Command("tar", "-xf", archive)).wait(0)
	older.launch(exec.Command("go", "build", "-buildvcs=false", "-o", older.bin, "./cmd/coordinator", "./cmd/worker")).wait(0)
	older.dir = u.dir
	return older
}

func TestFirstReleaseMeetsThisOne(t *testing.T) {
	u := newUser(t)
	older := olderUser(t, u)
	u.write("s.yaml", small)
	u.write("bounded.yaml", `{problems: [{name: b, n: 1, minimize: "x[1]^2", start: 2, lower: 1}], solvers: [lbfgs]}`)

	server := older.serve("")
	u.run("worker --access server/worker.access", 1, "refused", "numerical version")
	u.run("coordinator submit bounded.yaml"+asClient, 2, "earlier release", "upgrade")
	u.run(slurmCommand+" --keep 1", 1, "earlier release")
	older.start("worker --access server/worker.access --idle-exit 1m")
	older.run("coordinator submit s.yaml --wait"+asClient, 0)
	before := older.run("coordinator results 1 --format csv"+asClient, 0)
	server.kill()

	// The documented upgrade: the coordinator first, on the same directory and with the same access files.
	u.serve("")
	older.run("worker --access server/worker.access", 1, "refused", "numerical version")
	u.start("worker --access server/worker.access")
	if after := older.run("coordinator results 1 --format csv"+asClient, 0); after != before {
		t.Errorf("the stored results were\n%s\nand are\n%s", before, after)
	}
	older.run("coordinator submit s.yaml --wait"+asClient, 0, "12 computed")
	for _, line := range []string{"status", "watch 2", "results 2 --format jsonl", "cancel 2", "delete 2"} {
		older.run("coordinator "+line+asClient, 0)
	}
}
