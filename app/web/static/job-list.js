import { json, pause } from "./api.js";
import { el } from "./dom.js";
import { count, jobName, metres, moment } from "./format.js";

const PAGE = 15;
const MOST = 1000;
const [list, note, older] = ["jobs", "jobs-note", "older-jobs"].map((id) => document.getElementById(id));
let limit = PAGE;
let drawn = "";

export const badge = (status) => el("span", { class: `badge ${status}` }, status);

function entry(job) {
  const href = `#/jobs/${job.id}`;
  return el("li", {}, el("a", { href, "aria-current": href === location.hash && "page" },
    el("strong", {}, jobName(job)),
    badge(job.status),
    el("span", { class: "faint" }, count(job.orders, "order"), job.summary && `, ${metres(job.summary.distance_m)}`),
    el("span", { class: "faint" }, job.parent_id && "Replan, ", moment(job.created_at))));
}

export async function refreshJobs() {
  try {
    const page = await json(`jobs?limit=${limit}`);
    note.textContent = page.items.length ? "" : "None yet.";
    older.hidden = !page.next_cursor || limit === MOST;
    const state = location.hash + page.items.map((job) => job.id + job.status);
    if (state === drawn) return;
    drawn = state;
    const focused = list.contains(document.activeElement) && document.activeElement.href;
    list.replaceChildren(...page.items.map(entry));
    [...list.querySelectorAll("a")].find((link) => link.href === focused)?.focus();
  } catch (error) {
    note.textContent = error.message;
  }
}

export async function watchJobs() {
  older.addEventListener("click", () => {
    limit = Math.min(MOST, limit + 2 * PAGE);
    refreshJobs();
  });
  for (;;) {
    await pause(2000);
    if (!document.hidden) await refreshJobs();
  }
}
