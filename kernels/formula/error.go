package formula

import (
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/optsweep/optsweep/kernels/formula/internal/syntax"
)

// An excerpt shows at most this many characters before and after a mistake.
const (
	shownBefore = 48
	shownAfter  = 24
)

// Error is a mistake at a place in a formula.
type Error struct {
	Source     string // the formula
	Offset     int    // the place, in bytes from the start of Source
	Cause      string // one line
	Constraint int    // which of the constraints' sources this is, counted from 1; otherwise 0
	Residual   int    // likewise
	// Let is the head of the let whose formula or head is Source. Constraint or Residual then says where it was used.
	Let string
	// Variable or Parameter is the name whose declaration is at fault. Source is that name too.
	Variable, Parameter string
}

// place is an Error that lacks its cause and offset.
type place = Error

// Error returns the cause and, on two more lines, the Excerpt.
func (e *Error) Error() string {
	var where []string
	if e.Constraint > 0 {
		where = append(where, fmt.Sprintf("constraint %d", e.Constraint))
	}
	if e.Residual > 0 {
		where = append(where, fmt.Sprintf("residual %d", e.Residual))
	}
	if e.Let != "" && e.Let != e.Source {
		where = append(where, "in "+string(printable(e.Let)))
	}
	if strings.Contains(strings.TrimSpace(e.Source), "\n") {
		where = append(where, fmt.Sprintf("line %d of the formula", 1+strings.Count(e.Source[:e.offset()], "\n")))
	}
	if len(where) == 0 {
		return e.Cause + "\n" + e.Excerpt()
	}
	return strings.Join(where, ", ") + ": " + e.Cause + "\n" + e.Excerpt()
}

// Excerpt returns two indented lines: the text around the mistake, safe to print, and a caret under its place.
func (e *Error) Excerpt() string {
	head, tail := e.Source[:e.offset()], e.Source[e.offset():]
	head = strings.TrimLeft(head[strings.LastIndexByte(head, '\n')+1:], " \t")
	tail, _, _ = strings.Cut(tail, "\n")
	before, after := printable(head), printable(strings.TrimRight(tail, " \t\r"))
	if len(before) > shownBefore {
		before = append([]rune("..."), before[len(before)-shownBefore:]...)
	}
	if room := shownAfter + max(shownBefore-len(before), 0); len(after) > room {
		after = append(after[:room], []rune("...")...)
	}
	return "    " + string(before) + string(after) + "\n    " + strings.Repeat(" ", columns(before)) + "^"
}

func (e *Error) offset() int { return min(max(e.Offset, 0), len(e.Source)) }

// printable replaces what would move a terminal's cursor or change its state.
func printable(text string) []rune {
	runes := []rune(text)
	for k, r := range runes {
		if unicode.IsSpace(r) {
			runes[k] = ' '
		} else if !unicode.IsPrint(r) {
			runes[k] = unicode.ReplacementChar
		}
	}
	return runes
}

// columns returns the width of text in a terminal.
func columns(text []rune) (count int) {
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.In(r, unicode.Mn, unicode.Me):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			count += 2
		default:
			count++
		}
	}
	return count
}

// located runs work on a source, and returns the mistake that it finds as an *Error.
func located(at place, work func()) error {
	mistake := syntax.Catch(work)
	if mistake == nil {
		return nil
	}
	at.Offset, at.Cause = mistake.Offset, mistake.Cause
	if mistake.Let != nil {
		at.Source, at.Let = mistake.Let.Text, mistake.Let.Head
	}
	return &at
}
