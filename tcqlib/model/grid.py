"""Where start times are chosen on a grid, finding nothing on it need not prove anything."""

from tcqlib.arithmetic.fractions import down_to
from tcqlib.model.features import Feature, is_mixed
from tcqlib.model.internal import inner
from tcqlib.model.limits import Limits
from tcqlib.model.project import Project


def splits_on_a_grid(project: Project) -> bool:
    """Whether only some of the ways to interrupt its activities are tried."""
    return inner(project).has(Feature.PREEMPTION) and is_mixed(inner(project).features)


def interest_on_savings(project: Project) -> float:
    """The most that a period can earn, on modes that are cheaper than their activity's first."""
    savings = (a.modes[0].cost - min(m.cost for m in a.modes) for a in project.activities)
    return project.interest_rate * sum(savings)


def gain_off_the_grid(project: Project, limits: Limits) -> float:
    """The most that whole activities can save by ending between the last step and the deadline.

    Move such a schedule back to that step, each activity as far as it can go. Nothing then starts
    longer before the end, so only the interest on savings is lost.
    """
    if limits.deadline is None:
        return 0.0
    beyond = limits.deadline - down_to(limits.deadline, inner(project).scaled.start_grid)
    return beyond * max(interest_on_savings(project) - project.indirect_cost, 0)


def grid_may_hide(project: Project, limits: Limits) -> bool:
    """Whether the limits may be met off the grid, although they are not on it."""
    if splits_on_a_grid(project):
        return True
    return limits.budget is not None and gain_off_the_grid(project, limits) > 0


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
