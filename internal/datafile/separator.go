package datafile

import (
	"slices"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// The top of a file settles its layout, and every later row must keep to it.
const (
	sampleRecords = 500
	sampleBytes   = 1 << 20
)

var (
	// separatorLine is how a file tells Excel its separator.
	separatorLine = display.Pattern(`(?i)^"?sep=([,;|\t])"?$`)
	// commaNumber matches a number that has a decimal comma or needs no mark.
	commaNumber = display.Pattern(`^[-+\x{2212}]?\d+(,\d+)?([eEdD][-+]?\d+)?$`)
	commaZero   = display.Pattern(`,0\d`)
)

// survey works out the layout of a table from its first records.
type survey struct {
	Shape
	file string
	// top holds the first records but for comments, and comments the last comment above each of them.
	top, comments []record
	// body is the last run of them that hold numbers, and above is the text before that run.
	body  []record
	above string

	separator byte
}

func newSurvey(file, text string, shape Shape) (*survey, error) {
	s := &survey{Shape: shape, file: file}
	var comment record
	size := 0
	for r := range records(text, record{line: 1}) {
		if r.comment {
			comment = r
		} else if len(s.top) == 0 && separatorLine().MatchString(r.text) {
			s.separator = separatorLine().FindStringSubmatch(r.text)[1][0]
		} else {
			if len(r.text) > MaxColumns && tooWide(r.text) {
				return nil, errTooWide(file, r.line)
			}
			s.top, s.comments, comment = append(s.top, r), append(s.comments, comment), record{}
			if size += len(r.text); len(s.top) == sampleRecords || size > sampleBytes && len(s.top) > 2 {
				break
			}
		}
	}
	if err := s.findBody(); err != nil || s.separator != 0 {
		return s, err
	}
	var err error
	if s.separator = s.commonSeparator(); s.separator == ',' {
		err = s.settleCommas()
	}
	if s.separator == spaces && s.hasGaps() {
		s.separator = gaps
	}
	return s, err
}

// tooWide spares the survey a row that would be refused.
func tooWide(text string) bool {
	return slices.ContainsFunc([]string{",", ";", "|", "\t"}, func(separator string) bool { return strings.Count(text, separator) > MaxColumns })
}

func (s *survey) findBody() error {
	if len(s.top) == 0 {
		return errorAt(s.file, 0, "there are no numbers in it")
	}
	end := len(s.top)
	for end > 0 && !hasValue(s.top[end-1].text) {
		end--
	}
	if last := s.top[len(s.top)-1]; end == 0 {
		return errorAt(s.file, last.line, "there are no numbers in it up to here, only text such as %s", quote(last.text))
	}
	first := end - 1
	for first > 0 && hasValue(s.top[first-1].text) {
		first--
	}
	if s.body, s.above = s.top[first:end], uncomment(s.comments[0].text); first > 0 {
		s.above = s.top[first-1].text
	}
	return nil
}

func uncomment(text string) string { return strings.TrimLeft(text, "#%/ \t") }

func hasValue(text string) bool {
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return !isContent(r) }) {
		if meantAsNumber(word) && !isRule(word) {
			return true
		}
	}
	return false
}

// usually reports that at least half of the body's records have a property.
func (s *survey) usually(has func(text string) bool) bool {
	count := 0
	for _, r := range s.body {
		if has(r.text) {
			count++
		}
	}
	return 2*count >= len(s.body)
}

// width returns the number of cells in the body's last record, and whether all of its records have as many.
func (s *survey) width(separator byte) (width int, even bool) {
	width = len(cellsOf(s.body[len(s.body)-1].text, separator))
	return width, !slices.ContainsFunc(s.body, func(r record) bool { return len(cellsOf(r.text, separator)) != width })
}

// commonSeparator returns the first of the usual separators that sets a number apart in half of the rows, unless the
// headings agree with a later one only.
func (s *survey) commonSeparator() byte {
	var found []byte
	for _, separator := range []byte(";|\t,") {
		if s.usually(func(text string) bool {
			if separator == '\t' && strings.Contains(text, ",\t") || !strings.Contains(trim(text), string(separator)) {
				return false
			}
			cells := cellsOf(text, separator)
			return len(cells) > 1 && slices.ContainsFunc(cells, isNumber)
		}) {
			found = append(found, separator)
		}
	}
	if len(found) == 0 {
		return spaces
	}
	separator := found[max(0, slices.IndexFunc(found, func(separator byte) bool {
		width, _ := s.width(separator)
		return width > 1 && len(cellsOf(s.above, separator)) == width
	}))]
	if separator == '\t' && s.tabsOnlyAlign() {
		return spaces
	}
	return separator
}

// tabsOnlyAlign reports tabs that come in runs of any length, or between some of the columns only.
func (s *survey) tabsOnlyAlign() bool {
	cells, evenCells := s.width('\t')
	words, evenWords := s.width(spaces)
	headings := len(cellsOf(s.above, '\t'))
	return (evenWords || s.Ragged) && !evenCells ||
		evenWords && headings > 1 && headings != cells && len(cellsOf(s.above, spaces)) == words
}

// hasGaps reports aligned columns in which single spaces are part of the text.
func (s *survey) hasGaps() bool {
	cells, evenCells := s.width(gaps)
	words, evenWords := s.width(spaces)
	return !s.Ragged && evenCells && cells > 1 && (!evenWords || cells != words && len(cellsOf(s.above, gaps)) == cells)
}

// hasCommaHeadings reports words parted by commas directly above a line of numbers.
func (s *survey) hasCommaHeadings() bool {
	for k, r := range s.top[1:] {
		if cells := cellsOf(s.top[k].text, ','); len(cells) > 1 && !meantAsNumber(cells[0]) && !slices.ContainsFunc(cells, isNumber) {
			if meantAsNumber(trim(r.text)) {
				return true
			}
		}
	}
	return false
}

// settleCommas decides whether the commas in lines such as "1,5" part two columns or are decimal marks.
func (s *survey) settleCommas() error {
	cells, evenCells := s.width(',')
	words, evenWords := s.width(spaces)
	switch {
	case len(cellsOf(s.above, ',')) > 1, s.hasCommaHeadings(), evenCells && cells == s.Width && words == 1:
		return nil
	case evenWords && words > 1 && len(cellsOf(s.above, spaces)) == words && !strings.Contains(s.body[0].text, ", ") &&
		slices.ContainsFunc(cellsOf(s.body[0].text, spaces), isNumber) && len(s.Headings) > 0:
		s.separator = spaces
		return nil
	}
	decimal := s.body[0] != s.top[0] || s.Width == 1
	rows := s.body
	for len(rows) > 1 && !meantAsNumber(trim(rows[0].text)) { // a title with a number in it
		rows = rows[1:]
	}
	for _, r := range rows {
		words := strings.Fields(r.text)
		if slices.ContainsFunc(words, func(word string) bool { return !commaNumber().MatchString(word) && !missing().MatchString(word) }) {
			return nil
		}
		decimal = decimal || len(words) > 1 || commaZero().MatchString(r.text) || !s.Ragged && !strings.Contains(r.text, ",")
	}
	if !decimal {
		first := rows[max(slices.IndexFunc(rows, func(r record) bool { return strings.Contains(r.text, ",") }), 0)]
		return errorAt(s.file, first.line, "%s may be two numbers or one with a decimal comma: "+
			"add a line of headings, put a space after each comma, or use a decimal point", quote(first.text))
	}
	s.separator = spaces
	return nil
}
