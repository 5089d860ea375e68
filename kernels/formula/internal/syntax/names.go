package syntax

import (
	"math"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/naming"
)

// elsewhere says how to write what other notations have a name for.
var elsewhere = map[string]string{
	"ln": "log, which is the natural logarithm", "log2": "log(a)/log(2)", "pow": "a^b", "power": "a^b", "sqr": "a^2",
	"square": "a^2", "arctan": "atan", "arcsin": "asin", "arccos": "acos", "arctan2": "atan2", "fabs": "abs",
	"ceil": "-floor(-a)", "round": "floor(a+0.5)", "product": "prod", "e": "exp(1), and exp(a) for e^a", "π": "pi",
	"Σ": "sum(i=1..n, ...)", "Π": "prod(i=1..n, ...)", "sgn": "sign", "gammaln": "lgamma", "erfc": "1-erf(a)",
	"sigmoid": "1/(1+exp(-a))", "expit": "1/(1+exp(-a))", "where": "if(condition, a, b)", "ifelse": "if(condition, a, b)",
	"not": "(a = 0)", "cols": "columns(X)", "norm": "sqrt(sum(i=1..n, x[i]^2))", "dot": "sum(i=1..n, a[i]*b[i])",
	"mean": "sum(i=1..rows, ...)/rows", "len": "rows for the data, and n for the variables",
}

// named reads what follows a name, and resolves it.
func (p *parser) named(name token) *Expr {
	open := p.next
	if open.text == "(" && isFunction(name.text) {
		p.advance()
		return p.call(name, open)
	}
	if meanings := p.meanings(name.text); len(meanings) > 1 {
		Fail(name.Start, "%s names both %s and %s; rename one of them", name.text, meanings[0], meanings[1])
	}
	if slot := slices.Index(p.indices, name.text); slot >= 0 && open.text != "[" {
		p.checkUndeclared(name)
		return &Expr{Kind: Index, Name: name.text, Slot: slot, Free: 1 << slot}
	}
	if e := p.declared(name); e != nil {
		return e
	}
	if open.text == "[" {
		return p.element(name)
	}
	switch name.text {
	case "n":
		p.formula.UsesSize = true
		return &Expr{Kind: Size}
	case "pi":
		return number(math.Pi)
	case "inf":
		return number(math.Inf(1))
	case "rows":
		return number(float64(p.rows(name)))
	}
	p.unknown(name)
	return nil
}

func (p *parser) hasVariables() bool { return p.role != Scalar }

// declared reads a variable, a parameter, a matrix or a let, or returns nil if the name is none of those.
func (p *parser) declared(name token) *Expr {
	e := &Expr{Name: name.text, Block: p.Blocks[name.text], Matrix: p.Matrices[name.text], Let: p.Lets[name.text]}
	value, isParameter := p.Parameters[name.text]
	switch {
	case isParameter:
		p.subscripts(name, 0)
		return number(value)
	case e.Block != nil:
		e.Kind = Variable
		e = e.With(p.subscripts(name, len(e.Block.Shape))...)
	case e.Matrix != nil:
		e.Kind = Entry
		e = e.With(p.subscripts(name, 2)...)
	case e.Let != nil:
		p.define(e.Let, name.Start)
		p.formula.UsesSize = p.formula.UsesSize || e.Let.usesSize
		e.Kind = Use
		e = e.With(p.subscripts(name, len(e.Let.Indices))...)
	default:
		return nil
	}
	if e.Varies && !p.hasVariables() {
		Fail(name.Start, "this formula cannot depend on %s", p.unknowns())
	}
	return e
}

// subscripts reads the subscripts of a name that takes count of them.
func (p *parser) subscripts(name token, count int) (list []*Expr) {
	open := p.next
	if p.accept("[") {
		list = append(list, p.whole("a subscript"))
		for p.accept(",") {
			list = append(list, p.whole("a subscript"))
		}
		p.close(open, "]")
	}
	switch {
	case len(list) == count && p.next.text != "[":
	case count == 0:
		Fail(open.Start, "%s is a single number and takes no subscript", name.text)
	case count == 1:
		Fail(name.Start, "%s takes one subscript, as in %[1]s[i]", name.text)
	case count == 2:
		Fail(name.Start, "%s takes two subscripts, as in %[1]s[i,j]", name.text)
	default:
		Fail(name.Start, "%s takes three subscripts, as in %[1]s[i,j,k]", name.text)
	}
	return list
}

// element reads an element of x or of a column.
func (p *parser) element(name token) *Expr {
	open := p.advance()
	e := &Expr{Kind: Element, Name: name.text}
	_, inData := p.Data[name.text]
	isX := name.text == "x" && p.plain()
	switch {
	case isX && inData:
		Fail(name.Start, "x names both the variables and a column of the data; rename the column")
	case isX && !p.hasVariables():
		Fail(name.Start, "this formula cannot depend on x")
	case isX:
		e.Kind = Variable
	case inData:
	case isFunction(name.text) && name.text != "rows":
		Fail(open.Start, "a function takes round brackets, as in %s(...)", name.text)
	case name.text == "x":
		Fail(name.Start, "there is no x, since the variables have names: %s", strings.Join(sorted(p.Blocks), ", "))
	case len(p.names()) == 0:
		Fail(name.Start, "unknown array %v: the variables are x[1] to x[n], and there is no data", name)
	case p.plain():
		Fail(name.Start, "unknown array %v%s", name, naming.Hint(name.text, append(p.names(), "x")))
	default:
		Fail(name.Start, "unknown array %v%s", name, naming.Hint(name.text, p.names()))
	}
	subscript := p.whole("a subscript")
	if p.next.text == "," {
		Fail(p.next.Start, "%s takes one subscript; only a matrix of data, or a variable or let declared so, takes two", name.text)
	}
	p.close(open, "]")
	return e.With(subscript)
}

// rows returns the length that all columns and matrices share.
func (p *parser) rows(at token) int {
	tables := slices.Concat(sorted(p.Data), sorted(p.Matrices))
	if len(tables) == 0 {
		Fail(at.Start, "rows is the length of the data's columns, but there is no data")
	}
	rows := p.shape(tables[0])[0]
	for _, table := range tables {
		if length := p.shape(table)[0]; length != rows {
			Fail(at.Start, "rows needs columns of one length, but %s has %d values and %s has %d; write rows(%s) for one of them",
				quote(tables[0]), rows, quote(table), length, tables[0])
		}
	}
	return rows
}

func (p *parser) checkNewIndex(name token) {
	switch {
	case slices.Contains(p.indices, name.text):
		Fail(name.Start, "the index %v is already in use here; choose another name", name)
	case name.text == "x" || slices.Contains(reserved, name.text):
		Fail(name.Start, "%v has a meaning of its own and cannot be an index", name)
	case len(p.indices) == MaxIndices:
		Fail(name.Start, "sums and products are nested more than %d deep", MaxIndices)
	}
	p.checkUndeclared(name)
}

// checkUndeclared refuses an index that would hide a variable, a parameter or a let.
func (p *parser) checkUndeclared(index token) {
	if meaning := p.declaration(index.text); meaning != "" {
		Fail(index.Start, "%s names both %s and an index; rename one of them", index.text, meaning)
	}
}

// unknown explains a name that means nothing as it stands.
func (p *parser) unknown(name token) {
	word, at := name.text, name.Start
	_, inData := p.Data[word]
	subscript := strings.TrimPrefix(strings.TrimPrefix(word, "x"), "_")
	switch {
	case inData || word == "x" && p.plain() && p.hasVariables():
		Fail(at, "%s is an array and needs a subscript in square brackets, as in %[1]s[1]", word)
	case word == "x" && p.plain():
		Fail(at, "this formula cannot depend on x")
	case isFunction(word):
		Fail(at, "%s is a function and needs round brackets, as in %[1]s(...)", word)
	case elsewhere[word] != "":
		Fail(at, "unknown name %v; write %s", name, elsewhere[word])
	case word == "for":
		Fail(at, `"for" can only begin a constraint or a residual; to add terms up, write sum(i=1..n, ...)`)
	case p.next.text == "(" && word == "f":
		Fail(at, `unknown function "f"; write only what follows "f(x) ="`)
	case p.next.text == "(":
		Fail(at, "unknown function %v%s", name, naming.Hint(word, sorted(functions)))
	case p.plain() && word[0] == 'x' && subscript != "" && len(subscript) < 10 &&
		(strings.Trim(subscript, "0123456789") == "" || subscript == "n" || slices.Contains(p.indices, subscript)):
		Fail(at, "unknown name %v; write x[%s]", name, subscript)
	case word == "i" || word == "j" || word == "k":
		Fail(at, "%s is not an index here: it has a value only inside a range such as sum(%[1]s=1..n, ...), "+
			`or in a residual or constraint that begins like "for %[1]s=1..rows:"`, word)
	case (word == "y" || word == "z") && p.hasVariables() && len(p.names()) == 0:
		Fail(at, "unknown name %v; the variables are x[1], x[2] and so on", name)
	}
	known := slices.Concat(p.indices, []string{"n", "pi"}, p.names())
	if len(p.Data)+len(p.Matrices) > 0 {
		known = append(known, "rows")
	}
	Fail(at, "unknown name %v%s", name, naming.Hint(word, known))
}
