package minimize

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/optimize"
)

func init() {
	register(Method{
		Name: "gonum-nelder-mead", Family: familyBaseline,
		Summary: "gonum's Nelder-Mead simplex method.",
		Formula: "optimize.NelderMead; the iterate is the simplex's best vertex",
		Cost:    "O(n) to O(n²) work; n² numbers.",
		Advice: baselineAdvice + " The simplex runs on a goroutine of its own. `cpu_seconds` leaves that work out, and `wall_seconds` includes " +
			"the cost of switching to it.",
		numbers: squareNumbers, valuesOnly: true,
		build: func(r *run, _ Options) (stepper, error) {
			const iterationsPerVertex = 50 // the best vertex can rest while all the others move
			r.stall.Patience += iterationsPerVertex * r.n
			return &gonumSimplex{}, nil
		},
	})
}

// gonumSimplex plays the part of optimize.Minimize: gonum offers this method only through channels.
type gonumSimplex struct {
	requests, replies chan optimize.Task
	// waiting is the request that gonum has made and we have not answered.
	waiting optimize.Task
}

func (m *gonumSimplex) step(r *run) error {
	if m.requests == nil {
		m.start(r)
	}
	for {
		m.replies <- m.waiting
		m.waiting = <-m.requests
		if m.waiting.Op == optimize.MajorIteration {
			break
		}
		m.waiting.F = rejectNaN(r.eval.Value(m.waiting.X))
	}
	if slices.Equal(m.waiting.X, r.at.x) {
		return nil
	}
	copy(r.trial.x, m.waiting.X)
	r.trial.f = m.waiting.F
	return r.accept(knownValue, math.NaN())
}

// start takes gonum through the evaluation of the start, which the loop has made, to its first major iteration.
func (m *gonumSimplex) start(r *run) {
	m.requests, m.replies = make(chan optimize.Task), make(chan optimize.Task)
	method := &optimize.NelderMead{}
	method.Init(r.n, 1)
	start := optimize.Task{Op: optimize.FuncEvaluation, Location: &optimize.Location{X: slices.Clone(r.at.x), F: r.at.f}}
	go method.Run(m.requests, m.replies, []optimize.Task{start})
	m.replies <- <-m.requests
	m.waiting = <-m.requests
}

func (m *gonumSimplex) close() {
	if m.requests == nil {
		return
	}
	m.replies <- optimize.Task{Op: optimize.PostIteration}
	close(m.replies)
	<-m.requests // closed when gonum's goroutine ends
}

// rejectNaN turns a value outside the domain into one that gonum's comparisons reject.
func rejectNaN(f float64) float64 {
	if math.IsNaN(f) {
		return math.Inf(1)
	}
	return f
}
