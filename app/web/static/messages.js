// The API's refusals and warnings, in the page's own words: they name its controls, and no parameters.

import { el, table } from "./dom.js";
import { count } from "./format.js";

const underMore = (name) => `Set “${name}” under “More ways to read the file”.`;
const ADVICE = [
  [/(?<!date_order.*)\bcolumn=(?!.*date_order)/, "Choose the right columns in the drop-downs."],
  [/\b(only_rows|skip_rows|skip_orders)\b/, "To leave rows out, add a rule under “More ways to read the file”."],
  [/\bfill_down\b/, "If it belongs to the order above, tick that under “More ways to read the file”."],
  [/\bpriorities=/, underMore("Priorities, the most urgent first")],
  [/\bcharset\b/, underMore("Encoding")],
  [/\bseparator=/, underMore("Separator")],
  [/\bdecimal=/, underMore("Decimal mark")],
  [/\bdate_order\b/, underMore("Dates")],
  [/\bheader_row=/, underMore("Row of the header")],
  [/\bweight_unit\b/, underMore("Convert weights to")],
  [/\bvolume_unit\b/, underMore("Convert volumes to")],
  [/\bstarts_at\b/, "Set “The shift starts”."],
  [/\bsheet=/, "Choose the sheet."],
  [/\bunit=|parameter unit/, "Check “Unit of the coordinates”."],
  [/\bdepot=/, "Click on the floor to place the depot."],
  [/\b(aisle_names|level_names|first_slot_label|rack_names|slot_labels\w*)\b/, "Check the warehouse's “Numbering”."],
  [/\b(accept|midnight|hidden_rows)=/, ""],
];
const WORDS = {
  bin_pattern: "the form of bin names", order_id: "order", sku: "item", current_batch: "today's batch", due_at: "due time",
  release_at: "release time", unit_weight: "weight", unit_volume: "volume", max_weight: "weight limit", max_volume: "volume limit",
  max_totes: "tote limit", "layout.aisles": "“Aisles”", "layout.blocks": "“Slots along an aisle”", "layout.levels": "“Levels”",
  "layout.aisle_pitch_m": "“Aisle to aisle”", "layout.slot_length_m": "“Slot width”", "layout.cross_aisle_width_m": "“Cross aisle width”",
  "layout.aisle_names": "“Aisle names”", "layout.level_names": "“Level names”", "layout.rack_names": "“Rack row names”",
  "layout.reversed_aisles": "“Aisles numbered from the back”", "layout.depot.aisles": "“Depot at aisle”",
  "layout.depot.cross_aisle": "“Depot on cross aisle”", "roadmap.depot": "“Depot at node”", "fleet.agvs": "“AGVs”", "fleet.speed_m_s": "“Speed”",
  "fleet.max_totes": "“Totes on an AGV”", "fleet.max_weight": "“Weight limit”", "fleet.max_volume": "“Volume limit”",
  "fleet.line_time_s": "“Seconds for a pick”", timezone: "“Time zone”", "layout.slot_labels_run_on": "“Slot numbers run on past a cross aisle”",
};
const QUOTED = /"(?:[^"\\]|\\.)*"/g;

/** Advice comes last in a message, so all from its first sentence on gives way to the page's own. */
export function inPageWords(sent, withAdvice = true) {
  const detail = sent.replace(/which is no code like .*/, "which the warehouse cannot place. It needs “Form of bin names”, a list of bins, or bins with coordinates.");
  const masked = detail.replace(QUOTED, (text) => "_".repeat(text.length));
  const second = masked.indexOf(". ") + 1 || masked.length;
  const found = ADVICE.filter(([pattern]) => pattern.test(masked.slice(second)));
  const first = second + Math.min(...found.map(([pattern]) => masked.slice(second).search(pattern)));
  const kept = found.length ? detail.slice(0, masked.lastIndexOf(". ", first) + 1) : detail;
  const renamed = kept.replace(new RegExp(`${QUOTED.source}|\\b[a-z_]+(?:\\.[a-z_]+)*(?:\\[\\d+\\](?= ))?`, "g"), (word) => {
    const name = word.replace(/\[\d+\]$/, "");
    return Object.hasOwn(WORDS, name) ? WORDS[name] : word;
  });
  return [renamed.replace(/^./, (letter) => letter.toUpperCase()), ...(withAdvice ? found.map(([, advice]) => advice) : [])].join(" ").trim();
}

/** Faults that differ only in their values and numbers are of one kind. */
function byKind(faults) {
  const kinds = new Map();
  for (const fault of faults) {
    const key = fault.detail.replace(/ The nearest name.*/, "").replace(/(column )?"(?:[^"\\]|\\.)*"|\d+/g, (text, isHeader) => (isHeader ? text : ""));
    kinds.set(key, kinds.get(key) ?? []).get(key).push(fault);
  }
  return [...kinds.values()];
}

/** Show a problem document, or any other error. `asSent` keeps the API's words, for a file in JSON. */
export function problemBox(error, title, asSent = false) {
  const faults = error.errors ?? [];
  const atLeast = error.message.includes("more than") ? " or more" : "";
  const toCells = ([first, ...others]) => [
    asSent ? first.detail : inPageWords(first.detail),
    others.length > 0 && `${count(others.length + 1, "time")}${atLeast}`,
  ];
  return el("section", { class: "card problem", role: "alert" },
    el("h2", {}, title),
    faults.length ? table(["What to change", ""], byKind(faults), toCells) : el("p", {}, error.message));
}

export const warningList = (warnings, withAdvice = true) => el("ul", {}, warnings.map(({ detail }) => el("li", {}, inPageWords(detail, withAdvice))));
