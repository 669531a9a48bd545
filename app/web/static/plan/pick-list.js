// One batch's picks.

import { el, table } from "../dom.js";
import { count, dayAndTime, jobName, metres, number, timeOfDay } from "../format.js";

export function place({ bin, label, location: { block, aisle, slot, side, level, node, x, y } }) {
  const onRoadmap = node ?? (x !== undefined && `At ${number(x, 2)}, ${number(y, 2)}`);
  return bin ?? label ?? [onRoadmap || `Block ${block}, aisle ${aisle}, slot ${slot}`, side, level && `level ${level}`].filter(Boolean).join(", ");
}

const MOST_OTHER_BINS = 4;

/** Return a function that names the other bins from which a pick could have come. */
export function otherBinsIn({ stock }) {
  const bySku = new Map();
  for (const entry of (stock ?? []).filter(({ quantity }) => quantity !== 0)) bySku.set(entry.sku, bySku.get(entry.sku) ?? []).get(entry.sku).push(entry);
  return (pick) => {
    const names = [...new Set((bySku.get(pick.sku) ?? []).map((entry) => place({ ...entry, location: { block: 1, ...entry.location } })))]
      .filter((name) => name !== place({ ...pick, label: null }));
    return names.slice(0, MOST_OTHER_BINS).join("; ") + (names.length > MOST_OTHER_BINS ? `; and ${names.length - MOST_OTHER_BINS} more` : "");
  };
}

export function pickList(job, batch, lateness, isMarked = () => false, otherBins = () => "") {
  // Stops are numbered as in the route's picture.
  const stops = new Map([...new Set(batch.picks.map((pick) => pick.path_index))].map((index, n) => [index, n + 1]));
  const extras = [...new Set(batch.picks.flatMap((pick) => Object.keys(pick.extra ?? {})))];
  const toCells = (pick) => [
    el("span", { class: "stop" }, stops.get(pick.path_index)),
    [place(pick), otherBins(pick) && el("div", { class: "faint other-bins" }, `Also in: ${otherBins(pick)}`)],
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
