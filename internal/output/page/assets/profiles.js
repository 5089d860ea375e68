// Profiles and their bootstrap bands. These repeat the Go package report, because hiding a solver changes them.

/** Returns each shown solver's cost on each instance, raised to the floor. A failure costs Infinity. */
function flooredCosts(study, measure, shown) {
  const costs = shown.map(() => new Float64Array(study.instances));
  for (let instance = 0; instance < study.instances; instance++) {
    let least = Infinity;
    for (let k = 0; k < shown.length; k++) {
      least = Math.min(least, (costs[k][instance] = study.cost(measure, study.run(instance, shown[k]))));
    }
    if (least === Infinity) continue;
    for (const own of costs) {
      const cost = measure.fromLeast ? (own[instance] - least) / Math.max(1, Math.abs(least)) : own[instance];
      own[instance] = Math.max(cost, measure.floor);
    }
  }
  return costs;
}

/** Returns each shown solver's costs over the least among the shown solvers (Dolan and Moré, 2002). */
function performanceRatios(study, measure, shown) {
  const ratios = flooredCosts(study, measure, shown);
  for (let instance = 0; instance < study.instances; instance++) {
    let least = Infinity;
    for (const own of ratios) least = Math.min(least, own[instance]);
    for (const own of ratios) {
      if (own[instance] < Infinity) own[instance] = Math.min(own[instance] / least, Number.MAX_VALUE);
    }
  }
  return ratios;
}

/** Returns, for each shown solver, the evaluations / (n + 1) that took it within one of the tolerances (Moré and Wild, 2009). */
function dataBudgets(study, tolerance, shown) {
  const needed = study.columns[`reach ${tolerance}`], n = study.columns.n;
  return shown.map((solver) => n.map((size, instance) => needed[study.run(instance, solver)] / (Math.max(size, 0) + 1)));
}

/** How many of the sorted values are at most x. */
function countUpTo(sorted, x) {
  let low = 0, high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] <= x) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The share of all instances whose value is at most x, as a function of x. A value of NaN is left out. */
class Profile {
  constructor(values) {
    this.values = values;
    this.instances = values.reduce((sum, value) => sum + !Number.isNaN(value), 0);
    this.finite = values.filter(Number.isFinite).sort();
  }

  at(x) {
    return countUpTo(this.finite, x) / this.instances;
  }

  /** Returns where to sample from one end to the other: at every step, or evenly in log x if they are too many. */
  grid(from, to, most) {
    const points = [from];
    for (let i = countUpTo(this.finite, from); this.finite[i] < to; i = countUpTo(this.finite, this.finite[i])) {
      if (points.push(this.finite[i]) > most) return [...range(most).map((k) => from * (to / from) ** (k / most)), to];
    }
    return [...points, to];
  }
}
