// Axes, lines and markers in SVG, drawn at the size they are shown so that text and strokes stay true.

const CHART_MARGIN = { top: 12, right: 16, bottom: 46, left: 58 };
const LINE_WIDTH = 1.9; // as in figures.css

/** An axis of shares, from 0 to 1. */
const shareAxis = (label) => ({
  label, from: 0, to: 1, place: (share) => share,
  ticks: () => range(6).map((k) => ({ value: k / 5, text: `${20 * k}%` })),
});

/** An axis from 0. */
function linearAxis(label, to) {
  if (to > 1e7) return logAxis(label, 1, to); // its labels would run together
  to = Math.max(to, 1);
  const ticks = (most) => {
    const unit = 10 ** Math.floor(Math.log10(Math.max(1, to / most)));
    const step = [1, 2, 5, 10].map((k) => k * unit).find((size) => to / size <= most);
    return range(Math.floor(to / step) + 1).map((k) => ({ value: k * step, text: count(k * step) }));
  };
  return { label, from: 0, to, place: (value) => value / to, ticks };
}

/** A logarithmic axis. Ticks are at the given values, or else at the finest round ones that have room. */
function logAxis(label, from, to, values) {
  [from, to] = [from, to].map((end) => Math.max(1e-300, Math.min(1e300, end)));
  if (!(to > from)) [from, to] = [from / 2, from * 2];
  const [low, high] = [Math.log10(from), Math.log10(to)];
  const place = (value) => (Math.log10(Math.max(from, Math.min(to, value))) - low) / (high - low);
  const exponents = range(Math.ceil(high) - Math.floor(low) + 1).map((k) => Math.floor(low) + k);
  const within = (value) => value >= from * (1 - 1e-9) && value <= to * (1 + 1e-9);
  const multiples = (factors) => exponents.flatMap((e) => factors.map((k) => Number(`${k}e${e}`))).filter(within);
  const plain = from >= 1e-3 && to < 1e6;
  const tick = (value) => {
    if (values || plain) return { value, text: value.toLocaleString("en-GB", { maximumSignificantDigits: 9 }) };
    const [mantissa, exponent] = value.toExponential(1).split("e").map(Number);
    return { value, text: mantissa === 1 ? "10" : `${mantissa}×10`, exponent };
  };
  const ticks = (most) => {
    if (values) {
      let last = -Infinity;
      return values.filter((value) => place(value) - last >= 0.7 / most && ((last = place(value)), true)).map(tick);
    }
    const fine = high - low < 0.5 ? [range(45).map((k) => (10 + 2 * k) / 10), [1, 1.5, 2, 3, 4, 5, 6, 8]] : [];
    const fitting = [...fine, [1, 2, 5], [1, 3], [1]].map(multiples).find((round) => round.length <= most + 1);
    const stride = [2, 3, 4, 5, 10, 20, 50, 100, 200].find((k) => (high - low) / k <= most) ?? 400;
    return (fitting ?? exponents.filter((e) => e % stride === 0).map((e) => Number(`1e${e}`)).filter(within)).map(tick);
  };
  return { label, from, to, place, ticks, value: (share) => 10 ** (low + share * (high - low)) };
}

/** A logarithmic axis with a little room round the positive ones among some numbers. */
function logAxisRound(label, numbers, ticks) {
  let [least, most] = [Infinity, 0];
  for (const value of numbers) {
    if (value > 0 && value < Infinity) [least, most] = [Math.min(least, value), Math.max(most, value)];
  }
  if (most === 0) [least, most] = [1, 10];
  const room = Math.max(1.15, 10 ** (0.03 * (Math.log10(most) - Math.log10(least))));
  return logAxis(label, least / room, most * room, ticks);
}

/** The attributes of a solver's line. */
const strokeOf = ({ colour, dashes }) =>
  ({ stroke: colour, "stroke-dasharray": dashes?.map((widths) => LINE_WIDTH * widths).join(" "), fill: "none" });

const MARKER_SHAPES = [
  "m-3.4 0a3.4 3.4 0 1 0 6.8 0a3.4 3.4 0 1 0-6.8 0", "m-3-3h6v6h-6z", "m0-4.2 4 7h-8z", "m0-4.3 4.3 4.3-4.3 4.3-4.3-4.3z",
  "m0 4.2 4-7h-8z",
];

const markerOf = (solver, x, y) => svg("path", {
  class: "marker", d: `M${x.toFixed(1)} ${y.toFixed(1)}${MARKER_SHAPES[solver.index % MARKER_SHAPES.length]}`, fill: solver.colour,
});

/** A sample of a solver's line, to stand beside its name. */
const swatch = (solver, marked) => svg("svg", { class: "swatch", viewBox: "0 0 34 10", "aria-hidden": "true" },
  svg("path", { d: "M0 5H34", ...strokeOf(solver) }), marked && markerOf(solver, 17, 5));

const solverName = (solver, marked) =>
  html("span", { class: "solver" }, swatch(solver, marked), html("span", { class: "name" }, solver.name));

/** A pair of axes, as wide as the element that it replaces the content of. */
class Chart {
  constructor(host, across, up, description, tallest = 440) {
    const width = Math.max(260, host.clientWidth), height = Math.round(Math.min(tallest, Math.max(250, 0.58 * width)));
    const { top, left } = CHART_MARGIN, right = width - CHART_MARGIN.right, bottom = height - CHART_MARGIN.bottom;
    Object.assign(this, { across, width, top, left, right, bottom });
    this.x = (value) => left + across.place(value) * (right - left);
    this.y = (value) => bottom - up.place(value) * (bottom - top);

    const columns = across.ticks(Math.floor((right - left) / 62)), rows = up.ticks(Math.floor((bottom - top) / 36));
    const crisp = (position) => Math.round(position) + 0.5;
    const label = (tick, attributes) => svg("text", { class: "tick", ...attributes }, tick.text,
      tick.exponent != null && svg("tspan", { dy: -5, class: "exponent" }, withMinus(String(tick.exponent))));
    this.bands = svg("g");
    this.lines = svg("g");
    this.root = svg("svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": description },
      svg("path", { class: "grid", d: rows.map((tick) => `M${left} ${crisp(this.y(tick.value))}H${right}`).join("") }),
      svg("path", {
        class: "axis",
        d: `M${left} ${crisp(bottom)}H${right}${columns.map((tick) => `M${crisp(this.x(tick.value))} ${bottom}v5`).join("")}`,
      }),
      columns.map((tick) => label(tick, { x: this.x(tick.value), y: bottom + 19, "text-anchor": "middle" })),
      rows.map((tick) => label(tick, { x: left - 7, y: this.y(tick.value) + 4, "text-anchor": "end" })),
      svg("text", { class: "title", x: (left + right) / 2, y: height - 5 }, across.label),
      svg("text", { class: "title", transform: `translate(11 ${(top + bottom) / 2}) rotate(-90)` }, up.label),
      this.bands, this.lines);
    fill(host, this.root);
  }

  /** Returns the corners of a line through [x, y] points. A stepped line holds each y until the next x. */
  corners(points, stepped) {
    const corner = (x, y) => `${this.x(x).toFixed(1)} ${this.y(y).toFixed(1)}`;
    return points.flatMap(([x, y], k) => (stepped && k > 0 ? [corner(x, points[k - 1][1]), corner(x, y)] : [corner(x, y)]));
  }

  /** Draws a solver's line, with markers on the points that are marked. */
  line(solver, points, { stepped = false, marked = [] } = {}) {
    this.lines.append(svg("g", { class: "series", "data-solver": solver.index },
      points.length > 1 && svg("path", { class: "line", d: `M${this.corners(points, stepped).join("L")}`, ...strokeOf(solver) }),
      marked.map(([x, y]) => markerOf(solver, this.x(x), this.y(y)))));
  }

  /** Shades the area between two stepped lines. */
  band(solver, lower, upper) {
    const outline = [...this.corners(upper, true), ...this.corners(lower, true).reverse()];
    this.bands.append(svg("path", { class: "band", "data-solver": solver.index, d: `M${outline.join("L")}z`, fill: solver.colour }));
  }

  /** Brings one solver forward and fades the rest; null shows all alike. */
  emphasise(index) {
    for (const element of this.root.querySelectorAll("[data-solver]")) {
      const chosen = Number(element.dataset.solver) === index;
      element.classList.toggle("chosen", chosen);
      element.classList.toggle("faded", index != null && !chosen);
    }
    const chosen = this.lines.querySelector(".chosen");
    if (chosen) this.lines.append(chosen);
  }
}
