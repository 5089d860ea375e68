package schedule

import "math"

// minSeconds is what even a task that does nothing costs, in messages and bookkeeping.
const minSeconds = 1e-5

// costModel predicts the cost of a group that has not been measured: its prior, times a factor for its solver
// and one for its problem. The factors are geometric means, since iteration counts span orders of magnitude.
type costModel struct {
	overall  mean
	solvers  map[int]mean
	problems map[int]mean
}

func newCostModel() costModel {
	return costModel{solvers: map[int]mean{}, problems: map[int]mean{}}
}

func (m *costModel) learn(g Group, seconds float64) {
	surprise := math.Log(seconds / g.Prior)
	solver, problem := m.solvers[g.Solver], m.problems[g.Problem]
	m.overall.add(surprise)
	solver.add(surprise)
	m.solvers[g.Solver] = solver
	problem.add(surprise - m.solverEffect(g.Solver))
	m.problems[g.Problem] = problem
}

func (m *costModel) predict(g Group) float64 {
	return max(minSeconds, g.Prior*math.Exp(m.solverEffect(g.Solver)+m.problems[g.Problem].towards(0)))
}

func (m *costModel) solverEffect(solver int) float64 {
	return m.solvers[solver].towards(m.overall.towards(0))
}

type mean struct {
	sum   float64
	count int
}

func (m *mean) add(x float64) { m.sum, m.count = m.sum+x, m.count+1 }

func (m mean) value() float64 { return m.sum / float64(m.count) }

// towards returns the mean with one more sample at guess, so that a single outlier counts for half.
func (m mean) towards(guess float64) float64 { return (m.sum + guess) / float64(m.count+1) }
