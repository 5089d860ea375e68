package datafile

import (
	"iter"
	"strings"
	"unicode"

	"github.com/optsweep/optsweep/internal/display"
)

// record is a line that has content, with the further lines of any quoted cell that it opens.
type record struct {
	line, offset int
	text         string
	comment      bool
}

// records lists what the text holds from a record on, but for empty rows.
func records(text string, from record) iter.Seq[record] {
	return func(yield func(record) bool) {
		for line, offset := from.line, from.offset; offset < len(text); {
			rest := text[offset:]
			content, _, _ := strings.Cut(rest, "\n")
			r := record{line: line, offset: offset, comment: isComment(trim(content))}
			if !r.comment && strings.Contains(content, `"`) {
				content = rest[:quotedLength(rest)]
				line += strings.Count(content, "\n")
			}
			line, offset = line+1, offset+len(content)+1
			if r.text = content; !r.comment {
				r.text = withoutRemark(content)
			}
			if strings.ContainsFunc(content, isContent) && !yield(r) {
				return
			}
		}
	}
}

func isPadding(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' }

func isContent(r rune) bool { return r != ',' && r != ';' && r != '|' && r != '"' && !isPadding(r) }

func isVisibleASCII(c byte) bool { return '!' <= c && c <= '~' }

func trim(text string) string {
	if text == "" || isVisibleASCII(text[0]) && isVisibleASCII(text[len(text)-1]) {
		return text
	}
	return strings.TrimFunc(text, isPadding)
}

// isComment tells a comment from a spreadsheet's error value, such as #N/A, and from a column headed "#" or "%".
func isComment(text string) bool {
	if text == "" || text[0] != '#' && text[0] != '%' {
		return strings.HasPrefix(text, "//") || strings.HasPrefix(text, "```")
	}
	end := strings.IndexAny(text+" ", ",;|\t ")
	if end == 1 {
		return len(text) == 1 || text[1] == ' ' || !strings.ContainsFunc(text[1:], isContent)
	}
	return text[1] == '#' || !missing().MatchString(text[:end])
}

var remark = display.Pattern(`^([-+.,;\d\seEdD]*\d)\s+#(\s.*|[\pL][\pL\s]*)?$`)

// withoutRemark drops a comment that follows a row of plain numbers.
func withoutRemark(text string) string {
	if strings.Contains(text, "#") {
		if parts := remark().FindStringSubmatch(text); parts != nil {
			return parts[1]
		}
	}
	return text
}

// quotedLength returns the length of the record that begins the text. Where a quoted cell does not close as it
// should, the record ends with the line, and splitting it gives the error.
func quotedLength(text string) int {
	cellStart := true
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '\n':
			return i
		case c == '"' && cellStart:
			end := closingQuote(text[i:])
			if end < 0 || i+end+1 < len(text) && !strings.Contains(",;|\t \n", text[i+end+1:i+end+2]) {
				line, _, _ := strings.Cut(text[i:], "\n")
				return i + len(line)
			}
			i += end
		case c != ' ':
			cellStart = c == ',' || c == ';' || c == '|' || c == '\t'
		}
	}
	return len(text)
}

// closingQuote returns the place of the mark that closes the one with which the text begins, or -1.
func closingQuote(text string) int {
	for i := 1; ; i += 2 {
		next := strings.IndexByte(text[i:], '"')
		if next < 0 {
			return -1
		}
		if i += next; !strings.HasPrefix(text[i+1:], `"`) {
			return i
		}
	}
}

// The separators that are not one character.
const (
	// spaces is any run of spaces and tabs. The no-break kinds do not count: they group thousands.
	spaces = ' '
	// gaps is two spaces or more, or a tab, for aligned cells that have spaces in them.
	gaps = 1
)

// split appends the cells of a record, without their quotes and padding. It stops past MaxColumns, and reports false
// for a quotation mark that is not closed. Unlike encoding/csv it takes padded quotes and runs of spaces.
func split(cells []string, text string, separator byte) ([]string, bool) {
	loose := separator == spaces || separator == gaps
	if loose {
		text = trim(text)
	}
	for len(cells) <= MaxColumns {
		for text != "" && (text[0] == ' ' || text[0] == '\t' && separator != '\t') {
			text = text[1:]
		}
		closing := 0
		if text != "" && text[0] == '"' {
			if closing = closingQuote(text); closing < 0 {
				return cells, false
			}
		}
		end := closing + cellLength(text[closing:], separator)
		cell := trim(text[:end])
		if closing > 0 && len(cell) == closing+1 {
			cell = trim(strings.ReplaceAll(cell[1:closing], `""`, `"`))
		}
		if cells = append(cells, cell); end == len(text) {
			break
		}
		text = text[end+1:]
	}
	return cells, true
}

func cellLength(text string, separator byte) int {
	for i := range len(text) {
		switch c := text[i]; {
		case c == separator && c != gaps:
			return i
		case c == '\t' && (separator == spaces || separator == gaps), separator == gaps && strings.HasPrefix(text[i:], "  "):
			return i
		}
	}
	return len(text)
}

// cellsOf is split for surveying, in which a stray quotation mark is no more than a character.
func cellsOf(text string, separator byte) []string {
	cells, closed := split(nil, text, separator)
	if !closed {
		cells, _ = split(nil, strings.ReplaceAll(text, `"`, "'"), separator)
	}
	return cells
}

// filled drops the empty cells at the end.
func filled(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}
