package syntax

import (
	"slices"
	"strings"
)

// Let is a formula with a name, which other formulas may use.
type Let struct {
	Head, Text string // as written
	Name       string
	Indices    []string // they take the first slots of Body
	Body       *Expr    // nil until the text has been read

	usesSize bool
}

// ParseHead reads the head of a let, such as z or z[i,j].
func ParseHead(head string, symbols *Symbols) *Let {
	const want = "expected a name and perhaps up to three indices, as in z, z[i] or z[i,j]"
	if strings.TrimSpace(head) == "" {
		Fail(0, want)
	}
	p := newParser(head, binding, symbols)
	name := p.advance()
	if name.kind != nameToken {
		Fail(name.Start, want)
	}
	p.checkNew(name, false)
	if p.accept("[") {
		for len(p.indices) == 0 || len(p.indices) < MaxLetIndices && p.accept(",") {
			index := p.advance()
			if index.kind != nameToken {
				Fail(index.Start, want)
			}
			p.checkNewIndex(index)
			p.indices = append(p.indices, index.text)
		}
		if !p.accept("]") {
			Fail(p.next.Start, want)
		}
	}
	if p.next.kind != endToken {
		Fail(p.next.Start, want)
	}
	return &Let{Head: head, Name: name.text, Indices: p.indices}
}

// Define reads the formula of a let, whether or not another uses it.
func (s *Symbols) Define(let *Let) { s.define(let, 0) }

// define reads the formula of a let that is used at that offset, unless it has been read.
func (s *Symbols) define(let *Let, offset int) {
	if let.Body != nil {
		return
	}
	if first := slices.Index(s.defining, let); first >= 0 {
		var circle []string
		for _, other := range s.defining[first:] {
			circle = append(circle, other.Name)
		}
		Fail(offset, "%s is circular: %s uses %[1]s", let.Name, strings.Join(circle, " uses "))
	}
	s.defining = append(s.defining, let)
	defer func() { s.defining = s.defining[:len(s.defining)-1] }()
	let.Within(func() {
		p := newParser(let.Text, binding, s)
		p.indices = slices.Clone(let.Indices)
		body := p.condition()
		p.finish()
		let.Body, let.usesSize = body, p.formula.UsesSize
	})
}

// Within runs work, whose mistakes have their places in the let's text.
func (let *Let) Within(work func()) {
	mistake := Catch(work)
	if mistake == nil {
		return
	}
	if mistake.Let == nil {
		mistake.Let = let
	}
	panic(mistake)
}
