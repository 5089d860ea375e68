package datafile

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// thin matches the thousands separators that are never anything else: apostrophes and no-break spaces.
const thin = `['\x{2019}\x{a0}\x{2009}\x{202f}]`

var (
	// respell turns the minus signs of typeset text and Fortran's exponent into what Go reads.
	respell = strings.NewReplacer("\u2212", "-", "\u2013", "-", "D", "e", "d", "e")
	// groupings match numbers with thousands separators. A plain space needs a fraction, as "1 234" may be two numbers.
	groupings = []struct {
		mark    byte
		pattern func() *regexp.Regexp
	}{
		{'.', display.Pattern(`^[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$|^[-+]?[1-9]\d{0,2}(` + thin + `\d{3})+(\.\d*)?$`)},
		{',', display.Pattern(`^[-+]?[1-9]\d{0,2}((\.\d{3})+(,\d*)?|((` + thin + `| )\d{3})+,\d+)$`)},
	}
	thousandsSeparator = display.Pattern(`[., ]|` + thin)
	// grouped matches what seems to have thousands separators.
	grouped = display.Pattern(`^[-+]?\d{1,3}(([., ]|` + thin + `)\d{3})+([.,]\d+)?$`)
	// thousandOrNot matches 1,234 and 1.234, in which the mark may be a decimal one or group the thousands.
	thousandOrNot = display.Pattern(`^[-+\x{2212}\x{2013}]?[1-9]\d{0,2}[.,]\d{3}$`)
	// missing matches the ways to say that there is no value.
	missing = display.Pattern(`(?i)^([-+]?(nan|inf|infinity)|n/?a|n\.[ad]\.|null|none|missing|[-\x{2013}\x{2014}]+|\?|\*+|#[a-z/0]+[!?]|#n/a|#{3,})$`)
	// numeral matches what begins as a number does.
	numeral = display.Pattern(`^[^\pL_]*\pN`)
)

// meantAsNumber reports a cell that a user meant as a value, however badly.
func meantAsNumber(cell string) bool {
	return cell != "" && ('0' <= cell[0] && cell[0] <= '9' || numeral().MatchString(cell) || missing().MatchString(cell))
}

// HasThousands reports a cell that seems to be a number with thousands separators.
func HasThousands(cell string) bool { return grouped().MatchString(cell) }

func isNumber(cell string) bool {
	_, _, err := parseNumber(cell)
	return err == nil
}

// parseNumber reads a finite decimal number. The mark is '.' or ',' if the text shows which is the decimal one, else 0.
func parseNumber(text string) (value float64, mark byte, err error) {
	plain := true
	for i := range len(text) {
		switch c := text[i]; {
		case '0' <= c && c <= '9', c == '-', c == '+', c == 'e', c == 'E':
		case (c == '.' || c == ',') && mark == 0:
			mark = c
		default:
			plain = false
		}
	}
	spelled := text
	if !plain {
		spelled, mark = unusualSpelling(text, mark)
	} else if mark == ',' {
		spelled = strings.Replace(text, ",", ".", 1)
	}
	switch value, err = strconv.ParseFloat(spelled, 64); {
	case err == nil && (plain || !strings.ContainsAny(spelled, "nNxX_")):
		return value, mark, nil
	case errors.Is(err, strconv.ErrRange):
		return 0, 0, fmt.Errorf("%s is too large for a 64-bit number", quote(text))
	case err == nil && strings.ContainsAny(spelled, "nN"): // NaN and Inf
		return 0, 0, fmt.Errorf("%s is not a finite number", quote(text))
	case grouped().MatchString(text):
		return 0, 0, fmt.Errorf("%s is not a plain number: write it without thousands separators", quote(text))
	}
	return 0, 0, fmt.Errorf("%s is not a number", quote(text))
}

// unusualSpelling rewrites a number for Go. It drops thousands separators where they can be nothing else.
func unusualSpelling(text string, mark byte) (string, byte) {
	text = respell.Replace(text)
	if !strings.ContainsAny(text, "eE") && !thousandOrNot().MatchString(text) {
		for _, style := range groupings {
			if style.pattern().MatchString(text) {
				whole, fraction, marked := strings.Cut(text, string(style.mark))
				if mark = 0; marked || strings.ContainsAny(whole, ".,") {
					mark = style.mark
				}
				return thousandsSeparator().ReplaceAllString(whole, "") + "." + fraction, mark
			}
		}
	}
	return strings.Replace(text, ",", ".", 1), mark
}

// markUse records how a file uses one of the two decimal marks.
type markUse struct {
	// line and text give the first use.
	line int
	text string
	// decimal reports a use that cannot be a thousands separator.
	decimal bool
}

// marks checks that a table's points and commas can be read in one way only. It takes the comma as the usual decimal
// mark in a file with semicolons, and the point in any other; the unusual one must prove itself.
type marks struct {
	point, comma markUse
	separator    byte
}

func (m *marks) unusual() *markUse {
	if m.separator == ';' {
		return &m.point
	}
	return &m.comma
}

func (m *marks) note(line int, text string, mark byte) {
	use := &m.point
	if mark == ',' {
		use = &m.comma
	}
	if use.line == 0 {
		use.line, use.text = line, text
	}
	if use == m.unusual() && !use.decimal {
		use.decimal = !thousandOrNot().MatchString(text)
	}
}

func (m *marks) check(file string) error {
	if m.point.line > 0 && m.comma.line > 0 {
		return errorAt(file, max(m.point.line, m.comma.line),
			"%s on line %d needs a decimal point and %s on line %d a decimal comma: use one decimal mark, and no thousands separators",
			quote(m.point.text), m.point.line, quote(m.comma.text), m.comma.line)
	}
	if use := m.unusual(); use.line > 0 && !use.decimal {
		return errorAt(file, use.line, "%s may have a decimal mark or a thousands separator: add a 0 to its end if it is the first, or else drop it",
			quote(use.text))
	}
	return nil
}
