"""The one way from the rest of the library into a project, a schedule or a front.

Their public attributes are promised to users. What is reached from here may change at any time.
"""

from typing import Protocol, TypeVar

import pandas as pd

Inner = TypeVar("Inner", covariant=True)


class HasInner(Protocol[Inner]):
    @property
    def _inner(self) -> Inner: ...


class Shown(Protocol):
    def _summary(self) -> str: ...


class Tabled(Protocol):
    def _shown_frame(self) -> pd.DataFrame: ...


def inner(thing: HasInner[Inner]) -> Inner:
    """The `InnerProject`, `InnerSchedule` or `InnerFront`: the arrays that solvers work on."""
    return thing._inner


def summary(thing: Shown) -> str:
    """A project, a schedule or a front in one line."""
    return thing._summary()


def shown_frame(thing: Tabled) -> pd.DataFrame:
    """A project's or a schedule's table, without the cells that say nothing."""
    return thing._shown_frame()
