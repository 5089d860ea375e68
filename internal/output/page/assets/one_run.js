// One run, in a dialog: how it converged beside its rivals, where it ended, and all its numbers.

const FIRST_FIGURES = ["f", "gradient_norm", "constraint_norm", "iterations", "evaluations",
  "f_evals", "g_evals", "h_evals", "cpu_seconds", "wall_seconds"];

/** Returns a run's [evaluations, f − least f] points. For a run whose curve was not kept, the data profiles give a few. */
function convergenceOf(study, run) {
  const spent = study.pointsOf(run, "curve points", "spent"), instance = study.instanceOf(run), evaluations = study.figure("evaluations");
  if (spent) {
    let total = 0;
    const points = study.pointsOf(run, "curve points", "gaps").map((gap, k) => [(total += spent[k]), gap]);
    // A history ends at the last improvement, and a run that was stuck went on after it.
    return points.length && evaluations?.[run] > total ? [...points, [evaluations[run], points.at(-1)[1]]] : points;
  }
  const descent = study.columns.descent[instance], f = study.figure("f");
  const reached = study.tolerances.map((tolerance, k) => [study.columns[`reach ${k}`][run], tolerance * descent]);
  if (!reached.length || Number.isNaN(reached[0][0]) || !f || !evaluations || study.columns.outcome[run] > OUTCOME.failed) return [];
  const optimum = study.columns.sign[instance] * study.columns.optimum[instance];
  const least = Math.min(...[optimum, ...study.runsOf(instance).map((one) => study.value(one))].filter(Number.isFinite));
  return [[1, descent], ...reached, [evaluations[run], study.value(run) - least]];
}

/** Returns a run's [evaluations, norm of the gradient] points, which it has if its trace was recorded. */
function gradientsOf(study, run) {
  const norms = study.pointsOf(run, "trace points", "gradients");
  return study.pointsOf(run, "trace points", "traced")?.map((evaluations, k) => [evaluations, norms[k]]) ?? [];
}

class RunDialog {
  constructor(view) {
    this.view = view;
    this.dialog = byId("run");
    this.dialog.addEventListener("click", (event) => event.target === this.dialog && this.dialog.close());
  }

  open(run) {
    const { study } = this.view, instance = study.instanceOf(run), message = study.messages[study.columns.message[run]];
    const optimum = study.columns.optimum[instance], x = study.pointsOf(run, "coordinates", "x");
    this.run = run;
    this.figure = html("figure");
    fill(this.dialog.firstElementChild,
      html("button", { type: "button", class: "close", "data-key": "close", onclick: () => this.dialog.close() }, "Close"),
      html("h2", { id: "run-title" }, study.solverOf(run).name, " on ", instanceName(study, instance)),
      html("p", { id: "run-outcome" }, html("b", null, endingOf(study, run)),
        Number.isFinite(optimum) && [" (the known optimum is ", number(optimum, 10), ")"],
        message?.length > 0 && [": ", html("code", null, message)]),
      this.figure,
      study.solvers.length > 1 && html("div", { class: "scroll" }, this.rivals()),
      x?.length > 0 && [
        html("h3", null, study.converged(run) ? "Solution" : "Best point"),
        html("ul", { class: "vector" }, x.map((value, k) => html("li", null, variable("x"), html("sub", null, k + 1), " = ", number(value, 10)))),
      ],
      html("h3", null, "Figures"),
      fillFacts(html("dl", { class: "facts" }), this.facts()));
    if (!this.dialog.open) this.dialog.showModal();
    this.draw();
  }

  facts() {
    const { study } = this.view, { worker, processor, version } = study.machines[study.columns.machine[this.run]];
    const text = (name, value) => (name.endsWith("seconds") ? seconds(value) : number(value, name === "f" ? 15 : 3));
    return [
      ...[...new Set([...FIRST_FIGURES, ...study.figures])].map((name) => [name, study.figure(name)?.[this.run] ?? NaN])
        .filter(([, value]) => !Number.isNaN(value)).map(([name, value]) => [name, text(name, value)]),
      worker && ["worker", html("span", { title: `${processor} ${version}` }, worker)],
    ];
  }

  /** The instance's runs to show: this one, and those of the best solvers that are not hidden. */
  runs() {
    const { study, ranked, shown } = this.view, instance = study.instanceOf(this.run);
    const rivals = ranked.filter(({ index }) => shown.includes(index)).slice(0, SOLVERS_ON_A_PAGE).map(({ index }) => study.run(instance, index));
    return rivals.includes(this.run) ? rivals : [this.run, ...rivals];
  }

  rivals() {
    const { study } = this.view;
    return fillTable(html("table", { id: "rivals" }), [
      {
        head: "Solver", rowHead: true,
        cell: (run) => html("button", { type: "button", class: "plain", "data-key": `rival-${run}` }, solverName(study.solverOf(run), true)),
      },
      ...resultColumns(study, this.view.measure, 10),
    ], this.runs(), (run) => ({ class: "opens", "aria-current": String(run === this.run), onclick: () => this.open(run) }));
  }

  draw() {
    if (!this.dialog.open) return;
    const { study } = this.view, whole = !Number.isNaN(study.columns["curve points"][this.run]);
    const curvesOf = (pointsOf) => this.runs()
      .map((run) => ({ solver: study.solverOf(run), points: pointsOf(study, run).filter((point) => point.every(Number.isFinite)) }))
      .filter(({ points }) => points.length);
    const panels = [[study.columns.sign[study.instanceOf(this.run)] < 0 ? "greatest f − f" : "f − least f", curvesOf(convergenceOf)], ["Norm of the gradient", curvesOf(gradientsOf)]]
      .filter(([, curves]) => curves.length);
    const plots = panels.map(() => html("div", { class: "plot" }));
    fill(this.figure, html("div", { class: "panels" }, plots), html("figcaption", null, !panels.length
      ? (whole ? "No run on this instance has a history of its values." : "To keep the file small, this instance has no curves here.")
      : ["How far the best value so far lies from the best known", panels.length > 1 && ", and the gradient at the iterates",
        ". Zero is drawn on the axis. ",
        !whole && "To keep the file small, this instance has only a few points of each curve: " +
          "where it met each tolerance of the data profile, and its end."]));
    panels.forEach(([label, curves], k) => {
      // Evaluations go on a logarithmic axis when one long run would crush the others against the edge.
      const lengths = curves.map(({ points }) => points.at(-1)[0]), longest = Math.max(...lengths);
      const across = longest > 20 * Math.min(...lengths) ? logAxis("Evaluations", 1, longest * 1.1) : linearAxis("Evaluations", longest * 1.03);
      const up = logAxisRound(label, curves.flatMap(({ points }) => points.map(([, value]) => value)));
      const chart = new Chart(plots[k], across, up, `${label} against evaluations, for each solver`, 320);
      for (const { solver, points } of curves) chart.line(solver, points, { marked: whole ? points.slice(-1) : points });
      chart.emphasise(study.solverOf(this.run).index);
    });
  }
}
