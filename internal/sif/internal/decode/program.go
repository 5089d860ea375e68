package decode

import (
	"slices"
	"strings"
)

// card is a line of the data part, ready to be run.
type card struct {
	line       int
	run        func(*decoder, *card)
	code       string // without the X or Z that makes it expand names
	byName     bool   // a Z card: its value is the real parameter F5
	f2, f3, f5 name
	f4, f6     float64
	blank4     bool
	blank6     bool

	// A card that sets an integer has its target and operands here, and a DO its index, bounds and step.
	target, p, q, step *integer
	body               []*card // of a DO
}

// readData runs the cards up to the first ENDATA. A loop is run once it is closed, and any other card at once.
func (d *decoder) readData(s *scanner) {
	if !s.next() || !strings.HasPrefix(s.text, "NAME") {
		fail(max(s.number, 1), "a SIF file begins with NAME in column 1")
	}
	var section func(*decoder, *card)
	var open []*card // loops, from the outermost
	var single card
	for s.next() {
		if s.isHeading() {
			if len(open) > 0 {
				fail(open[0].line, "this loop is not closed by OD or ND before its section ends at line %d", s.number)
			}
			if s.heading() == "ENDATA" {
				d.line = s.number
				return
			}
			section, d.vector = sectionOf(s.line), nil
			continue
		}
		f := s.cut()
		switch f.code {
		case "DI", "OD", "ND":
			open = d.control(open, f, s.number)
			continue
		}
		c := &single
		if len(open) > 0 || f.code == "DO" {
			c = new(card)
		}
		d.prepare(c, s.line, f, section)
		switch {
		case c.run == nil:
		case len(open) > 0:
			inner := open[len(open)-1]
			inner.body = append(inner.body, c)
		case f.code != "DO":
			d.line = c.line
			c.run(d, c)
		}
		if f.code == "DO" {
			if len(open) == maxLoops {
				fail(s.number, "loops are nested more than %d deep", maxLoops)
			}
			open = append(open, c)
		}
	}
	fail(s.number, "the file ends before ENDATA: it may be cut short")
}

// control carries out a DI, OD or ND card, and returns the loops that are still open.
func (d *decoder) control(open []*card, f fields, line int) []*card {
	if len(open) == 0 {
		if f.code == "ND" {
			return nil
		}
		fail(line, "%s is outside any loop", f.code)
	}
	if f.code == "DI" {
		open[len(open)-1].step = d.integer(f.f3)
		return open
	}
	if f.code == "OD" && len(open) > 1 {
		return open[:len(open)-1]
	}
	d.line = open[0].line
	d.foresee(open[0])
	d.loop(open[0])
	return nil
}

// prepare fills in c. It leaves c.run nil for a card that means nothing.
func (d *decoder) prepare(c *card, l line, f fields, section func(*decoder, *card)) {
	*c = card{line: l.number, code: f.code}
	switch {
	case f.code == "DO":
		c.run, c.target, c.p, c.q = (*decoder).loop, d.integer(f.f2), d.integer(f.f3), d.integer(f.f5)
	case isAssignment(f.code):
		d.prepareAssignment(c, l, f)
	case section != nil:
		c.run, c.byName = section, strings.HasPrefix(f.code, "Z")
		expands := c.byName || strings.HasPrefix(f.code, "X")
		if expands {
			c.code = f.code[1:]
		}
		c.f2, c.f3, c.f5 = d.newName(f.f2, expands, c.line), d.newName(f.f3, expands, c.line), d.newName(f.f5, expands, c.line)
		c.blank4, c.blank6 = f.f4 == "", f.f6 == ""
		if !c.byName && f.f3 != "" {
			c.f4 = number(f.f4, c.line)
		}
		if !c.byName && f.f5 != "" {
			c.f6 = number(f.f6, c.line)
		}
	}
}

// trips returns a loop's first index, its step, and how often it runs.
func (c *card) trips() (first, step, count int) {
	first, step = c.p.get(c.line), 1
	if c.step != nil {
		step = c.step.get(c.line)
	}
	if step == 0 {
		fail(c.line, "the loop's step %q is 0, so it would never end", c.step.name)
	}
	return first, step, max((c.q.get(c.line)-first+step)/step, 0)
}

func (d *decoder) loop(c *card) {
	index, step, count := c.trips()
	d.steps += count * (len(c.body) + 1)
	d.checkSteps(c, float64(d.steps))
	for range count {
		c.target.value, c.target.set = index, true
		for _, inner := range c.body {
			d.line = inner.line
			inner.run(d, inner)
		}
		index += step
	}
}

func (d *decoder) checkSteps(c *card, steps float64) {
	if steps > maxSteps {
		fail(c.line, "with this loop the file runs at least %.0f cards: the limit is %d", steps, maxSteps)
	}
}

// foresee refuses a nest of loops that is plainly too long, before any of it runs. It counts the loops whose bounds
// nothing in the nest changes.
func (d *decoder) foresee(outermost *card) {
	changes := map[*integer]bool{}
	var mark func(c *card)
	mark = func(c *card) {
		if c.target != nil {
			changes[c.target] = true
		}
		for _, inner := range c.body {
			mark(inner)
		}
	}
	mark(outermost)
	unknown := func(i *integer) bool { return i != nil && (!i.set || changes[i]) }
	var steps func(c *card) float64
	steps = func(c *card) float64 {
		if c.code != "DO" || slices.ContainsFunc([]*integer{c.p, c.q, c.step}, unknown) || c.step != nil && c.step.value == 0 {
			return 1
		}
		each := 1.0
		for _, inner := range c.body {
			each += steps(inner)
		}
		_, _, count := c.trips()
		return float64(count) * each
	}
	d.checkSteps(outermost, float64(d.steps)+steps(outermost))
}
