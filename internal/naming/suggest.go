// Package naming checks the names that users give, and finds the valid name that a mistyped one probably meant.
package naming

import (
	"fmt"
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

// Hint returns a clause to append to an "unknown name" message, or "" when there are no candidates.
func Hint(name string, candidates []string) string {
	if len(candidates) == 0 {
		return ""
	}
	nearest := Nearest(name, candidates)
	if !Close(name, nearest) {
		return fmt.Sprintf("; the nearest name is %q", nearest)
	}
	return Meant(nearest)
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
