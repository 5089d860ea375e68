package sif

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/sif/internal/decode"
)

// This is a second evaluator, which shares only the data part with the product. It runs each element's cards as
// Fortran would, with package math, and takes first derivatives from the file's own G cards.

// quantity is a Fortran value. A logical is 0 or 1.
type quantity struct {
	value   float64
	integer bool
}

type memory map[string]quantity

type expression func(memory) quantity

var tokenPattern = regexp.MustCompile(`\.[A-Z]{2,5}\.|(?:\d+\.\d*|\.\d+|\d+)(?:[DE][-+]?\d+)?|[A-Z]\w*|\*\*|[<>=/]=|.`)

var precedence = map[string]int{
	".OR.": 1, ".AND.": 2, ".LT.": 4, ".LE.": 4, ".GT.": 4, ".GE.": 4, ".EQ.": 4, ".NE.": 4, ">=": 4, "<=": 4, "<": 4, ">": 4,
	"+": 5, "-": 5, "*": 6, "/": 6, "**": 7,
}

var naiveFunctions = map[string]func(float64) float64{
	"EXP": math.Exp, "SIN": math.Sin, "COS": math.Cos, "TAN": math.Tan, "SQRT": math.Sqrt, "LOG": math.Log, "LOG10": math.Log10,
	"ASIN": math.Asin, "ACOS": math.Acos, "ATAN": math.Atan, "SINH": math.Sinh, "COSH": math.Cosh, "TANH": math.Tanh, "ABS": math.Abs,
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}

var naiveOperations = map[string]func(a, b float64) float64{
	"+": func(a, b float64) float64 { return a + b }, "-": func(a, b float64) float64 { return a - b },
	"*": func(a, b float64) float64 { return a * b }, "/": func(a, b float64) float64 { return a / b },
	".LT.": func(a, b float64) float64 { return truth(a < b) }, ".LE.": func(a, b float64) float64 { return truth(a <= b) },
	".GT.": func(a, b float64) float64 { return truth(a > b) }, ".GE.": func(a, b float64) float64 { return truth(a >= b) },
	".EQ.": func(a, b float64) float64 { return truth(a == b) }, ".NE.": func(a, b float64) float64 { return truth(a != b) },
	">=": func(a, b float64) float64 { return truth(a >= b) },
	"**": math.Pow, ".OR.": math.Max, ".AND.": math.Min, "MAX": math.Max, "MIN": math.Min, "MOD": math.Mod, "ATAN2": math.Atan2,
	"SIGN": math.Copysign,
}

type tokens []string

func (t *tokens) pop() string {
	first := (*t)[0]
	*t = (*t)[1:]
	return first
}

func naiveExpression(text string) expression {
	text = strings.ToUpper(strings.ReplaceAll(text, " ", ""))
	text = regexp.MustCompile(`\.(LT|LE|GT|GE|EQ|NE|AND|OR|NOT)\.`).ReplaceAllString(text, " $0")
	t := tokens(slices.DeleteFunc(tokenPattern.FindAllString(text+";", -1), func(s string) bool { return s == " " }))
	return t.above(0)
}

func combined(op string, left, right expression) expression {
	apply := naiveOperations[op]
	return func(m memory) quantity {
		a, b := left(m), right(m)
		if a.integer && b.integer {
			return quantity{math.Trunc(apply(a.value, b.value)), true}
		}
		return quantity{value: apply(a.value, b.value)}
	}
}

func constant(value float64, integer bool) expression {
	return func(memory) quantity { return quantity{value, integer} }
}

// above reads operators that bind more tightly than the level.
func (t *tokens) above(level int) expression {
	e := t.operand()
	for precedence[(*t)[0]] > level {
		op := t.pop()
		e = combined(op, e, t.above(min(precedence[op], precedence["*"])))
	}
	return e
}

func (t *tokens) operand() expression {
	word := t.pop()
	value, err := strconv.ParseFloat(strings.Replace(word, "D", "E", 1), 64)
	switch {
	case word == "-" || word == "+":
		return combined(word, constant(0, true), t.above(precedence["*"]))
	case word == ".NOT.":
		return combined("-", constant(1, false), t.above(precedence[".AND."]))
	case word == "(":
		defer t.pop()
		return t.above(0)
	case err == nil && word[0] <= '9':
		return constant(value, !strings.ContainsAny(word, ".DE"))
	case (*t)[0] != "(":
		return func(m memory) quantity { return m[word] }
	}
	t.pop()
	e := t.above(0)
	for t.pop() == "," {
		e = combined(strings.TrimPrefix(word, "D"), e, t.above(0))
	}
	if f := naiveFunctions[strings.TrimPrefix(word, "D")]; f != nil {
		return func(m memory) quantity { return quantity{value: f(e(m).value)} }
	}
	return e
}

type naiveCard struct {
	code, f2, f3, line, text string
	value                    expression
}

// naivePart is the ELEMENTS or the GROUPS part. The cards of the type "" are the globals.
type naivePart struct {
	cards  map[string][]*naiveCard
	memory memory
}

func column(line string, first, last int) string {
	return strings.TrimSpace(fmt.Sprintf("%-80s", line)[first-1 : last])
}

func readNaiveParts(text string) map[string]*naivePart {
	parts := map[string]*naivePart{}
	_, text, _ = strings.Cut(text, "\nENDATA")
	var part *naivePart
	var section, current string
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, " \r\n")
		c := &naiveCard{code: column(line, 2, 3), f2: column(line, 5, 14), f3: column(line, 15, 24), line: line, text: column(line, 25, 65)}
		switch {
		case line == "" || line[0] == '*':
		case line[0] != ' ':
			section = column(line, 1, 14)
			if section == "ELEMENTS" || section == "GROUPS" {
				part, current = &naivePart{cards: map[string][]*naiveCard{}, memory: memory{}}, ""
				parts[section] = part
			}
		case section == "TEMPORARIES":
			part.memory[strings.ToUpper(c.f2)] = quantity{integer: c.code == "I"}
		case section != "GLOBALS" && section != "INDIVIDUALS":
		case c.code == "T":
			current = c.f2
		case strings.HasSuffix(c.code, "+"):
			part.cards[current][len(part.cards[current])-1].text += c.text
		default:
			c.f2, c.f3 = strings.ToUpper(c.f2), strings.ToUpper(c.f3)
			part.cards[current] = append(part.cards[current], c)
		}
	}
	for _, part := range parts {
		part.run(&decode.Type{}, nil, nil)
	}
	return parts
}

// run returns the value of a type's function, and its gradient by the G cards.
func (p *naivePart) run(t *decode.Type, variables, parameters []float64) (value float64, gradient []float64) {
	m := p.memory
	// chain holds the derivatives, in the variables, of each name that a G card may have.
	chain := map[string][]float64{"": {1}}
	for k, name := range t.Variables {
		name = strings.ToUpper(name)
		m[name], chain[name] = quantity{value: variables[k]}, make([]float64, len(variables))
		chain[name][k] = 1
	}
	for k, name := range t.Parameters {
		m[strings.ToUpper(name)] = quantity{value: parameters[k]}
	}
	gradient = make([]float64, len(variables))
	begun := map[string]bool{}
	assign := func(name string, q quantity) {
		if m[name].integer {
			q.value = math.Trunc(q.value)
		}
		m[name] = quantity{q.value, m[name].integer}
	}
	for _, c := range p.cards[t.Name] {
		if c.value == nil && c.code != "R" && c.code != "H" {
			c.value = naiveExpression(c.text)
		}
		switch c.code {
		case "R":
			if !begun[c.f2] {
				begun[c.f2], m[c.f2], chain[c.f2] = true, quantity{}, make([]float64, len(variables))
			}
			for _, at := range []int{15, 40} {
				if k := slices.Index(t.Variables, column(c.line, at, at+9)); k >= 0 {
					factor, _ := strconv.ParseFloat(strings.NewReplacer("D", "E", " ", "").Replace(column(c.line, at+10, at+21)), 64)
					m[c.f2] = quantity{value: m[c.f2].value + factor*variables[k]}
					chain[c.f2][k] += factor
				}
			}
		case "A":
			assign(c.f2, c.value(m))
		case "I", "E":
			if (m[c.f2].value != 0) == (c.code == "I") {
				assign(c.f3, c.value(m))
			}
		case "F":
			value = c.value(m).value
		case "G":
			slope := c.value(m).value
			for k, factor := range chain[c.f2] {
				if factor != 0 {
					gradient[k] += factor * slope
				}
			}
		}
	}
	return value, gradient
}

// naiveValues holds f and c at a point, and the gradients of f and of λ·c. Each comes with the sum of the magnitudes
// of its terms, which bounds the effect of rounding.
type naiveValues struct {
	f, c, g, jt                 []float64
	fSize, cSize, gSize, jtSize []float64
}

func evaluateNaively(text string, p *decode.Problem, x, lambda []float64) naiveValues {
	parts := readNaiveParts(text)
	arguments, sizes := make([]float64, len(p.Groups)), make([]float64, len(p.Groups))
	slopes := make([][]float64, len(p.Terms))
	variablesOf := func(t decode.Term) []int32 {
		if t.Linear {
			return []int32{t.Index}
		}
		return p.Arguments[p.Elements[t.Index].Arguments:][:len(p.Elements[t.Index].Type.Variables)]
	}
	for k, t := range p.Terms {
		var at []float64
		for _, j := range variablesOf(t) {
			at = append(at, x[j])
		}
		var value float64
		switch {
		case t.Linear:
			value, slopes[k] = at[0], []float64{1}
		case p.Elements[t.Index].Type == decode.Product:
			value, slopes[k] = at[0]*at[1], []float64{at[1], at[0]}
		default:
			e := p.Elements[t.Index]
			value, slopes[k] = parts["ELEMENTS"].run(e.Type, at, p.Parameters[e.Parameters:])
		}
		arguments[t.Group] += t.Weight * value
		sizes[t.Group] += math.Abs(t.Weight * value)
	}
	vector := func() []float64 { return make([]float64, len(x)) }
	v := naiveValues{f: []float64{0}, fSize: []float64{0}, g: vector(), gSize: vector(), jt: vector(), jtSize: vector()}
	factors := make([]float64, len(p.Groups))
	for k, g := range p.Groups {
		value, slope := arguments[k]-g.Constant, []float64{1}
		if g.Type != nil {
			value, slope = parts["GROUPS"].run(g.Type, []float64{value}, p.Parameters[g.Parameters:])
		}
		factors[k] = slope[0] / g.Scale
		size := math.Abs(value/g.Scale) + math.Abs(factors[k]*sizes[k])
		if g.Kind == 'N' {
			v.f[0], v.fSize[0] = v.f[0]+value/g.Scale, v.fSize[0]+size
			continue
		}
		factors[k] *= lambda[len(v.c)]
		v.c, v.cSize = append(v.c, value/g.Scale), append(v.cSize, size)
	}
	for k, t := range p.Terms {
		gradient, size := v.jt, v.jtSize
		if p.Groups[t.Group].Kind == 'N' {
			gradient, size = v.g, v.gSize
		}
		for slot, j := range variablesOf(t) {
			term := factors[t.Group] * t.Weight * slopes[k][slot]
			gradient[j], size[j] = gradient[j]+term, size[j]+math.Abs(term)
		}
	}
	return v
}
