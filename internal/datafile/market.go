package datafile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
	"github.com/optsweep/optsweep/kernels/linalg"
)

// MaxEntries bounds the entries that a matrix's file lists.
const MaxEntries = 10_000_000

// market is a file in NIST's Matrix Market exchange format.
type market struct {
	file             string
	rows, cols       int
	dense, symmetric bool
	pattern          bool // the file gives places only, and each entry is 1
	promised         int
	entries          []linalg.Entry
	lines            []int // of each entry
	next             linalg.Entry
}

func isMarket(text string) bool {
	text = strings.TrimLeft(text, "% \t\n")
	const word = "matrixmarket"
	return len(text) >= len(word) && strings.EqualFold(text[:len(word)], word)
}

func parseMarket(file, text string) (*market, error) {
	if !isMarket(text) {
		return nil, errorAt(file, 1, `this is not a Matrix Market file: want a first line such as "%%%%MatrixMarket matrix coordinate real symmetric"`)
	}
	m := &market{file: file}
	number, sawBanner := 0, false
	var words []string
	for content := range strings.SplitSeq(text, "\n") {
		number++
		if sawBanner {
			content, _, _ = strings.Cut(content, "%")
		} else {
			content = strings.ToLower(strings.TrimLeft(content, "% \t"))
		}
		words = words[:0]
		for word := range strings.FieldsSeq(content) {
			if words = append(words, word); len(words) > 5 { // more than any line has
				break
			}
		}
		var err error
		switch {
		case len(words) == 0:
		case !sawBanner:
			sawBanner, err = true, m.readBanner(number, words)
		case words[0][0] == '#':
		case m.rows == 0:
			err = m.readSize(number, words)
		default:
			err = m.readEntry(number, words)
		}
		if err != nil {
			return nil, err
		}
	}
	switch {
	case m.rows == 0:
		return nil, errorAt(file, 0, "the file ends before the line that gives the matrix's size")
	case len(m.entries) < m.promised:
		return nil, errorAt(file, strings.Count(strings.TrimSpace(text), "\n")+1, "the file ends after %s of its %s entries", display.Count(len(m.entries)), display.Count(m.promised))
	}
	return m, nil
}

func (m *market) readBanner(line int, words []string) error {
	if len(words) != 5 || words[1] != "matrix" {
		return errorAt(m.file, line, `want five words, as in "%%%%MatrixMarket matrix coordinate real symmetric"`)
	}
	format, field, symmetry := words[2], words[3], words[4]
	m.dense, m.pattern = format == "array", field == "pattern"
	m.symmetric = symmetry == "symmetric" || symmetry == "hermitian"
	switch {
	case !m.dense && format != "coordinate":
		return errorAt(m.file, line, "the format is %s: want coordinate or array", quote(format))
	case m.dense && m.pattern:
		return errorAt(m.file, line, "an array has values, so it cannot be a pattern")
	case !slices.Contains([]string{"real", "double", "integer", "unsigned-integer", "pattern"}, field):
		return errorAt(m.file, line, "the entries are of the kind %s: want real, integer or pattern", quote(field))
	case symmetry == "skew-symmetric":
		return errorAt(m.file, line, "the matrix is skew-symmetric, and so not symmetric")
	case !m.symmetric && symmetry != "general":
		return errorAt(m.file, line, "the symmetry is %s: want symmetric or general", quote(symmetry))
	}
	return nil
}

func (m *market) readSize(line int, words []string) error {
	want, sizes := "rows, columns and entries", []*int{&m.rows, &m.cols, &m.promised}
	if m.dense {
		want, sizes = "rows and columns", sizes[:2]
	}
	if len(words) != len(sizes) {
		return errorAt(m.file, line, "want the numbers of %s, not %s", want, quote(strings.Join(words, " ")))
	}
	for k, word := range words {
		size, ok := wholeNumber(word)
		if !ok || size == 0 && k < 2 {
			return errorAt(m.file, line, "want the numbers of %s, and %s cannot be one", want, quote(word))
		}
		*sizes[k] = size
	}
	switch {
	case m.symmetric && m.rows != m.cols:
		return errorAt(m.file, line, "a symmetric matrix cannot be %d by %d", m.rows, m.cols)
	case m.dense && m.symmetric:
		m.promised = m.rows * (m.rows + 1) / 2
	case m.dense:
		m.promised = m.rows * m.cols
	}
	if m.promised > MaxEntries {
		return errorAt(m.file, line, "the matrix has %s entries: the limit is %s", display.Count(m.promised), display.Count(MaxEntries))
	}
	return nil
}

// wholeNumber also reads 3.0e+00, as programs that save a whole array in one format write it, but not 3.000.
func wholeNumber(word string) (int, bool) {
	if n, err := strconv.ParseUint(word, 10, 31); err == nil {
		return int(n), true
	}
	value, mark, err := parseNumber(word)
	return int(value), err == nil && mark != ',' && value == float64(int32(value)) && value >= 0 && !thousandOrNot().MatchString(word)
}

func (m *market) readEntry(line int, words []string) error {
	if len(m.entries) == m.promised {
		return errorAt(m.file, line, "there are more entries than the %s that the line of sizes gives", display.Count(m.promised))
	}
	entry, err := m.place(line, words)
	if err != nil {
		return err
	}
	entry.Value = 1
	if value := words[len(words)-1]; strings.Contains(value, ",") {
		return errorAt(m.file, line, "%s has a comma: Matrix Market files use a decimal point and no separators", quote(value))
	} else if !m.pattern {
		if entry.Value, _, err = parseNumber(value); err != nil {
			return errorAt(m.file, line, "%v", err)
		}
	}
	m.entries, m.lines = append(m.entries, entry), append(m.lines, line)
	return nil
}

// place returns the row and column of the entry on a line. An array runs down its columns.
func (m *market) place(line int, words []string) (linalg.Entry, error) {
	if m.dense {
		entry := m.next
		if len(words) != 1 {
			return entry, errorAt(m.file, line, "want one value a line, not %s", quote(strings.Join(words, " ")))
		}
		if m.next.Row++; m.next.Row == m.rows {
			if m.next.Row, m.next.Col = 0, m.next.Col+1; m.symmetric {
				m.next.Row = m.next.Col
			}
		}
		return entry, nil
	}
	if m.pattern && len(words) != 2 {
		return linalg.Entry{}, errorAt(m.file, line, "want a row and a column, as this is a pattern, not %s", quote(strings.Join(words, " ")))
	}
	if !m.pattern && len(words) != 3 {
		return linalg.Entry{}, errorAt(m.file, line, "want a row, a column and a value, not %s", quote(strings.Join(words, " ")))
	}
	row, rowOK := wholeNumber(words[0])
	col, colOK := wholeNumber(words[1])
	if !rowOK || !colOK || row < 1 || row > m.rows || col < 1 || col > m.cols {
		return linalg.Entry{}, errorAt(m.file, line, "row %s, column %s is no place in a %d by %d matrix, whose rows and columns count from 1",
			quote(words[0]), quote(words[1]), m.rows, m.cols)
	}
	return linalg.Entry{Row: row - 1, Col: col - 1}, nil
}
