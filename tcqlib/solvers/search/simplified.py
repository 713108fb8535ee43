"""Search a project with preemption or interest as if it had neither, and price what is found.

Schedules of whole activities at their earliest starts are valid there too, if not always the best.
"""

from dataclasses import replace

import numpy as np

from tcqlib.decoders.earliest import Decoder
from tcqlib.decoders.listed import point_of
from tcqlib.model.dominance import nondominated, well_spread
from tcqlib.model.errors import ProjectError
from tcqlib.model.internal import inner
from tcqlib.model.objectives import MINIMISED, QUALITY, TIME, WIDTH, no_points
from tcqlib.solvers.run import Run
from tcqlib.solvers.search.rounds import Search

SEARCH_SHARE = 0.8  # the rest of the time is for pricing
PLANS_PER_SECOND, ARCS_PER_SECOND, MOST_PLANS = 3000, 20_000_000, 2000


def whole_plans(run: Run) -> tuple[list[np.ndarray], np.ndarray]:
    """Tables of parts and their points, as many as can be built in the time that is left."""
    project, seconds = run.project, run.seconds_left
    activities = [replace(activity, max_interruptions=0) for activity in project.activities]
    try:
        plain = replace(project, activities=activities, interest_rate=0)
    except ProjectError:  # the links need interruptions
        return [], no_points()
    limits = run.limits.only(TIME, QUALITY) if project.interest_rate else run.limits
    searcher = Search(Run(plain, limits, SEARCH_SHARE * run.seconds_left, seed=run.seed))
    searcher.improve(seconds)
    run.evaluations += searcher.done
    choices, decoder = inner(searcher.front()).plans.arrays()["modes"], Decoder(project)
    points = decoder.points(choices)[0]
    rows = np.flatnonzero(run.limits.admit(points))
    rows = rows[nondominated(points[rows] * MINIMISED)]
    each = 1 / PLANS_PER_SECOND + (len(decoder.arcs) + 20 * len(activities)) / ARCS_PER_SECOND
    count = int(np.clip(run.seconds_left / each, 10, MOST_PLANS))
    rows = rows[well_spread(points[rows] * MINIMISED, count)]
    plans = [decoder.parts(choice) for choice in choices[rows]]
    if project.interest_rate:  # to the last digit
        return plans, np.reshape([point_of(project, plan) for plan in plans], (-1, WIDTH))
    return plans, points[rows]
