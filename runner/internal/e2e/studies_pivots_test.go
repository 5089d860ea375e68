package e2e

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
)

// pivots lay out a study's results in the shape of the published tables.
var pivots = map[string]func(*user) string{
	"epsilon-counts": epsilonCounts,
	"cautious-starts": func(u *user) string {
		return pivot(u, "cautious-bfgs", "problem, solver", func(r studyRun) (row, column, cell string) {
			if oneBlock := r.N == 2 || r.N == 4 && r.Problem != "extended-rosenbrock"; oneBlock && r.Solver != "bfgs-armijo-0" {
				row = strings.TrimPrefix(r.Problem, "extended-") + ", " + r.Solver
			}
			return row, r.Start, r.iterationsAndSkips()
		})
	},
	"cautious-constants": func(u *user) string {
		return pivot(u, "cautious-constants", "α, for large and small gradients", func(r studyRun) (row, column, cell string) {
			alpha, epsilon, _ := strings.Cut(r.Solver, " epsilon=")
			return strings.ReplaceAll(strings.Trim(alpha, "α=()"), " ", ", "), "ε = " + epsilon, r.iterationsAndSkips()
		})
	},
	"preconditioning": func(u *user) string {
		return pivot(u, "preconditioning", "problem", func(r studyRun) (row, column, cell string) {
			return r.Problem, strings.TrimPrefix(r.Solver, "linear-cg preconditioner="), r.count(r.Iterations)
		})
	},
	"classics": classics,
}

type studyRun struct {
	Problem, Start, Solver, Status string
	N, Iterations                  int
	Skipped                        int `json:"skipped_updates"`
	Counters                       map[string]float64
}

func (r studyRun) count(value any) string {
	if r.Status != "converged" {
		return "`" + r.Status + "`"
	}
	return fmt.Sprint(value)
}

func (r studyRun) iterationsAndSkips() string {
	if r.Status != "converged" {
		return "failed"
	}
	return fmt.Sprint(r.Iterations, "/", r.Skipped)
}

func studyRuns(u *user, study string) (runs []studyRun) {
	u.run("coordinator report optsweep-results/"+study+" --out pivot", 0)
	for line := range strings.Lines(u.read("pivot/results.jsonl")) {
		runs = append(runs, studyRun{})
		check(u.t, json.Unmarshal([]byte(line), &runs[len(runs)-1]))
	}
	return runs
}

// crossTable keeps rows and columns in the order in which they first come.
type crossTable struct {
	rows, columns []string
	cells         map[[2]string]string
}

func (c *crossTable) set(row, column, cell string) {
	if c.cells == nil {
		c.cells = map[[2]string]string{}
	}
	if !slices.Contains(c.rows, row) {
		c.rows = append(c.rows, row)
	}
	if !slices.Contains(c.columns, column) {
		c.columns = append(c.columns, column)
	}
	c.cells[[2]string{row, column}] = cell
}

func (c *crossTable) markdown(corner string) string {
	text := "| " + corner + " | " + strings.Join(c.columns, " | ") + " |\n|---|" + strings.Repeat("--:|", len(c.columns)) + "\n"
	for _, row := range c.rows {
		text += "| " + row + " |"
		for _, column := range c.columns {
			text += " " + c.cells[[2]string{row, column}] + " |"
		}
		text += "\n"
	}
	return text
}

// pivot leaves out the runs to which place gives no row.
func pivot(u *user, study, corner string, place func(studyRun) (row, column, cell string)) string {
	var c crossTable
	for _, r := range studyRuns(u, study) {
		if row, column, cell := place(r); row != "" {
			c.set(row, column, cell)
		}
	}
	return c.markdown(corner)
}

// classics folds the ranking of 42 solvers into methods by rules.
func classics(u *user) string {
	var c crossTable
	ranking := u.read("optsweep-results/classics/report/tables/ranking-evaluations.md")
	for _, r := range table(u.t, u.read("optsweep-results/classics/results.csv")) {
		_, line, _ := strings.Cut(strings.ReplaceAll(ranking, `\`, ""), "| "+r["solver"]+" | ")
		columns := strings.SplitN(line, " | ", 4)
		method, rule, _ := strings.Cut(r["solver"], " line_search=")
		solved, _, _ := strings.Cut(columns[0], "/")
		c.set(rule, method, columns[2]+" ("+solved+")")
	}
	return c.markdown("rule")
}

// The counts of the published tables of epsilon descent, by rising n.
var epsilonTables = []struct{ table, problem, start, solver, unit, counts string }{
	{"4.5", "extended-rosenbrock", "standard", "wynn-armijo", "steps", "646 696 768 838 860 910"},
	{"4.6", "extended-rosenbrock", "standard", "wynn-goldstein", "steps", "88 98 100 108 114 122"},
	{"4.7", "extended-rosenbrock", "standard", "wynn-wolfe", "steps", "117 122 157 202 217 151"},
	{"4.8", "extended-rosenbrock", "repeat=[-1 1]", "cordellier-loose", "cycles", "41 43 47 53 55"},
	{"4.9", "oren", "standard", "steepest", "steps", "6 14 67 477 1061 ≥5000"},
	{"4.10", "oren", "standard", "unguarded", "steps", "6 12 46 96 136 440"},
	{"4.11", "oren", "standard", "cordellier", "cycles", "7 10 25 53 89"},
	{"4.12", "oren", "standard", "cordellier", "cycles", "7 10 25 53 84"},
	{"4.13", "pen1", "standard", "steepest", "steps", "10 18 23 ≥500 ≥500"},
	{"4.14", "pen1", "standard", "unguarded", "steps", "6 7 24 22 31"},
	{"4.15", "trigonometric", "scale=0.2", "steepest", "steps", "4 4 3 3"},
	{"4.16", "trigonometric", "scale=0.2", "unguarded", "steps", "5 4 4 4"},
}

func epsilonCounts(u *user) string {
	var c crossTable
	runs := studyRuns(u, "epsilon-tables")
	for _, published := range epsilonTables {
		counts := strings.Fields(published.counts)
		var sizes, ours []string
		for _, r := range runs {
			if r.Problem != published.problem || r.Start != published.start || r.Solver != published.solver || len(ours) == len(counts) {
				continue
			}
			count := r.Iterations
			if steps, cycles := r.Counters["gradient_steps"]; cycles && published.unit == "steps" {
				count = int(steps)
			}
			shown := r.count(count)
			if shown == counts[len(ours)] {
				shown = "**" + shown + "**"
			}
			sizes, ours = append(sizes, fmt.Sprint(r.N)), append(ours, shown)
		}
		row := fmt.Sprintf("%s: %s of `%s` on %s", published.table, published.unit, published.solver, strings.TrimPrefix(published.problem, "extended-"))
		c.set(row, "n", strings.Join(sizes, ", "))
		c.set(row, "published", strings.Join(counts, ", "))
		c.set(row, "ours", strings.Join(ours, ", "))
	}
	return c.markdown("table")
}
