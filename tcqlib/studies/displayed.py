"""What a workbook displays of a stored number, by the number's format."""

import re
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction
from typing import NamedTuple

from tcqlib.errors import ProjectError

# Quoted and escaped text, padding, colours and currencies. A condition, as in [>=1000], stays.
LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![<>=])[^\]]*\]')
DIGITS = re.compile(
    r"(?P<whole>[0#?,]*[0#?])?(\.(?P<decimals>[0#?]*))?(?P<thousands>,*)(?P<exponent>[eE][+-][0#]+)?"
)
OTHER_SIGNS = re.compile(r"[^0#?,.eE+\-/\[]")  # such as $, % or a space


class Display(NamedTuple):
    """A stored number as it is displayed, in the unit in which it is stored.

    `step` is what 1 in the last displayed place is worth. `scale` is what a displayed 1 stands
    for, which is 1000 if the format shows thousands.
    """

    value: Fraction
    step: Fraction
    scale: Fraction


def display_of(value: Fraction, number_format: str) -> Display | None:
    """Apply a format in Excel's spelling. None means that it fixes no digits, as General."""
    sections = LITERALS.sub("", number_format).split(";")
    # A third section, for zero, is mostly a dash, which says nothing of the rounding.
    section = sections[1] if value < 0 and len(sections) > 1 else sections[0]
    if "[" not in section and ("general" in section.casefold() or not re.search("[0#?]", section)):
        return None
    digits = DIGITS.fullmatch(OTHER_SIGNS.sub("", section).strip("+-"))
    if not digits or (digits["exponent"] and len(digits["whole"] or "") != 1):
        raise ProjectError(
            f"the digits that the format {number_format} displays are not known. Give the column "
            "a plain format, such as 0.00."
        )

    scale = Fraction(1000) ** len(digits["thousands"])
    step = scale / 10 ** len(digits["decimals"] or "")
    if digits["exponent"]:
        step *= Fraction(10) ** _decimal(value).adjusted()
    elif "%" in section:
        step /= 100
    steps = int(_decimal(value / step).to_integral_value(ROUND_HALF_UP))
    return Display(steps * step, step, scale)


def _decimal(value: Fraction) -> Decimal:
    """Spreadsheets keep 15 digits."""
    return Decimal(f"{float(value):.15g}")
