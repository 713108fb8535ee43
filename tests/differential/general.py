"""Further objectives, mixed features and promised fronts, put to the front doors."""

import itertools
import math
import random
import warnings
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import tcqlib as tcq
from differential import stored, truth
from differential.cases import with_windows
from differential.layouts import points_on_periods
from oracle import KINDS, rows

FEATURES = ["further objectives", "mixed features", "promised fronts"]
SIGNS = {"time": 1, "cost": 1, "quality": -1, "co2": 1, "noise": 1, "safety": -1}
HORIZON = 6  # of a project with mixed features


def examine(seed, dated=False):
    """As `claims.examine`."""
    rng, feature = random.Random(seed), FEATURES[seed % len(FEATURES)]
    while True:
        with warnings.catch_warnings(action="error"):
            try:
                project = _project(rng, feature)
                if dated:
                    most = 2 if feature == "mixed features" else 7
                    project = with_windows(project, rng, partial(rng.randint, 0, most))
                break
            except (tcq.ProjectError, tcq.ProjectWarning):  # a cycle, or too many digits
                continue
    stored.project_comes_back(project)
    trial = Trial(project, rng, feature)
    trial.run()
    return trial.seen


def _project(rng, feature):
    mixed, promised = feature == "mixed features", feature == "promised fronts"
    has = {name for name in ("crew", "stock", "groups") if rng.random() < 0.3}
    if mixed:
        has |= {rng.choice(["crew", "crew", "stock", "groups", "interest"])}
        has |= rng.choice(
            [{"preemption"}, {"preemption"}, {"interest"}, {"preemption", "interest"}]
        )
        has |= {"preemption"} if len(has) == 1 else set()
        has |= {"crew"} if has == {"preemption", "stock"} else set()  # those two need no grid
    names = rng.sample(["co2", "noise", "safety"], rng.randint(1, 3))
    names = names if feature == "further objectives" or rng.random() < 0.3 else []
    steps, money = 1 if mixed else rng.choice([1, 1, 2, 10]), rng.choice([1, 0.01, 10**6])
    graded = rng.random() < 0.8

    def time(longest=3 if mixed else 8):
        return rng.randint(0, longest * steps) / steps

    def mode():
        spreads = {"duration_sd": rng.random(), "cost_sd": 9 * money * rng.random()}
        spreads["quality_sd"] = rng.random() / 9 * graded
        duration = time() or time()
        return tcq.Mode(
            duration,
            round(rng.randint(0, 30) * money, 2),
            rng.randint(5, 10) / 10 * graded,
            min_run=rng.choice([0, 0, 2]),
            use={"crew": rng.randint(1, 3)} if "crew" in has else {},
            spend={"cash": rng.randint(1, 4)} if "stock" in has else {},
            impact={n: rng.randint(-9, 40) / 4 for n in sorted(names) if SIGNS[n] > 0},
            score={n: rng.randint(0, 20) / 20 for n in names if SIGNS[n] < 0},
            **(spreads if promised and duration else {}),
        )

    count = rng.randint(2, 3 if mixed or promised or "crew" in has else 5)
    activities = [
        tcq.Activity(
            f"T{i}",
            [mode() for _ in range(rng.choice([1, 2, 2] if mixed else [1, 2, 3, 3]))],
            weight=rng.choice([1, 1, 2.5]),
            group="G" if "groups" in has and i < 2 else "",
        )
        for i in range(count)
    ]
    if "preemption" in has:
        gap, most = rng.choice([None, 0, 1]), rng.choice([1, 1, 2])
        activities[0] = replace(activities[0], max_interruptions=most, max_gap=gap)
        if len(activities[0].modes) > 1 and rng.random() < 0.4:  # a group of one
            activities = [replace(activity, group="") for activity in activities]
            activities[0] = replace(activities[0], group="G")
    rng.shuffle(activities)
    links = []
    for i, j in itertools.combinations(range(count), 2):
        if rng.random() < 0.45:
            lag = time(2) * rng.choice([0, 0, 1, -1])
            most = abs(lag) + 1 if rng.random() < 0.15 else None
            links.append(tcq.Link(f"T{i}", f"T{j}", rng.choice(["FS", *KINDS]), lag, most))

    def term():
        return rng.choice([None, (rng.randint(0, 4 if mixed else 12), rng.randint(1, 9) * money)])

    return tcq.Project(
        activities,
        links,
        indirect_cost=rng.choice([0, rng.randint(1, 9) * money]),
        late_penalty=term(),
        early_bonus=term(),
        interest_rate=rng.choice([0.01, 0.2] if "interest" in has else [0, 0]),
        capacities=_capacities(has, count),
    )


def _capacities(has, count):
    every = {"crew": ("crew", 3), "stock": ("cash", 2.5 * count)}
    return dict(every[feature] for feature in every if feature in has)


class Trial:
    """All points are known. Promised ones only to the precision that the manual gives."""

    def __init__(self, project, rng, feature):
        self.project, self.rng, self.seen, self.options = project, rng, Counter(), {}
        mode = project.activities[0].modes[0]
        self.names = ["time", "cost", "quality", *mode.impact, *mode.score]
        self.signs, self.limits = np.array([SIGNS[name] for name in self.names]), {}
        self.feature = feature
        if feature == "mixed features":
            every, self.limits["time"] = points_on_periods(project, HORIZON), HORIZON
        elif feature == "promised fronts":
            every, self.options = (
                truth.all_points(project, z=truth.Z),
                {"confidence": truth.CONFIDENCE},
            )
        else:
            every = truth.all_points(project)
        every = np.array(every, float).reshape(-1, len(self.names))
        self.doubt = (1e-5 if self.options else 1e-12) * np.abs(every).max(axis=0, initial=1)
        self.draw_limits(every)
        self.points = every[self.meet(every)] * self.signs

    def draw_limits(self, every):
        point = self.rng.choice(every) if len(every) else []
        for name, value, sign in zip(self.names, point, self.signs, strict=False):
            if name in self.project.objectives and self.rng.random() < 0.25:
                hair = self.rng.choice([0, 0, 1e-3, -1e-3])
                if self.options:
                    hair += 1e-9 * abs(value)
                limit = value + sign * hair
                if name != "time" or 0 <= limit <= self.limits.get("time", math.inf):
                    self.limits[name] = float(np.clip(limit, 0, 1) if sign < 0 else limit)

    def meet(self, points):
        worst = np.array([self.limits.get(name, np.nan) for name in self.names]) * self.signs
        noise = np.minimum(1e-14 * np.abs(worst), 1e-4) + np.where(self.signs < 0, 1e-9, 0)
        return ~(points * self.signs > worst + noise).any(axis=1)

    def run(self):
        objectives = self.project.objectives
        self.solve("auto")
        self.solve(
            "auto", objectives=self.rng.sample(objectives, self.rng.randint(1, len(objectives)))
        )
        if self.feature == "further objectives":
            self.solve(
                "exact",
                engine="milp",
                objectives=self.rng.sample(objectives, min(len(objectives), 3)),
            )
            self.solve("search", evaluations=900)
            self.solve(self.rng.choice(["random", "nsga2", "spea2", "pesa2-grid"]), evaluations=30)
            self.a_paper(self.rng.sample(objectives[1:], 2 if len(objectives) > 2 else 1))
        self.optimize(self.rng.choice(objectives))
        if self.rng.random() < 0.3:
            self.goal_program()

    def a_paper(self, others):
        methods = [
            (name, {"evaluations": 120})
            for name in ("moica", "dsamopso", "mspbea", "adaptive-nsga2")
        ]
        methods += [("eec", {"ranges": "whole", "cost_step": 0, "quality_step": 0})] * 2
        method, options = self.rng.choice([*methods, ("cec", {"cost_step": 1, "quality_step": 1})])
        try:
            self.solve(method, objectives=["time", *others], **options)
        except tcq.ProjectError as error:
            assert "cannot honour" in str(error) and "objectives" not in str(error)

    def ask(self, door, *arguments, **options):
        try:
            options |= self.options
            return door(self.project, *arguments, limits=self.limits, progress=False, **options)
        except tcq.Infeasible as error:
            assert not len(self.points), f"false: {error}"
            self.seen["infeasible"] += 1
        except tcq.NothingFound as error:
            assert self.feature == "mixed features" and not len(self.points), f"unproven: {error}"
            self.seen["nothing on the grid"] += 1
        return None

    def sound(self, plan):
        """Returns its own values, which under confidence are means."""
        assert tcq.check(plan, limits=self.limits) == []
        return np.array(
            [plan.time, plan.cost, plan.quality, *plan.impact.values(), *plan.score.values()]
        )

    def solve(self, method, **options):
        if (front := self.ask(tcq.solve, method, **options)) is None:
            return
        stored.front_comes_back(front)
        proves = method in ("auto", "exact", "eec")
        assert front.complete == proves, front.note
        found = np.reshape(rows(front), (-1, len(self.names)))
        assert self.meet(found).all()
        for row in self.rng.sample(range(len(front)), min(len(front), 4)):
            same = [0, *range(3, len(self.names))] if self.options else slice(None)
            assert self.sound(front[row])[same] == pytest.approx(
                found[row, same], rel=1e-12, abs=1e-9
            )
        found = found * self.signs
        assert all((np.abs(self.points - point) <= self.doubt).all(axis=1).any() for point in found)
        traded = [
            self.names.index(name) for name in options.get("objectives", self.project.objectives)
        ]
        found, points, doubt = found[:, traded], self.points[:, traded], self.doubt[traded]
        assert (found[:, None] <= found).all(axis=2).sum() == len(found), "one dominates another"
        if front.complete:
            assert (found <= points[:, None] + doubt).all(axis=2).any(axis=1).all(), (
                "one is missing"
            )
            self.seen["complete"] += 1
        elif len(front):
            spans = np.ptp(found, axis=0)
            spans = np.where(spans > 0, spans, np.where(found[0], np.abs(found[0]), 1))
            assert (
                front.guarantee >= ((found - points[:, None]) / spans).max(axis=2).min(axis=1).max()
            )
            self.seen["guarantee"] += 1

    def optimize(self, objective):
        if (answer := self.ask(tcq.optimize, objective)) is not None:
            self.sound(answer.schedule)
            k = self.names.index(objective)
            assert answer.proven
            assert abs(answer.value * self.signs[k] - self.points[:, k].min()) <= self.doubt[k]
            self.seen["proven"] += 1

    def goal_program(self):
        if (result := self.ask(tcq.goal_program)) is not None:
            self.sound(result.schedule)
            table = result.goals
            traded = [self.names.index(name) for name in table.index]
            misses = np.maximum(
                self.points[:, traded] - table.goal.to_numpy() * self.signs[traded], 0
            )
            noise = (self.doubt[traded] / table.range.to_numpy()).sum() + 1e-4
            assert result.proven
            assert result.deviation <= (misses / table.range.to_numpy()).sum(axis=1).min() + noise
            self.seen["proven"] += 1
