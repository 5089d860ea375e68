package minimize

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/internal/factor"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/internal/secant"
	"github.com/optsweep/optsweep/kernels/option"
	"github.com/optsweep/optsweep/kernels/vec"
)

// initialOptions describes the choice of a quasi-Newton method's first matrix.
var initialOptions = []option.Spec{
	{
		Name: "initial", Type: option.Above(0).Or("diagonal", "hessian"),
		Doc: "the first matrix B₀. A number gives that multiple of I. `hessian` gives the Hessian at the start, shifted if " +
			"it is not positive definite, and `diagonal` the absolute values of its diagonal",
	},
	{Name: "initial_diagonal", Type: positiveList(), Doc: "the diagonal of a diagonal B₀; a list shorter than n is repeated"},
}

func positiveList() option.Type {
	const want = "a list of numbers above 0"
	entry := option.Above(0)
	schema := map[string]any{"type": "array", "items": entry.Schema, "minItems": 1}
	return option.Type{Want: want, List: true, Schema: schema, Resolve: func(name string, value any) (any, error) {
		list, _ := value.([]any)
		numbers, _ := value.([]float64)
		list = slices.Clone(list)
		for _, number := range numbers {
			list = append(list, number)
		}
		for i, item := range list {
			resolved, err := entry.Resolve(name, item)
			if err != nil {
				return nil, option.Refuse(name, value, want)
			}
			list[i] = resolved
		}
		if len(list) == 0 {
			return nil, option.Refuse(name, value, want)
		}
		return list, nil
	}}
}

func checkInitial(options Options) error {
	if options["initial"] != nil && options["initial_diagonal"] != nil {
		return option.Refuse("initial", options["initial"], "only one of initial and initial_diagonal")
	}
	return nil
}

// newInitial returns the B₀ that the options choose, or nil for the identity.
func newInitial(r *run, options Options) (secant.Initial, error) {
	entries, _ := options["initial_diagonal"].([]any)
	switch multiple, word := options.Number("initial"), options.Word("initial"); {
	case multiple > 0:
		entries = []any{multiple}
	case word != "":
		return initialFromHessian(r, word == "diagonal")
	case entries == nil:
		return nil, nil
	case r.n%len(entries) != 0:
		return nil, endWith(Skipped, "initial_diagonal has %d entries, which do not divide the %d variables", len(entries), r.n)
	}
	diagonal := make(diagonalMatrix, r.n)
	for i := range diagonal {
		diagonal[i], _ = entries[i%len(entries)].(float64)
	}
	return diagonal, nil
}

// initialFromHessian falls back on the identity if the Hessian is not finite.
func initialFromHessian(r *run, onlyDiagonal bool) (secant.Initial, error) {
	h, err := reserveHessian(r)
	if err != nil || !h.moveTo(r.at.x, r.at.g) {
		return nil, err
	}
	if onlyDiagonal {
		return diagonalMatrix(factor.PositiveDiagonal(h.matrix)), nil
	}
	plan := factor.PlanDefinite(h.matrix, r.eval.checkDeadline)
	if err := r.reserve("the Hessian with its factor", h.bytes()+plan.Bytes()); err != nil {
		return nil, err
	}
	// The last shift is doubled, so that B₀ is not all but singular.
	const firstShare = 1e-3
	b := &shiftedHessian{hessian: h, Definite: plan.New()}
	if b.FactorDefinite(h.matrix, 0) {
		return b, nil
	}
	for shift := max(firstShare*vec.NormInf(h.matrix.Values), blindShift(r.at)); scalar.Finite(2 * shift); shift *= 2 {
		if b.FactorDefinite(h.matrix, shift) && b.FactorDefinite(h.matrix, 2*shift) {
			b.shift = 2 * shift
			return b, nil
		}
	}
	return nil, nil
}

type diagonalMatrix []float64

func (d diagonalMatrix) Product(dst, x []float64) { vec.Mul(dst, d, x) }
func (d diagonalMatrix) Solve(x []float64)        { vec.Div(x, x, d) }

// shiftedHessian is G + shift·I with its factor.
type shiftedHessian struct {
	factor.Definite
	hessian *hessian
	shift   float64
}

func (b *shiftedHessian) Product(dst, x []float64) {
	b.hessian.product(dst, x)
	vec.Axpy(dst, b.shift, x)
}
