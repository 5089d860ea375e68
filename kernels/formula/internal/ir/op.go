package ir

import (
	"math"

	"github.com/optsweep/optsweep/kernels/internal/scalar"
)

// Op is what a Node computes from its operands A and B.
type Op uint8

// The operations.
const (
	Const  Op = iota // Value
	Index            // At, as a real number
	Load             // Array[At]
	Gather           // Array[A-1]
	Add
	Sub
	Mul
	Div
	Pow
	Min
	Max
	Gate   // A*B, but 0 where A is 0 even if B is not finite: a branch of an if, or a derivative through one
	AtMost // 1 where A ≤ B, else 0
	Less
	Equal
	Neg
	Abs
	Sign
	Floor
	Sqrt
	Exp
	Log
	Sin
	Cos
	Tan
	Atan
	Tanh
	Mod
	Atan2
	Expm1
	Log1p
	Log10
	Asin
	Acos
	Sinh
	Cosh
	Erf
	Softplus
	Logistic      // the derivative of Softplus
	LogisticSlope // its second
	Lgamma
	Digamma      // the derivative of Lgamma
	Trigamma     // its second
	Power        // A to the whole power Value ≥ 2, by repeated squaring
	Others       // the product of A over the other points of the same run
	OthersChange // the change of Others(A) when A changes by B
)

var functions = [Power]func(float64) float64{
	Abs: math.Abs, Floor: math.Floor, Sqrt: math.Sqrt, Exp: scalar.Exp, Log: scalar.Log,
	Sin: scalar.Sin, Cos: scalar.Cos, Tan: scalar.Tan, Asin: scalar.Asin, Acos: scalar.Acos, Atan: scalar.Atan,
	Sinh: scalar.Sinh, Cosh: scalar.Cosh, Tanh: scalar.Tanh,
	Expm1: scalar.Expm1, Log1p: scalar.Log1p, Log10: scalar.Log10, Erf: scalar.Erf,
	Softplus: scalar.Softplus, Logistic: scalar.Logistic, LogisticSlope: scalar.LogisticSlope,
	Lgamma: scalar.Lgamma, Digamma: scalar.Digamma, Trigamma: scalar.Trigamma,
}

// Apply returns the result of an elementwise operation, Add to Trigamma. A unary one ignores b.
func (op Op) Apply(a, b float64) float64 {
	switch op {
	case Add:
		return a + b
	case Sub:
		return a - b
	case Mul:
		return float64(a * b)
	case Div:
		return a / b
	case Pow:
		return scalar.Pow(a, b)
	case Min:
		return min(a, b)
	case Max:
		return max(a, b)
	case Gate:
		if a == 0 {
			return 0
		}
		return float64(a * b)
	case AtMost:
		return indicator(a <= b)
	case Less:
		return indicator(a < b)
	case Equal:
		return indicator(a == b)
	case Neg:
		return -a
	case Sign:
		if a == 0 || math.IsNaN(a) {
			return a
		}
		return math.Copysign(1, a)
	case Mod:
		return scalar.Mod(a, b)
	case Atan2:
		return scalar.Atan2(a, b)
	}
	return functions[op](a)
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// Expand returns an operation that is made of simpler ones as those, with the bits of Apply, and any other node as it
// is. The parts run on the SIMD kernels, and a function shares them with its derivatives.
func (g *Graph) Expand(e *Node) *Node {
	switch e.Op {
	case Power:
		if int(e.Value)%2 == 1 {
			return g.Binary(Mul, g.constantPower(e.A, e.Value-1), e.A)
		}
		half := g.constantPower(e.A, float64(int(e.Value)/2))
		return g.Binary(Mul, half, half)
	case Log1p:
		one := g.Const(1)
		sum, bounded := g.Binary(Add, one, e.A), g.Binary(Min, e.A, g.Const(math.MaxFloat64))
		lost := g.Binary(Sub, bounded, g.Binary(Sub, g.Binary(Add, one, bounded), one))
		return g.Binary(Add, g.Unary(Log, sum), g.Binary(Gate, lost, g.Binary(Div, one, sum)))
	case Softplus, Logistic, LogisticSlope:
		return g.expandLogistic(e.Op, e.A)
	}
	return e
}

func (g *Graph) expandLogistic(op Op, a *Node) *Node {
	zero, one := g.Const(0), g.Const(1)
	small := g.Unary(Exp, g.Unary(Neg, g.Unary(Abs, a)))
	sum := g.Binary(Add, one, small)
	share := g.Binary(Div, one, sum)
	switch op {
	case Softplus:
		lost := g.Binary(Sub, small, g.Binary(Sub, sum, one))
		return g.Binary(Add, g.Binary(Max, a, zero), g.Binary(Add, g.Unary(Log, sum), g.Binary(Mul, lost, share)))
	case Logistic:
		return g.Binary(Mul, g.Binary(Max, small, g.Binary(AtMost, zero, a)), share)
	}
	return g.Binary(Mul, g.Binary(Mul, small, share), share)
}
