"""One batch's route on its floor, to scale, as an SVG picture that needs nothing else."""

import math
from itertools import accumulate, groupby, pairwise
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

from app.intake.faults import printable
from app.schemas.plan import Document
from app.schemas.window import Layout

Point = tuple[float, float]
# In pixels. The floor gets about FIT, more where stops would overlap, and never more than LARGEST.
FIT, LARGEST, SLOT_AT_LEAST = (820, 560), 4000, 11
MARGIN, HEADER, FOOTER, NARROWEST = 36, 44, 58, 460
STOP_RADIUS, LANE, ARROW_EVERY = 8.5, 2.6, 110
RACK_SHARE = 0.26  # of the aisle pitch, for one side's rack
# Okabe and Ito's blue, which readers with any colour vision tell from the greys.
INK, FAINT, RACK, ROUTE = "#1b2733", "#566573", "#d9dfe6", "#0072b2"


def route_picture(layout: Layout, batch: Document) -> bytes:
    return tostring(_Picture(layout, batch).svg, "utf-8", xml_declaration=True)


def _add(parent: Element, tag: str, text: str | None = None, **attributes: Any) -> Element:
    values = {k.replace("_", "-"): f"{v:.2f}" if isinstance(v, float) else str(v) for k, v in attributes.items()}
    element = SubElement(parent, tag, values)
    element.text = text
    return element


class _Picture:
    def __init__(self, layout: Layout, batch: Document) -> None:
        self._layout, self._batch, pitch = layout, batch, layout.aisle_pitch_m
        depths = (slots * layout.slot_length_m + layout.cross_aisle_width_m for slots in layout.blocks)
        self._cross_aisles = list(accumulate(depths, initial=0.0))
        depot, edge = batch["path"][0], layout.cross_aisle_width_m / 2
        left, right = min(-pitch / 2, depot["x"]), max((layout.aisles - 0.5) * pitch, depot["x"])
        front, back = min(-edge, depot["y"]), max(self._cross_aisles[-1] + edge, depot["y"])
        fitting = min(FIT[0] / (right - left), FIT[1] / (back - front))
        self._scale = min(max(fitting, SLOT_AT_LEAST / layout.slot_length_m), LARGEST / max(right - left, back - front))
        width = max(NARROWEST, (right - left) * self._scale + 2 * MARGIN)
        height = (back - front) * self._scale + HEADER + FOOTER
        self._origin = width / 2 - (left + right) / 2 * self._scale, HEADER + back * self._scale

        size = {"width": f"{width:.0f}", "height": f"{height:.0f}", "viewBox": f"0 0 {width:.0f} {height:.0f}"}
        type_face = {"font-family": "system-ui, sans-serif", "font-size": "12", "text-anchor": "middle"}
        # The viewer places its AGVs by these: the pixels of a metre, and where the floor's origin lies.
        frame = {"data-scale": repr(self._scale), "data-origin": "{!r} {!r}".format(*self._origin)}
        self.svg = Element("svg", {"xmlns": "http://www.w3.org/2000/svg", "role": "img"} | size | type_face | frame)
        self._draw_caption(width, height)
        self._draw_racks(self._pixel(0, front)[1])
        self._draw_route()
        self._draw_stops()

    def _pixel(self, x: float, y: float) -> Point:
        return self._origin[0] + x * self._scale, self._origin[1] - y * self._scale

    def _draw_caption(self, width: float, height: float) -> None:
        batch = self._batch
        caption = f"Batch {batch['id']}, AGV {batch['agv']}: {batch['distance_m']:,.1f} m"
        _add(self.svg, "title", caption)
        _add(self.svg, "desc", printable("Orders: " + ", ".join(batch["order_ids"]), 5000))
        _add(self.svg, "rect", width="100%", height="100%", fill="#fff")
        _add(self.svg, "text", caption, x=MARGIN, y=26, font_size=15, font_weight=600, text_anchor="start", fill=INK)
        decade = 10 ** math.floor(math.log10(140 / self._scale))
        metres = max(step * decade for step in (1, 2, 5) if step * decade * self._scale <= 140.001)
        start, y = width - MARGIN - metres * self._scale, height - 12
        _add(self.svg, "path", d=f"M{start:.2f} {y - 5:.2f}v5H{width - MARGIN:.2f}v-5", fill="none", stroke=FAINT)
        _add(self.svg, "text", f"{metres:g} m", x=start - 6, y=y + 1, text_anchor="end", fill=FAINT)

    def _draw_racks(self, front_y: float) -> None:
        layout, scale = self._layout, self._scale
        pitch, slot = layout.aisle_pitch_m * scale, layout.slot_length_m * scale
        shelves = _add(self.svg, "g", stroke=RACK, stroke_width=RACK_SHARE * pitch * 0.94)
        if slot >= 6:  # Each dash is a slot.
            shelves.set("stroke-dasharray", f"{slot - 1:.4f} 1")
        for block, slots in enumerate(layout.blocks):
            x, y = self._pixel(0, self._cross_aisles[block] + layout.cross_aisle_width_m / 2)
            centres = (
                x + (aisle + side * (1 - RACK_SHARE) / 2) * pitch for aisle in range(layout.aisles) for side in (-1, 1)
            )
            _add(shelves, "path", d="".join(f"M{centre:.1f} {y:.1f}v{-slots * slot:.1f}" for centre in centres))
        names = [printable(name, 8) for name in layout.aisle_names or map(str, range(1, layout.aisles + 1))]
        for aisle in range(0, layout.aisles, math.ceil((10 + 7 * max(map(len, names))) / pitch)):
            _add(self.svg, "text", names[aisle], x=self._origin[0] + aisle * pitch, y=front_y + 26, fill=FAINT)

    def _draw_route(self) -> None:
        """The line keeps a little to the right, so that a way there and back shows as two."""
        corners, line, arrows = [self._pixel(**corner) for corner in self._batch["path"]], list[Point](), []
        previous: Point | None = None
        for (x, y), (to_x, to_y) in pairwise(corners):
            length = math.hypot(to_x - x, to_y - y) or 1.0
            dx, dy = (to_x - x) / length, (to_y - y) / length
            shift = -dy * LANE, dx * LANE
            if previous and abs(previous[0] * shift[0] + previous[1] * shift[1]) < 1e-6:
                line[-1] = (x + previous[0] + shift[0], y + previous[1] + shift[1])  # a square corner
            else:
                line.append((x + shift[0], y + shift[1]))
            line.append((to_x + shift[0], to_y + shift[1]))
            previous, count = shift, math.ceil(length / ARROW_EVERY) if length > 30 else 0
            for along in (length * (number + 0.6) / count for number in range(count)):
                tip = x + shift[0] + dx * along, y + shift[1] + dy * along
                wings = (
                    f"L{tip[0] - 9 * dx + side * dy:.1f} {tip[1] - 9 * dy - side * dx:.1f}" for side in (-4.5, 4.5)
                )
                arrows.append(f"M{tip[0]:.1f} {tip[1]:.1f}{''.join(wings)}z")
        points = " ".join(f"{x:.1f},{y:.1f}" for x, y in line)
        _add(self.svg, "polyline", points=points, fill="none", stroke=ROUTE, stroke_width=2, stroke_linejoin="round")
        _add(self.svg, "path", d="".join(arrows) or "M0 0", fill=ROUTE)
        x, y = corners[0]
        _add(self.svg, "rect", x=x - 22, y=y - 10, width=44, height=20, rx=4, fill=INK)
        _add(self.svg, "text", "Depot", x=x, y=y + 4, fill="#fff", font_size=11)

    def _draw_stops(self) -> None:
        reach = max(STOP_RADIUS + 2 * LANE, self._layout.aisle_pitch_m * self._scale * (1 - RACK_SHARE) / 2 - 6)
        for number, (index, group) in enumerate(groupby(self._batch["picks"], lambda pick: pick["path_index"]), 1):
            picks, (x, y) = list(group), self._pixel(**self._batch["path"][index])
            at = x + (-reach if picks[0]["location"].get("side") == "left" else reach)
            stop = _add(self.svg, "g")
            _add(stop, "title", "\n".join(map(_describe, picks)))
            _add(stop, "path", d=f"M{x:.1f} {y:.1f}H{at:.1f}", stroke=INK)
            _add(stop, "circle", cx=at, cy=y, r=STOP_RADIUS, fill="#fff", stroke=INK, stroke_width=1.25)
            _add(
                stop,
                "text",
                str(number),
                x=at,
                y=y + 3.6,
                font_size=10 if number < 100 else 8,
                font_weight=600,
                fill=INK,
            )


def _describe(pick: Document) -> str:
    source = f" from {pick['bin']}" if "bin" in pick else ""
    return printable(f"{pick['quantity']:g} of {pick.get('sku', 'an item')}{source} for {pick['order_id']}", 700)
