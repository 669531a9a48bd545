// A row of batches for each AGV. A late one is marked by its colour, by stripes and by a triangle.

import { el, shape } from "../dom.js";
import { clockOf, count } from "../format.js";

const ROW = 30;
const TICK_STEPS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 1200, 1800, 3600, 7200, 14_400, 43_200];
const MOST_TICKS = innerWidth < 600 ? 3 : 8;
const unloaded = (batch) => batch.unloaded_s ?? batch.end_s;

export function timelineView(plan, rows, lateness, choose, step) {
  const end = plan.summary.makespan_s || 1;
  const share = (seconds) => `${(100 * seconds) / end}%`;
  const doneAt = new Map();
  for (const batch of plan.batches) for (const id of batch.order_ids) doneAt.set(id, Math.max(doneAt.get(id) ?? 0, unloaded(batch)));
  const bars = new Map();

  function bar(batch, row) {
    const seconds = batch.end_s - batch.start_s;
    const late = batch.order_ids.filter((id) => lateness.has(id) && unloaded(batch) > doneAt.get(id) - lateness.get(id));
    const box = { x: share(batch.start_s), y: row * ROW + 4, width: share(seconds), height: ROW - 8 };
    const group = shape("g", { class: `bar${late.length ? " is-late" : ""}${seconds / end < 0.004 ? " thin" : ""}`, onclick: () => choose(batch) },
      shape("title", {}, `Batch ${batch.id}: ${count(batch.order_ids.length, "order")}`, late.length > 0 && `. Late: ${late.join(", ")}`),
      shape("rect", { ...box, rx: 3 }),
      (batch.waits ?? []).map((wait) => shape("line", { class: "wait", x1: share(wait.start_s), x2: share(wait.end_s), y1: box.y + 3, y2: box.y + 3 })),
      batch.reported && shape("line", { class: "planned", x1: share(batch.reported.planned_start_s), x2: share(Math.min(end, batch.reported.planned_end_s)), y1: box.y + ROW - 6, y2: box.y + ROW - 6 }),
      (seconds / end) * Math.min(innerWidth, 1200) > 42 && shape("text", { x: share(batch.start_s + seconds / 2), y: box.y + 15 }, batch.id),
      late.length > 0 && shape("text", { class: "flag", x: share(batch.start_s + seconds / 2), y: box.y + 1 }, "▼"));
    bars.set(batch, group);
    return group;
  }

  function onkeydown(event) {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (!by) return;
    event.preventDefault();
    step(by);
  }

  const tickStep = TICK_STEPS.find((seconds) => end / seconds <= MOST_TICKS) ?? 86_400 * Math.ceil(end / 86_400 / MOST_TICKS);
  const ticks = Array.from({ length: Math.floor(end / tickStep) + 1 }, (_, index) => index * tickStep);
  const clock = clockOf(plan);
  const playhead = el("div", { class: "playhead" });
  const stripes = shape("pattern", { id: "stripes", width: 7, height: 7, patternUnits: "userSpaceOnUse", patternTransform: "rotate(45)" },
    shape("rect", { width: 7, height: 7, class: "stripe-ground" }), shape("rect", { width: 2.5, height: 7, class: "stripe" }));
  const element = el("div", {},
    el("div", { class: "timeline", tabindex: 0, role: "group", "aria-label": "Batches by AGV. The left and right arrows choose one.", onkeydown },
      el("div", { class: "names" }, rows.map(([agv]) => el("div", {}, `AGV ${agv}`))),
      el("div", { class: "lanes" },
        shape("svg", { height: rows.length * ROW }, stripes,
          ticks.map((seconds) => shape("line", { x1: share(seconds), x2: share(seconds), y2: "100%" })),
          rows.map(([, batches], row) => batches.map((batch) => bar(batch, row)))),
        playhead)),
    el("div", { class: "scale" }, shape("svg", { height: 18, "aria-hidden": "true" },
      ticks.map((seconds) => shape("text", { x: share(seconds), y: 13 }, clock(seconds, tickStep < 60))))),
    plan.batches.some((batch) => batch.reported) && el("p", { class: "faint legend" }, el("span", { class: "key planned" }), "A reported batch has a line below it, where it was planned."),
    plan.summary.waiting_time_s > 0 && el("p", { class: "faint legend" }, el("span", { class: "key wait" }), "A wait for another AGV is marked along the top of its batch."),
    lateness.size > 0 && el("p", { class: "faint legend" }, el("span", { class: "late" }, "▼"), " A striped batch holds a late order."));

  let selected;
  return {
    element,
    select(batch) {
      selected?.classList.remove("chosen");
      selected = bars.get(batch);
      selected.classList.add("chosen");
    },
    setTime(seconds) {
      playhead.style.transform = `translateX(${share(seconds)})`;
    },
  };
}
