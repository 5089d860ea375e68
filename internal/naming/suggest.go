// Package naming checks the names that users give, and finds the valid name that a mistyped one probably meant.
package naming

import (
	"fmt"
	"slices"
	"strings"
)

// longest bounds the quadratic cost of comparing with a very long input.
const longest = 64

// Nearest returns the candidate closest to name, ignoring letter case. Ties go to the earlier candidate.
func Nearest(name string, candidates []string) string {
	typed := []rune(strings.ToLower(name))
	typed = typed[:min(len(typed), longest)]
	best, least := "", -1
	for _, candidate := range candidates {
		lower := strings.ToLower(candidate)
		cost := 2 * distance(typed, []rune(lower))
		if len(typed) >= 3 && strings.Contains(lower, string(typed)) {
			cost = min(cost, 3) // a fragment ranks between one slip and two
		}
		if strings.HasPrefix(lower, string(typed)+" ") {
			cost = min(cost, 1) // the first word of a label
		}
		if least < 0 || cost < least {
			best, least = candidate, cost
		}
	}
	return best
}

// Hint returns a clause to append to an "unknown name" message, or "" when no candidate resembles the name.
func Hint(name string, candidates []string) string {
	if len(candidates) == 0 {
		return ""
	}
	if nearest := Nearest(name, candidates); Close(name, nearest) {
		return Meant(nearest)
	}
	similar := slices.DeleteFunc(slices.Clone(candidates), func(candidate string) bool { return !resembles(name, candidate) })
	if len(similar) == 0 {
		return ""
	}
	return fmt.Sprintf("; the nearest name is %q", Nearest(name, similar))
}

// HintOrList is Hint for a message that does not list the candidates. It lists them if none resembles the name.
func HintOrList(name string, candidates []string) string {
	if hint := Hint(name, candidates); hint != "" || len(candidates) == 0 {
		return hint
	}
	return "; there are " + strings.Join(candidates, ", ")
}

// resembles reports whether name contains candidate, or fewer than half the letters of the longer one differ.
func resembles(name, candidate string) bool {
	name, candidate = strings.ToLower(name), strings.ToLower(candidate)
	typed, known := []rune(name), []rune(candidate)
	if len(known) >= 3 && strings.Contains(name, candidate) {
		return true
	}
	return len(typed) <= longest && 2*distance(typed, known) < max(len(typed), len(known))
}

// Meant is Hint for a caller that knows the name.
func Meant(name string) string { return fmt.Sprintf("; did you mean %q?", name) }

// Close reports whether name could be a slip for candidate, or a part of it.
func Close(name, candidate string) bool {
	name, candidate = strings.ToLower(name), strings.ToLower(candidate)
	typed := []rune(name)
	return len(typed) <= longest && distance(typed, []rune(candidate)) <= max(1, len(typed)/3) ||
		len(typed) >= 3 && strings.Contains(candidate, name) || strings.HasPrefix(candidate, name+" ")
}

// distance counts the insertions, deletions, replacements and swaps of neighbours that turn a into b.
func distance(a, b []rune) int {
	cost := make([][]int, len(a)+1)
	for i := range cost {
		cost[i] = make([]int, len(b)+1)
		for j := range cost[i] {
			if i == 0 || j == 0 {
				cost[i][j] = i + j
				continue
			}
			replace := cost[i-1][j-1]
			if a[i-1] != b[j-1] {
				replace++
			}
			cost[i][j] = min(replace, cost[i-1][j]+1, cost[i][j-1]+1)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				cost[i][j] = min(cost[i][j], cost[i-2][j-2]+1)
			}
		}
	}
	return cost[len(a)][len(b)]
}
