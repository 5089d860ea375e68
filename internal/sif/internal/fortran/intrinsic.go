package fortran

import "strings"

// unary gives the name in a formula of each intrinsic function of one real argument.
var unary = map[string]string{
	"SQRT": "sqrt", "EXP": "exp", "LOG": "log", "ALOG": "log", "LOG10": "log10", "ALOG10": "log10",
	"SIN": "sin", "COS": "cos", "TAN": "tan", "ASIN": "asin", "ACOS": "acos", "ATAN": "atan",
	"SINH": "sinh", "COSH": "cosh", "TANH": "tanh",
}

// intrinsic returns Fortran's function of that name on args, or nil if there is none for so many arguments.
func intrinsic(name string, args []*Expr) *Expr {
	if e := generic(name, args); e != nil {
		return e
	}
	if rest, double := strings.CutPrefix(name, "D"); double { // DSQRT and its kin
		return generic(rest, args)
	}
	return nil
}

func generic(name string, args []*Expr) *Expr {
	t, a := commonType(args...), args[0]
	if len(args) == 1 {
		switch name {
		case "ABS", "IABS":
			return call(t, "abs", a)
		case "DBLE", "REAL", "FLOAT":
			return as(Real, a)
		case "INT":
			return as(Integer, a)
		}
		if unary[name] == "" {
			return nil
		}
		return Apply(unary[name], a)
	}
	b := args[1]
	switch name {
	case "MAX", "MAX1", "AMAX1", "MIN", "MIN1", "AMIN1":
		op := strings.ToLower(strings.TrimPrefix(name, "A")[:3])
		for _, next := range args[1:] {
			a = call(t, op, a, next)
		}
		return a
	}
	if len(args) > 2 {
		return nil
	}
	switch name {
	case "ATAN2":
		return Apply("atan2", a, b)
	case "MOD": // has the sign of a, unlike a formula's mod
		return call(t, "-", a, Apply("*", truncated(Apply("/", a, b)), b))
	case "SIGN":
		size := Apply("abs", a)
		return call(t, "if", call(Logical, ">=", b, Constant(0)), size, negated(size))
	}
	return nil
}
