// Numbers and words as a reader expects them.

const NO_VALUE = "–";
const wholeNumbers = new Intl.NumberFormat("en-GB", { maximumFractionDigits: 0 });
const naturalOrder = new Intl.Collator("en", { numeric: true }).compare;

const count = (value) => wholeNumbers.format(value);
const plural = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
const percent = (share) => (Number.isNaN(share) ? NO_VALUE : `${(100 * share).toFixed(1)}%`);
const spaced = (name) => name.replaceAll("_", " ");
const withMinus = (text) => text.replace("-", "−");
const range = (length) => Array.from({ length }, (_, i) => i);

/** Returns text, or text and a superscript, for a number with at most so many significant digits. */
function number(value, digits = 3) {
  if (value == null || Number.isNaN(value)) return NO_VALUE;
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "−∞";
  const size = Math.abs(value);
  if (size < 1e9 && (Number.isInteger(value) || size >= 10 ** (digits - 1))) return withMinus(count(value || 0));
  if (size >= 1e-3 && size < 1e9) {
    return withMinus(Number(value.toPrecision(digits)).toLocaleString("en-GB", { maximumSignificantDigits: digits }));
  }
  const [mantissa, exponent] = value.toExponential(digits - 1).split("e");
  return [`${withMinus(digits > 5 ? String(Number(mantissa)) : mantissa)}\u2009×\u200910`, html("sup", null, withMinus(String(Number(exponent))))];
}

function seconds(value) {
  if (!Number.isFinite(value) || value === 0) return number(value);
  const [scale, unit] = [[1, "s"], [1e-3, "ms"], [1e-6, "µs"]].find(([least]) => value >= 0.9995 * least) ?? [1e-9, "ns"];
  return [number(value / scale), `\u00a0${unit}`];
}

/** A span of time, in the two units that matter. */
function duration(total) {
  total = Math.max(0, Math.round(total));
  const [days, hours, minutes] = [Math.floor(total / 86400), Math.floor(total / 3600) % 24, Math.floor(total / 60) % 60];
  if (days) return `${count(days)} d ${hours} h`;
  if (hours) return `${hours} h ${minutes} min`;
  return minutes ? `${minutes} min ${total % 60} s` : `${total} s`;
}

const costText = (measure, value) => (measure.seconds ? seconds(value) : number(value));
const powerOfTen = (exponent) => `10${[...String(exponent)].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("")}`;
