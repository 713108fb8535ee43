"""Every way to lay out interrupted activities on whole periods, in fractions."""

import itertools
from collections import Counter
from fractions import Fraction

from differential.truth import cost_of_time, decimal, further_of, weights_of


def _layouts(activity, horizon, parts=(), done=0):
    """Tuples of (mode, start, finish), with the share of the work that each does."""
    if activity.due is not None:
        horizon = min(horizon, int(activity.due))
    if done == 1:
        yield parts
    elif len(parts) <= activity.max_interruptions:
        first = parts[-1][2] if parts else int(activity.not_before or 0)
        limited = parts and activity.max_gap is not None
        last = min(first + int(activity.max_gap), horizon) if limited else horizon
        for mode, start in itertools.product(activity.modes, range(first, last + 1)):
            whole = int(mode.duration)
            for length in range(min(whole, 1), min(whole, horizon - start) + 1):
                share = Fraction(length, whole) if whole else Fraction(1)
                if done + share <= 1 and (share == 1 or length >= mode.min_run):
                    part = mode, start, start + length, share
                    yield from _layouts(activity, horizon, (*parts, part), done + share)


def _obeys(project, layout):
    for link in project.links:
        before, after = (
            layout[id_][0][1] if end == "S" else layout[id_][-1][2]
            for id_, end in zip((link.predecessor, link.successor), link.kind, strict=True)
        )
        if after - before < link.lag or (
            link.max_lag is not None and after - before > link.max_lag
        ):
            return False
    held, spent, methods = Counter(), 0, set()
    for activity in project.activities:
        for mode, start, finish, share in layout[activity.id]:
            held.update(dict.fromkeys(range(start, finish), mode.use.get("crew", 0)))
            spent += share * decimal(mode.spend.get("cash", 0))
            methods |= {mode.name} if activity.group else set()
    return (
        max(held.values(), default=0) <= project.capacities.get("crew", 0)
        and spent <= project.capacities.get("cash", 0)
        and len(methods) <= 1
    )


def points_on_periods(project, horizon):
    """Of all schedules that end by the horizon."""
    points, weights, rate = set(), weights_of(project), decimal(project.interest_rate)
    for chosen in itertools.product(*(list(_layouts(a, horizon)) for a in project.activities)):
        layout = dict(zip(weights, chosen, strict=True))
        if _obeys(project, layout):
            time = max(parts[-1][2] for parts in chosen)
            cost, quality, work = decimal(project.fixed_cost) + cost_of_time(project, time), 0, []
            for a in project.activities:
                for mode, start, _, share in layout[a.id]:
                    extra = decimal(mode.cost) - decimal(a.modes[0].cost)
                    cost += share * (decimal(mode.cost) + extra * rate * (time - start))
                    quality += share * weights[a.id] * decimal(mode.quality)
                    work.append((a.id, mode, share))
            points.add((time, cost, quality, *further_of(project, work)))
    return sorted(points)
