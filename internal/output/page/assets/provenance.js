// Where the results came from, and what the page left out.

const MACHINES_ON_A_PAGE = 10, WORKERS_LISTED = 4;

class Provenance {
  constructor(view) {
    this.view = view;
    this.pager = new Pager(byId("machines-pager"), MACHINES_ON_A_PAGE, () => this.showMachines());
  }

  update() {
    const { study } = this.view, sources = JSON.stringify(study.sources);
    if (sources !== this.sources) { // or the live page would undo a selection
      fill(byId("sources"), study.sources.map(({ name, text }) => [
        html("h3", null, study.sources.length > 1 && name ? `The sweep file of ${name}` : "The sweep file"),
        html("pre", { class: "source", tabindex: 0 }, text),
      ]));
    }
    this.sources = sources;
    this.showMachines();
    const runs = study.columns.ending.length, scripts = [...new Set(study.machines.flatMap(({ code }) => (code ? code.split("\n") : [])))];
    fill(byId("scripts"), scripts.length > 0 && [html("h3", null, "Programs"), html("pre", { class: "source", tabindex: 0 }, scripts.join("\n"))]);
    fill(byId("notes"), html("p", null,
      `It has every run of the instances that all the solvers have finished, ${count(runs)} in all, and no figure or table rests on a sample. `,
      study.notes.length ? "To keep the page small and quick, some detail was thinned. The results themselves are untouched."
        : study.columns.gaps.length > 0 && "Convergence curves are drawn from three significant digits, " +
          "and solutions are shown for up to 20 variables."),
    study.notes.length > 0 && html("ul", null, study.notes.map((note) => html("li", null, note))));
  }

  /** Lists each kind of machine once, with its workers. */
  showMachines() {
    const { study } = this.view, runs = new Uint32Array(study.machines.length), kinds = new Map();
    for (const machine of study.columns.machine) runs[machine]++;
    study.machines.forEach(({ worker, processor, simd, version }, machine) => {
      if (!(worker || processor || version)) return;
      const key = JSON.stringify([processor, simd, version]);
      const kind = kinds.get(key) ?? kinds.set(key, { processor, simd, version, workers: [], runs: 0 }).get(key);
      if (worker && !kind.workers.includes(worker)) kind.workers.push(worker);
      kind.runs += runs[machine];
    });
    byId("machines-figure").hidden = !kinds.size;
    fillTable(byId("machines"), [
      { head: "Processor", rowHead: true, class: "label", cell: (kind) => kind.processor || "not recorded" },
      { head: "SIMD", cell: (kind) => kind.simd || NO_VALUE },
      { head: "Version", class: "label", cell: (kind) => kind.version || NO_VALUE },
      {
        head: "Workers", class: "label",
        cell: ({ workers }) => [workers.sort(naturalOrder).slice(0, WORKERS_LISTED).join(", ") || NO_VALUE,
          workers.length > WORKERS_LISTED && ` and ${count(workers.length - WORKERS_LISTED)} more`],
      },
      { head: "Runs", class: "number", cell: (kind) => count(kind.runs) },
    ], this.pager.slice([...kinds.values()].sort((a, b) => b.runs - a.runs)));
  }
}
