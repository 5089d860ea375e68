package datafile

import (
	"encoding/csv"
	"regexp"
	"slices"
	"strings"
)

// line is a line of a file that has content.
type line struct {
	number int
	text   string
}

// layout is a table's text, with the separator of its cells.
type layout struct {
	file  string
	lines []line
	// comment is the last comment above the first line, where NumPy and gnuplot put the headings.
	comment line
	// separator is ' ' for any run of white space.
	separator byte
}

var (
	// separatorLine is how a file tells Excel its separator.
	separatorLine = regexp.MustCompile(`(?i)^"?sep=([,;|\t])"?$`)
	quoted        = regexp.MustCompile(`"[^"]*"`)
	// commaNumber matches a number that has a decimal comma or needs no mark.
	commaNumber = regexp.MustCompile(`^[-+\x{2212}]?\d+(,\d+)?([eEdD][-+]?\d+)?$`)
	commaZero   = regexp.MustCompile(`,0\d`)
)

func newLayout(file, text string, ragged bool) (*layout, error) {
	l := &layout{file: file}
	number := 0
	for content := range strings.SplitSeq(text, "\n") {
		number++
		switch trimmed := strings.TrimSpace(content); {
		case strings.Trim(trimmed, ",;|\" \t") == "":
		case len(l.lines) == 0 && separatorLine.MatchString(content):
			l.separator = separatorLine.FindStringSubmatch(content)[1][0]
		case isComment(trimmed):
			if len(l.lines) == 0 {
				l.comment = line{number, strings.TrimLeft(trimmed, "# ")}
			}
		default:
			l.lines = append(l.lines, line{number, content})
		}
	}
	if len(l.lines) == 0 {
		return nil, errorAt(file, 0, "there are no numbers in it")
	}
	if l.separator != 0 {
		return l, nil
	}
	if l.separator = l.commonSeparator(); l.separator == ',' {
		return l, l.settleCommas(ragged)
	}
	return l, nil
}

// isComment tells a comment from a spreadsheet's error value, such as #N/A, and from a column headed "#".
func isComment(text string) bool {
	if text[0] != '#' {
		return false
	}
	end := strings.IndexAny(text+" ", ",;|\t ")
	return !meantAsNumber.MatchString(text[:end]) && (end > 1 || len(text) == 1 || text[1] == ' ')
}

// commonSeparator returns the first of the usual separators that at least half of the lines have.
func (l *layout) commonSeparator() byte {
	const sample = 1000
	var bare []string
	for _, ln := range l.lines[:min(len(l.lines), sample)] {
		bare = append(bare, quoted.ReplaceAllString(ln.text, "q"))
	}
	common := func(mark string) bool {
		count := 0
		for _, text := range bare {
			if strings.Contains(strings.TrimSpace(text), mark) {
				count++
			}
		}
		return 2*count >= len(bare)
	}
	switch {
	case common(";"):
		return ';'
	case common("|"):
		return '|'
	case common("\t") && !common(",\t"):
		// Tabs that merely align columns come in runs, or between some columns only.
		tabs := strings.Count(bare[len(bare)-1], "\t")
		if slices.ContainsFunc(bare, func(text string) bool { n := strings.Count(text, "\t"); return n > 0 && n != tabs }) {
			return ' '
		}
		return '\t'
	case common(","):
		return ','
	}
	return ' '
}

// settleCommas decides whether the commas in lines such as "1,5" part two columns or are decimal marks.
func (l *layout) settleCommas(ragged bool) error {
	body, heading := l.lines, l.comment.text
	for len(body) > 0 && !meantAsNumber.MatchString(strings.TrimSpace(body[0].text)) {
		body, heading = body[1:], body[0].text
	}
	if len(body) == 0 || strings.Contains(quoted.ReplaceAllString(heading, "q"), ",") {
		return nil
	}
	decimal := len(body) < len(l.lines)
	for _, ln := range body {
		words := strings.Fields(ln.text)
		if slices.ContainsFunc(words, func(word string) bool { return !commaNumber.MatchString(word) }) {
			return nil
		}
		decimal = decimal || len(words) > 1 || commaZero.MatchString(ln.text) || !ragged && !strings.Contains(ln.text, ",")
	}
	if !decimal {
		first := body[max(slices.IndexFunc(body, func(ln line) bool { return strings.Contains(ln.text, ",") }), 0)]
		return errorAt(l.file, first.number, "%s may be two numbers or one with a decimal comma: "+
			"add a line of headings, put a space after each comma, or use a decimal point", quote(first.text))
	}
	l.separator = ' '
	return nil
}

// cells splits a line, dropping the space around each cell and the empty cells at the end.
func (l *layout) cells(ln line) ([]string, error) {
	var cells []string
	switch {
	case strings.Contains(ln.text, `"`):
		reader := csv.NewReader(strings.NewReader(l.closeUpQuotes(ln.text)))
		reader.Comma, reader.TrimLeadingSpace = rune(l.separator), l.separator != '\t'
		reader.LazyQuotes = strings.Count(ln.text, `"`)%2 == 0
		var err error
		if cells, err = reader.Read(); err != nil {
			return nil, errorAt(l.file, ln.number, "a quotation mark is not closed on this line")
		}
	case l.separator == ' ':
		// Only ASCII spaces part cells: the no-break kinds group thousands.
		cells = strings.FieldsFunc(ln.text, func(r rune) bool { return r == ' ' || r == '\t' })
	default:
		cells = strings.Split(ln.text, string(l.separator))
	}
	for i, cell := range cells {
		cells[i] = strings.TrimSpace(cell)
	}
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells, nil
}

var spaceAfterQuote = regexp.MustCompile(`" +([,;|\t]|$)`)

// closeUpQuotes removes the padding after quoted cells, which encoding/csv does not allow.
func (l *layout) closeUpQuotes(text string) string {
	if l.separator == ' ' {
		text = strings.ReplaceAll(text, "\t", " ")
	}
	return spaceAfterQuote.ReplaceAllString(text, `"$1`)
}
