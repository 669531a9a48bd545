// Store a warehouse and its lists whole, or not at all.

import { json, request, sendJson, sendTable, warehousePath } from "../api.js";
import { ask } from "../dom.js";
import { warningList } from "../messages.js";

/** `lists` has a `file` and its `options` by the list's name. Resolve to false if the person goes back. */
export async function storeWhole(id, warehouse, lists, stored) {
  const chosen = Object.entries(lists).filter(([, { file }]) => file);
  if (chosen.length) {
    const read = await readLists({ ...warehouse, bins: warehouse.bins ?? (lists.bins.file ? {} : stored?.bins) }, chosen);
    const emptied = chosen.filter(([name]) => Object.keys(stored?.[name] ?? {}).length && !Object.keys(read.lists[name]).length)
      .map(([name]) => ({ detail: `The file has no ${name}, so all ${Object.keys(stored[name]).length} stored ones would go.` }));
    const warnings = [...emptied, ...read.warnings];
    if (warnings.length && !(await ask("Please check the lists", warningList(warnings), "Save all the same"))) return false;
    warehouse = { ...warehouse, ...read.lists };
  }
  await sendJson("PUT", warehousePath(id), warehouse);
  return true;
}

/** Only a stored warehouse takes a table, so they are read into a scratch copy. */
async function readLists(warehouse, chosen) {
  const path = warehousePath(`~draft-${crypto.getRandomValues(new Uint32Array(1))[0]}`);
  await sendJson("PUT", path, warehouse);
  try {
    const warnings = [];
    for (const [name, { file, options }] of chosen) {
      const answer = await sendTable("PUT", `${path}/${name}`, file, options).catch((error) => {
        throw Object.assign(error, { title: `${file.name} was refused, and nothing was saved` });
      });
      warnings.push(...answer.warnings.filter(({ code }) => code !== "list_emptied"));
    }
    const whole = await json(path);
    return { warnings, lists: Object.fromEntries(chosen.map(([name]) => [name, whole[name] ?? []])) };
  } finally {
    await request(path, { method: "DELETE" });
  }
}
