"""What a project or a question asks of an engine, beyond modes and links."""

from enum import StrEnum


class Feature(StrEnum):
    """An engine is only given the features that its row in `solvers.routing` declares."""

    CYCLES = "maximum lags"
    NOT_BEFORE = "not_before"
    DUE = "due"
    CONTRACT = "contract terms"
    GROUPS = "groups"
    STOCKS = "non-renewable resources"
    RENEWABLES = "renewable resources"
    PREEMPTION = "preemption"
    INTEREST = "interest"
    CALENDARS = "several calendars"
    CONFIDENCE = "confidence"
    MANY_OBJECTIVES = "over three objectives"


Features = frozenset[Feature]


def is_continuous(features: Features) -> bool:
    """Whether modes mix in any shares, so that a front has infinitely many points.

    Stocks accrue by share, so they need no grid of time.
    """
    needs_a_grid = {Feature.GROUPS, Feature.RENEWABLES, Feature.INTEREST}
    return Feature.PREEMPTION in features and features.isdisjoint(needs_a_grid)


def is_mixed(features: Features) -> bool:
    """Whether its parts lie on a grid, for two of preemption, interest, and resources or groups."""
    shared = {Feature.GROUPS, Feature.STOCKS, Feature.RENEWABLES}
    kinds = [Feature.PREEMPTION in features, Feature.INTEREST in features, bool(shared & features)]
    return kinds.count(True) > 1 and not is_continuous(features)


def in_words(features: Features) -> list[str]:
    """Their names in alphabetical order, with one word for both kinds of resource."""
    resources = {Feature.STOCKS, Feature.RENEWABLES}
    return sorted({"resources" if feature in resources else str(feature) for feature in features})
