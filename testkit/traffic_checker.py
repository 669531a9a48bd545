"""Check that no two AGVs are in one zone at once, from the paths and the times alone."""

from collections import defaultdict
from itertools import combinations, pairwise

# A batch that keeps an earlier plan's times may be off by their rounding.
OVERLAP_S = 0.025
HANDOVER_S = 0.05


def check_traffic(plan, floor, fleet):
    if not floor.has_zones:
        assert not any(batch.get("waits") or batch.get("stays") for batch in plan["batches"]), "a wait with no zones"
        return
    by_zone = defaultdict(list)
    for batch in plan["batches"]:
        told = [(stay["zone"], stay["start_s"], stay["end_s"]) for stay in batch.get("stays", ())]
        stays = told if "reported" in batch else _stays(batch, floor, fleet)
        lasting = [[stay for stay in own if stay[2] - stay[1] > 2 * HANDOVER_S] for own in (stays, told)]
        for found, said in zip(*lasting, strict=True):
            is_alike = abs(found[1] - said[1]) < 0.01 and -0.01 < said[2] - found[2] < HANDOVER_S + 0.01
            assert (found[0], is_alike) == (said[0], True), f"batch {batch['id']} tells {said} for the stay {found}"
        for zone, start_s, end_s in stays:
            by_zone[zone].append((start_s, end_s, batch))
    for zone, stays in by_zone.items():
        inside = []
        for stay in sorted(stays, key=lambda stay: stay[:2]):
            inside = [other for other in inside if other[1] > stay[0]] + [stay]
            for a, b in combinations(inside, 2):
                overlap_s = min(a[1], b[1]) - max(a[0], b[0])
                assert overlap_s < OVERLAP_S or _are_history(plan, a[2], b[2]), (
                    f"batches {a[2]['id']} and {b[2]['id']} are both in zone {zone} at {b[0]} s"
                )


def _are_history(plan, *batches):
    """Reports may put started batches in each other's way, and no plan can change that."""
    return "at_s" in plan and all("reported" in batch or batch["start_s"] < plan["at_s"] for batch in batches)


def _stays(batch, floor, fleet):
    path, speed, waits = batch["path"], fleet["speed_m_s"], {wait["path_index"]: wait for wait in batch["waits"]}
    departs = {0: batch["start_s"] + fleet["setup_time_s"]} | {p["path_index"]: p["end_s"] for p in batch["picks"]}
    departs |= {batch["unload_index"]: batch["unloaded_s"]} | {index: wait["end_s"] for index, wait in waits.items()}
    stays, clock, held = [], departs[0], None
    for index, (before, point) in enumerate(pairwise(path), 1):
        arrives = clock + floor.leg(before, point, speed)[1]
        told = [s["zone"] for s in batch.get("stays", ()) if s["path_index"] < index and s["end_s"] > arrives - 0.01]
        zone = floor.zone_of(before, point, speed, told[-1] if told else None)
        if zone is not None and zone != held:
            stays.append([zone, clock, clock])
        clock, held = departs.get(index, arrives), floor.zone_at(point, zone)
        assert held is None or index not in waits, "an AGV waits inside a zone"
        if zone is not None:
            stays[-1][2] = arrives if held is None else clock
    return stays
