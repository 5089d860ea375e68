package minimize

import (
	"slices"

	"github.com/optsweep/optsweep/kernels/constrained"
	"github.com/optsweep/optsweep/kernels/option"
)

// constrainedOption ties an option to its field.
type constrainedOption[T any] struct {
	name, doc string
	field     *T
	// methods are those to which the option means something; nil stands for all.
	methods []constrained.Method
	allowed option.Type
}

var (
	arcMethods     = []constrained.Method{constrained.QNR1, constrained.QNR2, constrained.QNR3}
	reducedMethods = []constrained.Method{constrained.QNR1, constrained.QNR2, constrained.QNR3, constrained.RQN}
)

func optionsOf[T any](method constrained.Method, all []constrainedOption[T]) []constrainedOption[T] {
	return slices.DeleteFunc(all, func(o constrainedOption[T]) bool {
		return o.methods != nil && !slices.Contains(o.methods, method)
	})
}

func constrainedConstants(o *constrained.Options) []constrainedOption[float64] {
	positive := option.Above(0)
	return optionsOf(o.Method, []constrainedOption[float64]{
		{"c1", "the fraction of the merit function's predicted decrease that a step must achieve", &o.Decrease, nil, option.Between(0, 0.5)},
		{"shrink", "the factor by which ρ shrinks after a rejected trial", &o.Shrink, nil, option.Between(0, 1)},
		{"arc_exponent", "the exponent a in the formula for the step", &o.ArcExponent, arcMethods, option.Above(1)},
		{"penalty_margin", "the least amount by which the penalty p exceeds the largest multiplier", &o.PenaltyMargin, nil, positive},
		{"penalty_growth", "when the penalty must rise, it is multiplied by at least 1 plus this", &o.PenaltyGrowth, nil, positive},
		{"criterion", "the constant, μ or η, in the update criterion; a larger one allows more updates", &o.Criterion, reducedMethods[1:], positive},
		{"criterion_decay", "ν in the update criterion", &o.CriterionDecay, []constrained.Method{constrained.RQN}, positive},
	})
}

func constrainedAdditions(o *constrained.Options) []constrainedOption[bool] {
	a, on := &o.Additions, option.Switch()
	return optionsOf(o.Method, []constrainedOption[bool]{
		{"rounding_discount", "the stop rule ignores the rounding in the constraints", &a.RoundingDiscount, nil, on},
		{"rounding_slack", "the merit function may rise by its own rounding", &a.RoundingSlack, nil, on},
		{"penalty_decrease", "the penalty is lowered when it is ten times too large", &a.PenaltyDecrease, nil, on},
		{"divergence_test", "the run ends when x passes 1e10 or f passes -1e20", &a.DivergenceTest, nil, on},
		{"violation_cap", "a trial is rejected if its violation exceeds both 3 and three times the start's", &a.ViolationCap, nil, on},
		{"step_cap", "a tangent step moves no variable by more than max(1, ‖x‖∞)", &a.StepCap, reducedMethods, on},
		{"restoration_guard", "the last restoration of a step is replaced if it is far too long or not finite", &a.RestorationGuard, arcMethods, on},
		{"correction", "a rejected unit step gets a second-order correction", &a.Correction, []constrained.Method{constrained.RQN, constrained.SQP}, on},
		{"initial_scaling", "H is scaled before its first update", &a.InitialScaling, reducedMethods, on},
		{"curvature_margin", "an update needs curvature clearly above zero", &a.CurvatureMargin, reducedMethods, on},
		{"doubling", "H is doubled when a unit step finds no positive curvature", &a.Doubling, reducedMethods, on},
		{"retries", "a failed search is repeated with a fresh matrix, and then with a restoration alone", &a.Retries, nil, on},
		{"rescue", "steepest descent is used to leave a point where the Jacobian is rank-deficient", &a.Rescue, nil, on},
		{"redundancy", "dependent constraints are set aside", &a.Redundancy, nil, on},
		{"infeasibility_test", "the run ends when the violation cannot be lowered", &a.InfeasibilityTest, nil, on},
	})
}

func constrainedSpecs(method constrained.Method) []option.Spec {
	defaults := constrained.DefaultOptions(method)
	specs := []option.Spec{{
		Name: "basis", Doc: "`orthogonal` takes orthonormal tangents; `partition` moves some variables and solves for the others",
		Type: option.Choice(string(constrained.Orthogonal), string(constrained.Partition)), Default: string(defaults.Basis),
	}}
	if method != constrained.SQP {
		specs = append(specs, option.Spec{
			Name: "continuation", Doc: "take the basis nearest to the last one, as the theory needs", Type: option.Switch(),
			Default: defaults.Continuation, Only: &option.Condition{Name: "basis", Value: string(constrained.Orthogonal)},
		})
	}
	for _, c := range constrainedConstants(&defaults) {
		specs = append(specs, option.Spec{Name: c.name, Doc: c.doc, Type: c.allowed, Default: *c.field})
	}
	specs = append(specs,
		option.Spec{Name: "backtracks", Doc: "the maximum number of times that a search shrinks ρ", Type: option.Whole(0, 10000), Default: defaults.Backtracks},
		option.Spec{Name: "additions", Doc: "the default for every safeguard below; false gives the published algorithm", Type: option.Switch(), Default: true},
	)
	for _, a := range constrainedAdditions(&defaults) {
		specs = append(specs, option.Spec{Name: a.name, Doc: a.doc, Type: a.allowed})
	}
	return specs
}

func constrainedOptions(method constrained.Method, options Options) constrained.Options {
	o := constrained.DefaultOptions(method)
	o.Basis, o.Continuation = constrained.Basis(options.Word("basis")), options.Bool("continuation")
	o.Backtracks = options.Int("backtracks")
	for _, c := range constrainedConstants(&o) {
		*c.field = options.Number(c.name)
	}
	for _, a := range constrainedAdditions(&o) {
		*a.field = options.Bool("additions")
		if _, set := options[a.name]; set {
			*a.field = options.Bool(a.name)
		}
	}
	return o
}
