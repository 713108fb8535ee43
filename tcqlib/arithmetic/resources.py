"""A project's resources and groups as arrays, with a row for each mode as in `Scaled`."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tcqlib.errors import NoModesFit

SHARE_NOISE = 5e-13  # of what is spent
STEP_NOISE = 1e-7  # of a stock's finest step


@dataclass(frozen=True, eq=False)
class Resources:
    """`use` and `capacity` are renewable, `spend` and `stock` are not; all are scaled integers.

    `method` numbers each mode's method, and `groups` lists the members of each group that
    restricts a plan. A mode is `usable` if it fits every capacity and all of its group can follow
    its method.
    """

    renewable: list[str]
    use: np.ndarray
    capacity: np.ndarray
    spend: np.ndarray
    stock: np.ndarray
    owner: np.ndarray
    method: np.ndarray
    groups: list[np.ndarray]
    usable: np.ndarray
    obstacle: str  # why some activity has no usable mode

    @cached_property
    def skylines(self) -> np.ndarray:
        """A number for each mode, which is the same for modes that may compete for a resource.

        Resources that no mode needs together, such as workers of whom it picks one, are kept apart.
        """
        needed, numbers = self.use > 0, np.arange(len(self.capacity))
        for together in np.unique(needed, axis=0) if needed.size else []:
            if together.any():
                numbers[np.isin(numbers, numbers[together])] = numbers[together].min()
        numbers = np.unique(numbers, return_inverse=True)[1]
        return (needed * numbers).max(axis=1, initial=0)

    def require_usable_modes(self) -> None:
        if self.obstacle:
            raise NoModesFit(self.obstacle)

    def excess(self, modes: np.ndarray) -> np.ndarray:
        """For rows of chosen modes: overspending, plus one for each unusable or dissenting mode."""
        total = (~self.usable[modes]).sum(axis=1)
        for spend, stock in zip(self.spend.T, self.stock, strict=True):
            total += np.maximum(spend[modes].sum(axis=1) - stock, 0)
        for members in self.groups:
            methods = self.method[modes[:, members]]
            total += (methods != methods[:, :1]).sum(axis=1)
        return total

    def overspends(self, shares: np.ndarray) -> bool:
        """Whether these shares of the modes need more than a stock, beyond the noise of floats."""
        is_whole = shares == 1
        left = self.stock - self.spend[is_whole].sum(axis=0)
        in_parts = shares[~is_whole] @ self.spend[~is_whole]
        return bool((in_parts * (1 - SHARE_NOISE) > left + STEP_NOISE).any())

    def identities(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Pairs of sets of modes: one of the first is chosen exactly when one of the second is."""
        for members in self.groups:
            first, *others = (np.flatnonzero(self.usable & (self.owner == i)) for i in members)
            for method in np.unique(self.method[first]):
                for other in others:
                    yield first[self.method[first] == method], other[self.method[other] == method]
