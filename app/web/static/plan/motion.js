// Where an AGV is at a given time, from the plan alone.

const metresTo = (point, before) => point.length_m ?? Math.hypot(point.x - before.x, point.y - before.y);

/** Maps that lie over each other are drawn side by side. */
export const shifted = ({ x, y, map_id = null }, shifts) => ({ x: x + (shifts.get(map_id) ?? 0), y });

/** The speed on the legs that have no limit of their own. */
export function fleetSpeed({ summary, batches }) {
  let [metres, seconds] = [summary.distance_m, summary.travel_time_s];
  for (const { path } of batches) {
    path.forEach((point, index) => {
      if (!point.speed_m_s) return;
      metres -= metresTo(point, path[index - 1]);
      seconds -= metresTo(point, path[index - 1]) / point.speed_m_s;
    });
  }
  return metres > 0.01 && seconds > 0.01 ? metres / seconds : 1;
}

/** Return the last entry that has started by then, of a list in the order of their starts. */
export function lastStarted(entries, seconds) {
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (entries[middle].start_s <= seconds) low = middle + 1;
    else high = middle;
  }
  return entries[low - 1];
}

export const isWaiting = ({ waits = [] }, seconds) => seconds < lastStarted(waits, seconds)?.end_s;

/** Return x and y as they are drawn, or null while the AGV stands at the depot. `shifts` moves each map to the right. */
export function positionIn(batch, seconds, speed, shifts) {
  const { path, picks, waits = [], unload_index: unloadAt = path.length - 1, unloaded_s: unloaded = batch.end_s } = batch;
  const drawn = (point) => shifted(point, shifts);
  const last = lastStarted(picks, seconds);

  /** Drive for that long from one point of the path towards another, which may lie before it. */
  function drive(from, to, left) {
    for (let index = from, step = Math.sign(to - from); index !== to; index += step) {
      const later = Math.max(index, index + step);
      const takes = metresTo(path[later], path[later - 1]) / (path[later].speed_m_s ?? speed);
      if (left < takes - 0.01) {
        const [a, b] = [drawn(path[index]), drawn(path[index + step])];
        return { x: a.x + ((b.x - a.x) * left) / takes, y: a.y + ((b.y - a.y) * left) / takes };
      }
      left -= takes;
    }
    const [there, depot] = [drawn(path[to]), drawn(path[0])];
    return there.x === depot.x && there.y === depot.y ? null : there;
  }

  // Up to its first pick or wait, the AGV is found backwards from there, since the plan does not say when set-up ends.
  const first = waits[0]?.path_index < picks[0].path_index ? waits[0] : picks[0];
  if (seconds < first.start_s) return drive(first.path_index, 0, first.start_s - seconds);
  const wait = lastStarted(waits, seconds);
  if (seconds < wait?.end_s) return drawn(path[wait.path_index]);
  if (wait && wait.start_s >= (seconds > unloaded ? unloaded : (last?.end_s ?? 0)) - 0.01) {
    return drive(wait.path_index, wait.path_index < unloadAt ? unloadAt : path.length - 1, seconds - wait.end_s);
  }
  if (seconds > unloaded) return drive(unloadAt, path.length - 1, seconds - unloaded);
  return drive(last.path_index, unloadAt, Math.max(0, seconds - last.end_s));
}
