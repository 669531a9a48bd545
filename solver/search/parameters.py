"""The numbers that tune the default algorithm, each with what it trades.

A temperature is a share of the plan's length for one order. A step is `MOVES_PER_STEP` moves. A share of the time is
one of what is left by then. The few numbers that are compiled in are in `annealing/constants.py` and `bins/moves.py`.
"""

from dataclasses import dataclass, field

from solver.exact.proof.listing import ProofParameters


@dataclass(frozen=True, kw_only=True)
class StageParameters:
    """How the time is shared among the stages."""

    cwdp_share: float = 0.15  # more gives a huge window a better start, and its search less time
    paper_share: float = 0.015  # for BSA and collaboration: little, since the search would also find their gains
    bsa_generations: int = 10  # more shortens tours that are then routed anew
    collaboration_rounds: int = 1  # more gains less than the search does in that time
    learning_share: float = 0.15  # for sampling tours, at most: wasted if too many shapes are in use to leave any out
    polish_share: float = 0.1  # kept back for routes that are not exact: better tours, against better batches
    grace_s: float = 0.25  # the last steps may overrun a limit or a stop by this: without them, a plan is far longer


@dataclass(frozen=True, kw_only=True)
class HunchParameters:
    """The guesses that drop a move before it is costed. Raising one of the first three drops more, good ones too."""

    trust: float = 0.55  # the share of a seen cost that is expected again
    fading: float = 0.94  # the share of a hunch that is left after it has dropped a move
    overlap: float = 0.5  # the share of what the leaving order saved that is put down to the joining one
    most_pairs: int = 60_000  # of an order and a batch: with more, a hunch is stale before it is needed again


@dataclass(frozen=True, kw_only=True)
class PopulationParameters:
    """The search for small windows. A founder starts from a random plan, and a child from the pool's best batches."""

    hot: float = 0.14  # hotter leaves a local optimum, and takes longer to cool
    warm: tuple[float, float] = (0.025, 0.038)  # a child's first heat: hotter mends more of it, and forgets its start
    cold: float = 0.014  # colder ends nearer a local optimum, and spends time frozen
    most_reheats: int = 4  # on a roadmap, a late founder starts up to this many times as hot: escapes, against waste
    moves_per_pair: int = 120  # of orders, for a founder: slower coolings, against more of them
    child_moves_per_pair: int = 90  # fewer, since a child starts cooler
    usual_batch_orders: int = 5  # larger batches get more moves in proportion: each says less about the next
    first_share: float = 0.25  # of the budget, for the first plans: less gives an early stop a plan sooner
    steps_per_paid_step: int = 3  # of `max_iterations`, since hunches drop most moves at little cost
    stall_restarts: int = 60  # with no limit given, it ends after these: patience, against the caller's time
    feasible_share: float = 0.28  # of a chain's time is within all limits: less crosses full batches, with fewer plans
    first_overflow_price: float = 2  # in mean batch costs: far off, the first steps are spent on finding the price
    founders: int = 10  # before any child: a more varied pool, against more children
    founding_share: float = 0.35  # of the budget: children begin then, however few the founders are
    newcomer_share: float = 0.2  # of the restarts are founders again, while the best plan does not improve
    rounding_power: float = 0.17  # higher prefers a batch with a large fraction to one that is still whole
    rounding_noise: float = 0.5  # raises a fraction at random: more varies the children, and strays from the relaxation
    restarts_per_relaxation: tuple[int, int] = (3, 12)  # at first, and in the end: fresher fractions, against children
    pooling: float = 0.06  # batches join the pool below this: warmer gives more choice, and a slower relaxation
    most_columns: int = 20_000  # in the pool: more choice, against slower pricing
    entering_columns: int = 200  # at a time: fewer rounds of pricing, against a larger model


@dataclass(frozen=True, kw_only=True)
class LargeWindowParameters:
    """The search for large windows."""

    hot: float = 0.12  # hotter forgets a poor start, and needs more time than a large window has
    cold: float = 0.02  # colder ends nearer a local optimum, and spends time frozen
    spare_bits: float = 10  # of signature, that a swap may add beyond its allowance: fewer route less, and miss more
    group_orders: int = 4_000  # more partners for an order, until the signatures outgrow the CPU's second-level cache
    round_moves_per_order: int = 20  # less time spent on dealing groups, against less mixing between them
    fewest_rounds: int = 25  # a smoother cooling, against more dealing
    stall_rounds: int = 10  # with no limit given, it ends after these: patience, against the caller's time


@dataclass(frozen=True, kw_only=True)
class TimedParameters:
    """The search with due times, a makespan, or a previous plan. Its rounds are in `timed/rounds.py`."""

    untimed_share: float = 0.7  # for the search that ignores times, where that goes first: length, against lateness
    on_time_share: float = 0.6  # for the dynamic program, which mostly ends far sooner
    bound_share: float = 0.1  # for a lower bound, where the search that ignores times has not given one
    few_due_share: float = 0.05  # up to this share of orders with a due time, it goes first even if the start is late
    busy_batches_per_agv: float = 1.5  # with fewer, the makespan needs smaller batches than that search would find
    moves_per_pair: int = 500  # of orders, in a main round: slower coolings, against more of them
    fewest_moves: int = 200_000  # in a main round, so that a tiny window's is long enough to cool at all
    segments: int = 8  # of a round, after each of which plans are compared: fresher progress, against more routing
    stall_rounds: int = 4  # with no limit given, it ends after these: patience, against the caller's time
    feasible_share: float = 0.4  # higher than in `PopulationParameters`, since only a valid plan tunes the lateness
    first_overflow_price: float = 20  # in mean batch costs: high, so that the chain starts within the limits
    change_fee: float = 0.018  # for a previous batch, of the baseline's drive for an order: stability, against length
    most_new_share: float = 0.5  # of a replan's orders: with more, the previous plan is no good start
    most_late_for_rescue: int = 12  # a rescue frees one late order at a time, so with more it wastes the budget
    rescue_before: int = 20  # it moves so many orders that are due before a late one: more room, against less focus
    rescue_after: int = 12  # and so many that are due after it
    rescue_orders: int = 100  # it makes no more moves than in a window of this size: thoroughness, against their number
    most_orders_for_lateness_alone: int = 40  # with more, that round loses a good plan and finds none as good


@dataclass(frozen=True, kw_only=True)
class BinParameters:
    """The search for bins."""

    first_share: float = 0.1  # for batching with the nearest bins, most of which the search then undoes
    first_share_with_times: float = 0.2  # more, since that also has to get the plan on time
    share: float = 0.95  # for the search itself. The rest is for routes and batches with the chosen bins.
    share_with_times: float = 0.9  # less, since the schedule is settled afterwards
    share_if_late: float = 0.5  # far less, since the search with times is better at removing lateness
    hot: float = 0.12  # hotter forgets the nearest bins' batches, and takes longer to cool
    cold: float = 0.022  # colder ends nearer a local optimum, and spends time frozen
    lines_to_a_unit: int = 12  # an order with more lines counts as several in the unit of temperatures
    stages: int = 40  # of a cooling, each at one temperature: smoother, against more copying
    moves_per_pair: int = 200  # of lines, in one cooling: slower coolings, against more of them
    moves_per_iteration: int = 100  # what `max_iterations` buys
    moves_per_line: int = 10_000  # with no limit given, it ends after these: patience, against the caller's time
    # In seconds of total time. A plan that is on time pays the second throughout, and so stays on time. A late one
    # starts at the first, which lets it get later for a while.
    lateness_prices: tuple[float, float] = (0.02, 1e4)
    makespan_price: float = 3  # higher evens the AGVs out, at the cost of distance
    softness: float = 1 / 50  # the share of the makespan in which an AGV's end counts
    crowding_prices: tuple[float, ...] = (
        0.5,
        2,
    )  # to try, as multiples of the waiting that random arrivals would cause


@dataclass(frozen=True, kw_only=True)
class TrafficParameters:
    """The search for less waiting."""

    share: float = 0.6  # less waiting, against shorter batches
    total_time_share: float = 0.5  # where the makespan is the objective, for the plan that its search starts from
    makespan_tries: int = 3  # with other batches, in a small window: more chances, against a longer search of each
    twins_share: float = 0.15  # for finding other tours: more choice, against using it
    steering_share: float = 0.15  # for narrow beams: better steering, against a wider beam
    wide_share: float = 0.55  # for the wide beam: the whole schedule, against its end
    other_batches_share: float = 0.25  # for each try at other bins or batches, which only a bottleneck repays
    loss_for_other_batches: float = 0.12  # traffic must cost this share before those are tried
    idle_price: float = 1.0  # for each AGV, in seconds of total time: higher ends the AGVs together, with detours
    least_gain_on_previous: float = 0.02  # for giving up a previous plan's schedule: stability, against waiting
    most_twins: int = 48  # of a tour: more get round more AGVs, and make a beam slower
    most_twin_stops: int = 500_000  # in all twins together, which bounds their memory
    most_reach: int = 100  # how many batches of the list may go next: more choice, against a slower beam
    narrow_width: int = 2  # of a beam that tries a steering: a surer verdict, against more tries
    last_width: int = 8  # of a beam for the last batches: a better end each time, against more tries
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
    pool_orders: int = 1 << 19  # in those batches together
    most_threads: int = 16  # more would each get too small a part of the plan
    shortest_cooling_s: float = 0.85  # shorter gives an early stop a plan sooner, and a worse one
    orders_cooled_a_second: int = 2_500  # makes a large window's first cooling longer than that

    stages: StageParameters = StageParameters()
    hunches: HunchParameters = HunchParameters()
    population: PopulationParameters = PopulationParameters()
    proof: ProofParameters = field(default_factory=ProofParameters)
    large_windows: LargeWindowParameters = LargeWindowParameters()
    timed: TimedParameters = TimedParameters()
    bins: BinParameters = BinParameters()
    traffic: TrafficParameters = TrafficParameters()
