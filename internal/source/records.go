package source

import (
	"bufio"
	"bytes"

	"github.com/optsweep/optsweep/internal/display"
)

// maxRecord has room for a recorded point of ten million variables.
const maxRecord = 512 << 20

// records cuts JSON into its rows. They are its lines, or else the objects of a list or of indented output.
type records struct {
	*bufio.Scanner
	// line is where the last record began, and next is where the unread text does.
	line, next int
}

// notByLines matches the start of a list, or of an object that is spread over several lines.
var notByLines = display.Pattern(`^\s*(\[|\{\s*\n)`)

func newRecords(content *bufio.Reader) *records {
	head, _ := content.Peek(headBytes)
	r := &records{Scanner: bufio.NewScanner(content), next: 1}
	r.Buffer(make([]byte, 1<<18), maxRecord)
	if notByLines().Match(withoutRemarks(head)) {
		r.Split(r.cutObject)
	} else {
		r.Split(r.cutLine)
	}
	return r
}

// isRemark reports a comment, or a fence of Markdown.
func isRemark(text []byte) bool {
	return bytes.HasPrefix(text, []byte("#")) || bytes.HasPrefix(text, []byte("//")) || bytes.HasPrefix(text, []byte("```"))
}

// withoutRemarks drops the lines of remarks with which a text begins.
func withoutRemarks(text []byte) []byte {
	for isRemark(text) {
		_, text, _ = bytes.Cut(text, []byte("\n"))
		text = bytes.TrimLeft(text, " \t\r\n")
	}
	return text
}

// cutLine is a bufio.SplitFunc. A line that holds no row gives an empty record.
func (r *records) cutLine(data []byte, atEOF bool) (int, []byte, error) {
	advance, line, err := bufio.ScanLines(data, atEOF)
	if line == nil {
		return advance, nil, err
	}
	r.line, r.next = r.next, r.next+1
	text := bytes.TrimSpace(bytes.TrimPrefix(line, []byte("\ufeff")))
	if len(text) == 0 || isRemark(text) {
		return advance, []byte{}, nil
	}
	return advance, text, nil
}

// cutObject is a bufio.SplitFunc that gives each object on one line. It cuts anything else by lines, to be refused.
func (r *records) cutObject(data []byte, atEOF bool) (int, []byte, error) {
	rest := bytes.TrimLeft(data, "[], \t\r\n")
	if between := data[:len(data)-len(rest)]; len(between) > 0 {
		r.next += bytes.Count(between, []byte("\n"))
		return len(between), []byte{}, nil
	}
	if len(data) == 0 || data[0] != '{' {
		return r.cutLine(data, atEOF)
	}
	length, whole := objectLength(data)
	if !whole && !atEOF {
		return 0, nil, nil
	}
	r.line = r.next
	r.next += bytes.Count(data[:length], []byte("\n"))
	oneLine := bytes.ReplaceAll(data[:length], []byte("\n"), []byte(" "))
	return length, bytes.ReplaceAll(oneLine, []byte("\r"), nil), nil
}

// objectLength finds the brace that closes the first. encoding/json would stop at the NaN that Python writes.
func objectLength(data []byte) (length int, whole bool) {
	depth, inString := 0, false
	for k := 0; k < len(data); k++ {
		switch c := data[k]; {
		case c == '"':
			inString = !inString
		case inString:
			if c == '\\' {
				k++
			}
		case c == '{':
			depth++
		case c == '}' && depth == 1:
			return k + 1, true
		case c == '}':
			depth--
		}
	}
	return len(data), false
}
