package minimize

import (
	"math"
	"math/rand/v2"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// Noise turns each value of f, component of its gradient, residual and derivative of a residual that a method
// evaluates from v into v·(1 + Relative·u) + Absolute·w. Here u and w are standard normal deviates, drawn afresh each
// time. Constraints and second derivatives stay exact.
type Noise struct {
	Relative, Absolute float64
}

// noise draws a run's Noise. A nil one changes nothing.
type noise struct {
	Noise
	deviates
}

func newNoise(settings Settings) *noise {
	const stream = 0x6e6f697365 // keeps the noise apart from other uses of the seed
	if settings.Noise == (Noise{}) {
		return nil
	}
	return &noise{settings.Noise, deviates{rand.NewPCG(settings.Seed, stream)}}
}

func (n *noise) perturb(value float64) float64 {
	if n == nil {
		return value
	}
	return n.draw(value)
}

func (n *noise) perturbAll(values []float64) {
	if n == nil {
		return
	}
	for i, value := range values {
		values[i] = n.draw(value)
	}
}

func (n *noise) draw(value float64) float64 {
	u, w := n.normalPair()
	return float64(value*(1+float64(n.Relative*u))) + float64(n.Absolute*w)
}

// deviates draws random numbers with the same bits everywhere. The standard library's normal deviates use math.Exp
// and math.Log, whose bits depend on the processor.
type deviates struct{ source *rand.PCG }

// normalPair returns two independent standard normal deviates, by Marsaglia's polar method.
func (d deviates) normalPair() (first, second float64) {
	for {
		u, v := d.uniform(), d.uniform()
		if square := float64(u*u) + float64(v*v); square < 1 {
			stretch := math.Sqrt(-2 * scalar.Log(square) / square)
			return u * stretch, v * stretch
		}
	}
}

// uniform returns an odd multiple of 2⁻⁵³ in (−1, 1), and so never 0.
func (d deviates) uniform() float64 { return float64(int64(d.source.Uint64())>>10|1) * 0x1p-53 }
