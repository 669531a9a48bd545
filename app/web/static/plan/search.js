// Find the batches of an order, an item or a bin.

import { button, el, refill } from "../dom.js";
import { number } from "../format.js";
import { place } from "./pick-list.js";

const MOST_LISTED = 8;
const KINDS = { Order: (pick) => pick.order_id, Item: (pick) => pick.sku, Bin: place };

function indexOf(plan) {
  return Object.entries(KINDS).flatMap(([kind, nameOf]) => {
    const found = new Map(kind === "Order" ? plan.unassigned.map((entry) => [entry.order_id, { reason: entry.detail, batches: new Set() }]) : []);
    for (const batch of plan.batches) {
      for (const name of batch.picks.map(nameOf).filter(Boolean)) found.set(name, found.get(name) ?? { batches: new Set() }).get(name).batches.add(batch);
    }
    return [...found].map(([name, entry]) => ({ kind, name, key: name.toLowerCase(), ...entry }));
  });
}

export function searchBox(plan, choose) {
  const label = "Find an order, item or bin";
  const answer = el("span", { class: "faint", role: "status" });
  const input = el("input", { type: "search", placeholder: label, "aria-label": label, oninput: () => find(input.value) });
  let index;

  function find(text) {
    index ??= indexOf(plan);
    const wanted = text.trim().toLowerCase();
    const matches = wanted ? index.filter(({ key }) => key.includes(wanted)) : [];
    const best = matches.find(({ name }) => name === text) ?? matches.find(({ key }) => key === wanted) ?? matches[0];
    input.value = text;
    if (!best) return refill(answer, wanted && "Nothing matches.");
    const [batches, isMarked] = [[...best.batches], (pick) => KINDS[best.kind](pick) === best.name];
    refill(answer,
      `${best.kind} ${best.name} is ${batches.length ? "in batch" : "unassigned"}`,
      batches.slice(0, MOST_LISTED).map((batch) => [" ", button(batch.id, () => choose(batch, { isMarked }), { class: "link" })]),
      batches.length > MOST_LISTED && ` and ${number(batches.length - MOST_LISTED)} more`,
      `. ${best.reason ?? ""}`,
      best.key !== wanted && matches.length > 1 && ` ${number(matches.length - 1)} more match.`);
    if (batches.length) choose(batches[0], { isMarked });
    input.scrollIntoView({ block: "nearest" });
  }
  return { element: el("div", { class: "search" }, input, answer), find };
}
