"""Readers for the three public families. docs/benchmarks.md says where to get them, and how to lay them out."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

Window = dict[str, Any]


class Known(NamedTuple):
    distance_m: float
    proven: bool


def best_known(folder: Path) -> dict[str, Known]:
    with (folder / "best-known.csv").open(newline="", encoding="utf-8") as file:
        return {
            row["name"]: Known(float(row.get("distance") or row["value"]), row["proven"] == "True")
            for row in csv.DictReader(file)
        }


def read_instance(folder: Path, name: str) -> Window:
    family, stem = name.split("/")
    if family == "big-carts":
        orders, capacity, number = stem.split("_")
        return read_instance(folder, f"muter-oncan/{orders}_48_{number}") | {"fleet": {"max_volume": int(capacity)}}
    if family == "foodmart":
        return read_foodmart(folder / name)
    # The values published for Muter and Öncan's instances put the first slot 1.5 m in, whatever the files say.
    return read_single_block(folder / family / f"{stem}.txt", 1.5 if family == "muter-oncan" else None)


def read_single_block(path: Path, first_slot_m: float | None) -> Window:
    """Read the format in which Hessler and Irnich publish the Henn and the Muter-Öncan instances."""
    header: dict[str, str] = {}
    articles: dict[str, dict[str, str]] = {}
    orders: list[list[dict[str, str]]] = []
    for text in path.read_text(encoding="latin-1").splitlines():
        words = text.split()
        if text.startswith("NUM_ARTICLES_IN_ORDER"):
            orders.append([])
        elif text.startswith("ID "):
            record = dict(zip(words[::2], words[1::2], strict=True))
            if orders:
                orders[-1].append(articles[record["ID"]] | record)
            else:
                articles.setdefault(record["ID"], {}).update(record)
        elif words[1:2] == [":"]:
            header[words[0]] = words[-1]
    slots, slot_m = int(header["NUM_CELLS"]), float(header["DISTANCE_CELL_TO_CELL"])

    def to_line(record: dict[str, str]) -> dict[str, Any]:
        # Cells count from the far end of the aisle.
        location = {"aisle": int(record["AISLE"]) + 1, "slot": slots - int(record["CELL"])}
        return {"quantity": int(record["QUANTITY"]), "unit_volume": int(record["WEIGHT"]), "location": location}

    return {
        "layout": {
            "aisles": int(header["NUM_AISLES"]),
            "blocks": [slots],
            "aisle_pitch_m": float(header["DISTANCE_AISLE_TO_AISLE"]),
            "slot_length_m": slot_m,
            "cross_aisle_width_m": 2 * (first_slot_m or float(header["DISTANCE_BOTTOM_TO_CELL"])) - slot_m,
        },
        "fleet": {"max_volume": int(header["PICKER_CAPACITY"])},
        "orders": [{"id": str(n), "lines": list(map(to_line, records))} for n, records in enumerate(orders, 1)],
    }


def _rows_of_numbers(path: Path, width: int | None = None, after: str = "") -> Iterator[list[int]]:
    text = path.read_text(encoding="latin-1")
    for words in map(str.split, text[text.index(after) :].splitlines()):
        if len(words) > 1 and all(map(str.isdigit, words)) and width in (None, len(words)):
            yield list(map(int, words))


def read_foodmart(path: Path) -> Window:
    """Read an order file of Valle, Beasley and da Cunha, in their warehouse of 8 aisles and two blocks."""
    front_slots, units_per_tote = 17, 40
    shelves: dict[int, dict[str, int]] = {}
    for shelf, depth, rack, _ in _rows_of_numbers(path.with_name("warehouse_8_1_3_1560"), 4, after="all_locations"):
        behind = depth >= front_slots
        shelves.setdefault(
            shelf, {"block": 1 + behind, "aisle": 1 + rack // 2, "slot": 1 + depth - front_slots * behind}
        )
    places = {sku: shelves[shelf] for sku, shelf in _rows_of_numbers(path.with_name("productsDB_1560_locations"), 2)}
    orders = [
        {
            "id": str(number),
            "totes": -(-sum(row[2::2]) // units_per_tote),
            "lines": [
                {"quantity": units, "location": places[sku]} for sku, units in zip(row[1::2], row[2::2], strict=True)
            ],
        }
        for number, row in enumerate(_rows_of_numbers(path), 1)
    ]
    layout = {"aisles": 8, "blocks": [front_slots, 16], "aisle_pitch_m": 5, "cross_aisle_width_m": 3}
    depot = {"x": 0, "y": -2.5, "aisles": [1, 2, 3, 4, 5, 6, 7, 8]}
    return {"layout": layout | {"depot": depot}, "fleet": {"max_totes": 8}, "orders": orders}
