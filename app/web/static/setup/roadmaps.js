// Floors that are a graph: drafted from bins' coordinates, read from a LIF file, or stored already.

import { query, send, sendTable } from "../api.js";
import { el, refill } from "../dom.js";
import { count } from "../format.js";
import { tableForm } from "../tables/table-form.js";
import { controlsFor, fileField, nearest } from "./controls.js";

const METRES_IN = { m: 1, cm: 0.01, mm: 0.001, in: 0.0254, ft: 0.3048 };
const UNITS = [["m", "Metres"], ["cm", "Centimetres"], ["mm", "Millimetres"], ["in", "Inches"], ["ft", "Feet"]];

const nodeAt = (nodes, { x, y }, { shifts }) => nearest(nodes, (node) => Math.hypot(node.x + (shifts.get(node.map_id ?? null) ?? 0) - x, node.y - y)).id;
const fieldsOf = ({ warehouse, warnings }) => ({ roadmap: warehouse.roadmap, bins: warehouse.bins, warnings });

export function fromPoints(changed) {
  const [options, own, mapping, controls] = [{}, { unit: "m" }, el("div"), el("div", { class: "fields" })];
  const of = controlsFor(own, changed);
  const draw = () => refill(controls, of.menu("Unit of the coordinates", "unit", UNITS), of.text("Depot at x, y", "depot", "Or click on the floor"));
  let file = null;

  function take(chosen) {
    file = chosen;
    refill(mapping, file && tableForm({ kind: "points", fields: ["bin", "x", "y", "level", "side"], file, options, onChange: changed }).element);
    changed();
  }

  draw();
  return {
    element: el("div", { class: "stack" }, fileField("List of bins with x and y", take, "From Excel, or as CSV. The aisles are found between the racks."), controls, mapping),
    read: async () => file && fieldsOf(await sendTable("POST", "floors/draft", file, { ...options, ...own })),
    placeDepot({ x, y }) {
      own.depot = [x, y].map((metres) => Number((metres / METRES_IN[own.unit]).toFixed(1))).join(", ");
      draw();
    },
  };
}

export function fromLif(changed) {
  const [own, controls] = [{}, el("div", { class: "fields" })];
  const of = controlsFor(own, changed);
  let [file, newest, vehicles, nodes] = [null, null, [], []];
  const draw = () => refill(controls, file && [
    vehicles.length > 1 && of.menu("Vehicle type", "vehicle_type", vehicles.map((name) => [name, name])),
    of.text("Depot at node or station", "depot", "Or click on the floor"),
    of.names("Drop-offs", "drop_off", "Empty is at the depot"),
  ]);

  async function take(chosen) {
    // The file counts only once its depot and vehicle type are known: without them, the service would refuse it.
    [file, newest] = [null, chosen];
    // The service says what is wrong with a file that is no LIF.
    const listed = await chosen?.text().then((text) => JSON.parse(text).layouts.flatMap((layout) => layout.nodes)).catch(() => null) ?? [];
    if (chosen !== newest) return;
    file = chosen;
    const typesOf = (node) => [node?.vehicleTypeNodeProperties ?? []].flat().map((entry) => entry?.vehicleTypeId);
    vehicles = [...new Set(listed.flatMap(typesOf))];
    Object.assign(own, { vehicle_type: vehicles[0], depot: listed[0]?.nodeId });
    draw();
    changed();
  }

  return {
    element: el("div", { class: "stack" }, fileField("LIF file", take, "Your fleet manager's layout. Its stations become bins."), controls),
    async read() {
      const found = file && fieldsOf(await send("POST", `floors/lif?${query(own)}`, file, "application/json"));
      nodes = found?.roadmap.nodes;
      return found;
    },
    placeDepot(point, picture) {
      own.depot = nodeAt(nodes, point, picture);
      draw();
    },
  };
}

export function asStored(stored, changed) {
  const [roadmap, element] = [{ ...stored.roadmap }, el("div", { class: "fields" })];
  const of = controlsFor(roadmap, changed);
  const draw = () => refill(element, el("p", { class: "faint wide" }, `A roadmap of ${count(roadmap.nodes.length, "node")}.`),
    of.text("Depot at node", "depot", "Or click on the floor"), of.names("Drop-offs", "drop_offs", "Empty is at the depot"));
  draw();
  return {
    element,
    takesBinList: "points",
    read: () => ({ roadmap, bins: stored.bins }),
    placeDepot(point, picture) {
      roadmap.depot = nodeAt(roadmap.nodes, point, picture);
      draw();
    },
  };
}
