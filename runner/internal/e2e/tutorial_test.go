package e2e

import (
	"os/exec"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

func TestTheTutorialEndsInAPaper(t *testing.T) {
	testenv.Long(t, "runs a study in Python and sets it in LaTeX")
	testenv.Python(t, "numpy")
	testenv.Program(t, "pdflatex")
	u := pythonUser(t)
	followPage(u, "tutorial.md")
	paper := u.launch(exec.Command(testenv.Program(t, "pdftotext"), "-layout", "paper.pdf", "-")).wait(0)
	for _, want := range []string{"Figure 1 shows", "TTCG", "PRP+", "extended-rosenbrock"} {
		if !strings.Contains(strings.Join(strings.Fields(paper), " "), want) {
			t.Errorf("the paper lacks %q:\n%s", want, paper)
		}
	}
	if _, after, found := strings.Cut(u.read("paper.log"), "Overfull"); found {
		t.Errorf("something is too large for the page: %.200s", after)
	}
	// A row of the script runs again only when the user gives its command.
	const again = "coordinator solve --from optsweep-results/study --row 0"
	u.run(again, 2, "a store holds no commands")
	if story := u.run(again+" --commands study.yaml", 0); !strings.Contains(story, "ttcg on extended-rosenbrock") {
		t.Error(story)
	}
	solved := 0
	for _, row := range table(t, u.read("results/results.csv")) {
		if row["solver"] == "ttcg" && row["solved"] == "true" {
			solved++
		}
	}
	if solved < 15 {
		t.Errorf("the method solved %d of the 20 instances", solved)
	}
}
