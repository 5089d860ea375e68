// Building elements. Text only ever enters the page as text nodes and attribute values, so no name can be markup.

const SVG_NAMESPACE = "http://www.w3.org/2000/svg";

/** Sets attributes, and listeners for names such as "onclick". A value of false or null leaves one out. */
function furnish(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

const html = (tag, attributes, ...children) => furnish(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) => furnish(document.createElementNS(SVG_NAMESPACE, tag), attributes, children);
const byId = (id) => document.getElementById(id);
const byKey = (key) => document.querySelector(`[data-key="${CSS.escape(key)}"]`);
const sleep = (milliseconds) => new Promise((resume) => setTimeout(resume, milliseconds));
const variable = (name) => html("var", null, name);

/** Replaces an element's children. The keyboard's focus moves to the new element with the same data-key. */
function fill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset?.key;
  element.replaceChildren();
  for (const child of children.flat(Infinity)) {
    if (child !== false && child != null) element.append(child);
  }
  if (key) byKey(key)?.focus({ preventScroll: true });
  return element;
}

/** Gives a menu its [value, label] options. A menu that has them already is left alone, since it may be open. */
function setOptions(select, options, chosen) {
  const same = select.length === options.length &&
    options.every(([value, label], i) => select[i].value === String(value) && select[i].textContent === label);
  if (!same) fill(select, options.map(([value, label]) => html("option", { value }, label)));
  if (select.value !== String(chosen)) select.value = chosen;
  if (select.selectedIndex < 0) select.selectedIndex = 0;
}

/** Fills a table. A column is {head, cell(item, index), class}; the one marked rowHead names its row. */
function fillTable(table, columns, items, rowAttributes = () => null) {
  columns = columns.filter(Boolean);
  const cell = (column, item, index) =>
    html(column.rowHead ? "th" : "td", { class: column.class, scope: column.rowHead && "row" }, column.cell(item, index));
  return fill(table,
    html("thead", null, html("tr", null,
      columns.map((column) => html("th", { scope: "col", class: column.class, "aria-sort": column.sort }, column.head)))),
    html("tbody", null,
      items.map((item, index) => html("tr", rowAttributes(item), columns.map((column) => cell(column, item, index))))));
}

/** Fills a description list with [term, value] pairs. */
const fillFacts = (list, facts) =>
  fill(list, facts.filter(Boolean).map(([term, value]) => html("div", null, html("dt", null, term), html("dd", null, value))));

/** A button that looks like a link. */
const linkButton = (key, onclick, ...children) =>
  html("button", { type: "button", class: "link", "data-key": key, onclick }, children);

/** A bar of which a share is filled. */
function shareBar(share, colour) {
  return svg("svg", { class: "share", viewBox: "0 0 1 1", preserveAspectRatio: "none", "aria-hidden": "true" },
    svg("rect", { width: share || 0, height: 1, fill: colour ?? "currentColor" }));
}

/** Shows one page of a long list, with buttons to turn it. */
class Pager {
  constructor(element, size, onTurn) {
    Object.assign(this, { element, size, onTurn, page: 0 });
  }

  /** Returns the items of the current page. */
  slice(items) {
    const last = Math.max(0, Math.ceil(items.length / this.size) - 1);
    this.page = Math.min(this.page, last);
    const from = this.page * this.size, to = Math.min(items.length, from + this.size);
    // aria-disabled, because a disabled button would drop the focus on the last page.
    const button = (label, page) => html("button", {
      type: "button", "data-key": `${this.element.id}-${label}`, "aria-disabled": String(page < 0 || page > last),
      onclick: () => {
        this.page = Math.max(0, Math.min(last, page));
        this.onTurn();
      },
    }, label);
    fill(this.element, last > 0 && [
      html("span", null, `${count(from + 1)}–${count(to)} of ${count(items.length)}`),
      button("Previous", this.page - 1), button("Next", this.page + 1),
    ]);
    return Array.from(items.slice(from, to));
  }
}
