"""What is true of a small project, by brute force in fractions. Shares no code with the solvers."""

import itertools
import math
from collections import Counter
from fractions import Fraction
from statistics import NormalDist

CONFIDENCE = 0.9
Z = Fraction(NormalDist().inv_cdf(CONFIDENCE))
SIGNS = (1, 1, -1)
LIMITS = ("deadline", "budget", "min_quality")


def decimal(value):
    return Fraction(repr(value))


def span(value):
    """A duration or lag: a decimal, or the minutes of a day of seven hours, such as sixths."""
    minutes = Fraction(round(value * 420), 420)
    return minutes if float(minutes) == value else decimal(value)


def meets(point, limits):
    """The manual's rule."""
    for value, sign, name in zip(point, SIGNS, LIMITS, strict=True):
        if (limit := limits.get(name)) is not None:
            noise = min(1e-14 * abs(limit), 1e-4) + (1e-9 if sign < 0 else 0)
            if sign * float(value) > sign * limit + noise:
                return False
    return True


def pareto(points):
    kept = []
    for time, cost, quality in sorted(points, key=lambda p: (p[0], p[1], -p[2])):
        if not any(c <= cost and q >= quality for _, c, q in kept):
            kept.append((time, cost, quality))
    return kept


def _rules(project, length):
    """(a, b, lag): b starts at least lag after a starts."""
    for link in project.links:
        a, b = link.predecessor, link.successor
        shift = length[a] if link.kind[0] == "F" else 0
        if link.kind[1] == "F":
            shift -= length[b]
        yield a, b, shift + span(link.lag)
        if link.max_lag is not None:
            yield b, a, -shift - span(link.max_lag)


def releases(project):
    return {activity.id: span(activity.not_before or 0) for activity in project.activities}


def _on_time(project, start, length):
    return all(
        start[a.id] + length[a.id] <= span(a.due) for a in project.activities if a.due is not None
    )


def _earliest(release, rules):
    start = dict(release)
    for _ in range(len(start) + 1):
        before = dict(start)
        for a, b, lag in rules:
            start[b] = max(start[b], start[a] + lag)
        if start == before:
            yield start
            return


def _with_a_crew(project, modes, length, rules):
    """Any feasible schedule orders some pairs, and the earliest one of that order fits too."""
    need = {a: mode.use["crew"] for a, mode in modes.items() if mode.use and mode.duration}
    orders = [
        [(), ((a, b, length[a]),), ((b, a, length[b]),)] for a, b in itertools.combinations(need, 2)
    ]
    for order in itertools.product(*orders):
        for start in _earliest(releases(project), rules + list(itertools.chain(*order))):
            levels = (
                sum(need[b] for b in need if start[b] <= start[a] < start[b] + length[b])
                for a in need
            )
            if max(levels, default=0) <= project.capacities["crew"]:
                yield start


def _on_the_grid(release, length, rules, step, horizon):
    """In whole steps, which are far quicker than fractions. Something starts at its release."""
    rules = [(a, b, int(lag / step)) for a, b, lag in rules]
    ranges = [
        range(int(release[a] / step), int((horizon - d) / step) + 1) for a, d in length.items()
    ]
    for starts in itertools.product(*ranges):
        if any(start == times.start for start, times in zip(starts, ranges, strict=True)):
            start = dict(zip(length, starts, strict=True))
            if all(start[b] >= start[a] + lag for a, b, lag in rules):
                yield {a: steps * step for a, steps in start.items()}


def grid_step(project):
    times = [m.duration for a in project.activities for m in a.modes]
    times += [lag for link in project.links for lag in (link.lag, link.max_lag or 0)]
    times += [date or 0 for a in project.activities for date in (a.not_before, a.due)]
    return Fraction(1) if all(time == round(time) for time in times) else Fraction(1, 10)


def _allowed(project, modes):
    methods = Counter(
        g for g, _ in {(a.group, modes[a.id].name) for a in project.activities if a.group}
    )
    spent = sum(decimal(mode.spend.get("cash", 0)) for mode in modes.values())
    return max(methods.values(), default=1) == 1 and spent <= project.capacities.get("cash", 0)


def cost_of_time(project, time):
    (late, penalty), (early, bonus) = (
        map(decimal, term or (0, 0)) for term in (project.late_penalty, project.early_bonus)
    )
    contract = penalty * max(time - late, 0) - bonus * max(early - time, 0)
    return decimal(project.indirect_cost) * time + contract


def weights_of(project):
    total = sum(decimal(a.weight) for a in project.activities)
    return {a.id: decimal(a.weight) / total for a in project.activities}


def further_of(project, work):
    """Impacts and then scores, from (activity's id, mode, share). Every mode has them all."""
    weight, some = weights_of(project), project.activities[0].modes[0]
    return [
        *(sum(share * decimal(m.impact[name]) for _, m, share in work) for name in some.impact),
        *(
            sum(weight[a] * share * decimal(m.score[name]) for a, m, share in work)
            for name in some.score
        ),
    ]


def all_points(project, horizon=None, z=0):
    """Of whole activities. With interest, those that end by `horizon`; with `z`, the promises."""
    points, activities = set(), project.activities
    rate = Fraction(project.interest_rate).limit_denominator(10**4)  # such as 5 % over 365 days
    weight = weights_of(project)
    for chosen in itertools.product(*(a.modes for a in activities)):
        modes = dict(zip(weight, chosen, strict=True))
        if not _allowed(project, modes):
            continue
        length = {a: span(m.duration) + z * Fraction(m.duration_sd) for a, m in modes.items()}
        rules = list(_rules(project, length))
        cost = decimal(project.fixed_cost) + sum(decimal(m.cost) for m in chosen)
        cost += z * Fraction(math.hypot(*(m.cost_sd for m in chosen)))
        quality = sum(weight[a] * decimal(m.quality) for a, m in modes.items())
        quality -= z * Fraction(math.hypot(*(weight[a] * m.quality_sd for a, m in modes.items())))
        extra = {a.id: decimal(modes[a.id].cost) - decimal(a.modes[0].cost) for a in activities}
        further = further_of(project, [(a, mode, 1) for a, mode in modes.items()])
        if rate:
            starts = _on_the_grid(releases(project), length, rules, grid_step(project), horizon)
        elif "crew" in project.capacities:
            starts = _with_a_crew(project, modes, length, rules)
        else:
            starts = _earliest(releases(project), rules)
        for start in starts:
            if not _on_time(project, start, length):
                continue
            time = max(start[a] + length[a] for a in modes)
            interest = rate and rate * sum(extra[a] * (time - start[a]) for a in modes)
            points.add((time, cost + cost_of_time(project, time) + interest, quality, *further))
    return sorted(points)


def best_when_split(project, column, limits):
    """The best value where one activity runs in two parts, or None: one LP for each choice."""
    (split,) = [a for a in project.activities if a.max_interruptions]
    long_enough = [m for m in split.modes if m.duration > m.min_run]
    options = [
        itertools.combinations_with_replacement(long_enough, 2)
        if a is split
        else zip(a.modes, a.modes, strict=True)
        for a in project.activities
    ]
    values = [
        _least(_program(project, pairs, column, limits, bonus))
        for pairs in itertools.product(*options)
        for bonus in {project.early_bonus, None}
    ]
    values = [value for value in values if value is not None]
    return min(values) * SIGNS[column] if values else None


def _sum(*terms):
    """Of (factor, {variable: factor}) pairs. The variable 1 is the constant."""
    total = Counter()
    for factor, expression in terms:
        total.update({name: factor * value for name, value in expression.items()})
    return total


def _program(project, pairs, column, limits, bonus):
    """Expressions that must be at most 0. The first mode of a pair does the share y.

    A `bonus` turns into a charge after its time, so the truth is the better of with and without.
    """
    one, y, time = {1: 1}, {"y": 1}, {"time": 1}
    weights = sum(decimal(a.weight) for a in project.activities)
    cost = _sum((decimal(project.fixed_cost), one), (decimal(project.indirect_cost), time))
    loss, ends, rows = {}, {}, []
    overspent = {1: -decimal(project.capacities.get("cash", 0))}
    if bonus:
        cost = _sum((1, cost), (decimal(bonus[1]), {"time": 1, 1: -decimal(bonus[0])}))
    if project.late_penalty:
        late, penalty = map(decimal, project.late_penalty)
        cost = _sum((1, cost), (penalty, {"late": 1}))
        rows += [{"late": -1}, {"time": 1, 1: -late, "late": -1}]

    def mixed(first, second):
        return _sum((second, one), (first - second, y))

    for a, (m, n) in zip(project.activities, pairs, strict=True):
        start, idle = {a.id: 1}, {"idle": 1} if a.max_interruptions else {}
        finish = _sum((1, start), (1, idle), (1, mixed(span(m.duration), span(n.duration))))
        ends[a.id] = {"S": start, "F": finish}
        cost = _sum((1, cost), (1, mixed(decimal(m.cost), decimal(n.cost))))
        spent = mixed(*(decimal(mode.spend.get("cash", 0)) for mode in (m, n)))
        overspent = _sum((1, overspent), (1, spent))
        quality = mixed(decimal(m.quality), decimal(n.quality))
        loss = _sum((1, loss), (-decimal(a.weight) / weights, quality))
        rows += [_sum((span(a.not_before or 0), one), (-1, start)), _sum((1, finish), (-1, time))]
        if a.due is not None:
            rows.append(_sum((1, finish), (-span(a.due), one)))
        if a.max_interruptions:
            rows += [{"idle": -1}, {1: decimal(m.min_run) / span(m.duration), "y": -1}]
            rows += [{1: decimal(n.min_run) / span(n.duration) - 1, "y": 1}]
            rows += [] if a.max_gap is None else [{"idle": 1, 1: -decimal(a.max_gap)}]
    for link in project.links:
        before, after = ends[link.predecessor][link.kind[0]], ends[link.successor][link.kind[1]]
        rows.append(_sum((1, before), (span(link.lag), one), (-1, after)))
        if link.max_lag is not None:
            rows.append(_sum((-1, before), (-span(link.max_lag), one), (1, after)))
    for objective, sign, name in zip((time, cost, loss), SIGNS, LIMITS, strict=True):
        if name in limits:
            rows.append(_sum((1, objective), (-sign * decimal(limits[name]), one)))
    return [*rows, overspent, _sum((1, (time, cost, loss)[column]), (-1, {"value": 1}))]


def _least(rows):
    """The least 'value', by Fourier and Motzkin's elimination of all other variables."""
    rows = [{name: Fraction(value) for name, value in row.items() if value} for row in rows]
    while names := {name for row in rows for name in row} - {1, "value"}:
        name = min(sorted(names), key=lambda name: sum(name in row for row in rows))
        upper, lower = ([r for r in rows if sign * r.get(name, 0) > 0] for sign in (1, -1))
        joined = [_sum((1 / a[name], a), (-1 / b[name], b)) for a in upper for b in lower]
        rows = [row for row in rows if name not in row]
        rows += [{name: value for name, value in row.items() if value} for row in joined]
    if any(row.get(1, 0) > 0 for row in rows if "value" not in row):
        return None
    return max(row.get(1, 0) / -row["value"] for row in rows if "value" in row)
