// The table of runs: filtered, sorted and shown a page at a time.

const RUNS_ON_A_PAGE = 20;

class RunTable {
  constructor(view) {
    this.view = view;
    this.order = { key: null, descending: false };
    this.pager = new Pager(byId("runs-pager"), RUNS_ON_A_PAGE, () => this.draw());
    for (const id of ["runs-search", "runs-solver", "runs-outcome"]) byId(id).addEventListener("input", () => this.restart());
  }

  update() {
    const { study } = this.view, solver = byId("runs-solver"), outcome = byId("runs-outcome");
    setOptions(solver, [["", "all"], ...study.solvers.map(({ index, name }) => [index, name])], solver.value);
    setOptions(outcome, [["", "any"], ["unsolved", "not solved"], ...study.endings.map((ending) => [ending, ending])], outcome.value);
    this.columns = this.describeColumns();
    this.select();
    this.draw();
  }

  /** Goes to the table, filtered to one solver's runs with one ending. */
  showOnly(solver, ending) {
    [byId("runs-search").value, byId("runs-solver").value, byId("runs-outcome").value] = ["", solver, ending];
    this.restart();
    byId("runs-outcome").focus({ preventScroll: true });
    byId("runs").scrollIntoView();
  }

  restart() {
    this.pager.page = 0;
    this.select();
    this.draw();
  }

  /** A column's key(run) is a number to sort by. */
  describeColumns() {
    const { study, measure } = this.view, { n, problem, start } = study.columns;
    const brief = (name) => html("span", { class: "brief" }, name);
    return [
      {
        name: "problem", head: "Problem", rowHead: true, key: byName(study.problems, (run) => problem[study.instanceOf(run)]),
        cell: (run) => brief(linkButton(`run-${run}`, null, study.problemOf(study.instanceOf(run)))),
      },
      study.sized && {
        name: "n", head: variable("n"), class: "number", key: (run) => n[study.instanceOf(run)], cell: (run) => number(n[study.instanceOf(run)]),
      },
      study.starts.length > 1 && {
        name: "start", head: "Start", key: byName(study.starts, (run) => start[study.instanceOf(run)]),
        cell: (run) => brief(study.startOf(study.instanceOf(run))),
      },
      {
        name: "solver", head: "Solver", key: byName(study.solvers.map(({ name }) => name), (run) => study.solverOf(run).index),
        cell: (run) => brief(study.solverOf(run).name),
      },
      ...resultColumns(study, measure, 5),
    ].filter(Boolean);
  }

  /** Finds the runs that pass the filters, in the chosen order. Every word sought must be in one of a run's labels. */
  select() {
    const { study } = this.view, { problem, start, n, ending } = study.columns;
    const solver = byId("runs-solver").value, outcome = byId("runs-outcome").value;
    const tests = byId("runs-search").value.toLowerCase().split(/\s+/).filter(Boolean).map((word) => {
      const [problems, starts, solvers, endings] = [study.problems, study.starts, study.solvers.map(({ name }) => name), study.endings]
        .map((names) => names.map((name) => name.toLowerCase().includes(word)));
      const size = Number(word.replace(/^n=|,/g, ""));
      return (run, instance) => problems[problem[instance]] || starts[start[instance]] || n[instance] === size ||
        solvers[run % solvers.length] || endings[ending[run]];
    });
    if (solver) tests.push((run) => run % study.solvers.length === Number(solver));
    if (outcome) tests.push((run) => (outcome === "unsolved" ? !study.solved(run) : study.endings[ending[run]] === outcome));
    this.runs = new Uint32Array(ending.length).map((_, run) => run)
      .filter((run) => tests.every((test) => test(run, study.instanceOf(run))));

    const column = this.columns.find(({ name }) => name === this.order.key);
    if (!column) return;
    const keys = new Float64Array(ending.length), sign = this.order.descending ? -1 : 1;
    for (const run of this.runs) keys[run] = sign * column.key(run);
    this.runs.sort((a, b) => Number.isNaN(keys[a]) - Number.isNaN(keys[b]) || keys[a] - keys[b] || a - b);
  }

  draw() {
    const sortable = (column) => ({
      ...column,
      sort: column.name === this.order.key && (this.order.descending ? "descending" : "ascending"),
      head: html("button", {
        type: "button", class: "sort", "data-key": `sort-${column.name}`,
        onclick: () => {
          this.order = { key: column.name, descending: column.name === this.order.key && !this.order.descending };
          this.restart();
        },
      }, column.head),
    });
    fillTable(byId("runs-table"), this.columns.map(sortable), this.pager.slice(this.runs),
      (run) => ({ class: "opens", onclick: () => this.view.openRun(run) }));
    fill(byId("runs-count"), this.runs.length ? plural(this.runs.length, "run") : "No run matches");
  }
}

const endingOf = (study, run) =>
  html("span", { class: !study.solved(run) && "caution" }, study.endings[study.columns.ending[run]]);

/** The columns that tell how a run ended and what it cost. */
function resultColumns(study, measure, digits) {
  const figure = (name, head, text) => {
    const values = study.figure(name);
    return values && { name: `figure ${name}`, head, class: "number", key: (run) => values[run], cell: (run) => text(values[run]) };
  };
  const headings = new Map([["iterations", "Iterations"], ["evaluations", "Evaluations"], ["cpu_seconds", "CPU time"]]);
  const costs = new Set([...headings.keys(), measure.name].filter((name) => name !== "f" && name !== "gradient_norm"));
  return [
    {
      name: "outcome", head: "Outcome", class: "unbroken", key: byName(study.endings, (run) => study.columns.ending[run]),
      cell: (run) => endingOf(study, run),
    },
    figure("f", variable("f"), (value) => number(value, digits)),
    figure("gradient_norm", ["‖", variable("g"), "‖"], (value) => number(value, 2)),
    ...[...costs].map((name) => figure(name, headings.get(name) ?? name, name.endsWith("seconds") ? seconds : number)),
  ];
}

/** Returns a key that sorts runs by one of some names, in an alphabetical order that has "p2" before "p10". */
function byName(names, indexOf) {
  let places;
  return (run) => {
    if (!places) {
      places = new Uint32Array(names.length);
      range(names.length).sort((a, b) => naturalOrder(names[a], names[b])).forEach((index, place) => (places[index] = place));
    }
    return places[indexOf(run)];
  };
}
