package syntax

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	numberToken
	nameToken
	symbolToken
)

type token struct {
	Span
	kind  tokenKind
	text  string // of a symbol, in its usual spelling
	value float64
}

func (t token) String() string {
	if t.kind == endToken {
		return "the end of the formula"
	}
	return quote(t.text)
}

// quote shortens a very long word, which would bury the rest of a message.
func quote(word string) string {
	if runes := []rune(word); len(runes) > 40 {
		word = string(runes[:40]) + "..."
	}
	return strconv.Quote(word)
}

// typeset maps the operators of typeset text that can mean nothing else. A raised dot may be a decimal point.
var typeset = map[rune]string{
	'−': "-", '–': "-", '×': "*", '⋅': "*", '∗': "*", '÷': "/",
	'≤': "<=", '⩽': "<=", '≥': ">=", '⩾': ">=", '≠': "!=",
}

// spellings maps what is pasted from papers and other languages to what the notation has instead.
var spellings = map[rune]string{
	'—': "-", '‐': "-", '‑': "-", '·': "*", '⁄': "/",
	'⁰': "^0", '¹': "^1", '²': "^2", '³': "^3", '⁴': "^4", '⁵': "^5", '⁶': "^6", '⁷': "^7", '⁸': "^8", '⁹': "^9",
	'⁻': "^-", 'ˆ': "^", '₁': "[1]", '₂': "[2]", '₃': "[3]", '₄': "[4]", '…': "..", '√': "sqrt(...)", '|': "abs(...)",
	'∑': "sum(i=1..n, ...)", '∏': "prod(i=1..n, ...)", '{': "(", '}': ")", '（': "(", '）': ")", '，': ",", ';': ",",
	'&': "and", '%': "mod(a, b)", '?': "if(condition, a, b)",
}

// modules are what other languages put before the name of a function.
var modules = map[string]bool{"np": true, "numpy": true, "jnp": true, "torch": true, "math": true, "Math": true}

// scan returns the first token at or after offset.
func scan(text string, offset int) token {
	offset = skip(text, offset, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
	rest := text[offset:]
	symbol := func(spelling string, width int) token {
		return token{Span: Span{offset, offset + width}, kind: symbolToken, text: spelling}
	}
	r, width := utf8.DecodeRuneInString(rest)
	switch {
	case rest == "":
		end := len(strings.TrimRightFunc(text, unicode.IsSpace))
		return token{Span: Span{end, end}}
	case isDigit(r) || r == '.' && len(rest) > 1 && isDigit(rune(rest[1])):
		return scanNumber(text, offset)
	case typeset[r] != "":
		return symbol(typeset[r], width)
	case strings.HasPrefix(rest, "||"):
		Fail(offset, `"||" is not part of the notation; write or`)
	case spellings[r] != "":
		Fail(offset, "%q is not part of the notation; write %s", r, spellings[r])
	case unicode.IsLetter(r) || r == '_':
		end := skip(text, offset, func(r rune) bool {
			return unicode.IsLetter(r) || unicode.IsMark(r) || unicode.IsDigit(r) || r == '_'
		})
		if word := text[offset:end]; modules[word] && strings.HasPrefix(text[end:], ".") && !strings.HasPrefix(text[end:], "..") {
			Fail(offset, `names have no module in a formula: leave out "%s.", as in exp(a) or pi`, word)
		}
		return token{Span: Span{offset, end}, kind: nameToken, text: text[offset:end]}
	case strings.HasPrefix(rest, "**"):
		return symbol("^", 2)
	case strings.HasPrefix(rest, "=="):
		return symbol("=", 2)
	case strings.HasPrefix(rest, "<="), strings.HasPrefix(rest, ">="), strings.HasPrefix(rest, "!="):
		return symbol(rest[:2], 2)
	case strings.HasPrefix(rest, "=<"), strings.HasPrefix(rest, "=>"):
		Fail(offset, "%q is not part of the notation; write %c=", rest[:2], rest[1])
	case strings.HasPrefix(rest, "..."):
		Fail(offset, "a range has two dots, as in sum(i=1..n, x[i])")
	case strings.HasPrefix(rest, ".."):
		return symbol("..", 2)
	case strings.ContainsRune("+-*/^()[],=:<>", r):
		return symbol(rest[:1], 1)
	case r == utf8.RuneError && width == 1:
		Fail(offset, "the byte 0x%02x is not UTF-8 text", rest[0])
	}
	Fail(offset, "%q is not part of the notation", r)
	return token{}
}

// plainNumber respells Fortran's exponent and a typeset minus.
var plainNumber = strings.NewReplacer("d", "e", "D", "e", "−", "-", "–", "-")

func scanNumber(text string, start int) token {
	end := skip(text, start, isDigit)
	if strings.HasPrefix(text[end:], ".") && !strings.HasPrefix(text[end:], "..") {
		end = skip(text, end+1, isDigit)
	}
	if end < len(text) && strings.ContainsRune("eEdD", rune(text[end])) {
		digits := end + 1
		if sign, width := utf8.DecodeRuneInString(text[digits:]); strings.ContainsRune("+-−–", sign) {
			digits += width
		}
		if after := skip(text, digits, isDigit); after > digits {
			end = after
		}
	}
	value, err := strconv.ParseFloat(plainNumber.Replace(text[start:end]), 64)
	if err != nil {
		Fail(start, "the number %s is too large: the limit is about 1.8e308", quote(text[start:end]))
	}
	return token{Span: Span{start, end}, kind: numberToken, text: text[start:end], value: value}
}

func skip(text string, offset int, over func(rune) bool) int {
	return len(text) - len(strings.TrimLeftFunc(text[offset:], over))
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }
