// Package display formats text, numbers and tables for people at a terminal.
package display

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/optsweep/optsweep/internal/naming"
)

// LineWidth is where prose wraps.
const LineWidth = 100

// Clean keeps a user's text as one line of text: whatever could move the cursor, command the terminal or
// reverse the writing direction becomes its Go escape.
func Clean(s string) string {
	if !strings.ContainsFunc(s, needsEscape) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if needsEscape(r) {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

func needsEscape(r rune) bool {
	if r < utf8.RuneSelf {
		return r < ' ' || r == 0x7f
	}
	return r == utf8.RuneError || unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
}

// CleanLines is Clean for a message of several lines. A tab becomes a space, which keeps a caret in its place.
func CleanLines(s string) string {
	lines := strings.Split(strings.ReplaceAll(s, "\t", " "), "\n")
	for i, line := range lines {
		lines[i] = Clean(line)
	}
	return strings.Join(lines, "\n")
}

// Wrap breaks prose into lines of at most LineWidth where it can, each with the indent and a final newline.
func Wrap(indent, prose string) string {
	var b strings.Builder
	line := indent
	for _, word := range strings.Fields(prose) {
		if line != indent {
			if width(line)+1+width(word) > LineWidth {
				b.WriteString(line + "\n")
				line = indent
			} else {
				line += " "
			}
		}
		line += word
	}
	return b.String() + line + "\n"
}

// CheckChoice refuses a name that is not one of the choices, listing them and giving the nearest.
func CheckChoice(name string, choices []string) error {
	if slices.Contains(choices, name) {
		return nil
	}
	return fmt.Errorf("want one of %s%s", strings.Join(choices, ", "), naming.Hint(name, choices))
}

// Count groups the digits of n in threes.
func Count[N int | int64](n N) string {
	s := strconv.FormatInt(int64(n), 10)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Plural counts things whose plural adds an s.
func Plural[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Count(n) + " " + noun
}

// Number rounds x to the significant digits. NaN, which stands for a number that was not measured, is a dash.
func Number(x float64, digits int) string {
	if math.IsNaN(x) {
		return "-"
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

// Scientific is Number with an exponent always, so that a column of magnitudes lines up.
func Scientific(x float64, digits int) string {
	if math.IsNaN(x) {
		return "-"
	}
	return strconv.FormatFloat(x, 'e', digits-1, 64)
}

// Duration shows d to the precision that a reader wants: 85µs, 12ms, 3.4s, 42s, 5m07s, 2h05m.
func Duration(d time.Duration) string {
	switch seconds := d.Round(time.Second) / time.Second; {
	case d < time.Millisecond:
		return fmt.Sprintf("%dµs", d.Microseconds())
	case d < 10*time.Millisecond:
		return fmt.Sprintf("%.1fms", d.Seconds()*1000)
	case d < time.Second:
		return fmt.Sprintf("%dms", d.Milliseconds())
	case seconds < 10:
		return fmt.Sprintf("%.1fs", d.Seconds())
	case seconds < 60:
		return fmt.Sprintf("%ds", seconds)
	case seconds < 3600:
		return fmt.Sprintf("%dm%02ds", seconds/60, seconds%60)
	default:
		return fmt.Sprintf("%dh%02dm", seconds/3600, seconds/60%60)
	}
}

// Seconds is Duration for a time held in seconds.
func Seconds(s float64) string {
	if !(s >= 0 && s < 1e9) {
		return Number(s, 3)
	}
	return Duration(time.Duration(math.Round(s * 1e9)))
}
