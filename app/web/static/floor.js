// The service's own picture of the chosen route, with every AGV drawn on top where it is at the chosen time.

import { request } from "./api.js";
import { el, shape } from "./dom.js";

export function floorView(job, plan, rows, signal, report) {
  const speed = plan.summary.distance_m / plan.summary.travel_time_s || 1;
  const canvas = el("div", { class: "canvas", tabindex: 0, "aria-label": "The floor" });
  const zoom = el("button", { class: "zoom", "aria-pressed": "false", onclick: toggleZoom }, "Zoom");
  const markers = new Map(rows.map(([agv]) => [agv, shape("g", { class: "agv" },
    shape("rect", { x: -11, y: -11, width: 22, height: 22, rx: 5 }), shape("text", { y: 4 }, agv))]));
  const layer = shape("g", {}, [...markers.values()]);
  let [wanted, loading, frame, time] = [null, false, null, 0];

  function toggleZoom() {
    zoom.setAttribute("aria-pressed", canvas.classList.toggle("zoomed"));
  }

  /** One picture loads at a time, so racing through the batches skips those in between. */
  async function show(batch) {
    wanted = batch;
    if (loading) return;
    loading = true;
    try {
      for (let shown; shown !== wanted;) {
        shown = wanted;
        const text = await (await request(`jobs/${job.id}/batches/${shown.id}/route.svg`, { signal })).text();
        draw(new DOMParser().parseFromString(text, "image/svg+xml").documentElement, shown);
      }
    } catch (error) {
      report(error);
    }
    loading = false;
  }

  function draw(picture, batch) {
    frame = { scale: Number(picture.dataset.scale), origin: picture.dataset.origin.split(" ").map(Number) };
    frame.markerScale = Math.max(1, picture.viewBox.baseVal.width / 1000, picture.viewBox.baseVal.height / 700);
    for (const [agv, marker] of markers) marker.classList.toggle("chosen", agv === batch.agv);
    layer.append(markers.get(batch.agv));
    picture.append(layer);
    canvas.replaceChildren(picture);
    canvas.style.setProperty("--full-width", `${picture.getAttribute("width")}px`);
    setTime(time);
  }

  function setTime(seconds) {
    time = seconds;
    for (const [agv, batches] of frame ? rows : []) {
      const batch = lastStarted(batches, seconds);
      const point = batch && seconds < batch.end_s && positionIn(batch, seconds, speed);
      const marker = markers.get(agv);
      marker.classList.toggle("parked", !point);
      if (!point) continue;
      const [x, y] = [frame.origin[0] + point.x * frame.scale, frame.origin[1] - point.y * frame.scale];
      marker.setAttribute("transform", `translate(${x} ${y}) scale(${frame.markerScale})`);
    }
  }

  return { element: el("section", { class: "card floor" }, canvas, zoom), show, setTime };
}

/** Return the last entry that has started by then, of a list in the order of their starts. */
function lastStarted(entries, seconds) {
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (entries[middle].start_s <= seconds) low = middle + 1;
    else high = middle;
  }
  return entries[low - 1];
}

/** Drive on from the last pick, or back from the first. At either end of the path, the AGV is at the depot: null. */
function positionIn({ path, picks }, seconds, speed) {
  const last = lastStarted(picks, seconds);
  const direction = last ? 1 : -1;
  let left = speed * (last ? Math.max(0, seconds - last.end_s) : picks[0].start_s - seconds);
  for (let index = (last ?? picks[0]).path_index; path[index + direction]; index += direction) {
    const [from, to] = [path[index], path[index + direction]];
    const length = Math.hypot(to.x - from.x, to.y - from.y);
    if (left < length - 0.01) return { x: from.x + ((to.x - from.x) * left) / length, y: from.y + ((to.y - from.y) * left) / length };
    left -= length;
  }
  return null;
}
