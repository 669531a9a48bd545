// A table's first rows, with a drop-down for each field. It edits `options`, which are the API's parameters for the file.

import { sendTable } from "../api.js";
import { choice, el, field, refill, table } from "../dom.js";
import { count } from "../format.js";
import { problemBox } from "../messages.js";
import { moreOptions } from "./more-options.js";

export const FIELD_NAMES = {
  order_id: "Order", bin: "Bin", sku: "Item", quantity: "Quantity", current_batch: "Today's batch", due_at: "Due time",
  release_at: "Release time", priority: "Priority", group: "Group", totes: "Totes", unit_weight: "Weight of a unit",
  unit_volume: "Volume of a unit", block: "Block", aisle: "Aisle", slot: "Slot", side: "Side", level: "Level", x: "x", y: "y", rank: "Use first by",
};
const ALWAYS_SHOWN = 5;
const FORM_OPTIONS = ["sheet", "charset", "separator", "header_row", "hidden_rows", "column"];

export function chooseColumn(options, name, header) {
  options.column = [...(options.column ?? []).filter((entry) => !entry.startsWith(`${name}:`)), `${name}:${header}`];
}

/** What was remembered for another export may name columns that this one lacks. */
function forgetOtherColumns(options, headers) {
  const has = (entry) => headers.some((header) => `${entry}:`.toLowerCase().startsWith(`${header.toLowerCase()}:`));
  options.column = options.column?.filter((entry) => entry.endsWith(":") || has(entry.slice(entry.indexOf(":") + 1)));
  for (const name of ["only_rows", "skip_rows", "skip_orders", "keep"]) options[name] = options[name]?.filter(has);
}

/** `kind` is as for the preview's route, and `fields` are in the order of their importance. */
export function tableForm({ kind, fields, file, options, onChange }) {
  const [top, rows, more, otherFields] = [el("div", { class: "fields" }), el("div"), el("div"), el("div", { class: "fields" })];
  const element = el("div", { class: "table-form" }, top, rows,
    el("details", {}, el("summary", {}, "More ways to read the file"), otherFields, more));
  const form = { element, preview: null, refresh };
  let turn = 0;

  async function refresh() {
    const mine = ++turn;
    const asked = Object.fromEntries(FORM_OPTIONS.map((name) => [name, options[name]]));
    const preview = await sendTable("POST", "tables/preview", file, { kind, ...asked }).catch((error) => error);
    if (mine !== turn) return;
    form.preview = preview instanceof Error ? null : preview;
    const focused = element.contains(document.activeElement) && document.activeElement.name;
    if (form.preview) draw(preview);
    else refill(rows, problemBox(preview, `${file.name} cannot be read`));
    refill(more, moreOptions(kind, form.preview?.headers.filter(Boolean) ?? [], options, refresh));
    if (focused) element.querySelector(`[name="${focused}"]`)?.focus();
    onChange(form);
  }

  function draw(preview) {
    forgetOtherColumns(options, preview.headers);
    if (preview.sheets.length > 1) options.sheet = preview.sheet;
    const menu = (name, entries, value, change) => Object.assign(choice(entries, { name, onchange() { change(this.value); refresh(); } }), { value });
    const headers = [["", "(none)"], ...preview.headers.filter(Boolean).map((header) => [header, header])];
    const menuFor = (name) => field(FIELD_NAMES[name], menu(name, headers, preview.columns[name] ?? "", (header) => chooseColumn(options, name, header)));
    const isShown = (name, index) => index < ALWAYS_SHOWN || name in preview.columns;
    refill(top,
      preview.sheets.length > 1 && field("Sheet", menu("sheet", preview.sheets.map((name) => [name, name]), preview.sheet, (name) => { options.sheet = name; })),
      fields.filter(isShown).map(menuFor));
    refill(otherFields, fields.filter((name, index) => !isShown(name, index)).map(menuFor));
    const roles = new Map(fields.filter((name) => name in preview.columns).map((name) => [preview.columns[name], FIELD_NAMES[name]]));
    const heads = preview.headers.map((header) => [header, el("small", { class: roles.has(header) && "role" }, roles.get(header) ?? "not read")]);
    refill(rows, table(heads, preview.rows, (cells) => cells), el("p", { class: "faint" }, `${file.name} has ${count(preview.row_count, "row")}.`));
  }

  refresh();
  return form;
}
