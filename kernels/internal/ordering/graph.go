// Package ordering finds orders of elimination that keep the factor of a sparse symmetric matrix sparse.
//
// An order lists the rows as they are eliminated. It depends on the pattern alone, and is the same on every machine.
// Each function calls its checkpoint every few milliseconds, which may abandon the work by a panic.
package ordering

import (
	"math"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// Graph is the pattern of a symmetric matrix without its diagonal.
type Graph struct {
	start    []int
	adjacent []int32
}

// NewGraph returns the graph of a lower triangle that passes ValidateSymmetric.
func NewGraph(a *linalg.Sparse) Graph {
	// Row i is counted two places up, so that filling it moves start[i+1] from its beginning to its end.
	start := make([]int, a.Rows+2)
	for i := range a.Rows {
		columns := a.Columns[a.RowStart[i] : a.RowStart[i+1]-1]
		start[i+2] += len(columns)
		for _, j := range columns {
			start[j+2]++
		}
	}
	for i := range a.Rows {
		start[i+2] += start[i+1]
	}
	adjacent := make([]int32, start[a.Rows+1])
	for i := range a.Rows {
		for _, j := range a.Columns[a.RowStart[i] : a.RowStart[i+1]-1] {
			adjacent[start[i+1]], adjacent[start[j+1]] = int32(j), int32(i)
			start[i+1]++
			start[j+1]++
		}
	}
	return Graph{start[:a.Rows+1], adjacent}
}

// Len returns the number of vertices.
func (g Graph) Len() int { return len(g.start) - 1 }

// Neighbours returns the vertices that are joined to v.
func (g Graph) Neighbours(v int32) []int32 { return g.adjacent[g.start[v]:g.start[v+1]] }

const none = -1

// subgraph returns the graph on the given vertices, numbered as they are listed. The scratch space local has an
// entry for each vertex of g, which is none before and after.
func (g Graph) subgraph(vertices, local []int32) Graph {
	most := 0
	for k, v := range vertices {
		local[v] = int32(k)
		most += len(g.Neighbours(v))
	}
	sub := Graph{make([]int, len(vertices)+1), make([]int32, 0, most)}
	for k, v := range vertices {
		for _, u := range g.Neighbours(v) {
			if local[u] != none {
				sub.adjacent = append(sub.adjacent, local[u])
			}
		}
		sub.start[k+1] = len(sub.adjacent)
	}
	for _, v := range vertices {
		local[v] = none
	}
	return sub
}

// denseLast orders the sparse rows by the given method and puts the dense ones after them. A dense row would be
// eliminated late anyway, and visiting it at every step would take time in n².
func denseLast(g Graph, method func(Graph) []int32) []int32 {
	limit := max(16, int(10*math.Sqrt(float64(g.Len()))))
	var dense []int32
	sparse := make([]int32, 0, g.Len())
	for v := range int32(g.Len()) {
		if len(g.Neighbours(v)) > limit {
			dense = append(dense, v)
		} else {
			sparse = append(sparse, v)
		}
	}
	if len(dense) == 0 {
		return method(g)
	}
	order := method(g.subgraph(sparse, filled(g.Len(), none)))
	for k, v := range order {
		order[k] = sparse[v]
	}
	return append(order, dense...)
}

func filled(n int, value int32) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = value
	}
	return s
}
