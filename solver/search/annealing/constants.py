"""The tuning that is compiled into the kernels, with what it trades. A change here compiles them anew."""

MOVES_PER_STEP = 64  # prices and the temperature change once a step: more is cheaper, and coarser
SEQUENCE_MOVES_PER_STEP = 4  # more finds better schedules, and leaves less time for the batches
SHIFTS_IN_SIXTEEN_MOVES = 2  # the rest are swaps, which full batches need; only shifts change a batch's size
OVERFLOW_PRICE_STEP = 0.01  # larger follows the chain sooner, and swings more
LATENESS_PRICE_STEP = 1.01  # the same, as a factor
LOWEST_LATENESS_PRICE = 1e-4  # lower frees a plan that is on time, and takes longer to rise once it is late
HARDENING = 4  # the cap on the price of lateness rises with this power of the cooling: higher is lenient for longer
NEAR_PLACES = 2  # how far most moves take a batch along its AGV's list: nearer succeeds more often, and gains less
