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

/** Returns, for each size of some problems, each solver's lower median cost: Infinity if it solved fewer than half. */
function mediansBySize(study, measure, problems) {
  const members = new Map(), costs = flooredCosts(study, measure, range(study.solvers.length));
  study.columns.n.forEach((n, instance) => {
    if (n > 0 && problems.has(study.columns.problem[instance])) (members.get(n) ?? members.set(n, []).get(n)).push(instance);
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
    showSection("sizes", several.size > 0);
    this.sizes = null;
    if (!several.size) return;
    const names = [...several].slice(0, PROBLEMS_IN_A_MENU).map((problem) => study.problems[problem]).sort(naturalOrder);
    setOptions(menu, [["", "all"], ...names.map((name) => [name, name])], menu.value);
    const all = mediansBySize(study, measure, menu.value ? new Set([study.problems.indexOf(menu.value)]) : several);
    // A size that only a few problems took, because they do not allow the one asked for, would put a spike in every line.
    const most = all.reduce((greatest, { instances }) => Math.max(greatest, instances), 0);
    const common = all.filter(({ instances }) => 4 * instances >= most);
    this.sizes = menu.value || common.length < 2 ? all : common;
    fill(this.figure.querySelector("figcaption"),
      "The median of ", measureName(measure), " at each size, ",
      menu.value ? `on ${menu.value}. ` : `over the ${plural(several.size, "problem")} run at more than one. `,
      "A failure counts as infinite, so a point is missing where a solver solved fewer than half. ",
      this.sizes.length < all.length && `Left out: ${plural(all.length - this.sizes.length, "size")} that few problems have.`);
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
