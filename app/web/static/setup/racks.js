// A floor of parallel aisles, from a form.
//
// Each kind of floor gives its `element`, `read()` for its fields of a warehouse, and `placeDepot(metres, picture)`.

import { button, el, refill } from "../dom.js";
import { controlsFor, nearest } from "./controls.js";

const DEFAULTS = { aisles: 10, blocks: [10, 10], levels: 3, aisle_pitch_m: 3.5, slot_length_m: 1, cross_aisle_width_m: 2, slot_labels: "positions", first_slot_label: 1 };
const SLOT_LABELS = [["positions", "The same on both sides"], ["odd_left", "Odd on the left"], ["odd_right", "Odd on the right"]];
const PROPOSED = ["aisles", "blocks", "levels", "aisle_names", "level_names", "first_slot_label"];

export function racks(stored, proposal, changed) {
  const layout = { ...DEFAULTS, ...(stored?.layout ?? { blocks: [20] }) };
  const depot = { cross_aisle: 0, aisles: [1], ...layout.depot };
  const site = { bin_pattern: stored?.bin_pattern };
  const element = el("div", { class: "stack" });
  const [ofLayout, ofDepot, ofSite] = [layout, depot, site].map((target) => controlsFor(target, changed));

  function takeProposal() {
    for (const name of PROPOSED) layout[name] = proposal.layout[name] ?? undefined;
    site.bin_pattern = proposal.bin_pattern;
  }

  function draw() {
    const isOpen = element.querySelector("details")?.open ?? Boolean(layout.aisle_names || layout.level_names || layout.rack_names);
    refill(element,
      proposal && !stored && el("p", { class: "faint" }, "The sizes and the form of names are guessed from your orders' bins. Correct them to your floor's."),
      el("div", { class: "fields" },
        ofLayout.number("Aisles", "aisles"),
        ofLayout.numbers("Slots along an aisle", "blocks", "With a cross aisle: 20, 15"),
        ofLayout.number("Levels", "levels"),
        ofLayout.number("Aisle to aisle (m)", "aisle_pitch_m"),
        ofLayout.number("Slot width (m)", "slot_length_m"),
        ofLayout.number("Cross aisle width (m)", "cross_aisle_width_m"),
        ofDepot.numbers("Depot at aisle", "aisles", "Counted from the left"),
        ofDepot.number("Depot on cross aisle", "cross_aisle", "0 is the front"),
        ofLayout.tick("An aisle holds one AGV at a time", "narrow_aisles")),
      el("div", { class: "fields wide" },
        ofSite.text("Form of bin names", "bin_pattern", "Such as A-{aisle}-{slot}-{level}. Also {block}, {side}, {rack} and {any}."),
        proposal && stored && button(`Use ${proposal.bin_pattern}, and the sizes that the orders show`, () => { takeProposal(); draw(); changed(); })),
      el("details", { open: isOpen }, el("summary", {}, "Numbering"), el("div", { class: "fields" },
        ofLayout.names("Aisle names", "aisle_names", "From the left: A, B, C"),
        ofLayout.names("Level names", "level_names", "From the floor: 0, 1, 2"),
        ofLayout.names("Rack row names", "rack_names", "Two to an aisle"),
        ofLayout.number("The first slot's number", "first_slot_label"),
        ofLayout.numbers("Aisles numbered from the back", "reversed_aisles"),
        ofLayout.menu("Slot numbers", "slot_labels", SLOT_LABELS),
        ofLayout.tick("Slot numbers run on past a cross aisle", "slot_labels_run_on"))));
  }

  function placeDepot({ x, y }) {
    const sizes = { ...DEFAULTS, ...layout };
    const xs = sizes.aisle_xs_m ?? Array.from({ length: sizes.aisles }, (_, index) => index * sizes.aisle_pitch_m);
    const ys = sizes.blocks.reduce((found, slots) => [...found, found.at(-1) + slots * sizes.slot_length_m + sizes.cross_aisle_width_m], [0]);
    const [aisle, crossAisle] = [[xs, x], [ys, y]].map(([values, at]) => nearest([...values.keys()], (index) => Math.abs(values[index] - at)));
    Object.assign(depot, { aisles: [aisle + 1], cross_aisle: crossAisle, x: undefined, y: undefined });
    draw();
  }

  if (proposal && !stored) takeProposal();
  draw();
  const read = () => ({ layout: { ...layout, depot }, ...site, bins: stored?.layout ? undefined : {} });
  return { element, placeDepot, read, takesBinList: "bins" };
}
