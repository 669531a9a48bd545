"""One batch's route on its floor, with its direction and its numbered stops."""

import math
from itertools import groupby, pairwise

from app.exports.pictures.canvas import INK, ROUTE, Canvas, Pixel, add, arrowhead
from app.exports.pictures.floor import Picture, draw_floor, draw_stations
from app.floors.floor import Floor
from app.floors.places import place_at
from app.plans import Batch, Pick
from app.quoting import printable

# In pixels.
STOP_RADIUS, LANE, ARROW_EVERY = 8.5, 2.6, 110


def route_picture(floor: Floor, batch: Batch) -> bytes:
    bins = [place_at(pick.location) for pick in batch.picks if pick.location.x is not None]
    picture = draw_floor(floor, bins, f"Batch {batch.id}, AGV {batch.agv}: {batch.distance_m:,.1f} m")
    add(picture.canvas.svg, "desc", printable("Orders: " + ", ".join(batch.order_ids), 5000))
    path = [picture.canvas.pixel(point.x, point.y, point.map_id) for point in batch.path]
    _draw_route(picture.canvas, _corners(path))
    draw_stations(picture)
    _draw_stops(picture, path, batch.picks)
    return picture.canvas.as_bytes()


def _corners(path: list[Pixel]) -> list[Pixel]:
    """Drop the points at which the path goes straight on."""
    corners = path[:1]
    for point, following in pairwise(path[1:]):
        detour = math.dist(corners[-1], point) + math.dist(point, following) - math.dist(corners[-1], following)
        if detour > 1e-4:
            corners.append(point)
    return corners + path[-1:]


def _draw_route(canvas: Canvas, corners: list[Pixel]) -> None:
    """The line keeps a little to the right, so that a way there and back shows as two."""
    line, arrows = list[Pixel](), list[str]()
    previous: Pixel | None = None
    for (x, y), (to_x, to_y) in pairwise(corners):
        length = math.hypot(to_x - x, to_y - y) or 1.0
        dx, dy = (to_x - x) / length, (to_y - y) / length
        shift = -dy * LANE, dx * LANE
        if previous and abs(previous[0] * shift[0] + previous[1] * shift[1]) < 1e-3:
            line[-1] = (x + previous[0] + shift[0], y + previous[1] + shift[1])  # a square corner
        else:
            line.append((x + shift[0], y + shift[1]))
        line.append((to_x + shift[0], to_y + shift[1]))
        previous, count = shift, math.ceil(length / ARROW_EVERY) if length > 30 else 0
        for along in (length * (number + 0.6) / count for number in range(count)):
            arrows.append(arrowhead((x + shift[0] + dx * along, y + shift[1] + dy * along), (dx, dy), 9))
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in line)
    add(canvas.svg, "polyline", points=points, fill="none", stroke=ROUTE, stroke_width=2, stroke_linejoin="round")
    add(canvas.svg, "path", d="".join(arrows) or "M0 0", fill=ROUTE)


def _draw_stops(picture: Picture, path: list[Pixel], picks: list[Pick]) -> None:
    for number, (index, group) in enumerate(groupby(picks, lambda pick: pick.path_index), 1):
        own, stop = list(group), add(picture.canvas.svg, "g")
        x, y = picture.beside(path[index], place_at(own[0].location), STOP_RADIUS + 2 * LANE)
        add(stop, "title", "\n".join(map(_describe, own)))
        add(stop, "path", d="M{:.1f} {:.1f}L{:.1f} {:.1f}".format(*path[index], x, y), stroke=INK)
        add(stop, "circle", cx=x, cy=y, r=STOP_RADIUS, fill="#fff", stroke=INK, stroke_width=1.25)
        add(stop, "text", str(number), x=x, y=y + 3.6, font_size=10 if number < 100 else 8, font_weight=600, fill=INK)


def _describe(pick: Pick) -> str:
    source = f" from {place}" if (place := pick.bin or pick.label) else ""
    return printable(
        f"{pick.quantity:g} of {'an item' if pick.sku is None else pick.sku}{source} for {pick.order_id}", 700
    )
