// The form for a warehouse, with its floor drawn as the person types.

import { json, query, request, sendJson, warehousePath } from "../api.js";
import { ask, button, el, field, latest, refill } from "../dom.js";
import { count } from "../format.js";
import { inPageWords, problemBox, warningList } from "../messages.js";
import { readPicture } from "../picture.js";
import { chosenOrders } from "../tables/orders.js";
import { tableForm } from "../tables/table-form.js";
import { controlsFor, fileField } from "./controls.js";
import { racks } from "./racks.js";
import { asStored, fromLif, fromPoints } from "./roadmaps.js";
import { storeWhole } from "./store.js";

const NEW_FLEET = { agvs: 4, max_totes: 6, speed_m_s: 1, line_time_s: 10, setup_time_s: 30, unload_time_s: 30 };
const LIST_FIELDS = { bins: ["bin", "aisle", "slot", "level", "side", "block"], points: ["bin", "x", "y", "level", "side"], items: ["sku", "unit_weight", "unit_volume", "bin"], stock: ["sku", "bin", "quantity", "rank"] };

export async function showWarehouse(id, show, signal) {
  const stored = id ? await json(warehousePath(id), { signal }) : null;
  const names = chosenOrders.preview?.bin_names ?? [];
  const fleet = { ...(stored?.fleet ?? NEW_FLEET) };
  const site = { timezone: stored ? stored.timezone : Intl.DateTimeFormat().resolvedOptions().timeZone };
  const lists = { bins: { options: { ...stored?.reading?.bins } }, items: { options: { ...stored?.reading?.items } }, stock: { options: { ...stored?.reading?.stock } } };
  const [floorForm, binList, canvas, notes, trouble] = [el("div"), el("div"), el("div", { class: "canvas placing" }), el("div", { class: "stack", "aria-live": "polite" }), el("div")];
  const name = el("input", { value: id || "My warehouse", maxlength: 100, readonly: Boolean(id) });

  async function current() {
    const { warnings = [], ...fields } = await floor.read() ?? {};
    return { warnings, warehouse: (fields.layout || fields.roadmap) && { ...fields, fleet, ...site } };
  }

  const redraw = latest(async (isOutdated) => {
    try {
      const { warehouse, warnings } = await current();
      const shown = warehouse && { ...warehouse, bins: warehouse.bins ?? stored?.bins };
      const preview = shown && await sendJson("POST", `floors/preview?${query({ bin: names })}`, shown);
      if (isOutdated()) return;
      refill(canvas, preview ? clickable(readPicture(preview.picture)) : el("p", { class: "faint" }, "Choose a file to see the floor."));
      refill(notes, preview && landings(preview.bins, lists.bins.file), preview && cautions([...warnings, ...preview.warnings]));
    } catch (error) {
      if (!isOutdated()) refill(notes, problemBox(error, "Please check the form"));
    }
  });

  function clickable(picture) {
    picture.svg.setAttribute("aria-label", "The floor");
    picture.svg.addEventListener("click", (event) => {
      floor.placeDepot(picture.metresAt(event), picture);
      redraw();
    });
    return picture.svg;
  }

  const floors = new Map([
    stored?.roadmap && ["As it is stored", asStored(stored, redraw)],
    ["Racks in parallel aisles", racks(stored, chosenOrders.preview?.proposal, redraw)],
    ["Bins with coordinates", fromPoints(redraw)],
    ["A LIF file", fromLif(redraw)],
  ].filter(Boolean));
  let floor;

  function chooseKind(title) {
    floor = floors.get(title);
    lists.bins.file = null;
    refill(floorForm, floor.element);
    refill(binList, floor.takesBinList && listField("List of bins", floor.takesBinList, lists.bins, stored?.bins, "For bins whose names do not hold their place.", redraw));
    refill(canvas);
    redraw();
  }

  async function save() {
    const target = name.value.trim();
    saving.disabled = true;
    try {
      const { warehouse } = await current();
      if (!warehouse) throw new Error("Choose the floor's file first.");
      if (!/^[^/]*[^/.][^/]*$/.test(target)) throw new Error("Give the warehouse a name, with no / in it.");
      const isTaken = !id && (await json("warehouses?limit=1000")).items.some((other) => other.id === target);
      if (isTaken && !(await ask(`Replace ${target}?`, el("p", {}, "A warehouse of this name is stored already."), "Replace it"))) return;
      const fresh = id ? {} : { bins: warehouse.bins ?? {}, items: {}, stock: [], reading: {} };
      if (!(await storeWhole(target, { ...warehouse, ...fresh }, lists, stored))) return;
      localStorage.setItem("warehouse", target);
      location.hash = chosenOrders.file ? `#/orders/${encodeURIComponent(target)}` : "#/";
    } catch (error) {
      refill(trouble, problemBox(error, error.title ?? "Nothing was saved"));
      trouble.scrollIntoView({ block: "nearest" });
    } finally {
      saving.disabled = false;
    }
  }

  const saving = button(chosenOrders.file ? "Save, and go on to the orders" : "Save", save, { class: "primary" });
  const kinds = [...floors.keys()].map((title, index) => el("label", { class: "tick" },
    el("input", { type: "radio", name: "kind", checked: index === 0, onchange: () => chooseKind(title) }), title));
  show(el("h1", {}, id ? `Warehouse ${id}` : "Set up a warehouse"), el("div", { class: "setup" },
    el("div", { class: "stack" },
      el("section", { class: "card stack" },
        el("div", { class: "fields wide" }, field("Name", name), controlsFor(site, redraw).text("Time zone", "timezone")),
        el("fieldset", { class: "fields" }, el("legend", {}, "The floor"), kinds), floorForm),
      fleetForm(controlsFor(fleet, redraw)),
      el("section", { class: "card stack" }, el("h2", {}, "Lists, if you need them"), binList,
        listField("List of items", "items", lists.items, stored?.items, "For weights, volumes and bins that the orders lack.", () => {}),
        listField("List of stock", "stock", lists.stock, stored?.stock, "For orders with no bins: Pickwave then chooses them.", () => {}))),
    el("section", { class: "card stack drawing" }, canvas, el("p", { class: "faint" }, "Click on the floor to place the depot."), notes,
      trouble, el("div", { class: "actions" }, saving, id && button("Delete", () => remove(id).catch((error) => refill(trouble, problemBox(error, "It was not deleted"))))))));
  chooseKind([...floors.keys()][0]);
}

const fleetForm = (of) => el("section", { class: "card stack" }, el("h2", {}, "The fleet"), el("div", { class: "fields" },
  of.number("AGVs", "agvs", "Or carts"), of.number("Totes on an AGV", "max_totes", "One for each order"),
  of.number("Weight limit", "max_weight", "Empty is none"), of.number("Volume limit", "max_volume", "Empty is none"),
  of.number("Lines in a batch", "max_lines", "Empty is any"), of.number("Volume of a tote", "tote_volume", "To pack orders by"),
  of.number("Speed (m/s)", "speed_m_s"), of.number("Seconds for a pick", "line_time_s"),
  of.number("Seconds to set up", "setup_time_s"), of.number("Seconds to unload", "unload_time_s")));

function listField(label, kind, list, present, hint, changed) {
  const [mapping, size] = [el("div"), Object.keys(present ?? {}).length];
  function take(file) {
    list.file = file;
    refill(mapping, file && tableForm({ kind, fields: LIST_FIELDS[kind], file, options: list.options, onChange: changed }).element);
  }
  return el("div", { class: "stack" }, fileField(label, take, size ? `A file replaces the ${count(size, "stored entry", "stored entries")}.` : hint), mapping);
}

function landings(bins, listToCome) {
  const lost = bins.filter(({ place }) => !place);
  const told = [
    ...bins.filter(({ place }) => place).map(({ name, place }) => `${name} is at ${place}.`),
    lost.length > 0 && (listToCome ? `${lost.map(({ name }) => name).join(", ")}: to be looked up in the list.` : el("span", { class: "bad" }, inPageWords(lost[0].detail))),
  ];
  return bins.length > 0 && el("div", {}, el("h2", {}, "Where your orders' bins land"), el("ul", {}, told.filter(Boolean).map((text) => el("li", {}, text))));
}

function cautions(warnings) {
  const distinct = [...new Map(warnings.map((warning) => [warning.detail, warning])).values()];
  return distinct.length > 0 && el("div", { class: "card warnings" }, warningList(distinct));
}

async function remove(id) {
  if (!(await ask(`Delete ${id}?`, el("p", {}, "Its jobs stay."), "Delete it"))) return;
  await request(warehousePath(id), { method: "DELETE" });
  location.hash = "#/";
}
