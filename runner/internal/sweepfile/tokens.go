package sweepfile

import (
	"strings"

	"github.com/goccy/go-yaml/token"

	"github.com/optsweep/optsweep/internal/display"
)

// The limits on a sweep file. The YAML parser takes a few hundred bytes a token, and time that is quadratic in the
// nesting, the keys and the documents.
const (
	maxFileBytes = 1 << 20
	maxTokens    = 250_000
	maxKeys      = 20_000
	maxKeysInMap = 1000
	// maxEmpty bounds the keys and items without a value, for each of which the parser moves all later tokens.
	maxEmpty = 500
	maxDepth = 32
	// maxAliased bounds the values that aliases add, since a few lines of them can stand for billions.
	maxAliased    = 1_000_000
	maxDimensions = 10_000
	maxProblems   = 20_000
)

// checkLimits refuses what would take the parser long.
func (r *reader) checkLimits(tokens token.Tokens) {
	// openers counts the marks that open a value since the last comma or line break.
	openers, keys, empty, documents := 0, 0, 0, 0
	var brackets []token.Type
	var maps openMaps
	for i, t := range tokens {
		if i > 0 && tokens[i-1].Position.Line != t.Position.Line || t.Type == token.CollectEntryType {
			openers = 0
		}
		siblings := 0
		if len(brackets) == 0 {
			siblings = maps.count(t)
		}
		if lacksValue(t, len(brackets) > 0) {
			empty++
		}
		switch t.Type {
		case token.SequenceStartType, token.MappingStartType:
			brackets = append(brackets, t.Type)
		case token.SequenceEndType, token.MappingEndType:
			brackets = brackets[:max(len(brackets)-1, 0)]
		case token.CollectEntryType:
			if len(brackets) > 0 && brackets[len(brackets)-1] == token.MappingStartType && i > 1 && tokens[i-2].Type != token.MappingValueType {
				keys++ // perhaps one without a value
			}
		case token.MappingValueType, token.MappingKeyType, token.AnchorType, token.TagType:
			openers, keys = openers+1, keys+1
		case token.SequenceEntryType:
			openers++
		case token.DocumentHeaderType, token.DocumentEndType, token.DirectiveType:
			documents++
		}
		switch line := t.Position.Line; {
		case len(brackets) > maxDepth || openers > maxDepth:
			r.failAt(line, "lists and maps are nested more than %d deep", maxDepth)
		case i == maxTokens:
			r.failAt(line, "the file has more than the limit of %s values and punctuation marks: put long data in a table, with data: FILE", display.Count(maxTokens))
		case keys > maxKeys:
			r.failAt(line, "the file has more than the limit of %s keys: split it", display.Count(maxKeys))
		case siblings > maxKeysInMap:
			r.failAt(line, "a map has more than the limit of %s keys", display.Count(maxKeysInMap))
		case empty > maxEmpty:
			r.failAt(line, "the file has more than the limit of %d keys and items without a value", maxEmpty)
		case documents > maxDepth:
			r.failAt(line, "there are many documents: a sweep file holds one")
		default:
			continue
		}
		return
	}
}

// openMaps follows the indented maps that have not ended, outermost first.
type openMaps []openMap

type openMap struct{ column, keys int }

// count returns how many keys the map has so far if t is the colon of one, and otherwise 0.
func (m *openMaps) count(t *token.Token) int {
	isKey := t.Type == token.MappingValueType && t.Prev != nil
	if !isKey && t.Type != token.SequenceEntryType {
		return 0
	}
	column := t.Position.Column
	if isKey {
		column = t.Prev.Position.Column
	}
	for len(*m) > 0 && (*m)[len(*m)-1].column > column {
		*m = (*m)[:len(*m)-1]
	}
	if !isKey {
		return 0
	}
	if len(*m) == 0 || (*m)[len(*m)-1].column < column {
		*m = append(*m, openMap{column: column})
	}
	innermost := &(*m)[len(*m)-1]
	innermost.keys++
	return innermost.keys
}

// lacksValue reports whether t is a colon or a dash with nothing after it, on its line or indented below.
func lacksValue(t *token.Token, inBrackets bool) bool {
	if t.Type != token.MappingValueType && t.Type != token.SequenceEntryType {
		return false
	}
	next, owner := t.Next, t
	for next != nil && next.Type == token.CommentType {
		next = next.Next
	}
	if t.Type == token.MappingValueType && t.Prev != nil {
		owner = t.Prev
	}
	switch {
	case next == nil, next.Type == token.CollectEntryType, next.Type == token.MappingEndType:
		return true
	case inBrackets, next.Position.Line == t.Position.Line:
		return false
	case owner != t && next.Type == token.SequenceEntryType: // a list may stand level with its key
		return next.Position.Column < owner.Position.Column
	}
	return next.Position.Column <= owner.Position.Column
}

// noteTightCommas tells of a list such as [0,5, 1,5], whose spacing suggests commas inside numbers.
func (r *reader) noteTightCommas(tokens token.Tokens) {
	var tight *token.Token
	loose := false
	for _, t := range tokens {
		if t.Type == token.SequenceStartType {
			tight, loose = nil, false
		}
		if t.Type != token.CollectEntryType || t.Prev == nil || t.Next == nil || t.Next.Position.Line != t.Position.Line {
			continue
		}
		if strings.HasPrefix(t.Next.Origin, " ") {
			loose = true
		} else if tight == nil && t.Prev.Type == token.IntegerType && t.Next.Type == token.IntegerType {
			tight = t
		}
		if loose && tight != nil {
			r.notes.add("%s,%s on line %d is read as two numbers", tight.Prev.Value, tight.Next.Value, tight.Position.Line)
			return
		}
	}
}
