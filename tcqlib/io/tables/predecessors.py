"""Reading, stage 4: a cell such as 'A, B FS+1..3' as links."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from tcqlib.io.tables.cells import loosely
from tcqlib.io.tables.numerals import Notation
from tcqlib.io.tables.vocabulary import NONE
from tcqlib.model.errors import ProjectError, did_you_mean

UNIT = r"[dhw]|days?|wks?|weeks?|hrs?|hours?|mons?|mins?"
SPAN = rf"(?:\d+(?:\.\d+)?|\.\d+)(?:e[+-]?\d+)?(?:\s*(?:{UNIT})\??)?"
RULE = re.compile(
    rf"(?P<id>.+?)\s*\(?(?P<kind>FS|SS|FF|SF)\s*(?P<lag>[+-]\s*{SPAN})?"
    rf"(?:\s*~\s*(?P<sd>{SPAN}))?(?:\s*\.\.\s*(?P<most>[+-]?\s*{SPAN}))?\)?",
    re.IGNORECASE,
)
LAG_THEN_COMMA = re.compile(r"((?:(?:FS|SS|FF|SF)\s*[+-]|\.\.[+-]?|~)\s*\d+),(\d+)", re.IGNORECASE)
ENDS = {"0", "start", "begin", "end", "finish"}  # mean 'none' unless an activity is so called
JOINERS = re.compile(r"\s+(?:and|&)\s+|\s*[&/|]\s*")
LONGEST_ID = 12  # in words or letters, when a cell is cut into ids


@dataclass(frozen=True)
class Reference:
    """The other end of a link, and its rule."""

    id: str
    kind: str = "FS"
    lag: float = 0.0
    max_lag: float | None = None
    lag_sd: float = 0.0


class References:
    """Resolves by id, then by a looser spelling of it or by name, where only one activity fits."""

    def __init__(self, names: Mapping[str, str], notation: Notation) -> None:
        self.ids, self.notation = names, notation
        self.loose: dict[str, set[str]] = defaultdict(set)
        for id_, name in names.items():
            self.loose[loosely(id_)].add(id_)
            self.loose[loosely(name or id_)].add(id_)
        self.run_together = ""  # an example, if the table writes B and C as BC
        self.splittable = ""  # an id in use that could be read so

    def read(self, owner: str, verb: str, cell: str) -> list[Reference]:
        if self.notation.mark == ",":
            cell = self._with_decimal_points(cell)
        if cell[:1] + cell[-1:] in ("[]", "{}", "()") and cell not in self.ids:
            cell = re.sub("['\"]", "", cell[1:-1])
        items = (item.strip() for item in re.split(r"[,;\n]", cell))
        found = [reference for item in items for reference in self._item(item, owner, verb)]
        if self.run_together and self.splittable:
            raise ProjectError(
                f"{self.run_together!r} runs ids together, so {self.splittable!r} may be one "
                "activity or several. Separate ids with commas."
            )
        return found

    def _with_decimal_points(self, cell: str) -> str:
        for match in LAG_THEN_COMMA.finditer(cell):
            if match[2] in self.ids:
                raise ProjectError(
                    f"in {cell!r}, {match[2]!r} may be an activity or the decimals of a lag. Write "
                    "lags with a decimal point, and put a space after a comma between activities."
                )
        return LAG_THEN_COMMA.sub(r"\1.\2", cell)

    def _item(self, item: str, owner: str, verb: str) -> list[Reference]:
        if item not in self.ids and item.casefold() in NONE:
            return []
        if reference := self._one(item):
            if 1 < len(item) <= 4 and item.isalpha() and set(item) <= self.ids.keys():
                self.splittable = item
            return [reference]
        if item.casefold() in ENDS:
            return []
        readings = _cuts(JOINERS.sub(" ", item).split(), " ", self._one)
        if not readings and not item.isdigit():  # 12 is too likely to be a slip for one id
            readings = _cuts(
                list(item), "", lambda id_: Reference(id_) if id_ in self.ids else None
            )
            self.run_together = item if readings else self.run_together
        if len(readings) == 1:
            return readings[0]
        if readings:
            ways = " or as ".join(repr(", ".join(r.id for r in way)) for way in readings)
            raise ProjectError(f"{item!r} can be read as {ways}. Separate ids with commas.")
        match = RULE.fullmatch(item)
        unknown = match["id"] if match else item
        if not match and re.split(r"\s|[+-]|FS|SS|FF|SF", item)[0] in self.ids:
            remedy = " Separate ids with commas, and write lags as in 'A SS+2' or 'A FS+1..3'."
        else:
            remedy = did_you_mean(unknown, self.ids) or " Add it, or remove the link."
        raise ProjectError(f"{owner!r} {verb} {unknown!r}, which is not an activity.{remedy}")

    def _one(self, text: str) -> Reference | None:
        if text in self.ids:
            return Reference(text)
        match = RULE.fullmatch(text.replace("−", "-"))
        if not (match and match["id"] in self.ids) and (id_ := self._id(text)):
            return Reference(id_)
        if not (match and (id_ := self._id(match["id"]))):
            return None
        plain = Notation(".", self.notation.period)
        lag, sd, most = (
            float(plain.span(re.sub(r"^([+-])\s+", r"\1", span), "the lag")) if span else None
            for span in match.group("lag", "sd", "most")
        )
        return Reference(id_, match["kind"].upper(), lag or 0.0, most, sd or 0.0)

    def _id(self, text: str) -> str | None:
        if text in self.ids:
            return text
        if len(fits := sorted(self.loose.get(loosely(text), ()))) > 1:
            raise ProjectError(
                f"{text!r} may mean {' or '.join(map(repr, fits))}. Write that id exactly."
            )
        return fits[0] if fits else None


def _cuts(
    pieces: list[str], glue: str, resolve: Callable[[str], Reference | None]
) -> list[list[Reference]]:
    """Up to two ways to cut the pieces into references."""
    ways: list[list[list[Reference]]] = [[[]]]
    for end in range(1, len(pieces) + 1):
        found = []
        for start in range(max(0, end - LONGEST_ID), end):
            if ways[start] and (reference := resolve(glue.join(pieces[start:end]))):
                found += [[*way, reference] for way in ways[start]]
        ways.append(found[:2])
    return ways[-1] if pieces else []
