// A file of order lines: which column is which, what is doubtful, and the button that plans it.

import { json, sendJson, sendTable, warehousePath } from "../api.js";
import { button, choice, el, field, latest, refill, tick } from "../dom.js";
import { count } from "../format.js";
import { inPageWords, problemBox } from "../messages.js";
import { describeRule } from "./more-options.js";
import { chooseColumn, tableForm } from "./table-form.js";

/** It outlasts a visit to the warehouse's form. */
export const chosenOrders = { file: null, preview: null };

export const TIME_LIMITS = [["", "As long as suits"], [1, "1 second"], [5, "5 seconds"], [30, "30 seconds"], [120, "2 minutes"]];
const FIELDS = ["order_id", "bin", "sku", "quantity", "current_batch", "due_at", "release_at", "priority", "group", "totes", "unit_weight", "unit_volume"];
const RACK_FIELDS = ["aisle", "slot", "level", "side", "block"];
const CANNOT_BE_ACCEPTED = ["no_rows"];

function remedyText({ parameter, value }) {
  const texts = {
    column: `Use ${value.slice(value.indexOf(":") + 1)}`,
    priorities: `${value.split(",")[0]} is the most urgent`,
    midnight: value === "end_of_day" ? "The day's end is meant" : "00:00 is meant",
    hidden_rows: value === "skip" ? "Skip them" : "Read them",
    charset: `Read it as ${value}`,
    starts_at: `Start on ${value.slice(0, 10)}`,
  };
  return texts[parameter] ?? (parameter.endsWith("_unit") ? `The limit is in ${value}` : describeRule(parameter, value));
}

export async function showOrders(id, show, signal) {
  const { file } = chosenOrders;
  if (!file) return location.replace("#/");
  const warehouse = (await json("warehouses?limit=1000", { signal })).items.find((entry) => entry.id === id);
  if (!warehouse) return location.replace("#/warehouse");
  const options = { ...warehouse.reading?.lines };
  const outcome = el("div", { class: "stack", "aria-live": "polite" });
  const start = el("input", { type: "datetime-local", onchange: () => startAt(start.value) });
  const aside = tick("Set aside orders with an unknown bin", { onchange: () => recheck() });
  const limit = choice(TIME_LIMITS);
  let startsAt = null;
  const parameters = () => ({
    ...options, warehouse_id: id, use_reading: false, starts_at: startsAt, time_limit_s: limit.value,
    unknown_bins: aside.control.checked ? "unassign" : null,
  });

  function startAt(text) {
    // With no zone in the warehouse, a time needs an offset.
    startsAt = text && (warehouse.timezone || text.length > 16 ? text : new Date(text).toISOString());
    start.value = text.slice(0, 16);
    recheck();
  }

  const check = latest(async (isOutdated) => {
    const found = form.preview && await sendTable("POST", "batches/csv/check", file, parameters()).catch((error) => error);
    if (isOutdated()) return;
    const hadFocus = document.activeElement === outcome;
    refill(outcome, found instanceof Error ? refusal(found) : found && verdict(found));
    if (hadFocus) outcome.querySelector("button")?.focus();
  }, 50);

  function recheck() {
    const hadFocus = outcome.contains(document.activeElement);
    refill(outcome, el("p", { class: "card" }, "Checking…"));
    if (hadFocus) Object.assign(outcome, { tabIndex: -1 }).focus();
    check();
  }

  function refusal(error) {
    const box = problemBox(error, "This cannot be planned yet");
    if (error.errors?.some(({ detail }) => /\bbin\b|layout|max_|fleet|zone/.test(detail))) {
      box.append(el("p", {}, "If the file is right, ", el("a", { href: `#/warehouse/${encodeURIComponent(id)}` }, "change the warehouse"),
        ": its size, its form of bin names, its limits or its lists."));
    }
    return box;
  }

  function settle({ parameter, value }) {
    if (parameter === "starts_at") return startAt(value);
    if (parameter === "column") chooseColumn(options, ...value.split(/:(.*)/s));
    else options[parameter] = /^(only_|skip_|accept)/.test(parameter) ? [...(options[parameter] ?? []), value] : value;
    recheck();
    form.refresh();
  }

  function verdict({ orders, lines, warnings, remedies }) {
    const offered = (index) => remedies.filter((remedy) => remedy.warning === index);
    const waves = offered(warnings.findIndex(({ code }) => code === "several_waves"));
    const controls = ({ code }, index) => [
      code !== "several_waves" && offered(index).map((remedy) => button(remedyText(remedy), () => settle(remedy))),
      !CANNOT_BE_ACCEPTED.includes(code) && button("It is right as it is", () => settle({ parameter: "accept", value: code })),
    ];
    return [
      warnings.map((warning, index) => el("section", { class: "card warnings" },
        el("p", {}, inPageWords(warning.detail, !offered(index).length && !warning.detail.includes("several_waves"))),
        el("div", { class: "actions" }, controls(warning, index)))),
      orders > 0 && el("div", { class: "actions" },
        waves.length > 0 && button(`Plan each of the ${waves.length} by itself`, () => plan(waves), { class: "primary" }),
        button(`Plan ${count(orders, "order")}${waves.length ? " as one wave" : ""}`, () => plan([null]), { class: !waves.length && "primary" }),
        el("span", { class: "faint" }, `${count(lines, "line")}. The warehouse remembers how this file is read.`)),
    ];
  }

  async function plan(waves) {
    refill(outcome, el("p", { class: "card" }, "Sending…"));
    try {
      const ids = [];
      for (const wave of waves) {
        const name = wave ? `${wave.value.replace(":", " ").replace(/\W?\*$/, "")}, ${file.name}` : file.name;
        const own = { window_id: name.slice(0, 100), only_rows: [...(options.only_rows ?? []), wave?.value] };
        ids.push((await sendTable("POST", "batches/csv", file, { ...parameters(), ...own })).id);
      }
      await remember(warehouse, options);
      chosenOrders.file = chosenOrders.preview = null;
      location.hash = waves[0] ? `#/waves/${ids}` : `#/jobs/${ids[0]}`;
    } catch (error) {
      refill(outcome, refusal(error), button("Check again", recheck));
    }
  }

  const form = tableForm({ kind: "lines", fields: warehouse.layout ? [...FIELDS, ...RACK_FIELDS] : FIELDS, file, options, onChange(changed) {
    chosenOrders.preview = changed.preview;
    recheck();
  } });
  show(el("div", { class: "stack" },
    el("div", { class: "heading" }, el("h1", {}, "Check the orders"), el("a", { href: `#/warehouse/${encodeURIComponent(id)}` }, `Change ${id}`)),
    el("section", { class: "card" }, form.element),
    el("section", { class: "card fields" }, field("The shift starts", start, "Empty is now."), field("Search for", limit), aside),
    outcome));
}

/** A sheet's name and a span of days belong to one file, and the rest to its kind. */
async function remember(warehouse, options) {
  localStorage.setItem("warehouse", warehouse.id);
  const lasting = { ...options, sheet: null, header_row: null, accept: options.accept?.filter((code) => !["several_waves", "due_before_start"].includes(code)) };
  const lines = Object.fromEntries(Object.entries(lasting).filter(([, value]) => value != null && value !== ""));
  await sendJson("PUT", `${warehousePath(warehouse.id)}/reading`, { ...warehouse.reading, lines });
}
