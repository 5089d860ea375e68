package scalar

import "math"

// A Register names some numbers in code that is being generated.
type Register int32

// A Generator makes code for operations on each lane of its Registers.
//
// The functions of this file give it Exp, Log and SinCos without branches, operation for operation as the plain ones.
// They leave rare arguments to those.
type Generator interface {
	Number(value float64) Register
	Add(a, b Register) Register
	Sub(a, b Register) Register
	Mul(a, b Register) Register
	Div(a, b Register) Register

	// These work on the bits, as unsigned integers.
	And(a, b Register) Register
	Xor(a, b Register) Register
	AddBits(a, b Register) Register
	ShiftLeft(a Register, count int) Register
	ShiftRight(a Register, count int) Register

	// AtMost is all ones where a ≤ b, and else zero.
	AtMost(a, b Register) Register
	// Require has the code's results thrown away unless a ≤ b in all lanes.
	Require(a, b Register)
}

type generator struct{ Generator }

func (g generator) bits(word uint64) Register { return g.Number(math.Float64frombits(word)) }

func (g generator) times(a Register, factor float64) Register { return g.Mul(a, g.Number(factor)) }

func (g generator) plus(a Register, term float64) Register { return g.Add(a, g.Number(term)) }

func (g generator) flip(x, sign Register) Register { return g.Xor(x, g.And(sign, g.bits(signBit))) }

func (g generator) fastTwoSum(a, b Register) (sum, err Register) {
	sum = g.Add(a, b)
	return sum, g.Add(g.Sub(a, sum), b)
}

// estrin returns a polynomial in x. Each round joins neighbouring terms into those of a polynomial in x².
func (g generator) estrin(x Register, coefficients ...float64) Register {
	terms := make([]Register, len(coefficients))
	for k, c := range coefficients {
		terms[k] = g.Number(c)
	}
	for ; len(terms) > 1; x, terms = g.Mul(x, x), terms[:(len(terms)+1)/2] {
		for k := 0; k < len(terms); k += 2 {
			if terms[k/2] = terms[k]; k+1 < len(terms) {
				terms[k/2] = g.Add(g.Mul(terms[k+1], x), terms[k])
			}
		}
	}
	return terms[0]
}

// GenerateExp follows Exp. An argument that is NaN, or far into overflow, is rare.
func GenerateExp(code Generator, x Register) Register {
	g := generator{code}
	g.Require(x, g.Number(expMax))
	rounded := g.plus(g.times(x, log2e), rounder)
	k := g.plus(rounded, -rounder)
	hi, lo := g.Add(g.times(k, -ln2Hi), x), g.times(k, -ln2Lo)
	r := g.Add(hi, lo)
	sum, err := g.fastTwoSum(g.Number(1), hi)
	y := g.Add(sum, g.Add(g.Mul(g.estrin(r, expRest...), g.Mul(r, r)), g.Add(err, lo)))
	for _, bias := range []uint64{2 * 1023, 2*1023 + 1} { // half of k rounded down, and then up
		y = g.Mul(y, g.ShiftLeft(g.ShiftRight(g.AddBits(rounded, g.bits(bias)), 1), 52))
	}
	return g.And(y, g.AtMost(g.Number(expMin), x))
}

// GenerateLog follows Log. An argument that is not a positive normal number is rare.
func GenerateLog(code Generator, x Register) Register {
	g, root := generator{code}, math.Float64bits(sqrtHalf)
	g.Require(g.Number(0x1p-1022), x)
	g.Require(x, g.Number(math.MaxFloat64))
	// The biased exponent becomes a number as the mantissa of 2^52.
	shifted := g.AddBits(x, g.bits(1023<<52-root))
	k := g.plus(g.Xor(g.ShiftRight(shifted, 52), g.Number(0x1p52)), -(0x1p52 + 1023))
	f := g.plus(g.AddBits(g.And(shifted, g.bits(1<<52-1)), g.bits(root)), -1)
	s := g.Div(f, g.plus(f, 2))
	z, halfSquare := g.Mul(s, s), g.Mul(g.times(f, 0.5), f)
	p := g.estrin(z, log0, log1, log2, log3, log4, log5, log6)
	small := g.Add(g.Mul(s, g.Add(g.Mul(p, z), halfSquare)), g.times(k, ln2Lo))
	return g.Add(g.times(k, ln2Hi), g.Sub(f, g.Sub(halfSquare, small)))
}

// GenerateSinCos follows SinCos. An argument that is huge or NaN is rare.
func GenerateSinCos(code Generator, x Register) (sin, cos Register) {
	g := generator{code}
	size := g.And(x, g.bits(signBit-1))
	g.Require(size, g.Number(math.Nextafter(trigMax, 0)))
	quadrant := g.plus(g.times(size, twoOverPi), rounder)
	k := g.plus(quadrant, -rounder)
	r, err1 := g.fastTwoSum(g.Add(g.times(k, -halfPi0), size), g.times(k, -halfPi1))
	r, err2 := g.fastTwoSum(r, g.times(k, -halfPi2))
	tail := g.Add(g.times(k, -halfPi3), g.Add(err1, err2))

	z, one := g.Mul(r, r), g.Number(1)
	halfSquare := g.times(z, 0.5)
	hi := g.Sub(one, halfSquare)
	sinRest := g.Mul(g.estrin(z, sin0, sin1, sin2, sin3, sin4, sin5, sin6), g.Mul(z, r))
	cosRest := g.Mul(g.estrin(z, cos0, cos1, cos2, cos3, cos4, cos5), g.Mul(z, z))
	sin = g.Add(r, g.Add(sinRest, g.Mul(tail, hi)))
	cos = g.Add(hi, g.Add(g.Sub(g.Sub(one, hi), halfSquare), g.Sub(cosRest, g.Mul(r, tail))))

	// In an odd quadrant they change places.
	even := g.AddBits(g.And(quadrant, g.bits(1)), g.bits(math.MaxUint64))
	difference := g.And(g.Xor(sin, cos), even)
	sin, cos = g.Xor(cos, difference), g.Xor(sin, difference)
	return g.flip(sin, g.Xor(g.ShiftLeft(quadrant, 62), x)), g.flip(cos, g.ShiftLeft(g.AddBits(quadrant, g.bits(1)), 62))
}
