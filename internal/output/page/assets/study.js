// The results, as study.go and column.go encode them.

const OUTCOME = { solved: 0, elsewhere: 1, failed: 2, skipped: 3, error: 4 };

const inflate = (blob) => new Response(blob.stream().pipeThrough(new DecompressionStream("gzip")));

/** Puts a column's numbers together again from the planes of their bytes. */
async function unpack({ length, planes }, blob) {
  const bytes = new Uint8Array(await inflate(blob).arrayBuffer()), values = new Float64Array(length);
  const target = new Uint8Array(values.buffer), littleEndian = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1;
  for (let plane = 0; plane < planes; plane++) {
    const place = littleEndian ? 7 - plane : plane;
    for (let i = 0; i < length; i++) target[8 * i + place] = bytes[plane * length + i];
  }
  return values;
}

/** Runs are numbered instance by instance, and within one by solver. */
class Study {
  static async decode(blob) {
    let offset = 4 + new DataView(await blob.slice(0, 4).arrayBuffer()).getUint32(0);
    const header = await inflate(blob.slice(4, offset)).json();
    const columns = await Promise.all(header.columns.map(async (column) =>
      [column.name, await unpack(column, blob.slice(offset, (offset += column.size)))]));
    return new Study(header, Object.fromEntries(columns));
  }

  constructor(header, columns) {
    for (const [name, value] of Object.entries(header)) this[name] = value ?? []; // Go writes an empty list as null
    this.columns = columns;
    this.solvers.forEach((solver, index) => (solver.index = index));
    this.sized = columns.n.some((n) => n > 0);
    for (const measure of this.measures) {
      measure.amounts = columns[`cost ${measure.name}`] ?? this.figure(measure.name);
      measure.seconds = measure.name.endsWith("seconds");
    }
  }

  run(instance, solver) { return instance * this.solvers.length + solver; }
  instanceOf(run) { return Math.floor(run / this.solvers.length); }
  solverOf(run) { return this.solvers[run % this.solvers.length]; }
  runsOf(instance) { return this.solvers.map(({ index }) => this.run(instance, index)); }
  problemOf(instance) { return this.problems[this.columns.problem[instance]]; }
  startOf(instance) { return this.starts[this.columns.start[instance]]; }
  solved(run) { return this.columns.outcome[run] === OUTCOME.solved; }
  converged(run) { return this.columns.outcome[run] <= OUTCOME.elsewhere; }

  /** Returns the runs' values of a figure such as "f", or undefined if none has it. */
  figure(name) { return this.columns[`figure ${name}`]; }

  /** Returns a run's cost before the floor: Infinity unless it solved its instance. */
  cost(measure, run) {
    const amount = measure.amounts[run];
    if (!this.solved(run) || !Number.isFinite(amount)) return Infinity;
    return measure.fromLeast ? this.value(run) : amount;
  }

  /** Returns a run's final value of the function that is minimised: −f for a problem that is maximised. */
  value(run) { return this.columns.sign[this.instanceOf(run)] * this.figure("f")[run]; }

  /** Returns a run's part of a column that lists the runs' points one after another, or null if it was not kept. */
  pointsOf(run, counts, values) {
    const lengths = this.columns[counts];
    if (Number.isNaN(lengths[run])) return null;
    let offset = 0;
    for (let before = 0; before < run; before++) offset += lengths[before] || 0;
    return Array.from(this.columns[values].subarray(offset, offset + lengths[run]));
  }
}
