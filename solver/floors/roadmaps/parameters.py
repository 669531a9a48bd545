"""Every number that tunes a roadmap's tours, with what it trades. Most are compiled into the kernels."""

SECOND_LEGS_TRIED = 4  # by an Or-opt move, for each first one: shorter tours, against slower descents
LONGEST_KICKED_RUN = 30  # longer shakes more of a tour, and takes longer to mend

# While the search runs.
INSERTION_SHARE = 0.7  # of what inserting stops adds, a guess expects to stay: lower misses fewer moves, and costs more
GUESSES_TRUSTED = 16  # a batch that is asked for more often gets its descent anyway: fewer mends wrong guesses sooner
USES_PER_KICK = 6  # of a cached tour: fewer gives better tours, and leaves less time for moves
USES_WITH_KICKS = 120  # after these, the tour is taken to be the shortest: the same
KICKS_MAY_GAIN = 0.02  # of its length, until then: more lets more near misses try, and costs more

# Outside the search.
KICKS_TO_A_GOAL = 100  # to find a tour that is known to exist: surer, against time
POLISH_ROUNDS, POLISH_KICKS = 20, 30  # the rounds share a short budget evenly among the tours; more kicks are surer
MOST_STOPS_INSERTED = 1_000  # a longer tour starts as the pick sequence: a worse start, in a call that stays short
MOST_PROOF_STEPS = 3e9  # of Held and Karp's, about a second's worth: more proofs, against the search's time
