"""Put one project to the front doors, and test all that they claim."""

import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import tcqlib as tcq
from differential import stored, truth
from differential.cases import case, limits_near
from differential.truth import LIMITS, SIGNS, meets, pareto
from oracle import rows, true_guarantee
from tcqlib.model.front import subset, with_guarantee

OBJECTIVES = ("time", "cost", "quality")
EVERY_VALUE = {"ranges": "whole", "cost_step": 0, "quality_step": 0}
COARSE = {"cost_step": 0.5, "quality_step": 0.5}
HEURISTICS = [
    "nsga2",
    "spea2",
    "moica",
    "pesa2-grid",
    "pesa2-cluster",
    "dsamopso",
    "mspbea",
    "adaptive-nsga2",
]


def examine(seed, contract=False, tangled=False, dated=False, stocked=False):
    """Raises on a false claim, a crash or a missing proof. Returns a count of what was claimed."""
    feature, project, rng = case(seed, contract, tangled, dated, stocked)
    stored.project_comes_back(project)
    kind = {"preemption": Split, "confidence": Promised, "interest": Priced}.get(feature, Whole)
    trial = kind(project, rng)
    trial.run()
    return trial.seen


def floats(points):
    return [tuple(map(float, point)) for point in points]


class Whole:
    """A project whose points are all known, and for which every answer must be proven."""

    confidence = None
    must_prove = True

    def __init__(self, project, rng):
        self.project, self.rng, self.seen = project, rng, Counter()
        self.every = self.all_points()
        self.limits = limits_near(pareto(self.every) or [(5, 5, 0.5)], rng)
        self.adjust_limits()
        self.points = [point for point in self.every if meets(point, self.limits)]

    def all_points(self):
        return truth.all_points(self.project)

    def adjust_limits(self):
        pass

    def run(self):
        self.solve("auto")
        self.another_method()
        for objective in self.rng.sample(OBJECTIVES, 2):
            self.optimize(objective)
        if self.rng.random() < 0.3:
            self.goal_program()

    def ask(self, door, *arguments, **options):
        """The answer, or None after a refusal that is true."""
        try:
            return door(self.project, *arguments, progress=False, **self.limits | options)
        except tcq.Infeasible as error:
            assert not self.feasible(), f"false: {error}"
            self.seen["infeasible"] += 1
        except tcq.NothingFound as error:
            assert self.may_find_nothing(), f"unproven: {error}"
            self.seen["nothing found"] += 1
        return None

    def feasible(self):
        return bool(self.points)

    def may_find_nothing(self):
        return not self.must_prove

    def best(self, column, limits=None):
        points = [p for p in self.points if meets(p, limits or {})]
        return min(SIGNS[column] * point[column] for point in points) * SIGNS[column]

    def doubt(self, column):
        """By how much the manual lets a proven value be off."""
        return 0

    def sound(self, plan):
        point = plan.time, plan.cost, plan.quality
        assert tcq.check(plan, **self.limits) == []
        assert meets(point, self.limits)
        tightest = dict(zip(LIMITS, point, strict=True))
        assert tcq.check(plan, **tightest) == []
        assert tcq.check(plan, budget=plan.cost - 0.01)
        assert self.exists(point), f"no schedule has {point}"

    def exists(self, point):
        return point in floats(self.points)

    def another_method(self):
        methods = [("exact", {"engine": "milp"}), ("eec", EVERY_VALUE), ("eec", COARSE)]
        methods += [("exact", {"engine": engine}) for engine in ("diagram", "elimination")]
        methods += [("cec", COARSE), ("search", {"evaluations": 300})]
        methods += [(self.rng.choice(HEURISTICS), {"evaluations": 150})]
        for method, options in self.rng.sample(methods, len(methods)):
            try:
                return self.solve(method, **options)
            except tcq.ProjectError as error:
                assert "cannot honour" in str(error) or "continuous" in str(error)
        return None

    def solve(self, method, **options):
        if (front := self.ask(tcq.solve, method, **options)) is None:
            return
        expected = floats(pareto(self.points))
        proves = method == "auto" or options in (
            EVERY_VALUE,
            {"engine": "milp"},
            {"engine": "diagram"},
        )
        assert front.complete or not (proves and self.must_prove), front.note
        for row in self.rng.sample(range(len(front)), min(len(front), 4)):
            self.sound(plan := front[row])
            assert (plan.time, plan.cost, plan.quality) == rows(front)[row]
            assert front.best(deadline=plan.time, budget=plan.cost, min_quality=plan.quality)
        stored.front_comes_back(front)
        if front.complete:
            assert rows(front) == expected
            self.seen["complete"] += 1
            self.cost_curve(front)
        elif method == "eec" and self.must_prove:
            assert set(rows(front)) <= set(expected)
        if len(front) and not front.complete:
            self.gaps(front)
            self.guarantee(front)

    def guarantee(self, front):
        if front.guarantee is not None and self.points:
            assert front.guarantee >= true_guarantee(front, floats(pareto(self.points)))
            self.seen["guarantee"] += 1

    def cost_curve(self, front):
        """As far as the least total cost, a row for each time that saves a cent or more."""
        cheapest = min(self.points, key=lambda p: p[1])
        direct = ((t, c - truth.cost_of_time(self.project, t), 0) for t, c, _ in self.points)
        steps = pareto(point for point in direct if point[0] <= cheapest[0])
        drops = zip(steps, [(0, math.inf, 0), *steps], strict=False)
        needed = {float(now[0]) for now, before in drops if before[1] - now[1] > 0.02}
        times = {time for time in front.cost_curve().time if time <= float(cheapest[0])}
        assert needed <= times <= {float(time) for time, _, _ in steps}

    def gaps(self, front):
        column = next(k for k in (1, 2, 0) if OBJECTIVES[k] in self.project.objectives)
        for row in tcq.gaps(front, 1).itertuples():
            limits = {"deadline": row.time, "min_quality": row.quality}
            limits.pop(LIMITS[column], None)
            least = (
                min(SIGNS[column] * p[column] for p in self.every if meets(p, limits))
                if self.exact_gaps
                else None
            )
            assert least is None or SIGNS[column] * row.bound <= float(least)
            self.seen["bound"] += 1

    exact_gaps = True

    def optimize(self, objective):
        if (answer := self.ask(tcq.optimize, objective, confidence=self.confidence)) is None:
            return
        column = OBJECTIVES.index(objective)
        self.sound(answer.schedule)
        assert answer.proven or not self.must_prove
        self.seen["proven" if answer.proven else "unproven"] += 1
        sign = SIGNS[column]
        assert sign * answer.bound <= sign * answer.value
        if self.feasible():
            assert sign * answer.bound <= sign * float(self.best(column)) + self.doubt(column)
        if answer.proven:
            assert answer.bound == answer.value
            self.undominated(answer.schedule)
        if objective in self.project.objectives and answer.value >= 0:
            self.copy_limit(answer, column)

    def copy_limit(self, answer, column):
        """An answer's own value, as one more limit, must leave a schedule to be found."""
        limits = self.limits | {LIMITS[column]: answer.value}
        try:
            again = tcq.optimize(
                self.project,
                self.rng.choice(OBJECTIVES),
                confidence=self.confidence,
                progress=False,
                **limits,
            )
        except tcq.NothingFound:
            # Mixed modes under several such limits may leave no more than a point.
            assert len(answer.schedule.parts) > len(self.project.activities) and len(limits) > 1
            self.seen["nothing found"] += 1
        else:
            assert tcq.check(again.schedule, **limits) == []

    def undominated(self, plan):
        assert (plan.time, plan.cost, plan.quality) in floats(pareto(self.points))

    def goal_program(self):
        point = self.rng.choice(self.every or [(5, 5, 0.5)])
        goals = {
            n: max(float(v), 0)
            for n, v in zip(OBJECTIVES, point, strict=True)
            if n in self.project.objectives and self.rng.random() < 0.5
        }
        if (result := self.ask(tcq.goal_program, goals, confidence=self.confidence)) is None:
            return
        self.sound(result.schedule)
        assert result.proven or not self.must_prove
        self.seen["proven" if result.proven else "unproven"] += 1
        if result.proven and self.points:
            table = [(OBJECTIVES.index(row.Index), row) for row in result.goals.itertuples()]
            least = min(
                sum(max(SIGNS[k] * (float(p[k]) - row.goal), 0) / row.range for k, row in table)
                for p in self.points
            )
            noise = sum((self.doubt(k) + 2 * math.ulp(row.value)) / row.range for k, row in table)
            assert result.deviation <= least + 1e-6 + noise
            self.undominated(result.schedule)


class Priced(Whole):
    """With interest. Without a deadline, brute force looks further than any proof needs to."""

    def all_points(self):
        lags = [abs(truth.span(lag)) for k in self.project.links for lag in (k.lag, k.max_lag or 0)]
        longest = sum(max(truth.span(m.duration) for m in a.modes) for a in self.project.activities)
        longest += max(truth.releases(self.project).values())
        terms = filter(None, (self.project.late_penalty, self.project.early_bonus))
        self.horizon = max(
            [longest + sum(lags), *(int(time) for time, _ in terms)]
        ) + 2 * truth.grid_step(self.project)
        return truth.all_points(self.project, self.horizon)

    def adjust_limits(self):
        if self.rng.random() < 0.7:
            self.limits.setdefault("deadline", float(self.horizon))
        self.savings = savings = sum(
            a.modes[0].cost - min(m.cost for m in a.modes) for a in self.project.activities
        )
        self.endless = "deadline" not in self.limits
        self.must_prove = (
            not self.endless or savings * self.project.interest_rate < self.project.indirect_cost
        )

    def may_find_nothing(self):
        """Off the grid, savings may earn enough before a deadline that lies between two steps."""
        if self.points or self.endless:
            return not self.must_prove
        beyond = truth.span(self.limits["deadline"]) % truth.grid_step(self.project)
        earned = float(beyond) * self.savings * self.project.interest_rate
        larger = self.limits | {"budget": self.limits.get("budget", math.inf) + 1.001 * earned}
        return any(meets(point, larger) for point in self.every)

    def exists(self, point):
        return super().exists(point) or (self.endless and point[0] > self.horizon)

    def undominated(self, plan):
        if self.must_prove:
            super().undominated(plan)


class Promised(Whole):
    """With confidence. Its square roots are floats, so limits keep clear of their last digits."""

    confidence = truth.CONFIDENCE

    def all_points(self):
        return truth.all_points(self.project, z=truth.Z)

    def adjust_limits(self):
        for name, limit in self.limits.items():
            if name != "min_quality":
                size = self.size(1) if name == "budget" else 0
                self.limits[name] = limit + 1e-13 * max(abs(limit), size)

    def size(self, column):
        return float(max((abs(point[column]) for point in self.every), default=1))

    def run(self):
        for objective in self.rng.sample(OBJECTIVES, 2):
            self.optimize(objective)
        if self.rng.random() < 0.3:
            self.goal_program()
        self.promised_front()

    def promised_front(self):
        """Within the manual's tolerance, it has each best point, and nothing that cannot be."""
        front = self.ask(tcq.solve, confidence=self.confidence, time_limit=10)
        if front is None or not front.complete:
            return
        found, possible = np.array(rows(front)) * SIGNS, np.array(floats(self.points)) * SIGNS
        doubt = [1e-5, 1e-6 * self.size(1) + 1e-9, 1e-6]
        for these, those in ((possible, found), (found, possible)):
            assert all((those <= point + doubt).all(axis=1).any() for point in these)
        self.seen["complete"] += 1
        part = subset(front, np.array([self.rng.randrange(len(front))]))
        self.guarantee(with_guarantee(part, None))

    def doubt(self, column):
        noise = 1e-14 * self.size(column)
        return noise + min(1e-6 * self.size(column), (0.5, 0.5, 1e-6)[column])

    def exists(self, point):
        return any(point[0] == pytest.approx(float(p[0])) for p in self.points)

    def undominated(self, plan):
        pass


class Split(Whole):
    """With preemption. `points` are those of whole activities, and an LP gives the best value."""

    must_prove = exact_gaps = False

    def run(self):
        self.solve("auto", evaluations=8)
        self.another_method()
        for objective in self.rng.sample(OBJECTIVES, 2):
            self.optimize(objective)
        if self.rng.random() < 0.3:
            self.goal_program()

    def feasible(self):
        return bool(self.points) or truth.best_when_split(self.project, 0, self.limits) is not None

    def may_find_nothing(self):
        return not self.points

    def best(self, column, limits=None):
        values = [p[column] for p in self.points] + [
            truth.best_when_split(self.project, column, self.limits)
        ]
        return min(SIGNS[column] * value for value in values if value is not None) * SIGNS[column]

    def doubt(self, column):
        return max(1e-6 * abs(self.best(column)), Fraction(1, 10**6)) if self.feasible() else 0

    def exists(self, point):
        return True  # the checker has the last word

    def undominated(self, plan):
        pass
