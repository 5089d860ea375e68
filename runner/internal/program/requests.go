package program

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"

	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/minimize"
)

// maxRuleBytes bounds the JSON that chooses a line search.
const maxRuleBytes = 4 << 10

// requests is what a solver may send about a problem with n variables and m constraints.
func requests(n, m int) grammar {
	return func(k kind) (span, bool) {
		switch k {
		case kindDone:
			return span{0, maxTextBytes}, true
		case kindLimits, kindResidualCount:
			return exactly(0), true
		case kindValue, kindGradient, kindValueGradient, kindHessian, kindConstraints, kindJacobian, kindResiduals,
			kindResidualJacobian, kindIterate:
			return exactly(n), true
		case kindMultipliers:
			return exactly(n + m), true
		case kindLagrangian:
			return exactly(n + 1 + m), true
		case kindProduct:
			return exactly(2 * n), true
		case kindSearch:
			numbers := exactly(2*n + 1).least
			return span{numbers, numbers + maxRuleBytes}, true
		}
		return span{}, false
	}
}

// answerer replies to a solver's requests from its session.
type answerer struct {
	*wire
	s *minimize.Session
	// x, v and out have n entries each, rows one for each constraint, and residuals one for each of those.
	x, v, out, rows, residuals []float64
	// search is the line search that rule, the last that was asked for, describes.
	search *minimize.LineSearch
	rule   []byte
}

func newAnswerer(w *wire, s *minimize.Session) *answerer {
	n := s.Dim()
	return &answerer{
		wire: w, s: s, x: make([]float64, n), v: make([]float64, n), out: make([]float64, n),
		rows: make([]float64, s.NumConstraints()),
	}
}

// answer begins the reply to the request that was read last. Nothing is sent if the run ends meanwhile.
func (a *answerer) answer(request kind) {
	a.begin(kindReply)
	switch request {
	case kindLimits:
		a.addPair(a.s.Bounds())
		a.addPair(a.s.Ranges())
	case kindResidualCount:
		a.addCount(a.s.NumResiduals())
	default:
		a.answerAt(request, a.vector(a.x, 0))
	}
}

func (a *answerer) answerAt(request kind, x []float64) {
	s, n := a.s, len(x)
	switch request {
	case kindValue:
		a.addNumbers(s.Value(x))
	case kindGradient:
		s.Gradient(a.out, x)
		a.addNumbers(a.out...)
	case kindValueGradient:
		a.addNumbers(s.ValueGradient(a.out, x))
		a.addNumbers(a.out...)
	case kindProduct:
		s.HessianProduct(a.out, x, a.vector(a.v, n))
		a.addNumbers(a.out...)
	case kindHessian:
		a.addAnyMatrix(s.Hessian(x), true)
	case kindLagrangian:
		a.addAnyMatrix(s.LagrangianHessian(x, a.number(n), a.vector(a.rows, n+1)), true)
	case kindConstraints:
		s.Constraints(a.rows, x)
		a.addNumbers(a.rows...)
	case kindJacobian:
		a.addAnyMatrix(s.Jacobian(x), false)
	case kindResiduals:
		if a.residuals == nil { // not before, since a formula is then compiled for them
			a.residuals = make([]float64, s.NumResiduals())
		}
		s.Residuals(a.residuals, x)
		a.addNumbers(a.residuals...)
	case kindResidualJacobian:
		a.addAnyMatrix(s.ResidualJacobian(x), false)
	case kindSearch:
		a.lineSearch(x, a.vector(a.v, n), a.number(2*n), a.body[8*(2*n+1):])
	case kindIterate:
		s.Iterate(x)
	case kindMultipliers:
		s.IterateWithMultipliers(x, a.vector(a.rows, n))
	}
}

func (a *answerer) addPair(lower, upper []float64) {
	a.addNumbers(lower...)
	a.addNumbers(upper...)
}

// addAnyMatrix skips the nil that a session gives once it has ended.
func (a *answerer) addAnyMatrix(matrix *linalg.Sparse, mirror bool) {
	if matrix != nil {
		a.addMatrix(matrix, mirror)
	}
}

// lineSearch replies with the step, f, x and the gradient, and after them with JSON if the search failed.
func (a *answerer) lineSearch(x, d []float64, first float64, rule []byte) {
	f, step := math.NaN(), 0.0
	err := a.chooseRule(rule)
	if err == nil {
		f, step, err = a.search.Search(x, a.out, d, first)
	}
	a.addNumbers(step, f)
	a.addPair(x, a.out)
	if err == nil {
		return
	}
	status := minimize.Status(statusError)
	if failure, ok := errors.AsType[*minimize.Failure](err); ok {
		status = failure.Status
	}
	text, _ := json.Marshal(map[string]any{"status": status, "message": err.Error()}) // strings always encode
	a.next = append(a.next, text...)
}

func (a *answerer) chooseRule(rule []byte) (err error) {
	if a.search != nil && bytes.Equal(rule, a.rule) {
		return nil
	}
	var value any
	if len(rule) > 0 {
		if err := json.Unmarshal(rule, &value); err != nil {
			return errors.New("the line search's rule is not JSON: " + err.Error())
		}
	}
	a.rule = append(a.rule[:0], rule...)
	a.search, err = a.s.NewLineSearch(value)
	return err
}
