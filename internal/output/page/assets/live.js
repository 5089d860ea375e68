// The live page: polls the coordinator, and hands each new set of results to the view that the report uses.

const POLL_MILLISECONDS = 1000;
const ROWS_ON_A_PAGE = 10;

/** Estimates a sweep's rate over about the last quarter of its time, since costly tasks go first. */
class Pace {
  samples = [];

  rate(sweep) {
    const now = { at: sweep.elapsed_seconds, done: sweep.done - sweep.reused };
    const samples = this.samples, span = Math.max(now.at / 4, 5);
    if (!samples.length) samples.push({ at: 0, done: 0 });
    while (samples.length > 1 && now.at - samples[1].at >= span && samples[1].done < now.done) samples.shift();
    if (now.at - samples.at(-1).at >= span / 16) samples.push(now);
    return (now.done - samples[0].done) / (now.at - samples[0].at);
  }
}

class LivePage {
  constructor() {
    this.view = new View();
    this.paces = new Map();
    this.sweepPager = new Pager(byId("sweep-pager"), ROWS_ON_A_PAGE, () => this.showSweeps());
    this.workerPager = new Pager(byId("worker-pager"), ROWS_ON_A_PAGE, () => this.showWorkers());
    this.failurePager = new Pager(byId("failure-pager"), ROWS_ON_A_PAGE, () => this.showFailures());
    addEventListener("pointerdown", () => (this.pressedAt = performance.now()));
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => (this.pressedAt = -Infinity));
    // Apart, so that progress keeps moving while a large sweep's results are prepared.
    this.repeat(() => this.pollStatus(), byId("connection"));
    this.repeat(() => this.pollResults(), byId("results-trouble"));
  }

  /** Polls for ever. A slow step waits longer, which leaves the machine to the sweep. */
  async repeat(step, trouble) {
    for (let failures = 0; ;) {
      const began = performance.now();
      try {
        if (!document.hidden) {
          await step();
          failures = 0;
          trouble.hidden = true;
        }
      } catch (error) {
        failures++;
        if (trouble.id === "connection") document.title = `not connected · ${byId("title").textContent}`;
        trouble.hidden = false;
        if (trouble.textContent !== error.message) trouble.textContent = error.message;
      }
      const pause = Math.max(POLL_MILLISECONDS * Math.min(1 + failures, 10), Math.min(2 * (performance.now() - began), 30e3));
      await sleep(this.status || failures || document.hidden ? pause : 50); // the first results wait only for the status
    }
  }

  async get(path) {
    const response = await fetch(path).catch(() => {
      throw new Error("The coordinator does not answer: it has stopped, or the network is down. This is the last that it sent. " +
        "A run that has finished leaves report.html in its folder.");
    });
    if (response.status === 401) throw new Error("The token is no longer accepted. Open the link that the coordinator printed.");
    if (!response.ok) throw new Error(await response.text());
    return response;
  }

  /** Waits while the mouse's button is down: a click is lost if its target is replaced halfway. */
  async released() {
    while (performance.now() - this.pressedAt < 2000) await sleep(50);
  }

  /** New results would renumber the run that is open, and undo a selection. */
  get reading() { return byId("run").open || !getSelection().isCollapsed; }

  async pollStatus() {
    this.status = await (await this.get("api/status")).json();
    await this.released();
    const { sweeps } = this.status, asked = new URLSearchParams(location.search).get("sweep");
    for (const sweep of sweeps.filter(({ state }) => state === "running")) {
      if (!this.paces.has(sweep.id)) this.paces.set(sweep.id, new Pace());
      sweep.rate = this.paces.get(sweep.id).rate(sweep);
    }
    // Once chosen, a sweep stays, so that a new submission does not pull the page from under its reader.
    const id = asked ?? this.sweep?.id;
    this.sweep = id == null ? sweeps.findLast(({ state }) => state === "running") ?? sweeps.at(-1) : sweeps.find((one) => one.id === id);
    this.showProgress(id);
    this.showSweeps();
    this.showWorkers();
  }

  async pollResults() {
    const { sweep } = this;
    if (!sweep || sweep.done <= this.rowsShown || this.reading || !byId("connection").hidden) return;
    const path = `api/sweeps/${encodeURIComponent(sweep.id)}`;
    const study = await Study.decode(await (await this.get(`${path}/data`)).blob());
    this.failures = (await (await this.get(`${path}/failures`)).json()).failures;
    await this.released();
    if (this.reading) return;
    this.showFailures();
    this.view.show(study);
    this.rowsShown = study.rows;
    byId("waiting").hidden = study.instances > 0;
  }

  timeLeft(sweep) {
    if (sweep.state !== "running") return NO_VALUE;
    if (!this.status.workers.length) return "no workers";
    return sweep.rate > 0 ? duration(Math.max(1, (sweep.rows - sweep.done) / sweep.rate)) : "not known yet";
  }

  showProgress(id) {
    const { sweep } = this;
    byId("progress").hidden = !sweep;
    if (!sweep) {
      document.title = "optsweep";
      byId("study").hidden = byId("failures").hidden = true; // it may have been deleted
      fill(byId("title"), id == null ? "No sweeps yet" : "No such sweep");
      fill(byId("subtitle"), id == null ? ["Start one with ", html("code", null, "coordinator submit"), "."]
      : `This coordinator has no sweep ${id}.`);
      return;
    }
    const running = sweep.state === "running", name = sweep.name || sweep.id, done = `${Math.floor(100 * doneShare(sweep))}%`;
    const rate = running ? sweep.rate : (sweep.done - sweep.reused) / sweep.elapsed_seconds;
    const [perUnit, unit] = [[rate, "second"], [60 * rate, "minute"]].find(([value]) => !(value > 0 && value < 1)) ?? [3600 * rate, "hour"];
    document.title = `${running ? done : sweep.state} · ${name}`;
    fill(byId("title"), name);
    fill(byId("subtitle"), `Sweep ${sweep.id} ${running ? "is running" : sweep.state === "cancelled" ? "was cancelled" : `has ${sweep.state}`}`,
      sweep.message && `: ${sweep.message}`, ". ",
      html("a", { href: `sweeps/${encodeURIComponent(sweep.id)}/report.html`, download: true, class: "on-screen", "data-key": "save" },
        running ? "Save the report so far" : "Save the report"));
    byId("progress-bar").value = doneShare(sweep);
    fillFacts(byId("progress-facts"), [
      [`Runs done, of ${count(sweep.rows)}`, count(sweep.done)],
      running && ["Time left", this.timeLeft(sweep)],
      [running ? "Time so far" : "Time taken", duration(sweep.elapsed_seconds)],
      [`Runs per ${unit}`, number(Number.isFinite(perUnit) ? perUnit : NaN, 2)],
      sweep.reused > 0 && ["Reused", count(sweep.reused)],
      ["Errors", html("span", { class: sweep.errors > 0 && "caution" }, count(sweep.errors))],
    ]);
    fill(byId("waits"), sweep.waits.filter(({ blocked }) => blocked).map(({ tasks, reason }) =>
      html("p", { class: "warning" }, `${plural(tasks, "task")} cannot start: ${reason}.`)));
  }

  showSweeps() {
    const sweeps = this.status.sweeps.toReversed();
    fill(byId("sweep-count"), `${count(sweeps.length)}, of which ${count(sweeps.filter(({ state }) => state === "running").length)} running`);
    byId("sweeps").hidden = sweeps.every((sweep) => sweep === this.sweep);
    fillTable(byId("sweep-table"), [
      {
        head: "Sweep", rowHead: true, class: "label",
        cell: ({ id, name }) => html("a", { href: `?sweep=${encodeURIComponent(id)}`, "data-key": `sweep-${id}` }, name || id),
      },
      { head: "Id", class: "unbroken", cell: ({ id }) => id },
      { head: "State", cell: ({ state }) => state },
      { head: "Runs done", class: "number", cell: (sweep) => [`${count(sweep.done)} of ${count(sweep.rows)}`, shareBar(doneShare(sweep))] },
      { head: "Errors", class: "number", cell: (sweep) => count(sweep.errors) },
      { head: "Time left", class: "number", cell: (sweep) => this.timeLeft(sweep) },
      { head: "Submitted", class: "number", cell: (sweep) => clockTime(sweep.submitted) },
    ], this.sweepPager.slice(sweeps), (sweep) => ({ "aria-current": String(sweep === this.sweep) }));
  }

  showWorkers() {
    const { workers } = this.status, slots = workers.reduce((sum, worker) => sum + worker.slots, 0);
    fill(byId("worker-count"), workers.length ? `${count(workers.length)}, with ${plural(slots, "slot")}` : "none connected");
    byId("worker-table").hidden = !workers.length;
    fillTable(byId("worker-table"), [
      { head: "Worker", rowHead: true, class: "label", cell: ({ name, draining }) => (draining ? `${name} (draining)` : name) },
      { head: "Version", class: "label", cell: ({ version }) => version },
      { head: "Slots", class: "number", cell: (worker) => count(worker.slots) },
      { head: "Tasks held", class: "number", cell: (worker) => count(worker.leased) },
      { head: "Tasks finished", class: "number", cell: (worker) => count(worker.finished) },
      { head: "Connected", class: "number", cell: (worker) => clockTime(worker.connected) },
    ], this.workerPager.slice(workers));
  }

  showFailures() {
    const { failures } = this, total = failures.reduce((sum, { runs }) => sum + runs, 0);
    byId("failures").hidden = false;
    fill(byId("failure-count"), total ? plural(total, "run") : "none");
    byId("failure-table").hidden = !total;
    fillTable(byId("failure-table"), [
      { head: "Solver", rowHead: true, class: "label", cell: ({ solver }) => solver },
      { head: "Status", class: "unbroken", cell: ({ status }) => spaced(status) },
      { head: "Runs", class: "number", cell: ({ runs }) => count(runs) },
      { head: "Latest", class: "label", cell: ({ latest }) => [`${latest.problem}, `, variable("n"), `\u00a0=\u00a0${count(latest.n)}`] },
      { head: "Its message", class: "remark", cell: ({ latest }) => latest.message },
    ], this.failurePager.slice(failures));
  }
}

const doneShare = (sweep) => sweep.done / Math.max(1, sweep.rows);
const clockTime = (stamp) => new Date(stamp).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });

new LivePage();
