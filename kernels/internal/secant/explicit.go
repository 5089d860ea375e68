package secant

import (
	"github.com/optsweep/optsweep/kernels/internal/aligned"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Explicit is B itself under the BFGS update, for a method that needs its entries. That update is DFP's of H with
// s and y exchanged.
type Explicit struct {
	dual *symmetricInverse
	zero []float64
}

// NewExplicit returns the identity of order n ≥ 1.
func NewExplicit(arena *aligned.Arena, n int) *Explicit {
	return &Explicit{newSymmetricInverse(arena, Class(1, 0), n), arena.Vector(n)}
}

// Reset returns to the identity.
func (b *Explicit) Reset() { b.dual.Reset() }

// Scale multiplies B by a factor.
func (b *Explicit) Scale(factor float64) { b.dual.Scale(factor) }

// Product sets dst = B x.
func (b *Explicit) Product(dst, x []float64) { b.dual.multiply(dst, x) }

// Update makes B s = y, or reports false and changes nothing unless y·s and s·Bs are positive.
func (b *Explicit) Update(s, y []float64) bool {
	return b.dual.Update(&Move{S: y, Y: s, Old: b.zero, New: s})
}

// Row writes row i of B to dst.
func (b *Explicit) Row(dst []float64, i int) {
	h := b.dual
	if h.pending {
		h.multiply(dst, b.zero) // which applies the update
	}
	if h.identity {
		clear(dst)
		dst[i] = h.scale
		return
	}
	start := tileSize*tilesAbove(i/tileRows) + i%tileRows*tileColumns
	for j := 0; j <= i; j += tileColumns {
		copy(dst[j:i+1], h.tiles[start+j*tileRows:][:tileColumns])
	}
	for j := i + 1; j < len(dst); j++ {
		dst[j] = *h.at(j, i)
	}
	vec.Scale(dst, h.scale, dst)
}
