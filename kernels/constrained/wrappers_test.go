package constrained

import (
	"math/rand/v2"
	"slices"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// audited counts the calls of Value, Constraints, Gradient and Jacobian, in that order.
type audited struct {
	constrainedProblem
	calls [4]int
}

func (p *audited) Value(x []float64) float64 {
	p.calls[0]++
	return p.constrainedProblem.Value(x)
}

func (p *audited) Constraints(c, x []float64) {
	p.calls[1]++
	p.constrainedProblem.Constraints(c, x)
}

func (p *audited) Gradient(grad, x []float64) {
	p.calls[2]++
	p.constrainedProblem.Gradient(grad, x)
}

func (p *audited) Jacobian(jac *linalg.Sparse, x []float64) {
	p.calls[3]++
	p.constrainedProblem.Jacobian(jac, x)
}

// mixture is a constraint made of others: offset + Σ weights[k]·c[rows[k]].
type mixture struct {
	rows    []int
	weights []float64
	offset  float64
}

func copyOf(row int) mixture { return mixture{rows: []int{row}, weights: []float64{1}} }

// rewritten is a problem with mixtures for constraints, and with variable j moved to place[j].
type rewritten struct {
	inner    constrainedProblem
	mixtures []mixture
	place    []int
	x, g, c  []float64
	jac      *linalg.Sparse
}

func rewrite(p instance, mixtures []mixture, place []int) instance {
	n, start := len(p.start), p.start
	p.model = &rewritten{p.model, mixtures, place, make([]float64, n), make([]float64, n), make([]float64, p.model.NumConstraints()), p.model.NewJacobian()}
	p.start = make([]float64, n)
	for j, x := range start {
		p.start[place[j]] = x
	}
	return p
}

func upTo(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}

func copies(rows []int) (mixtures []mixture) {
	for _, row := range rows {
		mixtures = append(mixtures, copyOf(row))
	}
	return mixtures
}

func shuffle(p instance, random *rand.Rand) (shuffled instance, place []int) {
	place = random.Perm(len(p.start))
	return rewrite(p, copies(random.Perm(p.model.NumConstraints())), place), place
}

// extend appends constraints to a problem's own.
func extend(p instance, more ...mixture) instance {
	return rewrite(p, slices.Concat(copies(upTo(p.model.NumConstraints())), more), upTo(len(p.start)))
}

func (p *rewritten) original(x []float64) []float64 {
	for j, place := range p.place {
		p.x[j] = x[place]
	}
	return p.x
}

func (p *rewritten) Dim() int                  { return len(p.place) }
func (p *rewritten) NumConstraints() int       { return len(p.mixtures) }
func (p *rewritten) Value(x []float64) float64 { return p.inner.Value(p.original(x)) }

func (p *rewritten) Gradient(grad, x []float64) {
	p.inner.Gradient(p.g, p.original(x))
	for j, place := range p.place {
		grad[place] = p.g[j]
	}
}

func (p *rewritten) Constraints(c, x []float64) {
	p.inner.Constraints(p.c, p.original(x))
	for i, m := range p.mixtures {
		c[i] = m.offset
		for k, row := range m.rows {
			c[i] += m.weights[k] * p.c[row]
		}
	}
}

func (p *rewritten) eachEntry(visit func(linalg.Entry)) {
	for i, m := range p.mixtures {
		for k, row := range m.rows {
			columns, values := p.jac.Row(row)
			for e, j := range columns {
				visit(linalg.Entry{Row: i, Col: p.place[j], Value: m.weights[k] * values[e]})
			}
		}
	}
}

func (p *rewritten) NewJacobian() *linalg.Sparse {
	var entries []linalg.Entry
	p.eachEntry(func(e linalg.Entry) { entries = append(entries, linalg.Entry{Row: e.Row, Col: e.Col}) })
	jac, err := linalg.NewSparse(len(p.mixtures), len(p.place), entries)
	if err != nil {
		panic(err)
	}
	return jac
}

func (p *rewritten) Jacobian(jac *linalg.Sparse, x []float64) {
	p.inner.Jacobian(p.jac, p.original(x))
	clear(jac.Values)
	p.eachEntry(func(e linalg.Entry) {
		columns, values := jac.Row(e.Row)
		at, _ := slices.BinarySearch(columns, e.Col)
		values[at] += e.Value
	})
}
