package decode

import (
	"math"
	"strings"
)

const (
	defaultName = "'DEFAULT'"
	scaleName   = "'SCALE'"
	// infinite is the least magnitude of a bound or a range that stands for none.
	infinite = 1e20
)

// sectionOf returns what runs the cards of the section that a heading opens, or nil if they are ignored.
func sectionOf(l line) func(*decoder, *card) {
	switch l.heading() {
	case "VARIABLES", "COLUMNS":
		return (*decoder).variableCard
	case "GROUPS", "ROWS", "CONSTRAINTS":
		return (*decoder).groupCard
	case "CONSTANTS", "RHS", "RHS'":
		return (*decoder).constantCard
	case "RANGES":
		return (*decoder).rangeCard
	case "BOUNDS":
		return (*decoder).boundCard
	case "START POINT":
		return (*decoder).startCard
	case "QUADRATIC", "HESSIAN", "QMATRIX", "QUADS", "QUADOBJ", "QSECTION":
		return (*decoder).quadraticCard
	case "ELEMENT TYPE":
		return (*decoder).elementTypeCard
	case "ELEMENT USES":
		return (*decoder).elementCard
	case "GROUP TYPE":
		return (*decoder).groupTypeCard
	case "GROUP USES":
		return (*decoder).groupUseCard
	case "OBJECT BOUND", "OBJECT BOUNDS":
		return nil
	case "FREE FORMAT":
		fail(l.number, "free format is not supported: put the fields in their columns")
	}
	fail(l.number, "%.30q is not the name of a section; a card starts with a space, and a comment with *", l.text)
	return nil
}

func (c *card) unknownCode(section string) {
	fail(c.line, "the code %q means nothing in %s", c.code, section)
}

func (d *decoder) variableCard(c *card) {
	variable := d.variable(&c.f2)
	switch strings.Trim(c.f3.text, "'") {
	case "INTEGER", "ZERO-ONE":
		return
	}
	d.pairs(c, 0, func(n *name, value float64, origin int32) {
		if n.text != scaleName {
			d.addTerm(Term{Weight: value, Group: d.knownGroup(n), Index: variable, Origin: origin, Linear: true})
		}
	})
}

func (d *decoder) groupCard(c *card) {
	if strings.HasPrefix(c.code, "D") {
		fail(c.line, "groups that combine other groups (code %s) are not supported", c.code)
	}
	group, isNew := d.declare(&d.GroupNames, &c.f2, "group")
	if isNew {
		if len(c.code) != 1 || !strings.Contains("NEGL", c.code) {
			fail(c.line, "the group %q needs a kind: N, E, G or L", d.expand(&c.f2))
		}
		d.Groups = append(Doubled(d.Groups), Group{Kind: c.code[0], Scale: 1, Constant: math.NaN(), Upper: math.NaN()})
		d.groupLines = append(d.groupLines, int32(c.line))
	}
	d.pairs(c, 0, func(n *name, value float64, origin int32) {
		switch {
		case n.text != scaleName:
			d.addTerm(Term{Weight: value, Group: group, Index: d.knownVariable(n), Origin: origin, Linear: true})
		case value == 0:
			fail(c.line, "the scale of the group %q is 0", d.expand(&c.f2))
		default:
			d.Groups[group].Scale = value
		}
	})
}

// inFirstVector reports whether the card belongs to the first vector of its section.
func (d *decoder) inFirstVector(c *card) bool {
	if d.vector == nil {
		d.vector = new(string(d.expand(&c.f2)))
	}
	return *d.vector == string(d.expand(&c.f2))
}

func (d *decoder) constantCard(c *card) {
	if !d.inFirstVector(c) {
		return
	}
	d.pairs(c, 0, func(n *name, value float64, _ int32) {
		if n.text == defaultName {
			d.defaults.constant = value
		} else {
			d.Groups[d.knownGroup(n)].Constant = value
		}
	})
}

// rangeCard keeps the width of a group's range in its Upper, until finish.
func (d *decoder) rangeCard(c *card) {
	if !d.inFirstVector(c) {
		return
	}
	d.pairs(c, 0, func(n *name, value float64, _ int32) {
		if n.text == defaultName {
			d.defaults.width = math.Abs(value)
		} else {
			d.Groups[d.knownGroup(n)].Upper = math.Abs(value)
		}
	})
}

func (d *decoder) boundCard(c *card) {
	if !d.inFirstVector(c) {
		return
	}
	lower, upper := &d.defaults.lower, &d.defaults.upper
	if c.f3.text != defaultName {
		k := d.knownVariable(&c.f3)
		lower, upper = &d.Lower[k], &d.Upper[k]
	}
	value := c.f4
	if c.byName && c.f5.text != "" {
		value = d.real(&c.f5)
	}
	// As in MPS, a variable that is still non-negative and is given only the other side becomes non-positive.
	untouched := orDefault(*lower, d.defaults.lower) == 0 && math.IsInf(orDefault(*upper, d.defaults.upper), 1)
	switch c.code {
	case "LO", "L":
		*lower = value
	case "UP", "U":
		*upper = value
		if untouched && value == 0 {
			*lower = math.Inf(-1)
		}
	case "FX", "X":
		*lower, *upper = value, value
	case "FR", "R":
		*lower, *upper = math.Inf(-1), math.Inf(1)
	case "MI", "M":
		*lower = math.Inf(-1)
		if untouched {
			*upper = 0
		}
	case "PL", "P":
		*upper = math.Inf(1)
	default:
		c.unknownCode("BOUNDS")
	}
}

func (d *decoder) startCard(c *card) {
	if !d.inFirstVector(c) || c.code == "M" {
		return
	}
	d.pairs(c, 0, func(n *name, value float64, _ int32) {
		if n.text == defaultName {
			d.defaults.start = value
		} else if k := d.find(&d.Variables, n); k >= 0 {
			d.Start[k] = value
		} else if d.GroupNames.find(d.expand(n), 0) < 0 { // a group's value is that of its multiplier
			fail(c.line, "there is no variable or group called %q", d.expand(n))
		}
	})
}

func (d *decoder) quadraticCard(c *card) {
	i := d.knownVariable(&c.f2)
	d.pairs(c, 0, func(n *name, value float64, origin int32) {
		j := d.knownVariable(n)
		if i == j {
			value /= 2
		}
		// Until finish, the term holds its two variables.
		d.quadratic = append(Doubled(d.quadratic), Term{Weight: value, Group: i, Index: j, Origin: origin})
		d.checkTerms()
	})
}
