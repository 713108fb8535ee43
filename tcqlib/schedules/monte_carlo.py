"""Monte Carlo simulation of a schedule."""

import math
from collections import Counter

import numpy as np
import pandas as pd

from tcqlib.arithmetic.arcs import LAG, arcs_from
from tcqlib.arithmetic.objectives import COST, TIME, WIDTH
from tcqlib.arithmetic.time_cost import TimeCost
from tcqlib.decoders import part_kernels
from tcqlib.errors import ProjectError, whole_number
from tcqlib.model.activities import Activity
from tcqlib.model.check import check
from tcqlib.model.features import Feature
from tcqlib.model.internal import inner
from tcqlib.model.schedule import Schedule
from tcqlib.model.several_calendars import ONE_CALENDAR
from tcqlib.model.simulation import Simulation
from tcqlib.model.uncertainty import lag_spreads, spreads
from tcqlib.runtime.interrupts import catching_interrupts, current_interrupt
from tcqlib.runtime.machine import free_memory
from tcqlib.schedules.earliest import arcs_in_order
from tcqlib.schedules.parts import PartsDecoder
from tcqlib.schedules.resource_flow import resource_flow

CHUNK = 5000  # draws between two chances to interrupt
MOST_DRAWS = 50_000_000  # these give any chance to within 0.0002
DRAW_BYTES = 120  # for a draw's outcome, and the copies that its statistics make


@catching_interrupts()
def simulate(schedule: Schedule, *, draws: int = 100_000, seed: int = 0) -> Simulation:
    """Run a schedule many times, with random durations, costs, qualities and lags.

    Each value is drawn from a normal distribution with the project's mean and standard deviation.
    The activities keep their modes, and start as early as they can. An interrupt ends the
    simulation with the draws so far.

    Parameters
    ----------
    schedule
        A feasible schedule.
    draws
        How many times to run the project, up to 50 million.
    seed
        Fixes the random draws.

    Returns
    -------
    Simulation
        The outcome of every draw, with its percentiles and the chance of meeting limits.

    Raises
    ------
    ProjectError
        If the schedule is not feasible, or has both interruptions and renewable resources. Or if
        the draws are over the limit, or do not fit in the memory.

    Notes
    -----
    Activities keep their shares of modes, may pause as often as in the schedule, and hand
    renewable resources on as they do there. Negative durations count as 0; other draws stand.
    Nothing starts before its `not_before`, but a late draw runs on past a `due`. Interest stays as
    in the schedule.

    Examples
    --------
    A job of 10 days, with a standard deviation of 2, is done within 12 days five times out of six:

    >>> import tcqlib as tcq
    >>> project = tcq.Project([tcq.Activity("Dig", [tcq.Mode(10, duration_sd=2)])], [])
    >>> simulation = tcq.simulate(tcq.decode(project), draws=20_000)
    >>> print(simulation.chance(deadline=12).probability["deadline"].round(2))
    0.84
    """
    if not isinstance(schedule, Schedule):
        raise ProjectError(
            f"expected a Schedule, not a {type(schedule).__name__}. Try answer.schedule."
        )
    if inner(schedule.project).has(Feature.CALENDARS):
        raise ProjectError(f"simulate cannot honour several calendars. {ONE_CALENDAR}")
    draws = whole_number(draws, "draws")
    if draws > (fitting := int(min(MOST_DRAWS, max(CHUNK, free_memory() / DRAW_BYTES)))):
        why = "is the limit" if fitting == MOST_DRAWS else "fit in the free memory"
        raise ProjectError(f"draws is {draws:,}, but {fitting:,} {why}. Give at most that many.")
    if broken := check(schedule):
        raise ProjectError(f"the schedule is not feasible: {broken[0]}.")
    project = schedule.project
    scaled = inner(schedule.project).scaled
    decoder = PartsDecoder(project)
    used = np.flatnonzero(inner(schedule).mode_shares)
    shares = inner(schedule).mode_shares[used, None]
    parts = Counter(p.activity for p in schedule.parts)
    ids = [activity.id for activity in project.activities]
    stretch = np.array([_longest_pauses(a, parts[a.id] - 1) for a in project.activities], float)

    arcs = np.vstack([scaled.arcs, _resource_flow(schedule, used)])
    arcs, spans = arcs_in_order(len(ids), np.column_stack([arcs, np.arange(len(arcs))]))
    lag_spread = np.append(lag_spreads(project.links), np.zeros(len(arcs)))[arcs[:, -1]]
    modes = (
        inner(project).resources.owner[used],
        shares * decoder.values[used, :WIDTH],
        shares * spreads(project.activities)[used],
    )
    links = arcs[:, :-1].copy(), arcs[:, LAG] / scaled.scales[TIME], lag_spread, spans

    rng = np.random.default_rng(whole_number(seed, "seed", least=0))
    out = np.empty((draws, WIDTH + 1))
    critical = np.zeros(len(ids))
    for first in range(0, len(out), CHUNK):
        chunk = out[first : first + CHUNK]
        critical += part_kernels.simulate(
            rng, chunk, *modes, decoder.windows.release, stretch, *links
        )
        if current_interrupt().requested:
            out = out[: first + CHUNK]
            break
    out[:, COST] += (
        project.fixed_cost
        + TimeCost.of(project).net(out[:, TIME])
        + float(inner(schedule).interest)
    )
    unbroken = max(1, int(np.isfinite(out[:, TIME]).sum()))
    return Simulation(
        schedule=schedule,
        clipped=float(out[:, part_kernels.CLIPPED].mean()),
        criticality=pd.Series(
            critical / unbroken, pd.Index(ids, name="activity"), name="criticality"
        ),
        _points=out[:, :WIDTH],
    )


def _resource_flow(schedule: Schedule, modes: np.ndarray) -> np.ndarray:
    project = schedule.project
    if not inner(project).has(Feature.RENEWABLES):
        return arcs_from([])
    if len(schedule.parts) > len(project.activities):
        raise ProjectError("interrupted activities that hold resources cannot be simulated.")
    ends = {part.activity: (part.start, part.finish) for part in schedule.parts}
    time = np.array([ends[activity.id] for activity in project.activities]).ravel()
    return resource_flow(
        inner(project).resources, modes, np.rint(time * inner(project).scaled.scales[TIME])
    )


def _longest_pauses(activity: Activity, pauses: int) -> float:
    """Return how long an activity may pause in all. No horizon caps that, as draws have none."""
    if not pauses:
        return 0
    return math.inf if activity.max_gap is None else pauses * activity.max_gap
