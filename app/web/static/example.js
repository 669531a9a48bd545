// A made-up window, the same each time: 80 orders, a few of them urgent, and one too big for an AGV.

export function exampleWindow() {
  let state = 7;
  const draw = (most) => 1 + ((state = (state * 48271) % 2147483647) % most);
  const inMinutes = (minutes) => new Date(Date.now() + minutes * 60_000).toISOString();
  const two = (value) => String(value).padStart(2, "0");
  const line = () => ({
    sku: `SKU-${1000 + draw(900)}`,
    quantity: draw(3),
    unit_volume: draw(5),
    bin: `${"ABCDEFGHJKLM"[draw(12) - 1]}-${two(draw(48))}-${draw(3)}`,
  });
  const orders = Array.from({ length: 80 }, (_, index) => ({
    id: `SO-${1001 + index}`,
    lines: Array.from({ length: draw(4) }, line),
    ...(index % 10 === 3 && { due_at: inMinutes(9), priority: 2 }),
  }));
  orders[23].due_at = inMinutes(0.5);
  orders[57].lines[0].quantity = 150;
  return {
    window_id: "Example wave",
    starts_at: inMinutes(0),
    layout: {
      aisles: 12,
      blocks: [12, 12],
      aisle_names: [..."ABCDEFGHJKLM"],
      slot_labels: "odd_left",
      slot_labels_run_on: true,
    },
    bin_pattern: "{aisle}-{slot}-{level}",
    fleet: { agvs: 4, max_volume: 120, max_totes: 6, line_time_s: 6, setup_time_s: 15, unload_time_s: 15 },
    orders,
    options: { time_limit_s: 3 },
  };
}
