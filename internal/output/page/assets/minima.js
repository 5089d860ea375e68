// The instances on which solvers converged to different values.

const MINIMA_ON_A_PAGE = 6, MINIMA_LISTED = 4, SOLVERS_LISTED = 4;

class MinimaTable {
  constructor(view) {
    this.view = view;
    this.pager = new Pager(byId("minima-pager"), MINIMA_ON_A_PAGE, () => this.update());
  }

  update() {
    const { study } = this.view, found = study.minima.length;
    showSection("minima", study.solvers.length > 1 && study.figure("f") != null);
    byId("minima-figure").hidden = !found;
    fill(byId("minima-summary"), found ? [
      `On ${count(found)} of the ${plural(study.instances, "instance")}, solvers converged to different values. `,
      "They did different work there, so the pairwise table does not compare their costs. ", study.criterion,
    ] : "Wherever several solvers converged, they found the same minimum.");
    fillTable(byId("minima-table"), [
      { head: "Instance", rowHead: true, class: "label", cell: (instance) => instanceName(study, instance) },
      study.columns.optimum.some(Number.isFinite) &&
        { head: "Optimum", class: "unbroken", cell: (instance) => number(study.columns.optimum[instance], 7) },
      {
        head: html("div", { class: "minimum" }, html("span", null, "Value reached"), html("span", null, "By")),
        cell: (instance) => this.describe(groupByValue(study, instance)),
      },
    ], this.pager.slice(study.minima));
  }

  describe(groups) {
    const { study } = this.view, f = study.figure("f"), rest = groups.length - MINIMA_LISTED;
    // Enough digits to tell the nearest two apart.
    const digits = [7, 10, 13].find((d) => new Set(groups.map(([run]) => f[run].toPrecision(d))).size === groups.length) ?? 17;
    const link = (run) => html("a", { // not a button, which could not break across lines
      href: "#minima", "aria-haspopup": "dialog", "data-key": `minimum-${run}`,
      onclick: (event) => {
        event.preventDefault();
        this.view.openRun(run);
      },
    }, study.solverOf(run).name);
    const names = (runs) => [
      runs.toSorted((a, b) => a - b).slice(0, SOLVERS_LISTED).map((run, k) => [k > 0 && ", ", link(run)]),
      runs.length > SOLVERS_LISTED && ` and ${count(runs.length - SOLVERS_LISTED)} more`,
    ];
    return [
      groups.slice(0, MINIMA_LISTED).map((runs) =>
        html("div", { class: "minimum" }, html("span", null, number(f[runs[0]], Math.abs(f[runs[0]]) < study.sameValue ? 2 : digits)), html("span", null, names(runs)))),
      rest > 0 && html("div", { class: "note" }, `and ${plural(rest, "worse value")}`),
    ];
  }
}

/** Returns an instance's converged runs from the best f, in groups that are within sameValue of their first and have its outcome. */
function groupByValue(study, instance) {
  const f = study.figure("f"), groups = [], byValue = (a, b) => study.value(a) - study.value(b);
  for (const run of study.runsOf(instance).filter((one) => study.converged(one) && !Number.isNaN(f[one])).sort(byValue)) {
    const first = groups.at(-1)?.[0];
    if (Math.abs(f[run] - f[first]) < study.sameValue && study.solved(run) === study.solved(first)) groups.at(-1).push(run);
    else groups.push([run]);
  }
  return groups;
}

function instanceName(study, instance) {
  const n = study.columns.n[instance], start = study.startOf(instance);
  return [study.problemOf(instance), n > 0 && [", ", variable("n"), `\u00a0=\u00a0${count(n)}`],
    start !== "" && start !== "standard" && `, ${start}`];
}
