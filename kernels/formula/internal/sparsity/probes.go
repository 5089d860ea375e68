package sparsity

import "slices"

// Probes recovers a symmetric matrix from its products with a few vectors of zeros and ones.
//
// Columns that share no row can be probed together (Curtis, Powell and Reid, 1974). A crowded row would force every
// column apart, so the crowded columns are probed one by one and symmetry gives their rows (Powell and Toint, 1979).
// A band of half-width b takes 2b+1 products, an arrow one more for each dense column, and a full matrix n.
type Probes struct {
	*Pattern
	groups     []probe
	v, product []float64
}

type probe struct {
	columns []int32
	crowded bool    // the one column is crowded, and the product also gives its row
	entries []entry // those in rows that are not crowded
}

type entry struct {
	place int
	row   int32
}

// NewProbes plans the products for the pattern of a lower triangle that has the whole diagonal. The checkpoint is as
// for Jacobian.
func NewProbes(p *Pattern, checkpoint func()) *Probes {
	n := len(p.RowStart) - 1
	probes := &Probes{Pattern: p, v: make([]float64, n), product: make([]float64, n)}
	crowded := crowdedColumns(p)
	colours, count := colour(p, crowded, &poller{checkpoint: checkpoint})
	probes.groups = make([]probe, count)
	for j := range n {
		if crowded[j] {
			colours[j] = int32(len(probes.groups))
			probes.groups = append(probes.groups, probe{crowded: true})
		}
		group := &probes.groups[colours[j]]
		group.columns = append(group.columns, int32(j))
	}
	for i := range n {
		if !crowded[i] {
			for k, j := range p.row(i) {
				group := &probes.groups[colours[j]]
				group.entries = append(group.entries, entry{p.RowStart[i] + k, int32(i)})
			}
		}
	}
	return probes
}

// crowdedColumns picks the columns with the most entries, as many as makes the likely number of products least.
func crowdedColumns(p *Pattern) []bool {
	n := len(p.RowStart) - 1
	degrees := make([]int, n)
	for i := range n {
		degrees[i] += len(p.row(i)) - 1
		for _, j := range p.row(i) {
			degrees[j]++
		}
	}
	sorted := slices.Clone(degrees)
	slices.Sort(sorted)
	limit, least := 0, n
	for k, degree := range sorted {
		if products := n - 1 - k + 2*degree; products < least {
			limit, least = degree, products
		}
	}
	crowded := make([]bool, n)
	for j, degree := range degrees {
		crowded[j] = degree > limit
	}
	return crowded
}

// colour greedily gives different colours to any two columns that share a row, leaving out the crowded ones.
func colour(p *Pattern, crowded []bool, poll *poller) (colours []int32, count int) {
	n := len(crowded)
	colours = make([]int32, n)
	// below lists, for each column, the rows under the diagonal that have it.
	starts := make([]int, n+2)
	eachBelow := func(visit func(i, j int32)) {
		for i := range int32(n) {
			for _, j := range p.row(int(i)) {
				if j < i && !crowded[i] && !crowded[j] {
					visit(i, j)
				}
			}
		}
	}
	eachBelow(func(_, j int32) { starts[j+2]++ })
	for j := range n {
		starts[j+2] += starts[j+1]
	}
	below := make([]int32, starts[n+1])
	eachBelow(func(i, j int32) {
		below[starts[j+1]] = i
		starts[j+1]++
	})
	neighbours := func(j int32) [2][]int32 { return [2][]int32{p.row(int(j)), below[starts[j]:starts[j+1]]} }

	var barred []int32 // barred[c] is the last column that could not take colour c
	bar := func(j, row int32) {
		for _, side := range neighbours(row) {
			poll.count(len(side))
			for _, k := range side {
				if k < j && !crowded[k] {
					barred[colours[k]] = j
				}
			}
		}
	}
	for j := range int32(n) {
		if crowded[j] {
			continue
		}
		for _, side := range neighbours(j) {
			for _, row := range side {
				if !crowded[row] {
					bar(j, row)
				}
			}
		}
		free := slices.IndexFunc(barred, func(column int32) bool { return column != j })
		if free < 0 {
			free, barred = len(barred), append(barred, j)
		}
		colours[j] = int32(free)
	}
	return colours, len(barred)
}

// Products returns how many products Recover takes.
func (p *Probes) Products() int { return len(p.groups) }

// Recover writes the values of the pattern's entries, given the matrix's product with a vector.
func (p *Probes) Recover(values []float64, multiply func(dst, v []float64)) {
	clear(p.v) // the last call may have ended in a panic
	for k := range p.groups {
		group := &p.groups[k]
		for _, j := range group.columns {
			p.v[j] = 1
		}
		multiply(p.product, p.v)
		for _, j := range group.columns {
			p.v[j] = 0
		}
		for _, e := range group.entries {
			values[e.place] = p.product[e.row]
		}
		if i := int(group.columns[0]); group.crowded {
			row := values[p.RowStart[i]:]
			for k, j := range p.row(i) {
				row[k] = p.product[j]
			}
		}
	}
}
