// The same window with other fleets, each as a job of its own.

import { ended, sendJson } from "../api.js";
import { button, choice, el, field, refill, shape, table } from "../dom.js";
import { count, duration, jobName, metres, number } from "../format.js";
import { problemBox } from "../messages.js";
import { TIME_LIMITS } from "../tables/orders.js";

const MOST_RUNS = 24;
const around = (value) => [...new Set([Math.max(1, Math.round(value / 2)), value, value * 2])].join(", ");

function wholeNumbers({ value }) {
  const numbers = value.split(/[,;\s]+/).filter(Boolean).map(Number);
  if (!numbers.every((one) => Number.isInteger(one) && one > 0)) throw new Error(`“${value}” is no list of whole numbers, like 2, 4, 8.`);
  return [...new Set(numbers)].sort((a, b) => a - b);
}

export function whatIfView(job, plan, loading, signal) {
  const [agvs, totes, limit] = [el("input"), el("input"), choice(TIME_LIMITS)];
  const [results, status] = [el("div", { class: "stack" }), el("div", { role: "status" })];
  limit.value = job.orders < 500 ? 1 : 5;
  loading.then(({ fleet }) => {
    agvs.value = around(fleet.agvs ?? 1);
    totes.value = fleet.max_totes ? around(fleet.max_totes) : "";
  }, () => {});

  async function runAll() {
    const [window, runs] = [await loading, []];
    const [counts, sizes] = [[agvs, window.fleet.agvs ?? 1], [totes, window.fleet.max_totes]].map(([input, own]) => (input.value.trim() ? wholeNumbers(input) : [own]));
    const fleets = sizes.flatMap((size) => counts.map((one) => ({ ...window.fleet, agvs: one, max_totes: size, available_at: null })));
    if (fleets.length > MOST_RUNS) throw new Error(`That is ${fleets.length} plans. Ask for at most ${MOST_RUNS} at once.`);
    for (const fleet of fleets) {
      refill(status, `Plan ${runs.length + 1} of ${fleets.length}…`);
      const name = `${count(fleet.agvs, "AGV")}${fleet.max_totes ? `, ${count(fleet.max_totes, "tote")}` : ""}`;
      const options = { ...window.options, max_iterations: null, time_limit_s: Number(limit.value) || null };
      const posted = await sendJson("POST", "batches", { ...window, fleet, options, starts_at: plan.starts_at, window_id: `${name}: ${jobName(job)}`.slice(0, 100) });
      runs.push({ name, fleet, ...(await ended(posted, signal)) });
      refill(results, outcome(runs, counts.length > 1 || sizes.length < 2));
    }
    refill(status);
  }

  const run = button("Run them", async () => {
    run.disabled = true;
    await runAll().catch((error) => signal.aborted || refill(status, problemBox(error, "That did not work")));
    run.disabled = false;
  }, { class: "primary" });
  return el("div", { class: "stack" }, el("div", { class: "fields" }, field("Numbers of AGVs", agvs), field("Numbers of totes", totes), field("Search each for", limit), run), status, results);
}

function outcome(runs, isByAgvs) {
  const lineOf = ({ fleet }) => (isByAgvs && fleet.max_totes ? count(fleet.max_totes, "tote") : "");
  const plot = (title, valueOf) => chart(title, isByAgvs ? "AGVs" : "Totes",
    runs.map((run) => ({ line: lineOf(run), x: isByAgvs ? run.fleet.agvs : run.fleet.max_totes, y: valueOf(run.summary) })));
  const toCells = ({ id, name, orders, summary }) =>
    [el("a", { href: `#/jobs/${id}` }, name), metres(summary.distance_m), duration(summary.makespan_s), number(summary.late_orders), number(orders - summary.orders)];
  return [
    el("div", { class: "pair" }, plot("Distance (m)", (summary) => summary.distance_m), plot("Finished after (min)", (summary) => summary.makespan_s / 60)),
    table(["Fleet", "Distance", "Finished after", "Late", "Not planned"], runs, toCells),
  ];
}

function chart(title, xTitle, points) {
  const [left, right, top, bottom] = [62, 380, 14, 190];
  const xs = [...new Set(points.map((point) => point.x))];
  const [first, last, high] = [Math.min(...xs), Math.max(...xs), Math.max(...points.map((point) => point.y)) || 1];
  const at = ({ x, y }) => [left + 14 + ((right - left - 14) * (x - first)) / (last - first || 1), bottom - ((bottom - top) * y) / high];
  const lines = [...new Set(points.map((point) => point.line))].map((name) => [name, points.filter((point) => point.line === name).map(at)]);
  return el("figure", {}, el("figcaption", {}, title), shape("svg", { class: "curve", viewBox: "0 0 460 230", role: "img", "aria-label": `${title}, by ${xTitle}` },
    shape("path", { class: "axis", d: `M${left} ${top - 8}V${bottom}H${right}` }),
    [0, high / 2, high].map((y) => shape("text", { x: left - 6, y: at({ x: first, y })[1] + 4, "text-anchor": "end" }, number(y, high < 10 ? 1 : 0))),
    xs.map((x) => shape("text", { x: at({ x, y: 0 })[0], y: bottom + 16, "text-anchor": "middle" }, x)),
    shape("text", { x: (left + right) / 2, y: bottom + 34, "text-anchor": "middle" }, xTitle),
    lines.map(([name, own], index) => shape("g", { class: `series-${index % 4}` },
      shape("polyline", { points: own.join(" ") }),
      own.map(([cx, cy]) => shape("circle", { cx, cy, r: 4 })),
      name && [shape("polyline", { points: `${right + 10},${top + 18 * index} ${right + 26},${top + 18 * index}` }), shape("text", { x: right + 30, y: top + 4 + 18 * index }, name)]))));
}
