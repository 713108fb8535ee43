"""Schedules whose times do not follow from their modes, kept as lists of parts."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from tcqlib.arithmetic.arcs import ENDS, HEAD, LAG, TAIL, with_lags
from tcqlib.arithmetic.dominance import nondominated
from tcqlib.arithmetic.fractions import exact
from tcqlib.arithmetic.objectives import COST, DURATION, TIME
from tcqlib.arithmetic.time_cost import TimeCost, exact_time_cost
from tcqlib.decoders import passes
from tcqlib.model.features import Feature, is_continuous
from tcqlib.model.front import Front, InnerFront
from tcqlib.model.internal import inner
from tcqlib.model.limits import Limits
from tcqlib.model.project import Project
from tcqlib.model.schedule import Part, Schedule, mode_number, promises_of
from tcqlib.model.uncertainty import CERTAIN, lag_spreads
from tcqlib.schedules.earliest import Decoder, arcs_in_order
from tcqlib.schedules.resource_flow import resource_flow

ACTIVITY, MODE, START, FINISH = range(4)  # the columns of a table of parts
FINE = 2**20  # floats are worked out on this many steps to a tick of the project's time


def schedule_of(
    project: Project, parts: np.ndarray, *, floats: bool = True, padding: float = 0
) -> Schedule:
    """The schedule with rows of (activity, mode, start, finish), both numbered from 0."""
    listed = []
    for i, mode, start, finish in parts.tolist():
        activity = project.activities[int(i)]
        listed.append(Part(activity.id, activity.modes[int(mode)].name, start, finish))
    return Schedule(
        project, listed, floats=_floats(project, parts, padding) if floats else {}, padding=padding
    )


def table_of(schedule: Schedule) -> np.ndarray:
    """The rows of (activity, mode, start, finish) that `schedule_of` takes."""
    activities = schedule.project.activities
    numbers = {activity.id: i for i, activity in enumerate(activities)}
    rows = []
    for part in schedule.parts:
        i = numbers[part.activity]
        rows.append((i, mode_number(activities[i], part.mode), part.start, part.finish))
    return np.array(sorted(rows, key=lambda row: (row[ACTIVITY], row[START])), float)


def choices_of(front: Front) -> np.ndarray:
    """The mode of each activity, in each of a front's schedules of whole activities."""
    arrays = inner(front).plans.arrays()
    if "modes" in arrays:
        return arrays["modes"]
    return arrays["parts"][:, MODE].astype(np.int64).reshape(-1, len(front.project.activities))


def modes_of(project: Project, parts: np.ndarray) -> np.ndarray:
    """Each part's row among all of the project's modes."""
    activity, mode = parts[:, [ACTIVITY, MODE]].astype(np.int64).T
    return inner(project).scaled.first_mode[activity] + mode


def point_of(project: Project, parts: np.ndarray, deviations: np.ndarray = CERTAIN) -> np.ndarray:
    whole = len(parts) == len(project.activities)
    if whole and not is_continuous(inner(project).features) and not deviations.any():
        return exact_point(project, parts).astype(float)
    return promises_of(
        schedule_of(project, parts, floats=False, padding=deviations[TIME]), deviations
    )


def overspends(project: Project, parts: np.ndarray) -> bool:
    """Whether parts that mix modes need more than a stock holds."""
    if not inner(project).has(Feature.STOCKS):
        return False
    shares = inner(schedule_of(project, parts, floats=False)).mode_shares
    return inner(project).resources.overspends(shares)


def exact_point(project: Project, parts: np.ndarray) -> np.ndarray:
    """The objectives as fractions, for parts that begin and end on the start grid."""
    scaled, grid = inner(project).scaled, inner(project).scaled.start_grid
    ticks, money, *others = scaled.scales.tolist()
    values = scaled.modes[modes_of(project, parts)]
    usual = scaled.modes[scaled.first_mode[parts[:, ACTIVITY].astype(np.int64)], COST]
    extra, length = (values[:, COST] - usual).astype(object), values[:, DURATION] * (grid // ticks)
    start = np.rint(parts[:, START] * grid).astype(np.int64)
    if scaled.calendars is not None:  # an activity may span days off
        length = np.rint(parts[:, FINISH] * grid).astype(np.int64) - start
    elif len(parts) > len(project.activities):
        whole, length = length, np.rint(parts[:, FINISH] * grid).astype(np.int64) - start
        pairs = zip(length.tolist(), whole.tolist(), strict=True)
        shares = np.array([Fraction(t, d) if d else 1 for t, d in pairs], object)
        values, extra = values.astype(object) * shares[:, None], extra * shares
    end, (_, cost, *sums) = (start + length).max(), values.sum(0).tolist()
    interest = exact(project.interest_rate) * (extra @ (end - start).astype(object)) / grid
    time = Fraction(int(end), grid)
    cost += scaled.fixed_cost + scaled.time_cost(time * ticks) + interest
    return np.array([time, cost / money, *map(Fraction, sums, others)])


def _floats(project: Project, parts: np.ndarray, padding: float) -> dict[str, tuple[float, float]]:
    """How far each activity can slip as one block, with resources handed on as they are now."""
    scaled, count = inner(project).scaled, len(project.activities)
    owner = parts[:, ACTIVITY].astype(np.int64)
    events = np.tile([np.inf, 0], (count, 1))
    np.minimum.at(events[:, 0], owner, parts[:, START])
    np.maximum.at(events[:, 1], owner, parts[:, FINISH])
    on_grid = not (padding or inner(project).has(Feature.PREEMPTION)) or scaled.scales[TIME] >= FINE
    fine = scaled.start_grid // scaled.scales[TIME] if on_grid else FINE
    time = np.rint(events.ravel() * scaled.scales[TIME] * fine).astype(np.int64)
    arcs = with_lags(scaled.arcs, scaled.arcs[:, LAG] * fine)
    arcs[:, LAG] += np.rint(
        padding * lag_spreads(project.links) * scaled.scales[TIME] * fine
    ).astype(int)
    if inner(project).has(Feature.RENEWABLES):
        ends = np.rint(parts[:, START:].ravel() * scaled.scales[TIME] * fine).astype(np.int64)
        passed = resource_flow(inner(project).resources, modes_of(project, parts), ends)[:, ENDS]
        # A part's end lies at a fixed distance from the same end of its activity.
        events = 2 * owner[passed // 2] + passed % 2
        lags = (ends[passed] - time[events]) @ [1, -1]
        between = events[:, TAIL] // 2 != events[:, HEAD] // 2
        arcs = np.vstack([arcs, np.column_stack([events, lags])[between]])
    arcs = arcs_in_order(count, arcs)[0]
    # Rounding may leave a tight arc or due time a step or two off.
    noise = 0 if on_grid else 2
    slack = time[arcs[:, HEAD]] - time[arcs[:, TAIL]] - arcs[:, LAG]
    arcs[:, LAG] += np.where(slack <= noise, slack, 0)
    due, finishes = scaled.windows.finer(fine).due, time[1::2]
    due = np.where(due - finishes <= noise, finishes, due)
    rows = passes.floats(time, arcs, due) / (scaled.scales[TIME] * fine)
    rows = rows if on_grid else rows.round(5)
    return {a.id: tuple(row) for a, row in zip(project.activities, rows.tolist(), strict=True)}


@dataclass(frozen=True, eq=False)
class ListedPlans:
    """Schedule i is rows bounds[i]:bounds[i + 1] of `parts`."""

    project: Project
    bounds: np.ndarray
    parts: np.ndarray
    padding: float = 0

    @classmethod
    def of(cls, project: Project, plans: Sequence[np.ndarray], padding: float) -> "ListedPlans":
        bounds = np.cumsum([0, *map(len, plans)])
        return cls(project, bounds, np.vstack([np.empty((0, 4)), *plans]), padding)

    def _rows(self, row: int) -> np.ndarray:
        return self.parts[self.bounds[row] : self.bounds[row + 1]]

    def schedule(self, row: int) -> Schedule:
        return schedule_of(self.project, self._rows(row), padding=self.padding)

    def take(self, rows: np.ndarray) -> "ListedPlans":
        return ListedPlans.of(self.project, [self._rows(row) for row in rows], self.padding)

    def arrays(self) -> dict[str, np.ndarray]:
        return {"bounds": self.bounds, "parts": self.parts}


def tables_of_parts(front: Front) -> list[np.ndarray]:
    """Any front's schedules as rows of (activity, mode, start, finish)."""
    arrays = inner(front).plans.arrays()
    if "modes" in arrays:
        return list(map(Decoder(front.project).parts, arrays["modes"].astype(np.int64)))
    return np.split(arrays["parts"], arrays["bounds"][1:-1]) if len(front) else []


def _ranks(points: np.ndarray, signs: np.ndarray) -> np.ndarray:
    """Less is better. Noise in the last digits of a float must not keep a dominated point alive."""
    values = (points if points.dtype == object else points.round(9)) * signs
    return np.column_stack([np.unique(column, return_inverse=True)[1] for column in values.T])


def listed_front(
    project: Project,
    plans: Sequence[np.ndarray],
    limits: Limits,
    *,
    complete: bool = False,
    note: str = "",
    points: np.ndarray | None = None,
    deviations: np.ndarray = CERTAIN,
) -> Front:
    """The front of schedules that obey the project's rules. `points` saves working them out."""
    layout = inner(project).scaled.layout
    if points is None:
        points = np.array([point_of(project, parts, deviations) for parts in plans]).reshape(
            -1, len(layout)
        )
    allowed = np.flatnonzero(limits.admit(points))
    if complete and not deviations.any():  # two costs may differ by less than a float can show
        total = np.array([exact_point(project, plans[row]) for row in allowed.tolist()]).reshape(
            -1, len(layout)
        )
        time_cost = exact_time_cost(project)
    else:
        total, time_cost = points[allowed], TimeCost.of(project)
    direct = total.copy()
    direct[:, COST] = total[:, COST] - time_cost(total[:, TIME])
    rows, by_direct_cost = (
        allowed[nondominated(_ranks(each, layout.signs))] for each in (total, direct)
    )
    slower = np.setdiff1d(by_direct_cost, rows)
    return Front(
        project=project,
        complete=complete,
        note=note,
        _inner=InnerFront(
            points[rows],
            ListedPlans.of(project, [plans[row] for row in rows], deviations[TIME]),
            limits,
            points[slower],
            deviations=deviations,
        ),
    )
