package datafile

import (
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// kind is what the first rows hold in a column.
type kind uint8

const (
	blank kind = iota
	words
	mostlyWords
	numbers
)

func (k kind) isText() bool { return k == words || k == mostlyWords }

var (
	bracketed = display.Pattern(`^[(\[].*[)\]]$`)
	unit      = display.Pattern(`^(%|°[CF]?|deg|rad|min|h|days?|years?|counts?|ppm|sec|[Mkcmµμun]?(m|s|g|l|L|A|V|W|K|N|J|Hz|Pa|mol|bar))([/^²³].*)?$`)
	rule      = display.Pattern(`^[-=_+:|\s]*(--|==|__)[-=_+:|\s]*$`)
)

// IsUnit reports a cell that gives a unit, such as "ms", "seconds" or "[kg/h]".
func IsUnit(cell string) bool {
	words := []string{"seconds", "secs", "milliseconds", "minutes", "hours", "number", "#", "calls", "evals", "evaluations", "iterations", "steps", "mb", "gb"}
	return bracketed().MatchString(cell) || unit().MatchString(cell) || slices.Contains(words, strings.ToLower(cell))
}

func isRule(text string) bool { return rule().MatchString(text) }

// columnKinds gives the kind of each column of the usual row.
func (s *survey) columnKinds() []kind {
	var values, others []int
	rowsOfWidth, width := map[int]int{}, 0
	for _, r := range s.body {
		cells := cellsOf(r.text, s.separator)
		for j, cell := range cells {
			if j == len(values) {
				values, others = append(values, 0), append(others, 0)
			}
			if meantAsNumber(cell) {
				values[j]++
			} else if cell != "" {
				others[j]++
			}
		}
		if n := len(cells); slices.ContainsFunc(cells, meantAsNumber) {
			if rowsOfWidth[n]++; rowsOfWidth[n] > rowsOfWidth[width] || rowsOfWidth[n] == rowsOfWidth[width] && len(s.body) > 2 {
				width = n
			}
		}
	}
	kinds := make([]kind, width)
	for j := range kinds {
		if values[j] > 0 && values[j] >= others[j] {
			kinds[j] = numbers
		} else if values[j] > 0 {
			kinds[j] = mostlyWords
		} else if others[j] > 0 {
			kinds[j] = words
		}
	}
	for len(kinds) > 1 && kinds[len(kinds)-1] == blank {
		kinds = kinds[:len(kinds)-1]
	}
	return kinds
}

// top finds the headings and the first row. It passes over nothing that could be a row: where in doubt a line counts as
// one, and is then refused for its cells.
type top struct {
	*survey
	kinds []kind
}

// find returns the headings, if there are any, and the position of the first row among the records.
func (t top) find() (headings []string, first int) {
	for k, r := range t.top {
		if cells := t.headings(r.text); len(t.Headings) > 0 && t.hasWanted(cells) {
			return cells, t.pastUnits(k + 1)
		}
		if t.fits(r) && !slices.ContainsFunc(t.kinds, kind.isText) {
			break
		}
	}
	fitting := slices.IndexFunc(t.top, t.fits)
	if fitting < 0 {
		fitting = slices.Index(t.top, t.body[0])
	}
	for k := fitting - 1; k >= 0; k-- {
		if t.Ragged || !t.isText(t.top[k].text) || k > 0 && t.isUnits(t.top[k].text) && t.isHeading(t.top[k-1].text) {
			continue
		}
		if t.isHeading(t.top[k].text) {
			return t.headings(t.top[k].text), t.pastUnits(k + 1)
		}
		break
	}
	for first < fitting && t.isTitle(t.top[first].text) {
		first++
	}
	// NumPy and gnuplot put the headings in a comment.
	if text := uncomment(t.comments[first].text); t.isText(text) && len(filled(t.headings(text))) == len(t.kinds) {
		return t.headings(text), first
	}
	return nil, first
}

// fits reports a record that has the shape of the rows.
func (t top) fits(r record) bool {
	cells := cellsOf(r.text, t.separator)
	if t.Ragged {
		return isNumber(cells[0])
	}
	for j, k := range t.kinds {
		if k == numbers && (j >= len(cells) || cells[j] != "" && !meantAsNumber(cells[j])) {
			return false
		}
	}
	return len(filled(cells)) <= len(t.kinds) && slices.ContainsFunc(cells, isNumber)
}

// isText reports a line with no number in it, and with a word where a row would have a number.
func (t top) isText(text string) bool {
	cells := t.headings(text)
	if len(cells) == 0 {
		cells = cellsOf(text, t.separator)
	}
	if slices.ContainsFunc(cells, isNumber) || isRule(text) {
		return false
	}
	if words := strings.Fields(text); len(t.kinds) == 1 && len(words) == 2 && slices.ContainsFunc(words, isNumber) {
		return false // "about 1" may be a term
	}
	for j, cell := range cells {
		if cell != "" && !meantAsNumber(cell) && (len(filled(cells)) != len(t.kinds) || t.kinds[j] == numbers || !slices.Contains(t.kinds, numbers)) {
			return true
		}
	}
	return false
}

// isHeading tells headings from a title, which has one cell or, between spaces, the wrong number of words.
func (t top) isHeading(text string) bool {
	cells := t.headings(text)
	named := len(slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return cell == "" }))
	return t.isText(text) && (named > 1 || named == 1 && len(filled(cells)) >= len(t.kinds))
}

func (t top) isTitle(text string) bool {
	cells := filled(cellsOf(text, t.separator))
	switch {
	case t.isText(text), isRule(text), len(cells) == 0:
		return true
	case len(cells) == 1 && len(t.kinds) > 1:
		return !isNumber(cells[0]) && !strings.ContainsAny(cells[0], ",;|\t") && !isNumber(strings.Fields(cells[0])[0])
	}
	// A row with a word too many or too few has as many numbers as the others, or is one short.
	found := len(slices.DeleteFunc(slices.Clone(cells), func(cell string) bool { return !isNumber(cell) }))
	if t.Ragged {
		return !meantAsNumber(cells[0]) && 2*found < len(cells)
	}
	return !meantAsNumber(cells[0]) && t.kinds[0] == numbers && (len(cells) > len(t.kinds)+1 || found+1 < len(t.kinds))
}

// isUnits reports a row of units, such as "s,m" or "[s] [kg/h]".
func (t top) isUnits(text string) bool {
	cells, known := cellsOf(text, t.separator), false
	for j, cell := range cells {
		known = known || j < len(t.kinds) && t.kinds[j] == numbers && !meantAsNumber(cell) && (bracketed().MatchString(cell) || unit().MatchString(cell))
	}
	return known && !slices.ContainsFunc(cells, isNumber)
}

// pastUnits passes over a row of units and a rule under the headings.
func (t top) pastUnits(k int) int {
	if k+1 < len(t.top) && t.isUnits(t.top[k].text) {
		k++
	}
	if k+1 < len(t.top) && isRule(t.top[k].text) && strings.Count(t.top[k].text, "-")+strings.Count(t.top[k].text, "=") > 2 {
		k++
	}
	return k
}

// headings splits a line as headings. Between spaces there are none unless some way of splitting gives one to a column.
func (t top) headings(text string) []string {
	cells, width := cellsOf(text, t.separator), len(t.kinds)
	switch {
	case len(cells) == width-1 && t.hasRowNames(text):
		return append([]string{""}, cells...) // R gives its row names no heading
	case t.separator != spaces && t.separator != gaps, len(cells) == width && !bracketed().MatchString(cells[width-1]):
		return cells
	case len(cells) == width+1 && strings.HasSuffix(cells[0], ":"): // a label, as in NIST's "Data:  y  x"
		return cells[1:]
	case width == 1:
		return []string{trim(text)}
	}
	var withUnits []string
	for _, word := range cellsOf(text, spaces) {
		if last := len(withUnits) - 1; last >= 0 && bracketed().MatchString(word) {
			withUnits[last] += " " + word
		} else {
			withUnits = append(withUnits, word)
		}
	}
	for _, cells := range [][]string{withUnits, cellsOf(text, gaps), cellsOf(text, spaces)} {
		if len(cells) == width {
			return cells
		}
	}
	return nil
}

func (t top) hasWanted(cells []string) bool {
	return !slices.ContainsFunc(t.Headings, func(name string) bool { return len(matching(cells, name)) == 0 }) &&
		slices.ContainsFunc(cells, func(cell string) bool { return cell != "" && !isNumber(cell) })
}
