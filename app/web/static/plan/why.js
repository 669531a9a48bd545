// The floor before and after: one trip at a time, or as a heat map of all picks or all driving.

import { ended, json, request, sendJson } from "../api.js";
import { choice, el, field, refill, shape } from "../dom.js";
import { count, metres, number } from "../format.js";
import { problemBox } from "../messages.js";
import { readPicture } from "../picture.js";
import { shifted } from "./motion.js";

const CELL = 9; // pixels
const SHADES = 6;

/** A plan has only the totals of what it is measured against. A job of a few seconds gives those routes. */
async function planBefore(plan, window, signal) {
  const orders = window.orders.filter(({ id }) => !plan.unassigned.some((entry) => entry.order_id === id));
  const asToday = {
    orders: orders.map(({ id, lines, current_batch: batch }) => ({ id, lines, totes: 1, group: batch == null ? `order ${id}` : `batch ${batch}` })),
    fleet: { ...window.fleet, max_totes: 1_000_000, max_weight: null, max_volume: null, max_lines: null, setup_time_s: 3600 },
    options: { time_limit_s: 2, algorithm: window.stock ? "fcfs-bsa" : null }, // The default would choose other bins.
  };
  const asBaseline = { options: { ...window.options, algorithm: "fcfs-s-shape" } };
  const job = await sendJson("POST", "batches", { ...window, starts_at: plan.starts_at, window_id: "For a comparison", ...(plan.current ? asToday : asBaseline) });
  try {
    return await json(`jobs/${(await ended(job, signal)).id}/plan`);
  } finally {
    await request(`jobs/${job.id}`, { method: "DELETE" });
  }
}

/** Return, for each cell of the picture, how many picks lie in it, or how many times AGVs drive through it. */
function heatOf(batches, mode, pixel) {
  const cells = new Map();
  const cellAt = (x, y) => `${Math.round(x / CELL) * CELL} ${Math.round(y / CELL) * CELL}`;
  const add = (cell) => cells.set(cell, (cells.get(cell) ?? 0) + 1);
  for (const { path, picks } of batches) {
    const points = path.map(pixel);
    if (mode === "picks") picks.forEach((pick) => add(cellAt(...points[pick.path_index])));
    let last;
    for (let index = 1; mode === "driving" && index < points.length; index++) {
      const [[x, y], [toX, toY]] = [points[index - 1], points[index]];
      const steps = Math.ceil((2 * Math.hypot(toX - x, toY - y)) / CELL);
      for (let step = 1; step <= steps; step++) {
        const cell = cellAt(x + ((toX - x) * step) / steps, y + ((toY - y) * step) / steps);
        if (cell !== last) add(last = cell);
      }
    }
  }
  return cells;
}

function heatLayer(cells, most) {
  const paths = Array.from({ length: SHADES }, () => []);
  for (const [cell, value] of cells) paths[Math.min(SHADES - 1, Math.floor(SHADES * Math.sqrt(value / most)))].push(`M${cell}h.01`);
  return paths.map((parts, shade) => shape("path", { class: `heat heat-${shade}`, d: parts.join("") || "M0 0", "stroke-width": CELL }));
}

const routeLayer = (batches, pixel, kind) => batches.map(({ path, picks }) => [
  shape("polyline", { class: `route ${kind}`, points: path.map(pixel).join(" ") }),
  picks.map((pick) => pixel(path[pick.path_index])).map(([cx, cy]) => shape("circle", { class: `route ${kind}`, cx, cy, r: 3 })),
]);

export function whyView(plan, loading, signal) {
  const element = el("div", { class: "stack" }, el("p", { class: "faint", role: "status" }, "Routing the batches to compare with…"));
  loading.then(async (window) => {
    const floor = window.roadmap ? { roadmap: window.roadmap } : { layout: window.layout };
    const [before, { picture }] = await Promise.all([planBefore(plan, window, signal), sendJson("POST", "floors/preview", floor)]);
    refill(element, comparison(plan, before, picture));
  }).catch((error) => signal.aborted || refill(element, problemBox(error, "There is no comparison")));
  return element;
}

function comparison(plan, before, pictureText) {
  const [pair, legend] = [el("div", { class: "pair" }), el("p", { class: "faint legend" })];
  const mode = choice([["driving", "Heat map of driving"], ["picks", "Heat map of picks"], ["routes", "One batch's orders"]], { onchange: draw });
  const batch = choice(plan.batches.map(({ id }, index) => [index, `Batch ${id}`]), { onchange: draw });
  const batchField = field("Whose orders", batch);

  function draw() {
    const isHeat = mode.value !== "routes";
    const ours = isHeat ? plan.batches : [plan.batches[batch.value]];
    const theirs = isHeat ? before.batches : before.batches.filter(({ order_ids: ids }) => ids.some((id) => ours[0].order_ids.includes(id)));
    const sides = [[plan.current ? "Today" : "In arrival order", theirs, "before"], ["Pickwave", ours, "after"]].map(([title, batches, kind]) => {
      const picture = readPicture(pictureText);
      const pixel = (point) => picture.pixel(shifted(point, picture.shifts));
      return { title, batches, kind, pixel, svg: picture.svg, cells: isHeat ? heatOf(batches, mode.value, pixel) : new Map() };
    });
    const most = sides.reduce((found, { cells }) => [...cells.values()].reduce((a, b) => Math.max(a, b), found), 1);
    batchField.hidden = isHeat;
    refill(pair, sides.map(({ title, batches, kind, pixel, svg, cells }) => {
      const driven = metres(batches.reduce((total, trip) => total + trip.distance_m, 0));
      const caption = `${title}: ${count(batches.length, "trip")}${isHeat || kind === "after" ? `, ${driven}` : ", which pick other orders too"}`;
      svg.setAttribute("aria-label", caption);
      svg.append(shape("g", {}, isHeat ? heatLayer(cells, most) : routeLayer(batches, pixel, kind)));
      return el("figure", {}, el("figcaption", {}, caption), el("div", { class: "canvas" }, svg));
    }));
    refill(legend, isHeat && ["1", Array.from({ length: SHADES }, (_, shade) => el("span", { class: `key heat-${shade}` })), `${number(most)} ${mode.value === "picks" ? "picks" : "passes"}`]);
  }

  draw();
  return [el("div", { class: "fields" }, field("Show", mode), batchField), pair, legend];
}
