"""The one table that decides which engine gets a question.

Each row is an engine, its role, and the features that it honours. For a role, a question goes to
the first row that honours all its features and is worth trying. No engine is handed out for a
feature that its row does not name, so a new feature is refused everywhere until engines declare it.
"""

import inspect
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from importlib import import_module
from typing import Any

from tcqlib.errors import ProjectError
from tcqlib.model.features import Feature, Features, in_words
from tcqlib.solvers.question import Question


class Role(Enum):
    """What an engine is for. The comments say how it is called, and what it returns."""

    # (question, budget, memory, engine) -> Attempt
    PROVE = "proves a front without a solver"
    # (program, expected points) -> Scan
    SCAN = "proves a front with a solver"
    # (question, budget, network, focus) -> search.Engine
    SEARCH = "finds good plans"
    # (network, question, budget) -> Program
    ANSWER = "answers one query"
    # (front, question, budget, least time) -> the guarantee
    BOUND = "bounds a front"
    # (project) -> Encoding
    ENCODE = "writes plans as genomes"
    # (question, budget, **options) -> Front
    METHOD = "is a method of `solve`"


@dataclass(frozen=True)
class Row:
    """One engine. It is imported when first used, as a solver takes a second to import.

    Attributes
    ----------
    role
        What it is for.
    name
        How the log calls it, and for a method how the user does.
    path
        Where it lies in `solvers`, as 'module:name'.
    combinations
        It honours any features that all lie within one of these sets.
    worth_trying
        The path of a function that says whether a question suits it. By default all do.
    continuous
        Whether it is a program whose objectives move continuously, and not in whole steps.
    takes_turns
        Whether it is a program that uses all cores and can start from the search's schedule.
    proves
        Whether it is a method that aims at the complete front.
    """

    role: Role
    name: str
    path: str
    combinations: Sequence[Features]
    worth_trying: str = ""
    continuous: bool = False
    takes_turns: bool = False
    proves: bool = False

    def honours(self, features: Features) -> bool:
        """Whether it gives true answers to questions with these features."""
        return any(features <= combination for combination in self.combinations)

    def suits(self, question: Question) -> bool:
        """Whether it honours the question, and is worth trying on it."""
        if not self.honours(question.features):
            return False
        return not self.worth_trying or bool(_imported(self.worth_trying)(question))

    def engine_for(self, question: Question) -> Any:
        """Its class or function. Raises `ProjectError` if it cannot honour the question."""
        if not self.honours(question.features):
            raise ProjectError(f"{self.name} cannot honour {unusual(question.features)}.")
        return _imported(self.path)

    @property
    def options(self) -> list[str]:
        """The names of the options that a method takes."""
        parameters = inspect.signature(_imported(self.path)).parameters.values()
        return [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]


def _imported(path: str) -> Any:
    module, name = path.split(":")
    return getattr(import_module(f"tcqlib.solvers.{module}"), name)


CYCLES = frozenset({Feature.CYCLES})
DUE = frozenset({Feature.DUE})
MANY = frozenset({Feature.MANY_OBJECTIVES})
PREEMPTION = frozenset({Feature.PREEMPTION})
INTEREST = frozenset({Feature.INTEREST})
CONFIDENCE = frozenset({Feature.CONFIDENCE})
STOCKS = frozenset({Feature.STOCKS})
RULES_ON_MODES = STOCKS | {Feature.GROUPS}
RESOURCES = RULES_ON_MODES | {Feature.RENEWABLES}
# What a network itself holds: its links, its time windows, its cost of time, and its columns.
PLAIN = CYCLES | DUE | MANY | {Feature.NOT_BEFORE, Feature.CONTRACT}
THREE_AT_MOST = PLAIN - MANY  # for a method whose paper defines it for three objectives
ON_CALENDARS = (PLAIN - CYCLES) | {Feature.CALENDARS}

_ENGINES = [
    Row(Role.PROVE, "a decision diagram or elimination", "proofs.plain:prove", [PLAIN]),
    Row(Role.PROVE, "branching on conflicts", "proofs.branching:prove", [PLAIN | RESOURCES]),
    Row(
        Role.PROVE,
        "pricing the interest of a diagram's paths",
        "proofs.interest:prove",
        [THREE_AT_MOST | INTEREST],
        worth_trying="proofs.interest:can_price",
    ),
    Row(
        Role.PROVE,
        "a diagram of means and variances",
        "proofs.promises:prove",
        [PLAIN | CONFIDENCE],
    ),
    Row(
        Role.PROVE,
        "a list of every choice of modes",
        "proofs.enumeration:prove",
        [ON_CALENDARS],
        worth_trying="proofs.enumeration:has_few_choices",
    ),
    Row(
        Role.SCAN,
        "a scan of the front",
        "programs.scan:Scan",
        [PLAIN | RESOURCES | PREEMPTION | INTEREST, PLAIN | RESOURCES | CONFIDENCE],
        worth_trying="programs.scan:has_finite_front",
    ),
    Row(
        Role.SEARCH,
        "annealing of modes",
        "search.mode_engine:ModeEngine",
        [PLAIN - CYCLES],
        worth_trying="search.mode_engine:has_a_start",
    ),
    Row(
        Role.SEARCH,
        "breeding of orders",
        "search.breeding_engine:BreedingEngine",
        [(PLAIN - CYCLES - DUE) | RESOURCES],
        worth_trying="search.breeding_engine:can_breed",
    ),
    Row(Role.SEARCH, "annealing of orders", "search.order_engine:OrderEngine", [PLAIN | RESOURCES]),
    Row(
        Role.SEARCH,
        "annealing of modes on calendars",
        "search.calendar_engine:CalendarEngine",
        [ON_CALENDARS],
    ),
    Row(Role.ANSWER, "the MILP of modes", "programs.modes:ModeProgram", [PLAIN | RULES_ON_MODES]),
    Row(
        Role.ANSWER,
        "the CP-SAT model of resources",
        "programs.resources:ResourceProgram",
        [PLAIN | RESOURCES],
        takes_turns=True,
    ),
    Row(
        Role.ANSWER,
        "the CP-SAT model of interest",
        "programs.interest:InterestProgram",
        [PLAIN | INTEREST],
    ),
    Row(
        Role.ANSWER,
        "the MILP of parts",
        "programs.preemption:PartsProgram",
        [PLAIN | PREEMPTION | STOCKS],
        continuous=True,
    ),
    Row(
        Role.ANSWER,
        "the cone program of promises",
        "programs.chance:ChanceProgram",
        [PLAIN | CONFIDENCE | PREEMPTION, PLAIN | CONFIDENCE | RULES_ON_MODES],
        continuous=True,
    ),
    Row(
        Role.ANSWER,
        "the CP-SAT model of a mix",
        "programs.general:GeneralProgram",
        [PLAIN | RESOURCES | PREEMPTION | INTEREST],
        takes_turns=True,
    ),
    Row(
        Role.ANSWER,
        "the CP-SAT model of promises",
        "programs.promised:PromisedProgram",
        [PLAIN | RESOURCES | CONFIDENCE],
        takes_turns=True,
    ),
    Row(
        Role.BOUND,
        "the planes of a linear program",
        "programs.guarantee:guarantee",
        [PLAIN | RESOURCES | PREEMPTION | INTEREST | CONFIDENCE],
    ),
    Row(
        Role.BOUND,
        "the front of an easier project",
        "proofs.relaxed:guarantee",
        [PLAIN | RESOURCES | INTEREST | CONFIDENCE],
        worth_trying="proofs.relaxed:is_easier",
    ),
    Row(Role.ENCODE, "a row of modes", "papers.encodings.modes:ModeEncoding", [PLAIN | INTEREST]),
    Row(Role.ENCODE, "three rows", "papers.encodings.lists:ListEncoding", [PLAIN | RESOURCES]),
    Row(
        Role.ENCODE, "a row of parts", "papers.encodings.parts:PartsEncoding", [PLAIN | PREEMPTION]
    ),
]


def _honoured_in(role: Role) -> list[Features]:
    return [features for row in _ENGINES if row.role is role for features in row.combinations]


def _method(name: str, path: str, combinations: list[Features], *, proves: bool = False) -> Row:
    return Row(Role.METHOD, name, path, combinations, proves=proves)


# `exact` refuses preemption, as a proof on a grid of time does not cover every schedule.
_PROVABLE = [features - PREEMPTION for features in _honoured_in(Role.SCAN)]
_ENCODABLE = _honoured_in(Role.ENCODE)
_ON_A_GRID = [THREE_AT_MOST | PREEMPTION, THREE_AT_MOST | RESOURCES]
_METHODS = [
    _method(
        "auto", "auto:auto", _honoured_in(Role.ANSWER) + _honoured_in(Role.SEARCH), proves=True
    ),
    _method("exact", "exact:exact", _PROVABLE, proves=True),
    _method("search", "search.method:search", _honoured_in(Role.SEARCH)),
    _method("random", "baseline:random", _ENCODABLE),
    _method("cec", "papers.cec:cec", _ON_A_GRID),
    _method("eec", "papers.eec:eec", _ON_A_GRID),
    _method("dsamopso", "papers.dsamopso:dsamopso", [THREE_AT_MOST]),
    _method("mspbea", "papers.mspbea:mspbea", [THREE_AT_MOST]),
    _method("adaptive-nsga2", "papers.adaptive_nsga2:adaptive_nsga2", [THREE_AT_MOST | PREEMPTION]),
    _method("nsga2", "papers.nsga2:nsga2", _ENCODABLE),
    _method("moica", "papers.moica:moica", [THREE_AT_MOST | RESOURCES, THREE_AT_MOST | INTEREST]),
    _method("spea2", "papers.spea2:spea2", _ENCODABLE),
    _method("pesa2-grid", "papers.pesa2:pesa2_grid", _ENCODABLE),
    _method("pesa2-cluster", "papers.pesa2:pesa2_cluster", _ENCODABLE),
]
TABLE = [*_ENGINES, *_METHODS]
METHODS = {row.name: row for row in _METHODS}


def honoured(role: Role, features: Features) -> bool:
    """Whether any engine of a role honours these features."""
    return any(row.role is role and row.honours(features) for row in TABLE)


def first(role: Role, question: Question, *, whole: bool = False) -> Row | None:
    """The first row of a role that suits the question. `whole` passes over continuous programs."""
    for row in TABLE:
        if row.role is role and not (whole and row.continuous) and row.suits(question):
            return row
    return None


def every(role: Role, question: Question) -> list[Row]:
    """All the rows of a role that suit the question."""
    return [row for row in TABLE if row.role is role and row.suits(question)]


def required(role: Role, question: Question, *, whole: bool = False) -> Row:
    """As `first`, but raises `ProjectError` if there is none."""
    if (row := first(role, question, whole=whole)) is None:
        raise ProjectError(f"no engine that {role.value} can honour {unusual(question.features)}.")
    return row


def _beyond_the_usual(features: Features) -> Features:
    return features - (PLAIN - CYCLES if Feature.CALENDARS in features else PLAIN)


def unusual(features: Features) -> str:
    """For a refusal: those of the features that not every method honours, in words."""
    first_word, *others = in_words(_beyond_the_usual(features) or features)
    if not others:
        return first_word
    return f"{first_word} together with {' and '.join(others)}"
