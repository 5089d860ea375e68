package linesearch

import "github.com/optsweep/optsweep/kernels/option"

// The options that several rules share.
var (
	firstOption = option.Spec{Name: "first", Type: option.Above(0).Or("auto"), Default: 1,
		Doc: "first trial step of every search; with auto the method proposes it"}
	c1Option = option.Spec{Name: "c1", Type: option.Between(0, 1), Default: 1e-4,
		Doc: "fraction of the predicted decrease that a step must achieve"}
	c2Option = option.Spec{Name: "c2", Type: belowOne("c1 < c2 < 1"), Default: 0.9,
		Doc: "fraction of the initial slope that may remain at the step"}
	shrinkOption = option.Spec{Name: "shrink", Type: option.Between(0, 1), Default: 0.5,
		Doc: "factor applied to a rejected step"}
	growOption = option.Spec{Name: "grow", Type: option.Above(1), Default: 2,
		Doc: "factor applied to a step that is too short, until one is too long"}
	trialsOption = option.Spec{Name: "trials", Type: option.Whole(1, maxTrials), Default: 1000,
		Doc: "maximum number of trials in one search"}
)

// maxTrials bounds the work of one search, during which the caller cannot stop it.
const maxTrials = 1_000_000

func belowOne(want string) option.Type {
	return option.Number(want, func(x float64) bool { return 0 < x && x < 1 })
}

func withDefault(spec option.Spec, value any) option.Spec {
	spec.Default = value
	return spec
}

// settleWolfe requires c1 < c2, and blames a constant that the user wrote.
func settleWolfe(resolved, given option.Values) error {
	c1, c2 := resolved.Number("c1"), resolved.Number("c2")
	if c1 < c2 {
		return nil
	}
	if _, set := given["c2"]; set {
		return option.Refuse("c2", c2, "c1 < c2 < 1, and c1 is "+option.Format(c1))
	}
	return option.Refuse("c1", c1, "0 < c1 < c2, and c2 is "+option.Format(c2))
}
