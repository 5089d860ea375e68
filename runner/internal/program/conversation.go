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
	"github.com/optsweep/optsweep/kernels/problem"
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
	// handles is what the program has declared that it takes, and requests what it may send in this solve.
	handles  problem.Features
	requests grammar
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
	if err := c.open(s, start); err != nil {
		return err
	}
	answers := newAnswerer(c.wire, s)
	for !s.Ended() {
		request, err := c.exchange(c.timeout)
		if err != nil {
			return err
		}
		c.heard = true
		if request == kindDone {
			c.report, err = parseReport(c.body)
			return err
		}
		answers.answer(request)
	}
	c.stop()
	return nil
}

// open begins the message that asks for a solve.
func (c *conversation) open(s *minimize.Session, start []float64) error {
	if c.options == nil {
		c.options = map[string]any{} // an object, not null
	}
	settings := map[string]any{"options": c.options, "seed": s.Seed() >> 32, "tolerance": min(s.Tolerance(), math.MaxFloat64)}
	if c.handles != 0 { // a program that declares nothing may search the text for its options
		settings["features"] = strings.Fields(strings.ReplaceAll(s.Features().String(), ",", ""))
	}
	text, err := json.Marshal(settings)
	if err != nil {
		return err
	}
	c.begun, c.requests = true, requests(s.Dim(), s.NumConstraints())
	c.begin(kindSolve)
	c.addCount(s.Dim())
	c.addCount(s.NumConstraints())
	c.addNumbers(start...)
	c.next = append(c.next, text...)
	return nil
}

// stop tells the program that the run is over. The result stands, whatever the program does then.
func (c *conversation) stop() {
	c.stopped = true
	before := c.waited
	defer func() { c.wasted = c.waited - before }()
	for range maxLateRequests {
		c.begin(kindStop)
		request, err := c.exchange(max(time.Millisecond, min(windDown, c.timeout)-(c.waited-before)))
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
func (c *conversation) exchange(limit time.Duration) (kind, error) {
	request, waited, err := c.wire.exchange(c.watch, limit, c.requests)
	c.waited += waited
	return request, err
}

// countedHere lists what a program may not count for itself.
var countedHere = []string{
	"f_evals", "g_evals", "h_evals", "c_evals", "check_f_evals", "check_g_evals", "evaluations", "iterations", "linearisations",
	"cpu_seconds", "wall_seconds", SolverSeconds, ProtocolSeconds, ProblemSeconds,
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
