package program

import (
	"bytes"
	"strings"

	"github.com/optsweep/optsweep/kernels/problem"
)

// role is what a program is to the worker.
type role string

const (
	asSolver  role = "solver"
	asProblem role = "problem"
)

// greeting is the line with which a program says that it is ready. Messages follow it.
func (r role) greeting() string { return "optsweep " + string(r) + " 1\n" }

// lastCall is how a Python script takes up the role.
func (r role) lastCall() string {
	if r == asSolver {
		return "serve(solve)"
	}
	return "serve(f)"
}

// awaitGreeting returns the text before the greeting, or, with an error, what came in its place.
func (w *wire) awaitGreeting(as role) (text []byte, err error) {
	greeting := []byte(as.greeting())
	for !bytes.HasSuffix(text, greeting) {
		b, err := w.in.ReadByte()
		if err != nil {
			return text, err
		}
		text = append(text, b)
		if len(text) > maxTextBytes {
			return text, violationf("flooded its standard output")
		}
		if b == '\n' {
			line := text[bytes.LastIndexByte(text[:len(text)-1], '\n')+1:]
			if err := checkLine(string(line), as); err != nil {
				return nil, err
			}
		}
	}
	return bytes.TrimSuffix(text, greeting), nil
}

// checkLine refuses a greeting that is not quite the one wanted.
func checkLine(line string, as role) error {
	for _, claimed := range []role{asSolver, asProblem} {
		version, greets := strings.CutPrefix(line, "optsweep "+string(claimed)+" ")
		switch {
		case !greets || line == as.greeting():
		case claimed != as:
			return violationf("is a %s, and the sweep names it as a %s", claimed, as)
		case version == "1\r\n":
			return violationf("has its standard output in text mode: make it binary")
		default:
			return violationf("speaks protocol %.20q, and this worker speaks 1", strings.TrimSpace(version))
		}
	}
	return nil
}

// maxUsesBytes bounds the versions that a program declares, since every result carries them.
const maxUsesBytes = 500

// declaration is what a program says of itself in lines before its greeting.
type declaration struct {
	// handles is what a solver takes, or 0 if it has not said. Every solver is given equalities, and may skip them.
	handles problem.Features
	// uses lists versions, as in "python=3.11.2 numpy=1.24.2".
	uses string
}

var declarable = map[string]problem.Features{"bounds": problem.Bounds, "equalities": problem.Equalities, "inequalities": problem.Inequalities}

// parseDeclaration ignores other lines, such as the banners that interpreters print, and abilities that it does not know.
func parseDeclaration(text []byte) (declaration, error) {
	var d declaration
	var uses []string
	for line := range strings.Lines(string(text)) {
		if words, found := strings.CutPrefix(line, "optsweep handles "); found {
			d.handles |= problem.Equalities
			for word := range strings.FieldsSeq(words) {
				d.handles |= declarable[word]
			}
		}
		if words, found := strings.CutPrefix(line, "optsweep uses "); found {
			uses = append(uses, strings.Fields(words)...)
		}
	}
	all := strings.Join(uses, " ")
	if len(all) > maxUsesBytes {
		return d, violationf("declared %d bytes of versions: want at most %d", len(all), maxUsesBytes)
	}
	d.uses = excerpt([]byte(all))
	return d, nil
}
