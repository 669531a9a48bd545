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

export const field = (text, control, hint) => el("label", {}, el("span", {}, text), control, hint && el("small", {}, hint));

export const tick = (text, attributes) => el("label", { class: "tick" }, el("input", { type: "checkbox", ...attributes }), text);

export const button = (text, onclick, attributes = {}) => el("button", { type: "button", onclick, ...attributes }, text);

/** As `replaceChildren`, with lists flattened and `false` left out. */
export const refill = (element, ...children) => element.replaceChildren(...fill(document.createDocumentFragment(), {}, children).childNodes);

/** A section whose content is made when it is first opened. */
export function folded(title, make, attributes = {}) {
  const element = el("details", { class: "card", ...attributes }, el("summary", {}, title));
  element.addEventListener("toggle", () => element.append(make()), { once: true });
  return element;
}

/** Resolve to whether the person agrees. */
export function ask(title, body, yes) {
  const dialog = el("dialog", { "aria-label": title },
    el("form", { method: "dialog" }, el("h2", {}, title), body,
      el("div", { class: "actions" }, el("button", { value: "" }, "Go back"), el("button", { value: "yes", class: "primary" }, yes))));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => {
    dialog.remove();
    resolve(dialog.returnValue === "yes");
  }));
}

/** Return a function that runs `work` a moment after its last call. `work` can ask whether a later call has come. */
export function latest(work, ms = 200) {
  let [timer, calls] = [null, 0];
  return () => {
    const mine = ++calls;
    clearTimeout(timer);
    timer = setTimeout(() => work(() => mine !== calls), ms);
  };
}
