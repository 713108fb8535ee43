"""Search a project with preemption, interest or confidence as a plain one, and price the result.

Interest and margins become surcharges on the modes. Schedules of whole activities are valid in the
true project too, if not always the best.
"""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from tcqlib.arithmetic.dominance import farthest_first, nondominated
from tcqlib.arithmetic.objectives import COST, TIME, no_points
from tcqlib.errors import ProjectError, ProjectWarning
from tcqlib.model.activities import Activity
from tcqlib.model.features import Feature
from tcqlib.model.front import Front, minimised
from tcqlib.model.internal import inner
from tcqlib.model.project import Project
from tcqlib.model.uncertainty import CERTAIN
from tcqlib.network.linearised import surcharges
from tcqlib.network.pricing import Pricing
from tcqlib.schedules.earliest import Decoder
from tcqlib.schedules.listed import point_of
from tcqlib.schedules.promised import PromisedDecoder
from tcqlib.schedules.retiming import padded
from tcqlib.solvers.budget import Budget
from tcqlib.solvers.question import Question
from tcqlib.solvers.search.method import search_for

SEARCH_SHARE, BUILDING_SHARE = 0.6, 0.8  # of the time that is left at each of the two steps
LEAST_PLANS, MOST_PLANS = 10, 10_000
MOST_PARTS = 4_000_000  # in all the plans together
MOST_PRICED_PARTS, PRICED_AT_ONCE = 20_000_000, 500_000
DECIMALS, QUALITY_DECIMALS = 2, 4  # of the surcharges

Builder = Callable[[int], np.ndarray | None]  # a candidate's table of parts, if it has one


def simplified(question: Question) -> Question | None:
    """A question that the search can take. None if links or stocks need interruptions."""
    if not question.has(Feature.PREEMPTION, Feature.INTEREST, Feature.CONFIDENCE):
        return question
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", ProjectWarning)  # these numbers are not the user's
            plain = _plain(question.project, question.deviations)
        inner(plain).resources.require_usable_modes()
    except ProjectError:
        return None
    limited = set(question.limits.columns)
    if question.has(Feature.INTEREST):  # savings may earn more than their surcharges say
        limited -= {COST}
    limits = question.limits.only(*limited)
    return replace(question, project=plain, limits=limits, deviations=CERTAIN.copy())


def _plain(project: Project, deviations: np.ndarray) -> Project:
    added = surcharges(project, deviations)
    by_activity = np.split(added.modes, inner(project).scaled.first_mode[1:-1])
    weight = sum(activity.weight for activity in project.activities)
    activities = [
        _whole(activity, amounts, weight)
        for activity, amounts in zip(project.activities, by_activity, strict=True)
    ]
    links = [
        replace(link, lag=link.lag + round(padding, DECIMALS)) if padding else link
        for link, padding in zip(project.links, added.lags.tolist(), strict=False)
    ]
    return replace(project, activities=activities, links=links, interest_rate=0)


def _whole(activity: Activity, amounts: np.ndarray, total_weight: float) -> Activity:
    modes = []
    for mode, (padding, cost, quality) in zip(activity.modes, amounts.tolist(), strict=True):
        if padding:
            mode = replace(mode, duration=mode.duration + round(padding, DECIMALS))
        if cost:
            mode = replace(mode, cost=mode.cost + round(cost, DECIMALS))
        if quality and activity.weight:
            lost = round(quality * total_weight / activity.weight, QUALITY_DECIMALS)
            mode = replace(mode, quality=max(mode.quality + lost, 0))
        modes.append(mode)
    return replace(activity, modes=modes, max_interruptions=0)


def whole_plans(question: Question, budget: Budget) -> tuple[list[np.ndarray], np.ndarray]:
    """Tables of parts and their points, as many as can be built in the time that is left."""
    project, width = question.project, len(question.limits.layout)
    if (searchable := simplified(question)) is None:
        return [], no_points(float, width)
    search = search_for(searchable, budget.quiet())
    search.improve(max(SEARCH_SHARE * budget.seconds_left, 1e-3))
    found = search.front()
    if not len(found):
        return [], no_points(float, width)

    building = budget.trial(BUILDING_SHARE)
    most = np.clip(MOST_PARTS // len(project.activities), LEAST_PLANS, MOST_PLANS)
    plans, points = [], []
    for parts in _spread_over_the_front(found, question):
        plans.append(parts)
        points.append(point_of(project, parts, question.deviations))
        if len(plans) >= most or (building.out_of_time and len(plans) >= LEAST_PLANS):
            break
    return plans, np.reshape(points, (-1, width))


def _spread_over_the_front(found: Front, question: Question) -> Iterator[np.ndarray]:
    """Its schedules in the true project, in such an order that every beginning is well spread."""
    if question.has(Feature.RENEWABLES):
        values, build = minimised(found), _in_their_order(found, question)
        rows = np.arange(len(found))
    else:
        choices = inner(found).plans.arrays()["modes"]
        choices = choices[:: 1 + choices.size // MOST_PRICED_PARTS]
        points, build = _priced(choices, question)
        values = (points * question.limits.layout.signs)[:, question.columns]
        rows = np.flatnonzero(question.limits.admit(points))
        rows = rows[nondominated(values[rows])]
    for k in farthest_first(values[rows]) if len(rows) else ():
        if (parts := build(rows[k])) is not None:
            yield parts


def _in_their_order(found: Front, question: Question) -> Builder:
    """With renewable resources, a schedule keeps the order in which they are handed on."""
    count = len(question.project.activities)
    tables = inner(found).plans.arrays()["parts"].reshape(len(found), count, -1)
    if question.has(Feature.CONFIDENCE):
        return lambda row: padded(question.project, tables[row], question.deviations[TIME])
    return lambda row: tables[row]


def _priced(choices: np.ndarray, question: Question) -> tuple[np.ndarray, Builder]:
    """The true points of the choices, which are quick to work out. NaN marks one that fails."""
    project = question.project
    batches = np.array_split(choices, 1 + choices.size // PRICED_AT_ONCE)
    if question.has(Feature.CONFIDENCE):
        promises = PromisedDecoder(project, question.deviations)
        priced = map(promises.points, batches)
        points = np.vstack([np.where(broken[:, None], np.nan, rows) for rows, broken in priced])
        return points, lambda row: promises.parts(choices[[row]])[0]

    decoder = Decoder(project)
    points = decoder.scaled.points(decoder.evaluate(choices)[0])
    if not question.has(Feature.INTEREST):
        return points, lambda row: decoder.parts(choices[row].astype(np.int64))

    pricing = Pricing(project)
    points[:, COST] += np.concatenate([pricing.interest(batch) for batch in batches])
    return points, lambda row: pricing.cheapest_parts(choices[row].astype(np.int64))
