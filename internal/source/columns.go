package source

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/naming"
	"github.com/optsweep/optsweep/internal/output/column"
)

// rowNumbers are the headings of columns that only count rows.
var rowNumbers = []string{"", "unnamed_0", "index", "id", "row", "no", "nr", "run"}

// ownMark is a heading that only our own tables have.
const ownMark = "problem_id"

// likelyHeadings finds two headings on one line at the top of a file. They show datafile where the rows begin, which
// it would otherwise judge by where the numbers do, though the first runs may have failed and have none.
func (m *merger) likelyHeadings(head []byte) (alone []string) {
	for line := range strings.Lines(strings.ReplaceAll(string(head), "\x00", "")) {
		words := strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune(",;|\t\r\n\"\ufeff\ufffd", r) })
		if len(words) == 1 {
			words = strings.Fields(words[0])
		}
		var found []string
		for _, name := range []string{"problem", "solver", "status"} {
			c, _ := column.Named(name)
			known := c.Headings()
			is := func(word string) bool {
				return slices.Contains(known, fold(word)) || fold(word) != "" && fold(word) == fold(m.Request.Columns[known[0]])
			}
			if k := slices.IndexFunc(words, is); k >= 0 {
				found = append(found, strings.TrimSpace(words[k]))
			}
		}
		if len(found) >= 2 {
			return found
		}
		if len(found) == 1 && len(words) > 2 && found[0] == strings.TrimSpace(words[0]) && alone == nil {
			alone = found // as in a table with a column for each solver
		}
	}
	return alone
}

// nameColumns returns our name for each column of a table, or "" for one to ignore.
func (m *merger) nameColumns(headings []string) ([]string, error) {
	names, folded := make([]string, len(headings)), make([]string, len(headings))
	for j, heading := range headings {
		folded[j] = fold(heading)
	}
	claim := func(name string, j int) bool {
		free := j >= 0 && names[j] == ""
		if free {
			names[j] = name
		}
		return free
	}
	declined := map[string]bool{}
	for _, name := range sortedKeys(m.Request.Columns) {
		heading := m.Request.Columns[name]
		j := slices.Index(headings, heading)
		if j < 0 {
			j = slices.Index(folded, fold(heading))
		}
		switch {
		case heading == "":
			declined[name] = true
		case j < 0 && len(m.Paths) == 1:
			return nil, m.mistake(0, "--column %s=%s: its headings are %s%s", name, heading, some(headings), naming.Hint(heading, headings))
		case j >= 0 && !claim(name, j):
			return nil, m.mistake(0, "--column takes %q for both %s and %s", heading, names[j], name)
		}
	}
	var guesses []string
	for _, c := range column.All {
		name := c.Name
		if c.Kind == column.Setting && !slices.Contains(folded, ownMark) {
			continue
		}
		for _, alias := range c.Headings() {
			if declined[name] || slices.Contains(names, name) {
				break
			}
			if j := slices.Index(folded, alias); claim(name, j) && alias != name {
				guesses = append(guesses, fmt.Sprintf("%s=%s", name, headings[j]))
			}
		}
	}
	for _, needed := range []string{"problem", "status"} {
		if !slices.Contains(names, needed) && (needed == "problem" || !declined[needed]) {
			return nil, m.mistake(0, "no column gives the %s: choose among %s with --column %[1]s=HEADING%[3]s", needed, some(headings),
				map[string]string{"status": ", or give --column status= if every run with a cost succeeded, or --wide if each solver has a column"}[needed])
		}
	}
	for j, heading := range headings {
		c, isOurs := column.Named(folded[j])
		spare := !declined[folded[j]] && !slices.Contains(rowNumbers, folded[j]) && (!isOurs || c.Kind != column.Label)
		if isOurs && c.Kind == column.Setting {
			heading += " (figure)"
		}
		if spare && !slices.Contains(names, heading) {
			claim(heading, j)
		}
		m.Names[headings[j]] = cmp.Or(names[j], heading)
	}
	if len(guesses) > 0 {
		m.note("%s: read as if with --column %s", m.path, strings.Join(guesses, ","))
	}
	return names, nil
}
