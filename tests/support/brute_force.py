"""The best plan of a tiny window, by trying all."""

from itertools import combinations

from testkit.checker import FLEET, fits, quantity
from testkit.floor import Racks


def least_total_time(window):
    floor, fleet = Racks(window["layout"]), FLEET | window["fleet"]
    orders = [order for order in window["orders"] if any(map(quantity, order["lines"])) and fits([order], fleet)]

    def duration(batch):
        lines = [line for number in batch for line in orders[number]["lines"] if quantity(line)]
        picking = sum(fleet["line_time_s"] + fleet["unit_time_s"] * quantity(line) for line in lines)
        driving = floor.quickest_trip_s([line["location"] for line in lines]) / fleet["speed_m_s"]
        return fleet["setup_time_s"] + driving + picking + fleet["unload_time_s"]

    def best(left):
        batches = [(left[0], *mates) for size in range(len(left)) for mates in combinations(left[1:], size)]
        fitting = [batch for batch in batches if fits([orders[number] for number in batch], fleet)]
        return min((duration(batch) + best([n for n in left if n not in batch]) for batch in fitting), default=0)

    return best(list(range(len(orders))))
