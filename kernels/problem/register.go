package problem

import (
	"fmt"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/naming"
)

var registered []*Definition

// Register adds a problem of your own to the catalogue, so that Lookup and sweeps know its name. It needs a Name, a
// Start, and New or else a formula or matrix. Call Register before anything is looked up, as from init or the top of
// main. It panics on a name that is taken, and on a definition that fails Check at its default size.
func Register(d Definition) {
	err := naming.Check(d.Name)
	isName := func(name string) bool { return strings.EqualFold(name, d.Name) }
	if slices.ContainsFunc(append(namesOf(known()), Sets()...), isName) {
		err = fmt.Errorf("the name %s is taken", d.Name)
	} else if err == nil {
		err = d.Check(d.Size.Default())
	}
	if err != nil {
		panic(fmt.Sprintf("problem.Register(%q): %v", d.Name, err))
	}
	d.Set = ""
	registered = append(registered, d.clone())
}

// Registered returns copies of the problems that Register has added.
func Registered() []*Definition {
	copies := make([]*Definition, len(registered))
	for i, d := range registered {
		copies[i] = d.clone()
	}
	return copies
}

// known returns the standard problems and then the registered ones.
func known() []*Definition { return slices.Concat(catalogue(), registered) }

// codeSource is a Definition whose functions are Go code, which is known by its name.
type codeSource struct{ *Definition }

func (s codeSource) Fingerprint() [32]byte { return s.textHash().Text(s.Name).Sum() }

func (s codeSource) Outline(int) (Outline, error) { return Outline{}, nil }

// Build calls New, and holds it to its word.
func (s codeSource) Build(n int) (*Model, error) {
	p, err := s.New(n)
	switch {
	case err != nil:
		return nil, err
	case p == nil:
		return nil, fmt.Errorf("%s: New returned no problem", s.Name)
	case p.Dim() != n:
		return nil, &Error{Field: "n", Err: fmt.Errorf("%s: New(%d) returned a problem with %d variables", s.Name, n, p.Dim())}
	}
	return ModelOf(p), nil
}
