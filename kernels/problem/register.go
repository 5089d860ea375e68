package problem

import (
	"fmt"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/ownname"
)

var registered []*Definition

// Register adds a problem of your own to the catalogue, so that Lookup and sweeps know its name. It needs a Name, a
// Start, and New or else a formula or matrix. Call Register before anything is looked up, as from init or the top of
// main. It panics on a name that is taken, and on a definition that fails Check at its default size.
func Register(d Definition) {
	err := ownname.Check(d.Name)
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

// known returns the standard problems and then the registered ones.
func known() []*Definition { return slices.Concat(catalogue(), registered) }

// buildOwn calls New, and holds it to its word.
func (d *Definition) buildOwn(n int) (Problem, error) {
	p, err := d.New(n)
	switch {
	case err != nil:
		return nil, err
	case p == nil:
		return nil, fmt.Errorf("%s: New returned no problem", d.Name)
	case p.Dim() != n:
		return nil, &Error{Field: "n", Err: fmt.Errorf("%s: New(%d) returned a problem with %d variables", d.Name, n, p.Dim())}
	}
	return p, nil
}
