// A plan: its savings, one chosen batch on the floor, and the timeline of all.

import { download, json } from "../api.js";
import { button, choice, el, folded, refill } from "../dom.js";
import { clockOf, timeOfDay } from "../format.js";
import { problemBox } from "../messages.js";
import { floorView } from "./floor.js";
import { otherBinsIn, pickList } from "./pick-list.js";
import { player } from "./player.js";
import { searchBox } from "./search.js";
import { exceptions, figures, headline, savingOf, setting, sourceNote, warningBox } from "./summary.js";
import { timelineView } from "./timeline.js";
import { whatIfView } from "./what-if.js";
import { whyView } from "./why.js";

export function planView(job, plan, signal) {
  if (!plan.batches.length) {
    return el("div", { class: "plan" }, el("p", { class: "card" }, "There is nothing to pick."), warningBox(job), exceptions(plan), sourceNote(job));
  }
  const { batches } = plan;
  const lateness = new Map(plan.late.map((entry) => [entry.order_id, entry.lateness_s]));
  const byAgv = new Map();
  for (const batch of batches) byAgv.set(batch.agv, byAgv.get(batch.agv) ?? []).get(batch.agv).push(batch);
  const rows = [...byAgv].sort(([a], [b]) => a - b);

  let [chosen, otherBins] = [];
  const [picks, trouble] = [el("div", { class: "picks" }), el("div")];
  const report = (error) => signal.aborted || trouble.replaceChildren(problemBox(error, "That did not work"));
  const floor = floorView(job, plan, rows, signal, report);
  const timeline = timelineView(plan, rows, lateness, choose, step);
  const playback = player(plan.summary.makespan_s, clockOf(plan), signal, (seconds, playing) => {
    floor.setTime(seconds);
    timeline.setTime(seconds);
    const next = playing && seconds > chosen.end_s && byAgv.get(chosen.agv).find((batch) => batch.end_s >= seconds);
    if (next) choose(next, { keepTime: true });
  });
  const menu = choice(batches.map((batch, index) => [index, `Batch ${batch.id}, AGV ${batch.agv}, ${timeOfDay(batch.start_at)}`]),
    { "aria-label": "Batch", onchange: () => choose(batches[menu.value]) });

  function choose(batch, { isMarked, keepTime } = {}) {
    chosen = batch;
    menu.value = batches.indexOf(batch);
    floor.show(batch);
    timeline.select(batch);
    picks.replaceChildren(pickList(job, batch, lateness, isMarked, otherBins));
    if (!keepTime) playback.seek(batch.start_s);
  }

  function step(by) {
    choose(batches[(batches.indexOf(chosen) + by + batches.length) % batches.length]);
  }

  const sheets = el("div", { class: "sheets" });
  function printAs(what) {
    refill(sheets, what === "lists" && batches.map((batch) => pickList(job, batch, lateness)));
    view.dataset.print = what;
    print();
  }

  const save = (text, path, name) => button(text, () => download(`jobs/${job.id}/${path()}`, name()).catch(report));
  const search = searchBox(plan, choose);
  const facts = el("p", { class: "faint setting" });
  const loading = json(`jobs/${job.id}/window`, { signal });
  loading.then((window) => {
    refill(facts, setting(job, plan, window));
    otherBins = otherBinsIn(window);
    if (window.stock) choose(chosen, { keepTime: true });
  }, report);
  const view = el("div", { class: "plan", "data-print": "batch" },
    facts,
    warningBox(job),
    el("div", { class: "outcome" }, headline(savingOf(plan)), figures(plan)),
    trouble,
    el("div", { class: "toolbar" },
      el("div", { class: "stepper" },
        button("‹", () => step(-1), { "aria-label": "Previous batch" }), menu, button("›", () => step(1), { "aria-label": "Next batch" })),
      search.element),
    el("div", { class: "batch" }, floor.element, el("section", { class: "card" }, picks)),
    el("section", { class: "card schedule", "aria-label": "Timeline" }, playback.element, timeline.element),
    exceptions(plan, search.find),
    // A replan's window holds what has been picked already, so it cannot simply be run again.
    !job.parent_id && [
      folded("See why: the routes before and after, and heat maps", () => whyView(plan, loading, signal)),
      folded("What if: other numbers of AGVs or totes", () => whatIfView(job, plan, loading, signal)),
    ],
    el("section", { class: "card away" }, el("h2", {}, "Take it away"), el("div", { class: "actions" },
      save("All picks (Excel)", () => "picks.xlsx", () => `picks-${job.id.slice(0, 8)}.xlsx`),
      save("All picks (CSV)", () => "picks.csv", () => `picks-${job.id.slice(0, 8)}.csv`),
      save("This route (SVG)", () => `batches/${chosen.id}/route.svg`, () => `batch-${chosen.id}.svg`),
      button("Print this batch", () => printAs("batch")),
      button("Print all pick lists", () => printAs("lists")),
      button("Print a summary", () => printAs("summary")))),
    sourceNote(job),
    sheets);
  choose(batches[0]);
  return view;
}
