package syntax

// functions gives the number of arguments of each function, or 0 for one that is read in a way of its own.
var functions = map[string]int{
	"sin": 1, "cos": 1, "tan": 1, "asin": 1, "acos": 1, "atan": 1, "atan2": 2, "sinh": 1, "cosh": 1, "tanh": 1,
	"exp": 1, "expm1": 1, "log": 1, "log1p": 1, "log10": 1, "softplus": 1, "sqrt": 1, "erf": 1, "lgamma": 1,
	"abs": 1, "sign": 1, "floor": 1, "mod": 2, "if": 3,
	"min": 0, "max": 0, "sum": 0, "prod": 0, "rows": 0, "columns": 0,
}

// reserved holds the words that nothing else may be called. The names of the other functions are free, since a
// call is known by its bracket: formulas that were written before those functions existed may use them.
var reserved = []string{
	"n", "pi", "rows", "for",
	"sin", "cos", "tan", "exp", "log", "sqrt", "abs", "atan", "tanh", "floor", "min", "max", "sum", "prod",
}

func isFunction(name string) bool {
	_, found := functions[name]
	return found
}

// Functions returns the names of the functions, in alphabetical order.
func Functions() []string { return sorted(functions) }

// call reads the arguments of a function, and the closing bracket.
func (p *parser) call(name, open token) *Expr {
	var e *Expr
	switch name.text {
	case "sum":
		e = p.reduction(Sum, name)
	case "prod":
		e = p.reduction(Product, name)
	case "rows", "columns":
		e = p.extent(name)
	case "min", "max":
		e = p.condition()
		if p.next.text != "," {
			Fail(name.Start, "%s takes two or more arguments, as in %[1]s(x[1], 0)", name.text)
		}
		for p.accept(",") {
			e = Apply(name.text, name.Span, e, p.condition())
		}
	case "if":
		args := p.arguments(name)
		e = choose(truth(args[0]), args[1], args[2])
	default:
		e = Apply(name.text, name.Span, p.arguments(name)...)
	}
	p.close(open, ")")
	return e
}

func (p *parser) arguments(name token) []*Expr {
	count := functions[name.text]
	wanted := [...]string{1: "one argument", 2: "two arguments", 3: "three arguments, as in if(x[1] > 0, x[1], 0)"}[count]
	args := []*Expr{p.condition()}
	for len(args) < count && p.accept(",") {
		args = append(args, p.condition())
	}
	if len(args) < count || p.next.text == "," {
		Fail(p.next.Start, "%s takes %s", name.text, wanted)
	}
	return args
}

func (p *parser) reduction(kind Kind, name token) *Expr {
	example, first := name.text+"(i=1..n, x[i])", len(p.indices)
	ranges := p.ranges(example)
	p.expect(",", "after the range, as in "+example)
	body := p.condition()
	p.indices = p.indices[:first]
	return reduce(kind, name.Span, ranges, first, body)
}

// extent reads the argument of rows or columns.
func (p *parser) extent(function token) *Expr {
	name := p.advance()
	shape := p.shape(name.text)
	switch {
	case function.text == "rows" && len(shape) > 0:
		return number(float64(shape[0]))
	case function.text == "rows":
		Fail(name.Start, "rows(...) takes the name of a column, a matrix or a variable with subscripts, not %v", name)
	case len(shape) < 2:
		Fail(name.Start, "columns(...) takes the name of a matrix or a variable with two subscripts, not %v", name)
	}
	return number(float64(shape[1]))
}
