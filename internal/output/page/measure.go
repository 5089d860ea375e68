package page

import (
	"math"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/report"
)

// pairedSolvers is how many of the best solvers the pairwise table has room for.
const pairedSolvers = 24

// measure holds the conclusions under one cost. The reader chooses among them.
type measure struct {
	Name    string  `json:"name"`
	Meaning string  `json:"meaning"`
	Floor   float64 `json:"floor"`
	Shift   float64 `json:"shift"`
	// FromLeast says that the cost is the figure's distance from the least among the solvers shown.
	FromLeast bool       `json:"fromLeast"`
	Verdict   string     `json:"verdict"`
	Warnings  []string   `json:"warnings"`
	Withheld  bool       `json:"withheld"`
	Standings []standing `json:"standings"`
	// Common counts the instances behind the geometric means.
	Common int    `json:"common"`
	Pairs  []pair `json:"pairs"`
}

type standing struct {
	Solver     int    `json:"solver"`
	Place      int    `json:"place"`
	Solved     int    `json:"solved"`
	Wins       figure `json:"wins"`
	Efficiency figure `json:"efficiency"`
	Median     figure `json:"median"`
	Mean       figure `json:"mean"`
	BestOfAll  figure `json:"bestOfAll"`
}

// pair is the record of solver A, whom the test favours, against B.
type pair struct {
	A int `json:"a"`
	B int `json:"b"`
	// Score holds the counts of report.Score, in its order.
	Score   [8]int `json:"score"`
	Ahead   int    `json:"ahead"`
	Behind  int    `json:"behind"`
	P       figure `json:"p"`
	Decided bool   `json:"decided"`
}

func (s *study) addMeasures(r Report, opening *report.Comparison, t *table) error {
	offered := s.chooseMeasures(r.Results.Measures(), opening, t)
	measures, costs := make([]measure, len(offered)), make([][]float64, len(offered))
	err := eachWithin(len(t.ending), len(offered), func(k int) error {
		c := opening
		if offered[k] != c.Measure.Name {
			// A figure that is sometimes negative is no cost, and is not offered.
			if c, _ = opening.WithMeasure(offered[k]); c == nil {
				return nil
			}
		}
		measures[k], costs[k] = conclude(c), ownCosts(c, t.figures[offered[k]])
		return nil
	})
	for k, m := range measures {
		if m.Name == opening.Measure.Name {
			s.Opening = len(s.Measures)
		}
		m.Warnings = slices.Concat(output.Provisional(r.Missing), m.Warnings)
		if m.Name != "" {
			s.Measures = append(s.Measures, m)
		}
		if costs[k] != nil {
			t.costs[m.Name] = costs[k]
		}
	}
	return err
}

// chooseMeasures leaves out the figures that are zero throughout, and the last ones if there are very many runs or
// pairs of solvers to go through for each.
func (s *study) chooseMeasures(all []string, opening *report.Comparison, t *table) []string {
	// Each of these is about a second's work.
	const runsAffordable, pairingsAffordable = 4e6, 1e8
	const usual, most = 4, 32
	solvers := float64(len(opening.Solvers))
	pairings := solvers * solvers / 2 * float64(len(opening.Instances)+10*opening.Problems)
	room := int(min(max(runsAffordable/float64(len(t.ending)), usual), max(pairingsAffordable/pairings, 1), most))
	var chosen, omitted []string
	for _, name := range all {
		switch telling := slices.ContainsFunc(t.figures[name], func(x float64) bool { return math.Abs(x) > 0 }); {
		case name == opening.Measure.Name, telling && len(chosen) < room:
			chosen = append(chosen, name)
		case telling:
			omitted = append(omitted, name)
		}
	}
	if len(omitted) > 0 {
		s.note("The menu of costs leaves out %s. For one of them, make a report with --rank-by.", strings.Join(omitted, ", "))
	}
	if !slices.Contains(chosen, opening.Measure.Name) {
		chosen = append(chosen, opening.Measure.Name)
	}
	return chosen
}

// ownCosts returns the runs' costs, or nil if the page can take them from the figure.
func ownCosts(c *report.Comparison, figures []float64) []float64 {
	costs, differ := make([]float64, 0, len(figures)), figures == nil
	for i := range c.Instances {
		for s := range c.Solvers {
			cost := c.Amount(i, s)
			differ = differ || !math.IsInf(cost, 1) && cost != figures[len(costs)] && !fromLeast(c.Measure)
			costs = append(costs, cost)
		}
	}
	if !differ {
		return nil
	}
	return costs
}

func fromLeast(m report.Measure) bool { return m.Name == "f" }

func conclude(c *report.Comparison) measure {
	verdict := c.Verdict()
	m := measure{
		Name: c.Measure.Name, Meaning: c.Measure.Meaning, Floor: c.Measure.Floor, Shift: c.Measure.Shift,
		FromLeast: fromLeast(c.Measure), Verdict: verdict.Sentence, Warnings: verdict.Warnings, Withheld: verdict.Withheld,
	}
	paired := make([]bool, len(c.Solvers))
	for k, s := range c.Standings() {
		m.Standings = append(m.Standings, standing{
			s.Solver, s.Place, s.Outcomes[report.Solved], figure(s.WinShare), figure(s.Efficiency), figure(s.Median), figure(s.GeometricMean),
			figure(float64(s.BestOfAll) / float64(s.Multistart)),
		})
		m.Common, paired[s.Solver] = max(m.Common, s.Common), k < pairedSolvers
	}
	for _, test := range verdict.Tests {
		if paired[test.A] && paired[test.B] {
			s := c.Pairwise()[test.A][test.B]
			m.Pairs = append(m.Pairs, pair{
				test.A, test.B, [...]int{s.Wins, s.Losses, s.Ties, s.Lower, s.Higher, s.OnlyThis, s.OnlyOther, s.Neither},
				test.Ahead, test.Behind, figure(test.Adjusted), test.Decided() && !verdict.Withheld,
			})
		}
	}
	return m
}
