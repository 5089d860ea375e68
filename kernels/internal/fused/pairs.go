package fused

import (
	"math"
	"unsafe"

	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/internal/simd"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Pairs holds the last moves s and changes of the gradient y of a limited-memory method. A new pair is first proposed,
// and then kept or not.
//
// In single precision each vector is stored as float32s times a power of two. That halves the bytes that a pass moves,
// and the arithmetic stays in double. Every product that Pairs reports is of the rounded vectors.
type Pairs struct {
	S, Y Rows
	// newS and newY hold the proposed pair in single precision.
	newS, newY rounded
}

// PairNumbers returns the float64s that NewPairs takes.
func PairNumbers(memory, n float64, single bool) float64 {
	if single {
		return float64((memory + 1) * (n + float64(len(lanes{}))))
	}
	return float64(2 * memory * n)
}

// NewPairs returns room for so many pairs of vectors of length n.
func NewPairs(arena *aligned.Arena, memory, n int, single bool) Pairs {
	queue := func(vectors [][]float64) Rows {
		ring := arena.List(2 * memory)
		copy(ring, vectors)
		copy(ring[memory:], vectors)
		return Rows{n: n, ring: ring}
	}
	if !single {
		vectors := arena.Rows(2*memory, n)
		return Pairs{S: queue(vectors[:memory]), Y: queue(vectors[memory:])}
	}
	// The kernels read and write float32s in whole rounds, whose surplus is zero.
	const round = len(lanes{})
	vectors := arena.Rows(2*memory+2, (n+round-1)/round*round/2)
	rows := func(vectors [][]float64) Rows {
		m := queue(vectors)
		m.single, m.scales, m.scaled = true, arena.Vector(memory), arena.Vector(memory)
		return m
	}
	return Pairs{
		S: rows(vectors[:memory]), newS: rounded{vectors[memory], storedSize},
		Y: rows(vectors[memory+1 : 2*memory+1]), newY: rounded{vectors[2*memory+1], storedSize},
	}
}

// Len returns the number of pairs.
func (p *Pairs) Len() int { return p.S.count }

// Memory returns the most pairs that can be kept.
func (p *Pairs) Memory() int { return len(p.S.ring) / 2 }

// Clear forgets the pairs.
func (p *Pairs) Clear() {
	p.S.Clear()
	p.Y.Clear()
}

// Propose forms the pair s = x - oldX and y = g - oldG, for which it may overwrite oldX and oldG, and returns its
// products. In the same pass, if there are few enough rows, it does S.Dots(out, g).
func (p *Pairs) Propose(out, oldX, oldG, x, g []float64) (sy, yy, sg float64) {
	if p.S.single {
		return p.proposeSingle(out, oldX, oldG, x, g)
	}
	k, n := len(out), p.S.n
	rows, products := p.S.ring[p.S.head+p.S.count-k:], unsafe.SliceData(out)
	if !simd.On() || k >= group {
		p.S.Dots(out, g)
		return Differences(oldX, oldG, x, g)
	}
	return differencesDotsSIMD(products, first(oldX, n), first(oldG, n), first(x, n), first(g, n), &rows[0], k, n)
}

// Keep makes the proposed pair the newest, dropping the oldest if there is no room. It takes over the oldX and oldG
// that Propose was given, which saves two copies, and returns vectors in exchange.
func (p *Pairs) Keep(oldX, oldG []float64) (spareX, spareG []float64) {
	if !p.S.single {
		return p.S.Push(oldX), p.Y.Push(oldG)
	}
	p.newS.packed = p.S.pushSingle(p.newS.packed, 1/p.newS.factor)
	p.newY.packed = p.Y.pushSingle(p.newY.packed, 1/p.newY.factor)
	return oldX, oldG
}

// rounded is a vector times a power of two, as float32s.
type rounded struct {
	packed []float64
	factor float64
}

// A stored vector's norm is within a factor of leeway of storedSize. That is near the top of float32's range, 2¹²⁸, so
// that elements down to 2⁻¹⁸⁶ of the norm keep all their 24 bits.
const (
	storedSize = 0x1p90
	leeway     = 0x1p30
)

// proposeSingle needs the vectors' sizes before it has formed them. It tries the factors of the last pair, and only if
// one proves wrong measures that vector and starts again: about once for every nine decades that a run descends.
func (p *Pairs) proposeSingle(out, oldX, oldG, x, g []float64) (sy, yy, sg float64) {
	if len(out) >= group {
		p.S.Dots(out, g)
		out = nil
	}
	sy, yy, sg, ss := p.round(out, oldX, oldG, x, g)
	if !fits(ss) || !fits(yy) {
		p.newS.factor, p.newY.factor = factorFor(oldX, x), factorFor(oldG, g)
		sy, yy, sg, _ = p.round(out, oldX, oldG, x, g)
	}
	p.S.fromStored(out)
	sScale, yScale := 1/p.newS.factor, 1/p.newY.factor
	return sy * sScale * yScale, yy * yScale * yScale, sg * sScale
}

func fits(square float64) bool {
	const least, most = storedSize / leeway, storedSize * leeway
	return square >= least*least && square <= most*most
}

// factorFor returns the power of two that brings the distance between two vectors to storedSize, or as near as it can
// while it and its reciprocal are normal numbers.
func factorFor(from, to []float64) float64 {
	const most = 0x1p1000
	_, exponent := math.Frexp(vec.Distance(from, to))
	return min(math.Ldexp(storedSize, -exponent), most)
}

// round stores the pair with the factors as they are, and returns the products of the stored numbers.
func (p *Pairs) round(out, oldX, oldG, x, g []float64) (sy, yy, sg, ss float64) {
	s, y, k, n := &p.newS, &p.newY, len(out), p.S.n
	rows, products := p.S.ring[p.S.head+p.S.count-k:], unsafe.SliceData(out)
	if simd.On() {
		return roundDifferencesDotsSIMD(products, &s.packed[0], &y.packed[0], first(oldX, n), first(oldG, n), first(x, n), first(g, n),
			s.factor, y.factor, &rows[0], k, n)
	}
	p.S.dots(out, g, rows[:k])
	return roundDifferencesGo(singles(s.packed), singles(y.packed), oldX, oldG, x, g, s.factor, y.factor)
}
