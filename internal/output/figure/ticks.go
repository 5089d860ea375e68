package figure

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// axis is a range with its ticks. On a logarithmic axis, all three are decimal logarithms.
type axis struct {
	label    string
	min, max float64
	ticks    plot.Ticker
	// named says that the ticks' labels are text, and not numbers.
	logarithmic, named bool
}

// logAxis spans positive numbers from low to high, with a little room at each end.
func logAxis(label string, low, high float64) axis {
	if !(low > 0 && high >= low) {
		low, high = 1, 10
	}
	from, to := math.Log10(low), math.Log10(high)
	if lack := math.Log10(2) - (to - from); lack > 0 {
		to += lack
	}
	room := (to - from) / 40
	return axis{label: label, min: from - room, max: to + room, ticks: plot.TickerFunc(logTicks), logarithmic: true}
}

// logTicks labels the densest series of round numbers that gives at most nine.
func logTicks(from, to float64) (ticks []plot.Tick) {
	const most = 9
	stride := math.Ceil((to - from) / (most - 1))
	for _, multiples := range [][]float64{{1, 1.2, 1.5, 2, 3, 4, 5, 7}, {1, 2, 3, 5}, {1, 2, 5}, {1}} {
		ticks = ticks[:0]
		for exponent := math.Floor(from/stride) * stride; exponent <= to; exponent += stride {
			for _, multiple := range multiples {
				if at := exponent + math.Log10(multiple); at >= from && at <= to {
					ticks = append(ticks, plot.Tick{Value: at, Label: roundNumber(multiple, int(exponent), from >= -3 && to < 5)})
				}
			}
		}
		if len(ticks) <= most && stride == 1 {
			break
		}
	}
	if len(ticks) < 3 && to-from < 1 && from >= -3 && to < 5 { // too short a range for that series
		ticks = linearAxis("", math.Pow(10, from), math.Pow(10, to), 0).ticks.Ticks(from, to)
		for k := range ticks {
			ticks[k].Value = math.Log10(ticks[k].Value)
		}
	}
	return ticks
}

// powerTicks labels at most nine powers of a base, on a logarithmic axis.
func powerTicks(base float64) plot.TickerFunc {
	return func(from, to float64) (ticks []plot.Tick) {
		const most = 9
		unit := math.Log10(base)
		stride := math.Ceil(math.Floor((to-from)/unit+1) / most)
		for exponent := math.Ceil(from/unit/stride) * stride; exponent*unit <= to; exponent += stride {
			label := strconv.Itoa(int(base)) + "^" + strings.Replace(strconv.Itoa(int(exponent)), "-", "−", 1)
			if base == 2 && from > -1 && to < 3.1 {
				label = strconv.FormatFloat(math.Exp2(exponent), 'f', -1, 64)
			}
			ticks = append(ticks, plot.Tick{Value: exponent * unit, Label: label})
		}
		return ticks
	}
}

func roundNumber(multiple float64, exponent int, inFull bool) string {
	if inFull {
		return strconv.FormatFloat(multiple*math.Pow10(exponent), 'g', 6, 64)
	}
	power := "10^" + strings.Replace(strconv.Itoa(exponent), "-", "−", 1)
	if multiple == 1 {
		return power
	}
	return strconv.FormatFloat(multiple, 'g', -1, 64) + "×" + power
}

// linearAxis has ticks at multiples of 1, 2 or 5 times a power of ten, and of at least finest.
func linearAxis(label string, from, to, finest float64) axis {
	const most = 6
	least := max((to-from)/most, finest)
	step := math.Pow(10, math.Floor(math.Log10(least)))
	for _, multiple := range []float64{1, 2, 5, 10} {
		if step*multiple >= least {
			step *= multiple
			break
		}
	}
	var ticks plot.ConstantTicks
	for k, first := 0.0, math.Ceil(from/step); k <= most && (first+k)*step <= to; k++ {
		at := (first+k)*step + 0 // never -0
		ticks = append(ticks, plot.Tick{Value: at, Label: strings.Replace(strconv.FormatFloat(at, 'g', 7, 64), "-", "−", 1)})
	}
	return axis{label: label, min: from, max: to, ticks: ticks}
}

// powers sets what follows a caret as an exponent, since the font has few superscripts.
type powers struct{ text.Handler }

const exponentScale, exponentRise = 0.75, 0.4

func (p powers) Box(label string, f font.Font) (width, height, depth vg.Length) {
	base, exponent, _ := strings.Cut(label, "^")
	width, height, depth = p.Handler.Box(base, f)
	return width + exponentScale*textWidth(exponent, f), height, depth
}

func (p powers) Draw(c vg.Canvas, label string, style text.Style, at vg.Point) {
	base, exponent, raised := strings.Cut(label, "^")
	width, _, _ := p.Box(label, style.Font)
	at.X, style.XAlign = at.X+vg.Length(style.XAlign)*width, text.XLeft
	p.Handler.Draw(c, base, style, at)
	if raised {
		at = at.Add(vg.Point{X: textWidth(base, style.Font), Y: exponentRise * style.Font.Size})
		// Alignment goes by the height of the type, so the smaller type needs moving back to the same baseline.
		_, height, depth := p.Handler.Box(base, style.Font)
		at.Y += vg.Length(style.YAlign) * (height + depth) * (1 - exponentScale)
		style.Font.Size *= exponentScale
		p.Handler.Draw(c, exponent, style, at)
	}
}
