package publish

import (
	"encoding/json"
	"io"
	"math"

	rows "github.com/optsweep/optsweep/internal/output"
	"github.com/optsweep/optsweep/report"
)

// Parts lists what Print can write: the ranking with the verdict as JSON, the rows in two forms, and the page.
var Parts = []string{"ranking", "csv", "jsonl", "html"}

// Print writes one of the Parts, for another program to read, and no files. It returns notes for the user.
func (j Job) Print(out io.Writer, part string) (notes []string, err error) {
	w := &writer{Job: j}
	if part == "jsonl" {
		err = w.readAndExport(out, "")
	} else {
		err = w.read(io.Discard)
	}
	if w.merged != nil {
		notes = w.merged.Notes
	}
	if err != nil {
		return notes, err
	}
	switch part {
	case "ranking":
		err = writeRankingJSON(out, w.comparison)
	case "csv":
		err = rows.WriteCSV(out, w.comparison, w.merged.Columns)
	case "html":
		w.findAnswers()
		err = w.writePage(out)
	}
	return notes, err
}

// standing is a report.Standing under the names that scripts see. A number that is not finite is null.
type standing struct {
	Solver        string   `json:"solver"`
	Place         int      `json:"place"`
	Solved        int      `json:"solved"`
	Instances     int      `json:"instances"`
	WinShare      float64  `json:"win_share"`
	Efficiency    float64  `json:"efficiency"`
	Median        *float64 `json:"median"`
	GeometricMean *float64 `json:"geometric_mean"`
	BestOfAll     *float64 `json:"best_of_all"`
}

// tuning is a report.Tuning likewise.
type tuning struct {
	Grid       string   `json:"grid"`
	Options    []string `json:"options"`
	Winner     string   `json:"winner"`
	Efficiency float64  `json:"efficiency"`
	HeldOut    float64  `json:"held_out_efficiency"`
}

func writeRankingJSON(out io.Writer, c *report.Comparison) error {
	finite := func(x float64) *float64 {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return nil
		}
		return &x
	}
	var ranking []standing
	for _, s := range c.Standings() {
		ranking = append(ranking, standing{
			Solver: c.Solvers[s.Solver], Place: s.Place, Solved: s.Outcomes[report.Solved], Instances: len(c.Instances),
			WinShare: s.WinShare, Efficiency: s.Efficiency, Median: finite(s.Median), GeometricMean: finite(s.GeometricMean),
			BestOfAll: finite(float64(s.BestOfAll) / float64(s.Multistart)),
		})
	}
	tunings := []tuning{}
	for _, g := range c.Grids() {
		if t, possible := c.CrossValidate(g); possible {
			tunings = append(tunings, tuning{g.Name, g.Options, c.Solvers[t.Winner], t.Efficiency, t.HeldOut})
		}
	}
	verdict := c.Verdict()
	return json.NewEncoder(out).Encode(map[string]any{
		"measure": c.Measure.Name, "ranking": ranking, "verdict": verdict.Sentence, "warnings": append([]string{}, verdict.Warnings...),
		"solved_by": c.SolvedBy, "withheld": verdict.Withheld, "tuning": tunings,
	})
}
