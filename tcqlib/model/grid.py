"""Where start times are chosen on a grid, finding nothing on it need not prove anything."""

from tcqlib.arithmetic.fractions import exact_time
from tcqlib.model.features import Feature, is_mixed
from tcqlib.model.internal import inner
from tcqlib.model.limits import Limits
from tcqlib.model.project import Project


def splits_on_a_grid(project: Project) -> bool:
    """Whether only some of the ways to interrupt its activities are tried."""
    return inner(project).has(Feature.PREEMPTION) and is_mixed(inner(project).features)


def earns_interest(project: Project) -> bool:
    """Whether interest can lower the cost, as some mode is cheaper than its activity's first."""
    has_savings = any(m.cost < a.modes[0].cost for a in project.activities for m in a.modes)
    return has_savings and project.interest_rate > 0


def grid_may_hide(project: Project, limits: Limits) -> bool:
    """Whether the limits may be met off the grid, although they are not on it.

    Whole activities lose nothing by a grid that holds all of the project's times, with one
    exception. Savings may earn just enough interest by a deadline that lies between two steps.
    """
    if splits_on_a_grid(project):
        return True
    if limits.budget is None or limits.deadline is None or not earns_interest(project):
        return False
    steps = exact_time(limits.deadline) * inner(project).scaled.start_grid
    return steps.denominator > 1


def grid_in_words(steps: int) -> str:
    """A grid with so many steps in a period."""
    return "whole periods" if steps == 1 else f"steps of 1/{steps} of a period"


def nothing_on_the_grid(project: Project, limits: Limits) -> str:
    """What is known when no schedule on the grid meets the limits."""
    asked = limits if limits.columns else "the project's rules"
    return (
        f"No schedule that starts and pauses on {grid_in_words(inner(project).scaled.start_grid)} "
        f"meets {asked}, though another may. For finer steps, give the times in a smaller unit."
    )
