package sweepfile

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/sif"
	"github.com/optsweep/optsweep/kernels/problem"
	"github.com/optsweep/optsweep/runner/internal/task"
)

// Flags describes a sweep of one instance, as typed after `coordinator solve`. An empty string is a flag that was not
// given. The values go to the readers of a file's keys, so both take the same things and give the same bits.
type Flags struct {
	// Problem is a name from the catalogue, a formula, or the path of a file.
	Problem string
	// Maximize and Residuals say that the formula is to be maximised, or is a residual or a family of them.
	Maximize, Residuals                             bool
	N, Start, Lower, Upper                          string
	SubjectTo                                       []string
	Data, Columns, Missing, Optimum, Minimizer, RHS string
	// Parameters holds NAME=VALUE items, for a formula or a SIF file.
	Parameters []string
	// Solvers holds methods' names or YAML maps, and Options holds NAME=VALUE items that go with the names.
	Solvers, Options []string
	// Stop holds the stop rules by their keys in a sweep file.
	Stop   map[string]*string
	Seed   string
	Record []string
}

// Read checks the flags. Every error is a mistake in them.
func (f Flags) Read() (*File, error) {
	if len(f.Solvers) == 0 {
		method, err := f.DefaultMethod()
		if err != nil {
			return nil, err
		}
		f.Solvers = []string{method}
	}
	r := newReader("", ".")
	r.flags = []string{""}
	root := f.values(r)
	file, err := r.readRoot(root, "", false)
	if err != nil {
		return nil, r.blameFlag(err)
	}
	if instances := file.Plan.Len() / len(file.Plan.Solvers()); instances > 1 {
		return nil, fmt.Errorf("these flags describe %d starts, and solve takes one: compare several with a sweep file and `coordinator run`", instances)
	}
	first := file.Plan.Task(0)
	if values := len(first.GetStart().GetPoint().GetRepeat()); int64(values) > first.GetN() {
		return nil, fmt.Errorf("--start has %d values, but n = %d", values, first.GetN())
	}
	if f.isFormula() && f.Start == "" {
		file.Notes = append(file.Notes, "starting from x = 0; --start gives another point")
	}
	return file, nil
}

// DefaultMethod returns the method that suits the problem.
func (f Flags) DefaultMethod() (string, error) {
	f.Solvers, f.Options = []string{"lbfgs"}, nil
	file, err := f.Read()
	if err != nil {
		return "", err
	}
	first := file.Plan.Task(0)
	d, err := task.Definition(file.Plan.Problem(first.ProblemId))
	if err != nil {
		return "", err
	}
	outline, err := d.Outline(int(first.N))
	// qnr2 keeps a dense matrix on the null space of the constraints.
	const mostFreedom = 200
	switch restrictions := outline.Features & problem.Restrictions; {
	case restrictions == problem.Equalities && int(first.N)-outline.Constraints <= mostFreedom:
		return "qnr2", err
	case restrictions&^problem.Bounds != 0:
		return "interior-point", err
	case len(d.Residuals) > 0:
		return "least-squares", err
	case restrictions == problem.Bounds:
		return "lbfgsb", err
	}
	return "lbfgs", err
}

// blameFlag names the flag of a mistake, in place of a file and a line.
func (r *reader) blameFlag(err error) error {
	mistake, ok := errors.AsType[*FileError](err)
	if !ok {
		return err
	}
	flag := r.flags[mistake.Line]
	if flag == "" {
		return errors.New(mistake.Cause)
	}
	return fmt.Errorf("--%s: %s", strings.ReplaceAll(flag, "_", "-"), strings.TrimPrefix(mistake.Cause, flag+": "))
}

// A name from the catalogue has neither brackets nor operators, but for the dash.
func (f Flags) isFormula() bool {
	return !isMatrixMarket(f.Problem) && !sif.IsFileName(f.Problem) && strings.ContainsAny(f.Problem, "[]()+*/^")
}

func (f Flags) values(r *reader) *node {
	stop := &node{kind: mapping}
	for _, rule := range slices.Sorted(maps.Keys(f.Stop)) {
		stop = r.flag(rule).text(stop, rule, *f.Stop[rule])
	}
	root := (&node{kind: mapping}).with("stop", stop).with("record", r.flag("").list(f.Record))
	root = r.flag("seed").text(root, "seed", f.Seed)
	solvers := listOf(0, nil)
	for _, solver := range f.Solvers {
		solvers.add(nil, f.solver(r, solver))
	}
	return root.with("problems", f.problem(r)).with("solvers", solvers)
}

func (f Flags) problem(r *reader) *node {
	argument, entry := r.flag(""), &node{kind: mapping}
	objective := "minimize"
	if f.Maximize {
		objective = "maximize"
	} else if f.Residuals {
		objective = "residuals"
	}
	switch ending := strings.ToLower(filepath.Ext(f.Problem)); {
	case strings.TrimSpace(f.Problem) == "":
		r.failAt(0, "the problem is empty: want a name from `coordinator list problems`, or a formula")
	case ending == ".yaml" || ending == ".yml" || ending == ".json":
		r.failAt(0, "%q is a sweep file, which is for `coordinator run`: solve takes one problem's name, or a formula", f.Problem)
	case f.isFormula():
		entry = entry.with("name", argument.scalar("formula")).with(objective, argument.scalar(f.Problem))
	case sif.IsFileName(f.Problem) && objective == "minimize":
		entry = entry.with("sif", argument.scalar(f.Problem))
	case strings.HasPrefix(f.Problem, sif.Prefix) && objective == "minimize":
		entry = entry.with("cutest", argument.scalar(strings.TrimPrefix(f.Problem, sif.Prefix)))
	case isMatrixMarket(f.Problem) && objective == "minimize":
		entry = entry.with("name", argument.scalar("matrix")).with("matrix", argument.scalar(f.Problem))
	case objective != "minimize" || len(f.SubjectTo)+len(f.Parameters) > 0 || cmp.Or(f.Data, f.Columns, f.Missing, f.Optimum, f.Minimizer, f.RHS) != "":
		r.failAt(0, "%q is taken as a problem of the catalogue, which only --n, --start, --lower and --upper can change; "+
			"`coordinator list problems NAME` shows a formula to begin from", f.Problem)
	default:
		entry = entry.with("name", argument.scalar(f.Problem))
	}
	for _, given := range [][2]string{{"n", f.N}, {"optimum", f.Optimum}, {"rhs", f.RHS}, {"data", f.Data}, {"missing", f.Missing}} {
		entry = r.flag(given[0]).text(entry, given[0], given[1])
	}
	for _, given := range [][2]string{{"minimizer", f.Minimizer}, {"lower", f.Lower}, {"upper", f.Upper}} {
		if given[1] != "" {
			entry = entry.with(given[0], r.flag(given[0]).point(given[1]))
		}
	}
	if len(f.Parameters) > 0 {
		entry = entry.with("parameters", r.flag("parameter").parameters(f.Parameters))
	}
	if len(f.SubjectTo) > 0 {
		entry = entry.with("subject_to", r.flag("subject_to").list(f.SubjectTo))
	}
	if isMap(f.Columns) {
		entry = entry.with("columns", r.flag("columns").yaml(f.Columns))
	} else if f.Columns != "" {
		entry = entry.with("columns", r.flag("columns").list(splitItems(f.Columns)))
	}
	return f.withStart(r.flag("start"), entry)
}

// withStart gives a formula its standard start, and any other problem a start in place of the standard one.
func (f Flags) withStart(start flagValue, entry *node) *node {
	derived := isMap(f.Start) || f.Start == "standard"
	switch {
	case f.isFormula() && derived:
		return entry.with("start", start.point("0")).with("starts", start.yaml(f.Start))
	case f.isFormula():
		return entry.with("start", start.point(cmp.Or(f.Start, "0")))
	case derived:
		return entry.with("starts", start.yaml(f.Start))
	case f.Start == "":
		return entry
	}
	point, key := start.point(f.Start), "formula"
	if point.kind == list {
		key = "repeat"
	}
	return entry.with("starts", (&node{kind: mapping, line: start.line}).with(key, point))
}

// parameters reads NAME=VALUE items as a map.
func (v flagValue) parameters(items []string) *node {
	values := &node{kind: mapping, line: v.line}
	for _, item := range items {
		name, value, _ := strings.Cut(item, "=")
		name = strings.TrimSpace(name)
		switch {
		case value == "":
			v.reader.failAt(v.line, "%q: want NAME=VALUE, as in N=1000", item)
		case values.index(name) >= 0:
			v.reader.failAt(v.line, "%s is given twice", name)
		}
		values = values.with(name, v.scalar(strings.TrimSpace(value)))
	}
	return values
}

func (f Flags) solver(r *reader, given string) *node {
	solver := r.flag("solver")
	if isMap(given) {
		if len(f.Options) > 0 {
			r.failAt(0, "--option goes with a method's name: put the options of a map inside it")
		}
		return solver.yaml(given)
	}
	entry := (&node{kind: mapping, line: solver.line}).with("method", solver.scalar(given))
	for _, item := range f.Options {
		name, value, _ := strings.Cut(item, "=")
		name = strings.TrimSpace(name)
		switch {
		case strings.TrimSpace(value) == "":
			r.failAt(0, "--option %q: want NAME=VALUE, as in memory=5", item)
		case entry.index(name) >= 0:
			r.failAt(0, "--option: %s is given twice", name)
		}
		entry = entry.with(name, r.flag("option").yaml(value))
	}
	return entry
}
