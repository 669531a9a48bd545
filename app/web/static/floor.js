// The service's own picture of the chosen route, with every AGV drawn on top where it is at the chosen time.

import { request } from "./api.js";
import { el, shape } from "./dom.js";
import { fleetSpeed, lastStarted, positionIn } from "./motion.js";

export function floorView(job, plan, rows, signal, report) {
  const speed = fleetSpeed(plan);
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
    frame.shifts = new Map(JSON.parse(picture.dataset.shifts ?? "[]"));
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
      const point = batch && seconds < batch.end_s && positionIn(batch, seconds, speed, frame.shifts);
      const marker = markers.get(agv);
      marker.classList.toggle("parked", !point);
      if (!point) continue;
      const [x, y] = [frame.origin[0] + point.x * frame.scale, frame.origin[1] - point.y * frame.scale];
      marker.setAttribute("transform", `translate(${x} ${y}) scale(${frame.markerScale})`);
    }
  }

  return { element: el("section", { class: "card floor" }, canvas, zoom), show, setTime };
}
