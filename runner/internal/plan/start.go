package plan

import (
	"cmp"
	"encoding/hex"
	"math"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/canon"
	"github.com/optsweep/optsweep/kernels/option"
	optsweepv1 "github.com/optsweep/optsweep/proto/optsweep/v1"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// start is one item of a list of starts, with all its replicates.
type start struct {
	label      string
	resolved   *optsweepv1.Start // with no label and nothing that has no effect
	hash       canon.Sum
	count      int
	firstPoint int
}

func newStart(given *optsweepv1.Start) (start, *Fault) {
	if given == nil {
		given = &optsweepv1.Start{}
	}
	switch scale, perturb, count := given.GetScale(), given.GetPerturb(), given.GetCount(); {
	case math.IsNaN(scale) || math.IsInf(scale, 0):
		return start{}, blame(option.Refuse("scale", scale, "a finite number"))
	case !(perturb >= 0) || math.IsInf(perturb, 0):
		return start{}, blame(option.Refuse("perturb", perturb, "a finite number from 0 up"))
	case count < 0 || count > MaxTasks:
		return start{}, blame(option.Refuse("count", count, "a whole number from 1 to "+strconv.Itoa(MaxTasks)))
	case given.Uniform != nil && given.Point != nil:
		return start{}, faultf("give uniform or a point, not both").in("uniform")
	case count > 1 && perturb == 0 && given.Uniform == nil:
		return start{}, faultf("count = %d needs perturb above 0, or uniform: without them every replicate is the same run", count).in("count")
	}
	s := start{label: given.GetName(), resolved: &optsweepv1.Start{}, count: max(int(given.GetCount()), 1)}
	if s.label == "" {
		s.label = describeStart(given)
	} else if f := checkLabel(s.label); f != nil {
		return start{}, f.in("name")
	} else if replicateSuffix.MatchString(s.label) {
		return start{}, faultf("the name %q ends like the label of a replicate: choose another", s.label).in("name")
	}
	if !task.PointOf(given.Point).IsZero() {
		s.resolved.Point = given.Point
	}
	if given.Scale != nil && *given.Scale != 1 {
		s.resolved.Scale = given.Scale
	}
	if given.GetPerturb() > 0 {
		s.resolved.Perturb = given.Perturb
	}
	if given.Uniform != nil {
		s.resolved.Uniform, s.resolved.Count = given.Uniform, int64(s.count)
	}
	s.hash = startHash(task.StartOf(s.resolved))
	return s, nil
}

func (s *start) random() bool { return s.resolved.Perturb != nil || s.resolved.Uniform != nil }

func (s *start) replicateLabel(replicate int) string {
	if replicate == 0 {
		return s.label
	}
	return s.label + " #" + strconv.Itoa(replicate)
}

// describeStart makes a label such as "standard", "repeat=[0 100]" or "scale=10 perturb=0.1".
func describeStart(s *optsweepv1.Start) string {
	var parts []string
	if values := s.GetPoint().GetRepeat(); len(values) > 0 {
		parts = append(parts, "repeat="+describeValues(values))
	}
	if text := s.GetPoint().GetFormula(); text != "" {
		parts = append(parts, "formula="+strings.Join(strings.Fields(text), ""))
	}
	if s.Point != nil && s.Point.First != nil {
		parts = append(parts, "first="+option.Format(*s.Point.First))
	}
	if s.Uniform != nil {
		parts = append(parts, "uniform="+describeBox(s.Uniform))
	}
	if s.Scale != nil {
		parts = append(parts, "scale="+option.Format(*s.Scale))
	}
	if s.Perturb != nil {
		parts = append(parts, "perturb="+option.Format(*s.Perturb))
	}
	if len(parts) == 0 {
		return "standard"
	}
	return strings.Join(parts, " ")
}

// describeBox makes a label such as "bounds" or "[-1 1]".
func describeBox(box *optsweepv1.Box) string {
	if box.Lower == nil && box.Upper == nil {
		return "bounds"
	}
	side := func(p *optsweepv1.Point) string {
		switch values := p.GetRepeat(); {
		case len(values) == 1:
			return option.Format(values[0])
		case len(values) > 1:
			return describeValues(values)
		}
		return cmp.Or(strings.Join(strings.Fields(p.GetFormula()), ""), "bound")
	}
	return "[" + side(box.Lower) + " " + side(box.Upper) + "]"
}

// describeValues stands a short hash in for the tail of a long list, so that labels stay short and distinct.
func describeValues(values []float64) string {
	const most, head = 12, 3
	shown := values
	if len(values) > most {
		shown = values[:head]
	}
	items := make([]string, len(shown))
	for i, v := range shown {
		items[i] = option.Format(v)
	}
	if len(values) > most {
		sum := canon.New("label").Floats(values).Sum()
		items = append(items, "...", hex.EncodeToString(sum[:4]))
	}
	return "[" + strings.Join(items, " ") + "]"
}
