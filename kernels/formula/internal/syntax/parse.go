package syntax

// Role is what a formula is for, which decides what it may contain.
type Role uint8

// The roles of a formula.
const (
	Objective  Role = iota // in x and n
	Constraint             // in x and n, perhaps an equation, perhaps a family
	Scalar                 // in n
	Vector                 // in i and n: read as a family over i = 1..n
)

// parser descends recursively through the grammar
//
//	constraint = ["for" range ":"] expression ["=" expression]
//	expression = term {("+" | "-") term}
//	term       = signed {("*" | "/") signed}
//	signed     = ("+" | "-") signed | operand ["^" signed]
//	range      = name "=" expression ".." expression
type parser struct {
	text    string
	role    Role
	data    map[string][]float64
	next    token
	last    token
	nesting int
	indices []string // in scope, by slot
	formula Formula
}

// Parse reads text, whose arrays are x and those of data. It calls Fail at the first mistake.
func Parse(text string, role Role, data map[string][]float64) *Formula {
	if len(text) > MaxLength {
		Fail(MaxLength, "the formula has %d bytes: the limit is %d; write repeated terms with sum", len(text), MaxLength)
	}
	p := &parser{text: text, role: role, data: data, next: scan(text, 0)}
	if p.next.kind == endToken {
		Fail(0, "the formula is empty")
	}
	f := &p.formula
	switch {
	case role == Vector:
		f.Index, f.From, f.To = "i", &Expr{Kind: Number, Value: 1}, &Expr{Kind: Size}
		p.indices = []string{"i"}
	case role == Constraint && p.next.text == "for":
		p.advance()
		f.Index, f.From, f.To = p.indexRange("for i=1..n-1: x[i] = x[i+1]")
		p.expect(":", `after the range, as in "for i=1..n-1: x[i] = x[i+1]"`)
	}
	f.Body = p.expression()
	if role == Constraint && p.accept("=") {
		f.Body = p.binary("-", f.Body, p.expression())
	}
	p.finish()
	return f
}

func (p *parser) finish() {
	switch t := p.next; {
	case t.kind == endToken:
	case t.text == ")" || t.text == "]":
		Fail(t.Start, "this %v closes nothing", t)
	case t.text == "=" && p.role == Constraint:
		Fail(t.Start, `a constraint has one "="; write each equation as a constraint of its own`)
	case t.text == "=":
		Fail(t.Start, `only a constraint has an "="; write the expression alone`)
	case t.text == "," && p.last.kind == numberToken:
		Fail(t.Start, `unexpected ","; a number is written with a point and no separators, as in 1000.5`)
	default:
		Fail(t.Start, "expected an operator or the end of the formula, found %v", t)
	}
}

func (p *parser) advance() token {
	p.last, p.next = p.next, scan(p.text, p.next.End)
	return p.last
}

func (p *parser) accept(symbol string) bool {
	found := p.next.text == symbol
	if found {
		p.advance()
	}
	return found
}

func (p *parser) expect(symbol, where string) {
	if !p.accept(symbol) {
		Fail(p.next.Start, "expected %q %s, found %v", symbol, where, p.next)
	}
}

// close reads the partner of the bracket open.
func (p *parser) close(open token, symbol string) {
	if p.next.kind == endToken {
		Fail(open.Start, "this %v is never closed", open)
	}
	p.expect(symbol, "or an operator")
}

func (p *parser) binary(operator string, left, right *Expr) *Expr {
	return Apply(operator, Span{left.Start, right.End}, left, right)
}

func (p *parser) expression() *Expr {
	e := p.term()
	for p.accept("+") || p.accept("-") {
		operator := p.last.text
		e = p.binary(operator, e, p.term())
	}
	return e
}

func (p *parser) term() *Expr {
	e := p.signed()
	for p.accept("*") || p.accept("/") {
		operator := p.last.text
		e = p.binary(operator, e, p.signed())
	}
	return e
}

func (p *parser) signed() *Expr {
	if p.nesting++; p.nesting > MaxNesting {
		Fail(p.next.Start, "the formula is nested more than %d deep", MaxNesting)
	}
	defer func() { p.nesting-- }()
	start := p.next.Start
	if p.accept("+") {
		return p.signed()
	}
	if p.accept("-") {
		e := p.signed()
		return Apply("neg", Span{start, e.End}, e)
	}
	e := p.operand()
	e.Span = Span{start, p.last.End}
	if t := p.next; t.kind == nameToken && t.text == "for" {
		Fail(t.Start, `a range comes first, as in sum(i=1..n, x[i]) or the constraint "for i=1..n: x[i] = 0"`)
	} else if t.kind == nameToken || t.kind == numberToken || t.text == "(" {
		Fail(t.Start, "an operator is missing before %v; a product is written with *, as in 2*x[1]", t)
	}
	if p.accept("^") {
		return p.binary("^", e, p.signed())
	}
	return e
}

func (p *parser) operand() *Expr {
	switch t := p.next; {
	case t.kind == numberToken:
		return &Expr{Kind: Number, Value: p.advance().value}
	case t.kind == nameToken:
		return p.named(p.advance())
	case p.accept("("):
		e := p.expression()
		p.close(t, ")")
		return e
	}
	Fail(p.next.Start, `expected a number, a name or "(", found %v`, p.next)
	return nil
}

// indexRange reads a range and brings its index into scope.
func (p *parser) indexRange(example string) (index string, from, to *Expr) {
	name := p.advance()
	if name.kind != nameToken || !p.accept("=") {
		Fail(name.Start, "expected an index and its range, as in %s", example)
	}
	p.checkNewIndex(name)
	from = p.whole("a bound")
	p.expect("..", "between the bounds, as in "+example)
	to = p.whole("a bound")
	p.indices = append(p.indices, name.text)
	return name.text, from, to
}

// whole reads a subscript or a bound, which must be known before x is.
func (p *parser) whole(what string) *Expr {
	e := p.expression()
	if e.Varies {
		Fail(e.Start, "%s cannot depend on x", what)
	}
	if e.Loops {
		Fail(e.Start, "%s cannot contain a sum or a product", what)
	}
	return e
}
