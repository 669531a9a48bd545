// The controls for a table that does not explain itself.

import { button, choice, el, field, tick } from "../dom.js";

const RULES = { only_rows: "Keep only rows where", skip_rows: "Leave out rows where", skip_orders: "Leave out orders where" };

export function describeRule(name, entry) {
  const cut = entry.indexOf(":");
  const value = entry.slice(cut + 1);
  return `${RULES[name]} ${entry.slice(0, cut)} is ${value === "*" ? "filled" : value || "empty"}`;
}

export function moreOptions(kind, headers, options, changed) {
  const set = (name, value) => { options[name] = value; changed(); };
  const bound = (name, control) => Object.assign(control, { name, value: options[name] ?? "", onchange: () => set(name, control.value.trim()) });
  const text = (name, placeholder) => bound(name, el("input", { placeholder }));
  const menu = (name, ...entries) => bound(name, choice([["", "As the file shows"], ...entries]));
  const [hasLoads, isLines] = [["lines", "items"].includes(kind), kind === "lines"];
  const keep = (header, isKept) => set("keep", [...(options.keep ?? []).filter((other) => other !== header), ...(isKept ? [header] : [])]);
  return [
    el("div", { class: "fields" },
      field("Encoding", text("charset", "such as windows-1250")),
      field("Separator", menu("separator", ...["comma", "semicolon", "tab", "bar"].map((name) => [name, name]))),
      field("Row of the header", bound("header_row", el("input", { type: "number", min: 1 }))),
      field("Decimal mark", menu("decimal", ["point", "Point: 1.5"], ["comma", "Comma: 1,5"])),
      field("Hidden rows", menu("hidden_rows", ["skip", "Skip them"], ["read", "Read them"])),
      hasLoads && [field("Convert weights to", text("weight_unit", "such as kg")), field("Convert volumes to", text("volume_unit", "such as l"))],
      isLines && [
        field("Dates", menu("date_order", ["dmy", "Day first"], ["mdy", "Month first"], ["ymd", "Year first"])),
        field("A due time of 00:00 means", menu("midnight", ["end_of_day", "The day's end"], ["start_of_day", "The day's start"])),
        field("Priorities, the most urgent first", text("priorities", "such as urgent,normal")),
        tick("A row with no order belongs to the order above", { name: "fill_down", checked: Boolean(options.fill_down), onchange() { set("fill_down", this.checked); } }),
      ]),
    ruleEditor(Object.keys(RULES).slice(0, isLines ? 3 : 2), headers, options, set),
    isLines && el("fieldset", { class: "fields" }, el("legend", {}, "Also show on the pick list"),
      headers.map((header, index) => tick(header, { name: `keep-${index}`, checked: Boolean(options.keep?.includes(header)), onchange() { keep(header, this.checked); } }))),
    options.accept?.length > 0 && button("Show the warnings that were accepted", () => set("accept", [])),
  ];
}

function ruleEditor(kinds, headers, options, set) {
  const [kind, header, value] = [choice(kinds.map((name) => [name, RULES[name]])), choice(headers.map((name) => [name, name])), el("input", { placeholder: "* is any text" })];
  const remove = (name, entry) => button("Remove", () => set(name, options[name].filter((other) => other !== entry)), { class: "link" });
  return el("div", {},
    el("ul", {}, kinds.map((name) => (options[name] ?? []).map((entry) => el("li", {}, describeRule(name, entry), " ", remove(name, entry))))),
    el("div", { class: "fields" }, field("Rule", kind), field("Its column", header), field("Its value", value),
      button("Add the rule", () => set(kind.value, [...(options[kind.value] ?? []), `${header.value}:${value.value.trim()}`]), { name: "add-rule" })));
}
