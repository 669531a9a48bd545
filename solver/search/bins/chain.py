"""From an instance and its tours to the arrays that the search for bins works on, and back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from solver.core.arrays import NONE, Ints, Ragged, from_labels, from_sizes, row_count, row_of_items, to_labels
from solver.core.rng import new_stream
from solver.floors.interface import Members
from solver.instance.instance import Instance, group_numbers
from solver.instance.limits import LIMITS
from solver.instance.solution import Solution
from solver.instance.supply import BinChoice
from solver.search.annealing.timeline import no_timeline
from solver.search.bins.moves import MOST_DEMANDS_RUINED, BinChain, BinSignatures, start_chain
from solver.search.bins.tours import BIN, DEMAND, PICK, ZONE, Tours


@dataclass
class BinTables:
    """A chain's bins are the stock entries that the ranks allow, and then one for each pick whose place is fixed."""

    instance: Instance
    choice: BinChoice

    def __post_init__(self) -> None:
        picks, allowed = self.instance.pick_table, self.choice.allowed.items
        self._is_fixed = is_fixed = self.choice.sku[picks["demand"]] == NONE
        self._entry = np.append(allowed, picks["entry"][is_fixed])
        self.stops = np.append(self.choice.stop[allowed], picks["stop"][is_fixed])
        bin_of_entry = np.zeros(len(self.choice.stop), np.int64)
        bin_of_entry[allowed] = np.arange(len(allowed))
        self._bin_of_pick = np.where(is_fixed, len(allowed) + np.cumsum(is_fixed) - 1, bin_of_entry[picks["entry"]])
        self._begins_a_demand = is_fixed | (np.diff(picks["demand"], prepend=NONE) > 0)

    def new_chain(self, solution: Solution, spare: int, zone_of_bin: Ints, zone_price: float) -> BinChain:
        """`spare` empty batches let the plan grow. The chain has no timeline yet."""
        instance, batches, orders = self.instance, solution.batches, np.arange(len(self.instance.orders))
        slots, batch_of = row_count(batches) + spare, to_labels(batches)
        first, following = np.full(slots, NONE), np.full(len(orders), NONE)
        first[: row_count(batches)], following[batches.items[:-1]] = (
            batches.items[batches.start[:-1]],
            batches.items[1:],
        )
        following[batches.items[batches.start[1:] - 1]] = NONE
        members = Members(first, following, orders, np.append(instance.order_keys, np.uint64(0)))
        batch_load, batch_key = np.zeros((slots, LIMITS), np.int64), np.zeros(slots, np.uint64)
        np.add.at(batch_load, batch_of, instance.loads)
        np.bitwise_xor.at(batch_key, batch_of, instance.order_keys)
        tours, words = self._tours(solution, slots, zone_of_bin, zone_price), self._signatures
        own, rest = np.zeros((2, len(orders), words.shape[1]), np.uint64)
        chain = BinChain(
            tours=tours,
            members=members,
            batch_of=batch_of,
            first_demand=np.searchsorted(tours.demands["order"], np.arange(len(orders) + 1)),
            load=np.vstack((instance.loads, np.zeros(LIMITS, np.int64))),
            # Forks need no groups here: a tour that cannot be driven is too long to be accepted.
            group=group_numbers(instance.orders, np.zeros_like(orders)),
            batch_load=batch_load,
            batch_key=batch_key,
            capacity=instance.capacity,
            signatures=BinSignatures(words, own, rest, np.zeros(slots, np.int64), 0.0),
            timeline=no_timeline(members, batch_key, instance.times, 1 / instance.problem.fleet.speed_m_s),
            ruined=np.zeros(MOST_DEMANDS_RUINED + 2, np.int64),
        )
        start_chain(instance.floor.metric, chain)
        bits_per_length = chain.signatures.bits.sum() / max(1.0, instance.floor.lengths(solution.tours).sum())
        return chain._replace(signatures=chain.signatures._replace(bits_per_length=float(bits_per_length)))

    def plan_in(self, picks: NDArray[np.void], size: Ints, batch_of: Ints) -> tuple[Instance, Ragged, Ragged]:
        """Return the instance with a chain's bins, and the chain's batches and tours, without the empty ones."""
        made = picks[np.arange(picks.shape[1]) < size[:, None]]
        demand = self.instance.pick_table["demand"][self._begins_a_demand][made["demand"]]
        table, batches = self.choice.picks(demand, self._entry[made["bin"]], made["quantity"]), from_labels(batch_of)
        batch = row_of_items(from_sizes(size[size > 0], made["stop"]))
        first_visits = np.sort(np.unique(batch << 32 | made["stop"], return_index=True)[1])
        tours = from_sizes(np.bincount(batch[first_visits]), made["stop"][first_visits])
        return self.instance.with_picks(table, batches), batches, tours

    def _tours(self, solution: Solution, slots: int, zone_of_bin: Ints, zone_price: float) -> Tours:
        table, fleet = self.instance.pick_table, self.instance.problem.fleet
        batch = to_labels(solution.batches)[table["owner"]]
        in_turn = np.argsort(solution.places_in_tours(batch, table["stop"]), kind="stable")
        size = np.bincount(batch, minlength=slots)
        picks = np.zeros((slots, 2 * size.max() + MOST_DEMANDS_RUINED), PICK)
        columns = table["stop"], np.cumsum(self._begins_a_demand) - 1, self._bin_of_pick, table["quantity"]
        for name, column in zip(("stop", "demand", "bin", "quantity"), columns, strict=True):
            picks[name][np.arange(picks.shape[1]) < size[:, None]] = column[in_turn]
        bins, zones = self._bins(), np.zeros(zone_of_bin.max() + 2, ZONE)
        bins["zone"] = zone_of_bin % len(zones)
        zones["picks"], zones["price"][:-1] = (
            np.bincount(bins["zone"][self._bin_of_pick], minlength=len(zones)),
            zone_price,
        )
        return Tours(
            picks=picks,
            size=size,
            cost=np.zeros(slots),
            demands=self._demands(),
            bins=bins,
            quotas=np.append(np.zeros(row_count(self.choice.allowed)), np.inf),
            zones=zones,
            crowding=np.array([zones["price"] @ zones["picks"] ** 2]),
            trip_charge=float(self.instance.trip_charge_m),
            stop_charge=float(fleet.stop_time_s * fleet.speed_m_s),
            saved_picks=picks[[0, 0]],
            saved_size=np.zeros(2, np.int64),
            stream=new_stream(0, 0),
        )

    def _bins(self) -> NDArray[np.void]:
        table, allowed, problem = self.instance.pick_table, self.choice.allowed, self.instance.problem
        fleet, entries, sku = problem.fleet, [problem.stock[n] for n in allowed.items.tolist()], row_of_items(allowed)
        bins, rank = np.zeros(len(self.stops), BIN), np.array([entry.rank for entry in entries])
        bins["stop"], bins["quota"], bins["left"] = self.stops, row_count(allowed), np.inf
        bins["quota"][: len(sku)] = np.where(rank == rank[allowed.start[1:] - 1][sku], sku, row_count(allowed))
        bins["left"][: len(sku)] = self.choice.quantity[allowed.items]
        bins["left"] -= np.bincount(self._bin_of_pick, table["quantity"], len(bins))
        level_s = [fleet.level_times_s[e.level - 1] if e.level and fleet.level_times_s else 0 for e in entries]
        fixed_s = (self.instance.pick_duration - fleet.unit_time_s * table["quantity"])[self._is_fixed]
        bins["cost"] = fleet.speed_m_s * np.append(fleet.line_time_s + np.array(level_s), fixed_s)
        return bins

    def _demands(self) -> NDArray[np.void]:
        table, start, firsts = (
            self.instance.pick_table,
            self.choice.allowed.start,
            np.flatnonzero(self._begins_a_demand),
        )
        demands, sku, own_bin = (
            np.zeros(len(firsts), DEMAND),
            self.choice.sku[table["demand"][firsts]],
            self._bin_of_pick[firsts],
        )
        demands["order"], demands["quantity"] = table["owner"][firsts], np.add.reduceat(table["quantity"], firsts)
        demands["first_bin"] = np.where(sku == NONE, own_bin, start[sku])
        demands["end_bin"] = np.where(sku == NONE, own_bin + 1, start[sku + 1])
        by_sku, demands["rival"] = np.argsort(demands["first_bin"], kind="stable"), np.arange(len(firsts))
        is_rival = np.diff(demands["first_bin"][by_sku]) == 0
        demands["rival"][by_sku[:-1][is_rival]] = by_sku[1:][is_rival]
        return demands

    @cached_property
    def _signatures(self) -> NDArray[np.uint64]:
        stops, which = np.unique(self.stops, return_inverse=True)
        alone = self.instance.floor.router(Ragged(np.arange(len(stops) + 1), stops))
        return np.ascontiguousarray(alone.signatures[which]).view(np.uint64)

    @cached_property
    def zones(self) -> Ints:
        """By bin: the zone in which an AGV stands to pick there, numbered from 0, or NONE."""
        stops, which = np.unique(self.stops, return_inverse=True)
        paths = self.instance.floor.paths(Ragged(np.arange(len(stops) + 1), stops))
        assert paths.zoning is not None
        zone = np.where(paths.zoning.is_wide, NONE, paths.zoning.zone)[paths.corner_of]
        return np.unique(np.append(zone, NONE), return_inverse=True)[1][which] - 1
