package machine

import "github.com/optsweep/optsweep/kernels/formula/internal/ir"

// sparseProduct multiplies a vector by a sparse matrix, or by its transpose. The matrix has a row for each point of
// the outer loops and an entry for each point of the nest.
type sparseProduct struct {
	*compressed
	values     []float64
	out, in    int // arrays
	transposed bool
}

// compressed is the pattern of such a matrix.
type compressed struct {
	ends    []int32 // of each row
	columns []int32
}

// asSparseProduct returns the entries and the vector of a step that is such a product, or nil.
func asSparseProduct(step ir.Step) (entries, vector *ir.Node) {
	d, e := step.Domain, step.Value
	if step.Action != ir.Accumulate || d.Depth() < 2 || e.Op != ir.Mul {
		return nil, nil
	}
	isOrdinal := func(e *ir.Node, d *ir.Domain) bool { return e.Op == ir.Load && *e.At == d.Ordinal() }
	entries, vector = e.A, e.B
	if entries.Varies {
		entries, vector = vector, entries
	}
	if !isOrdinal(entries, d) || !entries.Array.Matrix || !vector.Varies {
		return nil, nil
	}
	if vector.Op == ir.Gather && isOrdinal(step.Target, d.Parent) || step.Target.Op == ir.Gather && isOrdinal(vector, d.Parent) {
		return entries, vector
	}
	return nil, nil
}

func (m *Machine) newSparseProduct(step ir.Step, entries, vector *ir.Node) *sparseProduct {
	d, gathered := step.Domain, vector
	p := &sparseProduct{values: entries.Array.Data, out: step.Target.Array.ID, in: m.use(vector.Array), transposed: vector.Op == ir.Load}
	if p.transposed {
		gathered = step.Target
	}
	key := placesKey{domain: d, subscript: gathered.A}
	if m.patterns[key] == nil {
		c := &compressed{ends: make([]int32, d.Parent.Count()), columns: m.listPlaces(d, gathered)}
		d.Runs(func(at *ir.Point, length int) {
			c.ends[at.Ordinal[d.Depth()-1]] = int32(at.Ordinal[d.Depth()] + length)
		})
		for i := 1; i < len(c.ends); i++ {
			c.ends[i] = max(c.ends[i], c.ends[i-1]) // for an empty row
		}
		m.patterns[key] = c
	}
	p.compressed = m.patterns[key]
	return p
}

func (p *sparseProduct) operations() int { return 2 * len(p.values) }

func (p *sparseProduct) run(arrays [][]float64, poll *poller) {
	out, in, start := arrays[p.out], arrays[p.in], int32(0)
	for i, end := range p.ends {
		columns, values := p.columns[start:end], p.values[start:end]
		start = end
		if p.transposed {
			weight := in[i]
			for k, column := range columns {
				out[column] += float64(weight * values[k])
			}
			continue
		}
		sum := 0.0
		for k, column := range columns {
			sum += float64(values[k] * in[column])
		}
		out[i] += sum
	}
	poll.add(len(p.values))
}
