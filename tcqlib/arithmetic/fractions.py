"""The exact numbers that floats stand for, so that noise neither adds nor drops a point."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

ALL_DIGITS_FROM = 1e13  # from here on, 15 digits would drop the cents
TYPED_DECIMALS = 9  # a number with more was computed
# A denominator may be the root of this over the number's size. Then one number in a thousand is
# near such a fraction by chance, and a working day's minutes fit for over a century.
SIMPLE = 1e11
Exact = Callable[[float], Fraction]


@lru_cache(2**16)
def exact(value: float) -> Fraction:
    """The number that a float stands for, to 15 digits: 0.1 + 0.2 is 3/10, and 4 / 7 is 4/7."""
    value = float(value)
    if abs(value) >= ALL_DIGITS_FROM:
        return Fraction(repr(value))
    decimal = Fraction(f"{value:.15g}")
    if float(decimal) == value == round(value, TYPED_DECIMALS):
        return decimal
    largest_denominator = math.isqrt(int(SIMPLE / max(abs(value), 1))) or 1
    simple = Fraction(value).limit_denominator(largest_denominator)
    return simple if math.isclose(simple, value, rel_tol=1e-14) else decimal


def exact_time(value: float) -> Fraction:
    """As `exact`, but a time may also be a third of any decimal, as PERT's means are."""
    decimal, third = exact(value), exact(3 * value) / 3
    return third if float(third) == value and third.denominator < decimal.denominator else decimal


def common_scale(values: Iterable[float], to_exact: Exact = exact) -> int:
    return math.lcm(*(to_exact(value).denominator for value in set(values)))


def scaled_integers(values: Sequence[float], scale: int, to_exact: Exact = exact) -> np.ndarray:
    known = {value: int(to_exact(value) * scale) for value in set(values)}
    return np.array([known[value] for value in values], np.int64)


def down_to(value: float, scale: int) -> float:
    """The greatest multiple of 1 / `scale` that is not above the value."""
    return math.floor(exact(value) * scale) / scale


def up_to(value: float, scale: int) -> float:
    """The least multiple of 1 / `scale` that is not below the value."""
    return math.ceil(exact(value) * scale) / scale
