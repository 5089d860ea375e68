package decode

import (
	"math"
	"slices"
)

// types holds the element types or the group types.
type types struct {
	what  string
	names Names
	list  []*Type
}

func (d *decoder) declareType(t *types, n *name) *Type {
	k, isNew := d.declare(&t.names, n, t.what)
	if isNew {
		t.list = append(t.list, &Type{Name: t.names.At(int(k)), Line: d.line})
	}
	return t.list[k]
}

func (d *decoder) knownType(t *types, n *name) *Type { return t.list[d.mustFind(&t.names, n, t.what)] }

// addNames appends the names in F3 and F5 to one of a type's lists.
func (c *card) addNames(list *[]string) {
	for _, text := range [2]string{c.f3.text, c.f5.text} {
		if text == "" {
			continue
		}
		if slices.Contains(*list, text) {
			fail(c.line, "the type %q already has %q", c.f2.text, text)
		}
		if len(*list) == maxSlots {
			fail(c.line, "the type %q has more than %d variables or parameters, which is the limit", c.f2.text, maxSlots)
		}
		*list = append(*list, text)
	}
}

func (d *decoder) elementTypeCard(c *card) {
	if len(d.Elements) > 0 {
		fail(c.line, "ELEMENT TYPE must come before ELEMENT USES")
	}
	t := d.declareType(&d.elementTypes, &c.f2)
	switch c.code {
	case "EV":
		c.addNames(&t.Variables)
	case "IV":
		c.addNames(&t.internals)
	case "EP":
		c.addNames(&t.Parameters)
	default:
		c.unknownCode("ELEMENT TYPE")
	}
}

func (d *decoder) groupTypeCard(c *card) {
	if d.groupsTyped {
		fail(c.line, "GROUP TYPE must come before GROUP USES")
	}
	t := d.declareType(&d.groupTypes, &c.f2)
	switch c.code {
	case "GV":
		t.Variables = []string{c.f3.text}
	case "GP":
		c.addNames(&t.Parameters)
	default:
		c.unknownCode("GROUP TYPE")
	}
}

// slot returns the place of a name in one of the lists of t.
func (d *decoder) slot(t *Type, list []string, n *name, what string) int32 {
	wanted := d.expand(n)
	for k, text := range list {
		if text == string(wanted) {
			return int32(k)
		}
	}
	fail(d.line, "the type %q has no %s called %q", t.Name, what, wanted)
	return 0
}

// reserveParameters makes room for the parameters of one element or group, and returns where they begin.
func (d *decoder) reserveParameters(t *Type) int32 {
	first := len(d.Parameters)
	for range t.Parameters {
		d.Parameters = append(Doubled(d.Parameters), math.NaN())
	}
	d.checkTerms()
	return int32(first)
}

func (d *decoder) setParameters(c *card, t *Type, first int32) {
	d.pairs(c, 0, func(n *name, value float64, _ int32) {
		d.Parameters[first+d.slot(t, t.Parameters, n, "parameter")] = value
	})
}

// element returns the element in F2. A new one gets the type t.
func (d *decoder) element(c *card, t *Type) *Element {
	k, isNew := d.declare(&d.elementNames, &c.f2, "element")
	if isNew {
		if t == nil {
			fail(c.line, "the element %q has no type", d.expand(&c.f2))
		}
		e := Element{Type: t, Arguments: int32(len(d.Arguments)), Parameters: d.reserveParameters(t), line: int32(c.line)}
		for range t.Variables {
			d.Arguments = append(Doubled(d.Arguments), -1)
		}
		d.Elements = append(Doubled(d.Elements), e)
	}
	return &d.Elements[k]
}

func (d *decoder) elementCard(c *card) {
	switch c.code {
	case "T":
		t := d.knownType(&d.elementTypes, &c.f3)
		if c.f2.text == defaultName {
			d.defaults.elementType = t
		} else if e := d.element(c, t); e.Type != t {
			fail(c.line, "the element %q already has the type %q", d.expand(&c.f2), e.Type.Name)
		}
	case "V":
		e := d.element(c, d.defaults.elementType)
		d.Arguments[e.Arguments+d.slot(e.Type, e.Type.Variables, &c.f3, "variable")] = d.variable(&c.f5)
	case "P":
		e := d.element(c, d.defaults.elementType)
		d.setParameters(c, e.Type, e.Parameters)
	default:
		c.unknownCode("ELEMENT USES")
	}
}

func (d *decoder) setGroupType(g *Group, t *Type) {
	if g.Type != t {
		g.Type, g.Parameters = t, d.reserveParameters(t)
	}
}

func (d *decoder) groupUseCard(c *card) {
	d.groupsTyped = true
	if c.f2.text == defaultName {
		d.defaults.groupType = d.knownType(&d.groupTypes, &c.f3)
		return
	}
	group := d.knownGroup(&c.f2)
	g := &d.Groups[group]
	switch c.code {
	case "T":
		d.setGroupType(g, d.knownType(&d.groupTypes, &c.f3))
	case "E":
		d.pairs(c, 1, func(n *name, value float64, origin int32) {
			d.addTerm(Term{Weight: value, Group: group, Index: d.mustFind(&d.elementNames, n, "element"), Origin: origin})
		})
	case "P":
		if g.Type == nil && d.defaults.groupType == nil {
			fail(c.line, "the group %q has parameters but no type", d.expand(&c.f2))
		}
		if g.Type == nil {
			d.setGroupType(g, d.defaults.groupType)
		}
		d.setParameters(c, g.Type, g.Parameters)
	default:
		c.unknownCode("GROUP USES")
	}
}
