package linesearch

// goldenShare is (√5 − 1)/2.
const goldenShare = 0.618033988749894848204586834365638118

// Golden minimises f on [a, b] by golden section (Kiefer, 1953). Each evaluation after the first shortens the interval
// by the factor 0.618. With length 0 it goes on for as long as rounding allows.
func Golden(f func(float64) float64, a, b, length float64) (Interval, error) {
	if err := checkInterval(a, b, length); err != nil {
		return Interval{}, err
	}
	return golden(f, a, b, length), nil
}

func golden(f func(float64) float64, a, b, length float64) Interval {
	s := newSection(a, b)
	for s.length() >= length && s.place(goldenShare) {
		s.cut(f, goldenShare)
	}
	return s.Interval
}

var goldenRule = intervalDefinition(byGolden, "golden",
	"minimises by values, cutting an interval in the golden ratio for one evaluation")
