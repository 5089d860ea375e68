package fortran

import (
	"fmt"
	"strings"
)

// maxDepth bounds the longest chain of operations in a function, with its temporaries written out.
const maxDepth = 2000

// Scope holds the names that expressions may use, with their present values. Case and blanks in a name do not count.
type Scope struct {
	own   map[string]*Expr
	outer *Scope
}

// NewScope returns a scope that sees the names of outer, which may be nil, and never changes them.
func NewScope(outer *Scope) *Scope { return &Scope{own: map[string]*Expr{}, outer: outer} }

func canonical(text string) string { return strings.ToUpper(strings.ReplaceAll(text, " ", "")) }

func (s *Scope) find(name string) *Expr {
	for ; s != nil; s = s.outer {
		if e := s.own[name]; e != nil {
			return e
		}
	}
	return nil
}

// Declare adds a temporary, which has no value yet.
func (s *Scope) Declare(name string, t Type) {
	s.Bind(name, &Expr{Kind: unset, Type: t, missing: name})
}

// Bind gives a name a value.
func (s *Scope) Bind(name string, value *Expr) { s.own[canonical(name)] = value }

// Assign carries out name = text.
func (s *Scope) Assign(name, text string) error {
	_, value, err := s.assignment(name, text)
	if err == nil {
		s.Bind(name, value)
	}
	return err
}

// AssignIf carries out name = text where the logical temporary called condition equals when.
func (s *Scope) AssignIf(condition string, when bool, name, text string) error {
	test := s.find(canonical(condition))
	if test == nil || test.Type != Logical {
		return fmt.Errorf("%q is not declared as a logical in TEMPORARIES", condition)
	}
	old, value, err := s.assignment(name, text)
	if err != nil {
		return err
	}
	if when {
		s.Bind(name, choice(test, value, old))
	} else {
		s.Bind(name, choice(test, old, value))
	}
	return nil
}

// assignment returns a name's value before and after text is assigned to it.
func (s *Scope) assignment(name, text string) (old, value *Expr, err error) {
	if old = s.find(canonical(name)); old == nil {
		return nil, nil, fmt.Errorf("%q is not declared in TEMPORARIES", name)
	}
	if value, err = s.parse(text); err != nil {
		return nil, nil, err
	}
	if (old.Type == Logical) != (value.Type == Logical) {
		return nil, nil, fmt.Errorf("of %q and its value, one is a logical and the other a number", name)
	}
	return old, as(old.Type, value), nil
}

// Value returns the number that text stands for. Every temporary that it depends on must have been assigned.
func (s *Scope) Value(text string) (*Expr, error) {
	e, err := s.parse(text)
	switch {
	case err != nil:
		return nil, err
	case e.missing != "":
		return nil, fmt.Errorf("%q is used before it has a value", e.missing)
	case e.Type == Logical:
		return nil, fmt.Errorf("%q is a logical: want a number", strings.TrimSpace(text))
	case e.depth > maxDepth:
		return nil, fmt.Errorf("the function is a chain of %d operations: the limit is %d", e.depth, maxDepth)
	}
	return e, nil
}
