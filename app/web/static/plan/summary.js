// A plan's figures, and the orders that need a planner's attention.

import { el, table } from "../dom.js";
import { clockOf, count, dayAndTime, distance, duration, hours, metres, number, timeOfDay } from "../format.js";
import { warningList } from "../messages.js";
import { FIELD_NAMES } from "../tables/table-form.js";

const figure = (title, value, note) =>
  el("div", { class: "card" }, el("dt", {}, title), el("dd", { class: "figure" }, value), el("dd", { class: "faint" }, note));

/** What a plan is measured against, and what it saves on that. */
export function savingOf({ summary, baseline, current }) {
  const theirs = current ?? baseline;
  return { isOnToday: Boolean(current), before: theirs.distance_m, metres: theirs.distance_m - summary.distance_m, seconds: theirs.total_time_s - summary.total_time_s };
}

export const share = ({ metres: saved, before }) => `${number(before ? (100 * Math.abs(saved)) / before : 0, 1)} %`;

export function headline(saving) {
  const rival = saving.isOnToday
    ? "today's batches, each on its shortest route"
    : "batching the orders as they arrive, and driving them aisle after aisle in one fixed sequence";
  const [driving, time] = [distance(Math.abs(saving.metres)), hours(Math.abs(saving.seconds))];
  const words = saving.metres >= 0 && saving.seconds >= 0
    ? `${driving} and ${time} saved`
    : `${driving} ${saving.metres < 0 ? "more" : "saved"}, ${time} ${saving.seconds < 0 ? "more" : "saved"}`;
  return el("section", { class: "card headline" }, el("p", { class: "figure" }, words),
    el("p", {}, `That is ${share(saving)} of the ${distance(saving.before)} of ${rival}. The time is that of all AGVs together.`));
}

export function figures(plan) {
  const { summary, unassigned } = plan;
  const last = plan.batches.reduce((one, other) => (other.end_s > one.end_s ? other : one));
  const trouble = summary.late_orders + unassigned.length > 0;
  return el("dl", { class: "figures" },
    figure("Distance", metres(summary.distance_m), `in ${count(summary.batches, "batch", "batches")}${summary.optimal ? ", proven optimal" : ""}`),
    figure("Last batch ends", timeOfDay(last.end_at, false), `${duration(summary.makespan_s)} after the start${summary.waiting_time_s ? `; AGVs wait ${duration(summary.waiting_time_s)} in all` : ""}`),
    figure("Orders planned", number(summary.orders),
      trouble ? `${number(summary.late_orders)} late, ${number(unassigned.length)} unassigned` : "none late or unassigned"));
}

/** A saving on smaller carts than these is partly the carts'. */
function cartNote(orders, plan) {
  const sizes = new Map();
  for (const { current_batch: batch } of orders) if (batch != null) sizes.set(batch, (sizes.get(batch) ?? 0) + 1);
  const [theirs, ours] = [[...sizes.values()], plan.batches.map((batch) => batch.order_ids.length)].map((all) => all.reduce((a, b) => Math.max(a, b), 0));
  return theirs > 0 && ours > theirs && el("strong", {}, ` Today's batches hold at most ${count(theirs, "order")}, and these up to ${ours}: check the limits.`);
}

export function setting(job, plan, { fleet, timezone, orders }) {
  const { agvs = 1, max_totes: totes, max_weight: weight, max_volume: volume, max_lines: lines, speed_m_s: speed = 1, line_time_s: pick = 3 } = fleet;
  const limits = [totes && count(totes, "tote"), lines && count(lines, "line"), weight && `a weight of ${number(weight, 3)}`, volume && `a volume of ${number(volume, 3)}`];
  return [
    job.warehouse_id ? ["Warehouse ", el("a", { href: `#/warehouse/${encodeURIComponent(job.warehouse_id)}` }, job.warehouse_id), ": "] : "",
    `${count(agvs, "AGV")} with up to ${limits.filter(Boolean).join(" and ")}, at ${number(speed, 2)} m/s and ${number(pick, 1)} s a pick. `,
    `Starts on ${dayAndTime(plan.starts_at)}, ${timezone ?? `UTC${plan.starts_at.slice(23).replace("+00:00", "")}`}.`,
    cartNote(orders, plan),
  ];
}

export function exceptions(plan, find) {
  const order = (id) => (find ? el("button", { class: "link", onclick: () => find(id) }, id) : id);
  const subject = (change) => change.order_id ?? (change.batch_id ? `Batch ${change.batch_id}` : `AGV ${change.agv}`);
  const clock = clockOf(plan);
  const asReported = ({ id, start_s: start, end_s: end, picks, reported }) => [
    `Batch ${id}`,
    `${clock(reported.planned_start_s)} to ${clock(reported.planned_end_s)}`,
    reported.has_ended ? `${clock(start)} to ${clock(end)}` : `From ${clock(start)}, ${reported.picks_done} of ${picks.length} picks, until about ${clock(end)}`,
  ];
  const lists = [
    ["Reported batches", plan.batches.filter((batch) => batch.reported && !batch.reported.is_guess), ["What", "Planned", "Reported"], asReported],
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
    el("h2", {}, `Please check (${number(warnings.length)})`), warningList(warnings, false));
}

export function sourceNote({ source }) {
  if (!source) return null;
  const columns = Object.entries(source.columns).map(([name, header]) => `${header} as ${(FIELD_NAMES[name] ?? name).toLowerCase()}`);
  const form = source.sheet ? `on the sheet ${source.sheet}` : `in ${source.encoding}`;
  const ignored = source.ignored_columns.length ? ` Ignored: ${source.ignored_columns.join(", ")}.` : "";
  return el("p", { class: "faint source" },
    `Read ${count(source.rows, "row")} ${form}: ${columns.join(", ")}.${ignored}`);
}
