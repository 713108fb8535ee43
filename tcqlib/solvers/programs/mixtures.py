"""Fill a continuous front with plans that mix modes and pause, each aimed at the widest gap.

The linear program of the guarantee may mix modes in any shares, and so may a project with
preemption. Its answers only break the rules on the number and the least length of parts, and are
repaired for those.
"""

import numpy as np

from tcqlib.arithmetic.objectives import DURATION, TIME
from tcqlib.model.front import Front
from tcqlib.network.linearised import linearised
from tcqlib.network.tasks import Network
from tcqlib.schedules.listed import overspends, point_of
from tcqlib.schedules.parts import PartsDecoder
from tcqlib.solvers.budget import Budget
from tcqlib.solvers.programs.interface import Clock
from tcqlib.solvers.programs.margins import Margins
from tcqlib.solvers.programs.planes import NO_SHARE, Relaxed
from tcqlib.solvers.question import Question

CLOSE_ENOUGH = 0.01  # of the ranges
MOST_PLANS = 5000
MOST_UPPER_BOUNDS = 100_000  # local ones, which multiply beyond three objectives
INSIDE_THE_LIMITS = 0.002  # of the ranges, which leaves room for the repair


def mixed_plans(
    known: Front, question: Question, budget: Budget
) -> tuple[list[np.ndarray], np.ndarray]:
    """Tables of parts and their points, until no gap of the `known` front is wide."""
    project = question.project
    deviations = question.deviations
    network = Network.of(linearised(project, deviations, question.limits.deadline))
    margins = Margins(known, network)
    decoder = PartsDecoder(project, deviations[TIME])
    relaxed = Relaxed(question, network, margins.scale)
    relaxed.keep_inside_the_limits(INSIDE_THE_LIMITS)
    clock = Clock(budget, budget.seconds + budget.seconds_left, lambda: None)
    plans: list[np.ndarray] = []
    points: list[np.ndarray] = []
    with budget.bar("Filling the front", 1.0) as bar:
        while len(plans) < MOST_PLANS and not budget.stop_reason:
            worst = int(margins.margins.argmax())
            if (
                margins.margins[worst] <= CLOSE_ENOUGH
                or len(margins.upper_bounds) > MOST_UPPER_BOUNDS
            ):
                break
            bar.update(max(0, (CLOSE_ENOUGH / margins.margins[worst]) ** 2 - bar.n))
            upper_bound = margins.upper_bound(worst)
            if (plane := relaxed.plane_at(upper_bound, clock)) is None:
                break
            margins.lower(plane)
            if (margin := margins.margins[worst]) <= CLOSE_ENOUGH:
                continue
            margins.margins[worst] = 0  # it has had its turn
            shares = relaxed.shares_of_at_least(decoder.least_share, clock)
            if (parts := _repaired(shares, decoder)) is None or overspends(project, parts):
                continue
            point = point_of(project, parts, deviations)
            # A plan that the repair has spoilt would split the bound into others just as wide.
            gain = (upper_bound - margins.shares(point)).min()
            if question.limits.admit(point) and gain > min(margin, 1) / 4:
                plans.append(parts)
                points.append(point)
                margins.add(point)
    return plans, np.reshape(points, (-1, network.width))


def _repaired(shares: np.ndarray, decoder: PartsDecoder) -> np.ndarray | None:
    """A table of parts from each mode's share of its activity. None if it breaks a link."""
    first = decoder.first_mode
    count = len(first) - 1
    slots = decoder.most_parts.max()
    owner = np.arange(count).repeat(np.diff(first))
    least = decoder.least_share

    # A share that is too small goes to the nearer of 0 and its least. The decoder raises it.
    largest = np.lexsort((-shares, owner))
    place = np.empty(len(shares), np.int64)
    place[largest] = np.arange(len(shares)) - first[owner]
    kept = (shares > np.maximum(least / 2, NO_SHARE)) & (place < decoder.most_parts[owner])
    counts = (kept | (place == 0)).astype(np.int64)

    # Spare interruptions split the longest parts, so that the activity can pause.
    lengths = shares * decoder.values[:, DURATION]
    for _ in range(slots - 1):
        has_spare = np.add.reduceat(counts, first[:-1]) < decoder.most_parts
        splits = (counts > 0) & has_spare[owner] & (shares >= (counts + 1) * least - NO_SHARE)
        longest = np.lexsort((-lengths / np.maximum(counts, 1), ~splits, owner))[first[:-1]]
        counts[longest[splits[longest]]] += 1

    rows = largest.repeat(counts[largest])
    activity = owner[rows]
    slot = np.arange(len(rows)) - np.searchsorted(activity, activity)
    modes = np.full((count, slots), -1)
    parts = np.zeros((count, slots))
    modes[activity, slot] = rows - first[activity]
    parts[activity, slot] = shares[rows] / counts[rows]
    _, overrun = decoder.evaluate(modes[None], parts[None])
    return None if overrun[0] else decoder.parts(modes, parts)
