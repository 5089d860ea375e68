package compat

import (
	"bytes"
	"encoding/json"
	"go/ast"
	"go/constant"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/optsweep/optsweep/internal/testenv"
)

type goPackage struct {
	ImportPath, Name, Dir, Export string
	Imports                       []string
	DepOnly                       bool
}

// listPackages describes the module's packages, and with -deps theirs.
func listPackages(t *testing.T, flags ...string) (packages []goPackage) {
	list := exec.Command("go", slices.Concat([]string{"list", "-buildvcs=false", "-json"}, flags, []string{"./..."})...)
	list.Dir, list.Stderr = testenv.Root(t), os.Stderr
	output, err := list.Output()
	Check(t, err)
	for decoder := json.NewDecoder(bytes.NewReader(output)); decoder.More(); {
		var p goPackage
		Check(t, decoder.Decode(&p))
		packages = append(packages, p)
		if !p.DepOnly { // reading these makes them inputs of the test, so that `go test` reports no stale pass
			_, _ = os.ReadDir(p.Dir)
			_, _ = os.ReadDir(filepath.Dir(p.Dir))
		}
	}
	return packages
}

func TestGoAPI(t *testing.T) {
	if testing.Short() {
		t.Skip("compiles every package")
	}
	packages, exports := listPackages(t, "-export", "-deps"), map[string]string{}
	for _, p := range packages {
		exports[p.ImportPath] = p.Export
	}
	compiled := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	api := goAPI{Facts{}, map[*types.TypeName]bool{}}
	for _, p := range packages {
		// The generated package follows from the proto.
		if !p.DepOnly && p.Name != "main" && !isInternal(p.ImportPath) && !within(p.ImportPath, module+"/proto") {
			pkg, err := compiled.Import(p.ImportPath)
			Check(t, err)
			api.addPackage(pkg)
		}
	}
	maps.DeleteFunc(api.Facts, func(fact string, _ bool) bool { return coordinatorsOwn.MatchString(fact) })
	Keep(t, "go-api", api.Facts)
}

// coordinatorsOwn matches what package store exports only for the coordinator, and says that it does not promise.
var coordinatorsOwn = regexp.MustCompile(`^\*?store\.(Batch|Outcome|Store\.(Create|End|Relay|Write))\b`)

func isInternal(path string) bool { return slices.Contains(strings.Split(path, "/"), "internal") }

func within(path, dir string) bool { return strings.HasPrefix(path+"/", dir+"/") }

type goAPI struct {
	Facts
	described map[*types.TypeName]bool
}

func qualifier(p *types.Package) string {
	return strings.TrimPrefix(strings.TrimPrefix(p.Path(), module+"/"), filepath.ToSlash(filepath.Dir(module))+"/")
}

func nameOf(o types.Object) string { return qualifier(o.Pkg()) + "." + o.Name() }

func (a goAPI) addPackage(p *types.Package) {
	for _, name := range p.Scope().Names() {
		if !token.IsExported(name) {
			continue
		}
		switch o := p.Scope().Lookup(name).(type) {
		case *types.Const:
			a.Add("%s const %s", nameOf(o), a.text(o.Type()))
			// A limit or a version may move, but a code or a word may not.
			if _, enumerated := o.Type().(*types.Named); enumerated || o.Val().Kind() == constant.String {
				a.Add("%s = %s", nameOf(o), o.Val().ExactString())
			}
		case *types.Var:
			a.Add("%s var %s", nameOf(o), a.text(o.Type()))
		case *types.Func:
			a.Add("%s %s", nameOf(o), a.text(o.Type()))
		case *types.TypeName:
			a.addType(o)
		}
	}
}

func (a goAPI) addType(o *types.TypeName) {
	if a.described[o] {
		return
	}
	a.described[o] = true
	name, t := nameOf(o), o.Type()
	named, defined := t.(*types.Named)
	if !defined {
		a.Add("%s = %s", name, a.text(types.Unalias(t)))
		return
	}
	name += a.typeParameters(named.TypeParams())
	switch u := t.Underlying().(type) {
	case *types.Struct:
		a.Add("%s struct", name)
		for field := range u.Fields() {
			if field.Exported() {
				a.Add("%s.%s field %s", name, field.Name(), a.text(field.Type()))
			}
		}
	case *types.Interface:
		subject := a.Add("%s interface", name)
		// Users can implement it unless it has a method that they cannot name.
		if methods := slices.Collect(u.Methods()); !slices.ContainsFunc(methods, func(m *types.Func) bool { return !m.Exported() }) {
			a.Add("%s is open to users' types", subject)
			for _, m := range methods {
				a.Add("%s is open to users' types%s%s", subject, Needs, m.Name())
			}
		}
	default:
		a.Add("%s type %s", name, a.text(u))
	}
	onValue := types.NewMethodSet(t)
	for receiver, set := range map[string]*types.MethodSet{name: onValue, "*" + name: types.NewMethodSet(types.NewPointer(t))} {
		for m := range set.Methods() {
			if m.Obj().Exported() {
				a.Add("%s.%s %s", receiver, m.Obj().Name(), a.text(m.Type()))
			}
		}
	}
}

// text writes a type without its parameters' names, which callers cannot depend on. It also describes the hidden
// types of ours that it mentions, since callers reach their fields and methods.
func (a goAPI) text(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Signature:
		text := "func" + a.typeParameters(t.TypeParams()) + a.tuple(t.Params())
		if t.Variadic() {
			text += "..."
		}
		return strings.TrimSuffix(text+" "+a.tuple(t.Results()), " ()")
	case *types.Pointer:
		return "*" + a.text(t.Elem())
	case *types.Slice:
		return "[]" + a.text(t.Elem())
	case *types.Map:
		return "map[" + a.text(t.Key()) + "]" + a.text(t.Elem())
	case *types.Named:
		if o := t.Obj(); o.Pkg() != nil && within(o.Pkg().Path(), module) && (!o.Exported() || isInternal(o.Pkg().Path())) {
			a.addType(o)
		}
	}
	return types.TypeString(types.Unalias(t), qualifier)
}

func (a goAPI) tuple(t *types.Tuple) string {
	var parts []string
	for v := range t.Variables() {
		parts = append(parts, a.text(v.Type()))
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

func (a goAPI) typeParameters(list *types.TypeParamList) (text string) {
	for p := range list.TypeParams() {
		text += "[" + p.Obj().Name() + " " + a.text(p.Constraint()) + "]"
	}
	return text
}

func TestGoAPICheckCanFail(t *testing.T) {
	const source = `package p
		type Status int
		const (Converged Status = iota; Stalled)
		const Version, File = 1, "a.db"
		type Problem interface{ Value(x []float64) float64 }
		type Result struct{ F float64; hidden int }
		func (r Result) Text() string { panic(0) }
		type option struct{ Doc string }
		func Solve(p Problem, options ...*option) Result { panic(0) }`
	Judge(t, source, func(source string) Facts {
		files := token.NewFileSet()
		file, err := parser.ParseFile(files, "p.go", source, 0)
		Check(t, err)
		pkg, err := new(types.Config).Check(module+"/p", files, []*ast.File{file}, nil)
		Check(t, err)
		api := goAPI{Facts{}, map[*types.TypeName]bool{}}
		api.addPackage(pkg)
		return api.Facts
	},
		Edit{"Solve", "Run", true}, Edit{"...*", "[]*", true}, Edit{"F float64", "F float32", true}, Edit{"(r Result)", "(r *Result)", true},
		Edit{"; Stalled", "; New; Stalled", true}, Edit{"interface{", "interface{ Size() int;", true}, Edit{"interface{", "interface{ size() int;", true},
		Edit{"Doc", "Help", true}, Edit{"hidden int", "G int", false}, Edit{"x []", "point []", false}, Edit{"= 1,", "= 2,", false}, Edit{"a.db", "b.db", true},
		Edit{"type Status", "func New() {}; type Status", false})
}
