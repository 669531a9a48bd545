export const number = (value, digits = 0) => value.toLocaleString("en", { maximumFractionDigits: digits });

export const metres = (value) => `${number(value)} m`;

export const count = (value, noun, plural = `${noun}s`) => `${number(value)} ${value === 1 ? noun : plural}`;

export function duration(seconds) {
  const whole = Math.ceil(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  return `${number(Math.floor(whole / 3600))} h ${Math.floor(whole / 60) % 60} min`;
}

export const moment = (iso) => new Date(iso).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

export const jobName = (job) => job.window_id || `Job ${job.id.slice(0, 8)}`;

export const distance = (value) => (Math.abs(value) >= 100_000 ? `${number(value / 1000)} km` : metres(value));

export const hours = (seconds) => (Math.abs(seconds) < 3600 ? `${number(seconds / 60, Math.abs(seconds) < 600 ? 1 : 0)} min` : `${number(seconds / 3600, 1)} h`);

/** A plan's time of day, on the warehouse's own clock. */
export const timeOfDay = (iso, withSeconds = true) => iso.slice(11, withSeconds ? 19 : 16);

export const dayAndTime = (iso) => `${iso.slice(0, 10)} at ${timeOfDay(iso, false)}`;

export const sum = (values) => values.reduce((total, value) => total + value, 0);

/** Return a function from a plan's seconds to its time of day. The offset is that of the last batch to start by then. */
export const clockOf = (plan) => (seconds, withSeconds = true) => {
  const { start_at: at = plan.starts_at, start_s: second = 0 } = plan.batches.findLast((batch) => batch.start_s <= seconds) ?? {};
  return timeOfDay(new Date(Date.parse(`${at.slice(0, 23)}Z`) + 1000 * (seconds - second)).toISOString(), withSeconds);
};
