"""The Gantt chart."""

import math
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from tcqlib.model.activities import Link
from tcqlib.model.internal import summary
from tcqlib.model.schedule import Schedule
from tcqlib.plots import style
from tcqlib.plots.fonts import with_fallbacks

MOST_LABELLED_ROWS = 120
MOST_LINKS = 80  # beyond this, only the links along the critical path are drawn
BAR = 0.56


def gantt(schedule: Schedule, ax: Axes | None = None, *, links: bool = True) -> Axes:
    """A bar for each part, with the critical path, floats and links. Modes stand on the right."""
    activities, table = schedule.project.activities, schedule.to_frame()
    ax = style.axes(ax, (10, min(1.6 + 0.25 * len(activities), 22)))
    row = {activity.id: k for k, activity in enumerate(activities)}
    table["row"] = table.activity.map(row)
    table["colour"] = table.critical.map({True: style.RED, False: style.SKY})
    ax.barh(
        table.row, table.finish - table.start, BAR, left=table.start, color=table.colour, zorder=2
    )
    _mark_interruptions(ax, table)
    instants = table[table.finish == table.start]
    ax.scatter(instants.start, instants.row, marker="D", color=instants.colour, zorder=2)
    slack = (
        table.groupby("row").agg(finish=("finish", "max"), total=("total_float", "max")).dropna()
    )
    ax.barh(slack.index, slack.total, BAR / 2, left=slack.finish, color="0.85", zorder=1)
    legend = [
        Patch(color=style.RED, label="critical"),
        Patch(color=style.SKY, label="not critical"),
        Patch(color="0.85", label="total float"),
    ]
    if links and schedule.project.links:
        legend += _draw_links(ax, schedule, row)

    ax.set_ylim(len(activities) - 0.4, -0.6)
    time_axis(ax, schedule)
    stride = math.ceil(len(activities) / MOST_LABELLED_ROWS)
    rows, size = range(0, len(activities), stride), 9 if len(activities) <= 80 else 7
    names = [style.literal(f"{a.id}  {a.name}".strip()) for a in activities[::stride]]
    modes = table.groupby("row")["mode"].agg(lambda names: " + ".join(dict.fromkeys(names)))
    ax.set_yticks(rows, names, fontsize=size)
    right = ax.secondary_yaxis("right")
    right.set_yticks(rows, [style.literal(modes.get(k, ""), 28) for k in rows], fontsize=size)
    right.set_ylabel("Mode")
    ax.grid(color="0.93", zorder=0)
    ax.set_axisbelow(True)
    ax.set_title(style.literal(f"T{summary(schedule)[1:]}", most=110), pad=22)
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0}
    ax.legend(handles=legend, ncols=len(legend), fontsize=8, frameon=False, **place)
    return with_fallbacks(ax)


def time_axis(ax: Axes, schedule: Schedule) -> None:
    ax.set_xlim(-0.01 * (schedule.time or 1), 1.02 * (schedule.time or 1))
    ax.set_xlabel(style.AXIS_LABELS["time"])
    if calendar := schedule.project.calendar:
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        ax.xaxis.set_major_formatter(lambda time, _: f"{time:g}\n{calendar.start_date(time)}")
        ax.set_xlabel("Working days, and the date of the next one")


def _mark_interruptions(ax: Axes, table: pd.DataFrame) -> None:
    """A dotted line across each gap, and a white seam where two parts meet."""
    parts = table.sort_values(["row", "start"])
    parts = parts.assign(paused=parts.groupby("row").finish.shift()).dropna(subset="paused")
    ax.hlines(parts.row, parts.paused, parts.start, color="0.2", linestyle=":", linewidth=1)
    ax.vlines(parts.start, parts.row - BAR / 2, parts.row + BAR / 2, color="white", linewidth=1)


def _draw_links(ax: Axes, schedule: Schedule, row: dict[str, int]) -> list:
    ends: dict[str, dict[str, float]] = {}
    for part in sorted(schedule.parts, key=lambda part: part.start):
        ends.setdefault(part.activity, {"S": part.start})["F"] = part.finish
    critical, every = set(schedule.critical), len(schedule.project.links) <= MOST_LINKS
    for link in schedule.project.links:
        before, after = ends[link.predecessor][link.kind[0]], ends[link.successor][link.kind[1]]
        tight = _is_tight(link, after - before, schedule.padding)
        drives = tight and {link.predecessor, link.successor} <= critical
        if drives or every:
            source, target = row[link.predecessor], row[link.successor]
            edge = target - math.copysign(BAR / 2, target - source)
            line: dict[str, Any] = {
                "color": "0.1" if drives else "0.6",
                "linewidth": 1.1 if drives else 0.6,
            }
            ax.plot([before, after], [source, source], zorder=3, **line)
            ax.plot([before], [source], ".", markersize=4, zorder=3, **line)
            arrow = {"arrowstyle": "-|>", "shrinkA": 0, "shrinkB": 0, "mutation_scale": 7, **line}
            ax.annotate("", (after, edge), (after, source), arrowprops=arrow, zorder=3)
    legend = [Line2D([], [], color="0.1", linewidth=1.1, label="link on the critical path")]
    return legend + [Line2D([], [], color="0.6", linewidth=0.6, label="other link")] * every


def _is_tight(link: Link, distance: float, padding: float) -> bool:
    lags = [lag for lag in (link.lag + padding * link.lag_sd, link.max_lag) if lag is not None]
    return any(math.isclose(distance, lag, abs_tol=1e-6) for lag in lags)
