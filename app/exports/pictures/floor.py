"""A floor of either kind, with its depot and its drop-offs."""

from collections.abc import Iterable

from app.exports.pictures.canvas import FAINT
from app.exports.pictures.racks import RackPicture
from app.exports.pictures.roadmap import RoadmapPicture
from app.floors.floor import Floor
from app.floors.places import Place
from app.floors.racks import RackFloor

Picture = RackPicture | RoadmapPicture


def floor_picture(floor: Floor, bins: Iterable[Place], caption: str) -> bytes:
    picture = draw_floor(floor, bins, caption)
    draw_stations(picture)
    return picture.canvas.as_bytes()


def draw_floor(floor: Floor, bins: Iterable[Place], caption: str) -> Picture:
    return RackPicture(floor, caption) if isinstance(floor, RackFloor) else RoadmapPicture(floor, caption, list(bins))


def draw_stations(picture: Picture) -> None:
    """They lie above the route, and below its stops."""
    for drop_off in picture.drop_offs:
        picture.canvas.station("Drop-off", drop_off, FAINT)
    picture.canvas.station("Depot", picture.depot)
