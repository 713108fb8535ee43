"""Reading, stage 4: a cell such as 'A, B FS+1..3' as links."""

import re
from collections.abc import Collection

from tcqlib.model.activities import Link
from tcqlib.model.errors import ProjectError, did_you_mean

NONE = {"", "-", "–", "—", "--", "none", "n/a", "na", "null"}
LAG = r"(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?"
DAYS = r"(?:\s*(?:d|days?))?"
RULE = re.compile(
    rf"(?P<id>.+?)\s*(?P<kind>FS|SS|FF|SF)\s*(?P<lag>[+-]\s*{LAG})?{DAYS}"
    rf"(?:\s*~\s*(?P<sd>{LAG}){DAYS})?(?:\s*\.\.\s*(?P<most>[+-]?\s*{LAG}){DAYS})?",
    re.IGNORECASE,
)
LAG_THEN_COMMA = re.compile(r"((?:(?:FS|SS|FF|SF)\s*[+-]|\.\.[+-]?|~)\s*\d+),(\d+)", re.IGNORECASE)


def links_into(successor: str, cell: str, ids: Collection[str], decimal_mark: str) -> list[Link]:
    if cell not in ids and cell.casefold() in NONE:
        return []
    if decimal_mark == ",":
        cell = _with_decimal_points(cell, ids)
    items = [item.strip() for item in re.split(r"[,;\n]", cell)]
    return [_link(item, successor, ids) for item in items if item]


def _with_decimal_points(cell: str, ids: Collection[str]) -> str:
    for match in LAG_THEN_COMMA.finditer(cell):
        if match[2] in ids:
            raise ProjectError(
                f"in {cell!r}, {match[2]!r} may be an activity or the decimals of a lag. Write "
                "lags with a decimal point, and put a space after a comma between predecessors."
            )
    return LAG_THEN_COMMA.sub(r"\1.\2", cell)


def _link(item: str, successor: str, ids: Collection[str]) -> Link:
    if item in ids:
        return Link(item, successor)
    match = RULE.fullmatch(item.replace("−", "-"))
    if match and match["id"] in ids:
        lag, sd, most = (
            float(t.replace(" ", "")) if t else None for t in match.group("lag", "sd", "most")
        )
        return Link(match["id"], successor, match["kind"], lag or 0.0, most, lag_sd=sd or 0.0)
    unknown = match["id"] if match else item
    if not match and any(re.match(rf"{re.escape(id_)}\s*([ +-]|FS|SS|FF|SF)", item) for id_ in ids):
        remedy = " Separate predecessors with commas, and write lags as in 'A SS+2' or 'A FS+1..3'."
    else:
        remedy = did_you_mean(unknown, ids) or " Add it, or remove the link."
    raise ProjectError(f"{successor!r} follows {unknown!r}, which is not an activity.{remedy}")
