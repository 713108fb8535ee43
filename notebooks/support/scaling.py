"""Statistics and drawings of the notebook on CPU time."""

from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
import statsmodels.formula.api as smf
from scipy import stats

from support.colours import BLUE, ORANGE


def timings(runs: pd.DataFrame) -> pd.DataFrame:
    projects = [front.project for front in runs.front]
    return pd.DataFrame(
        {
            "activities": [len(project.activities) for project in projects],
            "arcs": [len(project.links) for project in projects],
            "cpu": runs.cpu_seconds,
        }
    )


def pearson(table: pd.DataFrame, against: str) -> pd.Series:
    test = stats.pearsonr(table[against], table.cpu)
    low, high = test.confidence_interval(0.95)
    values = {"r": test.statistic, "p": test.pvalue, "N": len(table)}
    return pd.Series({**values, "95 % from": low, "95 % to": high})


def p_value(r: float, count: int) -> float:
    """The two-sided p of a Pearson correlation."""
    t = abs(r) * ((count - 2) / (1 - r**2)) ** 0.5
    return float(2 * stats.t.sf(t, count - 2))


def draw_fit(table: pd.DataFrame, against: str, title: str) -> Any:
    """A straight line through the timings, and what it leaves over."""
    table = table.sort_values(against)
    fit, x = smf.ols(f"cpu ~ {against}", table).fit(), table[against]
    _, (line, rest) = plt.subplots(1, 2, figsize=(10, 3.5))
    line.fill_between(x, *fit.get_prediction().conf_int().T, color=BLUE, alpha=0.15, linewidth=0)
    line.plot(x, fit.fittedvalues, color=BLUE, label="least-squares line, 95 % band")
    line.plot(x, table.cpu, "o", color=ORANGE, markersize=4, label="one run")
    line.set(title=title, xlabel=f"Number of {against}", ylabel="CPU time (s)")
    line.margins(y=0.25)  # room for the legend
    line.legend(loc="upper left", ncols=2)
    rest.axhline(0, color=BLUE)
    rest.plot(x, fit.resid, "o", color=ORANGE, markersize=4)
    rest.set(title="Residuals", xlabel=f"Number of {against}", ylabel="Measured − fitted (s)")
    return fit


def coefficients(fit: Any) -> pd.DataFrame:
    low, high = fit.conf_int().T.to_numpy()
    return pd.DataFrame(
        {"estimate": fit.params, "95 % from": low, "95 % to": high, "p": fit.pvalues}
    )
