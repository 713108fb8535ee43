"""The referee. It restates the definitions in plain Python and shares no code with any solver."""

from collections import Counter

from tcqlib.model.schedule import Schedule


def check(
    schedule: Schedule,
    *,
    deadline: float | None = None,
    budget: float | None = None,
    min_quality: float | None = None,
) -> list[str]:
    """Return the rules that a schedule breaks, as sentences. Empty means feasible."""
    if broken := _check_coverage(schedule):
        return broken  # the other rules make no sense without one known mode per activity
    return (
        _check_parts(schedule)
        + _check_links(schedule)
        + _check_objectives(schedule, deadline, budget, min_quality)
    )


def _exceeds(value: float, limit: float) -> bool:
    return value > limit + 1e-9 + 1e-13 * abs(limit)


def _differs(a: float, b: float) -> bool:
    return _exceeds(a, b) or _exceeds(b, a)


def _check_coverage(schedule: Schedule) -> list[str]:
    modes = {a.id: {mode.name for mode in a.modes} for a in schedule.project.activities}
    runs = Counter(part.activity for part in schedule.parts)
    broken = [f"{id_!r} runs {runs[id_]} times, not once" for id_ in modes if runs[id_] != 1]
    for part in schedule.parts:
        if part.activity not in modes:
            broken.append(f"{part.activity!r} is not an activity of the project")
        elif part.mode not in modes[part.activity]:
            broken.append(f"{part.activity!r} has no mode {part.mode!r}")
    return broken


def _check_parts(schedule: Schedule) -> list[str]:
    duration = {(a.id, m.name): m.duration for a in schedule.project.activities for m in a.modes}
    broken = []
    for part in schedule.parts:
        needed = duration[part.activity, part.mode]
        if _exceeds(0, part.start):
            broken.append(f"{part.activity!r} starts at {part.start:.12g}, before 0")
        if _differs(part.finish, part.start + needed):
            broken.append(
                f"{part.activity!r} lasts {part.finish - part.start:.12g}, "
                f"but mode {part.mode!r} takes {needed:.12g}"
            )
    return broken


def _check_links(schedule: Schedule) -> list[str]:
    ends = {part.activity: {"S": part.start, "F": part.finish} for part in schedule.parts}
    broken = []
    for link in schedule.project.links:
        before, after = ends[link.predecessor][link.kind[0]], ends[link.successor][link.kind[1]]
        too_soon = _exceeds(before + link.lag, after)
        too_late = link.max_lag is not None and _exceeds(after, before + link.max_lag)
        if too_soon or too_late:
            rule = f"minimum of {link.lag:.12g}" if too_soon else f"maximum of {link.max_lag:.12g}"
            broken.append(
                f"the {link.kind} link from {link.predecessor!r} to {link.successor!r} "
                f"has a lag of {after - before:.12g}, against a {rule}"
            )
    return broken


def _check_objectives(
    schedule: Schedule, deadline: float | None, budget: float | None, min_quality: float | None
) -> list[str]:
    project = schedule.project
    mode_of = {part.activity: part.mode for part in schedule.parts}
    chosen = [(a, m) for a in project.activities for m in a.modes if m.name == mode_of[a.id]]
    time = max(part.finish for part in schedule.parts)
    cost = project.fixed_cost + sum(m.cost for _, m in chosen) + project.indirect_cost * time
    quality = sum(a.weight * m.quality for a, m in chosen) / sum(a.weight for a, _ in chosen)
    broken = [
        f"the schedule reports a {name} of {getattr(schedule, name):.12g}, but it is {value:.12g}"
        for name, value in (("time", time), ("cost", cost), ("quality", quality))
        if _differs(getattr(schedule, name), value)
    ]
    if deadline is not None and _exceeds(time, deadline):
        broken.append(f"the time of {time:.12g} is past the deadline of {deadline:.12g}")
    if budget is not None and _exceeds(cost, budget):
        broken.append(f"the cost of {cost:.12g} is over the budget of {budget:.12g}")
    if min_quality is not None and _exceeds(min_quality, quality):
        broken.append(f"the quality of {quality:.12g} is under the floor of {min_quality:.12g}")
    return broken
