package fused

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
)

// checkProducts solves with every number of pairs, and slides the matrix past the end of its store.
func checkProducts(s *source) (got, want []float64) {
	memory := 1 + s.n%(group+3)
	products := NewProducts(new(aligned.Arena), memory)
	numbers := func(k int) []float64 { return mapped(k, func(int) float64 { return s.number() }) }
	var rows [][]float64
	for range memory + slides + 3 {
		if len(rows) == memory {
			products.DropOldest()
			rows = rows[1:]
			for j := range rows {
				rows[j] = rows[j][1:]
			}
		}
		sy, after, before := s.number(), numbers(len(rows)), numbers(len(rows))
		products.Add(sy, after, before)
		rows = append(rows, append(mapped(len(rows), func(i int) float64 { return after[i] - before[i] }), -1/sy))

		k := len(rows)
		sg, yq, gamma := numbers(k), numbers(k), s.number()
		alpha, p := make([]float64, k), slices.Clone(yq)
		fall := products.FirstLoop(alpha, sg)
		products.SecondLoop(p, alpha, gamma)
		got = slices.Concat(got, alpha, p, list(fall))

		alpha, p, fall = make([]float64, k), make([]float64, k), 0
		for j := k - 1; j >= 0; j-- {
			sq := sg[j]
			for i := k - 1; i > j; i-- {
				sq += float64(rows[i][j] * alpha[i])
			}
			alpha[j] = sq * rows[j][j]
			fall -= float64(alpha[j] * sq)
		}
		for j := range k {
			yr := float64(gamma * yq[j])
			for i := range j {
				yr -= float64(rows[j][i] * p[i])
			}
			p[j] = alpha[j] - float64(yr*rows[j][j])
		}
		want = slices.Concat(want, alpha, p, list(fall))
	}
	return got, want
}
