package syntax

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/naming"
)

var functions = []string{
	"sin", "cos", "tan", "exp", "log", "sqrt", "abs", "atan", "tanh", "floor", "min", "max", "sum", "prod",
}

// elsewhere says how to write what other notations have a name for.
var elsewhere = map[string]string{
	"ln": "log, which is the natural logarithm", "log10": "log(a)/log(10)", "log2": "log(a)/log(2)",
	"pow": "a^b", "power": "a^b", "sqr": "a^2", "square": "a^2", "arctan": "atan", "fabs": "abs", "ceil": "-floor(-a)",
	"sinh": "(exp(a)-exp(-a))/2", "cosh": "(exp(a)+exp(-a))/2", "asin": "atan(a/sqrt(1-a^2))",
	"acos": "pi/2-atan(a/sqrt(1-a^2))", "product": "prod", "e": "exp(1), and exp(a) for e^a", "π": "pi",
	"Σ": "sum(i=1..n, ...)", "Π": "prod(i=1..n, ...)",
}

// named reads what follows a name, and resolves it.
func (p *parser) named(name token) *Expr {
	open := p.next
	if p.accept("[") {
		return p.element(name, open)
	}
	if slices.Contains(functions, name.text) && p.accept("(") {
		return p.call(name, open)
	}
	if slot := slices.Index(p.indices, name.text); slot >= 0 {
		return &Expr{Kind: Index, Name: name.text, Slot: slot, Free: 1 << slot}
	}
	switch name.text {
	case "n":
		p.formula.UsesSize = true
		return &Expr{Kind: Size}
	case "pi":
		return &Expr{Kind: Number, Value: math.Pi}
	case "rows":
		return &Expr{Kind: Number, Value: float64(p.rows(name))}
	}
	p.unknown(name)
	return nil
}

func (p *parser) hasVariables() bool { return p.role == Objective || p.role == Constraint }

func (p *parser) columns() []string { return slices.Sorted(maps.Keys(p.data)) }

func (p *parser) element(name, open token) *Expr {
	e := &Expr{Kind: Element, Name: name.text}
	_, inData := p.data[name.text]
	switch {
	case name.text == "x" && inData:
		Fail(name.Start, "x names both the variables and a column of the data; rename the column")
	case name.text == "x" && !p.hasVariables():
		Fail(name.Start, "this formula cannot depend on x")
	case name.text == "x":
		e.Kind = Variable
	case slices.Contains(functions, name.text) && !inData:
		Fail(open.Start, "a function takes round brackets, as in %s(...)", name.text)
	case !inData && len(p.data) == 0:
		Fail(name.Start, "unknown array %v: the variables are x[1] to x[n], and there is no data", name)
	case !inData:
		Fail(name.Start, "unknown array %v%s", name, naming.Hint(name.text, append(p.columns(), "x")))
	}
	subscript := p.whole("a subscript")
	if p.next.text == "," {
		Fail(p.next.Start, "an array takes one subscript; for a matrix with m columns write %s[(i-1)*m+j]", name.text)
	}
	p.close(open, "]")
	return e.With(subscript)
}

func (p *parser) call(name, open token) *Expr {
	if name.text == "sum" || name.text == "prod" {
		example := name.text + "(i=1..n, x[i])"
		index, from, to := p.indexRange(example)
		p.expect(",", "after the range, as in "+example)
		body := p.expression()
		p.close(open, ")")
		p.indices = p.indices[:len(p.indices)-1]
		e := &Expr{Kind: Sum, Name: index, Slot: len(p.indices)}
		if name.text == "prod" {
			e.Kind = Product
		}
		return e.With(from, to, body)
	}
	e := p.expression()
	if name.text == "min" || name.text == "max" {
		if p.next.text != "," {
			Fail(name.Start, "%s takes two or more arguments, as in %[1]s(x[1], 0)", name.text)
		}
		for p.accept(",") {
			e = Apply(name.text, name.Span, e, p.expression())
		}
	} else {
		if p.next.text == "," {
			Fail(p.next.Start, "%s takes one argument", name.text)
		}
		e = Apply(name.text, name.Span, e)
	}
	p.close(open, ")")
	return e
}

func (p *parser) rows(at token) int {
	columns := p.columns()
	if len(columns) == 0 {
		Fail(at.Start, "rows is the length of the data's columns, but there is no data")
	}
	rows := len(p.data[columns[0]])
	for _, column := range columns {
		if length := len(p.data[column]); length != rows {
			Fail(at.Start, "rows needs columns of one length, but %s has %d values and %s has %d",
				quote(columns[0]), rows, quote(column), length)
		}
	}
	return rows
}

func (p *parser) checkNewIndex(name token) {
	switch {
	case slices.Contains(p.indices, name.text):
		Fail(name.Start, "the index %v is already in use here; choose another name", name)
	case slices.Contains([]string{"x", "n", "pi", "rows", "for"}, name.text) || slices.Contains(functions, name.text):
		Fail(name.Start, "%v has a meaning of its own and cannot be an index", name)
	case len(p.indices) == MaxIndices:
		Fail(name.Start, "sums and products are nested more than %d deep", MaxIndices)
	}
}

// unknown explains a name that means nothing as it stands.
func (p *parser) unknown(name token) {
	word, at := name.text, name.Start
	_, inData := p.data[word]
	subscript := strings.TrimPrefix(strings.TrimPrefix(word, "x"), "_")
	switch {
	case inData || word == "x" && p.hasVariables():
		Fail(at, "%s is an array and needs a subscript in square brackets, as in %[1]s[1]", word)
	case word == "x":
		Fail(at, "this formula cannot depend on x")
	case slices.Contains(functions, word):
		Fail(at, "%s is a function and needs round brackets, as in %[1]s(...)", word)
	case elsewhere[word] != "":
		Fail(at, "unknown name %v; write %s", name, elsewhere[word])
	case word == "for":
		Fail(at, `"for" can only begin a constraint; to add terms up, write sum(i=1..n, ...)`)
	case p.next.text == "(":
		Fail(at, "unknown function %v%s", name, naming.Hint(word, functions))
	case word[0] == 'x' && subscript != "" && len(subscript) < 10 &&
		(strings.Trim(subscript, "0123456789") == "" || subscript == "n" || slices.Contains(p.indices, subscript)):
		Fail(at, "unknown name %v; write x[%s]", name, subscript)
	case word == "i" || word == "j" || word == "k":
		Fail(at, "%s is not an index here: it has a value only inside a range such as sum(%[1]s=1..n, ...)", word)
	case (word == "y" || word == "z") && p.hasVariables() && len(p.data) == 0:
		Fail(at, "unknown name %v; the variables are x[1], x[2] and so on", name)
	}
	known := slices.Concat(p.indices, []string{"n", "pi"}, p.columns())
	if len(p.data) > 0 {
		known = append(known, "rows")
	}
	Fail(at, "unknown name %v%s", name, naming.Hint(word, known))
}
