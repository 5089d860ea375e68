package factor

import (
	"math"
	"math/rand/v2"

	"github.com/optsweep/optsweep/kernels/linalg"
	"github.com/optsweep/optsweep/kernels/vec"
)

// Bracket is an interval that holds an eigenvalue, up to rounding.
type Bracket struct{ Lo, Hi float64 }

func (b Bracket) middle() float64 { return b.Lo + float64((b.Hi-b.Lo)/2) }

// Spectrum brackets the extreme eigenvalues of a symmetric matrix. The inner ends are the better estimates.
type Spectrum struct{ Least, Greatest Bracket }

// Norm estimates the matrix's 2-norm from below.
func (s Spectrum) Norm() float64 { return max(math.Abs(s.Least.Hi), math.Abs(s.Greatest.Lo)) }

// tight reports whether b gives twelve digits, or as many as rounding in the matrix allows.
func (s Spectrum) tight(b Bracket) bool {
	return b.Hi-b.Lo <= max(1e-12*math.Abs(b.Hi), 0x1p-52*s.Norm())
}

// Lanczos brackets the spectrum of an n by n matrix with at most steps products and three vectors. It reports false
// when a product is not finite.
//
// The inner ends are Ritz values, and certain. The outer ends are wrong only if the pseudo-random start is all but
// orthogonal to an eigenvector, which has a chance of about 1e-8 (van Dorsselaer, Hochstenbach and van der Vorst,
// SIAM Journal on Matrix Analysis 22, 2001). Lost orthogonality only repeats Ritz values, so it is not restored.
func Lanczos(n int, product func(dst, x []float64), steps int) (Spectrum, bool) {
	previous, v, next := make([]float64, n), make([]float64, n), make([]float64, n)
	rng := rand.New(rand.NewPCG(0, 0))
	for i := range v {
		v[i] = float64(int64(rng.Uint64()))
	}
	t := tridiagonal{certainty: 1e16 * float64(n)}
	beta := vec.Norm(v)
	for step, look := 1, 8; ; step++ {
		for i := range v {
			v[i] /= beta
		}
		product(next, v)
		subtractScaled(next, beta, previous)
		alpha := dot(v, next)
		subtractScaled(next, alpha, v)
		if beta = vec.Norm(next); beta != 0 && !usable(beta) {
			return Spectrum{}, false
		}
		t.alpha, t.beta = append(t.alpha, alpha), append(t.beta, beta)
		if last := beta == 0 || step >= steps; last || step == look {
			negated := t.least(-1)
			s := Spectrum{t.least(1), Bracket{0 - negated.Hi, 0 - negated.Lo}}
			if last || s.tight(s.Least) && s.tight(s.Greatest) {
				return s, true
			}
			look += look / 2
		}
		previous, v, next = v, next, previous
	}
}

// tridiagonal is the matrix T of the Lanczos process, with beta[k] below alpha[k].
type tridiagonal struct {
	alpha, beta []float64
	certainty   float64
}

// growth returns 0 unless sigma lies below every eigenvalue of sign·T, and then the sum of the squares of the
// Lanczos polynomials there. The start's squared share in eigenvectors below sigma is at most 1 over that sum.
func (t tridiagonal) growth(sign, sigma float64) float64 {
	sum, polynomial, carried := 1.0, 1.0, 0.0
	for k, alpha := range t.alpha {
		pivot := float64(sign*alpha) - sigma - carried
		if !(pivot > 0) {
			return 0
		}
		ratio := pivot / t.beta[k]
		polynomial *= ratio
		sum += float64(polynomial * polynomial)
		carried = t.beta[k] / ratio
	}
	return sum
}

// least brackets the least eigenvalue of sign times the matrix.
func (t tridiagonal) least(sign float64) Bracket {
	size := max(vec.NormInf(t.alpha), vec.NormInf(t.beta))
	if size == 0 {
		return Bracket{}
	}
	// edge finds the point left of which growth passes bound.
	edge := func(bound float64) Bracket {
		b := Bracket{-size, sign * t.alpha[0]}
		for t.growth(sign, b.Lo) <= bound {
			b.Lo *= 2
		}
		for b.Hi-b.Lo > 0x1p-60*size && b.Lo < b.middle() && b.middle() < b.Hi {
			if t.growth(sign, b.middle()) > bound {
				b.Lo = b.middle()
			} else {
				b.Hi = b.middle()
			}
		}
		return b
	}
	return Bracket{edge(t.certainty).Lo, edge(0).Hi}
}

// Split settles on which side of sigma each extreme eigenvalue of a lies, for A − σI has a Cholesky factor exactly
// when σ is below them all. It overwrites c, which was planned for a.
func (s *Spectrum) Split(c *Cholesky, a *linalg.Sparse, sigma float64) {
	if b := &s.Least; b.Lo < sigma && sigma < b.Hi {
		if c.factor(a, 1, -sigma) {
			b.Lo = sigma
		} else {
			b.Hi = sigma
		}
	}
	if b := &s.Greatest; b.Lo < sigma && sigma < b.Hi {
		if c.factor(a, -1, sigma) {
			b.Hi = sigma
		} else {
			b.Lo = sigma
		}
	}
}

// Narrow bisects each bracket until it is tight, at most rounds times.
func (s *Spectrum) Narrow(c *Cholesky, a *linalg.Sparse, rounds int) {
	for _, b := range []*Bracket{&s.Least, &s.Greatest} {
		for round := 0; round < rounds && !s.tight(*b); round++ {
			s.Split(c, a, b.middle())
		}
	}
}
