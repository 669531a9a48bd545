import pytest

from app.floors.racks import RackFloor
from app.intake.pattern_guess import propose
from app.intake.patterns import BinPattern


@pytest.mark.parametrize(
    ("names", "pattern", "place"),
    [
        ("A-07-21-2 A-03-04-1 A-01-09-3 DOCK", "A-{aisle}-{slot}-{level}", (7, 21, 2)),
        ("C12 A03 B07", "{aisle}{slot}", (3, 12, None)),
        ("072102 030401 010903", "{aisle:2}{slot:2}{level:2}", (7, 21, 2)),
        ("2.B.30 1.A.11 3.C.02", "{aisle}.{level}.{slot}", (2, 30, 2)),
        ("0/0/0 3/9/2", "{aisle}/{slot}/{level}", (1, 1, 1)),
        ("Z1-4-R-12-1 Z2-2-L-03-2", "Z{any}-{aisle}-{side}-{slot}-{level}", (4, 12, 1)),
    ],
)
def test_a_proposal_reads_the_names_that_it_was_made_from(names, pattern, place):
    proposal = propose(names.split())
    floor = RackFloor(proposal.layout)
    first = BinPattern(proposal.bin_pattern, floor.labels).read(names.split()[0])
    assert (proposal.bin_pattern, (first.aisle, first.slot, first.level)) == (pattern, place)
    assert not any(floor.outside(first))


@pytest.mark.parametrize("names", ["", "DOCK GATE", "P1 P2", "1-99999 2-5", "A-B C-D", "1-2-3-4-5-6 2-3-4-5-6-7"])
def test_names_that_hold_no_place_get_none(names):
    assert propose(names.split()) is None
