package minimize

import (
	"errors"
	"math"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linesearch"
	"github.com/optsweep/optsweep/kernels/vec"
)

// LineSearch is one of the built-in step rules, for a method of your own. Its evaluations count as the method's.
type LineSearch struct {
	session  *Session
	searcher *searcher
	// ruleFirst is the rule's option first, or 0 if it has none. It applies when Search is given no first trial.
	ruleFirst float64
}

// NewLineSearch takes what the option line_search of a built-in method does: a rule's name, or Options with the key
// "rule". The defaults are those of cg, which are the Hager-Zhang rule for nil, c2 = 0.1 and the strong conditions.
// The error is an *option.Error.
func (s *Session) NewLineSearch(rule any) (*LineSearch, error) {
	if rule == nil {
		rule = cgRule
	}
	resolved, err := linesearch.Resolve(rule, cgSearchDefaults)
	if err != nil {
		return nil, err
	}
	built, err := newStepRule(resolved)
	if err != nil {
		return nil, err
	}
	searcher := searcherWith(s.r, built)
	return &LineSearch{s, searcher, searcher.first}, nil
}

// Search moves x along the direction d, whatever the bounds, and writes the gradient at the new point to grad. It returns
// the value there and the multiple of d. It does not report the point: pass that to Iterate.
//
// The first trial is first, as 1 is for a Newton-like direction. With 0 it is the rule's option first, or else is
// chosen as cg does, for the price of one gradient. The value and gradient at x cost nothing if the method has just
// paid for them, or did before it reported x.
//
// The error is a *Failure, which the method may return, or answer with another direction. x and grad are then unchanged.
func (l *LineSearch) Search(x, grad, d []float64, first float64) (f, step float64, err error) {
	s := l.session
	s.checkLength(grad, s.r.n)
	s.checkLength(d, s.r.n)
	s.placeOrigin(x)
	goesOn := s.serve(x, func() {
		step, err = l.find(d, first)
		if errors.Is(err, errSearchRunaway) {
			panic(errSearchRunaway)
		}
	})
	if !goesOn {
		return math.NaN(), 0, &Failure{Status: Stalled, Message: "the run has ended"}
	}
	if err != nil {
		status := Breakdown
		if end, ok := errors.AsType[*ending](err); ok {
			status = end.status
		}
		return s.origin.f, 0, &Failure{Status: status, Message: err.Error()}
	}
	found := s.r.trial
	copy(x, found.x)
	copy(grad, found.g)
	return s.sawValue(x, found.f), step, nil
}

// placeOrigin gives s.origin the value and the gradient at x, and evaluates only what the method has not paid for.
func (s *Session) placeOrigin(x []float64) {
	s.checkLength(x, s.r.n)
	origin := &s.origin
	if !slices.Equal(origin.x, x) { // else a search from x has failed
		origin.x, origin.g, origin.known = append(origin.x[:0], x...), append(origin.g[:0], x...), 0
	}
	take := func(from *point, has known) {
		if !slices.Equal(from.x, x) {
			return
		}
		if has&knownValue != 0 {
			origin.f = from.f
		}
		if has&knownGradient != 0 {
			copy(origin.g, from.g)
		}
		origin.known |= has & knownBoth
	}
	take(s.r.at, s.paidAtIterate)
	take(s.r.trial, s.r.trial.known&s.paidAtTrial())
	switch knownBoth &^ origin.known {
	case knownBoth:
		origin.f = s.ValueGradient(origin.g, x)
	case knownValue:
		origin.f = s.Value(x)
	case knownGradient:
		s.Gradient(origin.g, x)
	}
	origin.known, origin.gradientNorm = knownBoth, vec.Norm(origin.g)
}

// paidAtTrial masks what the judge has added to r.trial, which straight after a move holds the previous iterate.
func (s *Session) paidAtTrial() known {
	if s.r.trial.known&knownMeasures != 0 {
		return 0
	}
	return knownBoth
}

// find searches from the origin, and leaves the new point in r.trial with its value and gradient.
func (l *LineSearch) find(d []float64, asked float64) (step float64, err error) {
	s, r := l.session, l.session.r
	// The searcher starts at r.at, and the method may start anywhere.
	iterate := r.at
	r.at, r.trial.known = &s.origin, 0
	defer func() { r.at = iterate }()

	slope, dd := vec.Dot(s.origin.g, d), vec.Dot(d, d)
	first := asked
	if first == 0 && slope < 0 && l.searcher.wantsGuess {
		first = secantStep(r, d, slope, -slope/dd/s.curvature)
	}
	s.curvature = 0
	l.searcher.first = l.ruleFirst
	if asked > 0 && scalar.Finite(asked) {
		l.searcher.first = asked
	}
	if step, err = l.searcher.find(d, slope, first); err != nil {
		return 0, err
	}
	l.searcher.line.evaluate(knownBoth)
	r.trial.known = knownBoth
	s.curvature = (vec.Dot(r.trial.g, d) - slope) / dd / step
	return step, nil
}
