// Help that needs no network. The docs have more.

import { el } from "./dom.js";

const STEPS = [
  "Export one wave of order lines from your WMS, as CSV or Excel, with the order, the bin and the quantity. A column with today's pick list makes the comparison fair.",
  "Choose that file under “New plan”.",
  "The first time, set the warehouse up: as racks, from a list of bins with x and y, or from your fleet's LIF file. Check the picture, and click where trips start.",
  "Check which column is which, settle any warning, and plan. The warehouse remembers your choices.",
];
const WORDS = {
  Window: "The orders that are planned together: one wave.",
  Batch: "The orders that one AGV or cart picks on one trip.",
  Tote: "A box on the AGV. Each order takes one, unless the file says more.",
  Depot: "Where trips start and end.",
  Slot: "One position along an aisle, with a rack on each side.",
  Block: "The stretch of the aisles between two cross aisles.",
  "AGV time": "The length of all trips together: driving, picking, set-up and unloading.",
};

export function showHelp(_, show) {
  show(el("div", { class: "start" },
    el("h1", {}, "Help"),
    el("section", { class: "card" }, el("h2", {}, "From your files to a saving"), el("ol", {}, STEPS.map((text) => el("li", {}, text)))),
    el("section", { class: "card" }, el("h2", {}, "What the saving is measured against"),
      el("p", {}, "Where the file has today's batches, each is driven on its shortest route, so the saving comes from batching alone. " +
        "Otherwise orders are batched as they arrive, and driven aisle after aisle. Either way, the saving holds only for orders that could wait for each other.")),
    el("section", { class: "card" }, el("h2", {}, "Words"),
      el("dl", { class: "words" }, Object.entries(WORDS).map(([word, meaning]) => [el("dt", {}, word), el("dd", {}, meaning)])))));
}
