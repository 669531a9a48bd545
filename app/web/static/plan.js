// A plan: its savings, one chosen batch on the floor, and the timeline of all.

import { download } from "./api.js";
import { choice, el, problemBox } from "./dom.js";
import { floorView } from "./floor.js";
import { count, elapsed, number } from "./format.js";
import { pickList } from "./pick-list.js";
import { player } from "./player.js";
import { exceptions, figures, sourceNote, warningBox } from "./summary.js";
import { timelineView } from "./timeline.js";

export function planView(job, plan, signal) {
  if (!plan.batches.length) {
    return el("div", { class: "plan" }, el("p", { class: "card" }, "There is nothing to pick."), warningBox(job), exceptions(plan), sourceNote(job));
  }
  const { batches } = plan;
  const lateness = new Map(plan.late.map((entry) => [entry.order_id, entry.lateness_s]));
  const byAgv = new Map();
  for (const batch of batches) byAgv.set(batch.agv, byAgv.get(batch.agv) ?? []).get(batch.agv).push(batch);
  const rows = [...byAgv].sort(([a], [b]) => a - b);

  let chosen;
  const [picks, trouble] = [el("div", { class: "picks" }), el("div")];
  const report = (error) => signal.aborted || trouble.replaceChildren(problemBox(error, "That did not work"));
  const floor = floorView(job, plan, rows, signal, report);
  const timeline = timelineView(plan, rows, lateness, choose, step);
  const playback = player(plan.summary.makespan_s, signal, (seconds, playing) => {
    floor.setTime(seconds);
    timeline.setTime(seconds);
    const next = playing && seconds > chosen.end_s && byAgv.get(chosen.agv).find((batch) => batch.end_s >= seconds);
    if (next) choose(next, { keepTime: true });
  });
  const menu = choice(batches.map((batch, index) => [index, `Batch ${batch.id}, AGV ${batch.agv}, ${elapsed(batch.start_s)}`]),
    { "aria-label": "Batch", onchange: () => choose(batches[menu.value]) });

  function choose(batch, { orderId, keepTime } = {}) {
    chosen = batch;
    menu.value = batches.indexOf(batch);
    floor.show(batch);
    timeline.select(batch);
    picks.replaceChildren(pickList(job, batch, lateness, orderId));
    if (!keepTime) playback.seek(batch.start_s);
  }

  function step(by) {
    choose(batches[(batches.indexOf(chosen) + by + batches.length) % batches.length]);
  }

  const save = (text, path, name) => el("button", { onclick: () => download(`jobs/${job.id}/${path()}`, name()).catch(report) }, text);
  const search = orderSearch(plan, choose);
  const view = el("div", { class: "plan" },
    warningBox(job),
    figures(plan),
    trouble,
    el("div", { class: "toolbar" },
      el("div", { class: "stepper" },
        el("button", { "aria-label": "Previous batch", onclick: () => step(-1) }, "‹"),
        menu,
        el("button", { "aria-label": "Next batch", onclick: () => step(1) }, "›")),
      search.element,
      el("div", { class: "actions" },
        el("button", { onclick: () => print() }, "Print this batch"),
        save("Route (SVG)", () => `batches/${chosen.id}/route.svg`, () => `batch-${chosen.id}.svg`),
        save("All picks (CSV)", () => "picks.csv", () => `picks-${job.id.slice(0, 8)}.csv`))),
    el("div", { class: "batch" }, floor.element, el("section", { class: "card" }, picks)),
    el("section", { class: "card schedule", "aria-label": "Timeline" }, playback.element, timeline.element),
    exceptions(plan, search.find),
    sourceNote(job));
  choose(batches[0]);
  return view;
}

function orderSearch(plan, choose) {
  const places = new Map(plan.unassigned.map((entry) => [entry.order_id, { reason: entry.detail, batches: [] }]));
  for (const batch of plan.batches) {
    for (const id of batch.order_ids) places.set(id, places.get(id) ?? { batches: [] }).get(id).batches.push(batch);
  }
  const ids = [...places.keys()];
  const answer = el("span", { class: "faint", role: "status" });
  const input = el("input", { type: "search", placeholder: "Find an order", "aria-label": "Find an order", oninput: () => find(input.value) });

  function find(text) {
    const wanted = text.trim().toLowerCase();
    const matches = wanted ? ids.filter((id) => id.toLowerCase().includes(wanted)) : [];
    const orderId = places.has(text) ? text : (matches.find((id) => id.toLowerCase() === wanted) ?? matches[0]);
    input.value = text;
    if (orderId === undefined) return answer.replaceChildren(wanted ? "No such order." : "");
    const { batches, reason } = places.get(orderId);
    const where = batches.length ? `in batch ${batches.slice(0, 8).map((batch) => batch.id).join(", ")}` : "unassigned";
    const others = orderId.toLowerCase() === wanted || matches.length < 2 ? "" : ` ${number(matches.length - 1)} more match.`;
    const parts = batches.length > 8 ? `, of ${count(batches.length, "batch", "batches")}` : "";
    answer.replaceChildren(`${orderId} is ${where}${parts}.${others} ${reason ?? ""}`);
    if (batches.length) choose(batches[0], { orderId });
    input.scrollIntoView({ block: "nearest" });
  }
  return { element: el("div", { class: "search" }, input, answer), find };
}
