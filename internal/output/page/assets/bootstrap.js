// Bootstrap bands. The generator and the order of its draws are those of report/bootstrap.go, so that the page and
// the figures for a paper show the same bands.

const RESAMPLES = 999, TAIL = 25;

/** Returns a function that draws a whole number below n, by Mulberry32. */
function randomIndices(seed) {
  return (n) => {
    let z = (seed = (seed + 0x6d2b79f5) | 0);
    z = Math.imul(z ^ (z >>> 15), z | 1);
    z ^= z + Math.imul(z ^ (z >>> 7), z | 61);
    return Math.floor((((z ^ (z >>> 14)) >>> 0) / 2 ** 32) * n);
  };
}

/**
 * Returns 95% bounds on a profile at each point of a grid, resampling whole units, such as problems. An instance whose value is NaN
 * is no part of the profile. It yields after each resample, so that the caller can pause.
 */
function* bootstrapBand(study, values, grid) {
  const { sizes, rises } = risesByUnit(study, values, grid), draw = randomIndices(study.seed);
  const weights = new Float64Array(sizes.length), gained = new Float64Array(grid.length);
  const shares = grid.map(() => new Float64Array(RESAMPLES));
  for (let resample = 0; resample < RESAMPLES; resample++) {
    let total = 0, solved = 0;
    weights.fill(0);
    gained.fill(0);
    for (let k = 0; k < sizes.length; k++) {
      const unit = draw(sizes.length);
      weights[unit]++;
      total += sizes[unit];
    }
    for (let k = 0; k < rises.length; k += 3) gained[rises[k + 1]] += weights[rises[k]] * rises[k + 2];
    for (let point = 0; point < grid.length; point++) shares[point][resample] = (solved += gained[point]) / total;
    yield;
  }
  for (const sample of shares) sample.sort();
  return { lower: shares.map((sample) => sample[TAIL - 1]), upper: shares.map((sample) => sample[RESAMPLES - TAIL]) };
}

/** Returns how many instances each unit has, and triples: a unit, a point, and how many first count there. */
function risesByUnit(study, values, grid) {
  const sizes = new Uint32Array(study.units), counts = new Map();
  values.forEach((value, instance) => {
    if (Number.isNaN(value)) return;
    const unit = study.columns.unit[instance], within = countUpTo(grid, value);
    const point = grid[within - 1] === value ? within - 1 : within, key = unit * grid.length + point;
    sizes[unit]++;
    if (point < grid.length) counts.set(key, (counts.get(key) ?? 0) + 1);
  });
  let present = 0;
  const renumbered = sizes.map((size) => (size > 0 ? present++ : 0)), rises = [];
  for (const [key, instances] of counts) rises.push(renumbered[Math.floor(key / grid.length)], key % grid.length, instances);
  return { sizes: sizes.filter((size) => size > 0), rises: Uint32Array.from(rises) };
}
