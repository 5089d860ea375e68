package syntax

import "slices"

var relations = []string{"=", "!=", "<", "<=", ">", ">="}

func (t token) isRelation() bool { return slices.Contains(relations, t.text) }

// truth returns 1 where e is not 0, and 0 elsewhere.
func truth(e *Expr) *Expr {
	if e.Kind == Call && slices.Contains(relations, e.Name) {
		return e
	}
	return Apply("!=", e.Span, e, number(0))
}

func choose(condition, then, otherwise *Expr) *Expr {
	return (&Expr{Span: condition.Span, Kind: If}).With(condition, then, otherwise)
}

func (p *parser) condition() *Expr {
	e := p.conjunction()
	for p.accept("or") {
		e = choose(truth(e), number(1), truth(p.conjunction()))
	}
	return e
}

func (p *parser) conjunction() *Expr {
	e := p.comparison()
	for p.accept("and") {
		e = choose(truth(e), truth(p.comparison()), number(0))
	}
	return e
}

// comparison reads a < b <= c as a < b and b <= c.
func (p *parser) comparison() *Expr {
	left := p.expression()
	if !p.next.isRelation() {
		return left
	}
	relation := p.advance().text
	right := p.expression()
	e := p.binary(relation, left, right)
	if p.next.isRelation() {
		relation = p.advance().text
		e = choose(e, p.binary(relation, right, p.expression()), number(0))
	}
	if p.next.isRelation() {
		Fail(p.next.Start, `a comparison has at most three sides; join comparisons with "and"`)
	}
	return e
}

// row reads a constraint or a residual.
func (p *parser) row() {
	const example = "for i=1..n-1: x[i] = x[i+1]"
	f := &p.formula
	if p.accept("for") {
		f.Family = p.ranges(example)
		p.expect(":", `after the range, as in "`+example+`"`)
	}
	f.Body = p.expression()
	switch {
	case p.accept("="):
		f.Body = p.binary("-", f.Body, p.expression())
	case p.next.isRelation():
		p.inequality()
	}
	if t := p.next; t.isRelation() || t.text == "and" {
		Fail(t.Start, `a constraint has one "=", "<=" or ">=", or is a range such as 0 <= x[1] <= 1; write the rest as a constraint of its own`)
	}
}

// inequality reads what follows the first side of one. A side that does not depend on x becomes a limit.
func (p *parser) inequality() {
	f, relation := &p.formula, p.advance()
	switch {
	case p.role == Residual:
		Fail(relation.Start, "a residual cannot be an inequality; a comparison that is to count as 0 or 1 needs round brackets")
	case relation.text == "!=":
		Fail(relation.Start, `a constraint cannot use "!="; it takes "=", "<=" or ">="`)
	case relation.text == "<" || relation.text == ">":
		Fail(relation.Start, "a constraint cannot be strict, since a minimum may lie on its edge; write %s=", relation.text)
	}
	f.Relation = relation.Start
	// The limits are named for "<=", and change places for ">=".
	switch left, right := f.Body, p.expression(); {
	case p.accept(relation.text):
		f.Lower, f.Body, f.Upper = left, right, p.expression()
		for _, end := range []*Expr{f.Lower, f.Upper} {
			if end.Varies {
				Fail(end.Start, "the ends of a range cannot depend on %s; write two constraints", p.unknowns())
			}
		}
	case !right.Varies:
		f.Upper = right
	case !left.Varies:
		f.Lower, f.Body = left, right
	default:
		f.Body, f.Upper = p.binary("-", left, right), number(0)
	}
	if relation.text == ">=" {
		f.Lower, f.Upper = f.Upper, f.Lower
	}
}
