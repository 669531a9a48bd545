// The service's own picture of the chosen route, with every AGV drawn on top where it is at the chosen time.

import { request } from "../api.js";
import { el, shape } from "../dom.js";
import { number } from "../format.js";
import { readPicture } from "../picture.js";
import { fleetSpeed, isWaiting, lastStarted, positionIn, shifted } from "./motion.js";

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
        draw(readPicture(text), shown);
      }
    } catch (error) {
      report(error);
    }
    loading = false;
  }

  function draw(picture, batch) {
    const { svg } = picture;
    frame = { ...picture, markerScale: Math.max(1, svg.viewBox.baseVal.width / 1000, svg.viewBox.baseVal.height / 700) };
    for (const [agv, marker] of markers) marker.classList.toggle("chosen", agv === batch.agv);
    layer.append(markers.get(batch.agv));
    svg.append(...(batch.waits ?? []).map((wait) => waitMark(wait, batch)), layer);
    canvas.replaceChildren(svg);
    canvas.style.setProperty("--full-width", `${svg.getAttribute("width")}px`);
    setTime(time);
  }

  function waitMark({ path_index: index, start_s: start, end_s: end }, { path }) {
    const place = frame.pixel(shifted(path[index], frame.shifts));
    return shape("g", { class: "wait-mark", transform: `translate(${place.join(" ")}) scale(${frame.markerScale})` },
      shape("title", {}, `Waits here for ${number(end - start, 1)} s`), shape("path", { d: "M0 -9 9 0 0 9 -9 0Z" }));
  }

  function setTime(seconds) {
    time = seconds;
    for (const [agv, batches] of frame ? rows : []) {
      const batch = lastStarted(batches, seconds);
      const point = batch && seconds < batch.end_s && positionIn(batch, seconds, speed, frame.shifts);
      const marker = markers.get(agv);
      marker.classList.toggle("parked", !point);
      marker.classList.toggle("waiting", Boolean(point) && isWaiting(batch, seconds));
      if (point) marker.setAttribute("transform", `translate(${frame.pixel(point).join(" ")}) scale(${frame.markerScale})`);
    }
  }

  const legend = el("p", { class: "faint legend" },
    el("span", { class: "key chosen" }), "This batch's AGV", el("span", { class: "key" }), "Other AGVs, at the slider's time", el("span", { class: "stop" }, 1), "A stop",
    plan.summary.waiting_time_s > 0 && [el("span", { class: "key wait" }), "A wait; a waiting AGV has this rim"]);
  return { element: el("section", { class: "card floor" }, canvas, zoom, legend), show, setTime };
}
