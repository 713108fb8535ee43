"""From a project's numbers to the arrays that solvers work on."""

import itertools
import math

import numpy as np

from tcqlib.arithmetic.fractions import common_scale, exact, exact_time, scaled_integers
from tcqlib.arithmetic.scaled import Scaled
from tcqlib.arithmetic.time_cost import exact_time_cost
from tcqlib.arithmetic.windows import NO_DUE, Windows
from tcqlib.model.numbers import Numbers

FINEST_FOR_A_PAUSE = 10**6  # steps in a period


def scaled_of(numbers: Numbers) -> Scaled:
    """Multiply each kind of number by the least scale that makes all of them whole."""
    activities, links = numbers.activities, numbers.links
    counts = [len(activity.modes) for activity in activities]
    time_scale, cost_scale = numbers.time_scale(), numbers.cost_scale()
    given_weights = [activity.weight for activity in activities]
    weights = scaled_integers(given_weights, common_scale(given_weights))

    def summed(values: list[float], scale: int) -> tuple[np.ndarray, int]:
        return scaled_integers(values, scale), scale

    def averaged(values: list[float]) -> tuple[np.ndarray, int]:
        scale = common_scale(values)
        return scaled_integers(values, scale) * weights.repeat(counts), weights.sum() * scale

    quality, *scores = map(averaged, numbers.means())
    columns, scales = zip(
        (scaled_integers(numbers.per_mode("duration"), time_scale, exact_time), time_scale),
        summed(numbers.per_mode("cost"), cost_scale),
        quality,
        *(summed(values, common_scale(values)) for values in numbers.impacts()),
        *scores,
        strict=True,
    )
    start = {activity.id: 2 * i for i, activity in enumerate(activities)}
    offset = {"S": 0, "F": 1}
    ends = [
        (start[k.predecessor] + offset[k.kind[0]], start[k.successor] + offset[k.kind[1]])
        for k in links
    ]
    ends += [end[::-1] for end, k in zip(ends, links, strict=True) if k.max_lag is not None]
    lags = scaled_integers(numbers.lags(), time_scale, exact_time)
    arcs = np.column_stack([np.array(ends, np.int64).reshape(-1, 2), lags])
    time_cost = exact_time_cost(numbers).converted(
        lambda time: int(time * time_scale), lambda rate: int(rate * cost_scale / time_scale)
    )
    return Scaled(
        first_mode=np.cumsum([0, *counts], dtype=np.int64),
        modes=np.column_stack(columns),
        arcs=arcs,
        windows=_windows(numbers, time_scale),
        stretch=np.ceil(numbers.stretches() * time_scale).astype(np.int64),
        time_cost=time_cost,
        fixed_cost=int(exact(numbers.fixed_cost) * cost_scale) - time_cost.full_bonus,
        scales=np.array(scales, np.int64),
        layout=numbers.layout(),
        start_grid=_start_grid(numbers, time_scale),
    )


def _start_grid(numbers: Numbers, time_scale: int) -> int:
    """The finest decimal of the project's times, divided further to hold the rules of a pause."""
    if numbers.by_the_minute:
        return time_scale
    decimal = math.gcd(time_scale, 10**30)  # what a power of ten can hold of it
    grid = math.lcm(time_scale, next(10**k for k in itertools.count() if 10**k % decimal == 0))
    for time in numbers.pause_rules():
        if (finer := math.lcm(grid, exact_time(time).denominator)) <= FINEST_FOR_A_PAUSE:
            grid = finer
    return grid


def _windows(numbers: Numbers, time_scale: int) -> Windows:
    """A due time beyond any schedule counts as none."""
    dues = [
        NO_DUE if activity.due is None else min(int(exact_time(activity.due) * time_scale), NO_DUE)
        for activity in numbers.activities
    ]
    releases = scaled_integers(numbers.releases(), time_scale, exact_time)
    return Windows(releases, np.array(dues, np.int64))
