// The first screen: run the example, or post a file.

import { json, send } from "./api.js";
import { choice, el, problemBox } from "./dom.js";
import { exampleWindow } from "./example.js";
import { count } from "./format.js";

const field = (text, control) => el("label", {}, text, control);
const automatic = (name, ...options) => choice([["", "As the file shows"], ...options], { name });

export async function showStart(show, signal) {
  document.title = "Pickwave";
  const outcome = el("div");
  const warehouses = choice([], { name: "warehouse_id" });
  const reading = readingOptions();

  /** Run an action, with its faults shown here, and a way to repeat it with other options. */
  async function attempt(title, action) {
    outcome.replaceChildren(el("p", { class: "card", role: "status" }, "Sending…"));
    try {
      await action();
    } catch (error) {
      const box = problemBox(error, title);
      box.append(el("button", { onclick: () => attempt(title, action) }, "Try again"));
      outcome.replaceChildren(box);
      box.scrollIntoView({ block: "nearest" });
    }
  }

  const open = (job) => { location.hash = `#/jobs/${job.id}`; };
  const runExample = () => attempt("The example did not run", async () =>
    open(await send("POST", "batches", JSON.stringify(exampleWindow()), "application/json")));

  const postFile = (file) => file && attempt(`${file.name} was not planned`, async () => {
    if (/\.json$/i.test(file.name)) return open(await send("POST", "batches", file, "application/json"));
    if (!warehouses.value) throw new Error("Order lines in CSV need a warehouse. Store one below, and try again.");
    const query = queryOf(reading);
    query.set("warehouse_id", warehouses.value);
    query.set("window_id", file.name.slice(0, 100));
    return open(await send("POST", `batches/csv?${query}`, file, "text/csv"));
  });

  async function listWarehouses(chosen) {
    const { items } = await json("warehouses?limit=1000", { signal });
    warehouses.replaceChildren(...items.map(({ id }) => el("option", { value: id, selected: id === chosen }, id)));
    if (!items.length) warehouses.append(el("option", { value: "" }, "None is stored yet"));
  }

  const storeWarehouse = (form) => attempt("The warehouse was not stored in full", async () => {
    const stored = await putWarehouse(form);
    await listWarehouses(stored.id);
    const lists = `${count(stored.bin_count, "bin")} and ${count(stored.item_count, "item")}`;
    outcome.replaceChildren(el("p", { class: "card", role: "status" }, `Stored ${stored.id}, with ${lists}.`));
  });

  show(el("div", { class: "start" },
    el("h1", {}, "Plan a window of orders"),
    el("p", { class: "lead" }, "Pickwave puts orders into batches, finds each batch's shortest route, and times every pick."),
    el("div", { class: "ways" },
      el("section", { class: "card" },
        el("h2", {}, "See how it works"),
        el("p", {}, "80 made-up orders for four AGVs, on a floor of twelve aisles. It takes three seconds."),
        el("button", { class: "primary", onclick: runExample }, "Run the example")),
      dropZone(postFile, signal, field("Warehouse, for CSV", warehouses))),
    outcome,
    el("details", { class: "card" }, el("summary", {}, "Options for order lines in CSV"), reading),
    el("details", { class: "card" }, el("summary", {}, "Store a warehouse"), warehouseForm(storeWarehouse))));
  await listWarehouses();
}

function dropZone(postFile, signal, ...extras) {
  const input = el("input", { type: "file", hidden: true, id: "file", onchange() { postFile(this.files[0]); this.value = ""; } });
  const zone = el("section", { class: "card drop" },
    el("h2", {}, "Use your own orders"),
    el("p", {}, "Drop a window in JSON here, or order lines in CSV."),
    el("div", { class: "fields" }, el("button", { onclick: () => input.click() }, "Choose a file"), extras),
    input);
  // The whole page takes the drop, or a near miss would make the browser open the file.
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (event.target.type === "file") return;
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      if (type === "drop") postFile(event.dataTransfer.files[0]);
    }, { signal });
  }
  return zone;
}

function readingOptions() {
  return el("form", { class: "fields", onsubmit: (event) => event.preventDefault() },
    field("Encoding", el("input", { name: "charset", placeholder: "such as gb18030" })),
    field("Decimal mark", automatic("decimal", ["point", "Point: 1.5"], ["comma", "Comma: 1,5"])),
    field("Dates", automatic("date_order", ["dmy", "Day first"], ["mdy", "Month first"], ["ymd", "Year first"])),
    field("Unknown bins", choice([["", "Refuse the file"], ["unassign", "Set their orders aside"]], { name: "unknown_bins" })),
    field("The window starts at", el("input", { name: "starts_at", placeholder: "now, or 2026-03-24T08:00" })),
    field("Columns, one a line", el("textarea", { name: "column", rows: 2, placeholder: "quantity:Ordered" })));
}

function queryOf(form) {
  const entries = [...new FormData(form)].flatMap(([name, text]) => text.split("\n").map((value) => [name, value.trim()]));
  return new URLSearchParams(entries.filter(([, value]) => value));
}

function warehouseForm(store) {
  return el("form", { class: "fields", onsubmit(event) { event.preventDefault(); store(this); } },
    el("p", { class: "faint wide" }, "A file replaces what is stored under the same name."),
    field("Name", el("input", { name: "name", required: true, maxlength: 100 })),
    field("Layout and fleet, in JSON", el("input", { name: "head", type: "file", required: true })),
    ["Bins", "Items"].map((title) => el("div", { class: "fields wide" },
      field(`${title}, in CSV`, el("input", { name: title.toLowerCase(), type: "file" })),
      field("Its options, one a line", el("textarea", { name: `${title.toLowerCase()}-options`, rows: 1, placeholder: "charset=gb18030" })))),
    el("button", {}, "Store"));
}

async function putWarehouse(form) {
  const files = new FormData(form);
  const path = `warehouses/${encodeURIComponent(files.get("name").trim())}`;
  let stored = await send("PUT", path, files.get("head"), "application/json");
  for (const list of ["bins", "items"].filter((name) => files.get(name).name)) {
    const options = files.get(`${list}-options`).split("\n").filter((text) => text.trim());
    const query = new URLSearchParams(options.map((text) => text.trim().match(/([^=]*)=?(.*)/).slice(1)));
    stored = await send("PUT", `${path}/${list}?${query}`, files.get(list), "text/csv").catch((error) => {
      throw Object.assign(error, { message: `${files.get(list).name}: ${error.message}` });
    });
  }
  return stored;
}
