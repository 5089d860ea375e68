package datafile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/naming"
)

var (
	// trailingUnit leaves log(y) alone, since round brackets hold a unit only after a space.
	trailingUnit = display.Pattern(`(\s+\(.*\)|\s*\[.*\])$`)
	closeUnit    = display.Pattern(`\s*(?:\((.*)\)|[/,]\s*(.*))$`)
	notInName    = display.Pattern(`[^\pL\pM\pN]+`)
)

// Identifier returns a heading as a name for formulas: "Flow rate (l/s)" is Flow_rate.
func Identifier(heading string) string {
	heading = trailingUnit().ReplaceAllString(heading, "")
	if parts := closeUnit().FindStringSubmatch(heading); parts != nil && unit().MatchString(parts[1]+parts[2]) {
		heading = strings.TrimSuffix(heading, parts[0])
	}
	return strings.Trim(notInName().ReplaceAllString(norm.NFKC.String(heading), "_"), "_")
}

// matching returns the columns whose heading is the name, or else is so as an Identifier, or else in any letter case.
func matching(headings []string, name string) (columns []int) {
	plain := norm.NFKC.String(name)
	for _, same := range []func(string) bool{
		func(heading string) bool { return heading == name },
		func(heading string) bool { return Identifier(heading) == plain },
		func(heading string) bool {
			return strings.EqualFold(heading, name) || strings.EqualFold(Identifier(heading), plain)
		},
	} {
		for j, heading := range headings {
			if heading != "" && same(heading) {
				columns = append(columns, j)
			}
		}
		if len(columns) > 0 {
			break
		}
	}
	return columns
}

// Find returns the position, from 0, of the column with this heading or this number from 1. Units, letter case and _
// for a space matter only where they tell two headings apart.
func (s *Sheet) Find(choice string) (int, error) {
	columns := matching(s.Names, choice)
	number, err := strconv.Atoi(choice)
	numbered := err == nil && 1 <= number && number <= len(s.kinds)
	switch {
	case len(columns) > 1:
		return 0, fmt.Errorf("%s has two columns that %q may mean, %d and %d: choose by number", s.file, choice, columns[0]+1, columns[1]+1)
	case len(columns) == 1:
		return columns[0], nil
	case numbered:
		return number - 1, nil
	case err == nil:
		return 0, fmt.Errorf("%s has no column %s: want a number from 1 to %d", s.file, choice, len(s.kinds))
	case s.Names == nil:
		return 0, fmt.Errorf("%s has no line of headings above its %s, so no column %q", s.file, display.Plural(len(s.kinds), "column"), choice)
	}
	const most = 20
	var shown, names []string
	for _, heading := range s.Names[:min(len(s.Names), most)] {
		if heading == "" {
			continue
		}
		name, text := Identifier(heading), quote(heading)
		name = strings.ToValidUTF8(name[:min(len(name), 100)], "")
		if name != heading && name != "" {
			text += " or " + name
		}
		shown, names = append(shown, text), append(names, name)
	}
	if len(s.Names) > most {
		shown = append(shown, "...")
	}
	hint := naming.Hint(choice, names)
	if j := slices.IndexFunc(names, func(name string) bool { return strings.HasPrefix(name, choice) }); j >= 0 {
		hint = naming.Meant(names[j]) // T for Temperature
	}
	return 0, fmt.Errorf("%s has no column %q (it has %s)%s", s.file, choice, strings.Join(shown, ", "), hint)
}

// FindAll finds the column of each choice.
func (s *Sheet) FindAll(choices []string) (columns []int, err error) {
	for _, choice := range choices {
		j, err := s.Find(choice)
		if err != nil {
			return nil, err
		}
		columns = append(columns, j)
	}
	return columns, nil
}

// FindRange finds the columns from one to another, both included, as in "2..41" or "age..height". A choice that is
// itself a heading, or that has no "..", is one column.
func (s *Sheet) FindRange(choice string) (columns []int, err error) {
	from, to, isRange := strings.Cut(choice, "..")
	if !isRange || slices.Contains(s.Names, choice) {
		return s.FindAll([]string{choice})
	}
	ends, err := s.FindAll([]string{strings.TrimSpace(from), strings.TrimSpace(to)})
	if err != nil {
		return nil, err
	}
	if ends[0] > ends[1] {
		return nil, fmt.Errorf("%q runs backwards in %s, from column %d to column %d", choice, s.file, ends[0]+1, ends[1]+1)
	}
	for j := ends[0]; j <= ends[1]; j++ {
		columns = append(columns, j)
	}
	return columns, nil
}

// Heading names a column for people: by its heading, or else by its number from 1.
func (s *Sheet) Heading(j int) string {
	if j < len(s.Names) && s.Names[j] != "" {
		return s.Names[j]
	}
	return strconv.Itoa(j + 1)
}

func (s *Sheet) describeColumn(j int) string {
	if j < len(s.Names) && s.Names[j] != "" {
		return "column " + quote(s.Names[j])
	}
	return fmt.Sprintf("column %d", j+1)
}
