package report

import (
	"cmp"
	"math"
	"slices"
)

// exactUpTo is the greatest sample whose distribution is counted out. Past it the normal one is close enough.
const exactUpTo = 50

// signedRank is the two-sided test of Wilcoxon (1945). Zeros are dropped, and equal magnitudes share their mean rank.
// It returns the rank sums of the positive and of the negative differences.
func signedRank(differences []float64) (positive, negative, p float64) {
	d := slices.DeleteFunc(slices.Clone(differences), func(x float64) bool { return x == 0 })
	slices.SortFunc(d, func(a, b float64) int { return cmp.Compare(math.Abs(a), math.Abs(b)) })
	doubled := make([]int, len(d)) // twice a mean rank is whole
	var squares float64
	for first, last := 0, 0; first < len(d); first = last {
		for last++; last < len(d) && math.Abs(d[last]) == math.Abs(d[first]); {
			last++
		}
		rank := float64(first+1+last) / 2
		for k := first; k < last; k++ {
			doubled[k], squares = first+1+last, squares+rank*rank
			if d[k] > 0 {
				positive += rank
			} else {
				negative += rank
			}
		}
	}
	if len(d) > exactUpTo {
		// Under random signs positive - negative has mean 0 and variance squares, which allows for ties.
		return positive, negative, math.Erfc(math.Abs(positive-negative) / math.Sqrt(2*squares))
	}
	return positive, negative, min(1, 2*chanceOfSumUpTo(doubled, int(2*min(positive, negative))))
}

// chanceOfSumUpTo returns the share of the subsets of terms whose sum is at most limit.
func chanceOfSumUpTo(terms []int, limit int) float64 {
	subsets := make([]uint64, limit+1) // by their sum
	subsets[0] = 1
	for _, term := range terms {
		for sum := limit; sum >= term; sum-- {
			subsets[sum] += subsets[sum-term]
		}
	}
	var total uint64
	for _, count := range subsets {
		total += count
	}
	return math.Ldexp(float64(total), -len(terms))
}

// adjust applies the step-down correction of Holm (1979), which holds however the tests depend on each other.
// It passes over those whose Adjusted is NaN.
func adjust(tests []PairTest) {
	var order []*PairTest
	for k := range tests {
		if !math.IsNaN(tests[k].Adjusted) {
			order = append(order, &tests[k])
		}
	}
	slices.SortFunc(order, func(a, b *PairTest) int { return cmp.Compare(a.P, b.P) })
	var floor float64
	for k, test := range order {
		floor = max(floor, min(1, float64(len(order)-k)*test.P))
		test.Adjusted = floor
	}
}
