// One batch's picks.

import { el, table } from "../dom.js";
import { count, dayAndTime, jobName, metres, number, timeOfDay } from "../format.js";

export function place({ bin, label, location: { block, aisle, slot, side, level, node, x, y } }) {
  const onRoadmap = node ?? (x !== undefined && `At ${number(x, 2)}, ${number(y, 2)}`);
  return bin ?? label ?? [onRoadmap || `Block ${block}, aisle ${aisle}, slot ${slot}`, side, level && `level ${level}`].filter(Boolean).join(", ");
}

export function pickList(job, batch, lateness, isMarked = () => false) {
  // Stops are numbered as in the route's picture.
  const stops = new Map([...new Set(batch.picks.map((pick) => pick.path_index))].map((index, n) => [index, n + 1]));
  const extras = [...new Set(batch.picks.flatMap((pick) => Object.keys(pick.extra ?? {})))];
  const toCells = (pick) => [
    el("span", { class: "stop" }, stops.get(pick.path_index)),
    place(pick),
    pick.sku,
    [number(pick.quantity, 6), pick.short_quantity > 0 && el("span", { class: "late" }, ` ${pick.short_quantity} short`)],
    [el(isMarked(pick) ? "mark" : "span", {}, pick.order_id), lateness.has(pick.order_id) && el("span", { class: "late" }, " late")],
    pick.tote,
    timeOfDay(pick.start_at),
    ...extras.map((name) => (Object.hasOwn(pick.extra ?? {}, name) ? pick.extra[name] : "")),
  ];
  const facts = [count(batch.order_ids.length, "order"), count(batch.picks.length, "pick"), metres(batch.distance_m)];
  return el("div", {},
    el("h2", {}, `Batch ${batch.id} on AGV ${batch.agv}`),
    el("p", { class: "faint" }, `${facts.join(", ")}, from ${timeOfDay(batch.start_at)} to ${timeOfDay(batch.end_at)}`),
    el("p", { class: "print-only" }, `${jobName(job)}. Starts on ${dayAndTime(batch.start_at)}.`),
    table(["Stop", "Bin", "Item", "Qty", "Order", "Tote", "Time", ...extras], batch.picks, toCells, true));
}
