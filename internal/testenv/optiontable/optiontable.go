// Package optiontable writes the manual's tables of options, in which an option that several methods or line searches
// share has one row.
package optiontable

import (
	"fmt"
	"slices"
	"strings"

	"github.com/optsweep/optsweep/kernels/option"
)

// Row is an option that has the same meaning and values for all of its owners. Only its default may differ.
type Row struct {
	Name, Values, Meaning string
	Owners                []string
	defaults              []string // one for each owner
}

// Add returns the rows with the options of one more owner. Rows of one name stay together.
func Add(rows []Row, owner string, specs []option.Spec) []Row {
	for _, spec := range specs {
		row := Row{Name: spec.Name, Values: spec.Type.Want, Meaning: spec.Doc}
		if only := spec.Only; only != nil {
			row.Meaning += fmt.Sprintf(" (only with `%s: %s`)", only.Name, option.Format(only.Value))
		}
		at := slices.IndexFunc(rows, row.Same)
		if at < 0 {
			at = placeFor(rows, spec.Name)
			rows = slices.Insert(rows, at, row)
		}
		rows[at].Owners = append(rows[at].Owners, owner)
		rows[at].defaults = append(rows[at].defaults, defaultOf(spec))
	}
	return rows
}

// Same reports whether two rows describe the same option.
func (r Row) Same(other Row) bool {
	return r.Name == other.Name && r.Values == other.Values && r.Meaning == other.Meaning
}

// placeFor returns the index after the last row of this name, or else the end.
func placeFor(rows []Row, name string) int {
	for i, row := range slices.Backward(rows) {
		if row.Name == name {
			return i + 1
		}
	}
	return len(rows)
}

func defaultOf(spec option.Spec) string {
	switch {
	case spec.Required:
		return "required"
	case spec.Default == nil:
		return "unset"
	}
	return "`" + option.Format(spec.Default) + "`"
}

// Defaults gives the commonest default, and then the others with their owners.
func (r Row) Defaults() string {
	var values []string
	owners := map[string][]string{}
	for i, value := range r.defaults {
		if owners[value] == nil {
			values = append(values, value)
		}
		owners[value] = append(owners[value], r.Owners[i])
	}
	slices.SortStableFunc(values, func(a, b string) int { return len(owners[b]) - len(owners[a]) })
	text := values[0]
	for _, value := range values[1:] {
		text += "; " + value + " for " + List(owners[value])
	}
	return text
}

// List returns the names as code, with commas between them.
func List(names []string) string { return "`" + strings.Join(names, "`, `") + "`" }

// Among names some of a group in the shorter way: by who they are, or by who is left out.
func Among(some, group []string) string {
	others := slices.DeleteFunc(slices.Clone(group), func(name string) bool { return slices.Contains(some, name) })
	switch {
	case len(others) == 0:
		return "all"
	case 2*len(others) < len(some):
		return "all but " + List(others)
	}
	return List(some)
}

// Markdown returns the table, after an empty line. If the group has several members, a column says whose each option is.
func Markdown(rows []Row, group []string) string {
	if len(rows) == 0 {
		return ""
	}
	lines := [][]string{{"Option", "For", "Default", "Values", "Meaning"}, slices.Repeat([]string{"---"}, 5)}
	for _, row := range rows {
		lines = append(lines, []string{"`" + row.Name + "`", Among(row.Owners, group), row.Defaults(), row.Values, row.Meaning})
	}
	var table strings.Builder
	for _, cells := range lines {
		if len(group) == 1 {
			cells = slices.Delete(cells, 1, 2)
		}
		table.WriteString("\n|")
		for _, cell := range cells {
			table.WriteString(" " + strings.ReplaceAll(cell, "|", `\|`) + " |")
		}
	}
	return table.String() + "\n"
}
