"""Problems, metrics and drawings of the two notebooks on Afruzi et al. (2014)."""

from collections.abc import Mapping
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats
from statsmodels.stats.multitest import multipletests

import tcqlib as tcq
from support.comparison import COLOURS, legend_above
from support.page import printed
from tcqlib.plots.style import ORANGE, PALETTE, label_objectives
from tcqlib.solvers.papers.archive import Archive
from tcqlib.solvers.papers.driver import Pace
from tcqlib.solvers.papers.encodings.lists import CROSSOVERS, REVOLUTIONS, ListEncoding
from tcqlib.solvers.papers.moica import Imperialism, Settings
from tcqlib.solvers.papers.problem import SchedulingProblem
from tcqlib.solvers.run import Run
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


def draw_genomes(genomes: Mapping[str, np.ndarray], columns: int = 3) -> None:
    """Three-row matrices. Cells that differ from the first one's are orange."""
    rows, first = -(-len(genomes) // columns), next(iter(genomes.values())).reshape(3, -1)
    _, axes = plt.subplots(rows, columns, figsize=(3.7 * columns, 1.3 * rows), squeeze=False)
    for ax in axes.flat:
        ax.set_axis_off()
    for ax, (title, genome) in zip(axes.flat, genomes.items(), strict=False):
        cells = genome.reshape(3, -1)
        table = ax.table(
            (cells + np.array([[1], [1], [0]])).astype(str).tolist(),
            np.where(cells == first, "0.92", ORANGE).tolist(),
            cellLoc="center",
            rowLabels=["activity", "method", "way"],
            bbox=(0.22, 0, 0.78, 1),
        )
        for cell in table.get_celld().values():
            cell.set_edgecolor("white")
        ax.set_title(title)


def operator_examples(seed: int) -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """The real operators on all three rows, before the groups are repaired."""
    encoding, rng = ListEncoding(generate.mode_identity(7, seed=seed)), np.random.default_rng(seed)
    colony, other = encoding.sample(2, rng)[:, None]
    masks = {"Assimilation": rng.random((1, 7)) < 0.35}
    masks |= {
        f"Crossover, {k}": encoding.crossover_masks(np.array([n]), rng)
        for n, k in enumerate(CROSSOVERS)
    }
    blends = {k: encoding.blended(colony, other, m[:, None].repeat(3, 1)) for k, m in masks.items()}
    revolts = {}
    for number, kind in enumerate(REVOLUTIONS):  # of a few draws, the one that changes the most
        drawn = encoding.revolved(colony.repeat(6, axis=0), np.full(6, number), rng)
        revolts[kind.capitalize()] = max(drawn, key=lambda rows: (rows.ravel() != colony).sum())
    return {"Colony": colony, "Imperialist, or a second colony": other, **blends}, {
        "Colony": colony,
        **revolts,
    }


def draw_empires(project: tcq.Project, seed: int) -> None:
    """A run of 40 countries in four empires, at three moments."""
    run = Run(project)
    world = Imperialism(
        Pace(run, None), Archive(50), Settings(40, 4, 0.7, 0.35, 0.35, 0.15, (1, 6))
    )
    world.setup(SchedulingProblem(ListEncoding(project), run), seed=seed)
    world.start()
    _, axes = plt.subplots(1, 3, figsize=(11.5, 3.5), sharex=True, sharey=True)
    for ax, (decade, steps) in zip(axes, {0: 0, 3: 3, 25: 22}.items(), strict=True):
        for _ in range(steps):
            world.step()
        for colour, empire in zip(PALETTE, world.empires, strict=False):
            ax.plot(*empire.values[1:, :2].T, "o", color=colour, markersize=4, alpha=0.7)
            ax.plot(*empire.values[0, :2], "*", color=colour, markersize=16, mec="white")
        sizes = ", ".join(str(len(empire) - 1) for empire in world.empires)
        ax.set_title(f"Decade {decade}: {sizes} colonies")
        label_objectives(ax, "time", "cost")
        ax.label_outer()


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
    for ax, problem in zip(axes := _panels(len(shown)), shown, strict=True):
        own = runs[runs.problem == problem]
        pooled = pd.concat(front.to_frame() for front in own.front)
        for run in own.itertuples():
            steps = [points for _, points in run.front.history.groupby("step")]
            values = [metrics.mid(p, pooled) if measure == "MID" else len(p) for p in steps]
            ax.plot(
                [p.seconds.iloc[0] for p in steps],
                values,
                color=COLOURS[run.method],
                label=run.method,
            )
        ax.set(title=f"Problem {problem}", xlabel="Run time (s)", ylabel=measure)
    legend_above(axes[0])
