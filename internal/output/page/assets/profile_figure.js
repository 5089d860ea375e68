// A figure of profiles: its curves and bands, a cursor that reads them, and a legend that hides solvers.

const BANDS_FOR_ALL = 6; // with more solvers than this, bands would hide the curves, so one shows at a time
const LEGEND_BESIDE = 10; // solvers
const BAND_POINTS = 240;
const CURSOR_STEPS = 50;

class ProfileFigure {
  /** The figure holds a .plot and a .legend. reading(x) describes the cursor's place. */
  constructor(figure, view, { label, description, reading, restingAt }) {
    Object.assign(this, { figure, view, label, description, reading, restingAt });
    this.plot = figure.querySelector(".plot");
    this.legend = figure.querySelector(".legend");
    this.cursor = null; // a share of the axis
    this.chosen = null;
    this.plot.addEventListener("pointermove", (event) => {
      const { left, right, width, root } = this.chart, box = root.getBoundingClientRect();
      this.moveCursor((((event.clientX - box.left) * width) / box.width - left) / (right - left));
    });
    this.plot.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && this.moveCursor(null));
    this.plot.addEventListener("blur", () => this.moveCursor(null));
    this.plot.addEventListener("keydown", (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1, Home: -CURSOR_STEPS, End: CURSOR_STEPS }[event.key];
      if (!step) return;
      event.preventDefault();
      this.moveCursor((this.cursor ?? this.chart.across.place(this.position())) + step / CURSOR_STEPS);
    });
  }

  /** Shows the values of each shown solver, from the least one (or else from) up to a limit. */
  show(values, from, limit) {
    this.profiles = new Map(this.view.shown.map((solver, k) => [solver, new Profile(values[k])]).filter(([, { instances }]) => instances));
    const finite = [...this.profiles.values()].map((profile) => profile.finite).filter((sorted) => sorted.length);
    from ??= Math.min(...finite.map((sorted) => sorted[0]), Infinity);
    this.from = from > 0 && from < Infinity ? from : 1;
    const greatest = Math.max(...finite.map((sorted) => sorted.at(-1)), 2 * this.from);
    this.to = limit < Infinity ? limit : Math.min(greatest * (greatest / this.from) ** 0.03, 1e300);
    this.bands = new Map();
    fillLegend(this.legend, this.figure.id, this.view, (index) => this.choose(index));
    this.draw();
  }

  draw() {
    const axis = logAxis(this.label, this.from, this.to);
    this.chart = new Chart(this.plot, axis, shareAxis("Share of instances"), this.description);
    for (const solver of this.view.ranked.toReversed()) {
      const profile = this.profiles.get(solver.index);
      const grid = profile?.grid(this.from, this.to, this.chart.width);
      if (profile) this.chart.line(solver, grid.map((x) => [x, profile.at(x)]), { stepped: true });
    }
    this.rule = this.chart.root.appendChild(svg("path", { class: "cursor" }));
    this.choose(this.chosen);
    this.moveCursor(this.cursor);
  }

  /** Brings a solver forward; null for none. */
  choose(index) {
    this.chosen = this.profiles.has(index) ? index : null;
    this.chart.emphasise(this.chosen);
    this.drawBands();
  }

  /** Computes the missing bands in slices of time. A later call abandons an earlier one. */
  async drawBands() {
    const { study, shown, ranked } = this.view, turn = (this.turn = Symbol());
    const banded = this.view.bands && study.units > 1;
    const wanted = banded ? ranked.filter((solver) =>
      this.profiles.has(solver.index) && (shown.length <= BANDS_FOR_ALL || solver.index === this.chosen)) : [];
    fill(this.chart.bands);
    this.plot.setAttribute("aria-busy", "true");
    for (const solver of wanted) {
      if (!this.bands.has(solver.index)) {
        const profile = this.profiles.get(solver.index), grid = profile.grid(this.from, this.to, BAND_POINTS);
        const band = await inSlices(bootstrapBand(study, profile.values, grid), () => this.turn === turn);
        if (this.turn !== turn) return;
        this.bands.set(solver.index, [band.lower, band.upper].map((shares) => grid.map((x, k) => [x, shares[k]])));
      }
      this.chart.band(solver, ...this.bands.get(solver.index));
      this.chart.emphasise(this.chosen);
    }
    this.plot.setAttribute("aria-busy", "false");
  }

  position() {
    const x = this.cursor == null ? this.restingAt : Number(this.chart.across.value(this.cursor).toPrecision(3));
    return Math.max(this.from, Math.min(this.to, x));
  }

  moveCursor(share) {
    this.cursor = share == null ? null : Math.max(0, Math.min(1, share));
    const x = this.position();
    this.rule.setAttribute("d", `M${Math.round(this.chart.x(x)) + 0.5} ${this.chart.top}V${this.chart.bottom}`);
    fill(this.legend.querySelector(".reading"), this.reading(x));
    for (const output of this.legend.querySelectorAll(".value")) {
      const profile = this.profiles.get(Number(output.dataset.solver));
      output.textContent = profile ? percent(profile.at(x)) : "";
    }
  }
}

/** Lists the solvers in the order of their rank, each with a box that hides it from every figure. */
function fillLegend(legend, key, view, choose, marked) {
  const entry = (solver) => html("label", {
    onpointerenter: (event) => event.pointerType === "mouse" && choose(solver.index), onpointerleave: () => choose(null),
  }, html("input", {
    type: "checkbox", checked: !view.hidden.has(solver.name), "data-key": `${key}-${solver.index}`,
    onchange: (event) => view.setHidden([solver], !event.target.checked),
    onkeyup: () => choose(solver.index), onblur: () => choose(null),
  }), solverName(solver, marked), html("span", { class: "value", "data-solver": solver.index }));
  const all = view.shown.length === view.ranked.length;
  fill(legend,
    html("div", { class: "legend-head" },
      linkButton(`${key}-all`, () => view.setHidden(view.ranked, all), all ? "Hide all" : "Show all"),
      html("span", { class: "reading" })),
    html("div", { class: `entries${view.ranked.length > LEGEND_BESIDE ? " many" : ""}` }, view.ranked.map(entry)));
}

/** Runs a generator to its result, unless it stops being wanted. The browser has a turn before each slice of work. */
async function inSlices(work, wanted) {
  for (await sleep(0); wanted(); await sleep(0)) {
    for (const began = performance.now(); performance.now() - began < 15;) {
      const { done, value } = work.next();
      if (done) return value;
    }
  }
  return null;
}
