"""Problems, metrics and drawings of the two notebooks on Afruzi et al. (2014)."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.multitest import multipletests

import tcqlib as tcq
from support.colours import colours_of
from support.comparison import legend_above
from support.page import printed
from tcqlib.studies import generate, metrics

PAPER = "afruzi-2014"


def problems(table: pd.DataFrame, seed: int, psplib: str | None = None) -> dict[int, tcq.Project]:
    """Projects shaped as rows of Table 2, on the named PSPLIB network where the folder has it."""
    if psplib is not None and not Path(psplib).is_dir():
        raise FileNotFoundError(f"psplib is {psplib!r}, which is not a folder.")
    made = {}
    for row in table.itertuples():
        path = Path(psplib or "", row.file).with_suffix(".mm")
        basis = tcq.read(path) if psplib and path.exists() else row.activities
        shape = {"resources": row.resources, "methods": row.methods, "groups": row.groups}
        made[row.problem] = generate.mode_identity(basis, **shape, seed=1000 * seed + row.problem)
    return made


def table_7(size: str) -> dict[str, float]:
    """The paper's final settings as options of `moica`."""
    values = printed(PAPER, "table-7").merge(printed(PAPER, "table-3"))
    return dict(zip(values.option, values[size], strict=True))


def scored(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs with QM, MID, RAS and hypervolume, each against all runs of its problem."""
    runs = runs.reset_index(drop=True)
    for _, group in runs.groupby("instance"):
        pooled, best = (
            pd.concat(f.to_frame() for f in group.front),
            metrics.reference_set(group.front),
        )
        runs.loc[group.index, "QM"] = metrics.qm(group.front)
        runs.loc[group.index, "MID"] = [metrics.mid(front, pooled) for front in group.front]
        runs.loc[group.index, "RAS"] = [metrics.ras(front, pooled) for front in group.front]
        runs.loc[group.index, "HV share"] = [
            metrics.score(f, best)["HV share"] for f in group.front
        ]
    return runs.rename(columns={"instance": "problem"})


def wins(table: pd.DataFrame) -> pd.DataFrame:
    """On how many problems each method is best, ties included."""
    by_problem, counts = table.groupby("problem"), {}
    for metric, best in {"QM": "max", "MID": "min", "RAS": "min", "HV share": "max"}.items():
        if metric in table:
            counts[metric] = (
                (table[metric] == by_problem[metric].transform(best)).groupby(table.method).sum()
            )
    return pd.DataFrame(counts)


def rank_tests(table: pd.DataFrame, metric: str) -> tuple[float, pd.DataFrame]:
    """Friedman's p over all methods, then each against MOICA by Wilcoxon with Holm's correction."""
    values = table.pivot(index="problem", columns="method", values=metric)
    gaps = values.drop(columns="moica").sub(values.moica, axis=0)
    raw = [stats.wilcoxon(gap).pvalue if gap.any() else 1.0 for _, gap in gaps.items()]
    follow_up = pd.DataFrame(
        {"mean gap to moica": gaps.mean(), "p": multipletests(raw, method="holm")[1]}
    )
    return float(stats.friedmanchisquare(*values.to_numpy().T).pvalue), follow_up


def response(runs: pd.DataFrame) -> pd.DataFrame:
    """(21) and (22): mean RDIs of each setting's best runs, and their weighted mean D."""
    best = (
        scored(runs).groupby(["problem", "setting"]).agg({"QM": "max", "MID": "min", "RAS": "min"})
    )
    for name in best:
        index = best[name].groupby("problem")
        best[name] = index.transform(metrics.rdi, higher_is_better=name == "QM")
    means = best.groupby("setting").mean()
    return means.assign(D=(3 * means.QM + means.MID + means.RAS) / 5)


def _panels(count: int) -> np.ndarray:
    columns = min(4, count)
    return plt.subplots(count // columns, columns, figsize=(12, 0.5 + 2.5 * (count // columns)))[
        1
    ].ravel()


def draw_fronts(runs: pd.DataFrame, shown: list[int]) -> None:
    for ax, problem in zip(axes := _panels(len(shown)), shown, strict=True):
        tcq.plots.compare(list(runs[runs.problem == problem].front), ax)
        ax.legend().remove()
        ax.set_title(f"Problem {problem}")
    legend_above(axes[0])


def draw_trends(runs: pd.DataFrame, shown: list[int], measure: str) -> None:
    """'Points' held, or their 'MID', against time."""
    colours = colours_of(runs.method)
    for ax, problem in zip(axes := _panels(len(shown)), shown, strict=True):
        own = runs[runs.problem == problem]
        pooled = pd.concat(front.to_frame() for front in own.front)
        for run in own.itertuples():
            steps = [points for _, points in run.front.history.groupby("step")]
            values = [metrics.mid(p, pooled) if measure == "MID" else len(p) for p in steps]
            ax.plot(
                [p.seconds.iloc[0] for p in steps],
                values,
                color=colours[run.method],
                label=run.method,
            )
        ax.set(title=f"Problem {problem}", xlabel="Run time (s)", ylabel=measure)
    legend_above(axes[0])
