package sweepfile

import (
	"cmp"
	"errors"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/internal/sif"
	"github.com/optsweep/optsweep/kernels/problem"
)

var (
	sifKeys       = []string{"sif", "name", "parameters", "starts", "start", "optimum", "minimizer"}
	cutestKeys    = []string{"cutest", "sif_dir", "name", "parameters", "starts", "start", "optimum", "minimizer"}
	cutestSetKeys = []string{"set", "where", "except", "sif_dir", "parameters", "starts"}
)

// isCUTEstSet reports whether an entry is the set of all CUTEst problems, or a part of it.
func isCUTEstSet(entry *node) bool {
	set := entry.get("set")
	return set != nil && strings.EqualFold(strings.TrimSpace(set.text), sif.SetName)
}

// isSIF reports whether an entry stands for SIF files.
func isSIF(entry *node) bool {
	return isCUTEstSet(entry) || entry.index("cutest") >= 0 || entry.index("sif") >= 0
}

// beginSIF checks the keys of an entry of SIF files, whose sizes come from their parameters.
func (r *reader) beginSIF(entry *node, g *grid, what string, keys []string) {
	if size := cmp.Or(entry.get("n"), entry.get("dimensions")); size != nil {
		r.fail(size, "a SIF file's size is set by its own parameters, such as N; `coordinator list problems %s` shows them", sif.SetName)
	}
	r.onlyKeys(entry, what, keys...)
	if len(g.dimensions) > 0 {
		r.notes.add("dimensions do not apply to SIF files, whose parameters set their sizes")
	}
	g.dimensions = nil
}

// readSIFFiles reads an entry with the key sif: one file or several.
func (r *reader) readSIFFiles(entry *node, g *grid, parameters map[string]float64) (problems []*problem.Definition) {
	r.beginSIF(entry, g, "a SIF problem", sifKeys)
	for _, item := range r.sifItems(entry, "sif") {
		r.withFile(item, "sif", func(path string, content io.Reader) error {
			text, err := sif.ReadAll(path, content)
			if err == nil {
				file, err := sif.UserCache().Read(path, text, parameters)
				problems = append(problems, r.sifProblem(entry, item, sif.NameOf(path), file, err))
			}
			return err
		})
	}
	return problems
}

// readCUTEstProblems reads an entry with the key cutest: one name or several.
func (r *reader) readCUTEstProblems(entry *node, g *grid, parameters map[string]float64) (problems []*problem.Definition) {
	r.beginSIF(entry, g, "a CUTEst problem", cutestKeys)
	items, collection := r.sifItems(entry, "cutest"), r.openCollection(entry)
	for _, item := range items {
		if r.err != nil {
			return nil
		}
		path, err := collection.Path(r.text(item, "cutest"))
		if err != nil {
			r.fail(item, "cutest: %v", err)
			return nil
		}
		file, err := sif.UserCache().ReadFile(path, parameters)
		problems = append(problems, r.sifProblem(entry, item, sif.NameOf(path), file, err))
	}
	return problems
}

func (r *reader) sifItems(entry *node, key string) []*node {
	items := r.items(entry.get(key), key)
	if len(items) == 0 {
		r.fail(entry, "%s: want a name, or a list of them", key)
	}
	for _, single := range []string{"name", "start", "optimum", "minimizer"} {
		if n := entry.get(single); n != nil && len(items) > 1 {
			r.fail(n, "%s is for one problem, and %s lists %d", single, key, len(items))
		}
	}
	return items
}

// sifProblem returns the problem of a file that the entry names at item, or reports the error of reading it.
func (r *reader) sifProblem(entry, item *node, name string, file *sif.File, err error) *problem.Definition {
	if mistake, ok := errors.AsType[*sif.ParameterError](err); ok {
		_, line := entry.follow([]any{"parameters", mistake.Name})
		r.failAt(line, "%v", err)
	}
	if err != nil {
		r.fail(item, "%v", err)
		return nil
	}
	d := file.Definition(name)
	d.Name = cmp.Or(r.text(entry.get("name"), "name"), name)
	r.readKnownPoints(entry, d)
	r.refuseLongPoints(entry, d)
	return d
}

// openCollection opens the folder that the entry names, or else the sweep, or else the environment.
func (r *reader) openCollection(entry *node) *sif.Collection {
	place := cmp.Or(entry.get("sif_dir"), r.root.get("sif_dir"))
	folder := filepath.FromSlash(r.text(place, "sif_dir"))
	if folder != "" && !filepath.IsAbs(folder) {
		folder = filepath.Join(r.dir, folder)
	}
	collection, err := sif.OpenCollection(folder)
	if err != nil {
		r.fail(cmp.Or(place, entry), "%v", err)
	}
	return collection
}

// readCUTEstSet reads the part of the collection that where and except leave. Each file takes those of the
// parameters that it has.
func (r *reader) readCUTEstSet(entry *node, g *grid, parameters map[string]float64) (problems []*problem.Definition) {
	r.beginSIF(entry, g, "the set "+sif.SetName, cutestSetKeys)
	selection, collection := r.readSelection(entry.get("where")), r.openCollection(entry)
	if r.err != nil {
		return nil
	}
	for _, item := range entry.get("except").each() {
		if err := collection.Remove(r.text(item, "except")); err != nil {
			r.fail(item, "except: %v", err)
			return nil
		}
	}
	members, err := collection.Select(sif.UserCache(), selection, parameters)
	if mistake, ok := errors.AsType[*sif.ParameterError](err); ok {
		_, line := entry.follow([]any{"parameters", mistake.Name})
		r.failAt(line, "%v", err)
	}
	switch {
	case len(members) > 0:
	case len(parameters) > 0: // another value of an axis may give some
		r.notes.add("for some values of the parameters, no problem of the set on line %d meets its conditions", entry.line)
	default:
		r.fail(entry, "none of the %d problems in %s meets these conditions", len(collection.Names), collection.Folder)
	}
	for _, m := range members {
		if m.Err != nil {
			r.notes.add("%s will be skipped: %v", m.Name, m.Err)
		}
		// A file that lacks an axis comes up once for each of its values.
		if len(m.Values) == len(parameters) || !r.entryHas(entry, m) {
			problems = append(problems, m.Definition())
		}
	}
	return problems
}

// entryHas reports whether the entry has already added a problem with these parameters.
func (r *reader) entryHas(entry *node, m sif.Member) bool {
	for k, added := range slices.Backward(r.sweep.Problems) {
		if r.problems[k].get("set") != entry.get("set") {
			break
		}
		if added.Name == m.Name && maps.Equal(added.Problem.Parameters, m.Values) {
			return true
		}
	}
	return false
}

func (r *reader) readSelection(where *node) (s sif.Selection) {
	if where == nil {
		return s
	}
	r.onlyKeys(where, "where", "constraints", "n", "m", "residuals")
	for _, item := range r.items(where.get("constraints"), "constraints") {
		kind := strings.ToLower(r.text(item, "constraints"))
		if !slices.Contains(sif.Kinds, kind) {
			r.fail(item, "constraints = %s: want %s%s", item.describe(), strings.Join(sif.Kinds, ", "), naming.Hint(kind, sif.Kinds))
		}
		s.Kinds = append(s.Kinds, kind)
	}
	s.N, s.M = r.readInterval(where.get("n"), "n"), r.readInterval(where.get("m"), "m")
	if n := where.get("residuals"); n != nil {
		s.Residuals = new(r.boolean(n, "residuals"))
	}
	return s
}

// readInterval reads a number, or a map with min and max.
func (r *reader) readInterval(n *node, key string) *sif.Interval {
	if n == nil {
		return nil
	}
	if n.kind == scalar {
		value := r.whole(n, key, 0, problem.MaxN)
		return &sif.Interval{Min: value, Max: value}
	}
	r.onlyKeys(n, key, "min", "max")
	interval := &sif.Interval{Max: problem.MaxN}
	if least := n.get("min"); least != nil {
		interval.Min = r.whole(least, "min", 0, problem.MaxN)
	}
	if most := n.get("max"); most != nil {
		interval.Max = r.whole(most, "max", interval.Min, problem.MaxN)
	}
	return interval
}

// separateSIFLabels puts a prefix on a file's name where the sweep has a problem of another kind with that label.
// The catalogue's HS6 and CUTEst's are two problems.
func (r *reader) separateSIFLabels() {
	others := map[string]bool{}
	for _, p := range r.sweep.Problems {
		if p.Problem.Sif == nil {
			others[p.Name] = true
		}
	}
	for k, p := range r.sweep.Problems {
		if p.Problem.Sif != nil && others[p.Name] && r.problems[k].get("name") == nil {
			r.notes.about(p.Name, "another problem has the same name, so the SIF file's label is "+sif.Prefix+"NAME")
			p.Name = sif.Prefix + p.Name
		}
	}
}

// cutestAdvice says how to run a CUTEst problem whose name is not in the catalogue, if the collection is at hand.
func (r *reader) cutestAdvice(name string) string {
	if bare, found := strings.CutPrefix(name, sif.Prefix); found && r.flags == nil { // as the command line writes it
		return "\nCUTEst's problem is {cutest: " + bare + "}"
	}
	collection, err := sif.OpenCollection("")
	if err != nil {
		return ""
	}
	if _, err := collection.Path(name); err != nil {
		return ""
	}
	if r.flags != nil {
		return "\nCUTEst's problem is " + sif.Prefix + name
	}
	return "\nCUTEst's problem is {cutest: " + name + "}"
}
