package minimize

import "github.com/optsweep/optsweep/kernels/internal/aligned"

// pairProducts is the symmetric matrix that holds s_i·y_j for i < j, from the oldest pair, and -1/(s_j·y_j) on its
// diagonal. The two loops of L-BFGS are triangular systems in it.
//
// For a small n they are much of an iteration, and each unknown waits for the one before. So they are solved in blocks
// of five unknowns that stay in registers, and any others one by one. Each sum has the same order either way.
type pairProducts struct {
	// rows has rows of memory numbers. As pairs are dropped it slides down the diagonal of store, and seldom has to be moved.
	rows, store []float64
	memory      int
}

// slides is the number of pairs that can be dropped before the matrix is moved back.
const slides = 16

const blockSize = 5

type productBlock = [blockSize]float64

func blockAt(v []float64, i int) *productBlock { return (*productBlock)(v[i : i+blockSize : i+blockSize]) }

func newPairProducts(arena *aligned.Arena, memory int) pairProducts {
	store := arena.Vector(memory*memory + 1 + slides*(memory+1))
	return pairProducts{store, store, memory}
}

func (t *pairProducts) dropOldest() {
	if t.rows = t.rows[t.memory+1:]; len(t.rows) <= t.memory*t.memory {
		copy(t.store, t.rows)
		t.rows = t.store
	}
}

// add appends a pair, given its own s·y, and the products of the older s with the gradients after and before its move.
func (t *pairProducts) add(sy float64, after, before []float64) {
	rows, m, k := t.rows, t.memory, len(after)
	row, before := rows[k*m:][:k], before[:k]
	column := k
	for i, now := range after {
		product := now - before[i]
		row[i], rows[column] = product, product
		column += m
	}
	rows[column] = -1 / sy
}

// firstLoop sets α_j = s_j·q / s_j·y_j, negated, for q = g - Σ α_i y_i over the newer pairs. It returns Σ α_j² s_j·y_j.
func (t *pairProducts) firstLoop(alpha, sg []float64) (fall float64) {
	rows, m, k := t.rows, t.memory, len(alpha)
	j := k - blockSize
	for ; j >= 0; j -= blockSize {
		sq := blockAt(sg, j)
		s0, s1, s2, s3, s4 := sq[0], sq[1], sq[2], sq[3], sq[4]
		for i := k - 1; i >= j+blockSize; i-- {
			r, a := blockAt(rows, i*m+j), alpha[i]
			s0, s1, s2, s3, s4 = s0+float64(r[0]*a), s1+float64(r[1]*a), s2+float64(r[2]*a), s3+float64(r[3]*a), s4+float64(r[4]*a)
		}
		corner := j*m + j
		r0, r1, r2, r3, r4 := blockAt(rows, corner), blockAt(rows, corner+m), blockAt(rows, corner+2*m), blockAt(rows, corner+3*m), blockAt(rows, corner+4*m)
		a4 := s4 * r4[4]
		s3 += float64(r4[3] * a4)
		a3 := s3 * r3[3]
		s2 = s2 + float64(r4[2]*a4) + float64(r3[2]*a3)
		a2 := s2 * r2[2]
		s1 = s1 + float64(r4[1]*a4) + float64(r3[1]*a3) + float64(r2[1]*a2)
		a1 := s1 * r1[1]
		s0 = s0 + float64(r4[0]*a4) + float64(r3[0]*a3) + float64(r2[0]*a2) + float64(r1[0]*a1)
		a0 := s0 * r0[0]
		out := blockAt(alpha, j)
		out[0], out[1], out[2], out[3], out[4] = a0, a1, a2, a3, a4
		fall = fall - float64(a4*s4) - float64(a3*s3) - float64(a2*s2) - float64(a1*s1) - float64(a0*s0)
	}
	for j += blockSize - 1; j >= 0; j-- {
		row, sq := rows[j*m:][:k], sg[j]
		for i := k - 1; i > j; i-- {
			sq += float64(row[i] * alpha[i])
		}
		alpha[j] = sq * row[j]
		fall -= float64(alpha[j] * sq)
	}
	return fall
}

// secondLoop turns p from Yq into p_j = α_j - y_j·r / s_j·y_j, negated as α is, for r = γq + Σ p_i s_i over the older pairs.
func (t *pairProducts) secondLoop(p, alpha []float64, gamma float64) {
	rows, m, k := t.rows, t.memory, len(p)
	j := 0
	for ; j < k%blockSize; j++ {
		row, yr := rows[j*m:][:k], float64(gamma*p[j])
		for i := range j {
			yr -= float64(row[i] * p[i])
		}
		p[j] = alpha[j] - float64(yr*row[j])
	}
	for ; j < k; j += blockSize {
		out, a := blockAt(p, j), blockAt(alpha, j)
		y0, y1, y2, y3, y4 := float64(gamma*out[0]), float64(gamma*out[1]), float64(gamma*out[2]), float64(gamma*out[3]), float64(gamma*out[4])
		for i, w := range p[:j] {
			r := blockAt(rows, i*m+j)
			y0, y1, y2, y3, y4 = y0-float64(r[0]*w), y1-float64(r[1]*w), y2-float64(r[2]*w), y3-float64(r[3]*w), y4-float64(r[4]*w)
		}
		corner := j*m + j
		r0, r1, r2, r3, r4 := blockAt(rows, corner), blockAt(rows, corner+m), blockAt(rows, corner+2*m), blockAt(rows, corner+3*m), blockAt(rows, corner+4*m)
		p0 := a[0] - float64(y0*r0[0])
		p1 := a[1] - float64((y1-float64(r0[1]*p0))*r1[1])
		p2 := a[2] - float64((y2-float64(r0[2]*p0)-float64(r1[2]*p1))*r2[2])
		p3 := a[3] - float64((y3-float64(r0[3]*p0)-float64(r1[3]*p1)-float64(r2[3]*p2))*r3[3])
		p4 := a[4] - float64((y4-float64(r0[4]*p0)-float64(r1[4]*p1)-float64(r2[4]*p2)-float64(r3[4]*p3))*r4[4])
		out[0], out[1], out[2], out[3], out[4] = p0, p1, p2, p3, p4
	}
}
