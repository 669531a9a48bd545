// Elements are built from nodes and text, never from markup, so a user's text cannot become any.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  for (const child of children.flat(Infinity)) if (child !== false && child != null) element.append(child);
  return element;
}

export const el = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);

export const shape = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const choice = (options, attributes = {}) =>
  el("select", attributes, options.map(([value, text]) => el("option", { value }, text)));

const PAGE_ROWS = 100;

/** A table that shows a long list a page at a time, unless `whole`. */
export function table(headers, items, toCells, whole = false) {
  const body = el("tbody");
  const more = el("button", { onclick: extend });
  function extend() {
    const next = items.slice(body.rows.length, whole ? Infinity : body.rows.length + PAGE_ROWS);
    for (const item of next) body.append(el("tr", {}, toCells(item).map((cell) => el("td", {}, cell))));
    more.hidden = body.rows.length === items.length;
    more.textContent = `Show more (${items.length - body.rows.length} left)`;
  }
  extend();
  const head = el("thead", {}, el("tr", {}, headers.map((text) => el("th", { scope: "col" }, text))));
  return el("div", { class: "rows", tabindex: 0 }, el("table", {}, head, body), more);
}

/** Show a problem document, or any other error. */
export function problemBox(error, title) {
  const faults = error.errors ?? [];
  const byRow = faults.some((fault) => fault.row);
  return el("section", { class: "card problem", role: "alert" },
    el("h2", {}, title),
    el("p", {}, faults.length ? error.message.replace(/ The first:.*/s, "") : error.message),
    faults.length > 0 && table(byRow ? ["Row", "What to change"] : ["What to change"], faults,
      (fault) => (byRow ? [fault.row ?? "", fault.detail] : [fault.detail])));
}
