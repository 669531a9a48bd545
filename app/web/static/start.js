// The first screen: run the example, or choose a file of orders.

import { json, send, sendJson, sendTable } from "./api.js";
import { button, choice, el, field } from "./dom.js";
import { exampleWindow } from "./example.js";
import { problemBox } from "./messages.js";
import { chosenOrders } from "./tables/orders.js";

export async function showStart(_, show, signal) {
  const { items } = await json("warehouses?limit=1000", { signal });
  const outcome = el("div");
  const warehouses = choice([...items.map(({ id }) => [id, id]), ["", "A new one"]]);
  if (items.some(({ id }) => id === localStorage.getItem("warehouse"))) warehouses.value = localStorage.getItem("warehouse");

  async function attempt(title, action, asSent) {
    outcome.replaceChildren(el("p", { class: "card", role: "status" }, "Reading…"));
    try {
      location.hash = await action();
    } catch (error) {
      outcome.replaceChildren(problemBox(error, title, asSent));
      outcome.scrollIntoView({ block: "nearest" });
    }
  }

  const runExample = () => attempt("The example did not run", async () => `#/jobs/${(await sendJson("POST", "batches", exampleWindow())).id}`);

  function take(file) {
    if (!file) return;
    const isJson = /\.json$/i.test(file.name);
    attempt(`${file.name} was not planned`, async () => {
      if (isJson) return `#/jobs/${(await send("POST", "batches", file, "application/json")).id}`;
      // A copy, since a browser cannot read a file again once it has been saved anew.
      chosenOrders.file = new File([await file.arrayBuffer()], file.name);
      chosenOrders.preview = await sendTable("POST", "tables/preview", file, {}).catch((error) => {
        if (/not a table|as a workbook/.test(error.message) || error.status !== 422) throw error;
      });
      return warehouses.value ? `#/orders/${encodeURIComponent(warehouses.value)}` : "#/warehouse";
    }, isJson);
  }

  show(el("div", { class: "start" },
    el("h1", {}, "Plan a window of orders"),
    el("p", { class: "lead" }, "Pickwave puts orders into batches, finds each batch's shortest route, and times every pick."),
    el("div", { class: "ways" },
      dropZone(take, signal, items.length > 0 && field("Warehouse", warehouses)),
      el("section", { class: "card" },
        el("h2", {}, "See how it works"),
        el("p", {}, "80 made-up orders for four AGVs, on a floor of twelve aisles. It takes three seconds."),
        button("Run the example", runExample))),
    outcome,
    el("section", { class: "card" }, el("h2", {}, "Warehouses"),
      el("ul", { class: "links" },
        items.map(({ id }) => el("li", {}, el("a", { href: `#/warehouse/${encodeURIComponent(id)}` }, id))),
        el("li", {}, el("a", { href: "#/warehouse" }, "Set up a warehouse"))))));
}

function dropZone(take, signal, warehouseField) {
  const input = el("input", { type: "file", hidden: true, id: "file", onchange() { take(this.files[0]); this.value = ""; } });
  const zone = el("section", { class: "card drop" },
    el("h2", {}, "Use your own orders"),
    el("p", {}, "Drop an export of order lines here, from Excel or as CSV. A window in JSON works too."),
    el("div", { class: "fields" }, warehouseField, button("Choose a file", () => input.click(), { class: "primary" })),
    input);
  // The whole page takes the drop, or a near miss would make the browser open the file.
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      if (type === "drop") take(event.dataTransfer.files[0]);
    }, { signal });
  }
  return zone;
}
