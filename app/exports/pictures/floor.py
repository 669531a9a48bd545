"""A floor of either kind, with its depot and its drop-offs."""

from collections.abc import Iterable, Mapping

from app.exports.pictures.canvas import FAINT, INK, WARNING, add
from app.exports.pictures.racks import RackPicture
from app.exports.pictures.roadmap import RoadmapPicture
from app.floors.floor import Floor
from app.floors.places import Place
from app.floors.racks import RackFloor
from app.quoting import printable

Picture = RackPicture | RoadmapPicture


def floor_picture(floor: Floor, bins: Iterable[Place], caption: str, marks: Mapping[str, Place] | None = None) -> bytes:
    picture = draw_floor(floor, bins, caption)
    draw_stations(picture)
    for name, place in (marks or {}).items():
        x, y = picture.pixel_of(place)
        add(picture.canvas.svg, "circle", cx=x, cy=y, r=5, fill=WARNING)
        halo = {"stroke": "#fff", "stroke_width": 4, "paint_order": "stroke"}
        add(picture.canvas.svg, "text", printable(name, 30), x=x, y=y - 9, fill=INK, font_weight=600, **halo)
    return picture.canvas.as_bytes()


def draw_floor(floor: Floor, bins: Iterable[Place], caption: str) -> Picture:
    return RackPicture(floor, caption) if isinstance(floor, RackFloor) else RoadmapPicture(floor, caption, list(bins))


def draw_stations(picture: Picture) -> None:
    """They lie above the route, and below its stops."""
    for drop_off in picture.drop_offs:
        picture.canvas.station("Drop-off", drop_off, FAINT)
    picture.canvas.station("Depot", picture.depot)
