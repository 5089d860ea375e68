package problem

import (
	"embed"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/optsweep/optsweep/internal/naming"
)

// The catalogue has one file a set; docs/reference/problems.md gives the sources.
//
//go:embed catalogue/*.json
var catalogueFiles embed.FS

// Sets returns the names of the catalogue's sets.
func Sets() []string { return []string{"andrei", "mgh", "equality"} }

// Catalogue returns every standard problem, set by set, then those that are in no set, and last the registered ones.
// Like Set and Lookup it returns copies, which the caller may change.
func Catalogue() []*Definition {
	return pick(func(*Definition) bool { return true })
}

// Set returns the problems of one set. Letter case is ignored.
func Set(name string) ([]*Definition, error) {
	members := pick(func(d *Definition) bool { return d.Set != "" && strings.EqualFold(d.Set, name) })
	if len(members) == 0 {
		return nil, fmt.Errorf("unknown set %q (there are %s)%s", name, strings.Join(Sets(), ", "), naming.Hint(name, Sets()))
	}
	return members, nil
}

// Lookup returns the standard problem with the given name or, failing that, the only one with that alias.
// Letter case is ignored. The aliases are CUTEst's names, and CUTEst's form of a problem may differ from this one.
func Lookup(name string) (*Definition, error) {
	isName := func(candidate string) bool { return strings.EqualFold(candidate, name) }
	found := pick(func(d *Definition) bool { return isName(d.Name) })
	if len(found) == 0 {
		found = pick(func(d *Definition) bool { return slices.ContainsFunc(d.Aliases, isName) })
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return nil, fmt.Errorf("%q is an alias of several problems: choose %s", name, strings.Join(namesOf(found), " or "))
	case slices.ContainsFunc(Sets(), isName):
		return nil, fmt.Errorf("%q is a set, not one problem: in a sweep file write \"set: %s\"", name, strings.ToLower(name))
	}
	return nil, fmt.Errorf("unknown problem %q%s", name, naming.Hint(name, namesOf(known())))
}

func namesOf(definitions []*Definition) []string {
	names := make([]string, len(definitions))
	for i, d := range definitions {
		names[i] = d.Name
	}
	return names
}

func pick(wanted func(*Definition) bool) []*Definition {
	var picked []*Definition
	for _, d := range known() {
		if wanted(d) {
			picked = append(picked, d.clone())
		}
	}
	return picked
}

// catalogueEntry is a problem as the catalogue's files write it.
type catalogueEntry struct {
	Name      string
	Aliases   []string
	Minimize  string
	SubjectTo []string `json:"subject_to"`
	Data      map[string][]float64
	N         int
	Size      struct {
		Min, Max, Usual int
		MultipleOf      int `json:"multiple_of"`
	}
	Start, Minimizer Point
	Optimum          string
	OptimumByN       map[int]float64 `json:"optimum_by_n"`
}

var catalogue = sync.OnceValue(func() []*Definition {
	var all []*Definition
	for _, set := range Sets() {
		all = append(all, readCatalogueFile(set, set)...)
	}
	return append(all, readCatalogueFile("other", "")...)
})

// readCatalogueFile panics on a bad file, which is part of the program and which every test of the package reads.
func readCatalogueFile(name, set string) []*Definition {
	file, err := catalogueFiles.Open("catalogue/" + name + ".json")
	if err != nil {
		panic(err)
	}
	defer file.Close()
	decoder := json.NewDecoder(file)
	decoder.DisallowUnknownFields()
	var entries []catalogueEntry
	if err := decoder.Decode(&entries); err != nil {
		panic(fmt.Errorf("catalogue/%s.json: %w", name, err))
	}
	definitions := make([]*Definition, len(entries))
	for i, e := range entries {
		size := Size{Min: e.Size.Min, Max: e.Size.Max, MultipleOf: e.Size.MultipleOf, Usual: e.Size.Usual}
		if e.N > 0 {
			size = FixedSize(e.N)
		}
		definitions[i] = &Definition{
			Name: e.Name, Aliases: e.Aliases, Set: set, Family: familyOf(e.Name),
			Minimize: e.Minimize, SubjectTo: e.SubjectTo, Data: e.Data,
			Size: size, Start: e.Start, Optimum: e.Optimum, OptimumByN: e.OptimumByN, Minimizer: e.Minimizer,
		}
	}
	return definitions
}

// clone copies all but the matrices, which only a registered problem can have.
func (d *Definition) clone() *Definition {
	c := *d
	c.Aliases, c.SubjectTo = slices.Clone(d.Aliases), slices.Clone(d.SubjectTo)
	c.Start, c.Minimizer = d.Start.clone(), d.Minimizer.clone()
	c.Residuals, c.Let, c.Parameters = slices.Clone(d.Residuals), slices.Clone(d.Let), maps.Clone(d.Parameters)
	c.Lower, c.Upper, c.Variables = d.Lower.clone(), d.Upper.clone(), slices.Clone(d.Variables)
	for i, v := range c.Variables {
		c.Variables[i] = Variable{v.Name, slices.Clone(v.Size), v.Start.clone(), v.Lower.clone(), v.Upper.clone()}
	}
	c.Data, c.OptimumByN = maps.Clone(d.Data), maps.Clone(d.OptimumByN)
	for name, values := range c.Data {
		c.Data[name] = slices.Clone(values)
	}
	return &c
}

func (p Point) clone() Point {
	p.Repeat = slices.Clone(p.Repeat)
	if p.First != nil {
		p.First = new(*p.First)
	}
	return p
}
