// One job: its progress while it runs, and then its plan.

import { json, pause, request } from "./api.js";
import { ask, button, el, shape } from "./dom.js";
import { count, jobName, metres, moment } from "./format.js";
import { badge, refreshJobs } from "./job-list.js";
import { problemBox } from "./messages.js";
import { planView } from "./plan/plan.js";

const STAGES = { baseline: "Measuring the baseline", cwdp: "Forming batches", refine: "Searching for shorter plans", traffic: "Searching for less waiting" };
const isUnfinished = (job) => ["queued", "running"].includes(job.status);

function heading(job) {
  return el("div", { class: "heading" },
    el("h1", {}, jobName(job)),
    badge(job.status),
    el("span", { class: "faint" }, `${count(job.orders, "order")}, posted ${moment(job.created_at)}`),
    job.parent_id && el("a", { href: `#/jobs/${job.parent_id}` }, "‹ The plan before"),
    job.status === "succeeded" && linksToReplans(job),
    button("Delete", (event) => remove(job).catch((error) => event.target.parentNode.after(problemBox(error, "It was not deleted"))), { class: "link last" }));
}

function linksToReplans(job) {
  const links = el("span", { class: "actions" });
  const link = ({ id, created_at: made }, _, all) => el("a", { href: `#/jobs/${id}` }, all.length > 1 ? `Replan of ${moment(made)} ›` : "The plan after ›");
  json(`jobs?parent_id=${job.id}&limit=5`).then(({ items }) => links.append(...items.map(link)), () => {});
  return links;
}

async function remove(job) {
  if (!(await ask(`Delete ${jobName(job)}?`, el("p", {}, "Its orders and its plan go for good."), "Delete it"))) return;
  await request(`jobs/${job.id}`, { method: "DELETE" });
  location.hash = "#/";
}

export async function showJob(id, show, signal) {
  let job = await json(`jobs/${id}`, { signal });
  document.title = `${jobName(job)} · Pickwave`;
  if (isUnfinished(job)) {
    job = await followProgress(job, show, signal);
    refreshJobs();
  }
  if (job.status === "succeeded") {
    const top = heading(job);
    show(top, el("p", { class: "faint" }, "Loading the plan…"));
    const plan = await json(`jobs/${id}/plan`, { signal });
    show(top, planView(job, plan, signal));
  } else {
    show(heading(job), problemBox(new Error(job.error?.detail ?? "The job was cancelled."), "There is no plan"));
  }
}

async function followProgress(job, show, signal) {
  const [top, stage, best, chart] = [el("div"), el("h2", { role: "status" }), el("p", { class: "figure" }), el("div")];
  const bar = el("progress", { max: 1, "aria-label": "Share of the time that is spent" });
  const stop = el("button", { class: "primary", onclick: askToStop }, "Stop and keep the best plan");
  async function askToStop() {
    stop.disabled = true;
    await json(`jobs/${job.id}/stop`, { method: "POST" }).catch(() => { stop.disabled = false; });
  }
  show(top, el("section", { class: "card running" }, stage, best, bar, chart, stop));
  let points = [];
  while (isUnfinished(job)) {
    const { progress } = job;
    const words = progress ? (STAGES[progress.stage] ?? "Routing the batches") : job.status === "queued" ? "Waiting for a worker" : "Preparing the floor";
    if (stage.textContent !== words) stage.textContent = words;
    if (top.querySelector(".badge")?.textContent !== job.status) top.replaceChildren(heading(job));
    if (progress) {
      points = [...points.filter((point) => point.elapsed_s < progress.elapsed_s), progress];
      bar.value = progress.fraction;
      best.replaceChildren(metres(progress.distance_m), el("span", { class: "faint" }, ` against ${metres(progress.baseline_m)} in arrival order`));
      chart.replaceChildren(curve([{ elapsed_s: 0, distance_m: progress.baseline_m }, ...points]));
    }
    try {
      job = await json(`jobs/${job.id}?wait=0.25`, { signal });
    } catch (error) {
      if (signal.aborted || error.status < 500) throw error;
      stage.textContent = `${error.message} Trying again…`;
      await pause(2000);
    }
  }
  return job;
}

function curve(points) {
  const [left, right, top, bottom] = [84, 700, 14, 200];
  const distances = points.map((point) => point.distance_m);
  const [low, high, end] = [Math.min(...distances), Math.max(...distances), points.at(-1).elapsed_s];
  const x = (seconds) => left + ((right - left) * seconds) / (end || 1);
  const y = (distance) => top + ((bottom - top - 12) * (high - distance)) / (high - low || 1);
  const label = (text, attributes) => shape("text", { "text-anchor": "end", ...attributes }, text);
  return shape("svg", { class: "curve", viewBox: "0 0 710 224", role: "img", "aria-label": "The best distance over time" },
    shape("path", { class: "axis", d: `M${left} ${top - 8}V${bottom}H${right}` }),
    shape("polyline", { points: points.map((point) => `${x(point.elapsed_s)},${y(point.distance_m)}`).join(" ") }),
    shape("circle", { cx: x(end), cy: y(distances.at(-1)), r: 4 }),
    label(metres(high), { x: left - 8, y: y(high) + 4 }),
    high > low && label(metres(low), { x: left - 8, y: y(low) + 4 }),
    label("0 s", { x: left + 8, y: bottom + 18 }),
    label(`${end.toFixed(1)} s`, { x: right, y: bottom + 18 }));
}
