package datafile

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// Sheet is a table whose cells are still text. Commas, semicolons, tabs, bars or spaces part them. Titles, a row of
// units, comments and empty rows are no part of it.
type Sheet struct {
	// Names holds the columns' headings, and is nil when the file has none.
	Names []string

	file, text string
	separator  byte
	ragged     bool
	kinds      []kind
	first      record
	marks      marks
}

// Row is a row of a Sheet.
type Row struct {
	// Line is the line of the file on which the row begins.
	Line int
	// Cells has one cell for each column, without quotes or the space around it. The next row reuses the slice.
	Cells []string
	sheet *Sheet
}

// Shape is what the caller expects of a table. It settles what a file leaves in doubt; the zero value expects nothing.
type Shape struct {
	// Headings are some of the headings, as Find takes them.
	Headings []string
	// Width is the number of columns.
	Width int
	// Ragged allows rows of different lengths.
	Ragged bool

	numbersWanted []string // the Headings that are numbers, and so may mean positions
}

// Read reads a table. The name is for messages; the error is an *Error.
func (shape Shape) Read(name string, r io.Reader) (*Sheet, error) {
	text, err := ReadText(name, r, MaxBytes)
	if err != nil {
		return nil, err
	}
	return shape.parse(name, text)
}

func (shape Shape) parse(name, text string) (*Sheet, error) {
	shape.numbersWanted = slices.DeleteFunc(slices.Clone(shape.Headings), func(name string) bool { return !isNumber(name) })
	shape.Headings = slices.DeleteFunc(slices.Clone(shape.Headings), isNumber)
	survey, err := newSurvey(name, text, shape)
	if err != nil {
		return nil, err
	}
	t := top{survey, survey.columnKinds()}
	if len(t.kinds) == 0 {
		t.kinds = make([]kind, len(cellsOf(t.body[0].text, t.separator)))
	}
	headings, first := t.find()
	if headings == nil {
		if headings, first, err = t.findNumericHeadings(first); err != nil {
			return nil, err
		}
	}
	if first == len(t.top) {
		return nil, errorAt(name, t.top[first-1].line, "there are no numbers under these headings")
	}
	s := &Sheet{file: name, text: text, separator: t.separator, ragged: shape.Ragged, kinds: t.kinds, first: t.top[first]}
	if headings != nil && !shape.Ragged {
		// A column may lack a heading, but not the separator that leaves room for one.
		width := max(len(filled(headings)), min(len(headings), len(t.kinds)))
		s.Names, s.kinds = headings[:width], append(t.kinds, make([]kind, width)...)[:width]
	}
	if row := trim(s.first.text); s.Names == nil && first > 0 && t.usually(grouped().MatchString) && len(s.kinds) > 1 && !s.ragged {
		return nil, errorAt(name, s.first.line, "%s may be several numbers or one with thousands separators: "+
			"give each column a heading, or drop the separators", quote(row))
	}
	return s, s.checkComment(t.comments[first])
}

// Each visits the rows in order until there is an error. At the end it refuses a table whose numbers, as read by
// Row.Number, could mean two things: use none of them unless it returns nil.
func (s *Sheet) Each(visit func(Row) error) error {
	s.marks = marks{separator: s.separator}
	var cells []string
	for r := range records(s.text, s.first) {
		var err error
		if r.comment {
			err = s.checkComment(r)
		} else if cells, err = s.cells(cells[:0], r); err == nil && (r == s.first || !slices.Equal(cells, s.Names)) {
			err = visit(Row{r.line, cells, s}) // the headings come again where two files were joined
		}
		if err != nil {
			return err
		}
	}
	return s.marks.check(s.file)
}

// checkComment refuses what may be a row whose label begins with #.
func (s *Sheet) checkComment(r record) error {
	if !s.kinds[0].isText() {
		return nil
	}
	cells := filled(cellsOf(r.text, s.separator))
	if len(cells) == len(s.kinds) && uncomment(cells[0]) != "" && !strings.HasPrefix(cells[0], "# ") && slices.ContainsFunc(cells, isNumber) {
		return errorAt(s.file, r.line, `%s may be a comment or a row: begin a comment with "# ", or quote the row's first cell`, quote(r.text))
	}
	return nil
}

var strayZero = display.Pattern(`(^|,)[-+]?\d+,0\d+(,|$)`)

func (s *Sheet) cells(cells []string, r record) ([]string, error) {
	cells, closed := split(cells, r.text, s.separator)
	count, width := len(cells), len(s.kinds)
	switch {
	case !closed || s.swallowsRow(r):
		return nil, errorAt(s.file, r.line, "a quotation mark is not closed on this line")
	case count > MaxColumns:
		return nil, errTooWide(s.file, r.line)
	case s.separator == ',' && s.Names == nil && strings.Contains(r.text, ",0") && strayZero().MatchString(r.text):
		return nil, errorAt(s.file, r.line, "the commas in %s may be inside numbers: add a line of headings, or drop those commas", quote(r.text))
	case s.ragged:
		return filled(cells), nil
	case len(filled(cells)) > width, count < width && !s.mayStopAt(count):
		return nil, s.widthError(r, len(filled(cells)))
	}
	for len(cells) < width {
		cells = append(cells, "")
	}
	return cells[:width], nil
}

func errTooWide(file string, line int) error {
	return errorAt(file, line, "this row has more cells than the limit of %s", display.Count(MaxColumns))
}

// mayStopAt allows a row to lack remarks at its end. Were a number missing, nobody could tell which.
func (s *Sheet) mayStopAt(count int) bool {
	return !slices.Contains(s.kinds[count:], numbers) && s.kinds[count-1] != blank
}

// swallowsRow reports a quoted cell that joins two lines of which each is a row, as ditto marks do.
func (s *Sheet) swallowsRow(r record) bool {
	if !strings.Contains(r.text, "\n") {
		return false
	}
	for _, line := range strings.SplitN(r.text, "\n", 3)[:2] {
		if cells := cellsOf(strings.ReplaceAll(line, `"`, "'"), s.separator); len(cells) != len(s.kinds) || !slices.ContainsFunc(cells, isNumber) {
			return false
		}
	}
	return true
}

func (s *Sheet) widthError(r record, count int) error {
	against := "other rows have " + display.Count(len(s.kinds))
	if s.Names != nil {
		against = "the table has " + display.Plural(len(s.Names), "named column")
	}
	remedy := ""
	if first := cellsOf(r.text, s.separator)[0]; IsSummary(first) {
		remedy = "; if it is a row of totals, put # before it"
	} else if !isNumber(first) && s.kinds[0] == numbers {
		remedy = "; if it is a remark, put # before it"
	} else if s.separator == ',' && count > len(s.kinds) {
		remedy = "; with decimal commas, separate the columns with semicolons, and write no thousands separators"
	}
	return errorAt(s.file, r.line, "%s has %s, but %s%s", quote(r.text), display.Plural(count, "value"), against, remedy)
}

// Number reads cell j, with a decimal point or comma. It takes NaN and Inf, but no empty cell.
func (r Row) Number(j int) (float64, error) {
	if strings.ContainsAny(r.Cells[j], "nN") {
		if value, err := strconv.ParseFloat(r.Cells[j], 64); err == nil {
			return value, nil
		}
	}
	return r.finite(j)
}

func (r Row) finite(j int) (float64, error) {
	s, cell := r.sheet, r.Cells[j]
	if cell == "" {
		return 0, errorAt(s.file, r.Line, "%s is empty: fill it in or remove the row", s.describeColumn(j))
	}
	value, mark, err := parseNumber(cell)
	if err != nil && !slices.ContainsFunc(r.Cells, meantAsNumber) {
		return 0, errorAt(s.file, r.Line, "%s: %v; if this line is a remark, put # before it", s.describeColumn(j), err)
	} else if err != nil {
		return 0, errorAt(s.file, r.Line, "%s: %v", s.describeColumn(j), err)
	}
	if mark != 0 {
		s.marks.note(r.Line, cell, mark)
	}
	return value, nil
}
