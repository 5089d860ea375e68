package syntax

// Role is what a formula is for, which decides what it may contain.
type Role uint8

// The roles of a formula.
const (
	Objective  Role = iota // in x and n
	Constraint             // in x and n, perhaps an equation or an inequality, perhaps a family
	Residual               // like a Constraint, but never an inequality
	Scalar                 // in n
	binding                // the formula of a let
)

// parser descends recursively through the grammar
//
//	constraint  = ["for" ranges ":"] expression [relation expression [relation expression]]
//	condition   = conjunction {"or" conjunction}
//	conjunction = comparison {"and" comparison}
//	comparison  = expression {relation expression}
//	expression  = term {("+" | "-") term}
//	term        = signed {("*" | "/") signed}
//	signed      = ("+" | "-") signed | operand ["^" signed]
//	operand     = number | name | name "[" subscripts "]" | name "(" arguments ")" | "(" condition ")"
//	ranges      = name "=" expression ".." expression ["," ranges]
type parser struct {
	*Symbols
	text    string
	role    Role
	next    token
	last    token
	nesting int
	indices []string // in scope, by slot
	formula Formula
}

func newParser(text string, role Role, symbols *Symbols) *parser {
	if len(text) > MaxLength {
		Fail(MaxLength, "the formula has %d bytes: the limit is %d; write repeated terms with sum", len(text), MaxLength)
	}
	p := &parser{Symbols: symbols, text: text, role: role, next: scan(text, 0)}
	if p.next.kind == endToken {
		Fail(0, "the formula is empty")
	}
	return p
}

// Parse reads text, whose names are those of symbols. It calls Fail at the first mistake.
func Parse(text string, role Role, symbols *Symbols) *Formula {
	p := newParser(text, role, symbols)
	if role == Constraint || role == Residual {
		p.row()
	} else {
		p.formula.Body = p.expression()
	}
	p.finish()
	return &p.formula
}

// ParseArray reads the elements of an array of that shape, as a family over i, and j if there are two subscripts.
func ParseArray(text string, shape []int, symbols *Symbols) *Formula {
	p := newParser(text, Scalar, symbols)
	for k, length := range shape {
		r := Range{Index: "ij"[k : k+1], From: number(1), To: number(float64(length))}
		p.formula.Family = append(p.formula.Family, r)
		p.indices = append(p.indices, r.Index)
	}
	p.formula.Body = p.condition()
	p.finish()
	return &p.formula
}

func number(value float64) *Expr { return &Expr{Kind: Number, Value: value} }

func (p *parser) finish() {
	switch t := p.next; {
	case t.kind == endToken:
	case t.text == ")" || t.text == "]":
		Fail(t.Start, "this %v closes nothing", t)
	case t.text == "=":
		Fail(t.Start, `only a constraint has an "="; write the expression alone`)
	case t.isRelation():
		Fail(t.Start, "only a constraint is an inequality; a comparison that is to count as 0 or 1 needs round brackets")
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
	} else if t.kind == nameToken && t.text != "and" && t.text != "or" || t.kind == numberToken || t.text == "(" {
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
		e := p.condition()
		p.close(t, ")")
		return e
	}
	Fail(p.next.Start, `expected a number, a name or "(", found %v`, p.next)
	return nil
}

// ranges reads one or more ranges and brings their indices into scope.
func (p *parser) ranges(example string) []Range {
	ranges := []Range{p.indexRange(example)}
	for p.next.text == "," && beginsRange(p.text, p.next.End) {
		p.advance()
		ranges = append(ranges, p.indexRange(example))
	}
	return ranges
}

// beginsRange reports whether the text from offset on reads "name = bound ..", which tells it from a comparison.
func beginsRange(text string, offset int) bool {
	name := scan(text, offset)
	if name.kind != nameToken {
		return false
	}
	t := scan(text, name.End)
	if t.text != "=" {
		return false
	}
	for depth := 0; t.kind != endToken && depth >= 0; t = scan(text, t.End) {
		switch {
		case t.text == "(" || t.text == "[":
			depth++
		case t.text == ")" || t.text == "]":
			depth--
		case t.text == ".." || t.text == "," && depth == 0:
			return t.text == ".." && depth == 0
		}
	}
	return false
}

func (p *parser) indexRange(example string) Range {
	name := p.advance()
	if name.kind != nameToken || !p.accept("=") {
		Fail(name.Start, "expected an index and its range, as in %s", example)
	}
	p.checkNewIndex(name)
	from := p.whole("a bound")
	p.expect("..", "between the bounds, as in "+example)
	to := p.whole("a bound")
	p.indices = append(p.indices, name.text)
	return Range{Index: name.text, From: from, To: to}
}

// whole reads a subscript or a bound, which must be known before x is.
func (p *parser) whole(what string) *Expr {
	e := p.expression()
	if e.Varies {
		Fail(e.Start, "%s cannot depend on %s", what, p.unknowns())
	}
	if e.Loops {
		Fail(e.Start, "%s cannot contain a sum or a product", what)
	}
	return e
}
