package problem

import (
	"cmp"
	"fmt"
	"strings"
)

// DefaultN is the size of a scalable problem that has no usual one.
const DefaultN = 100

// Size is a rule for the number of variables. The zero value allows every n from 1 up.
type Size struct {
	// Min and Max bound n; 0 leaves that side open.
	Min, Max int
	// MultipleOf, when above 1, divides n.
	MultipleOf int
	// Usual is the size at which the problem is usually run, or 0.
	Usual int
}

// FixedSize allows n alone.
func FixedSize(n int) Size { return Size{Min: n, Max: n} }

// Fixed reports whether the rule allows one size only.
func (s Size) Fixed() bool { return s.Max > 0 && s.Min == s.Max }

// Allows reports whether the problem can have n variables.
func (s Size) Allows(n int) bool {
	return n >= max(s.Min, 1) && (s.Max == 0 || n <= s.Max) && n%s.step() == 0
}

// Fit returns the greatest allowed size that is at most n, or else the least allowed size.
func (s Size) Fit(n int) int {
	step := s.step()
	if s.Max > 0 {
		n = min(n, s.Max)
	}
	least := (max(s.Min, 1) + step - 1) / step * step
	return max(n-n%step, least)
}

// Default returns the usual size, or else the allowed size nearest below DefaultN.
func (s Size) Default() int { return s.Fit(cmp.Or(s.Usual, DefaultN)) }

// String writes the rule as in "n = 4", "n >= 2" or "n = 4, 8, ...".
func (s Size) String() string {
	least, step := s.Fit(1), s.step()
	switch {
	case s.Fixed():
		return fmt.Sprintf("n = %d", least)
	case step == 1 && s.Max == 0:
		return fmt.Sprintf("n >= %d", least)
	case step == 1:
		return fmt.Sprintf("%d <= n <= %d", least, s.Max)
	}
	var rule strings.Builder
	fmt.Fprintf(&rule, "n = %d, %d, ...", least, least+step)
	if s.Max > 0 {
		fmt.Fprintf(&rule, ", %d", s.Fit(s.Max))
	}
	return rule.String()
}

func (s Size) step() int { return max(s.MultipleOf, 1) }
