// The service's pictures of a floor, and the way between their pixels and the floor's metres.

export function readPicture(text) {
  const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  const [scale, [left, bottom]] = [Number(svg.dataset.scale), svg.dataset.origin.split(" ").map(Number)];
  const shifts = new Map(JSON.parse(svg.dataset.shifts ?? "[]"));
  return {
    svg,
    scale,
    shifts,
    pixel: ({ x, y }) => [left + x * scale, bottom - y * scale],
    metresAt({ clientX, clientY }) {
      const point = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
      return { x: (point.x - left) / scale, y: (bottom - point.y) / scale };
    },
  };
}
