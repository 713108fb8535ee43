"""Small random projects with every feature, and money from cents to 10¹³."""

import itertools
import math
import random
import warnings
from dataclasses import replace
from fractions import Fraction

import tcqlib as tcq
from differential import truth
from oracle import KINDS

FEATURES = [
    "plain",
    "fine times",
    "groups",
    "stock",
    "crew",
    "interest",
    "preemption",
    "confidence",
]
SIZES = {"interest": 3, "preemption": 3, "crew": 4}  # the most activities; else 5


def case(seed, contract=False, tangled=False, dated=False, stocked=False):
    """A feature, a project that has it, and the generator for further choices."""
    rng, feature = random.Random(seed), FEATURES[seed % len(FEATURES)]
    while True:
        with warnings.catch_warnings(action="error"):
            try:
                project = _project(rng, feature)
                if stocked:
                    project = _with_a_stock(project, rng)
                if tangled:
                    project = _tangled(project, rng, feature)
                if dated:
                    project = with_windows(project, rng, _time(rng, feature), feature != "interest")
                return feature, _with_terms(project, rng) if contract else project, rng
            except (tcq.ProjectError, tcq.ProjectWarning):  # a cycle, or too many digits
                continue


def _money(rng):
    """Draws amounts: of all digits, a hair apart, or of wildly different sizes."""
    size, cents = 10 ** rng.randint(0, 13), rng.choice([1, 1, 100])
    style = rng.choice(["digits", "near ties", "mixed"])

    def amount(share=1):
        top = max(int(size * cents * share), 9)
        if style == "near ties":
            return (top * rng.randint(0, 3) // 3 + rng.randint(0, 20)) / cents
        return rng.randint(0, top if style == "digits" else rng.choice([9, top, top])) / cents

    return amount


def _time(rng, feature):
    """Draws durations and lags."""
    steps, longest = rng.choice([1, 1, 2, 10]), 8
    if feature == "fine times":
        steps = rng.choice([6, 420, 10**4, 10**9])  # PERT's means, and minutes of seven hours
    if feature == "interest":
        steps, longest = rng.choice([(1, 3), (1, 3), (2, 0.5), (10, 0.3)])
    return lambda: float(Fraction(rng.randint(0, round(longest * steps)), steps))


def _project(rng, feature):
    money, time, digits = _money(rng), _time(rng, feature), rng.choice([0, 1, 3, 3, 6])
    stock = rng.choice([1, 10**9])

    def graded(quality):
        return quality if digits else 0

    def group():
        name = rng.choice(["", "G", "G"])
        wanted = feature == "groups" or rng.random() < 0.2
        return name if wanted and feature in ("groups", "stock", "crew") else ""

    def mode():
        details = {}
        if feature == "stock":
            details["spend"] = {"cash": rng.choice([0.000001, stock / 2, stock / 2, stock / 4])}
        if feature == "crew":
            details["use"] = {"crew": rng.randint(1, 3)}
        if feature == "preemption":
            details["min_run"] = rng.choice([0, 0, 1, 2.5])
        if feature == "confidence":
            spreads = rng.random(), money(0.1), graded(rng.random() / 20)
            details = dict(zip(["duration_sd", "cost_sd", "quality_sd"], spreads, strict=True))
        cost = money() * (-1 if rng.random() < 0.03 else 1)
        return tcq.Mode(time(), cost, graded(round(rng.random(), digits)), **details)

    activities = [
        tcq.Activity(
            f"T{i}",
            [mode() for _ in range(rng.choice([1, 2, 3, 3]))],
            weight=rng.choice([1, 1, 1, 0, 2.5]),
            group=group(),
        )
        for i in range(rng.randint(1, SIZES.get(feature, 5)))
    ]
    if feature == "preemption":
        activities[0] = replace(
            activities[0], max_interruptions=1, max_gap=rng.choice([None, 0, 2])
        )
    if feature == "crew":  # brute force tries every order of those that need it
        activities[3:] = [
            replace(a, modes=[replace(m, use={}) for m in a.modes]) for a in activities[3:]
        ]
    rng.shuffle(activities)
    links = []
    for i, j in itertools.combinations(range(len(activities)), 2):
        if rng.random() < 0.5:
            lag = time() * rng.choice([0, 0, 1, -1])
            most = abs(lag) + 1 if rng.random() < 0.15 and lag == round(lag) else None
            links.append(tcq.Link(f"T{i}", f"T{j}", rng.choice(["FS", *KINDS]), lag, most))
    return tcq.Project(
        activities,
        links,
        indirect_cost=rng.choice([0, money(0.1), rng.randint(1, 9)]),
        fixed_cost=rng.choice([0, money()]),
        interest_rate=rng.choice(
            [0.001, 0.05, 0.2, 0.05 / 365] if feature == "interest" else [0] * 4
        ),
        capacities={"stock": {"cash": stock}, "crew": {"crew": 3}}.get(feature, {}),
    )


def _tangled(project, rng, feature):
    """With other links: longer than the durations, and through both ends of an activity."""
    ids = [activity.id for activity in project.activities]
    if len(ids) < 2:
        return project
    longest = math.ceil(max(m.duration for a in project.activities for m in a.modes))
    most = 2 if feature == "interest" else 4 * longest + 4  # there brute force tries every start
    pausing = [activity.id for activity in project.activities if activity.max_interruptions]
    outer = rng.choice(pausing or ids)
    inner = rng.choice([id_ for id_ in ids if id_ != outer])
    lag = rng.randint(1, most)
    back = rng.choice([lag, lag, -lag, -lag - longest])
    links = [tcq.Link(outer, inner, "SS", lag), tcq.Link(inner, outer, "FF", back)]
    if rng.random() < 0.4:  # both ends lead on, with no cycle
        links[1] = tcq.Link(outer, inner, "FF", back)
    for other in ids:
        if other not in (outer, inner) and rng.random() < 0.8:
            ends = rng.sample([other, rng.choice([outer, inner])], 2)
            links.append(tcq.Link(*ends, rng.choice(KINDS), rng.choice([lag, lag, 0, -lag])))
    return replace(project, links=links)


def with_windows(project, rng, time, may_refine=True):
    """With a not_before or a due on most activities. `time` draws about a duration."""
    if not may_refine and truth.grid_step(project) == 1:  # brute force tries every start

        def time():
            return rng.randint(0, 2)

    activities = []
    for activity in project.activities:
        release = rng.choice([None, None, time()])
        reach = [release or 0, rng.choice(activity.modes).duration, time(), rng.choice([0, time()])]
        due = float(sum(map(truth.span, reach)))
        activities.append(replace(activity, not_before=release, due=rng.choice([None, due])))
    return replace(project, activities=activities)


def _with_a_stock(project, rng):
    """Some modes need more than there is, so that only a share of them fits."""
    size = rng.choice([1, 1, 0.01, 10**7])

    def spending(mode):
        return replace(mode, spend={"cash": round(rng.randint(1, 9) * size, 2)})

    activities = [replace(a, modes=list(map(spending, a.modes))) for a in project.activities]
    stock = round(rng.randint(3, 7) * len(activities) * size, 2)
    return replace(project, activities=activities, capacities={"cash": stock})


def _with_terms(project, rng):
    money, longest = _money(rng), sum(a.modes[0].duration for a in project.activities)
    late, early = (
        rng.choice([None, (rng.randint(0, int(longest) + 1), money(0.1))]) for _ in range(2)
    )
    return replace(project, late_penalty=late, early_bonus=early)


def limits_near(points, rng):
    """Limits on, just inside or just outside the values of one or two of the points."""
    limits, point = {}, rng.choice(points)
    hairs = {"deadline": 1e-6, "budget": 0.01, "min_quality": -1e-7}
    for k, (name, hair) in enumerate(hairs.items()):
        if rng.random() < 0.5:
            value = float((point if rng.random() < 0.8 else rng.choice(points))[k])
            limit = value + hair * rng.choice([0, 0, 0, 1, -1])
            if name == "budget" or 0 <= limit <= (1 if name == "min_quality" else limit):
                limits[name] = limit
    return limits
