package datafile

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// respell turns the minus sign of typeset text, Fortran's exponent and a decimal comma into what Go reads.
var respell = strings.NewReplacer("\u2212", "-", "D", "e", "d", "e", ",", ".")

// parseNumber reads a finite decimal number, with a point or a comma.
func parseNumber(text string) (float64, error) {
	spelled := text
	if strings.ContainsAny(text, "\u2212Dd,") {
		spelled = respell.Replace(text)
	}
	value, err := strconv.ParseFloat(spelled, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%s is too large for a 64-bit number", quote(text))
	case err == nil && strings.ContainsAny(spelled, "nN"): // NaN and Inf
		return 0, fmt.Errorf("%s is not a finite number", quote(text))
	case err == nil && !strings.ContainsAny(spelled, "xX_"):
		return value, nil
	case grouped.MatchString(text):
		return 0, fmt.Errorf("%s is not a plain number: write it without thousands separators", quote(text))
	}
	return 0, fmt.Errorf("%s is not a number", quote(text))
}

var (
	grouped = regexp.MustCompile(`^[-+]?\d{1,3}([.,' \x{a0}\x{202f}\x{2019}]\d{3})+([.,]\d+)?$`)
	// thousandOrNot matches 1,234 and 1.234, in which the mark may be a decimal one or group the thousands.
	thousandOrNot = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
	// meantAsNumber matches what a user meant as a value, however badly: no such cell is taken for a heading.
	meantAsNumber = regexp.MustCompile(`(?i)^([^\pL_]*\pN|([-+]?(nan|inf|infinity)|n/?a|null|none|-+|\?)$|#[a-z/0]+[!?]$|#n/a$)`)
)

// markUse records how a file uses one of the two decimal marks.
type markUse struct {
	// line and text give the first use.
	line int
	text string
	// decimal reports a use that cannot be a thousands separator.
	decimal bool
}

func (m *markUse) note(line int, text string) {
	if m.line == 0 {
		m.line, m.text = line, text
	}
	m.decimal = m.decimal || !thousandOrNot.MatchString(text)
}

// marks checks that a table's points and commas can be read in one way only.
type marks struct{ point, comma markUse }

func (m *marks) note(line int, text string) {
	if strings.Contains(text, ".") {
		m.point.note(line, text)
	} else if strings.Contains(text, ",") {
		m.comma.note(line, text)
	}
}

// check takes the comma as the usual decimal mark in a file with semicolons, and the point in any other.
func (m *marks) check(file string, separator byte) error {
	if m.point.line > 0 && m.comma.line > 0 {
		return errorAt(file, max(m.point.line, m.comma.line),
			"%s on line %d has a point and %s on line %d a comma: use one decimal mark, and no thousands separators",
			quote(m.point.text), m.point.line, quote(m.comma.text), m.comma.line)
	}
	unusual, remedy := m.comma, "use a decimal point"
	if separator == ';' {
		unusual, remedy = m.point, "separate the columns with commas"
	}
	if unusual.line > 0 && !unusual.decimal {
		return errorAt(file, unusual.line, "%s may have a decimal mark or a thousands separator: %s, or drop the separator",
			quote(unusual.text), remedy)
	}
	return nil
}
