package program

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/optsweep/optsweep/kernels/minimize"
)

const (
	// windDown is how long a program may take to say that it is done, once it is told to stop.
	windDown = 5 * time.Second
	// maxLateRequests is how many requests it may make meanwhile.
	maxLateRequests = 1000
	maxCounters     = 64
)

// report is the body of a done message.
type report struct {
	Status  string `json:"status"`
	Message string `json:"message"`
	// Seconds and CPUSeconds are what the solver took, without its waiting for replies.
	Seconds    *float64           `json:"seconds"`
	CPUSeconds *float64           `json:"cpu_seconds"`
	Counters   map[string]float64 `json:"counters"`
}

const statusError = "error"

// conversation is one solve by a program.
type conversation struct {
	*wire
	options map[string]any
	// timeout bounds each silence of the program. watch enforces a bound until it is called with 0.
	timeout time.Duration
	watch   func(limit time.Duration)

	// begun says that the program was asked to solve, heard that it has answered, and stopped that it was told to stop.
	begun, heard, stopped bool
	// waited is the time spent in the program and on the way there, and wasted the part after it was told to stop.
	waited, wasted time.Duration
	// report is nil unless the program ended properly, and so can take another solve.
	report *report
	// failure is why it did not, unless the run was over by then.
	failure error
}

// run is the Run of a minimize.Method.
func (c *conversation) run(s *minimize.Session, x []float64, _ minimize.Options) error {
	if c.failure = c.serve(s, x); c.failure != nil {
		return c.failure
	}
	if c.report == nil {
		return nil
	}
	for name, count := range c.report.Counters {
		s.Count(name, count)
	}
	status, message := minimize.Status(cmp.Or(c.report.Status, string(minimize.Stalled))), excerpt([]byte(c.report.Message))
	if status == minimize.Stalled {
		message = "the solver stopped" + after(": ", message)
	}
	return &minimize.Failure{Status: status, Message: cmp.Or(message, "the solver gave no reason")}
}

func (c *conversation) serve(s *minimize.Session, start []float64) error {
	if c.options == nil {
		c.options = map[string]any{} // an object, not null
	}
	settings, err := json.Marshal(map[string]any{"options": c.options, "seed": s.Seed() >> 32, "tolerance": min(s.Tolerance(), math.MaxFloat64)})
	if err != nil {
		return err
	}
	n, m := s.Dim(), s.NumConstraints()
	c.begun = true
	c.begin(kindSolve)
	c.addCount(n)
	c.addCount(m)
	c.addNumbers(start...)
	c.next = append(c.next, settings...)

	x, v, out := make([]float64, n), make([]float64, n), make([]float64, max(n, m))
	for !s.Ended() {
		request, err := c.exchange(n, c.timeout)
		if err != nil {
			return err
		}
		if c.heard = true; request == kindDone {
			c.report, err = parseReport(c.body)
			return err
		}
		c.begin(kindReply)
		if request == kindProduct {
			c.vector(v, n)
		}
		c.answer(s, request, c.vector(x, 0), v, out)
	}
	c.stop(n)
	return nil
}

func (c *conversation) answer(s *minimize.Session, request kind, x, v, out []float64) {
	vector := out[:len(x)]
	switch request {
	case kindValue:
		c.addNumbers(s.Value(x))
	case kindGradient:
		s.Gradient(vector, x)
		c.addNumbers(vector...)
	case kindValueGradient:
		c.addNumbers(s.ValueGradient(vector, x))
		c.addNumbers(vector...)
	case kindProduct:
		s.HessianProduct(vector, x, v)
		c.addNumbers(vector...)
	case kindHessian:
		if lower := s.Hessian(x); lower != nil {
			c.addMatrix(lower, true)
		}
	case kindConstraints:
		values := out[:s.NumConstraints()]
		s.Constraints(values, x)
		c.addNumbers(values...)
	case kindJacobian:
		if jacobian := s.Jacobian(x); jacobian != nil {
			c.addMatrix(jacobian, false)
		}
	case kindIterate:
		s.Iterate(x)
	}
}

// stop tells the program that the run is over. The result stands, whatever the program does then.
func (c *conversation) stop(n int) {
	c.stopped = true
	before := c.waited
	defer func() { c.wasted = c.waited - before }()
	for range maxLateRequests {
		c.begin(kindStop)
		request, err := c.exchange(n, max(time.Millisecond, min(windDown, c.timeout)-(c.waited-before)))
		if err != nil {
			return
		}
		if request == kindDone {
			c.report, _ = parseReport(c.body)
			return
		}
	}
}

// exchange sends the message that was begun, and reads the program's next.
func (c *conversation) exchange(n int, limit time.Duration) (kind, error) {
	request, waited, err := c.wire.exchange(c.watch, limit, requests(n))
	c.waited += waited
	return request, err
}

// requests is what a solver may send about a problem with n variables.
func requests(n int) grammar {
	return func(k kind) (span, bool) {
		switch k {
		case kindDone:
			return span{0, maxTextBytes}, true
		case kindValue, kindGradient, kindValueGradient, kindHessian, kindConstraints, kindJacobian, kindIterate:
			return exactly(n), true
		case kindProduct:
			return exactly(2 * n), true
		}
		return span{}, false
	}
}

// countedHere lists what a program may not count for itself.
var countedHere = []string{
	"f_evals", "g_evals", "h_evals", "c_evals", "check_f_evals", "check_g_evals", "evaluations", "iterations", "linearisations",
	"cpu_seconds", "wall_seconds", SolverSeconds, ProtocolSeconds,
}

func parseReport(body []byte) (*report, error) {
	r := &report{}
	if len(bytes.TrimSpace(body)) == 0 {
		return r, nil
	}
	if err := json.Unmarshal(body, r); err != nil {
		return nil, violationf("sent a message 'd' that is not the JSON object it should be: %s", excerpt([]byte(err.Error())))
	}
	switch minimize.Status(r.Status) {
	case "", minimize.Stalled, minimize.LineSearchFailed, minimize.Breakdown, minimize.Skipped, statusError:
	default:
		return nil, violationf("reported the status %.40q: want stalled, line_search_failed, breakdown, skipped or error, "+
			"since the worker decides the others", r.Status)
	}
	if r.Seconds != nil && *r.Seconds < 0 || r.CPUSeconds != nil && *r.CPUSeconds < 0 {
		return nil, violationf("reported a negative time")
	}
	if len(r.Counters) > maxCounters {
		return nil, violationf("reported %d counters: want at most %d", len(r.Counters), maxCounters)
	}
	for _, name := range slices.Sorted(maps.Keys(r.Counters)) {
		switch {
		case name == "" || len(name) > 40 || strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789_") != "":
			return nil, violationf("reported the counter %.50q: want a name of up to 40 small letters, digits and _", name)
		case slices.Contains(countedHere, name):
			return nil, violationf("reported the counter %s, which the worker keeps", name)
		case name == "skipped_updates" && !(r.Counters[name] >= 0 && r.Counters[name] <= math.MaxInt32):
			return nil, violationf("reported %v skipped updates", r.Counters[name])
		}
	}
	return r, nil
}
