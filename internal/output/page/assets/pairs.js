// The pairwise table. It is one stop for the Tab key, and the arrow keys move within it.

const NAMED_RIVALS = 6; // with more solvers, columns are numbered and cells hold one count

class PairTable {
  constructor(view) {
    this.view = view;
    this.chosen = []; // the names of a row's solver and a column's
    byId("matrix").addEventListener("keydown", (event) => this.step(event));
  }

  update() {
    const { study, measure, ranked } = this.view;
    this.records = new Map();
    for (const { a, b, score, ahead, behind, p, decided } of measure.pairs ?? []) {
      const [wins, losses, ties, lower, higher, onlyThis, onlyOther, neither] = score, shared = { ties, neither, p, decided };
      this.records.set(`${a} ${b}`, { ...shared, wins, losses, lower, higher, onlyThis, onlyOther, ahead, behind, favoured: true });
      this.records.set(`${b} ${a}`, {
        ...shared, wins: losses, losses: wins, lower: higher, higher: lower, onlyThis: onlyOther, onlyOther: onlyThis, ahead: behind, behind: ahead,
      });
    }
    const paired = new Set((measure.pairs ?? []).flatMap(({ a, b }) => [a, b]));
    this.solvers = ranked.filter(({ index }) => paired.has(index));
    showSection("pairs", this.solvers.length > 1);
    if (this.solvers.length < 2) return;
    this.dense = this.solvers.length > NAMED_RIVALS;
    fill(byId("pairs-caption"),
      this.dense ? "How often the row’s solver beat the column’s by " : "Wins and losses of the row’s solver against the column’s, by ",
      measureName(measure), ", where both converged", study.figure("f") && " to the same minimum", ". ",
      !this.dense && "The other instances are counted apart. ",
      html("b", { class: "better" }, "Bold on blue"), " marks a solver that is better by the paired test, and ",
      html("i", { class: "worse" }, "italic on orange"), ` one that is worse. That is Wilcoxon’s signed-rank test over ${study.unitName}, `,
      "failures included, at 5% after Holm’s correction. ",
      measure.standings[this.solvers.length]?.place > 0 && `These are the best ${this.solvers.length} solvers of ${count(ranked.length)}.`);
    this.draw();
  }

  draw() {
    const { solvers, dense } = this;
    const [row, column] = this.chosen.map((name) => solvers.find((solver) => solver.name === name));
    this.pair = row && column ? [row, column] : solvers.slice(0, 2);
    byId("matrix").classList.toggle("dense", dense);
    fillTable(byId("matrix"), [
      dense && { head: "", class: "rank", cell: (_, k) => k + 1 },
      { head: "Solver", rowHead: true, class: "label", cell: ({ name }) => name },
      ...solvers.map((rival, k) => ({
        head: dense ? html("span", { title: rival.name }, k + 1) : rival.name, class: "rival", cell: (solver) => this.cell(solver, rival),
      })),
    ], solvers);
    fill(byId("pair-reading"), this.reading(...this.pair));
  }

  cell(solver, rival) {
    const r = this.records.get(`${solver.index} ${rival.index}`);
    if (!r) return null;
    const chosen = solver === this.pair[0] && rival === this.pair[1], standing = r.decided && (r.favoured ? "better" : "worse");
    const apart = this.view.study.instances - r.wins - r.losses - r.ties;
    return html("button", {
      type: "button", class: standing, tabindex: chosen ? 0 : -1, "aria-pressed": String(chosen),
      "data-key": `pair-${solver.index}-${rival.index}`, onclick: () => this.choose(solver, rival),
      "aria-label": `${solver.name} against ${rival.name}: ${count(r.wins)} won, ${count(r.losses)} lost, ${standing || "undecided"}`,
    }, this.dense ? count(r.wins) : [`${count(r.wins)}\u2009–\u2009${count(r.losses)}`,
      html("small", null, `${count(r.ties)} tied, ${count(apart)} apart`)]);
  }

  choose(solver, rival) {
    this.chosen = [solver.name, rival.name];
    this.draw();
    byKey(`pair-${solver.index}-${rival.index}`).focus();
  }

  step(event) {
    const move = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
    if (!move) return;
    event.preventDefault();
    const after = (steps) => this.pair.map((solver, k) => this.solvers[this.solvers.indexOf(solver) + steps * move[k]]);
    const [row, column] = after(1)[0] === after(1)[1] ? after(2) : after(1);
    if (row && column) this.choose(row, column);
  }

  reading(solver, rival) {
    const r = this.records.get(`${solver.index} ${rival.index}`), [own, other] = [solver.name, rival.name];
    const apart = [
      r.lower > 0 && `${own} found the lower minimum on ${count(r.lower)}`, r.higher > 0 && `${other} found the lower minimum on ${count(r.higher)}`,
      r.onlyThis > 0 && `only ${own} converged on ${count(r.onlyThis)}`, r.onlyOther > 0 && `only ${other} converged on ${count(r.onlyOther)}`,
      r.neither > 0 && `neither converged on ${count(r.neither)}`,
    ].filter(Boolean);
    return [
      html("b", null, `${own} against ${other}.`),
      ` It won ${plural(r.wins, "instance")}, lost ${count(r.losses)} and tied ${count(r.ties)}. `,
      apart.length > 0 && `The rest are counted apart: ${apart.join("; ")}. `,
      `Over the ${this.view.study.unitName} ${own} is ahead on ${count(r.ahead)} and behind on ${count(r.behind)}, and `,
      Number.isFinite(r.p) ? this.finding(r, own, other) : "only the pairs of the reference solver are tested.",
    ];
  }

  finding(r, own, other) {
    return [
      r.decided ? `the test finds ${r.favoured ? own : other} better`
        : this.view.measure.withheld ? "the verdict is withheld" : "the data cannot tell the two apart",
      " (", variable("p"), r.p < 0.001 ? "\u00a0<\u00a00.001" : ["\u00a0=\u00a0", number(r.p, 2)], ").",
    ];
  }
}
