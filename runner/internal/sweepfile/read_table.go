package sweepfile

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/datafile"
	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/internal/naming"
)

const howToName = "name the columns in order, as in columns: [t, y], or some by heading or number, as in columns: {t: x}"

const howToSkip = "to leave out the rows with gaps, write missing: skip"

// columnNames is what the key columns says.
type columnNames struct {
	// inOrder names every column.
	inOrder []string
	// chosen holds the heading or number of a name's column.
	chosen map[string]string
	// given reports that the key is there, and plainX that x is the name of the variables.
	given, plainX bool
}

func (r *reader) readColumnNames(n *node, plainX bool) columnNames {
	names := columnNames{chosen: map[string]string{}, given: n != nil, plainX: plainX}
	if n != nil && n.kind == mapping {
		for i, key := range n.keys {
			names.chosen[key.text] = r.text(n.items[i], "columns")
			if plainX && key.text == "x" {
				r.fail(key, "columns: no column may be called x, as x[i] is a variable; the new name comes first, as in {t: x}")
			}
		}
		return names
	}
	for _, item := range r.items(n, "columns") {
		name := r.text(item, "columns")
		if n.kind == scalar {
			names.inOrder = strings.FieldsFunc(name, func(c rune) bool { return c == ',' || c == ' ' })
		} else {
			names.inOrder = append(names.inOrder, name)
		}
	}
	if plainX && slices.Contains(names.inOrder, "x") {
		r.fail(n, "columns: no column may be called x, as x[i] is a variable")
	}
	return names
}

// readTable reads the arrays that the formulas use from the file that n names.
func (r *reader) readTable(n *node, names columnNames, used []string, gaps bool) map[string][]float64 {
	shape := datafile.Shape{Width: len(names.inOrder)}
	for _, name := range used {
		if _, chosen := names.chosen[name]; !chosen {
			names.chosen[name] = name
		}
		if names.inOrder == nil {
			shape.Headings = append(shape.Headings, names.chosen[name])
		}
	}
	data := map[string][]float64{}
	r.withFile(n, "data", func(file string, content io.Reader) error {
		sheet, err := shape.Read(file, content)
		if err != nil {
			return err
		}
		var chosen []int
		if names.inOrder != nil {
			chosen, err = names.findInOrder(n.text, sheet, used)
		} else {
			if chosen, err = sheet.FindAll(shape.Headings); err != nil {
				err = fmt.Errorf("%w\nThe formulas use %s[...]. You can %s", err, strings.Join(used, "[...], "), howToName)
			}
			err = cmp.Or(names.refuseX(n.text, sheet, chosen), err)
		}
		if err != nil {
			return err
		}
		if len(used) == 0 {
			return fmt.Errorf("the formulas use none of the columns of %s, as in y[i]", n.text)
		}
		values, err := columnsOf(sheet, chosen, gaps)
		if err != nil {
			return err
		}
		for k, name := range used {
			data[name] = values[k]
			if heading := sheet.Heading(chosen[k]); !names.given && datafile.Identifier(heading) != name && heading != name {
				r.notes.add("%s is the column %q of %s", name, heading, n.text)
			}
		}
		return refuseSharedColumn(n.text, used, chosen)
	})
	if gaps && r.err == nil {
		r.dropGaps(n, dataSet{arrays: data}, nil)
	}
	return data
}

// columnsOf reads columns, in which a gap is NaN if gaps are allowed.
func columnsOf(sheet *datafile.Sheet, chosen []int, gaps bool) ([][]float64, error) {
	if gaps {
		return sheet.ColumnsWithGaps(chosen)
	}
	columns, err := sheet.Columns(chosen)
	if err != nil {
		if _, otherFault := sheet.ColumnsWithGaps(chosen); otherFault == nil {
			err = fmt.Errorf("%w; %s", err, howToSkip)
		}
	}
	return columns, err
}

func (c columnNames) findInOrder(file string, sheet *datafile.Sheet, used []string) ([]int, error) {
	filled := sheet.Filled()
	if len(filled) != len(c.inOrder) {
		return nil, fmt.Errorf("%s has %s, but columns lists %d: list them all in order, or choose some by heading or number, as in columns: {t: 1, y: 3}",
			file, display.Plural(len(filled), "column"), len(c.inOrder))
	}
	var chosen []int
	for _, name := range used {
		k := slices.Index(c.inOrder, name)
		switch j := slices.Index(sheet.Names, name); {
		case k < 0:
			return nil, fmt.Errorf("the formulas use %s[...], but columns has no such name%s", name, naming.Hint(name, c.inOrder))
		case slices.Contains(c.inOrder[k+1:], name):
			return nil, fmt.Errorf("columns has the name %s twice", name)
		case j >= 0 && sheet.Heading(filled[k]) != name:
			return nil, fmt.Errorf("columns gives the name %s to column %d of %s, but it is the heading of column %d: "+
				"list the names in the file's order, or write columns: {%[1]s: %[2]d}", name, filled[k]+1, file, j+1)
		}
		chosen = append(chosen, filled[k])
	}
	return chosen, nil
}

// refuseX catches a formula in which x[i] is meant as data, and would be read as a variable.
func (c columnNames) refuseX(file string, sheet *datafile.Sheet, chosen []int) error {
	j, err := sheet.Find("x")
	renamed := slices.Collect(maps.Values(c.chosen))
	if c.plainX && err == nil && !slices.Contains(chosen, j) && !slices.Contains(renamed, sheet.Heading(j)) && !slices.Contains(renamed, strconv.Itoa(j+1)) {
		return fmt.Errorf("%s has a column %s, but x[i] is a variable: change the heading, or %s", file, sheet.Heading(j), howToName)
	}
	return nil
}

// refuseSharedColumn catches t and T both taken from one heading.
func refuseSharedColumn(file string, used []string, chosen []int) error {
	for k, j := range chosen {
		if first := slices.Index(chosen, j); first < k {
			return fmt.Errorf("%s and %s would both be column %d of %s: %s", used[first], used[k], j+1, file, howToName)
		}
	}
	return nil
}
