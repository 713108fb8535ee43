"""Interest and confidence as amounts on each mode, so that engines for plain projects can serve.

The amounts never overstate: a schedule's true values are at least what they add up to. So they
give bounds, and are close enough to guide a search.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tcqlib.arithmetic.arcs import HEAD, LAG, with_lags
from tcqlib.arithmetic.margins import ROUNDING
from tcqlib.arithmetic.objectives import COST, DURATION, QUALITY, TIME, WIDTH
from tcqlib.arithmetic.scaled import Scaled
from tcqlib.model.internal import inner
from tcqlib.model.project import Project
from tcqlib.model.uncertainty import lag_spreads, spreads
from tcqlib.network.tasks import Network
from tcqlib.network.time_ranges import least_tails, least_times

FINE_STEPS = np.array([10**6, 10**6, 10**9])  # in a period, a unit of money and all of quality
MOST_STEPS, LARGEST = 2**50, 2**60  # in any total: once it is refined, and at all


class NoBound(Exception):
    """Waiting lowers the cost without end, or the interest is too large for 64 bits."""


class Surcharges(NamedTuple):
    """What is added, in the user's units.

    Attributes
    ----------
    modes
        For each mode: to its duration, to its cost, and to its part of the project's quality.
    lags
        To the lag of each arc.
    """

    modes: np.ndarray
    lags: np.ndarray


def surcharges(project: Project, deviations: np.ndarray) -> Surcharges:
    """The padding and margins of a promise, and the interest if the project ends at its soonest."""
    modes = spreads(project.activities) * deviations
    if deviations[COST] or deviations[QUALITY]:
        modes[:, COST] = _margin_by_mode(project, modes[:, COST] ** 2)
        modes[:, QUALITY] = -_margin_by_mode(project, modes[:, QUALITY] ** 2)
    if project.interest_rate:
        modes[:, COST] += project.interest_rate * _extras(project) * _leads(project)
    return Surcharges(modes, deviations[TIME] * lag_spreads(project.links))


def _margin_by_mode(project: Project, variances: np.ndarray) -> np.ndarray:
    """A margin is the root of the summed variances, which lies above the chord between its ends."""
    scaled = inner(project).scaled
    first, counts = scaled.first_mode[:-1], scaled.mode_counts
    # Work that is shared among k modes has at least a k-th of the least of their variances.
    shared = np.minimum.reduceat(variances, first) / counts
    variances = np.where(_may_mix(project).repeat(counts), shared.repeat(counts), variances)
    least, most = np.minimum.reduceat(variances, first), np.maximum.reduceat(variances, first)
    if not most.any():
        return variances
    low, high = math.sqrt(least.sum()), math.sqrt(most.sum())
    return low / len(first) + (variances - least.repeat(counts)) / (low + high)


def _may_mix(project: Project) -> np.ndarray:
    return np.array([activity.max_interruptions > 0 for activity in project.activities])


def _extras(project: Project) -> np.ndarray:
    """What each mode costs above its activity's first. A saving is negative."""
    scaled = inner(project).scaled
    first = scaled.modes[scaled.first_mode[:-1], COST].repeat(scaled.mode_counts)
    return (scaled.modes[:, COST] - first) / scaled.scales[COST]


def _leads(project: Project) -> np.ndarray:
    """The periods from each mode's start to the end: the fewest, or for a saving the most."""
    scaled = inner(project).scaled
    network, counts = Network.of(scaled), scaled.mode_counts
    step = float(network.units.step[TIME])
    times, tails = least_times(network) * step, least_tails(network) * step
    after_start, after_finish = tails[::2].repeat(counts), tails[1::2].repeat(counts)
    whole = np.maximum(after_start, network.options[:, DURATION] * step + after_finish)
    fewest = np.where(_may_mix(project).repeat(counts), after_finish, whole)
    return np.where(_extras(project) > 0, fewest, times.max() - times[::2].repeat(counts))


def linearised(project: Project, deviations: np.ndarray, deadline: float | None) -> Scaled:
    """A plain project that has, for each schedule of this one, a schedule that is no worse.

    Raises `NoBound` if there is no such project.
    """
    scaled = inner(project).scaled
    if not (project.interest_rate or deviations.any()):
        return scaled
    added = surcharges(project, deviations)
    rate, fixed = _earnings_of_waiting(project, deadline)
    if (abs(fixed) + np.abs(added.modes[:, COST]).sum()) * scaled.scales[COST] > LARGEST:
        raise NoBound
    scaled = with_surcharges(scaled, added, room_for_cost=abs(fixed))
    ticks, money = scaled.scales[[TIME, COST]].tolist()
    rate = max(scaled.time_cost.rate + int(_rounded_down(rate * money / ticks)), 0)
    return replace(
        scaled,
        time_cost=scaled.time_cost.at_rate(rate),
        fixed_cost=scaled.fixed_cost + int(_rounded_down(fixed * money)),
    )


def _earnings_of_waiting(project: Project, deadline: float | None) -> tuple[float, float]:
    """What to add to the indirect and the fixed cost, as savings earn more in a longer project."""
    scaled = inner(project).scaled
    savings = -np.minimum.reduceat(_extras(project), scaled.first_mode[:-1]).sum()
    if not (earned := project.interest_rate * savings):
        return 0.0, 0.0
    network = Network.of(scaled)
    soonest = network.units.value(TIME, least_times(network).max())
    if earned <= project.indirect_cost:
        return -earned, earned * soonest
    if deadline is None:
        raise NoBound
    beyond = (earned - project.indirect_cost) * deadline
    return -project.indirect_cost, earned * soonest - beyond


def with_surcharges(scaled: Scaled, added: Surcharges, room_for_cost: float = 0) -> Scaled:
    """In steps that are fine enough to hold them, and rounded so that no schedule gets worse."""
    finer = np.ones(len(scaled.layout), np.int64)
    finer[:WIDTH] = _refinement(scaled, added, room_for_cost)
    scales, modes = scaled.scales * finer, scaled.modes * finer
    signs = scaled.layout.signs[:WIDTH]
    modes[:, :WIDTH] += signs * _rounded_down(signs * added.modes * scales[:WIDTH])
    lags = scaled.arcs[:, LAG] * finer[TIME] + _rounded_down(added.lags * scales[TIME])
    if added.modes[:, DURATION].any():
        lags -= scaled.arcs[:, HEAD] % 2  # a finish may now come up to a step sooner
    tick, money = finer[[TIME, COST]].tolist()
    return replace(
        scaled,
        modes=modes,
        arcs=with_lags(scaled.arcs, lags),
        windows=scaled.windows.finer(tick),
        stretch=scaled.stretch * tick,
        time_cost=scaled.time_cost.converted(lambda t: t * tick, lambda r: r * money // tick),
        fixed_cost=scaled.fixed_cost * money,
        scales=scales,
        start_grid=scaled.start_grid * tick,
    )


def _refinement(scaled: Scaled, added: Surcharges, room_for_cost: float) -> np.ndarray:
    """Into how many steps to divide each of time, cost and quality."""
    scales = scaled.scales[:WIDTH]
    sizes = np.abs(scaled.modes[:, :WIDTH]).sum(axis=0, dtype=float)
    sizes += np.abs(added.modes).sum(axis=0) * scales
    sizes[TIME] += np.abs(scaled.arcs[:, LAG]).sum(dtype=float) + added.lags.sum() * scales[TIME]
    sizes[TIME] += scaled.windows.release.max() + scaled.stretch.sum(dtype=float)
    sizes[COST] += abs(scaled.fixed_cost) + scaled.time_cost(sizes[TIME])
    sizes[COST] += room_for_cost * scales[COST]
    sizes[TIME] += max(scaled.time_cost.times)
    changed = np.count_nonzero(added.modes, axis=0) > 0
    changed[TIME] |= added.lags.any()
    changed[COST] = True  # the cost of a finer step of time needs finer money
    wanted = np.where(changed, np.ceil(FINE_STEPS / scales), 1)
    return np.minimum(wanted, MOST_STEPS // (sizes + 1)).clip(1).astype(np.int64)


def _rounded_down(amounts: np.ndarray | float) -> np.ndarray:
    return np.floor(amounts - ROUNDING * np.abs(amounts)).astype(np.int64)
