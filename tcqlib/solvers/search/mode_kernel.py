"""Anneal the modes of a network without cycles or resources, under one deadline.

A pass visits the activities in order. It knows the earliest times of those before and the tails of
those after, so it sees the longest path through an activity in each mode from its own arcs alone.
It then draws the mode from the Boltzmann distribution, by adding Gumbel noise and taking the least.
Passes alternate in direction, and each renews what the next one needs.
"""

from typing import NamedTuple

import numpy as np

from tcqlib.decoders.jit import kernel
from tcqlib.model.arcs import HEAD, LAG, TAIL
from tcqlib.model.objectives import COST, DURATION, LOSS
from tcqlib.solvers.search.harvest import Cooling, Harvest, Screen, heat_at, offer, uniform
from tcqlib.solvers.search.tuning import (
    MOST_DRIFT,
    PRICE_DRIFT,
    PRICE_RANGE,
    REPRICE_EVERY,
    SLOW_DRIFT,
)

LATE = 1e6  # the energy of a step past the deadline, which outweighs everything else
KEEP_MODES = -1.0  # as a heat: the pass only works out the times


class Direction(NamedTuple):
    """The network as a pass meets it. Arcs first[i]:first[i + 1] enter activity i.

    Their HEAD is 0 for the activity's near end, and 1 for its far end.
    """

    order: np.ndarray
    first: np.ndarray
    arcs: np.ndarray


class Tables(NamedTuple):
    """Activity i owns rows first[i]:first[i + 1] of `options`, `cost` and `loss`."""

    first: np.ndarray
    options: np.ndarray
    cost: np.ndarray  # as energy
    loss: np.ndarray  # likewise
    forward: Direction
    backward: Direction
    noise: np.ndarray  # drawn once; each pass reads it from a random place


class Goal(NamedTuple):
    deadline: int
    loss: float
    price: float  # of loss, in cost, to begin with


@kernel
def _pass(
    choice: np.ndarray,
    first: np.ndarray,
    duration: np.ndarray,
    energy: np.ndarray,
    ahead: Direction,
    back: Direction,
    time: np.ndarray,
    tail: np.ndarray,
    deadline: int,
    noise: np.ndarray,
    heat: float,
) -> int:
    """Give each activity the mode of least energy plus noise that keeps the deadline.

    `time` and `tail` hold each activity's near end at 2i and its far end at 2i + 1, as seen from
    where this pass and its opposite begin. Returns the project's time.
    """
    (order, into_first, into), (_, out_first, out), end = ahead, back, 0
    for i in order:
        start = finish = after_start = after_finish = 0
        for k in range(into_first[i], into_first[i + 1]):
            ready = time[into[k, TAIL]] + into[k, LAG]
            start = max(start, ready * (1 - into[k, HEAD]))
            finish = max(finish, ready * into[k, HEAD])
        for k in range(out_first[i], out_first[i + 1]):
            rest = tail[out[k, TAIL]] + out[k, LAG]
            after_finish = max(after_finish, rest * (1 - out[k, HEAD]))
            after_start = max(after_start, rest * out[k, HEAD])
        if heat != KEEP_MODES:
            best, least = choice[i], np.inf
            for mode in range(first[i], first[i + 1]):
                d = duration[mode]
                longest_path = max(start, finish - d) + max(after_start, d + after_finish)
                value = energy[mode] + heat * noise[mode] + LATE * max(longest_path - deadline, 0)
                best, least = (mode, value) if value < least else (best, least)
            choice[i] = best
        d = duration[choice[i]]
        time[2 * i] = max(start, finish - d)
        time[2 * i + 1] = time[2 * i] + d
        end = max(end, time[2 * i + 1])
    return end


@kernel
def anneal(
    plan: np.ndarray, tables: Tables, screen: Screen, goal: Goal, cooling: Cooling, harvest: Harvest
) -> int:
    """Lower cost + price × loss within the deadline. Returns how many rows of `harvest` it filled.

    The price rises while the loss is over the goal's, and falls while it is under.
    """
    first, options, mode_cost, mode_loss, ahead, back, noise = tables
    values, plans, prices = harvest
    choice, duration = first[:-1] + plan, options[:, DURATION].copy()
    time, tail = np.zeros(2 * len(plan), np.int64), np.zeros(2 * len(plan), np.int64)
    energy, state = np.empty(len(duration)), np.array([cooling.seed], np.uint64)
    _pass(choice, first, duration, energy, back, ahead, tail, time, 0, noise, KEEP_MODES)
    price, drift, count = goal.price, min(MOST_DRIFT, PRICE_DRIFT / cooling.steps), 0
    for step in range(cooling.steps):
        if step % REPRICE_EVERY == 0 or drift > SLOW_DRIFT:
            length = np.sqrt(1 + price * price)  # so that a heat means the same at any price
            for mode in range(len(energy)):
                energy[mode] = (mode_cost[mode] + price * mode_loss[mode]) / length
        heat = heat_at(cooling, step)
        drawn = noise[int(uniform(state) * (len(noise) - len(energy))) :]
        end = _pass(
            choice, first, duration, energy, ahead, back, time, tail, goal.deadline, drawn, heat
        )
        ahead, back, time, tail = back, ahead, tail, time
        cost = loss = 0
        for mode in choice:
            cost, loss = cost + options[mode, COST], loss + options[mode, LOSS]
        row, count = offer(end, cost, loss, screen, values, count, step)
        if row >= 0:
            prices[row] = price
            for i in range(len(plan)):
                plans[row, i] = choice[i] - first[i]
        price *= 1 + drift if loss > goal.loss else 1 / (1 + drift)
        price = min(max(price, PRICE_RANGE[0]), PRICE_RANGE[1])
    return count
