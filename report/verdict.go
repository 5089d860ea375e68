package report

import (
	"fmt"
	"math"
	"strings"

	"github.com/optsweep/optsweep/internal/display"
)

// Significance bounds the chance that a verdict names any winner between solvers that are equally good.
const Significance = 0.05

// Verdict says what the data can tell.
type Verdict struct {
	// Sentence says whom the reference, or else the leader, beats, and whom the data cannot tell from it.
	Sentence string
	// Warnings are sentences on what weakens the comparison.
	Warnings []string
	// Tests holds one test for each pair of placed solvers, in the order of the standings.
	Tests []PairTest
	// Withheld says that naming a winner would mislead. The Sentence then says why, and the Tests prove nothing.
	Withheld bool
}

// PairTest is a paired test of two solvers, in which each unit of the Sample counts once. On an instance the cheaper
// solver's advantage is 1 - its cost / the other's, which is 1 if only it solved it. A problem's advantage is the mean
// over its instances, and a family's the mean over its problems. Wilcoxon's signed-rank test asks whether those favour
// one side.
type PairTest struct {
	// A and B index Comparison.Solvers. A is the one that the ranks favour.
	A, B int
	// Ahead and Behind count the units on which A has the advantage, and on which B has.
	Ahead, Behind int
	// Statistic is the lesser rank sum, B's.
	Statistic float64
	// P is the two-sided p-value, and Adjusted the same after Holm's correction for all pairs. With a reference it
	// is corrected for that solver's pairs, and is NaN for the others.
	P, Adjusted float64
}

// Decided reports whether A beats B.
func (t PairTest) Decided() bool { return t.Adjusted <= Significance }

// Verdict tests every pair of solvers and sums up.
func (c *Comparison) Verdict() Verdict { return c.verdict() }

func (c *Comparison) conclude() Verdict {
	placed := c.Standings()[:len(c.ranked)]
	costs := make([][]float64, len(c.Solvers))
	for _, s := range c.ranked {
		costs[s] = c.costsOf(s)
	}
	var tests []PairTest
	for k, a := range placed {
		for _, b := range placed[k+1:] {
			tests = append(tests, pairedTest(a.Solver, b.Solver, c.Sample.advantages(costs[a.Solver], costs[b.Solver])))
		}
	}
	for k, t := range tests {
		if c.Reference >= 0 && t.A != c.Reference && t.B != c.Reference {
			tests[k].Adjusted = math.NaN()
		}
	}
	adjust(tests)
	warnings, reason := c.findCaveats()
	warnings = append(warnings, c.looserGradient()...)
	if reason != "" {
		return Verdict{Sentence: "There is no verdict, since " + reason + ".", Warnings: warnings, Tests: tests, Withheld: true}
	}
	return Verdict{Sentence: c.sentence(placed, tests), Warnings: warnings, Tests: tests}
}

func pairedTest(a, b int, advantages []float64) PairTest {
	positive, negative, p := signedRank(advantages)
	t := PairTest{A: a, B: b, Statistic: min(positive, negative), P: p}
	for _, advantage := range advantages {
		if advantage > 0 {
			t.Ahead++
		} else if advantage < 0 {
			t.Behind++
		}
	}
	if negative > positive {
		t.A, t.B, t.Ahead, t.Behind = b, a, t.Behind, t.Ahead
	}
	return t
}

func (c *Comparison) sentence(placed []Standing, tests []PairTest) string {
	switch {
	case len(c.Instances) == 0:
		return "There is no verdict, since no instance has been finished by every solver."
	case c.Unsolved == len(c.Instances):
		return "There is no verdict, since no solver solved any instance."
	case len(placed) == 0:
		return fmt.Sprintf("There is no verdict, since no solver keeps %s.", c.Measure.Name)
	case len(placed) == 1:
		return fmt.Sprintf("%s solved %s of %s, and has no rival by %s.", c.Solvers[placed[0].Solver],
			display.Count(placed[0].Outcomes[Solved]), display.Plural(len(c.Instances), "instance"), c.Measure.Name)
	case c.Reference >= 0:
		return c.referenceSentence(placed, tests)
	}
	leader := placed[0].Solver
	var beaten, open, better []string
	var worst float64
	for k, t := range tests[:len(placed)-1] { // the leader's
		switch rival := c.Solvers[placed[k+1].Solver]; {
		case !t.Decided():
			open = append(open, rival)
		case t.A == leader:
			beaten, worst = append(beaten, rival), max(worst, t.Adjusted)
		default:
			better = append(better, rival)
		}
	}
	text := fmt.Sprintf("By %s on %s, %s ", c.Measure.Name, &c.Sample, c.Solvers[leader])
	switch {
	case len(beaten) > 0:
		text += fmt.Sprintf("beats %s (%s)", list(beaten, "and"), atMost(worst))
	case placed[1].Place == 1:
		text += "shares first place"
	default:
		text += "ranks first"
	}
	if len(better) > 0 {
		text += ", but head to head it loses to " + list(better, "and")
	}
	if len(open) > 0 {
		text += "; the data cannot tell it from " + list(open, "or")
	}
	return text + c.sampleRemark(len(placed), len(tests))
}

func (c *Comparison) referenceSentence(placed []Standing, tests []PairTest) string {
	name := c.Solvers[c.Reference]
	if !c.keeps[c.Reference] {
		return fmt.Sprintf("There is no verdict, since %s does not keep %s.", name, c.Measure.Name)
	}
	var beaten, better, open []string
	var worstWin, worstLoss float64
	for _, t := range tests {
		switch {
		case math.IsNaN(t.Adjusted):
		case !t.Decided():
			open = append(open, c.Solvers[t.A+t.B-c.Reference])
		case t.A == c.Reference:
			beaten, worstWin = append(beaten, c.Solvers[t.B]), max(worstWin, t.Adjusted)
		default:
			better, worstLoss = append(better, c.Solvers[t.A]), max(worstLoss, t.Adjusted)
		}
	}
	var findings []string
	if len(beaten) > 0 {
		findings = append(findings, fmt.Sprintf("beats %s (%s)", list(beaten, "and"), atMost(worstWin)))
	}
	if len(better) > 0 {
		findings = append(findings, fmt.Sprintf("loses to %s (%s)", list(better, "and"), atMost(worstLoss)))
	}
	text := fmt.Sprintf("By %s on %s, ", c.Measure.Name, &c.Sample)
	switch {
	case len(findings) == 0:
		text += fmt.Sprintf("the data cannot tell %s from %s", name, list(open, "or"))
	case len(open) == 0:
		text += name + " " + strings.Join(findings, ", and ")
	default:
		text += fmt.Sprintf("%s %s; the data cannot tell it from %s", name, strings.Join(findings, ", and "), list(open, "or"))
	}
	return text + c.sampleRemark(len(placed), len(placed)-1)
}

// sampleRemark ends the sentence with the limits of the sample.
func (c *Comparison) sampleRemark(solvers, tests int) string {
	sample := &c.Sample
	// A clean sweep of k units has p = 2/2^k.
	needed := int(math.Ceil(math.Log2(2 * float64(tests) / Significance)))
	if sample.Size < needed {
		text := fmt.Sprintf(", since a verdict on %d solvers takes at least %d %s", solvers, needed, sample.Units())
		_, starts := numberByName(len(c.Instances), func(i int) string { return c.Instances[i].Start })
		switch {
		case c.Problems == 1 && sample.Unit == "problem":
			return text + ", or as many starts of this one."
		case c.Problems > 1 && len(starts) >= needed:
			return text + ". With --problem, report tests one problem across its starts."
		}
		return text + "."
	}
	switch {
	case sample.Of == "":
		return "."
	case sample.Unit == "problem":
		return ". This verdict is about that family alone."
	case sample.Unit == "repeat":
		return ". This verdict is about that problem and start alone."
	}
	return ". This verdict is about that problem alone."
}

// atMost rounds a p-value up to two digits.
func atMost(p float64) string {
	if p < 0.001 {
		return "p < 0.001"
	}
	scale := math.Pow(10, 1-math.Floor(math.Log10(p)))
	return fmt.Sprintf("p ≤ %.2g", math.Ceil(p*scale)/scale)
}

// list joins names, and counts the rest of a long list.
func list(names []string, conjunction string) string {
	const named = 4
	if len(names) > named+1 {
		names = append(names[:named:named], fmt.Sprintf("%d others", len(names)-named))
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " " + conjunction + " " + names[last]
	}
	return names[0]
}
