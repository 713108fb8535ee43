"""Tell totals from activities. A row that could be either is refused.

`body` has set aside the rows that call themselves totals. Their figures must bear that out, and no
activity may have both the looks and the figures of a total.
"""

import math
import re
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator

from tcqlib.errors import readable
from tcqlib.io.tables.body import Body
from tcqlib.io.tables.cells import Row, quoted
from tcqlib.io.tables.entries import Entry
from tcqlib.io.tables.notation import Notation
from tcqlib.io.tables.sums import ROUNDING, Part, Sum
from tcqlib.io.tables.total_labels import (
    HOW_TO_SAY,
    declared_sum,
    figure_text,
    is_total_label,
    labels_of,
    mentions_total,
)
from tcqlib.model.activities import Activity, Link

LONGEST_RUN = 500  # of activities under a row that does not call itself a total
EXACTLY = 1e-9  # without a label, a rounded sum would too often be chance


class Totals:
    """The activities of a table, in the order of their rows."""

    def __init__(
        self, body: Body, entries: list[Entry], activities: list[Activity], links: list[Link]
    ) -> None:
        self.body = body
        self.entries = entries
        self.inward: dict[str, list[Link]] = defaultdict(list)
        self.neighbours: dict[str, set[str]] = defaultdict(set)
        for link in links:
            self.inward[link.successor].append(link)
            self.neighbours[link.successor].add(link.predecessor)
            self.neighbours[link.predecessor].add(link.successor)
        self.has_links = bool(links)
        self.with_successor = {link.predecessor for link in links}
        self.parts = [Part.of(activity, self.inward[activity.id]) for activity in activities]

    def require_true_totals(self, notation: Notation) -> None:
        """Refuse a row that was set aside, if it is no sum and could be an activity."""
        if not self.body.totals:
            return
        header = self.body.header
        numbers = [entry.row.number for entry in self.entries]
        whole = Sum.of(self.parts)
        # A spreadsheet's sum of the column counts the summary rows too.
        cells = (figure_text(row, header, "cost") for row in self.body.rows)
        column = sum(notation.figure("cost", text) for text in cells)
        for row in self.body.totals:
            duration = notation.figure("duration", figure_text(row, header, "duration"))
            cost = notation.figure("cost", figure_text(row, header, "cost"))
            if whole.is_total(duration, cost):
                continue
            is_called_total = any(map(is_total_label, labels_of(row, header)))
            if is_called_total and not cost and whole.is_within(duration, 0):
                continue  # dates and days off may make a project any longer than its work
            if cost and math.isclose(cost, column, rel_tol=ROUNDING):
                continue
            k = bisect_left(numbers, row.number)
            sides = (range(k - 1, -1, -1), range(k, len(numbers)))
            runs = (run for side in sides for _, run in self._runs(side, duration, cost))
            if any(run.is_total(duration, cost) for run in runs):
                continue
            if self._could_be_work(row, duration):
                raise row.error(
                    f"{quoted(*row.filled)} may be a total, but no rows next to it add up to "
                    f"that. {HOW_TO_SAY}"
                )
            if cost:
                self.body.warn(
                    f"{row.place}: the total {readable(cost)} is not that of the rows. All "
                    f"activities cost {readable(whole.costs[0])}; check that none is missing."
                )

    def _could_be_work(self, row: Row, duration: float) -> bool:
        header = self.body.header
        if declared_sum(header.text(row, "summary")):
            return False
        is_named = header.text(row, "activity") or header.text(row, "mode")
        return bool(is_named and duration) or not any(map(is_total_label, labels_of(row, header)))

    def require_true_modes(self) -> None:
        """A row without an id or a mode's name is one more mode, unless it may be a subtotal."""
        for k, entry in enumerate(self.entries):
            last = entry.modes[-1]
            is_named = last.name or self.body.header.text(last.row, "activity")
            if is_named or len(entry.modes) == 1 or declared_sum(entry["summary"]) is False:
                continue
            (*durations, duration), (*costs, cost), lags = self.parts[k]
            other_modes = Sum.of([Part(durations, costs, lags)])
            above = range(k - 1, -1, -1)[:LONGEST_RUN]
            for first, run in self._runs(above, duration, cost, other_modes):
                adds_up = run.can_cost(cost, EXACTLY) if cost else duration == run.end_to_end
                if adds_up and duration > max(durations):
                    raise last.row.error(
                        f"this row names no activity. It may be a mode of {entry.id!r}, or the "
                        f"total of the rows from {self.entries[first].id!r} on. If it is a mode, "
                        "give it its id. If it is a total, remove it or call it 'Total'."
                    )
                if not cost and run.end_to_end > duration:
                    break

    def require_true_activities(self) -> None:
        """Refuse an activity that may be the total of those above or below it."""
        for k, entry in enumerate(self.entries):
            if self.body.is_surely_work(entry):
                continue
            if declared_sum(entry["summary"]):
                raise entry.row.error(
                    f"{entry.id!r} is marked as a summary, but nothing says of which tasks. Add a "
                    "column 'Outline Level', or move its links and dates to its tasks."
                )
            for side in (range(k + 1, len(self.entries)), range(k - 1, -1, -1)):
                if (end := self._end_of_sum(k, side[:LONGEST_RUN])) is not None:
                    first, last = (self.entries[j].id for j in sorted((side[0], end)))
                    raise entry.row.error(
                        f"{entry.id!r} may be an activity, or the total of the rows from "
                        f"{first!r} to {last!r}. {HOW_TO_SAY}"
                    )

    def _runs(
        self, side: range, duration: float, cost: float, run: Sum | None = None
    ) -> Iterator[tuple[int, Sum]]:
        """Yield the sums of ever more rows, each with its last, while the figures may be theirs."""
        run = run or Sum()
        for k in side:
            run = run.plus(self.parts[k])
            if not run.is_within(duration, cost):
                return
            yield k, run
            if 0 < cost < run.least_cost * (1 - ROUNDING):
                return

    def _end_of_sum(self, k: int, side: range) -> int | None:
        """The farthest of the rows on one side whose total an activity may be, if there are any."""
        entry = self.entries[k]
        duration, cost = self.parts[k].durations[0], self.parts[k].costs[0]
        labels = (entry.id, entry["name"])
        is_linked = bool(self.neighbours[entry.id])
        if not any(map(is_total_label if is_linked else mentions_total, labels)):
            return self._end_of_unlabelled_sum(k, side)
        for end, run in self._runs(side, duration, cost):
            if is_linked:
                may_be_total = bool(cost) and run.can_cost(cost)
            elif mentions_total(entry.id):  # it may hold a tax, a discount or a reserve
                may_be_total = True
            else:  # an id of its own speaks for an activity, unless the figures are a total's
                may_be_total = run.can_last(duration) and cost >= run.least_cost * (1 - ROUNDING)
            if may_be_total and run.count > 1:
                return end
        return None

    def _end_of_unlabelled_sum(self, k: int, side: range) -> int | None:
        """Small numbers often add up by chance, so both figures must fit exactly.

        A row with links must head its tasks, of which the first waits for nothing of its own, and
        one leads nowhere but through it.
        Without a cost, its id must also begin theirs.
        """
        id_ = self.entries[k].id
        duration, cost = self.parts[k].durations[0], self.parts[k].costs[0]
        linked = self.neighbours[id_]
        is_stem = len(side) > 1 and all(_is_stem(id_, self.entries[j].id) for j in side[:2])
        if not self.has_links or not side:
            return None
        is_heading = side.step > 0 and (is_stem or not self.inward[self.entries[side[0]].id])
        if linked and not (is_heading and (cost or is_stem)):
            return None
        chains: dict[str, float] = {}  # the longest that ends with each row
        span = 0.0
        is_chained = has_loose_end = False
        for end, run in self._runs(side, duration, cost):
            other = self.entries[end].id
            if other in linked:
                return None
            before = [chains[each] for each in self.neighbours[other] if each in chains]
            is_chained = is_chained or bool(before)
            chains[other] = max(before, default=0) + self.parts[end].durations[0]
            span = max(span, chains[other])
            has_loose_end = has_loose_end or other not in self.with_successor
            if cost:
                is_twin = not linked and duration == span and _heads(id_, other)
                is_as_long = not linked or run.can_last(duration)
                fits = (run.count > 1 or is_twin) and is_as_long and run.can_cost(cost, EXACTLY)
            else:
                is_related = is_chained or (is_stem and run.count > 1)
                fits = is_related and duration in (span, run.end_to_end)
            if span > duration:
                return None
            if fits and (has_loose_end or is_stem or not linked):
                return end
        return None


def _heads(id_: str, below: str) -> bool:
    """Whether an id is the stem of another, or a round number over it, as 100 is over 110."""
    is_round = id_.endswith("00") and len(id_) == len(below) and below.startswith(id_[:-2])
    return is_round or _is_stem(id_, below)


def _is_stem(stem: str, id_: str) -> bool:
    """Return whether an id extends a stem, as A1 does A and 1a or 1-1 does 1, but not 10 or AB."""
    pattern = r"\D" if stem[-1].isdigit() else r"[\W\d_]"
    return id_.startswith(stem) and bool(re.match(pattern, id_.removeprefix(stem)))
