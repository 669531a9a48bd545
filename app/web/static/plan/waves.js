// The savings of several days or waves of one file, each planned by itself.

import { ended, json } from "../api.js";
import { el, table } from "../dom.js";
import { count, hours, jobName, metres, number, sum } from "../format.js";
import { headline, savingOf, share } from "./summary.js";

export async function showWaves(ids, show, signal) {
  const [wanted, waves] = [ids.split(","), []];
  const toCells = ({ job, saving }) =>
    [el("a", { href: `#/jobs/${job.id}` }, jobName(job)), number(job.orders), metres(saving.before), metres(job.summary.distance_m), `${saving.metres < 0 ? "−" : ""}${share(saving)}`, hours(saving.seconds)];
  const draw = (top) => show(el("h1", {}, `${count(wanted.length, "wave")}, each by itself`), top,
    el("section", { class: "card" }, table(["Wave", "Orders", "Before", "Pickwave", "Distance saved", "Time saved"], waves, toCells, true)));
  for (const id of wanted) {
    draw(el("p", { class: "card", role: "status" }, `Planning wave ${waves.length + 1} of ${wanted.length}…`));
    const job = await ended(await json(`jobs/${id}`, { signal }), signal);
    waves.push({ job, saving: savingOf(await json(`jobs/${id}/plan`, { signal })) });
  }
  const total = (name) => sum(waves.map(({ saving }) => saving[name]));
  draw(headline({ isOnToday: total("isOnToday") > 0, before: total("before"), metres: total("metres"), seconds: total("seconds") }));
}
