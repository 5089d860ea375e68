package decode

import (
	"math"
	"slices"
)

func orDefault(value, otherwise float64) float64 {
	if math.IsNaN(value) {
		return otherwise
	}
	return value
}

// widened returns an infinity for a magnitude that stands for one.
func widened(value float64) float64 {
	if math.Abs(value) >= infinite {
		return math.Copysign(math.Inf(1), value)
	}
	return value
}

// finish fills in the defaults, and checks that nothing in use is left undefined.
func (d *decoder) finish() {
	if len(d.Start) == 0 {
		fail(d.line, "the problem has no variables")
	}
	for k := range d.Start {
		d.Start[k] = orDefault(d.Start[k], d.defaults.start)
		d.Lower[k] = widened(orDefault(d.Lower[k], d.defaults.lower))
		d.Upper[k] = widened(orDefault(d.Upper[k], d.defaults.upper))
	}
	for k := range d.Groups {
		d.finishGroup(k)
	}
	for _, t := range d.Terms {
		if !t.Linear {
			d.checkElement(int(t.Index))
		}
	}
	d.addQuadraticGroup()
}

func (d *decoder) finishGroup(k int) {
	g := &d.Groups[k]
	g.Constant = orDefault(g.Constant, d.defaults.constant)
	width := widened(orDefault(g.Upper, d.defaults.width))
	g.Upper = 0
	switch g.Kind {
	case 'G':
		g.Upper = width
	case 'L':
		g.Lower = -width
	}
	if g.Type == nil && d.defaults.groupType != nil {
		d.setGroupType(g, d.defaults.groupType)
	}
	if g.Type == nil {
		return
	}
	checkDefined(g.Type, "GROUPS")
	if at := d.unsetParameter(g.Type, g.Parameters); at >= 0 {
		fail(int(d.groupLines[k]), "the group %q has no value for its parameter %q", d.GroupNames.At(k), g.Type.Parameters[at])
	}
}

func (d *decoder) checkElement(k int) {
	e := &d.Elements[k]
	checkDefined(e.Type, "ELEMENTS")
	if at := slices.Index(d.Arguments[e.Arguments:][:len(e.Type.Variables)], -1); at >= 0 {
		fail(int(e.line), "the element %q has no variable for its %q", d.elementNames.At(k), e.Type.Variables[at])
	}
	if at := d.unsetParameter(e.Type, e.Parameters); at >= 0 {
		fail(int(e.line), "the element %q has no value for its parameter %q", d.elementNames.At(k), e.Type.Parameters[at])
	}
}

func (d *decoder) unsetParameter(t *Type, first int32) int {
	return slices.IndexFunc(d.Parameters[first:][:len(t.Parameters)], math.IsNaN)
}

func checkDefined(t *Type, part string) {
	if t.Value == nil {
		fail(t.Line, "the type %q has no F card in the %s part after ENDATA; the file may be cut short", t.Name, part)
	}
}

func (d *decoder) addQuadraticGroup() {
	if len(d.quadratic) == 0 {
		return
	}
	group := int32(len(d.Groups))
	d.Groups = append(d.Groups, Group{Kind: 'N', Scale: 1})
	for _, q := range d.quadratic {
		d.Terms = append(d.Terms, Term{Weight: q.Weight, Group: group, Index: int32(len(d.Elements)), Origin: q.Origin})
		d.Elements = append(d.Elements, Element{Type: Product, Arguments: int32(len(d.Arguments))})
		d.Arguments = append(d.Arguments, q.Group, q.Index)
	}
}
