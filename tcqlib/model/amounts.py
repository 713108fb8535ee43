"""Amounts by name: of resources, impacts and scores."""

from collections.abc import Mapping
from typing import Any

from tcqlib.arithmetic.fractions import down_to, up_to
from tcqlib.errors import ProjectError, number
from tcqlib.model.frozen import Frozen

SCALE = 10**6
MOST = 1e9


class Amounts(Frozen[float]):
    """Validated numbers by name."""

    @classmethod
    def of(cls, given: Any, what: str, *, is_capacity: bool = False) -> "Amounts":
        """In millionths. A need is rounded down and a capacity up, so that what fits still does."""
        if not isinstance(given, Mapping):
            raise ProjectError(f"{what} is {given!r}. Give amounts by name, as in {{'crew': 8}}.")
        rounded = up_to if is_capacity else down_to
        amounts = {
            str(name).strip(): rounded(number(amount, f"the {what} of {name!r}", 0, MOST), SCALE)
            for name, amount in given.items()
        }
        return cls({name: amount for name, amount in amounts.items() if amount or is_capacity})

    @classmethod
    def exact(cls, given: Any, what: str, least: float, most: float) -> "Amounts":
        """Neither rounded, nor without its zeros."""
        if (
            isinstance(given, dict) and not given
        ):  # most are, and a project may have a million modes
            return NO_AMOUNTS
        if not isinstance(given, Mapping):
            raise ProjectError(f"{what} is {given!r}. Give values by name, as in {{'safety': 1}}.")
        return cls(
            {str(k).strip(): number(v, f"the {what} {k!r}", least, most) for k, v in given.items()}
        )


NO_AMOUNTS = Amounts()
