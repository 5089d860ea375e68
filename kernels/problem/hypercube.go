package problem

import (
	"errors"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// Hypercube spreads Count starts over a box, so that each coordinate falls once in each of Count equal parts of its
// range: the Latin hypercube of McKay, Beckman and Conover (1979).
type Hypercube struct {
	// Lower and Upper are the box's corners. One that is left out is the Definition's bound.
	Lower, Upper Point
	Count        int
}

func (h *Hypercube) usesBounds() bool { return h.Lower.IsZero() || h.Upper.IsZero() }

// box returns the finite corners of a Hypercube.
func (d *Definition) box(n int, cube *Hypercube) (lower, upper []float64, err error) {
	if lower, upper, err = d.bounds(n); err != nil {
		return nil, nil, err
	}
	if d.startsFromSource(n, Start{Uniform: cube}) {
		ownLower, ownUpper, err := d.Source.(VariableSource).Bounds(n)
		if err != nil {
			return nil, nil, err
		}
		for k := range lower {
			lower[k], upper[k] = max(lower[k], ownLower[k]), min(upper[k], ownUpper[k])
		}
	}
	if !cube.Lower.IsZero() {
		if lower, err = cube.Lower.values(d.constants(n), n); err != nil {
			return nil, nil, err
		}
	}
	if !cube.Upper.IsZero() {
		if upper, err = cube.Upper.values(d.constants(n), n); err != nil {
			return nil, nil, err
		}
	}
	for k := range lower {
		switch {
		case !scalar.Finite(lower[k]) || !scalar.Finite(upper[k]):
			return nil, nil, fmt.Errorf("%s ranges from %v to %v, and uniform needs a finite box: bound it, or write one such as uniform: [-1, 1]",
				d.nameOf(k), lower[k], upper[k])
		case lower[k] > upper[k]:
			return nil, nil, fmt.Errorf("the box is empty: %s would range from %v down to %v", d.nameOf(k), lower[k], upper[k])
		}
	}
	if cube.Count > 1 && slices.Equal(lower, upper) {
		return nil, nil, errors.New("the box is a single point, so every start would be the same")
	}
	return lower, upper, nil
}

// hypercubePoint returns point number replicate, from 1, without making the others.
func hypercubePoint(lower, upper []float64, count, replicate int, seed [32]byte) []float64 {
	random := rand.NewChaCha8(seed)
	x := make([]float64, len(lower))
	for k := range x {
		key := random.Uint64()
		part := permute(uint64(replicate-1), uint64(count), key)
		within := float64(float64(mix(^key+part)>>11) * 0x1p-53)
		share := (float64(part) + within) / float64(count)
		point := float64(lower[k]*(1-share)) + float64(upper[k]*share)
		x[k] = min(max(point, lower[k]), upper[k])
	}
	return x
}

// permute returns the image of i under the permutation of 0..count-1 that the key chooses. A Feistel network permutes
// the numbers of some even width; applying it until the result is below count restricts it to a permutation of those.
func permute(i, count, key uint64) uint64 {
	const rounds = 8
	half := max((bits.Len64(count-1)+1)/2, 2)
	mask := uint64(1)<<half - 1
	for {
		left, right := i>>half, i&mask
		for round := range uint64(rounds) {
			left, right = right, left^mix(key+round<<32+right)&mask
		}
		i = left<<half | right
		if i < count {
			return i
		}
	}
}

// mix is the output function of SplitMix64, in which each bit of z moves every bit of the result.
func mix(z uint64) uint64 {
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
