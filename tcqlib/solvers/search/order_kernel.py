"""Anneal the order and the modes of a project with resources, groups or cycles.

Each step decodes in the direction opposite to the last, in the order of the last finishes. That is
justification: without any change it never lengthens the schedule, and often shortens it.
"""

import numpy as np

from tcqlib.decoders.jit import kernel
from tcqlib.decoders.serial_kernels import generate
from tcqlib.solvers.search.harvest import offer, uniform

BROKEN = 2.0  # the energy of one typical unit of overspending or of a missed lag


@kernel
def _draw(state: np.ndarray, count: int) -> int:
    return int(uniform(state) * count)


@kernel
def _overspending(
    modes: np.ndarray, spend: np.ndarray, stock: np.ndarray, typical: np.ndarray
) -> float:
    total = 0.0
    for r in range(len(stock)):
        used = 0
        for mode in modes:
            used += spend[mode, r]
        total += max(used - stock[r], 0) / typical[r]
    return total


@kernel
def _change_mode(modes: np.ndarray, i: int, choosing: tuple, state: np.ndarray) -> None:
    """Give activity i another usable mode. If its method changes, its group follows."""
    first, usable, method, group = choosing
    count = first[i + 1] - first[i]
    if count < 2:
        return
    old, modes[i] = modes[i], usable[first[i] + _draw(state, count - 1)]
    modes[i] = usable[first[i + 1] - 1] if modes[i] == old else modes[i]
    if group[i] >= 0 and method[modes[i]] != method[old]:
        # The others keep their place among the ways of a method, or all take the first.
        keep = uniform(state) < 0.5
        for j in range(len(modes)):
            if j != i and group[j] == group[i]:
                way, new = 0, -1
                for mode in usable[first[j] : first[j + 1]]:
                    way += keep and mode < modes[j] and method[mode] == method[modes[j]]
                for mode in usable[first[j] : first[j + 1]]:
                    if method[mode] == method[modes[i]] and way >= 0:
                        new, way = mode, way - 1
                modes[j] = new


@kernel
def _latest_first(
    order: np.ndarray, start: np.ndarray, duration: np.ndarray, modes: np.ndarray, out: np.ndarray
) -> None:
    """Sort by finish, descending. The reversed order is nearly right, which suits insertion."""
    for k in range(len(order)):
        i = order[len(order) - 1 - k]
        finish, at = start[i] + duration[modes[i]], k
        while at and start[out[at - 1]] + duration[modes[out[at - 1]]] < finish:
            out[at] = out[at - 1]
            at -= 1
        out[at] = i


@kernel
def _propose(
    order: np.ndarray,
    modes: np.ndarray,
    choosing: tuple,
    spending: tuple,
    allowed: float,
    state: np.ndarray,
) -> None:
    """Move an activity in the order, change modes, or both. Further changes repair overspending."""
    count, kind = len(order), uniform(state) if len(choosing[1]) > len(order) else 0.0
    if kind < 0.45:
        for _ in range(1 + _draw(state, 2)):
            a, reach = _draw(state, count), 2 + _draw(state, min(count, 30))
            b = min(max(a + _draw(state, 2 * reach + 1) - reach, 0), count - 1)
            for k in range(a, b, 1 if b > a else -1):
                other = k + (1 if b > a else -1)
                order[k], order[other] = order[other], order[k]
    if kind > 0.3:
        i = _draw(state, count)
        _change_mode(modes, order[i], choosing, state)
        if uniform(state) < 0.3:  # and one that runs at about the same time
            _change_mode(
                modes, order[min(max(i + _draw(state, 11) - 5, 0), count - 1)], choosing, state
            )
        over, kept = _overspending(modes, *spending), modes.copy() if len(spending[1]) else modes
        for _ in range(count if over > allowed else 0):
            _change_mode(modes, _draw(state, count), choosing, state)
            now = _overspending(modes, *spending)
            if now < over:
                over, kept[:] = now, modes
            modes[:] = kept
            if over <= allowed:
                break


@kernel
def anneal(
    plan: np.ndarray,
    tables: tuple,
    screen: tuple,
    goal: tuple[np.ndarray, np.ndarray, np.ndarray],
    heats: tuple[float, float],
    steps: int,
    seed: int,
    values: np.ndarray,
    plans: np.ndarray,
) -> tuple[int, np.ndarray, float]:
    """Lower weights · (time, cost, loss), plus fines on passing the ceilings.

    A plan is each activity's row of `options`, then its start. The last steps are mode improvement:
    they change modes and accept nothing worse. Returns how many plans were harvested, and the last
    plan with how far it breaks the rules.
    """
    options, duration, use, capacity, directions, choosing, spending = tables
    (weights, ceilings, fines), count, harvested = goal, len(plan) // 2, 0
    modes, start, state = plan[:count].copy(), plan[count:].copy(), np.array([seed], np.uint64)
    order, new_order, new_modes, new_start = (
        np.argsort(start),
        start.copy(),
        modes.copy(),
        start.copy(),
    )
    energy, broken, over, backward = np.inf, np.inf, np.inf, 0
    for step in range(steps):
        _latest_first(order, start, duration, modes, new_order)
        new_modes[:] = modes
        if step > 1:
            _propose(new_order, new_modes, choosing, spending, over, state)
        heat = heats[0] * (heats[1] / heats[0]) ** (step / steps) * (step < 0.95 * steps)
        acceptable = energy - heat * np.log(uniform(state))
        new_over, cost, loss, length = _overspending(new_modes, *spending), 0, 0, 0
        for mode in new_modes:
            cost, loss, length = (
                cost + options[mode, 1],
                loss + options[mode, 2],
                length + duration[mode],
            )
        new_energy = weights[1] * cost + weights[2] * loss + weights[3] * length + BROKEN * new_over
        new_energy += fines[1] * max(cost - ceilings[1], 0) + fines[2] * max(loss - ceilings[2], 0)
        if new_over > over:
            continue
        arcs, out, ranked = directions[1 - backward]
        missed = generate(
            new_order, new_modes, duration, use, capacity, arcs, out, ranked, new_start
        )
        time = 0
        for i in range(count):
            time = max(time, new_start[i] + duration[new_modes[i]])
        new_broken = new_over + missed * fines[0]
        new_energy += weights[0] * time + fines[0] * (max(time - ceilings[0], 0) + BROKEN * missed)
        if new_broken == 0:
            row, harvested = offer(time, cost, loss, screen, values, harvested, step)
            if row >= 0:
                _write(plans[row], new_modes, new_start, duration, time if backward == 0 else -1)
        if new_energy <= acceptable or new_broken < broken:
            order, new_order, modes, new_modes, start, new_start = (
                new_order,
                order,
                new_modes,
                modes,
                new_start,
                start,
            )
            energy, broken, over, backward = new_energy, new_broken, new_over, 1 - backward
    _write(plan, modes, start, duration, (start + duration[modes]).max() if backward else -1)
    return harvested, plan, broken


@kernel
def _write(
    plan: np.ndarray, modes: np.ndarray, start: np.ndarray, duration: np.ndarray, end: int
) -> None:
    """Starts that were counted back from an `end` are turned round; -1 means they were not."""
    for i in range(len(modes)):
        plan[i] = modes[i]
        plan[len(modes) + i] = start[i] if end < 0 else end - start[i] - duration[modes[i]]
