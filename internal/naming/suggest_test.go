package naming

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

func TestOnlyACloseNameIsTakenForASlip(t *testing.T) {
	for typed, want := range map[string]string{
		"lbgfs": `; did you mean "lbfgs"?`, "barzilai": `; did you mean "barzilai-borwein"?`, "adam": "", "zzzzzzzzzzzz": "",
		"scipy-lbfgs": `; the nearest name is "lbfgs"`, "barsilay-bor": `; the nearest name is "barzilai-borwein"`,
		"cg": `; did you mean "cg beta=hz"?`,
	} {
		if got := Hint(typed, []string{"dfp", "cg beta=hz", "lbfgs", "barzilai-borwein"}); got != want {
			t.Errorf("Hint(%q) = %q, want %q", typed, got, want)
		}
	}
}
