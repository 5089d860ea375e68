// Cost against the number of variables.

const PROBLEMS_IN_A_MENU = 2000;

/** Returns the problems that were run at several sizes. Any other would pass off its own difficulty as that of its size. */
function problemsOfSeveralSizes(study) {
  const { problem, n } = study.columns, first = new Map(), several = new Set();
  n.forEach((size, instance) => {
    if (!(size > 0)) return;
    if (!first.has(problem[instance])) first.set(problem[instance], size);
    else if (first.get(problem[instance]) !== size) several.add(problem[instance]);
  });
  return several;
}

/** Returns, for each of the instances' sizes but 0, each solver's lower median cost: Infinity if it solved fewer than half. */
function mediansBySize(study, measure, sizes) {
  const members = new Map(), costs = flooredCosts(study, measure, range(study.solvers.length));
  sizes.forEach((n, instance) => {
    if (n > 0) (members.get(n) ?? members.set(n, []).get(n)).push(instance);
  });
  return [...members].sort(([a], [b]) => a - b).map(([n, instances]) => ({
    n, instances: instances.length,
    medians: costs.map((own) => new Float64Array(instances).map((instance) => own[instance]).sort()[(instances.length - 1) >> 1]),
  }));
}

class GrowthFigure {
  constructor(view) {
    this.view = view;
    this.figure = byId("growth");
    byId("sizes-problem").addEventListener("input", () => this.update());
  }

  update() {
    const { study, measure } = this.view, menu = byId("sizes-problem"), several = problemsOfSeveralSizes(study);
    const shown = study.columns.size.some((size) => size > 0);
    showSection("sizes", shown);
    this.sizes = null;
    if (!shown) return;
    const names = [...several].slice(0, PROBLEMS_IN_A_MENU).map((problem) => study.problems[problem]).sort(naturalOrder);
    setOptions(menu, [["", "all"], ...names.map((name) => [name, name])], menu.value);
    const { problem, n, size } = study.columns, chosen = study.problems.indexOf(menu.value);
    this.sizes = mediansBySize(study, measure, menu.value ? n.map((own, instance) => (problem[instance] === chosen ? own : 0)) : size);
    const counted = new Set(problem.filter((_, instance) => size[instance] > 0));
    fill(this.figure.querySelector("figcaption"),
      "The median of ", measureName(measure),
      menu.value ? ` at each size, on ${menu.value}. ` : ` at each size asked for, over ${plural(counted.size, "problem")} run at more than one. `,
      "A failure counts as infinite, so a point is missing where a solver solved fewer than half. ");
    this.showSolvers();
  }

  showSolvers() {
    if (!this.sizes) return;
    fillLegend(this.figure.querySelector(".legend"), "growth", this.view, (index) => this.chart.emphasise(index), true);
    this.draw();
  }

  draw() {
    if (!this.sizes) return;
    const { measure, shown, ranked } = this.view, sizes = this.sizes.map(({ n }) => n);
    const costs = this.sizes.flatMap(({ medians }) => shown.map((solver) => medians[solver]));
    this.chart = new Chart(this.figure.querySelector(".plot"), logAxisRound("Number of variables, n", sizes, sizes),
      logAxisRound(`Median ${measure.name}`, costs), `Median ${measure.name} against the number of variables`, 380);
    for (const solver of ranked.toReversed().filter(({ index }) => shown.includes(index))) {
      let points = [];
      for (const { n, medians } of [...this.sizes, { medians: [] }]) {
        if (Number.isFinite(medians[solver.index])) {
          points.push([n, medians[solver.index]]);
        } else if (points.length) {
          this.chart.line(solver, points, { marked: points });
          points = [];
        }
      }
    }
  }
}
