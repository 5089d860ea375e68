// Package stoprule holds what the solvers and the readers of their results must agree on: the default stop rule, and
// the words in which a result's message advises another one. Stored results hold those words, so they must stay readable.
package stoprule

import (
	"strconv"
	"strings"
)

// DefaultGradient bounds the gradient's norm when no other way to converge is set.
const DefaultGradient = 1e-6

// BadScale begins every remark that a stop rule does not suit the size of a problem's values.
const BadScale = "the problem's scale defeats the stop rule"

// WrongDerivative begins the remark that a problem's derivatives, which the stop rule trusts, disagree with its values.
const WrongDerivative = "the problem's derivatives look wrong"

// Rule is one key of a sweep file's stop, with its bound as it is written there.
type Rule struct{ Key, Bound string }

// ForTinyValues suits a problem whose gradient is below an absolute bound far from any minimum.
var ForTinyValues = Rule{"relative_gradient", "1e-12"}

// String returns the rule as a line of a sweep file.
func (r Rule) String() string { return "stop: {" + r.Key + ": " + r.Bound + "}" }

// Advice returns the remark that proposes the rule.
func (r Rule) Advice() string { return BadScale + ": write " + r.String() }

// Advised returns the rule that a message proposes and the value of its bound, if the message has an Advice.
func Advised(message string) (r Rule, bound float64, found bool) {
	_, rest, _ := strings.Cut(message, BadScale+": write stop: {")
	inside, _, closed := strings.Cut(rest, "}")
	r.Key, r.Bound, _ = strings.Cut(inside, ": ")
	bound, err := strconv.ParseFloat(r.Bound, 64)
	return r, bound, closed && err == nil
}
