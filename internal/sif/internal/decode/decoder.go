package decode

import (
	"math"

	"github.com/optsweep/optsweep/kernels/formula"
)

// decoder is the state of the data part. Until finish, NaN marks a value that no card has set.
type decoder struct {
	Problem
	values map[string]float64 // from the user
	line   int                // of the card that is running
	steps  int
	buffer []byte

	integers  map[string]*integer
	realNames Names
	reals     []float64
	argument  [1]float64
	functions map[string]*formula.Function

	vector   *string // the first that the present section names; the others are ignored
	defaults defaults

	elementNames             Names
	elementTypes, groupTypes types
	usedArguments            int // of the elements, counted at each use
	quadratic                []Term
	groupLines               []int32
	groupsTyped              bool // GROUP USES has begun
}

// defaults holds the values of whatever no card sets.
type defaults struct {
	start, lower, upper, constant, width float64
	elementType, groupType               *Type
}

func newDecoder(values map[string]float64) *decoder {
	return &decoder{
		values: values, integers: map[string]*integer{}, functions: map[string]*formula.Function{},
		defaults:     defaults{upper: math.Inf(1), width: math.Inf(1)},
		elementTypes: types{what: "element type"}, groupTypes: types{what: "group type"},
	}
}

// pairs calls visit with each name and value on the card. A blank value stands for blank. The origin is the pair's own.
func (d *decoder) pairs(c *card, blank float64, visit func(n *name, value float64, origin int32)) {
	origin := int32(2 * c.line)
	valueOf := func(value float64, isBlank bool) float64 {
		if isBlank {
			return blank
		}
		return value
	}
	if c.f3.text == "" {
		return
	}
	if c.byName {
		visit(&c.f3, d.real(&c.f5), origin)
		return
	}
	visit(&c.f3, valueOf(c.f4, c.blank4), origin)
	if c.f5.text != "" {
		visit(&c.f5, valueOf(c.f6, c.blank6), origin+1)
	}
}

// variable returns the number of a variable, which it declares if need be.
func (d *decoder) variable(n *name) int32 {
	k, isNew := d.declare(&d.Variables, n, "variable")
	if isNew {
		unset := math.NaN()
		d.Start, d.Lower, d.Upper = append(d.Start, unset), append(d.Lower, unset), append(d.Upper, unset)
	}
	return k
}

func (d *decoder) knownVariable(n *name) int32 { return d.mustFind(&d.Variables, n, "variable") }
func (d *decoder) knownGroup(n *name) int32    { return d.mustFind(&d.GroupNames, n, "group") }

// checkTerms counts an element's arguments where it is defined or at each use, whichever comes to more.
func (d *decoder) checkTerms() {
	if len(d.Terms)+len(d.quadratic)+max(len(d.Arguments)+len(d.Parameters), d.usedArguments) > maxTerms {
		fail(d.line, "there are more than %d terms and arguments, which is the limit", maxTerms)
	}
}

func (d *decoder) addTerm(t Term) {
	d.Terms = append(Doubled(d.Terms), t)
	if !t.Linear {
		function := d.Elements[t.Index].Type
		d.usedArguments += len(function.Variables) + len(function.Parameters)
	}
	d.checkTerms()
}

// Doubled returns a full list with twice the room. A long list that grows by append alone is copied five times over.
func Doubled[T any](list []T) []T {
	if len(list) < cap(list) {
		return list
	}
	return append(make([]T, 0, 2*len(list)+16), list...)
}
