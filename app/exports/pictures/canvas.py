"""An SVG picture with a caption and a scale, on which things are drawn by their place on the floor."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from app.floors.roadmap import Extent
from app.quoting import printable

Pixel = tuple[float, float]
# In pixels. The floor gets about FIT, more where its details would overlap, and never more than LARGEST.
FIT, LARGEST = (820, 560), 4000
MARGIN, HEADER, FOOTER, NARROWEST = 36, 44, 58, 460
# Okabe and Ito's blue and vermilion, which readers with any colour vision tell from the greys.
INK, FAINT, WAY, RACK, ROUTE, WARNING = "#1b2733", "#566573", "#aab4bf", "#d9dfe6", "#0072b2", "#d55e00"


def add(parent: Element, tag: str, text: str | None = None, **attributes: Any) -> Element:
    values = {k.replace("_", "-"): f"{v:.2f}" if isinstance(v, float) else str(v) for k, v in attributes.items()}
    element = SubElement(parent, tag, values)
    element.text = text
    return element


def arrowhead(tip: Pixel, heading: Pixel, size: float) -> str:
    """Return a triangle's path. `heading` has a length of 1."""
    (x, y), (dx, dy) = tip, heading
    wings = (f"L{x - size * dx + side * dy:.1f} {y - size * dy - side * dx:.1f}" for side in (-size / 2, size / 2))
    return f"M{x:.1f} {y:.1f}{''.join(wings)}z"


class Canvas:
    def __init__(
        self, extent: Extent, caption: str, least_scale: float = 0, shifts: Mapping[str | None, float] | None = None
    ) -> None:
        """`least_scale` is in pixels to a metre. `shifts` moves each map to the right, in metres."""
        left, front, right, back = extent
        self.shifts, fitting = shifts or {}, min(FIT[0] / (right - left), FIT[1] / (back - front))
        self.scale = min(max(fitting, least_scale), LARGEST / max(right - left, back - front))
        width = max(NARROWEST, (right - left) * self.scale + 2 * MARGIN)
        height = (back - front) * self.scale + HEADER + FOOTER
        self._origin = width / 2 - (left + right) / 2 * self.scale, HEADER + back * self.scale
        self.bottom = height - FOOTER

        size = {"width": f"{width:.0f}", "height": f"{height:.0f}", "viewBox": f"0 0 {width:.0f} {height:.0f}"}
        type_face = {"font-family": "system-ui, sans-serif", "font-size": "12", "text-anchor": "middle"}
        # The viewer places its AGVs by these: the pixels of a metre, and where the floor's origin lies.
        frame = {"data-scale": repr(self.scale), "data-origin": "{!r} {!r}".format(*self._origin)}
        frame |= {"data-shifts": json.dumps(list(self.shifts.items()))} if self.shifts else {}
        self.svg = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "role": "img"} | size | type_face | frame)
        self._draw_caption(printable(caption, 200), width, height)

    def pixel(self, x: float, y: float, map_id: str | None = None) -> Pixel:
        return self._origin[0] + (x + self.shifts.get(map_id, 0)) * self.scale, self._origin[1] - y * self.scale

    def lines(self, lines: Iterable[tuple[Pixel, Pixel]], **style: Any) -> None:
        if path := "".join(f"M{x:.1f} {y:.1f}L{to_x:.1f} {to_y:.1f}" for (x, y), (to_x, to_y) in lines):
            add(self.svg, "path", d=path, fill="none", **style)

    def arrows(self, lines: Iterable[tuple[Pixel, Pixel]], colour: str = FAINT) -> None:
        """Mark the middle of each line with its direction. Where marks would crowd, one stands for the others."""
        heads = {}
        for (x, y), (to_x, to_y) in lines:
            if length := math.hypot(to_x - x, to_y - y):
                dx, dy = (to_x - x) / length, (to_y - y) / length
                tip = (x + to_x) / 2 + 3 * dx, (y + to_y) / 2 + 3 * dy
                along, across = tip[0] * dx + tip[1] * dy, tip[0] * dy - tip[1] * dx
                heads[round(dx), round(dy), along // 60, across // 12] = arrowhead(tip, (dx, dy), 7)
        if heads:
            add(self.svg, "path", d="".join(heads.values()), fill=colour)

    def station(self, name: str, at: Pixel, colour: str = INK) -> None:
        half = 7 + 3 * len(name)
        add(self.svg, "rect", x=at[0] - half, y=at[1] - 10, width=2 * half, height=20, rx=4, fill=colour)
        add(self.svg, "text", name, x=at[0], y=at[1] + 4, fill="#fff", font_size=11)

    def as_bytes(self) -> bytes:
        return tostring(self.svg, "utf-8", xml_declaration=True)

    def _draw_caption(self, caption: str, width: float, height: float) -> None:
        add(self.svg, "title", caption)
        add(self.svg, "rect", width="100%", height="100%", fill="#fff")
        add(self.svg, "text", caption, x=MARGIN, y=26, font_size=15, font_weight=600, text_anchor="start", fill=INK)
        decade = 10 ** math.floor(math.log10(140 / self.scale))
        metres = max(step * decade for step in (1, 2, 5) if step * decade * self.scale <= 140.001)
        start, y = width - MARGIN - metres * self.scale, height - 12
        add(self.svg, "path", d=f"M{start:.2f} {y - 5:.2f}v5H{width - MARGIN:.2f}v-5", fill="none", stroke=FAINT)
        add(self.svg, "text", f"{metres:g} m", x=start - 6, y=y + 1, text_anchor="end", fill=FAINT)
