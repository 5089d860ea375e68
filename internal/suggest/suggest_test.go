package suggest

import "testing"

func TestNearest(t *testing.T) {
	names := []string{"bfgs", "lbfgs", "cg", "barzilai-borwein", "gradient"}
	for typed, want := range map[string]string{
		"L-BFGS": "lbfgs", "bgfs": "bfgs", "barzilai": "barzilai-borwein", "gradeint": "gradient", "CG": "cg",
	} {
		if got := Nearest(typed, names); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", typed, got, want)
		}
	}
	if got := Hint("x", nil); got != "" {
		t.Errorf("Hint with no candidates = %q, want nothing", got)
	}
}
