package fortran

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// maxNesting bounds the brackets, signs and powers inside one another.
const maxNesting = 100

// comparisons lists each spelling and its operator in a formula, the longer spellings first.
var comparisons = [][2]string{
	{".LT.", "<"}, {".LE.", "<="}, {".GT.", ">"}, {".GE.", ">="}, {".EQ.", "=="}, {".NE.", "!="},
	{"<=", "<="}, {">=", ">="}, {"==", "=="}, {"/=", "!="}, {"<", "<"}, {">", ">"},
}

// parser descends recursively through the grammar
//
//	disjunction = conjunction {".OR." conjunction}
//	conjunction = negation {".AND." negation}
//	negation    = ".NOT." negation | sum [comparison sum]
//	sum         = term {("+" | "-") term}
//	term        = signed {("*" | "/") signed}
//	signed      = ("+" | "-") signed | operand ["**" signed]
type parser struct {
	*Scope
	rest    string // what is yet to be read, in capitals and without blanks
	nesting int
}

// mistake carries an error from where the parser finds it up to parse.
type mistake struct{ error }

func fail(format string, args ...any) { panic(mistake{fmt.Errorf(format, args...)}) }

func (s *Scope) parse(text string) (e *Expr, err error) {
	defer func() {
		if r := recover(); r != nil {
			m, ok := r.(mistake)
			if !ok {
				panic(r)
			}
			e, err = nil, m.error
		}
	}()
	p := &parser{Scope: s, rest: canonical(text)}
	e = p.disjunction()
	if p.rest != "" {
		p.expected("an operator")
	}
	return e, nil
}

func (p *parser) expected(what string) {
	if p.rest == "" {
		fail("expected %s, but the expression ends; it must lie in columns 25 to 65", what)
	}
	fail("expected %s, found %.20q", what, p.rest)
}

func (p *parser) accept(symbol string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, symbol)
	return found
}

func (p *parser) enter() {
	p.nesting++
	if p.nesting > maxNesting {
		fail("the expression is nested more than %d deep", maxNesting)
	}
}

func logical(e *Expr) *Expr {
	if e.Type != Logical {
		fail("found a number where a logical belongs")
	}
	return e
}

func numeric(e *Expr) *Expr {
	if e.Type == Logical {
		fail("found a logical where a number belongs")
	}
	return e
}

func (p *parser) disjunction() *Expr {
	e := p.conjunction()
	for p.accept(".OR.") {
		e = call(Logical, "max", logical(e), logical(p.conjunction()))
	}
	return e
}

func (p *parser) conjunction() *Expr {
	e := p.negation()
	for p.accept(".AND.") {
		e = call(Logical, "min", logical(e), logical(p.negation()))
	}
	return e
}

func (p *parser) negation() *Expr {
	if p.accept(".NOT.") {
		p.enter()
		e := call(Logical, "-", Constant(1), logical(p.negation()))
		p.nesting--
		return e
	}
	e := p.sum()
	for _, c := range comparisons {
		if p.accept(c[0]) {
			return call(Logical, c[1], numeric(e), numeric(p.sum()))
		}
	}
	return e
}

func (p *parser) sum() *Expr {
	e := p.term()
	for {
		switch {
		case p.accept("+"):
			e = arithmetic("+", numeric(e), numeric(p.term()))
		case p.accept("-"):
			e = arithmetic("-", numeric(e), numeric(p.term()))
		default:
			return e
		}
	}
}

func (p *parser) term() *Expr {
	e := p.signed()
	for {
		switch {
		case p.accept("*"):
			e = arithmetic("*", numeric(e), numeric(p.signed()))
		case !strings.HasPrefix(p.rest, "/=") && p.accept("/"):
			e = arithmetic("/", numeric(e), numeric(p.signed()))
		default:
			return e
		}
	}
}

func (p *parser) signed() *Expr {
	p.enter()
	defer func() { p.nesting-- }()
	if p.accept("+") {
		return numeric(p.signed())
	}
	if p.accept("-") {
		return negated(numeric(p.signed()))
	}
	e := p.operand()
	if p.accept("**") {
		return arithmetic("^", numeric(e), numeric(p.signed()))
	}
	return e
}

func (p *parser) operand() *Expr {
	switch {
	case p.accept("("):
		e := p.disjunction()
		p.close()
		return e
	case p.accept(".TRUE."):
		return &Expr{Kind: Number, Type: Logical, Value: 1}
	case p.accept(".FALSE."):
		return &Expr{Kind: Number, Type: Logical}
	case isDigit(p.at(0)) || p.at(0) == '.' && isDigit(p.at(1)):
		return p.number()
	case !isLetter(p.at(0)):
		p.expected(`a number, a name or "("`)
	}
	end := 1
	for isLetter(p.at(end)) || isDigit(p.at(end)) || p.at(end) == '_' {
		end++
	}
	name := p.take(end)
	if p.accept("(") {
		return p.function(name)
	}
	e := p.find(name)
	if e == nil {
		// Only a function's value must not depend on it: a temporary may serve just the derivatives.
		return &Expr{Kind: unset, missing: name}
	}
	return e
}

func (p *parser) close() {
	if !p.accept(")") {
		p.expected(`")"`)
	}
}

func (p *parser) function(name string) *Expr {
	args := []*Expr{numeric(p.disjunction())}
	for p.accept(",") {
		args = append(args, numeric(p.disjunction()))
	}
	p.close()
	e := intrinsic(name, args)
	if e == nil {
		fail("%.20s with %d argument(s) is no intrinsic function; arrays and Fortran procedures are not supported", name, len(args))
	}
	return e
}

func isDigit(c byte) bool  { return '0' <= c && c <= '9' }
func isLetter(c byte) bool { return 'A' <= c && c <= 'Z' }

// at returns a character of the rest, or 0 past its end.
func (p *parser) at(k int) byte {
	if k < len(p.rest) {
		return p.rest[k]
	}
	return 0
}

func (p *parser) take(length int) string {
	taken := p.rest[:length]
	p.rest = p.rest[length:]
	return taken
}

func (p *parser) digitsFrom(k int) int {
	for isDigit(p.at(k)) {
		k++
	}
	return k
}

func (p *parser) number() *Expr {
	t, end := Integer, p.digitsFrom(0)
	// In 1.LT.X the point belongs to the comparison.
	if p.at(end) == '.' && (!isLetter(p.at(end+1)) || !isLetter(p.at(end+2))) {
		t, end = Real, p.digitsFrom(end+1)
	}
	if p.at(end) == 'D' || p.at(end) == 'E' {
		end++
		if p.at(end) == '+' || p.at(end) == '-' {
			end++
		}
		t, end = Real, p.digitsFrom(end)
	}
	text := p.take(end)
	value, err := strconv.ParseFloat(strings.Replace(text, "D", "E", 1), 64)
	if err != nil || math.IsInf(value, 0) {
		fail("%.30q is not a number", text)
	}
	return &Expr{Kind: Number, Type: t, Value: value}
}
