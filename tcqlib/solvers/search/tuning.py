"""Every tuned number of the search. None affects what is feasible, only how fast fronts improve.

Energy is scaled so that a typical change of mode moves it by about 1, and heats are in that unit.
A pair is a range to draw from. A long chain starts hot and may leave its region; a short one
spreads what is known to a neighbouring goal.
"""

# Rounds
SEEDING_SHARE = 0.15  # of the time, at most, for LP seeds
LONG_SHARE = 0.7  # of the evaluations, for long chains
LONGEST_CHAIN_SECONDS = 1.5  # a chain cannot be interrupted
ROUNDS = 50  # about; between rounds one core updates the pool while the others wait
MOST_LONG_CHAINS = 32  # on each core in a round
MOST_SHORT_CHAINS = 400  # in a round
LANES = 2  # stands for the cores in a run that must repeat exactly on any machine
MOST_HARVESTED = 96  # plans from one chain; each new one is compared with all of them
MARGIN = 0.1  # of a range: goals reach this far beyond the plans within the limits

# The mode engine
MODE_LONG_CHAINS = 600  # that a run's budget should last for, to cover a front of two dimensions
MODE_SHORT_PASSES = (8, 60)
MODE_LONG_HEAT, MODE_SHORT_HEAT, MODE_COLD = (0.12, 0.45), (0.02, 0.13), 0.01
TIGHTNESS = (1.4, 2.2)  # of short and long chains: tight deadlines are hardest, so come oftener
NEIGHBOUR_CHAINS = 3  # over the activities, a share of the short chains: dents shrink with size
START_CANDIDATES = 2000  # or a twentieth of the pool: the slowest plans within a goal's deadline
MISSED_LOSS_WEIGHT = 10  # against cost, in the choice among those
PRICE_DRIFT, MOST_DRIFT = 8, 0.1  # the price of loss can move by e^8 in a chain, 10 % in a pass
PRICE_RANGE = (0.003, 300.0)  # beyond it, one objective has no say anyway
SLOW_DRIFT, REPRICE_EVERY = 0.01, 4  # a price that drifts so slowly is applied every few passes

# LP seeds
LP_DEADLINES = (0.02, 0.08, 0.16, 0.27, 0.42, 0.62)  # as shares of the range of time
# The first four span the range; the others fill it in where there is time.
LP_PRICES = (0.05, 0.5, 1.2, 4.0, 0.8, 2.0, 0.25, 1.5, 2.8, 1.0, 7.0, 0.65, 0.15, 1.75, 2.4, 0.38)
# Later prices take deadlines between those of the first: √share moves within this range.
LP_SHIFT = (-0.05, 0.08)
POLISH_PASSES, POLISH_HEAT = 150, 0.15  # rounding leaves slack, for which the pool may drop a plan

# The order engine
ORDER_LONG_CHAINS, MAKESPAN_LONG_CHAINS = 60, 8  # a single objective wants few, long chains
ORDER_SHORT_STEPS = (100, 600)
ORDER_LONG_HEAT, ORDER_SHORT_HEAT, ORDER_COLD = (0.15, 0.5), (0.03, 0.3), 0.04
TYPICAL_SHARE = 0.2  # of a mean duration or spending counts as a typical change
LEAST_WEIGHT = 0.003  # breaks ties in an objective that the draw leaves out
LEAST_SPAN = 3  # typical changes: the range that a young pool is taken to have
LIMIT_FINE = 1.5  # the energy of passing a limit by one typical change
RULE_FINE = 2.0  # the same for overspending, or a missed lag
LENGTH_WEIGHT = 0.02  # shorter modes are a little better, even where the time stays the same
NEAREST_START = 0.7  # of the chains start from the nearest miss, while nothing is feasible
MOVE_CHANCE, MODE_CHANCE = 0.45, 0.7  # of a step changing the order, or a mode; some do both
MOVE_REACH = 30  # places in the order; an activity seldom has the float for more
