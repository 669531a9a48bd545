import math
import random

import pytest

from app.errors import InvalidInputError
from app.intake.floors.draft import draft_floor
from app.schemas.floor_import import DraftOptions
from app.settings import Settings
from testkit.floor import Roadmap

# Along the aisles: two blocks, with a gap between them.
SLOTS = [*range(10), *range(14, 22)]


def l_shaped_bins():
    """Five double rows with six aisles, one of them wide. The first two are short, and the others bridge the gap."""
    for rack, front in enumerate((0, 4, 8, 14, 18)):
        for v in (front, front + 1):
            yield from ((u, v, level) for u in (SLOTS[:10] if rack < 2 else SLOTS) for level in (1, 2))
            if rack >= 2:
                yield from ((u, v, 3) for u in (10, 11, 12, 13))


def draft(points, header="bin,x,y,z", **options):
    rows = "".join(f"B{number},{x:.3f},{y:.3f},{level}\n" for number, (x, y, level) in enumerate(points))
    return draft_floor(f"{header}\n{rows}".encode(), DraftOptions(**options), Settings())


def counts(roadmap):
    crossings = [node["id"].split("-") for node in roadmap["nodes"] if node["id"].startswith("a")]
    return *(len(set(part)) for part in zip(*crossings, strict=True)), len(crossings)


@pytest.mark.parametrize("noise_m", [0, 0.02])
@pytest.mark.parametrize("degrees", [0, 90, 30, 163.4])
def test_aisles_are_found_whichever_way_they_run(degrees, noise_m):
    rng, cos, sin = random.Random(0), math.cos(math.radians(degrees)), math.sin(math.radians(degrees))

    def in_cm(u, v, noise=noise_m):
        u, v = u + rng.uniform(-noise, noise), v + rng.uniform(-noise, noise)
        return 100 * (u * cos - v * sin), 100 * (u * sin + v * cos)

    points = [(*in_cm(u, v), level) for u, v, level in l_shaped_bins()]
    warehouse, warnings = draft(points, unit="cm", depot="{},{}".format(*in_cm(-4.65, -1.5, 0)))
    assert (counts(warehouse["roadmap"]), warnings) == ((6, 3, 16), [])
    # From the depot, 3 m to the first corner, and then 22 m across and 22.65 m along to the farthest bin.
    far = dict(zip("xy", (cm / 100 for cm in in_cm(21, 19, 0)), strict=True))
    assert Roadmap(warehouse["roadmap"]).quickest_trip_s([far]) == pytest.approx(2 * (3 + 22 + 22.65), abs=0.5)


def test_a_draft_says_what_it_has_guessed():
    points = [(3000 * row, 1000 * slot, 1) for row in range(4) for slot in range(6)]
    assert {warning.code for warning in draft(points).warnings} >= {"unlikely_unit", "even_rows", "depot_guessed"}
    warehouse, _ = draft([(x, y, 1500) for x, y, _ in points], "Storage Location,X,Y,Z", unit="mm", drop_off=["0,9000"])
    assert (warehouse["bins"]["B7"], warehouse["roadmap"]["drop_offs"]) == ({"x": 3, "y": 1}, ["drop-off-1"])


@pytest.mark.parametrize("points", [[(0, 0, 1)], [(0, n, 1) for n in range(5)], [(0, 0, 1), (0, 0, 2), (3, 0, 1)]])
def test_the_smallest_lists_give_a_floor(points):
    assert draft(points, depot="-2,-2").warehouse["roadmap"]["depot"] == "depot"


def test_what_is_no_floor_is_refused():
    rng = random.Random(0)
    for points, options, words in (
        ([(rng.uniform(0, 30), rng.uniform(0, 30), 1) for _ in range(2000)], {}, "parallel rows"),
        ([], {}, "no bins"),
        ([(0, 0, 1)], {"depot": "1;2"}, "not X,Y"),
        ([(0, 0, 1)], {"header": "bin,x (mm),y (mm),z"}, "unit=mm"),
        ([(0, 0, 1)], {"header": "bin,east,north,z"}, "column=x:HEADER"),
    ):
        with pytest.raises(InvalidInputError, match=words):
            draft(points, **options)


def test_any_points_are_refused_or_give_a_floor_on_which_all_can_be_reached():
    drafted = 0
    for seed in range(150):
        rng = random.Random(seed)
        xs, ys = ([rng.choice([0.1, 1, 7]) * rng.randrange(12) for _ in range(rng.randint(1, 8))] for _ in "xy")
        try:
            found = draft([(rng.choice(xs), rng.choice(ys), rng.randint(1, 3)) for _ in range(rng.randint(1, 40))])
        except InvalidInputError:
            continue
        assert "unreachable_floor" not in {warning.code for warning in found.warnings}, seed
        drafted += 1
    assert drafted > 100
