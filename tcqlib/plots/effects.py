"""Main effects of a designed experiment."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from tcqlib.plots import style
from tcqlib.plots.fonts import with_fallbacks


def main_effects(
    table: pd.DataFrame, ax: Axes | None = None, *, label: str = "Mean response"
) -> Axes:
    """A response table's means: one line for each factor across its levels, over the grand mean."""
    means = table.drop(index=["delta", "rank"], errors="ignore")
    ax = style.axes(ax, (max(5, 1.1 * len(means.columns)), 3.4))
    places = np.arange(len(means)) + (len(means) + 1) * np.arange(len(means.columns))[:, None]
    for x, factor in zip(places, means.columns, strict=True):
        ax.plot(x, means[factor], "o-", color=style.BLUE)
        ax.axvline(x[0] - 1, color="0.9", zorder=0)
    ax.axhline(means.mean(axis=None), color="0.5", linestyle=":")
    ax.set_xticks(places.ravel(), [str(level) for level in means.index] * len(places))
    top = ax.secondary_xaxis("top")
    top.set_xticks(places.mean(axis=1), [style.literal(str(c)) for c in means.columns], fontsize=9)
    top.tick_params(length=0)
    ax.set(xlabel="Level", ylabel=label)
    return with_fallbacks(ax)
