"""The plans that are shorter than the best published ones. Run as a module, this checks them against the instances."""

import argparse
import json
import sys
from pathlib import Path

from benchmarks.harness import Result, measure
from benchmarks.public import Known, best_known, read_instance

RECORDS = Path(__file__).with_name("records.json")
# Published values are rounded.
SAME_M = 0.05


def keep_if_a_record(name: str, result: Result, known: Known) -> None:
    """Orders are numbered from 1, as the instance's file lists them."""
    records = json.loads(RECORDS.read_text("utf-8"))
    if result.summary.distance_m < records.get(name, {"distance_m": known.distance_m})["distance_m"] - SAME_M:
        batches = sorted(sorted(map(int, batch)) for batch in result.batches)
        records[name] = {"published_m": known.distance_m, "distance_m": result.summary.distance_m, "batches": batches}
        lines = (f"{json.dumps(key)}: {json.dumps(records[key])}" for key in sorted(records))
        RECORDS.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def fault_in(folder: Path, name: str, distance_m: float, batches: list[list[int]]) -> str | None:
    """Each batch is planned as a window of its own, whose route and load the independent checker then measures."""
    window = read_instance(folder, name)
    if sorted(order for batch in batches for order in batch) != list(range(1, len(window["orders"]) + 1)):
        return "it does not hold each order once"
    trips = [measure(window | {"orders": [window["orders"][n - 1] for n in batch]}).summary for batch in batches]
    if any(trip.batches != 1 or trip.orders != len(batch) for trip, batch in zip(trips, batches, strict=True)):
        return "a batch fits no cart"
    if abs((found_m := sum(trip.distance_m for trip in trips)) - distance_m) > SAME_M:
        return f"it is {found_m:,.1f} m long"
    published = (best_known(folder) | best_known(folder / "big-carts"))[name].distance_m
    return f"the published plan has {published:,.1f} m" if distance_m >= published else None


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.records", description=__doc__)
    parser.add_argument("instances", type=Path, metavar="FOLDER", help="the public instances")
    folder, faults = parser.parse_args().instances, 0
    for name, record in json.loads(RECORDS.read_text("utf-8")).items():
        fault = fault_in(folder, name, record["distance_m"], record["batches"])
        print(f"{name}: {record['distance_m']:,.1f} m, against {record['published_m']:,.1f} m: {fault or 'valid'}")
        faults += bool(fault)
    return min(1, faults)


if __name__ == "__main__":
    sys.exit(main())
