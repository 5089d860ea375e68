package decode

import (
	"math"
	"strconv"
	"strings"
)

// line is a line of the file that is neither blank nor a comment.
type line struct {
	text   string
	number int
}

// scanner goes through the lines of a file.
type scanner struct {
	rest string
	line
}

func newScanner(text string) *scanner {
	if !strings.Contains(text, "\n") { // lines may end in a carriage return alone
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	return &scanner{rest: strings.TrimPrefix(text, "\uFEFF")}
}

// nextAny moves to the next line, which may be blank or a comment, and reports whether there is one.
func (s *scanner) nextAny() bool {
	if s.rest == "" {
		return false
	}
	s.text, s.rest, _ = strings.Cut(s.rest, "\n")
	s.text = strings.TrimRight(s.text, " \r\t\x1a")
	s.number++
	return true
}

// next moves to the next card or heading, and reports whether there is one.
func (s *scanner) next() bool {
	for s.nextAny() {
		if s.isComment() {
			continue
		}
		if strings.IndexByte(s.columns(1, 65), '\t') >= 0 && !s.hasRemarkBeforeTab() {
			fail(s.number, "the line has a tab; SIF's fields are in fixed columns, so use spaces")
		}
		return true
	}
	return false
}

func (l line) isComment() bool { return l.text == "" || l.text[0] == '*' }
func (l line) isHeading() bool { return l.text[0] != ' ' }

func (l line) hasRemarkBeforeTab() bool {
	before, _, _ := strings.Cut(l.text, "\t")
	return strings.Contains(before, "$")
}

// heading returns the name of the section that the line opens.
func (l line) heading() string { return l.columns(1, 14) }

// columns returns the text from one column to another, counted from 1, as it stands.
func (l line) columns(first, last int) string {
	return strings.TrimRight(l.text[min(first-1, len(l.text)):min(last, len(l.text))], " ")
}

func (l line) field(first, last int) string { return strings.TrimLeft(l.columns(first, last), " ") }

// fields is a card cut at its columns. F2, F3 and F5 hold names, and F4 and F6 numbers.
type fields struct{ code, f2, f3, f4, f5, f6 string }

func (l line) cut() fields {
	f := fields{l.field(2, 3), l.field(5, 14), l.field(15, 24), l.field(25, 36), l.field(40, 49), l.field(50, 61)}
	if strings.HasPrefix(f.f3, "$") {
		f.f3, f.f4, f.f5, f.f6 = "", "", "", ""
	}
	if strings.HasPrefix(f.f5, "$") {
		f.f5, f.f6 = "", ""
	}
	return f
}

// isParameter reports whether the user may replace the card's value.
func (l line) isParameter() bool {
	code := l.field(2, 3)
	return (code == "IE" || code == "RE") && strings.HasPrefix(l.field(37, 60), "$-PARAMETER")
}

// parseNumber reads a number as Fortran does: blanks do not count, an empty field is 0, and the exponent may start
// with D or with just its sign.
func parseNumber(text string) (value float64, ok bool) {
	var buffer [24]byte
	plain := buffer[:0]
	for _, c := range []byte(text) {
		switch c {
		case ' ':
		case 'D', 'd', 'E', 'e':
			plain = append(plain, 'e')
		case '+', '-':
			if len(plain) > 0 && plain[len(plain)-1] != 'e' {
				plain = append(plain, 'e')
			}
			plain = append(plain, c)
		case '0', '1', '2', '3', '4', '5', '6', '7', '8', '9', '.':
			plain = append(plain, c)
		default:
			return 0, false
		}
	}
	if len(plain) == 0 {
		return 0, true
	}
	value, err := strconv.ParseFloat(string(plain), 64)
	return value, err == nil && !math.IsInf(value, 0)
}

func number(text string, line int) float64 {
	value, ok := parseNumber(text)
	if !ok {
		fail(line, "%q is not a number; numbers belong in columns 25 to 36 and 50 to 61", text)
	}
	return value
}

// name is a field that names something, perhaps with indices, as in X(I,J).
type name struct {
	text    string // as written
	stem    string
	indices []*integer // nil for a name that is not expanded
	last    int32      // the number that it had the last time, plus 1
}

// integer is an integer parameter.
type integer struct {
	name  string
	value int
	set   bool
}

func (i *integer) get(line int) int {
	if !i.set {
		fail(line, "the integer parameter %q has no value", i.name)
	}
	return i.value
}

func (d *decoder) integer(text string) *integer {
	if d.integers[text] == nil {
		d.integers[text] = &integer{name: text}
	}
	return d.integers[text]
}

// newName prepares a field, whose indices count only on a card that expands names.
func (d *decoder) newName(text string, expands bool, line int) name {
	n := name{text: text, stem: text}
	if !expands {
		return n
	}
	stem, rest, indexed := strings.Cut(text, "(")
	if !indexed {
		return n
	}
	list, _, closed := strings.Cut(rest, ")")
	if !closed {
		fail(line, "the name %q has no closing bracket within its ten columns", text)
	}
	n.stem = stem
	for index := range strings.SplitSeq(list, ",") {
		if index = strings.TrimSpace(index); index != "" {
			n.indices = append(n.indices, d.integer(index))
		}
	}
	return n
}

// expand returns the name with the present values of its indices: X(I,J) gives X3,4. The next call overwrites it.
func (d *decoder) expand(n *name) []byte {
	d.buffer = append(d.buffer[:0], n.stem...)
	for k, index := range n.indices {
		if k > 0 {
			d.buffer = append(d.buffer, ',')
		}
		d.buffer = strconv.AppendInt(d.buffer, int64(index.get(d.line)), 10)
	}
	return d.buffer
}

// find returns the number that the name has in a table, or -1. One field is always looked up in the same table,
// unless it is not found there.
func (d *decoder) find(table *Names, n *name) int32 {
	if n.indices == nil && n.last > 0 {
		return n.last - 1
	}
	k := table.find(d.expand(n), n.last)
	n.last = k + 1
	return k
}

// mustFind is find for a name that has been declared as what.
func (d *decoder) mustFind(table *Names, n *name, what string) int32 {
	k := d.find(table, n)
	if k < 0 {
		fail(d.line, "there is no %s called %q", what, d.expand(n))
	}
	return k
}

// declare returns the number of a name, and whether it is new to the table.
func (d *decoder) declare(table *Names, n *name, what string) (k int32, isNew bool) {
	if k = d.find(table, n); k >= 0 {
		return k, false
	}
	if n.text == "" {
		fail(d.line, "the %s has no name", what)
	}
	if table.Len() == maxNames {
		fail(d.line, "there are more than %d %ss, which is the limit", maxNames, what)
	}
	k = table.add(d.buffer)
	n.last = k + 1
	return k, true
}
