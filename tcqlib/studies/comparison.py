"""Which of a batch's methods are better, by the rank tests of Demšar (2006)."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tcqlib.errors import ProjectError, number
from tcqlib.model.display import card, counted, table_html
from tcqlib.studies.rank_tests import friedman_p, wilcoxon_p
from tcqlib.studies.scores import HV_SHARE, METRICS, References, entrants, scores
from tcqlib.studies.typesetting import latex

DECIMALS = 12  # scores that agree this far are a tie


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison:
    """The result of `compare`: how the methods rank, and which of them differ.

    The tests work on blocks. A block is an instance, with each method's median over its seeds. If
    there is only one instance, each seed is a block.

    Attributes
    ----------
    metric : str
        The name of what was compared.
    higher_is_better : bool
        Whether more of it is better.
    alpha : float
        The level of significance.
    scores : pandas.DataFrame
        A row for each block and a column for each method.
    summary : pandas.DataFrame
        A row for each method, the best first. It has the `median` over the blocks, an interval
        from `low` to `high`, the `mean rank`, and the median `evaluations`.
    coverage : float
        The probability that such an interval holds the true median.
    friedman : float
        Friedman's p-value for "all methods are alike", by a seeded permutation test. It is NaN for
        two methods.
    pairs : pandas.DataFrame
        A row for each pair of methods. It has the first's `wins`, `ties` and `losses` over the
        blocks, the `median difference`, Wilcoxon's `p`, that after Holm's correction, and which is
        `better`, if either. `A12` is the chance that a run of the first beats one of the second.
    """

    metric: str
    higher_is_better: bool
    alpha: float
    scores: pd.DataFrame
    summary: pd.DataFrame
    coverage: float
    friedman: float
    pairs: pd.DataFrame

    def to_latex(self, **options: Any) -> str:
        """Return the summary as a table for a manuscript, with the best values in bold.

        Parameters
        ----------
        **options
            Keywords of `studies.latex`, such as `caption`.

        Returns
        -------
        str
            The table in LaTeX.
        """
        best = {"median": "max" if self.higher_is_better else "min", "mean rank": "min"}
        return latex(self.summary, **{"best": best, **options})

    def __str__(self) -> str:
        count = len(self.scores)
        blocks = counted(len(self.scores), str(self.scores.index.name))
        direction = "more" if self.higher_is_better else "less"
        friedman = "under 0.001" if self.friedman < 0.001 else f"{self.friedman:.2g}"
        sentences = [
            f"{len(self.summary)} methods on {blocks}, by {self.metric}: {direction} is better.",
            f"Intervals have {self.coverage:.0%} confidence.",
            "" if math.isnan(self.friedman) else f"Friedman's p is {friedman}.",
            f"{(self.pairs.better != '').sum()} of {counted(len(self.pairs), 'pair')} differ at "
            f"α = {self.alpha:g}, by Wilcoxon's test with Holm's correction.",
        ]
        if len(self.pairs) * 2.0 ** (1 - count) > self.alpha:
            sentences.append(f"With only {blocks}, no pair could.")
        return " ".join(filter(None, sentences))

    def __repr__(self) -> str:
        return f"<Comparison: {self}>"

    def _repr_html_(self) -> str:
        head = card("Comparison", str(self), self.summary.round(4), rows=60, index=True)
        pairs = self.pairs.round({"median difference": 4, "A12": 2})
        shown = pairs.assign(**{p: pairs[p].map("{:.2g}".format) for p in ("p", "p, Holm")})
        return head.removesuffix("</div>") + table_html(shown, 60, index=True) + "</div>"


def compare(
    runs: pd.DataFrame,
    references: References = None,
    *,
    metric: str = HV_SHARE,
    higher_is_better: bool | None = None,
    alpha: float = 0.05,
) -> Comparison:
    """Score the runs of a batch, and test which methods differ.

    Parameters
    ----------
    runs
        The result of `run_batch` or `load_batch`. Several settings of one method count as several
        methods.
    references
        Maps each instance's name to its true front, or is a function of the name, such as
        `suite.front`. By default the best points of all runs on the instance stand in.
    metric
        ``"HV share"``, ``"IGD+"``, ``"GD"``, ``"ER"`` or ``"NNS"``, as in `metrics.score`, or any
        numeric column of `runs`.
    higher_is_better
        Whether more of the metric is better. It is needed only for a column of `runs`.
    alpha
        The level of significance.

    Returns
    -------
    Comparison
        The methods' ranks, Friedman's test, and Wilcoxon's test of each pair.

    Raises
    ------
    ProjectError
        If a run failed or is repeated, if there is only one method, if a method lacks some of its
        runs on an instance, or if `references` lacks an instance.

    Examples
    --------
    >>> from tcqlib.studies import compare, generate, run_batch
    >>> instances = {k: generate.generalized(6, seed=k) for k in range(6)}
    >>> methods = {"exact": {}, "random": {"evaluations": 20}}
    >>> result = compare(run_batch(instances, methods, workers=1))
    >>> result.pairs[["wins", "losses", "p", "better"]]
                  wins  losses        p better
    first second
    exact random     6       0  0.03125  exact
    """
    runs = entrants(runs)
    alpha = number(alpha, "alpha", 0, 1)
    runs["score"] = scores(runs, references, metric).round(DECIMALS)
    if (higher := METRICS.get(metric) if higher_is_better is None else higher_is_better) is None:
        raise ProjectError(f"is more {metric} better, or less? Give higher_is_better.")
    table = _blocks(runs)
    ranks = table.rank(axis=1, ascending=not higher)
    ends, coverage = _order_statistics(len(table), alpha)
    low, high = np.sort(table, axis=0)[ends]
    summary = pd.DataFrame({"median": table.median(), "low": low, "high": high})
    summary["mean rank"] = ranks.mean()
    if "evaluations" in runs:  # so that an unequal race shows
        summary["evaluations"] = runs.groupby("method").evaluations.median()
    summary = summary.sort_values("mean rank", kind="stable")
    return Comparison(
        metric=metric,
        higher_is_better=higher,
        alpha=alpha,
        scores=table[summary.index],
        summary=summary,
        coverage=coverage,
        friedman=friedman_p(ranks.to_numpy()) if len(summary) > 2 else math.nan,
        pairs=_pairs(table[summary.index], runs, 1 if higher else -1, alpha),
    )


def _blocks(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the score of each method in each block.

    Seeds on one instance are not independent evidence about others, so they count as one.
    """
    block = "instance" if runs.instance.nunique() > 1 else "seed"
    table = runs.groupby([block, "method"]).score.median().unstack()
    if table.shape[1] < 2:
        raise ProjectError("the batch has one method. Give it at least two, such as 'random'.")
    missing = np.argwhere(table.isna().to_numpy())
    if len(missing):
        row, column = missing[0]
        raise ProjectError(
            f"{table.columns[column]} has no run for the {block} {table.index[row]}. The tests "
            f"need every method on every {block}."
        )
    _require_finished(runs)
    return table


def _require_finished(runs: pd.DataFrame) -> None:
    """A method or an instance may have fewer seeds throughout. Other gaps are lost runs."""
    counts = runs.groupby(["instance", "method"]).size()
    of_method = counts.groupby("method").transform("max")
    expected = np.minimum(of_method, counts.groupby("instance").transform("max"))
    if len(short := counts.index[counts < expected]):
        instance, method = short[0]
        raise ProjectError(
            f"{method} has {counted(counts[short[0]], 'run')} on {instance}, where others have "
            f"{expected[short[0]]}. Finish the batch, or leave out the instance."
        )


def _order_statistics(count: int, alpha: float) -> tuple[list[int], float]:
    """The sign test's interval for a median: places in a sorted sample, and their coverage.

    A sample too small for the wanted confidence gets its whole range.
    """
    from scipy.stats import binom

    coverages = 1 - 2 * binom.cdf(np.arange((count + 1) // 2), count, 0.5)
    place = max(int((coverages >= 1 - alpha).sum()) - 1, 0)
    return [place, count - 1 - place], float(coverages[place])


def _pairs(table: pd.DataFrame, runs: pd.DataFrame, sign: int, alpha: float) -> pd.DataFrame:
    from statsmodels.stats.multitest import multipletests

    samples = {key: group.to_numpy() for key, group in runs.groupby(["method", "instance"]).score}
    rows = {}
    leaders = []
    for first, second in itertools.combinations(table, 2):
        gaps = (table[first] - table[second]).fillna(0).round(DECIMALS)  # two infinities tie
        gains = sign * gaps[gaps != 0]
        chances = [
            _chance_of_more(sign * samples[first, instance], sign * samples[second, instance])
            for instance in runs.instance.unique()
        ]
        signed_ranks = np.sign(gains) * gains.abs().rank()
        leaders.append(first if signed_ranks.sum() > 0 else second)
        rows[first, second] = {
            "wins": int((gains > 0).sum()),
            "ties": len(gaps) - len(gains),
            "losses": int((gains < 0).sum()),
            "median difference": gaps.median(),
            "A12": np.mean(chances),
            "p": wilcoxon_p(signed_ranks.to_numpy()),
        }
    pairs = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["first", "second"])
    pairs["p, Holm"] = multipletests(pairs.p, method="holm")[1]
    return pairs.assign(better=np.where(pairs["p, Holm"] <= alpha, leaders, ""))


def _chance_of_more(first: np.ndarray, second: np.ndarray) -> float:
    """Vargha and Delaney's A12. A tie counts as half."""
    return float((first[:, None] > second).mean() + (first[:, None] == second).mean() / 2)
