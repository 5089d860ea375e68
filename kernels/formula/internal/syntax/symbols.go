package syntax

import (
	"maps"
	"slices"

	"github.com/optsweep/optsweep/kernels/linalg"
)

// Symbols says what the names of a problem mean.
type Symbols struct {
	Blocks     map[string]*Block // if there is none, the variables are x[1] to x[n]
	Parameters map[string]float64
	Data       map[string][]float64
	Matrices   map[string]*Matrix
	Lets       map[string]*Let

	defining []*Let // those whose formulas are being read, outermost first
}

// Block is a named variable: the elements of x from Offset on, counted from 0, row by row.
type Block struct {
	Shape  []int
	Offset int
}

// Matrix is data with two subscripts. Without RowStart it is dense, and Values holds it row by row.
type Matrix = linalg.Sparse

func sorted[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

// plain reports whether the variables are x[1] to x[n].
func (s *Symbols) plain() bool { return len(s.Blocks) == 0 }

// unknowns is what messages call the variables.
func (s *Symbols) unknowns() string {
	if s.plain() {
		return "x"
	}
	return "the variables"
}

// names lists all that the problem has named.
func (s *Symbols) names() []string {
	return slices.Concat(sorted(s.Blocks), sorted(s.Parameters), sorted(s.Lets), sorted(s.Data), sorted(s.Matrices))
}

// declaration says whether a name is a variable, a parameter or a let, or returns "".
func (s *Symbols) declaration(name string) string {
	_, isParameter := s.Parameters[name]
	switch {
	case s.Blocks[name] != nil:
		return "a variable"
	case isParameter:
		return "a parameter"
	case s.Lets[name] != nil:
		return "a let"
	}
	return ""
}

// meanings lists what a name stands for. A table may have headings that clash, as long as no formula uses them.
func (s *Symbols) meanings(name string) (list []string) {
	if meaning := s.declaration(name); meaning != "" {
		list = append(list, meaning)
	}
	if s.Matrices[name] != nil && name == "x" && s.plain() {
		list = append(list, "the variables")
	}
	if s.Matrices[name] != nil {
		list = append(list, "a matrix")
	}
	if _, inData := s.Data[name]; inData {
		list = append(list, "a column of the data")
	}
	return list
}

// shape returns the length of each subscript of a variable, a matrix or a column, or nil.
func (s *Symbols) shape(name string) []int {
	if block := s.Blocks[name]; block != nil {
		return block.Shape
	}
	if m := s.Matrices[name]; m != nil {
		return []int{m.Rows, m.Cols}
	}
	if column, inData := s.Data[name]; inData {
		return []int{len(column)}
	}
	return nil
}

// CheckName calls Fail unless text can name one more variable, parameter or let. The variables come first.
func (s *Symbols) CheckName(text string, isVariable bool) {
	t := scan(text, 0)
	if t.kind != nameToken || t.text != text {
		Fail(0, "%s cannot be a name, which is a letter followed by letters, digits and underscores", quote(text))
	}
	s.checkNew(t, isVariable)
}

func (s *Symbols) checkNew(name token, isVariable bool) {
	switch word := name.text; {
	case slices.Contains(reserved, word) || slices.Contains([]string{"inf", "and", "or"}, word):
		Fail(name.Start, "%v has a meaning of its own; choose another name", name)
	case word == "x" && s.plain() && !isVariable:
		Fail(name.Start, "x stands for the variables; choose another name")
	case s.declaration(word) != "":
		Fail(name.Start, "%s is already the name of %s", word, s.declaration(word))
	}
}

// FreeNames lists once each, in order, the names in text that are neither functions nor indices. Those in bound are
// indices throughout. It stops at anything that is not part of the notation.
func FreeNames(text string, bound ...string) (names []string) {
	type index struct {
		name  string
		depth int // of the brackets that end its scope
	}
	var indices []index
	seen, depth := map[string]bool{}, 0
	_ = Catch(func() { // Parse reports the mistake
		for t := scan(text, 0); t.kind != endToken && t.End <= MaxLength; t = scan(text, t.End) {
			isKeyword := t.text == "for" || t.text == "and" || t.text == "or"
			isIndex := slices.Contains(bound, t.text) || slices.ContainsFunc(indices, func(i index) bool { return i.name == t.text })
			switch {
			case t.text == "(" || t.text == "[":
				depth++
			case t.text == ")" || t.text == "]":
				indices = slices.DeleteFunc(indices, func(i index) bool { return i.depth == depth })
				depth--
			case t.kind != nameToken:
			case len(indices) < MaxIndices && beginsRange(text, t.Start):
				indices = append(indices, index{t.text, depth})
			case scan(text, t.End).text == "(" && isFunction(t.text):
			case scan(text, t.End).text != "[" && (isIndex || isKeyword):
			case !seen[t.text]:
				seen[t.text] = true
				names = append(names, t.text)
			}
		}
	})
	return names
}
