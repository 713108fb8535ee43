"""Explain why a project, or a project under limits, has no schedule."""

from dataclasses import replace

from tcqlib.arithmetic.cycles import blocks_in_order
from tcqlib.arithmetic.objectives import TIME
from tcqlib.errors import Infeasible, NoModesFit, NothingFound
from tcqlib.model.attainable import PROMISED, what_is_attainable
from tcqlib.model.features import Feature
from tcqlib.model.grid import (
    gain_off_the_grid,
    grid_may_hide,
    interest_on_savings,
    nothing_on_the_grid,
    splits_on_a_grid,
)
from tcqlib.model.internal import inner
from tcqlib.model.limits import Limits
from tcqlib.solvers import routing
from tcqlib.solvers.budget import Budget
from tcqlib.solvers.programs.selection import program_for
from tcqlib.solvers.question import Question
from tcqlib.solvers.routing import Role

SECONDS_PER_FACT = 10.0
LOOSEN = "Loosen a limit."


def infeasible(question: Question, budget: Budget) -> Infeasible | NothingFound:
    """The error to raise once an engine has proven that none of its plans meets the limits."""
    project, limits = question.project, question.limits
    if not grid_may_hide(project, limits):
        return _explained(question, budget)
    holds_off_the_grid = _has_no_schedule(_with_all_off_the_grid(question), budget)
    facts = _attainable(question, budget) if limits.columns else None
    if not holds_off_the_grid:
        return NothingFound(f"{nothing_on_the_grid(project, limits)} {facts or ''}".strip())
    if not limits.columns:
        return _no_modes_fit(question)
    remedy = f"{facts} Those values are on the project's grid of time." if facts else LOOSEN
    return Infeasible(f"No schedule meets {limits}. {remedy}")


def _with_all_off_the_grid(question: Question) -> Question:
    """An easier question. It has a schedule if this one has any, on the grid or off it."""
    project, limits = question.project, question.limits
    if not splits_on_a_grid(project):
        assert limits.budget is not None
        larger = limits.budget + gain_off_the_grid(project, limits)
        return replace(question, limits=replace(limits, budget=larger))

    activities = [
        replace(activity, group="", modes=[replace(mode, use={}) for mode in activity.modes])
        for activity in project.activities
    ]
    renewable = inner(project).resources.renewable
    stocks = {name: amount for name, amount in project.capacities.items() if name not in renewable}
    if interest_on_savings(project):
        limits = replace(limits, budget=None)
    continuous = replace(project, activities=activities, capacities=stocks, interest_rate=0)
    return Question(continuous, limits)


def _has_no_schedule(question: Question, budget: Budget) -> bool:
    program = program_for(question, budget)
    outcome = program.minimise(program.alone(TIME), program.ceilings(), _seconds_for_a_fact(budget))
    return outcome.proven and not outcome.found


def _seconds_for_a_fact(budget: Budget) -> float:
    return min(SECONDS_PER_FACT, budget.seconds_left / 2)


def _explained(question: Question, budget: Budget) -> Infeasible:
    if not question.limits.columns:
        return _no_modes_fit(question)
    if budget.out_of_time:
        return Infeasible(f"No schedule meets {question.limits}. {LOOSEN}")
    if not routing.honoured(Role.ANSWER, question.features):
        return _by_the_whole_front(question, budget)
    if (facts := _attainable(question, budget)) is None:
        return _no_modes_fit(question)
    return Infeasible(f"No schedule meets {question.limits}. {facts}")


def _attainable(question: Question, budget: Budget) -> str | None:
    """Sentences on what can be had instead. None if nothing can, even without limits."""
    program = program_for(replace(question, limits=Limits()), budget)

    def best_value(column: int, limits: Limits) -> float | None:
        seconds = _seconds_for_a_fact(budget)
        outcome = program.minimise(program.alone(column), program.ceilings(limits), seconds)
        if outcome.proven and outcome.found:
            return program.units.value(column, outcome.values[column])
        if outcome.proven and not limits.columns:
            raise Infeasible
        return None

    try:
        facts = what_is_attainable(question.limits, best_value)
    except Infeasible:
        return None
    return facts + PROMISED if question.has(Feature.CONFIDENCE) else facts


def _by_the_whole_front(question: Question, budget: Budget) -> Infeasible:
    """Where no solver can say what is attainable, the engine that gave the proof can."""
    unlimited = replace(question, limits=Limits())
    front = routing.required(Role.PROVE, unlimited).engine_for(unlimited)(unlimited, budget).front
    if not front.complete:
        return Infeasible(f"No schedule meets {question.limits}. {LOOSEN}")
    if not len(front):
        return _no_modes_fit(question)
    try:
        front.best(front.objectives[0], **question.limits.keywords)
    except Infeasible as error:
        return error
    raise AssertionError("two proofs of one front disagree")


def _no_modes_fit(question: Question) -> Infeasible:
    project = question.project
    if question.deviations[TIME]:
        return Infeasible(
            "No schedule meets the project's rules once durations and lags are padded to this "
            "confidence. Lower it, or loosen a maximum lag or a due time."
        )
    if question.has(Feature.GROUPS, Feature.STOCKS, Feature.RENEWABLES):
        rules = [f"the capacity of {name!r}" for name in project.capacities]
        if question.has(Feature.DUE):
            rules.append("the due times")
        if question.has(Feature.GROUPS):
            rules.append("the groups")
        return NoModesFit(
            f"No schedule satisfies the links together with {', '.join(rules)}. Raise a capacity, "
            "or loosen a maximum lag or a group."
        )
    if question.has(Feature.DUE):
        return NoModesFit("No choice of modes meets the links and every due time. Loosen one.")
    blocks = blocks_in_order(len(project.activities), inner(project).scaled.arcs)
    ids = [project.activities[i].id for block in blocks if len(block) > 1 for i in block]
    listed = ", ".join(map(repr, ids[:12])) + (" and others" if len(ids) > 12 else "")
    return NoModesFit(
        f"No choice of modes satisfies all the links among {listed}. Loosen a maximum lag, or "
        "remove a link that closes a cycle."
    )
