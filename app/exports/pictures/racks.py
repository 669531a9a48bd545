"""A rack layout's shelves, and its one-way and closed ways."""

import math
from collections.abc import Iterator
from itertools import pairwise

from app.exports.pictures.canvas import FAINT, RACK, WARNING, WAY, Canvas, Pixel, add
from app.floors.places import Place, RackPlace
from app.floors.racks import RackFloor
from app.floors.roadmap import extent_of
from app.quoting import printable

SLOT_AT_LEAST = 11  # pixels
RACK_SHARE = 0.26  # of the narrowest pitch, for one side's rack


class RackPicture:
    def __init__(self, floor: RackFloor, caption: str) -> None:
        self._floor, layout, xs = floor, floor.layout, floor.aisle_xs
        self._pitch = min((b - a for a, b in pairwise(xs)), default=layout.aisle_pitch_m)
        edge, stations = (
            layout.cross_aisle_width_m / 2,
            [floor.position_of(s) for s in (layout.depot, *layout.drop_offs)],
        )
        corners = [(-self._pitch / 2, -edge), (xs[-1] + self._pitch / 2, floor.cross_aisle_ys[-1] + edge)]
        self.canvas = Canvas(extent_of(corners + stations), caption, SLOT_AT_LEAST / layout.slot_length_m)
        self.depot, *self.drop_offs = (self.canvas.pixel(*station) for station in stations)
        self._draw_shelves()
        self._draw_names()
        self._draw_ways()

    def beside(self, stop: Pixel, place: Place, least: float) -> Pixel:
        """Return where to mark a stop: on its shelf."""
        reach = max(least, self._pitch * self.canvas.scale * (1 - RACK_SHARE) / 2 - 6)
        return stop[0] + (-reach if place.side == "left" else reach), stop[1]

    def pixel_of(self, place: Place) -> Pixel:
        assert isinstance(place, RackPlace)
        floor, layout = self._floor, self._floor.layout
        depth = layout.cross_aisle_width_m / 2 + (place.slot - 0.5) * layout.slot_length_m
        stop = self.canvas.pixel(floor.aisle_xs[place.aisle - 1], floor.cross_aisle_ys[place.block - 1] + depth)
        return self.beside(stop, place, 0) if place.side else stop

    def _draw_shelves(self) -> None:
        floor, canvas, layout = self._floor, self.canvas, self._floor.layout
        slot, offset = layout.slot_length_m * canvas.scale, self._pitch * (1 - RACK_SHARE) / 2
        shelves = add(canvas.svg, "g", stroke=RACK, stroke_width=RACK_SHARE * self._pitch * canvas.scale * 0.94)
        if slot >= 6:  # Each dash is a slot.
            shelves.set("stroke-dasharray", f"{slot - 1:.4f} 1")
        for slots, y in zip(layout.blocks, floor.cross_aisle_ys, strict=False):
            fronts = (
                canvas.pixel(x + s, y + layout.cross_aisle_width_m / 2)
                for x in floor.aisle_xs
                for s in (-offset, offset)
            )
            add(shelves, "path", d="".join(f"M{x:.1f} {y:.1f}v{-slots * slot:.1f}" for x, y in fronts))

    def _draw_names(self) -> None:
        layout, canvas = self._floor.layout, self.canvas
        sides = [name or "" for name in layout.rack_names or ()]
        racks = list(map(" | ".join, zip(sides[::2], sides[1::2], strict=True)))
        names = [printable(name, 8) for name in layout.aisle_names or racks or map(str, range(1, layout.aisles + 1))]
        for aisle in range(0, layout.aisles, math.ceil((10 + 7 * max(map(len, names))) / (self._pitch * canvas.scale))):
            x = canvas.pixel(self._floor.aisle_xs[aisle], 0)[0]
            add(canvas.svg, "text", names[aisle], x=x, y=canvas.bottom + 26, fill=FAINT)

    def _draw_ways(self) -> None:
        floor, canvas, ways = self._floor, self.canvas, list(self._limited_ways())
        gates = (
            (floor.position_of(s), gate)
            for s in (floor.layout.depot, *floor.layout.drop_offs)
            for gate in floor.gates_of(s)
        )
        canvas.lines(((canvas.pixel(*a), canvas.pixel(*b)) for a, b in gates if a != b), stroke=WAY)
        canvas.arrows((b, a) if way in ("down", "left") else (a, b) for a, b, way in ways if way != "closed")
        middles = [((a[0] + b[0]) / 2, (a[1] + b[1]) / 2) for a, b, way in ways if way == "closed"]
        crosses = (((x - 5, y - side), (x + 5, y + side)) for x, y in middles for side in (-5, 5))
        canvas.lines(crosses, stroke=WARNING, stroke_width=2)

    def _limited_ways(self) -> Iterator[tuple[Pixel, Pixel, str]]:
        """Yield each piece between two crossings that is not open both ways, from its front or its left."""
        floor, pixel = self._floor, self.canvas.pixel
        for aisle, x in enumerate(floor.aisle_xs, 1):
            way = floor.layout.aisle_directions[aisle - 1] if floor.layout.aisle_directions else "both"
            for block, (front, back) in enumerate(pairwise(floor.cross_aisle_ys), 1):
                if (is_closed := (aisle, block) in floor.closed) or way != "both":
                    yield pixel(x, front), pixel(x, back), "closed" if is_closed else way
        for y, cross_way in zip(floor.cross_aisle_ys, floor.layout.cross_aisle_directions or (), strict=False):
            if cross_way != "both":
                yield from ((pixel(left, y), pixel(right, y), cross_way) for left, right in pairwise(floor.aisle_xs))
