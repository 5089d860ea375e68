package source

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/naming"
)

// aliases gives, after each name of ours, the headings that other tools use for it, the surest first.
var aliases = func() (all [][]string) {
	for line := range strings.Lines(`problem problem_name problemname prob instance instance_name function test_problem benchmark test case model name
		solver solver_name solvername algorithm algname algo alg optimizer optimiser method
		status success solved converged exit_status exitflag exit_flag termination_status termination exit outcome flag result ok
		n dim dimension dimensions nvar nvars size
		start x0 seed replicate repetition rep trial
		worker host hostname machine
		processor
		message
		f fun fval f_final final_f objective obj objective_value
		optimum fopt f_opt fstar f_star
		iterations nit iter iters niter n_iter num_iterations
		evaluations evals
		f_evals nfev nf fevals neval_obj
		g_evals njev ngev ng gevals neval_grad
		h_evals nhev nh hevals neval_hess
		gradient_norm gnorm grad_norm
		constraint_norm
		cpu_seconds
		wall_seconds`) {
		all = append(all, strings.Fields(line))
	}
	return all
}()

// textRoles are the columns that describe a run. Any other column of numbers is a figure.
var (
	textRoles   = []string{"problem", "solver", "status", "n", "start", "worker", "processor", "message"}
	figureRoles = func() (names []string) {
		for _, known := range aliases[len(textRoles):] {
			names = append(names, known[0])
		}
		return names
	}()
	// rowNumbers are the headings of columns that only count rows.
	rowNumbers = []string{"", "unnamed_0", "index", "id", "row", "no", "nr", "run"}
)

// likelyHeadings finds two headings on one line at the top of a file. They show datafile where the rows begin, which
// it would otherwise judge by where the numbers do, though the first runs may have failed and have none.
func (m *merger) likelyHeadings(head []byte) []string {
	for line := range strings.Lines(strings.ReplaceAll(string(head), "\x00", "")) {
		words := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(",;|\t\r\n\"\ufeff\ufffd", r) })
		if len(words) == 1 {
			words = strings.Fields(words[0])
		}
		var found []string
		for _, known := range aliases[:3] {
			is := func(word string) bool {
				return slices.Contains(known, fold(word)) || fold(word) != "" && fold(word) == fold(m.Request.Columns[known[0]])
			}
			if k := slices.IndexFunc(words, is); k >= 0 {
				found = append(found, strings.TrimSpace(words[k]))
			}
		}
		if len(found) >= 2 {
			return found
		}
	}
	return nil
}

// nameColumns returns our name for each column of a table, or "" for one to ignore.
func (m *merger) nameColumns(headings []string) ([]string, error) {
	names, folded := make([]string, len(headings)), make([]string, len(headings))
	for j, heading := range headings {
		folded[j] = fold(heading)
	}
	claim := func(name string, j int) bool {
		free := j >= 0 && names[j] == ""
		if free {
			names[j] = name
		}
		return free
	}
	declined := map[string]bool{}
	for _, name := range sortedKeys(m.Request.Columns) {
		heading := m.Request.Columns[name]
		j := slices.Index(headings, heading)
		if j < 0 {
			j = slices.Index(folded, fold(heading))
		}
		switch {
		case heading == "":
			declined[name] = true
		case j < 0 && len(m.Paths) == 1:
			return nil, m.mistake(0, "--column %s=%s: its headings are %s%s", name, heading, some(headings), naming.Hint(heading, headings))
		case j >= 0 && !claim(name, j):
			return nil, m.mistake(0, "--column takes %q for both %s and %s", heading, names[j], name)
		}
	}
	var guesses []string
	for _, known := range aliases {
		name := known[0]
		for _, alias := range known {
			if declined[name] || slices.Contains(names, name) {
				break
			}
			if j := slices.Index(folded, alias); claim(name, j) && alias != name {
				guesses = append(guesses, fmt.Sprintf("%s=%s", name, headings[j]))
			}
		}
	}
	for _, needed := range []string{"problem", "status"} {
		if !slices.Contains(names, needed) && (needed == "problem" || !declined[needed]) {
			return nil, m.mistake(0, "no column gives the %s: choose among %s with --column %[1]s=HEADING%[3]s", needed, some(headings),
				map[string]string{"status": ", or give --column status= if every run with a cost succeeded"}[needed])
		}
	}
	for j, heading := range headings {
		spare := !declined[folded[j]] && !slices.Contains(rowNumbers, folded[j]) && !slices.Contains(textRoles, folded[j])
		if spare && !slices.Contains(names, heading) {
			claim(heading, j)
		}
		m.Names[heading] = cmp.Or(names[j], heading)
	}
	if len(guesses) > 0 {
		m.note("%s: read as if with --column %s", m.path, strings.Join(guesses, ","))
	}
	return names, nil
}
