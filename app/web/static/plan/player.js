// The slider, and the button that runs it.

import { choice, el } from "../dom.js";

export function player(endSeconds, timeOfDay, signal, onTime) {
  let [time, frame] = [0, null];
  const clock = el("output", { "aria-live": "off" });
  const button = el("button", { class: "primary", onclick: () => (frame ? halt() : play()) }, "Play");
  const speed = choice([5, 20, 100, 500].map((factor) => [factor, `${factor}×`]), { "aria-label": "Playback speed" });
  const slider = el("input", { type: "range", max: Math.ceil(endSeconds), "aria-label": "Time", oninput: () => seek(Number(slider.value)) });
  speed.value = 20;

  function seek(seconds, playing = false) {
    time = Math.min(seconds, endSeconds);
    slider.value = Math.ceil(time);
    clock.textContent = timeOfDay(time);
    slider.setAttribute("aria-valuetext", clock.textContent);
    onTime(time, playing);
  }

  function play() {
    if (time >= endSeconds) seek(0);
    button.textContent = "Pause";
    let before;
    frame = requestAnimationFrame(function tick(now) {
      // A tab that was hidden goes on where it left off.
      seek(time + (Math.min(250, now - (before ?? now)) / 1000) * speed.value, true);
      before = now;
      if (time < endSeconds) frame = requestAnimationFrame(tick);
      else halt();
    });
  }

  function halt() {
    cancelAnimationFrame(frame);
    frame = null;
    button.textContent = "Play";
  }

  signal.addEventListener("abort", halt);
  return { element: el("div", { class: "player" }, button, slider, clock, speed), seek };
}
