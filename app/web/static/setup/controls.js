// Controls that edit one property of an object. An empty one removes it, so that the default holds.

import { choice, el, field, tick } from "../dom.js";

const parts = (text) => text.split(/[,;]/).map((part) => part.trim());
const asNumber = (text) => (Number.isNaN(Number(text)) ? text : Number(text));

export function controlsFor(target, changed) {
  function bind(control, name, read) {
    control.value = [target[name] ?? ""].flat().join(", ");
    control.addEventListener("input", () => {
      if (control.value.trim()) target[name] = read(control.value.trim());
      else delete target[name];
      changed(name);
    });
    return control;
  }
  return {
    number: (label, name, hint) => field(label, bind(el("input", { type: "number", step: "any", min: 0 }), name, Number), hint),
    text: (label, name, hint) => field(label, bind(el("input"), name, String), hint),
    numbers: (label, name, hint) => field(label, bind(el("input"), name, (text) => parts(text).filter(Boolean).map(asNumber)), hint),
    names: (label, name, hint) => field(label, bind(el("input"), name, (text) => parts(text).map((part) => part || null)), hint),
    menu: (label, name, entries) => field(label, bind(choice(entries), name, String)),
    tick: (label, name) => tick(label, { checked: Boolean(target[name]), onchange() { target[name] = this.checked; changed(name); } }),
  };
}

export const fileField = (label, take, hint) => field(label, el("input", { type: "file", async onchange() {
  const [file] = this.files;
  take(file ? new File([await file.arrayBuffer()], file.name) : null);
} }), hint);

/** Return the entry for which `measure` is least. */
export const nearest = (entries, measure) => entries.reduce((best, entry) => (measure(entry) < measure(best) ? entry : best));
