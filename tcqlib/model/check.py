"""The referee. It restates the definitions in plain Python and shares no code with any solver."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from tcqlib.model.activities import Activity, Mode
from tcqlib.model.project import Project
from tcqlib.model.schedule import Part, Schedule

Runs = list[tuple[Part, Mode]]  # an activity's parts, in order of time
Work = list[tuple[Activity, Runs]]


def check(
    schedule: Schedule,
    *,
    deadline: float | None = None,
    budget: float | None = None,
    min_quality: float | None = None,
) -> list[str]:
    """Return the rules that a schedule breaks, as sentences. Empty means feasible."""
    project = schedule.project
    parts: dict[str, list[Part]] = {activity.id: [] for activity in project.activities}
    for part in sorted(schedule.parts, key=lambda part: (part.start, part.finish)):
        parts.setdefault(part.activity, []).append(part)
    if broken := list(_coverage(project, parts)):
        return broken  # the other rules make no sense without known activities and modes
    work = [
        (a, [(part, _planned(a, part.mode, schedule.padding)) for part in parts[a.id]])
        for a in project.activities
    ]
    broken = [message for activity, runs in work for message in _timing(activity, runs)]
    broken += [
        *_links(project, parts, schedule.padding),
        *_resources(project, work),
        *_groups(work),
    ]
    time, cost, quality = _objectives(project, work)
    if not broken:
        for name, value in (("time", time), ("cost", cost), ("quality", quality)):
            if _differs(claimed := getattr(schedule, name), value):
                broken.append(f"the schedule reports a {name} of {claimed:.12g}, not {value:.12g}")
    if deadline is not None and _exceeds(time, deadline):
        broken.append(f"the time of {time:.12g} is past the deadline of {deadline:.12g}")
    if budget is not None and _exceeds(cost, budget):
        broken.append(f"the cost of {cost:.12g} is over the budget of {budget:.12g}")
    if min_quality is not None and _exceeds(min_quality, quality):
        broken.append(f"the quality of {quality:.12g} is under the floor of {min_quality:.12g}")
    return broken


def _exceeds(value: float, limit: float) -> bool:
    return value > limit + 2e-9 + 1e-12 * abs(limit)


def _differs(a: float, b: float) -> bool:
    return _exceeds(a, b) or _exceeds(b, a)


def _planned(activity: Activity, name: str, padding: float) -> Mode:
    mode = next(mode for mode in activity.modes if mode.name == name)
    return replace(mode, duration=mode.duration + padding * mode.duration_sd) if padding else mode


def _coverage(project: Project, parts: dict[str, list[Part]]) -> Iterator[str]:
    for id_ in sorted(parts.keys() - {activity.id for activity in project.activities}):
        yield f"{id_!r} is not an activity of the project"
    for activity in project.activities:
        own, most = parts[activity.id], activity.max_interruptions + 1
        if not 1 <= len(own) <= most:
            allowed = "once" if most == 1 else f"1 to {most} times"
            yield f"{activity.id!r} runs {len(own)} times, not {allowed}"
        for name in sorted({part.mode for part in own} - {mode.name for mode in activity.modes}):
            yield f"{activity.id!r} has no mode {name!r}"


def _timing(activity: Activity, runs: Runs) -> Iterator[str]:
    id_, (first, mode) = activity.id, runs[0]
    if _exceeds(0, first.start):
        yield f"{id_!r} starts at {first.start:.12g}, before 0"
    if len(runs) > 1:
        yield from _interruptions(activity, runs)
    elif _differs(first.finish, first.start + mode.duration):
        length = first.finish - first.start
        yield f"{id_!r} lasts {length:.12g}, but mode {mode.name!r} takes {mode.duration:.12g}"


def _interruptions(activity: Activity, runs: Runs) -> Iterator[str]:
    id_ = activity.id
    for part, mode in runs:
        if mode.duration == 0:
            yield f"{id_!r} is split, but mode {mode.name!r} takes no time and runs only whole"
        if _exceeds(part.start + mode.min_run, part.finish):
            length, least = part.finish - part.start, mode.min_run
            yield f"a part of {id_!r} lasts {length:.12g}, under the least run of {least:.12g}"
    for (earlier, _), (later, _) in pairwise(runs):
        if _exceeds(earlier.finish, later.start):
            yield f"two parts of {id_!r} overlap at {later.start:.12g}"
        if activity.max_gap is not None and _exceeds(
            later.start, earlier.finish + activity.max_gap
        ):
            gap = later.start - earlier.finish
            yield f"{id_!r} pauses for {gap:.12g}, over its longest gap of {activity.max_gap:.12g}"
    if _differs(done := sum(_shares(runs)), 1):
        yield f"the parts of {id_!r} do {100 * done:.10g} % of its work"


def _shares(runs: Runs) -> list[float]:
    if len(runs) == 1:
        return [1.0]
    return [(p.finish - p.start) / m.duration if m.duration else 0.0 for p, m in runs]


def _links(project: Project, parts: dict[str, list[Part]], padding: float) -> Iterator[str]:
    ends = {id_: {"S": own[0].start, "F": own[-1].finish} for id_, own in parts.items()}
    for link in project.links:
        before, after = ends[link.predecessor][link.kind[0]], ends[link.successor][link.kind[1]]
        least = link.lag + padding * link.lag_sd
        too_soon = _exceeds(before + least, after)
        too_late = link.max_lag is not None and _exceeds(after, before + link.max_lag)
        if too_soon or too_late:
            rule = f"minimum of {least:.12g}" if too_soon else f"maximum of {link.max_lag:.12g}"
            yield (
                f"the {link.kind} link from {link.predecessor!r} to {link.successor!r} "
                f"has a lag of {after - before:.12g}, against a {rule}"
            )


def _resources(project: Project, work: Work) -> Iterator[str]:
    for name, capacity in project.capacities.items():
        changes, spent = [], 0.0
        for _, runs in work:
            for share, (part, mode) in zip(_shares(runs), runs, strict=True):
                spent += share * mode.spend.get(name, 0)
                if name in mode.use and _exceeds(part.finish, part.start):
                    changes += [(part.start, mode.use[name]), (part.finish, -mode.use[name])]
        if _exceeds(spent, capacity):
            yield f"{spent:.12g} of {name!r} is spent, over its capacity of {capacity:.12g}"
        level = 0.0
        for time, change in sorted((round(time, 9), change) for time, change in changes):
            if _exceeds(level := level + change, capacity):
                yield f"{name!r} is used beyond its capacity of {capacity:.12g} at time {time:.12g}"
                break


def _groups(work: Work) -> Iterator[str]:
    methods: dict[str, set[str]] = {}
    for activity, runs in work:
        methods.setdefault(activity.group, set()).update(m.method or m.name for _, m in runs)
    for group, names in methods.items():
        if group and len(names) > 1:
            yield f"the group {group!r} mixes the methods {', '.join(map(repr, sorted(names)))}"


def _objectives(project: Project, work: Work) -> tuple[float, float, float]:
    time = max(part.finish for _, runs in work for part, _ in runs)
    cost, quality = project.fixed_cost + project.indirect_cost * time, 0.0
    for activity, runs in work:
        shares = _shares(runs)
        for share, (part, mode) in zip(shares, runs, strict=True):
            interest = (
                (mode.cost - activity.modes[0].cost) * project.interest_rate * (time - part.start)
            )
            cost += share / (sum(shares) or 1) * (mode.cost + interest)
            quality += share / (sum(shares) or 1) * mode.quality * activity.weight
    return time, cost, quality / sum(activity.weight for activity, _ in work)
