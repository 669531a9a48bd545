// A plan's figures, and the orders that need a planner's attention.

import { el, table } from "./dom.js";
import { count, duration, metres, number } from "./format.js";

const figure = (title, value, note, kind = "") =>
  el("div", { class: `card ${kind}` }, el("dt", {}, title), el("dd", { class: "figure" }, value), el("dd", { class: "faint" }, note));

export function figures({ summary, baseline, current, unassigned }) {
  const saving = (theirs, field = "distance_m") => `${number(theirs[field] ? 100 * (1 - summary[field] / theirs[field]) : 0, 1)} %`;
  const trouble = summary.late_orders + unassigned.length > 0;
  return el("dl", { class: "figures" },
    figure("Distance saved", saving(baseline), `against ${metres(baseline.distance_m)} in arrival order`, "headline"),
    current && figure("Saved on today's batches", saving(current), `against ${metres(current.distance_m)}`, "headline"),
    figure("Distance", metres(summary.distance_m),
      `in ${count(summary.batches, "batch", "batches")}${summary.optimal ? ", proven optimal" : ""}`),
    figure("Last batch ends after", duration(summary.makespan_s), `${saving(baseline, "total_time_s")} of AGV time saved`),
    figure("Orders planned", number(summary.orders),
      trouble ? `${number(summary.late_orders)} late, ${number(unassigned.length)} unassigned` : "none late or unassigned"));
}

export function exceptions(plan, find) {
  const order = (id) => (find ? el("button", { class: "link", onclick: () => find(id) }, id) : id);
  const subject = (change) => change.order_id ?? (change.batch_id ? `Batch ${change.batch_id}` : `AGV ${change.agv}`);
  const lists = [
    ["Late orders", plan.late, ["Order", "Late by"], (entry) => [order(entry.order_id), duration(entry.lateness_s)]],
    ["Unassigned orders", plan.unassigned, ["Order", "Reason"], (entry) => [entry.order_id, entry.detail]],
    ["Out of stock", plan.short, ["Order", "Item", "Missing"], (entry) => [order(entry.order_id), entry.sku, entry.quantity]],
    ["Changes", plan.changes, ["What", "Change", "Detail"], (change) => [subject(change), change.kind.replaceAll("_", " "), change.detail]],
  ];
  return el("div", { class: "exceptions" }, lists.filter(([, entries]) => entries?.length).map(([title, entries, headers, toCells]) =>
    el("section", { class: "card" }, el("h2", {}, `${title} (${number(entries.length)})`), table(headers, entries, toCells))));
}

export function warningBox({ warnings }) {
  return warnings.length > 0 && el("section", { class: "card warnings" },
    el("h2", {}, `Please check (${number(warnings.length)})`), el("ul", {}, warnings.map(({ detail }) => el("li", {}, detail))));
}

export function sourceNote({ source }) {
  if (!source) return null;
  const columns = Object.entries(source.columns).map(([name, header]) => (name === header ? name : `${header} as ${name}`));
  const ignored = source.ignored_columns.length ? ` Ignored: ${source.ignored_columns.join(", ")}.` : "";
  return el("p", { class: "faint source" },
    `Read ${count(source.rows, "row")} in ${source.encoding}, parted by ${JSON.stringify(source.separator)}: ${columns.join(", ")}.${ignored}`);
}
