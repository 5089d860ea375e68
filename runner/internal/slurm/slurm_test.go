package slurm

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

func TestTheShellTakesEveryWordAsText(t *testing.T) {
	words := []string{"", "a b", "it's", `"$(echo no)"`, "`echo no`", "; exit 3", `back\slash\`, "two\n#SBATCH --hold", "~", "*", "é", "$HOME"}
	request := Request{Jobs: 1, Options: []string{"--comment", "$(exit 4) \\"}, Worker: append([]string{"printf", `%s\0`}, words...)}
	shell := exec.Command(testenv.Program(t, "sh"))
	shell.Stdin = strings.NewReader(request.Script())
	shell.Env = append(shell.Environ(), "SLURM_CPUS_PER_TASK=", "SLURM_CPUS_ON_NODE=8", "SLURMD_NODENAME=node", "SLURM_JOB_ID=7")
	output, err := shell.Output()
	got, want := strings.Split(string(output), "\x00"), append(words, "--slots=8", "--name=node-7", "")
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestOptionsCannotAddToTheScript(t *testing.T) {
	for _, option := range []string{"--partition=a\necho b", "--comment=a\rb", "--wrap=true", "--wrap", ":", ""} {
		if (Request{Options: []string{option}}).Check() == nil {
			t.Errorf("%q was accepted", option)
		}
	}
}
