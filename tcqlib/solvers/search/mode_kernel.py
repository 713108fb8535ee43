"""Anneal the modes of a network without cycles or resources, under one deadline.

A sweep visits the tasks in order. It knows the earliest times of those before and the tails of
those after, so it sees the longest path through a task in each mode from the task's own arcs alone.
Sweeps alternate in direction, and each renews what the next one needs.
"""

import numpy as np

from tcqlib.decoders.jit import kernel
from tcqlib.solvers.search.harvest import offer, uniform


@kernel
def _sweep(
    choice: np.ndarray,
    first: np.ndarray,
    duration: np.ndarray,
    energy: np.ndarray,
    order: np.ndarray,
    into: tuple,
    out: tuple,
    time: np.ndarray,
    tail: np.ndarray,
    deadline: int,
    noise: np.ndarray,
    heat: float,
) -> int:
    """Give each task the mode of least energy plus noise that keeps the deadline. Returns the time.

    `time` and `tail` hold each task's near end at 2i and its far end at 2i + 1, as seen from
    where the sweep and its opposite begin. A task that is late in every mode takes the least late.
    """
    (into_first, into_arcs), (out_first, out_arcs), end = into, out, 0
    for i in order:
        start = finish = after_start = after_finish = 0
        for k in range(into_first[i], into_first[i + 1]):
            ready = time[into_arcs[k, 0]] + into_arcs[k, 2]
            start = max(start, ready * (1 - into_arcs[k, 1]))
            finish = max(finish, ready * into_arcs[k, 1])
        for k in range(out_first[i], out_first[i + 1]):
            rest = tail[out_arcs[k, 0]] + out_arcs[k, 2]
            after_finish = max(after_finish, rest * (1 - out_arcs[k, 1]))
            after_start = max(after_start, rest * out_arcs[k, 1])
        if heat >= 0:
            best, least = choice[i], np.inf
            for mode in range(first[i], first[i + 1]):
                d = duration[mode]
                late = max(
                    max(start, finish - d) + max(after_start, d + after_finish) - deadline, 0
                )
                value = energy[mode] + heat * noise[mode] + 1e6 * late
                best, least = (mode, value) if value < least else (best, least)
            choice[i] = best
        d = duration[choice[i]]
        time[2 * i] = max(start, finish - d)
        time[2 * i + 1] = time[2 * i] + d
        end = max(end, time[2 * i + 1])
    return end


@kernel
def anneal(
    plan: np.ndarray,
    tables: tuple,
    screen: tuple,
    goal: tuple[int, float, float],
    heats: tuple[float, float],
    sweeps: int,
    seed: int,
    values: np.ndarray,
    plans: np.ndarray,
    prices: np.ndarray,
) -> int:
    """Lower the cost at the goal's (deadline, loss, price of loss). Returns the harvest's size.

    The price follows the loss, to hold it near the goal.
    """
    first, options, scaled, order, into, out, noise = tables
    (deadline, wanted_loss, price), count = goal, 0
    choice, duration, backwards = first[:-1] + plan, options[:, 0].copy(), order[::-1].copy()
    time, tail = np.zeros(2 * len(plan), np.int64), np.zeros(2 * len(plan), np.int64)
    energy, state = np.empty(len(duration)), np.array([seed], np.uint64)
    _sweep(choice, first, duration, energy, backwards, out, into, tail, time, 0, noise, -1.0)
    drift = min(0.1, 8 / sweeps)
    for step in range(sweeps):
        if step % 4 == 0 or drift > 0.01:
            for mode in range(len(energy)):
                energy[mode] = (scaled[0, mode] + price * scaled[1, mode]) / np.sqrt(
                    1 + price * price
                )
        heat = heats[0] * (heats[1] / heats[0]) ** (step / sweeps) * (step < sweeps - 2)
        drawn = noise[int(uniform(state) * (len(noise) - len(energy))) :]
        end = _sweep(
            choice, first, duration, energy, order, into, out, time, tail, deadline, drawn, heat
        )
        order, backwards, into, out, time, tail = backwards, order, out, into, tail, time
        cost = loss = 0
        for mode in choice:
            cost, loss = cost + options[mode, 1], loss + options[mode, 2]
        row, count = offer(end, cost, loss, screen, values, count, step)
        if row >= 0:
            prices[row] = price
            for i in range(len(plan)):
                plans[row, i] = choice[i] - first[i]
        price = min(
            max(price * (1 + drift if loss > wanted_loss else 1 / (1 + drift)), 0.003), 300.0
        )
    return count
