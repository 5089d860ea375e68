package console

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/internal/stoprule"
	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/report"
)

// mostTroubles is how many causes are shown.
const mostTroubles = 5

// Troubles gathers the reasons that a ranking leaves out: why rows are errors or were skipped, why a solver never
// converged, and that a problem's derivatives are wrong. The zero Troubles is ready for use.
type Troubles struct {
	// causes holds the errors and skips, with those of one message together; more says that some did not fit.
	causes []trouble
	more   bool
	// failures holds each solver's other failures, in the order of solvers.
	failures  map[string]*trouble
	solvers   []string
	converged map[string]bool
	// misled holds the rows of problems with a wrong derivative.
	misled trouble
}

type trouble struct {
	first *pb.Row
	rows  int
}

// Add takes the next row.
func (t *Troubles) Add(row *pb.Row) {
	if t.failures == nil {
		t.failures, t.converged = map[string]*trouble{}, map[string]bool{}
	}
	switch status := row.GetResult().GetStatus(); {
	case strings.Contains(row.GetResult().GetMessage(), stoprule.WrongDerivative):
		t.misled = trouble{cmp.Or(t.misled.first, row), t.misled.rows + 1}
	case status == pb.Status_STATUS_CONVERGED, row.GetResult().GetAtFloor():
		t.converged[row.Solver] = true
	case status == pb.Status_STATUS_ERROR, status == pb.Status_STATUS_SKIPPED:
		t.addCause(row)
	default:
		if t.failures[row.Solver] == nil {
			t.failures[row.Solver], t.solvers = &trouble{first: row}, append(t.solvers, row.Solver)
		}
		t.failures[row.Solver].rows++
	}
}

func (t *Troubles) addCause(row *pb.Row) {
	status, alike := row.Result.Status, 0
	for i, cause := range t.causes {
		if cause.first.Result.Status != status {
			continue
		}
		if alike++; cause.first.Result.Message == row.Result.Message {
			t.causes[i].rows++
			return
		}
	}
	if alike == mostTroubles { // counted by status, so that skips cannot crowd out an error
		t.more = true
		return
	}
	t.causes = append(t.causes, trouble{row, 1})
}

// OmitSuccessful leaves out the solvers that solved some instance without converging.
func (t *Troubles) OmitSuccessful(c *report.Comparison) {
	for _, standing := range c.Standings() {
		if standing.Outcomes[report.Solved] > 0 {
			t.converged[c.Solvers[standing.Solver]] = true
		}
	}
}

// Write prints the errors first. It prints nothing if there was no trouble.
func (t *Troubles) Write(w io.Writer) {
	var failed, skipped, neverConverged []string
	for _, cause := range t.causes {
		if rows := display.Plural(cause.rows, "row"); cause.first.Result.Status == pb.Status_STATUS_ERROR {
			failed = append(failed, cause.explain("Error in "+rows, true))
		} else {
			skipped = append(skipped, cause.explain("Skipped "+rows, true))
		}
	}
	if t.misled.rows > 0 {
		failed = append(failed, t.misled.explain("Wrong derivatives in "+display.Plural(t.misled.rows, "row"), true))
	}
	for _, solver := range t.solvers {
		if failure := t.failures[solver]; !t.converged[solver] {
			neverConverged = append(neverConverged, failure.explain(solver+" never converged", false))
		}
	}
	all := slices.Concat(failed, neverConverged, skipped)
	if len(all) == 0 {
		return
	}
	fmt.Fprint(w, "\n", strings.Join(all[:min(len(all), mostTroubles)], ""))
	if t.more || len(all) > mostTroubles {
		fmt.Fprintln(w, "The results' message column has the other reasons.")
	}
}

func (t trouble) explain(heading string, byMessage bool) string {
	row, message := t.first, t.first.Result.Message
	place := fmt.Sprintf("on %s at n = %d", output.ProblemLabel(row), row.N)
	if byMessage {
		place = row.Solver + " " + place
	} else {
		message = output.StatusName(row.Result.Status) + ": " + message
	}
	if t.rows > 1 {
		place = "as for " + strings.TrimPrefix(place, "on ")
	}
	// A program's message ends with the lines of its standard error, joined by bars.
	message, output, _ := strings.Cut(message, "; standard error: ")
	text := display.Clean(heading+", "+place) + ":\n" + display.Wrap("  ", display.Clean(message))
	for line := range strings.SplitSeq(output, " | ") {
		if strings.Trim(line, "~^ ") != "" { // without its indentation a marker points at nothing
			text += "    " + display.Clean(line) + "\n"
		}
	}
	return text
}
