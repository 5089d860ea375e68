// Package conditions writes a sweep's stop rule and noise as the text that each of its rows carries, by which a report
// can tell whether merged runs were treated alike.
package conditions

import (
	"fmt"
	"strings"

	pb "github.com/optsweep/optsweep/proto/optsweep/v1"
)

// Stop lists the rules that are set, as in "gradient=1e-06 iterations=20000". Give it the rule with its defaults filled in.
func Stop(stop *pb.Stop) string {
	if stop == nil {
		return ""
	}
	var items []string
	for _, rule := range []struct {
		name  string
		bound *float64
	}{
		{"gradient", stop.Gradient}, {"gradient_max", stop.GradientMax}, {"relative_gradient", stop.RelativeGradient},
		{"step", stop.Step}, {"f_change", stop.FChange}, {"relative_f_change", stop.RelativeFChange}, {"distance", stop.Distance},
	} {
		if rule.bound != nil {
			items = append(items, fmt.Sprintf("%s=%g", rule.name, *rule.bound))
		}
	}
	budget := func(name string, count *int64, formula string) {
		if formula != "" {
			items = append(items, name+"="+strings.Join(strings.Fields(formula), ""))
		} else if count != nil {
			items = append(items, fmt.Sprintf("%s=%d", name, *count))
		}
	}
	budget("iterations", stop.Iterations, stop.IterationsFormula)
	budget("evaluations", stop.Evaluations, stop.EvaluationsFormula)
	if stop.Time != nil {
		items = append(items, "time="+stop.Time.AsDuration().String())
	}
	return strings.Join(items, " ")
}

// Noise lists the kinds of noise, as in "relative=0.001". It is empty for none.
func Noise(noise *pb.Noise) string {
	var items []string
	if size := noise.GetRelative(); size != 0 {
		items = append(items, fmt.Sprintf("relative=%g", size))
	}
	if size := noise.GetAbsolute(); size != 0 {
		items = append(items, fmt.Sprintf("absolute=%g", size))
	}
	return strings.Join(items, " ")
}
