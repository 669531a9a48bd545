"""Every number that tunes the default algorithm, with what it trades.

A temperature is a share of the plan's length for an order. A step is `MOVES_PER_STEP` moves.
The few numbers that are compiled in are in `annealing/constants.py`.
"""

from dataclasses import dataclass, replace
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """How one thread anneals batches and schedule together."""

    hot: float
    cold: float
    lateness_price: float  # its cap at the end, in seconds for a weighted second: higher is sooner on time, and stiffer
    makespan_price: float = 2  # higher evens the AGVs out, at the cost of distance
    softness: float = 1 / 30  # the share of the makespan in which an AGV's end counts: wider pulls more AGVs, less hard
    restart_price: float = 0  # if not 0, the price of lateness falls back to this at its cap: lower shakes harder


@dataclass(frozen=True, kw_only=True)
class Round:
    """One round of the search with times. The threads take the recipes in turn."""

    role: Literal["main", "rescue", "polish"]
    effort: float  # its moves, as a share of a main round's
    most_share: float  # of the budget, so that the rounds after it get some
    recipes: tuple[Recipe, ...]

    def reversed(self) -> "Round":
        return replace(self, recipes=self.recipes[::-1])


def _main(*recipes: Recipe) -> Round:
    return Round(role="main", effort=1, most_share=0.88, recipes=recipes)


def _rescue(*recipes: Recipe, effort: float) -> Round:
    return Round(role="rescue", effort=effort, most_share=0.3, recipes=recipes)


@dataclass(frozen=True, kw_only=True)
class StageParameters:
    """How the time is shared among the stages."""

    cwdp_share: float = 0.15  # more gives a huge window a better start, and its search less time
    paper_share: float = 0.015  # the same for BSA and collaboration, whose gains the search would also find
    bsa_generations: int = 10  # more shortens tours that are then routed anew
    collaboration_rounds: int = 1  # more gains less than the search does in that time
    learning_share: float = 0.15  # for sampling tours, at most: wasted if too many shapes are in use to leave any out
    polish_share: float = 0.1  # kept back for routes that are not exact: better tours, against better batches
    grace_s: float = 0.25  # the last steps may overrun a limit or a stop by this: without them, a plan is far longer


@dataclass(frozen=True, kw_only=True)
class HunchParameters:
    """The guesses that drop a move before it is costed."""

    trust: float = 0.55  # the share of a seen cost that is expected again: higher drops more moves, and more good ones
    fading: float = 0.94  # the factor for a hunch that has dropped a move: the same
    overlap: float = 0.5  # the share of what the leaving order saved that is put down to the joining one: the same
    most_pairs: int = 60_000  # of an order and a batch: with more, a hunch is stale before it is needed again


@dataclass(frozen=True, kw_only=True)
class MultiStartParameters:
    """The search for small windows."""

    hot: float = 0.14  # hotter leaves a local optimum, and takes longer to cool
    warm: tuple[float, float] = (0.025, 0.038)  # a child's first heat: hotter mends more of it, and forgets its parents
    cold: float = 0.014  # colder ends nearer a local optimum, and spends time frozen
    most_reheats: int = 4  # on a roadmap, a newcomer starts up to this many times as hot: escapes, against waste
    moves_per_pair: int = 120  # of orders, for a plan made afresh: slower coolings, against more of them
    child_moves_per_pair: int = 90  # the same for a child
    usual_batch_orders: int = 5  # larger batches get more moves in proportion: each says less about the next
    first_share: float = 0.25  # of the budget, for the first plans: less gives an early stop a plan sooner
    steps_per_paid_step: int = 3  # of `max_iterations`, since hunches drop most moves at little cost
    stall_restarts: int = 60  # with no limit given, it ends after these: patience, against the caller's time
    feasible_share: float = 0.28  # of a chain's time is within all limits: less crosses full batches, with fewer plans
    first_overflow_price: float = 2  # in mean batch costs: far off, the first steps are spent on finding the price
    founders: int = 10  # plans that are made afresh before any child: variety, against time
    founding_share: float = 0.35  # of the budget, after which no more are begun: the same
    newcomer_share: float = 0.2  # of the later ones are, while the best does not improve: the same
    elite: int = 6  # plans that are kept for crossing: the same
    most_alike: float = 0.85  # of two plans that share more of their pairs of orders, one is kept: the same
    rounding_share: float = 0.55  # of children come from the relaxation, which knows every run; the rest from two plans
    rounding_power: float = 0.17  # higher prefers a batch with a large fraction to one that is still whole
    rounding_noise: float = 0.5  # raises a fraction at random: more varies the children, and strays from the relaxation
    restarts_per_relaxation: tuple[int, int] = (3, 12)  # at first, and in the end: fresher fractions, against children
    pooling: float = 0.06  # batches join the pool below this: warmer gives more choice, and a slower relaxation
    most_columns: int = 20_000  # in the pool: more choice, against slower pricing
    entering_columns: int = 200  # at a time: fewer rounds of pricing, against a larger model


@dataclass(frozen=True, kw_only=True)
class ProofParameters:
    """The bound, and the proof, from a list of every batch."""

    batches_a_second: int = 300_000  # of the limit, are listed at most: more windows get a bound, and less search
    fewest_batches: int = 120_000  # are listed, however short the limit: the same
    most_batches: int = 2_500_000  # the same, and memory
    most_batches_on_roadmaps: int = 120_000  # where each route takes a dynamic program of its own
    most_orders: int = 2_000  # with more, the relaxation alone takes seconds
    sifted_columns: int = 3_000  # are priced between two passes over the whole list: fewer passes, against quicker ones
    entering_columns: int = 150  # at a time: fewer rounds of pricing, against a larger model
    most_rivals: int = (
        6_000  # left of a longer list: with more, a proof hardly ends, and takes a thread from the search
    )
    listing_share: float = 0.4  # of the time, where the search has to wait for it: a bound, against the search
    lone_share: float = 0.75  # the same for the proof
    iterations_per_node: int = 100  # what `max_iterations` buys; with fewer than ten nodes, no proof is tried


@dataclass(frozen=True, kw_only=True)
class DecompositionParameters:
    """The search for large windows."""

    hot: float = 0.12  # hotter forgets a poor start, and needs more time than a large window has
    cold: float = 0.02  # colder ends nearer a local optimum, and spends time frozen
    spare_bits: float = 10  # of signature, that a swap may add beyond its allowance: fewer route less, and miss more
    group_orders: int = 4_000  # more partners for an order, until the signatures outgrow the CPU's second-level cache
    round_moves_per_order: int = 20  # less time spent on dealing groups, against less mixing between them
    fewest_rounds: int = 25  # a smoother cooling, against more dealing
    stall_rounds: int = 10  # with no limit given, it ends after these: patience, against the caller's time


@dataclass(frozen=True, kw_only=True)
class JointSchedulingParameters:
    """The search with due times, a makespan, or a previous plan."""

    untimed_share: float = 0.7  # for the search that ignores times, where that goes first: length, against lateness
    few_due_share: float = 0.05  # up to this share of orders with a due time, it goes first even if the start is late
    busy_batches_per_agv: float = 1.5  # with fewer, the makespan needs smaller batches than that search would find
    moves_per_pair: int = 500  # of orders, in a main round: slower coolings, against more of them
    fewest_moves: int = 200_000  # the same for tiny windows
    segments: int = 8  # of a round, after each of which plans are compared: fresher progress, against more routing
    stall_rounds: int = 4  # with no limit given, it ends after these: patience, against the caller's time
    feasible_share: float = 0.4  # as in `MultiStartParameters`, and higher since only a valid plan tunes the lateness
    first_overflow_price: float = 20  # the same
    change_fee: float = 0.03  # for changing a previous batch, in the unit of temperatures: stability, against length
    most_late_for_rescue: int = 12  # a rescue frees one late order at a time, so with more it wastes the budget
    rescue_before: int = 20  # the orders due before a late one that it moves: more room, against less focus
    rescue_after: int = 12  # the same for those due after
    rescue_orders: int = 100  # it makes no more moves than in a window of this size: thoroughness, against their number

    afresh: Round = _main(
        Recipe(hot=0.12, cold=0.015, lateness_price=1e6),
        Recipe(hot=0.12, cold=0.015, lateness_price=1e4, makespan_price=12, softness=1 / 12),
    )
    # Full batches leave a late order no room. This is hot enough to open new ones, with lateness dear throughout.
    loosen: Round = _main(
        Recipe(hot=2, cold=0.02, lateness_price=1e9),
        Recipe(hot=0.7, cold=0.02, lateness_price=1e8, makespan_price=12, softness=1 / 12),
    )
    # In a tiny window, the plan that is on time may be far longer than the late ones, and share no batch with them.
    # This is so hot that length counts for nothing, and anneals the lateness alone.
    lateness_alone: Round = Round(
        role="rescue",
        effort=0.5,
        most_share=0.3,
        recipes=(Recipe(hot=60, cold=35, lateness_price=1200), Recipe(hot=60, cold=45, lateness_price=600)),
    )
    most_orders_for_lateness_alone: int = 40  # with more, it loses a good plan's batches and finds none as good
    # Stays near a good start.
    gently: Round = _main(
        Recipe(hot=0.03, cold=0.006, lateness_price=1e5, makespan_price=3, softness=1 / 100),
        Recipe(hot=0.015, cold=0.004, lateness_price=1e4, makespan_price=12),
    )
    # A few late orders stay stuck, since every way out makes them later first. A rescue works on just the orders that
    # are due around then, and lets the price of lateness fall and rise again and again.
    rescues: tuple[Round, ...] = (
        _rescue(
            Recipe(hot=0.12, cold=0.12, lateness_price=10, restart_price=0.1),
            Recipe(hot=0.06, cold=0.06, lateness_price=10, restart_price=0.03),
            effort=0.25,
        ),
        _rescue(
            Recipe(hot=3, cold=0.3, lateness_price=30, restart_price=0.1),
            Recipe(hot=0.6, cold=0.3, lateness_price=30, restart_price=0.3),
            effort=0.15,
        ),
    )
    # Nearly a descent, with prices close to the true ranking.
    polish: Round = Round(
        role="polish",
        effort=0.12,
        most_share=1,
        recipes=(
            Recipe(hot=0.012, cold=0.004, lateness_price=1e5, makespan_price=30, softness=1 / 1000),
            Recipe(hot=0.004, cold=0.002, lateness_price=1e5, makespan_price=100, softness=1 / 300),
        ),
    )


@dataclass(frozen=True, kw_only=True)
class TrafficParameters:
    """The search for less waiting. Each share is of the time that is left by then."""

    share: float = 0.6  # less waiting, against shorter batches
    twins_share: float = 0.15  # for finding other tours: more choice, against using it
    steering_share: float = 0.15  # for narrow beams: better steering, against a wider beam
    wide_share: float = 0.55  # for the wide beam: the whole schedule, against its end
    other_batches_share: float = 0.25  # for batching under tolls, which is wasted if no zone is a bottleneck
    loss_for_other_batches: float = 0.12  # traffic must cost this share before that is tried: the same
    makespan_price: float = 1.0  # for each AGV, in seconds of total time: higher ends the AGVs together, with detours
    least_gain_on_previous: float = 0.02  # for giving up a previous plan's schedule: stability, against waiting
    most_twins: int = 48  # of a tour: more get round more AGVs, and make a beam slower
    most_twin_stops: int = 500_000  # in all twins together: the same, and memory
    most_reach: int = 100  # how many batches of the list may go next: the same
    narrow_width: int = 2  # of a beam that tries a steering: a surer verdict, against more tries
    last_width: int = 8  # of a beam for the last batches: the same
    widest: int = 600  # wider gains little, and sorting its states takes longer
    steering_rounds: int = 40  # more find a better steering by less and less
    iterations_per_round: int = 50  # what `max_iterations` buys
    stall_rounds: int = 60  # with no limit given, it ends after these: patience, against the caller's time


@dataclass(frozen=True, kw_only=True)
class SearchParameters:
    most_orders_small: int = 350  # up to here, partners are drawn blindly and batches may overflow: best, but slow
    scan_reach: int = 12  # vectors of orders scanned for a large window's swap: better partners, against more swaps
    cache_entries: int = 1 << 17  # of routes, a power of two: more hits, until it outgrows the CPU's own cache
    pool_batches: int = 1 << 16  # that one chain collects: more choice for the relaxation, against memory
    pool_orders: int = 1 << 19  # in those batches together: the same
    most_threads: int = 16  # more would each get too small a part of the plan
    shortest_cooling_s: float = 0.85  # shorter gives an early stop a plan sooner, and a worse one
    orders_cooled_a_second: int = 2_500  # the same for large windows

    stages: StageParameters = StageParameters()
    hunches: HunchParameters = HunchParameters()
    multi_start: MultiStartParameters = MultiStartParameters()
    proof: ProofParameters = ProofParameters()
    decomposition: DecompositionParameters = DecompositionParameters()
    joint_scheduling: JointSchedulingParameters = JointSchedulingParameters()
    traffic: TrafficParameters = TrafficParameters()
