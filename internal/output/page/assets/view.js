// The reader's choices, and the sections that follow them. The choices outlast new results on the live page.

const SHOWN_AT_FIRST = 20;

const measureName = (measure) => html("code", null, measure.name);

function showSection(id, shown) {
  byId(id).hidden = document.querySelector(`nav a[href="#${id}"]`).hidden = !shown;
}

class View {
  hidden = new Set(); // of solvers' names

  constructor() {
    this.performance = new ProfileFigure(byId("performance"), this, {
      label: "τ, the ratio to the least cost", description: "Share of instances solved within a ratio to the least cost",
      reading: (x) => ["at ", variable("τ"), " = ", number(x)], restingAt: 2,
    });
    this.data = new ProfileFigure(byId("data"), this, {
      label: "κ, evaluations / (n + 1)", description: "Share of instances solved within a budget of evaluations",
      reading: (x) => ["at ", variable("κ"), " = ", number(x)], restingAt: 10,
    });
    this.growth = new GrowthFigure(this);
    this.runs = new RunTable(this);
    this.dialog = new RunDialog(this);
    this.sections = [new Standings(this), new PairTable(this), new MinimaTable(this), this.growth, this.runs, new Provenance(this)];

    const on = (id, act) => byId(id).addEventListener("input", act);
    on("measure", () => this.update());
    on("ratio-limit", () => this.showPerformance());
    on("tolerance", () => this.showData());
    on("bands", () => this.showProfiles());
    new ResizeObserver(() => this.redraw()).observe(byId("study"));
  }

  get bands() { return byId("bands").checked; }

  show(study) {
    this.study = study;
    byId("study").hidden = !study.instances;
    if (!study.instances) return;
    const [measure, tolerance] = [byId("measure"), byId("tolerance")], opening = study.measures[study.opening];
    if (!measure.length) { // the first results
      for (const { solver } of opening.standings.slice(SHOWN_AT_FIRST)) this.hidden.add(study.solvers[solver].name);
    }
    setOptions(measure, study.measures.map(({ name }) => [name, name]), measure.value || opening.name);
    setOptions(tolerance, study.tolerances.map((value, k) => [k, toleranceText(value)]), tolerance.value || study.openingTolerance);
    fill(byId("extent"), `${plural(study.solvers.length, "solver")} on ${plural(study.instances, "instance")} `,
      `of ${plural(study.distinctProblems, "problem")}`,
      study.instances > study.distinctProblems && ". An instance is one problem at one size from one start.");
    this.update();
  }

  update() {
    const { study } = this;
    this.measure = study.measures.find(({ name }) => name === byId("measure").value);
    this.ranked = this.measure.standings.map(({ solver }) => study.solvers[solver]);
    this.findShown();
    for (const section of this.sections) section.update();
    this.showProfiles();
  }

  findShown() {
    this.shown = this.study.solvers.filter(({ name }) => !this.hidden.has(name)).map(({ index }) => index);
  }

  setHidden(solvers, hide) {
    for (const { name } of solvers) this.hidden[hide ? "add" : "delete"](name);
    this.findShown();
    this.growth.showSolvers();
    this.showProfiles();
  }

  showProfiles() {
    this.showPerformance();
    this.showData();
    this.width = byId("study").clientWidth;
  }

  showPerformance() {
    const { study, measure, shown } = this, hiding = study.solvers.length - shown.length;
    const unplaced = new Set(measure.standings.filter(({ place }) => !place).map(({ solver }) => solver));
    const ratios = performanceRatios(study, measure, shown).map((own, k) => (unplaced.has(shown[k]) ? own.fill(NaN) : own));
    this.performance.show(ratios, 1, Number(byId("ratio-limit").value));
    fill(byId("performance").querySelector("figcaption"),
      "Performance profile (Dolan and Moré) by ", measureName(measure), `: the share of the ${plural(study.instances, "instance")} `,
      "that a solver solved within ", variable("τ"), " times the least cost. ",
      hiding > 0 && shown.length > 0 && `With ${plural(hiding, "solver")} hidden, that is the least among the other ${count(shown.length)}; ` +
        `the verdict and the tables still cover all. `,
      this.bands && study.units > 1 && html("span", { class: shown.length > BANDS_FOR_ALL && "on-screen" },
        `Bands hold 95% of ${RESAMPLES} resamples of whole ${study.unitName}, at each point. `,
        shown.length > BANDS_FOR_ALL && "Point at a solver’s name to see its band."));
  }

  showData() {
    const { study, shown } = this, chosen = Number(byId("tolerance").value);
    byId("data-section").hidden = !study.tolerances.length;
    if (!study.tolerances.length) return;
    this.data.show(dataBudgets(study, chosen, shown));
    const [counted = study.instances] = [...this.data.profiles.values()].map(({ instances }) => instances);
    const f = (index) => [variable("f"), html("sub", null, index)];
    fill(byId("data").querySelector("figcaption"),
      "Data profile (Moré and Wild): the share of instances on which a solver reached ",
      html("span", { class: "unbroken" }, variable("f"), " ≤ ", f("L"), " + ", toleranceText(study.tolerances[chosen]),
        " (", f("0"), " − ", f("L"), ")"),
      " within ", html("span", { class: "unbroken" }, variable("κ"), " (", variable("n"), " + 1)"), " evaluations, whatever its status. ",
      f("L"), " is the known optimum, or else the least feasible value that any solver found, hidden or not. ",
      "With constraints, only the point that a run returned counts. ",
      counted < study.instances && `It leaves out ${plural(study.instances - counted, "instance")} with constraints and no final value.`);
  }

  /** Draws the charts again if their width has changed. */
  redraw() {
    const width = byId("study").clientWidth;
    if (!this.measure || width === this.width) return;
    this.width = width;
    // In the next frame, since new charts change the height of what is observed.
    requestAnimationFrame(() => {
      for (const figure of [this.performance, this.study.tolerances.length > 0 && this.data, this.growth, this.dialog]) figure.draw?.();
    });
  }

  openRun(run) { this.dialog.open(run); }
}

function toleranceText(value) {
  const exponent = Math.round(Math.log10(value));
  return Number(`1e${exponent}`) === value ? powerOfTen(exponent) : String(value);
}
