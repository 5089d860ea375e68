package decode

import (
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/sif/internal/fortran"
)

const noProcedures = "Fortran procedures are not supported"

// readFunctions reads the parts after the first ENDATA, and gives each type its Value.
func (d *decoder) readFunctions(s *scanner) {
	for s.next() {
		switch s.heading() {
		case "ELEMENTS":
			readPart(s, &d.elementTypes)
		case "GROUPS":
			readPart(s, &d.groupTypes)
		default:
			fail(s.number, "expected ELEMENTS, GROUPS or the end of the file, found %.40q; %s", strings.TrimSpace(s.text), noProcedures)
		}
	}
}

// part reads the ELEMENTS or the GROUPS part.
type part struct {
	types   *types
	globals *fortran.Scope
	scope   *fortran.Scope // of the present type, or else the globals
	current *Type
	// internals holds the linear combinations that R cards have built so far, by name.
	internals map[string]*fortran.Expr
	pending   *statement
}

// statement is a card with an expression, which later cards may continue.
type statement struct {
	fields
	line int
	text strings.Builder
}

func readPart(s *scanner, t *types) {
	p := &part{types: t, globals: fortran.NewScope(nil)}
	p.scope = p.globals
	section := ""
	for s.next() {
		if !s.isHeading() {
			p.card(section, s.line)
			continue
		}
		p.flush()
		section = s.heading()
		switch section {
		case "ENDATA":
			return
		case "TEMPORARIES", "GLOBALS", "INDIVIDUALS":
		default:
			fail(s.number, "expected TEMPORARIES, GLOBALS, INDIVIDUALS or ENDATA, found %.30q", s.text)
		}
	}
	fail(s.number, "the file ends before ENDATA: it may be cut short")
}

func (p *part) card(section string, l line) {
	f := l.cut()
	if len(f.code) == 2 && f.code[1] == '+' {
		if p.pending == nil || p.pending.code != f.code[:1] {
			fail(l.number, "this %s card continues nothing", f.code)
		}
		p.pending.text.WriteString(l.columns(25, 65))
		return
	}
	p.flush()
	individual := section == "INDIVIDUALS"
	switch {
	case section == "": // some files repeat their ELEMENT TYPE cards here
	case section == "TEMPORARIES":
		p.declare(f, l.number)
	case individual && f.code == "T":
		p.begin(f.f2, l.number)
	case individual && p.current == nil:
		fail(l.number, "INDIVIDUALS must begin with a T card")
	case individual && f.code == "R":
		p.addToInternal(f, l.number)
	case len(f.code) == 1 && (strings.Contains("AIE", f.code) || individual && strings.Contains("FGH", f.code)):
		p.pending = &statement{fields: f, line: l.number}
		p.pending.text.WriteString(l.columns(25, 65))
	default:
		fail(l.number, "the code %q in columns 2 and 3 means nothing in %s", f.code, section)
	}
}

func (p *part) declare(f fields, line int) {
	switch f.code {
	case "R":
		p.globals.Declare(f.f2, fortran.Real)
	case "I":
		p.globals.Declare(f.f2, fortran.Integer)
	case "L":
		p.globals.Declare(f.f2, fortran.Logical)
	case "M":
	case "F":
		fail(line, "%s is an external function: %s", f.f2, noProcedures)
	default:
		fail(line, "the code %q means nothing in TEMPORARIES", f.code)
	}
}

func (p *part) begin(name string, line int) {
	k := p.types.names.find([]byte(name), 0)
	if k < 0 {
		fail(line, "there is no %s called %q", p.types.what, name)
	}
	p.current, p.scope, p.internals = p.types.list[k], fortran.NewScope(p.globals), map[string]*fortran.Expr{}
	for slot, variable := range p.current.Variables {
		p.scope.Bind(variable, &fortran.Expr{Kind: fortran.Variable, Slot: slot})
	}
	for slot, parameter := range p.current.Parameters {
		p.scope.Bind(parameter, &fortran.Expr{Kind: fortran.Parameter, Slot: slot})
	}
	for _, internal := range p.current.internals {
		p.scope.Bind(internal, fortran.Constant(0))
	}
}

func (p *part) addToInternal(f fields, line int) {
	if !slices.Contains(p.current.internals, f.f2) {
		fail(line, "the type %q has no internal variable called %q", p.current.Name, f.f2)
	}
	for _, pair := range [2][2]string{{f.f3, f.f4}, {f.f5, f.f6}} {
		if pair[0] == "" {
			continue
		}
		slot := slices.Index(p.current.Variables, pair[0])
		if slot < 0 {
			fail(line, "the type %q has no variable called %q", p.current.Name, pair[0])
		}
		sum := fortran.Apply("*", fortran.Constant(number(pair[1], line)), &fortran.Expr{Kind: fortran.Variable, Slot: slot})
		if earlier := p.internals[f.f2]; earlier != nil {
			sum = fortran.Apply("+", earlier, sum)
		}
		p.internals[f.f2] = sum
		p.scope.Bind(f.f2, sum)
	}
}

// flush carries out the pending statement, now that it is complete. G and H cards are passed over: the compiler
// derives the derivatives, and those in the files are sometimes wrong.
func (p *part) flush() {
	s := p.pending
	if s == nil {
		return
	}
	p.pending = nil
	var err error
	switch s.code {
	case "A":
		err = p.scope.Assign(s.f2, s.text.String())
	case "I", "E":
		err = p.scope.AssignIf(s.f2, s.code == "I", s.f3, s.text.String())
	case "F":
		p.current.Value, err = p.scope.Value(s.text.String())
	}
	if err != nil {
		fail(s.line, "%v", err)
	}
}
