package problem

import (
	"iter"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/internal/scalar"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// residualsOf reads a formula as a sum of squares, such as "(a)^2 + 100*x[1]^2 + sum(i=1..n, (b)^2)", and returns its
// residuals, or nil if it is not written so. The formula must be sound.
func residualsOf(objective string) []string {
	return squaresIn(strings.ReplaceAll(objective, "**", "^"), nil)
}

// squaresIn finds the residuals of a sum that stands within the given ranges, such as "i=1..n".
func squaresIn(sum string, ranges []string) (residuals []string) {
	const mostRanges = 2 // of a family
	for _, term := range splitOutsideBrackets(sum, '+') {
		var found []string
		if inner, isSum := enclosed(term, "sum"); isSum && len(ranges) < mostRanges {
			if parts := splitOutsideBrackets(inner, ','); len(parts) == 2 {
				found = squaresIn(parts[1], append(slices.Clip(ranges), parts[0]))
			}
		} else if root, isSquare := squareRoot(term); isSquare && len(ranges) > 0 {
			found = []string{"for " + strings.Join(ranges, ", ") + ": " + root}
		} else if isSquare {
			found = []string{root}
		}
		if found == nil {
			return nil
		}
		residuals = append(residuals, found...)
	}
	return residuals
}

// squareRoot returns r for a term "r^2" or "c*r^2", where r is a name or in brackets, and c a positive number.
func squareRoot(term string) (root string, isSquare bool) {
	weight := ""
	if factors := splitOutsideBrackets(term, '*'); len(factors) == 2 {
		if c, err := strconv.ParseFloat(factors[0], 64); err != nil || !(c > 0) || !scalar.Finite(c) {
			return "", false
		}
		weight, term = "sqrt("+factors[0]+")*", factors[1]
	}
	power := splitOutsideBrackets(term, '^')
	if len(power) != 2 || power[1] != "2" || !isOperand(power[0]) {
		return "", false
	}
	return weight + power[0], true
}

// isOperand reports whether a text has no operator outside its brackets.
func isOperand(text string) bool {
	for _, c := range outsideBrackets(text) {
		if !unicode.IsLetter(c) && !unicode.IsDigit(c) && !strings.ContainsRune("_.", c) {
			return false
		}
	}
	return true
}

// enclosed returns the inside of a text that is one call of the function.
func enclosed(text, function string) (inside string, found bool) {
	rest, found := strings.CutPrefix(text, function)
	rest = strings.TrimSpace(rest)
	if !found || !strings.HasPrefix(rest, "(") || !strings.HasSuffix(rest, ")") {
		return "", false
	}
	for range outsideBrackets(rest) {
		return "", false
	}
	return rest[1 : len(rest)-1], true
}

func splitOutsideBrackets(text string, separator rune) (parts []string) {
	begin := 0
	for i, c := range outsideBrackets(text) {
		if c == separator {
			parts = append(parts, strings.TrimSpace(text[begin:i]))
			begin = i + 1
		}
	}
	return append(parts, strings.TrimSpace(text[begin:]))
}

// outsideBrackets yields the characters that are neither brackets nor within any, with their offsets.
func outsideBrackets(text string) iter.Seq2[int, rune] {
	return func(yield func(int, rune) bool) {
		depth := 0
		for i, c := range text {
			switch {
			case c == '(' || c == '[':
				depth++
			case c == ')' || c == ']':
				depth--
			case depth == 0 && !yield(i, c):
				return
			}
		}
	}
}

// foundResiduals are those of a formula that is written as a sum of squares. They are compiled on first use, since most
// methods never ask. If they are past the compiler's limits, there are none.
type foundResiduals struct {
	scope      *formula.Scope
	sources    []string
	compiled   *formula.LeastSquares
	checkpoint func()
}

func (r *foundResiduals) NumResiduals() int {
	if r.sources != nil {
		r.compiled, _ = r.scope.CompileResiduals(r.sources)
		r.sources = nil
		r.SetCheckpoint(r.checkpoint)
	}
	if r.compiled == nil {
		return 0
	}
	return r.compiled.NumResiduals()
}

func (r *foundResiduals) Residuals(values, x []float64) {
	if r.NumResiduals() > 0 {
		r.compiled.Residuals(values, x)
	}
}

func (r *foundResiduals) JacobianTerms() int {
	if r.NumResiduals() == 0 {
		return 0
	}
	return r.compiled.JacobianTerms()
}

func (r *foundResiduals) NewResidualJacobian() *linalg.Sparse {
	if r.NumResiduals() == 0 {
		return &linalg.Sparse{Cols: r.scope.Dim(), RowStart: []int{0}}
	}
	return r.compiled.NewResidualJacobian()
}

func (r *foundResiduals) ResidualJacobian(jac *linalg.Sparse, x []float64) {
	if r.NumResiduals() > 0 {
		r.compiled.ResidualJacobian(jac, x)
	}
}

func (r *foundResiduals) SetCheckpoint(checkpoint func()) {
	r.checkpoint = checkpoint
	if r.compiled != nil {
		r.compiled.SetCheckpoint(checkpoint)
	}
}
