"""From the unit of time that a printed table names to the periods of a project."""

import re
from fractions import Fraction

from tcqlib.errors import ProjectError
from tcqlib.io.tables.notation import unit_name
from tcqlib.io.tables.vocabulary import UNITS, unit_in
from tcqlib.model.project import Project

DAY = UNITS["day"]
# These are no fixed number of working days. 'min' may also be a minimum.
OTHER_TIME = re.compile(r"\b(calendar|elapsed|years?|yrs?|quarters?|shifts?)\b|[(\[]min\.?[)\]]")
GIVE_UNITS = (
    "Say how many of the project's periods a printed 1 stands for, as in units={'time': 5}, or 1 "
    "if both count in the same unit."
)


def in_periods(project: Project, days: Fraction, place: str) -> Fraction:
    """A unit that is so many working days, in periods. `place` says what names the unit."""
    period = project.reading.period if project.reading else DAY
    if days == period:
        return Fraction(1)
    calendar = project.calendar
    if calendar and (calendar.hours or len(calendar.workdays.split()) != UNITS["week"]):
        doubt = "the project's calendar is no plain week of five days"
    elif calendar or period != DAY or _names_a_unit(project):
        return days / period
    else:
        doubt = "the project does not say what its periods are"
    raise ProjectError(f"{place} counts {unit_name(days)}, but {doubt}. {GIVE_UNITS}")


def _names_a_unit(project: Project) -> bool:
    """A table that names no unit is read as days, though it may be in any."""
    columns = project.reading.columns if project.reading else ()
    return any(unit_in(header) for header, meaning in columns if "duration" in meaning)
