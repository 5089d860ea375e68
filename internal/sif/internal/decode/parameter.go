package decode

import (
	"math"
	"strings"

	"github.com/optsweep/optsweep/kernels/formula"
	"github.com/optsweep/optsweep/kernels/vec"
)

// isAssignment reports whether a card with this code sets a parameter.
func isAssignment(code string) bool {
	if len(code) != 2 {
		return false
	}
	switch code[0] {
	case 'I':
		return strings.Contains("EASMD=+-*/R", code[1:])
	case 'R', 'A':
		return strings.Contains("EASMD=+-*/IF(", code[1:])
	}
	return false
}

func (d *decoder) prepareAssignment(c *card, l line, f fields) {
	if strings.Contains("EASMDF", f.code[1:]) {
		c.f4 = number(f.f4, c.line)
	}
	if value, given := d.values[f.f2]; given && l.isParameter() {
		c.f4 = value
	}
	expands := f.code[0] == 'A'
	c.f2, c.f3 = d.newName(f.f2, expands, c.line), d.newName(f.f3, expands, c.line)
	if strings.Contains("+-*/(", f.code[1:]) {
		c.f5 = d.newName(f.f5, expands, c.line)
	}
	if f.code[0] != 'I' {
		c.run = (*decoder).setReal
		if f.code[1] == 'I' {
			c.p = d.integer(f.f3)
		}
		return
	}
	if c.f4 != math.Trunc(c.f4) || math.Abs(c.f4) > math.MaxInt32 {
		fail(c.line, "the integer parameter %q cannot take %v", f.f2, c.f4)
	}
	c.run, c.target, c.p, c.q = (*decoder).setInteger, d.integer(f.f2), d.integer(f.f3), d.integer(f.f5)
}

func (d *decoder) setInteger(c *card) {
	quotient := func(a, b int) int {
		if b == 0 {
			fail(c.line, "the integer parameter %q is a division by zero", c.target.name)
		}
		return a / b
	}
	value := int(c.f4)
	switch c.code[1] {
	case 'R':
		value = int(max(min(d.real(&c.f3), 1<<40), -1<<40))
	case '=':
		value = c.p.get(c.line)
	case 'A':
		value += c.p.get(c.line)
	case 'S':
		value -= c.p.get(c.line)
	case 'M':
		value *= c.p.get(c.line)
	case 'D':
		value = quotient(value, c.p.get(c.line))
	case '+':
		value = c.p.get(c.line) + c.q.get(c.line)
	case '-':
		value = c.p.get(c.line) - c.q.get(c.line)
	case '*':
		value = c.p.get(c.line) * c.q.get(c.line)
	case '/':
		value = quotient(c.p.get(c.line), c.q.get(c.line))
	}
	if value > math.MaxInt32 || value < -math.MaxInt32 {
		fail(c.line, "the integer parameter %q overflows: the limit is %d", c.target.name, math.MaxInt32)
	}
	c.target.value, c.target.set = value, true
}

func (d *decoder) real(n *name) float64 {
	return d.reals[d.mustFind(&d.realNames, n, "real parameter")]
}

func (d *decoder) setReal(c *card) {
	value := c.f4
	switch c.code[1] {
	case 'I':
		value = float64(c.p.get(c.line))
	case '=':
		value = d.real(&c.f3)
	case 'A':
		value += d.real(&c.f3)
	case 'S':
		value -= d.real(&c.f3)
	case 'M':
		value *= d.real(&c.f3)
	case 'D':
		value /= d.real(&c.f3)
	case '+':
		value = d.real(&c.f3) + d.real(&c.f5)
	case '-':
		value = d.real(&c.f3) - d.real(&c.f5)
	case '*':
		value = d.real(&c.f3) * d.real(&c.f5)
	case '/':
		value = d.real(&c.f3) / d.real(&c.f5)
	case 'F':
		value = d.apply(c.f3.text, value)
	case '(':
		value = d.apply(c.f3.text, d.real(&c.f5))
	}
	if math.IsNaN(value) || math.IsInf(value, 0) {
		fail(c.line, "the real parameter %q comes to %v", d.expand(&c.f2), value)
	}
	k, isNew := d.declare(&d.realNames, &c.f2, "real parameter")
	if isNew {
		d.reals = append(d.reals, 0)
	}
	d.reals[k] = value
}

// The functions of parameters are those of formulas, which have the same bits on every processor, unlike package math.
var (
	vectorFunctions = map[string]func(dst, x []float64){
		"ABS": vec.Abs, "SQRT": vec.Sqrt, "EXP": vec.Exp, "LOG": vec.Log,
		"SIN": vec.Sin, "COS": vec.Cos, "TAN": vec.Tan, "ARCTAN": vec.Atan, "HYPTAN": vec.Tanh,
	}
	formulaFunctions = map[string]string{"LOG10": "log10", "ARCSIN": "asin", "ARCCOS": "acos", "HYPSIN": "sinh", "HYPCOS": "cosh"}
)

func (d *decoder) apply(function string, argument float64) float64 {
	x := d.argument[:]
	x[0] = argument
	if f := vectorFunctions[function]; f != nil {
		f(x, x)
		return x[0]
	}
	if formulaFunctions[function] == "" {
		fail(d.line, "there is no function called %q", function)
	}
	if d.functions[function] == nil {
		f, err := formula.Compile(formulaFunctions[function]+"(x[1])", 1, nil)
		if err != nil {
			fail(d.line, "%v", err)
		}
		d.functions[function] = f
	}
	return d.functions[function].Value(x)
}
