package e2e

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// quotes gives, for each study's page, what its prose says of the results.
var quotes = map[string]func(*user) []quote{
	"cautious-bfgs":        cautiousQuotes,
	"classics":             classicsQuotes,
	"cutest":               cutestQuotes,
	"epsilon-large":        epsilonLargeQuotes,
	"epsilon-tables":       epsilonTablesQuotes,
	"reduced-quasi-newton": reducedQuotes,
}

func cautiousQuotes(u *user) []quote {
	all := judgedInstances(u, "cautious-bfgs")
	alike := where(all, func(runs instance) bool {
		cautious, ordinary := runs["cautious-wolfe"], runs["bfgs-wolfe"]
		return cautious["skipped_updates"] == "0" && cautious["f"] == ordinary["f"] && cautious["iterations"] == ordinary["iterations"]
	})
	moved := where(all, func(runs instance) bool { return runs["cautious-armijo"]["iterations"] != "0" })
	unskipped := where(moved, func(runs instance) bool { return runs["cautious-armijo"]["skipped_updates"] == "0" })
	failed := where(all, func(runs instance) bool { return runs["bfgs-armijo"]["solved"] != "true" })
	onPowell := where(failed, func(runs instance) bool { return runs["bfgs-armijo"]["problem"] == "extended-powell" })
	return []quote{
		claims(len(alike) == len(all), "the test never fails, and the two methods make the same runs"),
		says("# of the # runs that do not start at the minimiser skip nothing", len(unskipped), len(moved)),
		claims(len(onPowell) == len(failed), "fails # times, always on Powell's function", len(failed)),
		claims(len(where(all, solvedBy("bfgs-armijo-0"))) == len(all), "solves all # instances", len(all)),
	}
}

func classicsQuotes(u *user) []quote {
	byRule := rowsBy(u, "classics", "rule")
	efficiency := func(method, rule string) float64 { return leadingNumber(u, byRule[rule][method]) }
	shown := func(method, rule string) string { return fmt.Sprintf("%.1f", efficiency(method, rule)) }
	others := []string{"bfgs", "lbfgs", "dfp", "cg", "gradient"}
	newtonLeads, oneRuleIsBest, inOrder := true, true, true
	for i, method := range others {
		for rule := range byRule {
			newtonLeads = newtonLeads && efficiency("newton", rule) > efficiency(method, rule)
			oneRuleIsBest = oneRuleIsBest && efficiency(method, "hager-zhang") >= efficiency(method, rule)
		}
		inOrder = inOrder && (i == 0 || efficiency(others[i-1], "hager-zhang") > efficiency(method, "hager-zhang"))
	}
	iterations := rowsBy(u, "preconditioning", "problem")
	saved := func(problem string) float64 {
		return math.Round(100 - 100*number(u.t, iterations[problem]["ic0"])/number(u.t, iterations[problem]["none"]))
	}
	return []quote{
		claims(newtonLeads, "Newton's method leads under every rule"),
		claims(oneRuleIsBest, "`hager-zhang` is the best rule for all the other methods"),
		claims(inOrder, "BFGS, L-BFGS, DFP, conjugate gradients and, far behind them, steepest descent"),
		says("from #% under `armijo` to #% under `hager-zhang`", shown("cg", "armijo"), shown("cg", "hager-zhang")),
		says("Newton's method falls from #% to #%, and BFGS from #% to #%",
			shown("newton", "hager-zhang"), shown("newton", "exact"), shown("bfgs", "hager-zhang"), shown("bfgs", "exact")),
		says("saves #% of the iterations on Poisson's equation, and #% on the anisotropic one", saved("poisson"), saved("anisotropic")),
	}
}

func epsilonTablesQuotes(u *user) []quote {
	var smallMisses []string
	var ratios []float64
	for _, row := range markdownRows(madeTable(u, "epsilon-counts")) {
		name, _, _ := strings.Cut(row["table"], ":")
		published, ours := strings.Split(row["published"], ", "), strings.Split(row["ours"], ", ")
		for i, n := range strings.Split(row["n"], ", ") {
			switch name {
			case "4.5", "4.15", "4.16":
			case "4.6", "4.7":
				ratios = append(ratios, number(u.t, ours[i])/number(u.t, published[i]))
			default:
				if number(u.t, n) <= 100 && ours[i] != published[i] {
					smallMisses = append(smallMisses, name)
				}
			}
		}
	}
	unguardedRunsOn := slices.ContainsFunc(studyRuns(u, "epsilon-tables"), func(r studyRun) bool {
		return r.Solver == "unguarded" && r.Problem == "extended-rosenbrock" && r.N == 2 && r.Start == "standard" && r.Status == "iteration_limit"
	})
	tenths := func(x float64) string { return strconv.FormatFloat(x, 'f', 1, 64) }
	return []quote{
		claims(slices.Equal(smallMisses, []string{"4.9"}), "Tables 4.8 to 4.14 reproduce up to n = 100, except for one entry of 4.9"),
		claims(unguardedRunsOn, "at n = 2 it has not converged after 5,000 cycles"),
		says("our counts are # to # times the published ones", tenths(slices.Min(ratios)), tenths(slices.Max(ratios))),
	}
}

func reducedQuotes(u *user) []quote {
	const tables = "optsweep-results/reduced-quasi-newton/report/tables/"
	byIterations := pairRow(u, tables+"pairwise-iterations.md", "qnr1", "qnr2")
	byLinearisations := pairRow(u, tables+"pairwise-linearisations.md", "qnr2", "qnr1")
	ranking := rowsBy(u, tables+"ranking-linearisations.md", "solver")
	amongFive := leastP(u, tables+"tests-iterations.md", "qnr1", "qnr2", "qnr3", "rqn", "sqp")
	amongFour := leastP(u, tables+"tests-linearisations.md", "qnr2", "qnr3", "rqn", "sqp")
	return []quote{
		claims(amongFive > significance, "By iterations the data cannot tell any two of the five methods apart"),
		says("QNR1 beats QNR2 on # instances and loses on #", byIterations["wins"], byIterations["losses"]),
		claims(beats(u, tables+"tests-linearisations.md", "qnr2", "qnr1", 0.001),
			"QNR2 wins on # instances and loses on # (p < 0.001)", byLinearisations["wins"], byLinearisations["losses"]),
		says("it needs # linearisations where QNR1 needs #", ranking["qnr2"]["geomean"], ranking["qnr1"]["geomean"]),
		claims(amongFour > significance, "from SQP or from RQN (the least corrected p is #)", amongFour),
	}
}

func epsilonLargeQuotes(u *user) []quote {
	const byTime, tables = "order/tables/tests-cpu_seconds.md", "optsweep-results/epsilon-large/report/tables/"
	all := judgedInstances(u, "epsilon-large")
	unsolved := where(all, func(runs instance) bool {
		for _, run := range runs {
			if run["solved"] == "true" {
				return false
			}
		}
		return true
	})
	armijoLeads, armijoP := true, 0.0
	for _, other := range []string{"wolfe", "steepest", "exact"} {
		armijoLeads = armijoLeads && beats(u, byTime, "armijo", other, significance)
		armijoP = max(armijoP, correctedP(u, byTime, "armijo", other))
	}
	mostlyTies, formsP := true, 1.0
	for _, rule := range []string{"wolfe", "armijo", "exact"} {
		row := pairRow(u, tables+"pairwise-evaluations.md", rule, rule+"-wynn")
		mostlyTies = mostlyTies && leadingNumber(u, row["ties"]) > max(leadingNumber(u, row["wins"]), leadingNumber(u, row["losses"]))
		formsP = min(formsP, correctedP(u, tables+"tests-evaluations.md", rule, rule+"-wynn"))
	}
	wolfeP := correctedP(u, byTime, "wolfe", "steepest")
	gain := pairRow(u, "order/tables/pairwise-cpu_seconds.md", "armijo", "steepest")
	edge := len(where(all, solvedBy("armijo-wynn"))) - len(where(all, solvedBy("armijo")))
	return []quote{
		says("the # runs take", len(all)*len(all[0])),
		claims(armijoLeads, "Armijo steps come first, and beat each of the others (p ≤ #)", armijoP),
		claims(wolfeP > significance, "cannot be told from plain steepest descent (p = #)", wolfeP),
		claims(beats(u, byTime, "steepest", "exact", significance), "behind steepest descent (p = #)", correctedP(u, byTime, "steepest", "exact")),
		says("on # instances where steepest descent does not, and the reverse happens on #", gain["only A"], gain["only B"]),
		says("# of the # instances defeat all seven", len(unsolved), len(all)),
		claims(mostlyTies, "a tie is the commonest outcome"),
		claims(formsP > significance, "under no step rule can the data tell them apart (the least corrected p is #)", formsP),
		claims(edge > 0, "Wynn's form, which solves # more instances with Armijo steps", edge),
	}
}

func cutestQuotes(u *user) []quote {
	const scipy = "scipy L-BFGS-B"
	free, bounded := judgedInstances(u, "cutest-unconstrained"), judgedInstances(u, "cutest-bounds")
	solved := func(instances []instance, solver string) int { return len(where(instances, solvedBy(solver))) }
	fewestWithHessians := len(free)
	for _, solver := range []string{"newton", "interior-point", "ipopt", "trust-newton-cg"} {
		fewestWithHessians = min(fewestWithHessians, solved(free, solver))
	}
	legend := strings.Join(strings.Fields(u.read("optsweep-results/cutest-unconstrained/report/tables/ranking-evaluations.md")), " ")
	isWithheld := regexp.MustCompile(`There is no verdict, since [^.]*newton [^.]*beaten by [^.]*lbfgs`).MatchString(legend)

	oursConverged, theirsConverged := where(bounded, endedAs("lbfgsb", "converged")), where(bounded, endedAs(scipy, "converged"))
	both, logRatio := where(oursConverged, endedAs(scipy, "converged")), 0.0
	evaluations := func(run cells) float64 { return number(u.t, run["f_evals"]) + number(u.t, run["g_evals"]) }
	for _, runs := range both {
		logRatio += math.Log(evaluations(runs["lbfgsb"])/evaluations(runs[scipy])) / float64(len(both))
	}
	ranking := rowsBy(u, "optsweep-results/cutest-bounds/report/tables/ranking-evaluations.md", "solver")
	moreElsewhere := leadingNumber(u, ranking["lbfgsb"]["elsewhere"]) > leadingNumber(u, ranking[scipy]["elsewhere"])

	return append(constrainedQuotes(u),
		claims(fewestWithHessians > solved(free, "lbfgs"), "The methods with second derivatives solve the most"),
		claims(solved(free, "lbfgs") > solved(free, scipy), "`lbfgs` solves more than SciPy's L-BFGS-B"),
		claims(isWithheld, "withholds its verdict, because `newton` leads by evaluations but loses to `lbfgs` by time"),
		says("ours needs # times as many in geometric mean", fmt.Sprintf("%.2f", math.Exp(logRatio))),
		claims(len(oursConverged) > len(theirsConverged) && moreElsewhere, "Ours converges more often, but also more often to a worse local minimum"))
}

func constrainedQuotes(u *user) []quote {
	const ours = "interior-point"
	all := judgedInstances(u, "cutest-constraints")
	isRefused := func(runs instance) bool {
		return runs["ipopt"]["status"] == "skipped" && runs[ours]["status"] != "skipped"
	}
	seemsInfeasible := func(runs instance) bool { return strings.Contains(runs[ours]["message"], "seem infeasible") }
	refused, rest := where(all, isRefused), where(all, func(runs instance) bool { return !isRefused(runs) })
	var misjudged []string
	for _, runs := range where(where(rest, seemsInfeasible), solvedBy("ipopt")) {
		misjudged = append(misjudged, runs[ours]["problem"])
	}
	return []quote{
		says("Ipopt refuses the # problems that have more equalities than variables, and SLSQP crashes on # of them",
			len(refused), len(where(refused, endedAs("scipy SLSQP", "error")))),
		says("reports # as infeasible, and solves #", len(where(refused, seemsInfeasible)), len(where(refused, solvedBy(ours)))),
		says("it solves #, and Ipopt solves #", len(where(rest, solvedBy(ours))), len(where(rest, solvedBy("ipopt")))),
		says("It wrongly reports " + strings.Join(misjudged, " and ") + " as infeasible"),
	}
}
