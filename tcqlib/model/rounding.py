"""Round a project's numbers, where they have too many digits to add up exactly.

Each is rounded in the project's favour. So whatever is possible in the user's project is possible
in the rounded one, and a bound or an `Infeasible` holds for both.
"""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from tcqlib.arithmetic.fractions import down_to, exact_time, up_to
from tcqlib.errors import ProjectError, ProjectWarning, readable
from tcqlib.model.activities import Activity, Link, Mode
from tcqlib.model.numbers import Numbers

DECIMALS = range(6, -1, -1)  # to try, in this order
Rounded = Iterator[tuple[int, Numbers]]  # ever coarser, each with its decimals


def fitted(numbers: Numbers) -> Numbers:
    """Return the numbers unchanged if their exact sums fit, else rounded, with a warning.

    Times go first and alone, so that no cost ever changes a duration.
    """
    numbers = _first_that_fits(numbers, Numbers.times_fit, _rounded_times, "Times")
    numbers = _first_that_fits(numbers, Numbers.costs_fit, _rounded_costs, "Costs")
    numbers = _first_that_fits(numbers, Numbers.impacts_fit, _rounded_impacts, "Impacts")
    return _first_that_fits(
        numbers, Numbers.quality_fits, _rounded_qualities, "Qualities and weights"
    )


def _first_that_fits(
    numbers: Numbers,
    fits: Callable[[Numbers], bool],
    rounded: Callable[[Numbers], Rounded],
    what: str,
) -> Numbers:
    if fits(numbers):
        return numbers
    for decimals, candidate in rounded(numbers):
        if fits(candidate):
            warnings.warn(
                f"{what} have too many digits to add up exactly, and were rounded to {decimals} "
                "decimals, in the project's favour. Round them yourself to choose the precision.",
                ProjectWarning,
                stacklevel=5,
            )
            return candidate
    raise ProjectError(f"{what} are too large to add up exactly. Give them in larger units.")


def _rounded_times(numbers: Numbers) -> Rounded:
    """At first, a fraction that is no finer than a step stays as it is."""
    finest = 10 ** DECIMALS[0]
    yield DECIMALS[0], _TimeRounding(finest, exact_up_to=finest).of(numbers)
    for decimals in DECIMALS:
        yield decimals, _TimeRounding(10**decimals, exact_up_to=1).of(numbers)


class _TimeRounding:
    """To steps of 1 / `scale`, but for times whose denominator is at most `exact_up_to`."""

    def __init__(self, scale: int, exact_up_to: int) -> None:
        self.scale = scale
        self.exact_up_to = exact_up_to

    def down(self, time: float, steps_more: int = 0) -> float:
        fraction = exact_time(time)
        if fraction.denominator <= self.exact_up_to and not steps_more:
            return time
        return (math.floor(fraction * self.scale) - steps_more) / self.scale

    def up(self, time: float, steps_more: int = 0) -> float:
        return 0.0 - self.down(-time, steps_more)

    def of(self, numbers: Numbers) -> Numbers:
        shortened = {
            activity.id
            for activity in numbers.activities
            if any(self.down(mode.duration) != mode.duration for mode in activity.modes)
        }
        late, early = numbers.late_penalty, numbers.early_bonus
        return replace(
            numbers,
            activities=tuple(map(self._activity, numbers.activities)),
            links=tuple(self._link(link, shortened) for link in numbers.links),
            late_penalty=late and (self.up(late[0]), late[1]),
            early_bonus=early and (self.up(early[0]), early[1]),
        )

    def _activity(self, activity: Activity) -> Activity:
        return replace(
            activity,
            modes=list(map(self._mode, activity.modes)),
            not_before=activity.not_before and self.down(activity.not_before),
            due=activity.due and self.up(activity.due),
        )

    def _mode(self, mode: Mode) -> Mode:
        if (duration := self.down(mode.duration)) == mode.duration:
            return mode
        return replace(mode, duration=duration, min_run=max(self.down(mode.min_run, 1), 0))

    def _link(self, link: Link, shortened: set[str]) -> Link:
        """A shortened activity finishes up to a step sooner, which no link may hold against it."""
        holds_successor = link.kind[1] == "F" and link.successor in shortened
        holds_predecessor = link.kind[0] == "F" and link.predecessor in shortened
        lag = self.down(link.lag, 1 if holds_successor else 0)
        if link.max_lag is None:
            return replace(link, lag=lag)
        return replace(link, lag=lag, max_lag=self.up(link.max_lag, 1 if holds_predecessor else 0))


def _with_modes(numbers: Numbers, changed: Callable[[Mode], Mode]) -> Numbers:
    activities = tuple(replace(a, modes=list(map(changed, a.modes))) for a in numbers.activities)
    return replace(numbers, activities=activities)


def _rounded_costs(numbers: Numbers) -> Rounded:
    for decimals in DECIMALS:
        rounded = _with_costs_in_steps(numbers, 10**decimals)
        yield decimals, rounded
    if (steps := rounded.cost_scale()) > 1:
        raise ProjectError(
            f"Costs are too large to add up exactly in steps of 1/{readable(steps)}, which is what "
            "the cost for each period needs with times this fine. Round that cost, or the times."
        )


def _with_costs_in_steps(numbers: Numbers, scale: int) -> Numbers:
    late, early = numbers.late_penalty, numbers.early_bonus
    return replace(
        _with_modes(numbers, lambda mode: replace(mode, cost=down_to(mode.cost, scale))),
        indirect_cost=down_to(numbers.indirect_cost, scale),
        fixed_cost=down_to(numbers.fixed_cost, scale),
        late_penalty=late and (late[0], down_to(late[1], scale)),
        early_bonus=early and (early[0], up_to(early[1], scale)),
    )


def _rounded_impacts(numbers: Numbers) -> Rounded:
    for decimals in DECIMALS:
        yield decimals, _with_impacts_in_steps(numbers, 10**decimals)


def _with_impacts_in_steps(numbers: Numbers, scale: int) -> Numbers:
    return _with_modes(numbers, lambda m: replace(m, impact=_each(down_to, m.impact, scale)))


def _rounded_qualities(numbers: Numbers) -> Rounded:
    for decimals in DECIMALS:
        yield decimals, _with_qualities_in_steps(numbers, decimals)


def _with_qualities_in_steps(numbers: Numbers, decimals: int) -> Numbers:
    """A weight has no side that favours every plan, so it goes to the nearest step."""
    scale = 10**decimals
    graded = _with_modes(
        numbers,
        lambda m: replace(m, quality=up_to(m.quality, scale), score=_each(up_to, m.score, scale)),
    )
    weighted = tuple(replace(a, weight=round(a.weight, decimals)) for a in graded.activities)
    return replace(graded, activities=weighted)


def _each(
    rounding: Callable[[float, int], float], values: Mapping[str, float], scale: int
) -> dict[str, float]:
    return {name: rounding(value, scale) for name, value in values.items()}
