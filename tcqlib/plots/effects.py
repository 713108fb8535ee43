"""Main effects of a designed experiment."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from tcqlib.errors import ProjectError
from tcqlib.plots import style
from tcqlib.plots.fonts import with_fallbacks


def main_effects(
    table: pd.DataFrame,
    ax: Axes | None = None,
    *,
    label: str = "Mean response",
    values: Mapping[str, Sequence[object]] | None = None,
) -> Axes:
    """Draw the mean response at each level of each factor, and the grand mean as a dotted line.

    Parameters
    ----------
    table
        The result of `Design.response_table`: a row for each level and a column for each factor.
    ax
        The axes to draw on. By default a new figure is made.
    label
        The title of the vertical axis.
    values
        By factor, the values to show in place of the levels' numbers, such as `Design.factors`.

    Returns
    -------
    Axes
        The axes that were drawn on.

    Raises
    ------
    ProjectError
        If `values` lacks a factor or a level.
    """
    means = table.drop(index=["delta", "rank"], errors="ignore")
    if set(means.index) == set(levels_in_order := range(1, len(means) + 1)):
        means = means.loc[levels_in_order]  # as `values` has them, however the table was sorted
    ax = style.axes(ax, (max(5, 1.1 * len(means.columns)), 3.4))
    places = np.arange(len(means)) + (len(means) + 1) * np.arange(len(means.columns))[:, None]
    for x, factor in zip(places, means.columns, strict=True):
        ax.plot(x, means[factor], "o-", color=style.BLUE)
        ax.axvline(x[0] - 1, color="0.9", zorder=0)
    ax.axhline(means.mean(axis=None), color="0.5", linestyle=":")
    levels = [means.index if values is None else values.get(factor, ()) for factor in means]
    if any(len(shown) != len(means) for shown in levels):
        raise ProjectError(f"values must give {len(means)} for each of {list(means.columns)}.")
    ticks = [style.literal(str(level).removesuffix(".0")) for shown in levels for level in shown]
    ax.set_xticks(places.ravel(), ticks, fontsize=8)
    top = ax.secondary_xaxis("top")
    top.set_xticks(places.mean(axis=1), [style.literal(str(c)) for c in means.columns], fontsize=9)
    top.tick_params(length=0)
    ax.set(xlabel="Level" if values is None else "Value", ylabel=label)
    return with_fallbacks(ax)
