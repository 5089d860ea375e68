package page

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/optsweep/optsweep/internal/output/grid"
	"github.com/optsweep/optsweep/report"
)

const (
	// budget is the room for the encoded results of up to budgetedRuns. In Base64 and with the page round it, that
	// stays under 5,000,000 bytes.
	budget, budgetedRuns = 3_600_000, 100_000
	// leastForDetail is the part of the room that goes to curves and messages even at the cost of digits elsewhere.
	leastForDetail = 400_000
	// sourceRoom is shared by the sweep files of one page.
	sourceRoom = 256 << 10
)

// study is all that a page knows of the results. Runs are numbered instance by instance, and within one by solver.
// assets/study.js reads it.
type study struct {
	Title string `json:"title"`
	// Rows counts the results, those of unfinished instances included.
	Rows      int      `json:"rows"`
	Instances int      `json:"instances"`
	Unsolved  int      `json:"unsolved"`
	Seed      uint32   `json:"seed"`
	Solvers   []solver `json:"solvers"`
	// These four give names to the numbers in the columns "problem", "start", "ending" and "message".
	Problems []string `json:"problems"`
	Starts   []string `json:"starts"`
	Endings  []string `json:"endings"`
	Messages []string `json:"messages"`
	// Machines does the same for the column "machine".
	Machines []machine `json:"machines"`
	// Figures names the columns that hold the runs' own numbers. Each has the prefix "figure ".
	Figures    []string  `json:"figures"`
	Measures   []measure `json:"measures"`
	Opening    int       `json:"opening"` // indexes Measures
	Tolerances []float64 `json:"tolerances"`
	// OpeningTolerance indexes Tolerances.
	OpeningTolerance int     `json:"openingTolerance"`
	SameValue        float64 `json:"sameValue"`
	// Criterion says what it took to solve an instance, and Meanings explain the words of the standings.
	Criterion string            `json:"criterion"`
	Meanings  map[string]string `json:"meanings"`
	// The bands and tests rest on so many Units, which the column "unit" numbers. UnitName is their plural.
	Units    int    `json:"units"`
	UnitName string `json:"unitName"`
	// DistinctProblems does not count a problem again for each value of its parameters, as Problems does.
	DistinctProblems int      `json:"distinctProblems"`
	Minima           []int    `json:"minima"` // the instances on which solvers found different minima
	Sources          []source `json:"sources"`
	// Notes tell the reader what was left out or rounded.
	Notes   []string `json:"notes"`
	Columns []column `json:"columns"`

	answers string // as HTML
}

type solver struct {
	Name   string    `json:"name"`
	Colour string    `json:"colour"`
	Dashes []float64 `json:"dashes"`
}

type machine struct {
	Worker    string `json:"worker"`
	Version   string `json:"version"`
	Processor string `json:"processor"`
	SIMD      string `json:"simd"`
	// Code identifies the scripts of solvers and problems that are programs.
	Code string `json:"code"`
}

type source struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

func newStudy(r Report) (*study, error) {
	c := r.Comparison
	if c == nil {
		var err error
		if c, err = r.Results.Compare(r.Options); err != nil {
			return nil, err
		}
	}
	s := &study{
		Title: r.Title, Rows: r.Results.Len(), Instances: len(c.Instances), Unsolved: c.Unsolved, Seed: r.Options.Seed,
		SameValue: report.SameValue, Minima: c.DifferentMinima(), Criterion: c.Criterion(),
		Meanings: map[string]string{"elsewhere": report.Elsewhere.Meaning(), "bestOfAll": grid.BestOfAll},
		Units:    c.Sample.Size, UnitName: c.Sample.Units(), DistinctProblems: c.Problems,
	}
	r.Style.BlackAndWhite = false // that is for print
	for i, name := range c.Solvers {
		line := r.Style.Line(name, c.IndexInResults(i))
		s.Solvers = append(s.Solvers, solver{name, line.Hex(), line.Dashes})
	}
	for _, sweep := range r.Sweeps {
		if text := sweep.GetSource(); text != "" {
			s.Sources = append(s.Sources, source{sweep.GetName(), shorten(text, sourceRoom/len(r.Sweeps))})
		}
	}
	answers, err := answersSection(r.Answers)
	if err != nil {
		return nil, err
	}
	s.answers = answers
	t := s.tabulate(c)
	if err := cmp.Or(s.addMeasures(r, c, t), s.addDataProfiles(c, r.Tolerances, t)); err != nil {
		return nil, err
	}
	return s, s.fit(c, t)
}

// fit packs the table as exactly as the room allows, and fills the rest with the detail of as many runs as it holds.
func (s *study) fit(c *report.Comparison, t *table) error {
	header, err := compressJSON(s)
	if err != nil {
		return err
	}
	runs := len(t.ending)
	room := int(budget*max(1, float64(runs)/budgetedRuns)) - len(header) - len(s.answers)
	// Exact times and norms take 30 bytes a run, which would soon crowd out the curves.
	const exactUpTo = 20_000
	if s.Columns = t.pack(runs > exactUpTo); runs > exactUpTo {
		s.note("Times and other measured numbers have six significant digits here, and norms three. Counts and final values are exact.")
	}
	var dropped []string
	for _, name := range s.dispensable() {
		if packedSize(s.Columns) <= room-leastForDetail {
			break
		}
		s.drop(name)
		dropped = append(dropped, name)
	}
	if len(dropped) > 0 {
		s.note("There was no room for %s.", strings.Join(dropped, ", "))
	}
	return s.addDetail(c, t, min(room-packedSize(s.Columns), budget))
}

// dispensable lists the figures that a page can do without, the least useful first.
func (s *study) dispensable() []string {
	first := []string{"constraint_norm", "wall_seconds"}
	last := []string{"h_evals", "g_evals", "f_evals", "gradient_norm", "iterations", "cpu_seconds"}
	kept := []string{"f", "evaluations", s.Measures[s.Opening].Name}
	others := slices.DeleteFunc(slices.Clone(s.Figures), func(name string) bool {
		return slices.Contains(first, name) || slices.Contains(last, name)
	})
	return slices.DeleteFunc(slices.Concat(others, first, last), func(name string) bool {
		return slices.Contains(kept, name) || !slices.Contains(s.Figures, name)
	})
}

func (s *study) drop(name string) {
	opening := s.Measures[s.Opening].Name
	s.Figures = slices.DeleteFunc(s.Figures, func(figure string) bool { return figure == name })
	s.Columns = slices.DeleteFunc(s.Columns, func(c column) bool { return c.Name == figurePrefix+name || c.Name == costPrefix+name })
	s.Measures = slices.DeleteFunc(s.Measures, func(m measure) bool { return m.Name == name })
	s.Opening = slices.IndexFunc(s.Measures, func(m measure) bool { return m.Name == opening })
}

func (s *study) note(format string, args ...any) {
	s.Notes = append(s.Notes, fmt.Sprintf(format, args...))
}

// shorten cuts a text that is longer than so many bytes, and says so.
func shorten(text string, most int) string {
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + " … [cut short]"
}

// each calls f with every number below n, on all cores, and returns the first error.
func each(n int, f func(i int) error) error { return eachWithin(0, n, f) }

// eachWithin is each for calls that need memory in proportion to so many runs. With many runs, few go at once.
func eachWithin(runs, n int, f func(i int) error) error {
	const runsAtOnce = 2_000_000
	var calls errgroup.Group
	calls.SetLimit(max(1, min(runtime.GOMAXPROCS(0), runsAtOnce/(runs+1))))
	for i := range n {
		calls.Go(func() error { return f(i) })
	}
	return calls.Wait()
}
