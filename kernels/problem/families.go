package problem

import "slices"

// families groups the catalogue's near-copies: one function in another form or size, or with other constants.
// The statistics count each group as one piece of evidence.
var families = map[string][]string{
	"rosenbrock":          {"rosenbrock", "mgh-extended-rosenbrock", "extended-rosenbrock", "generalized-rosenbrock"},
	"white-holst":         {"extended-white-holst", "generalized-white-holst", "cube"},
	"powell-singular":     {"powell-singular", "mgh-extended-powell", "extended-powell"},
	"wood":                {"wood", "extended-wood"},
	"beale":               {"beale", "extended-beale"},
	"freudenstein-roth":   {"freudenstein-roth", "extended-freudenstein-roth"},
	"trigonometric":       {"trigonometric", "extended-trigonometric"},
	"penalty":             {"penalty-1", "extended-penalty", "pen1"},
	"vardim":              {"variably-dimensioned", "vardim"},
	"linear-rank-1":       {"linear-rank-1", "linear-rank-1-zero", "arglinb", "arglinc"},
	"broyden-tridiagonal": {"broyden-tridiagonal", "broyden-tridiagonal-andrei", "generalized-tridiagonal-2"},
	"tridiagonal-1":       {"generalized-tridiagonal-1", "extended-tridiagonal-1"},
	"psc1":                {"generalized-psc1", "extended-psc1"},
	"staircase":           {"staircase-1", "staircase-2"},
	"exponential":         {"raydan-1", "raydan-2", "diagonal-1", "diagonal-2", "diagonal-6", "diagonal-9", "hager"},
	"perturbed-quadratic": {
		"perturbed-quadratic", "almost-perturbed-quadratic", "perturbed-quadratic-diagonal", "perturbed-tridiagonal-quadratic",
		"partial-perturbed-quadratic", "quadratic-qf1",
	},
	"dixmaan": {
		"dixmaana", "dixmaanb", "dixmaanc", "dixmaand", "dixmaane", "dixmaanf",
		"dixmaang", "dixmaanh", "dixmaani", "dixmaanj", "dixmaank", "dixmaanl",
	},
	"HS26":    {"HS26", "BT2"},
	"HS46":    {"HS46", "HS77"},
	"HS47":    {"HS47", "HS79"},
	"HS51":    {"HS51", "HS52", "BT3"},
	"control": {"control", "CTRL30"},
}

// familyOf returns the family of a problem of the catalogue, or nothing if it stands alone.
func familyOf(name string) string {
	for family, members := range families {
		if slices.Contains(members, name) {
			return family
		}
	}
	return ""
}
