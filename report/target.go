package report

import "math"

// target is what the runs of an instance are held to. Its values are of the function that is minimised, sign·f,
// and NaN where they are unknown.
type target struct {
	sign           float64
	start, optimum float64
	// found is the least feasible value of any run from this start, and foundAnywhere from any start.
	found, foundAnywhere float64
	// seen is the least value that the compared solvers evaluated from this start, where that is known to be feasible.
	seen        float64
	constrained bool
	// unbounded says that some run fell without limit. Only minima then count as found.
	unbounded bool
	// short says that the best run stopped short of a minimum, so that found is a value from beside its point.
	short bool
}

// best returns the best known value, given the least that was found.
func (t *target) best(found float64) float64 {
	// A published optimum often has six digits, and may be rounded to below anything that can be reached.
	const rounding = 1e-5
	if math.IsNaN(t.optimum) || found > t.optimum && found-t.optimum <= rounding*math.Abs(t.optimum) {
		return found
	}
	return t.optimum
}

// closeness is the share of f's scale within which two values are one minimum. A gradient test leaves flat problems a
// little short.
const closeness = 1e-4

func looseMargin(best float64) float64 { return closeness * max(1, math.Abs(best)) }

// margin returns how far above the best value a solution may lie.
//
// The scale of f is |best|, but a best value near 0 gives none. It is then 1, or a tenth of the fall from the start if
// that is less, so that multiplying f by a small number changes nothing. A solution must also have made 99.9% of the
// fall, so that adding a large number to f changes little.
func (t *target) margin(best float64) float64 {
	fall := t.start - best
	if !finite(fall) || t.constrained && t.start == 0 {
		return looseMargin(best)
	}
	if t.constrained { // an infeasible start gives no fall, but it does show when all the values are tiny
		return min(looseMargin(best), 1e-2*max(math.Abs(t.start), math.Abs(best)))
	}
	scale := max(math.Abs(best), min(1, fall/10))
	// A sum of squares is rounded twice over: its least value is about ε² times its terms.
	rounding := max(1e-13*math.Abs(best), 1e-24*fall)
	return max(min(closeness*scale, 1e-3*fall), rounding)
}

// lesser is min, with NaN for no value.
func lesser(a, b float64) float64 {
	if b < a || math.IsNaN(a) {
		return b
	}
	return a
}

// targets returns the target of each instance of the table. The runs of every solver help to set it, since leaving a
// solver out of a comparison does not undo what it found. Compared tells, by a solver's number, whether it is compared.
func (j *judge) targets(compared []bool) []target {
	instances, nan := j.instances.values, math.NaN()
	signs := make([]float64, len(j.variants.values))
	for v := range signs {
		signs[v] = 1
	}
	for run, stored := range j.runs {
		if j.conditionsOf(run).Maximize {
			signs[instances[stored.instance].variant] = -1
		}
	}
	targets := make([]target, len(instances))
	for i, instance := range instances {
		targets[i] = target{sign: signs[instance.variant], start: nan, optimum: nan, found: nan, seen: nan}
	}
	for run, stored := range j.runs {
		t := &targets[stored.instance]
		t.start = -lesser(-t.start, -t.sign*j.startOf(run))
		t.optimum = lesser(t.optimum, t.sign*j.optimum.at(run))
		t.constrained = t.constrained || j.violation.at(run) > 0 || j.constraintEvals.at(run) > 0
		t.unbounded = t.unbounded || j.status(run) == "unbounded"
	}
	for run, stored := range j.runs {
		j.offer(&targets[stored.instance], run, compared == nil || compared[stored.solver])
	}
	j.pool(targets)
	j.lowerToBetterValues(targets)
	return targets
}

// betterValue returns the value that was found beside a run's point, or NaN.
func (j *judge) betterValue(run int, t *target) float64 {
	return t.sign * j.figures["better_f"].at(run)
}

func (j *judge) stoppedShort(run int, t *target) bool {
	return !j.isClose(run, t, j.betterValue(run, t))
}

// lowerToBetterValues keeps a run from being its own standard when a better f is known beside its point. That value
// may be an estimate, so it counts only where no run did clearly better, and not for the other starts.
func (j *judge) lowerToBetterValues(targets []target) {
	least := map[int32]float64{}
	for run, stored := range j.runs {
		t := &targets[stored.instance]
		if !math.IsNaN(t.optimum) || !j.stoppedShort(run, t) || !j.isClose(run, t, t.found) {
			continue
		}
		better := j.betterValue(run, t)
		if other, has := least[stored.instance]; !has || better < other {
			least[stored.instance] = better
		}
	}
	for instance, better := range least {
		t := &targets[instance]
		t.found, t.seen, t.short = lesser(t.found, better), lesser(t.seen, better), true
	}
}

// offer lowers a target to what a run found.
func (j *judge) offer(t *target, run int, compared bool) {
	value := t.sign * j.f.at(run)
	if j.ran(run) && finite(value) && j.feasible(run) && (!t.unbounded || j.settled(run)) {
		t.found = lesser(t.found, value)
	} else {
		value = math.NaN()
	}
	if !compared {
		return
	}
	if !t.constrained {
		for point := range j.runs[run].detail.history() {
			value = t.sign * point.F // the last is the least
		}
	}
	t.seen = lesser(t.seen, value)
}

// pool shares what was found among the repeats of a start, and then among the starts of a problem.
func (j *judge) pool(targets []target) {
	type origin struct{ variant, start int32 }
	type least struct{ found, seen float64 }
	repeated := map[origin]least{}
	anywhere := make([]float64, len(j.variants.values))
	for v := range anywhere {
		anywhere[v] = math.NaN()
	}
	for i, instance := range j.instances.values {
		t, key := &targets[i], origin{instance.variant, instance.start}
		anywhere[instance.variant] = lesser(anywhere[instance.variant], t.found)
		if others, has := repeated[key]; has {
			repeated[key] = least{lesser(others.found, t.found), lesser(others.seen, t.seen)}
		} else if instance.repeat != 0 {
			repeated[key] = least{t.found, t.seen}
		}
	}
	for i, instance := range j.instances.values {
		t := &targets[i]
		t.foundAnywhere = anywhere[instance.variant]
		if all, has := repeated[origin{instance.variant, instance.start}]; has && instance.repeat != 0 {
			t.found, t.seen = all.found, all.seen
		}
	}
}
