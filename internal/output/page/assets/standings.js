// The verdict and the table of standings.

const SOLVERS_ON_A_PAGE = 30;

class Standings {
  constructor(view) {
    this.view = view;
    this.pager = new Pager(byId("standings-pager"), SOLVERS_ON_A_PAGE, () => this.update());
  }

  update() {
    const { study, measure } = this.view, { standings } = measure, placed = standings.filter(({ place }) => place > 0);
    fill(byId("sentence"), measure.verdict);
    fill(byId("warnings"), (measure.warnings ?? []).map((warning) => html("p", { class: "warning" }, warning)));

    const figure = (head, key, text, pick, among = placed) => {
      const best = pick(...among.map((standing) => standing[key] ?? NaN));
      const cell = (standing) => (among.includes(standing)
        ? html("span", { class: among.length > 1 && Number.isFinite(best) && standing[key] === best && "best" }, text(standing[key]))
        : NO_VALUE);
      return { head, class: "number", cell };
    };
    const cost = (value) => costText(measure, value), efficiency = figure("Efficiency", "efficiency", percent, Math.max);
    const unsolved = this.reasons(), multistart = standings.some(({ bestOfAll }) => bestOfAll != null);
    fillTable(byId("standings"), [
      { head: html("span", { class: "offscreen" }, "Place"), class: "rank", cell: ({ place }) => place || NO_VALUE },
      { head: "Solver", rowHead: true, cell: ({ solver }) => solverName(study.solvers[solver]) },
      { ...efficiency, cell: (standing) => [efficiency.cell(standing), shareBar(standing.efficiency, study.solvers[standing.solver].colour)] },
      figure("Solved", "solved", count, Math.max, standings),
      figure("Wins", "wins", percent, Math.max),
      figure("Median", "median", cost, Math.min),
      measure.common > 0 && figure("Mean", "mean", cost, Math.min),
      multistart && figure("Best of all", "bestOfAll", percent, Math.max, standings),
      unsolved.some((reasons) => reasons.length) && { head: "Not solved", class: "remark", cell: ({ solver }) => unsolved[solver] },
    ], this.pager.slice(standings));

    fill(byId("standings-caption"),
      "The standings by ", measureName(measure), measure.meaning !== measure.name && ` (${withMinus(measure.meaning)})`,
      `. ${study.criterion} `, study.endings.includes("elsewhere") && `${study.meanings.elsewhere} `,
      multistart && `${study.meanings.bestOfAll} `, "A cost is at least ", cost(measure.floor), ", and infinite unless the run solved its instance. ",
      html("em", null, "Efficiency"), " is the mean of least cost over own cost. ", html("em", null, "Wins"), " include ties. ",
      measure.common > 0 && [html("em", null, "Mean"), " is the geometric mean", measure.shift > 0 && [", shifted by ", cost(measure.shift), ","],
        ` over the ${plural(measure.common, "instance")} that all solved. `],
      study.unsolved > 0 && (study.unsolved === study.instances ? "No solver solved any instance. " :
        `No solver solved ${count(study.unsolved)} of the ${plural(study.instances, "instance")}; they stay in every share. `),
      placed.length < standings.length && "A solver without a place does not keep this cost.");
  }

  /** Returns, for each solver, why it did not solve the instances that it did not, the commonest reason first. */
  reasons() {
    const { study } = this.view, counts = study.solvers.map(() => new Map());
    study.columns.ending.forEach((ending, run) => {
      const own = counts[run % counts.length];
      if (!study.solved(run)) own.set(ending, (own.get(ending) ?? 0) + 1);
    });
    return counts.map((own, solver) => [...own].sort((a, b) => b[1] - a[1]).map(([ending, runs], k) => [
      k > 0 && ", ",
      linkButton(`reason-${solver}-${ending}`, () => this.view.runs.showOnly(solver, study.endings[ending]),
        `${count(runs)} ${study.endings[ending]}`),
    ]));
  }
}
