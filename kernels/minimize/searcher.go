package minimize

import (
	"errors"
	"math"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linesearch"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/problem"
)

// lineSearchOption describes a method's line_search. The rule is its default, a name or a map; own holds the
// method's defaults for the options of whichever rule is chosen.
func lineSearchOption(rule any, own Options) option.Spec {
	doc := "the line search"
	if len(own) > 0 {
		doc += "; the rule's options default to " + option.Format(own)
	}
	return option.Spec{Name: "line_search", Doc: doc, Default: rule, Type: option.Type{
		Want: "a rule's name, or {rule: name, options}",
		Resolve: func(name string, value any) (any, error) {
			resolved, err := linesearch.Resolve(value, own)
			if refused := (*option.Error)(nil); errors.As(err, &refused) {
				return nil, &option.Error{Path: append([]string{name}, refused.Path...), Message: refused.Message}
			}
			return map[string]any(resolved), err
		},
	}}
}

// The endings of a search are made once, since a method may recover from one in every iteration.
var (
	errNotDescent     = endWith(Breakdown, "%v", linesearch.ErrNotDescent)
	errNoCurvature    = endWith(Breakdown, "%v", linesearch.ErrCurvature)
	errSearchTrials   = endWith(LineSearchFailed, "%v", linesearch.ErrTrials)
	errSearchRounding = endWith(Stalled, "the line search narrowed its interval to nothing without finding an acceptable step")
	errSearchEdge     = endWith(Stalled, "the line search found no acceptable step short of where f or its gradient is not finite")
	errSearchRunaway  = endWith(Unbounded, "%v", linesearch.ErrUnbounded)
	errSlopeOverflow  = endWith(Breakdown, "the slope along the direction is not finite")
	errSlopeUnderflow = endWith(Stalled, "the slope along the direction rounds to zero")
)

// searcher moves a run along directions by the rule in its line_search option.
type searcher struct {
	stepRule
	line line
}

// stepRule is a line search with what a searcher needs of its options. A solver makes it once for all its runs.
type stepRule struct {
	rule linesearch.Rule
	// first is the first trial of every search, or 0 when the method proposes it.
	first float64
	// wantsGuess says that the rule will use the method's proposal.
	wantsGuess bool
	// fixed says that the rule takes its step unseen, so that there is no trial to reject.
	fixed bool
	// exact says that the rule can use second derivatives.
	exact bool
}

func newStepRule(resolved Options) (*stepRule, error) {
	rule, err := linesearch.New(resolved)
	return &stepRule{
		rule: rule, first: resolved.Number("first"), wantsGuess: resolved.Word("first") == "auto",
		fixed: resolved.Word("rule") == "fixed", exact: resolved.Word("rule") == "exact",
	}, err
}

func newSearcher(r *run) (*searcher, error) {
	rule, err := r.search()
	return searcherWith(r, rule), err
}

func searcherWith(r *run, rule *stepRule) *searcher {
	s := &searcher{stepRule: *rule, line: line{r: r, bend: newBend(r)}}
	if _, ok := r.problem.(problem.HessianProducter); ok && rule.exact && s.line.bend == nil {
		s.line.product = make([]float64, r.n)
	}
	return s
}

// search moves the run along d, whose slope at r.at is given, trying guess first unless the options fix the
// first trial. On success r.at has its value and gradient and r.trial is the previous point; otherwise r.at is
// unchanged.
func (s *searcher) search(d []float64, slope, guess float64) error {
	step, err := s.find(d, slope, guess)
	if err != nil {
		return err
	}
	if step, err = s.finish(step, knownBoth); err != nil {
		return err
	}
	return s.line.r.accept(knownBoth|s.line.passNorm(), step)
}

// finish evaluates what want names at the step that find returned. A rule may have chosen one without seeing that f
// or the gradient is not finite there. It is then halved until both are, and f is no higher than at the start.
func (s *searcher) finish(step float64, want known) (float64, error) {
	l := &s.line
	unseen := want &^ l.has
	l.evaluate(want)
	if s.fixed || unseen == 0 || l.r.trial.isFinite(unseen) {
		return step, nil
	}
	for step /= 2; l.moveTo(step); step /= 2 {
		if value, _ := l.ValueSlope(step); value <= l.r.at.f {
			return step, nil
		}
	}
	return 0, errSearchEdge
}

// find is search without the move: it leaves the new point in r.trial, with what s.line.has says is known there.
func (s *searcher) find(d []float64, slope, guess float64) (step float64, err error) {
	l, r := &s.line, s.line.r
	l.d, l.origin, l.step, l.has, l.vanished = d, slope, math.NaN(), 0, false
	l.edge, l.tried = math.Inf(1), 0
	l.placed, r.unitStepPlaced = r.unitStepPlaced, false
	if s.first > 0 {
		guess = s.first
	} else if !(guess > 0 && scalar.Finite(guess)) {
		guess = 1
	}
	if !scalar.Finite(slope) {
		return 0, errSlopeOverflow
	}
	found, err := s.rule.Search(l, linesearch.Sample{Value: r.at.f, Slope: slope}, guess)
	if err != nil {
		return 0, l.explain(err)
	}
	if !l.moveTo(found.Step) {
		return 0, errNoMove
	}
	if l.has&knownValue == 0 && !math.IsNaN(found.Value) {
		r.trial.f, l.has = found.Value, l.has|knownValue
	}
	return found.Step, nil
}
