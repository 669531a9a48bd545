export const number = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });

export const metres = (value) => `${number(value)} m`;

export const count = (value, noun, plural = `${noun}s`) => `${number(value)} ${value === 1 ? noun : plural}`;

const two = (value) => String(value).padStart(2, "0");

/** Seconds from the window's start, as 1:02:03. */
export function elapsed(seconds) {
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 3600)}:${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}`;
}

export function duration(seconds) {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${number(Math.floor(whole / 3600))} h ${Math.floor(whole / 60) % 60} min`;
}

export const moment = (iso) => new Date(iso).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

export const jobName = (job) => job.window_id || `Job ${job.id.slice(0, 8)}`;
