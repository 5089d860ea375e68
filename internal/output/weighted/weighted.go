// Package weighted reads sums of measures, such as "f_evals + 3*g_evals".
package weighted

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// Term is one measure with its weight.
type Term struct {
	Weight float64
	Name   string
}

// IsSum reports text that is meant as a sum, and not as one name.
func IsSum(text string) bool { return strings.ContainsAny(text, "+*") }

const number = `[\d.]+(?:[eE][+-]?\d+)?`

// firstTerm matches a name with a weight before or after it, and what joins it to the next term.
var firstTerm = display.Pattern(`^\s*(?:(` + number + `)\s*\*\s*)?([\pL_][\pL\d_.]*)\s*(?:\*\s*(` + number + `)\s*)?(\+|$)`)

var errForm = errors.New("want a sum of measures with weights above 0, such as f_evals + 3*g_evals")

// Parse returns the terms of a sum.
func Parse(text string) (terms []Term, err error) {
	for more := true; more; {
		match := firstTerm().FindStringSubmatch(text)
		if match == nil {
			return nil, errForm
		}
		term := Term{1, match[2]}
		for _, factor := range []string{match[1], match[3]} {
			if factor == "" {
				continue
			}
			weight, err := strconv.ParseFloat(factor, 64)
			term.Weight *= weight
			if err != nil || term.Weight == 0 || math.IsInf(term.Weight, 1) {
				return nil, errForm
			}
		}
		terms, text, more = append(terms, term), text[len(match[0]):], match[4] == "+"
	}
	return terms, nil
}
