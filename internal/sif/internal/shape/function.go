package shape

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/sif/internal/decode"
	"github.com/optsweep/optsweep/internal/sif/internal/fortran"
	"github.com/optsweep/optsweep/kernels/formula"
)

const (
	// maxRepeated is the longest text that is repeated wherever it is used. A longer one gets a name.
	maxRepeated = 160
	// maxText is the longest formula that the compiler takes.
	maxText = 1 << 18
)

// uses counts how often each node of a type's function is an operand.
func (w *writer) uses(t *decode.Type) map[*fortran.Expr]int {
	if w.used[t] != nil {
		return w.used[t]
	}
	uses := map[*fortran.Expr]int{}
	var visit func(e *fortran.Expr)
	visit = func(e *fortran.Expr) {
		uses[e]++
		if uses[e] == 1 {
			for _, arg := range e.Args {
				visit(arg)
			}
		}
	}
	visit(t.Value)
	w.used[t] = uses
	return uses
}

// size returns the number of operations in a type's function.
func (w *writer) size(t *decode.Type) int {
	if t == nil {
		return 0
	}
	return len(w.uses(t))
}

// apply returns a type's function of the given variables and parameters, at the points of n.
func (w *writer) apply(t *decode.Type, n *nest, variables, parameters []text) text {
	uses, done := w.uses(t), map[*fortran.Expr]text{}
	var write func(e *fortran.Expr) text
	write = func(e *fortran.Expr) text {
		result, known := done[e]
		if known {
			return result
		}
		switch e.Kind {
		case fortran.Variable:
			result = variables[e.Slot]
		case fortran.Parameter:
			result = parameters[e.Slot]
		case fortran.Call:
			args := make([]text, len(e.Args))
			for k, arg := range e.Args {
				args[k] = write(arg)
			}
			result = called(e.Name, args)
		default:
			result = literal(e.Value)
		}
		if len(result.source) > maxText {
			w.err = fmt.Errorf("the function of the type %q is too long: the limit is %d bytes as a formula", t.Name, maxText)
			result = zero
		}
		if uses[e] > 1 && len(result.source) > maxRepeated {
			result = w.let(n, result)
		}
		done[e] = result
		return result
	}
	return write(t.Value)
}

func called(name string, args []text) text {
	_, isOperator := bindings[name]
	switch {
	case name == "neg":
		return text{"(-" + args[0].at(atom) + ")", atom}
	case name == "*":
		return times(args[0], args[1])
	case isOperator:
		return operate(args[0], name, args[1])
	}
	sources := make([]string, len(args))
	for k, arg := range args {
		sources[k] = arg.source
	}
	return text{name + "(" + strings.Join(sources, ", ") + ")", atom}
}

// let gives a name to a text at the points of n.
func (w *writer) let(n *nest, t text) text {
	head := "t" + strconv.Itoa(len(w.Scope.Let))
	if n != nil {
		head += "[" + strings.Join(indexNames[:n.depth()], ",") + "]"
	}
	w.Scope.Let = append(w.Scope.Let, formula.Binding{Head: head, Formula: t.source})
	return text{head, atom}
}
