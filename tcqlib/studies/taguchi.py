"""Taguchi's designs, for tuning any method: three levels a factor in 9 or 27 runs."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from tcqlib.errors import ProjectError
from tcqlib.studies.batch import run_batch
from tcqlib.studies.scores import HV_SHARE, scores

__all__ = ["Design", "array", "confirm", "signal_to_noise"]

# Each column is a sum of multiples of the basic ones, modulo 3, in Taguchi's standard order.
COLUMNS = {
    "L9": ["10", "01", "11", "21"],
    "L27": [
        "100",
        "010",
        "110",
        "210",
        "001",
        "101",
        "201",
        "011",
        "111",
        "211",
        "021",
        "121",
        "221",
    ],
}

# Each ratio is for responses on a scale from 0, since squaring loses their sign.
NEEDS = {
    "smaller": "responses of 0 or more, and not all 0",
    "larger": "responses above 0",
    "nominal": "responses of 0 or more that are not all equal",
}


def array(name: str) -> np.ndarray:
    """Return an orthogonal array of Taguchi's.

    Parameters
    ----------
    name
        ``"L9"``, which has 9 runs and 4 columns, or ``"L27"``, which has 27 and 13.

    Returns
    -------
    numpy.ndarray
        A row for each run, with levels from 1 to 3.

    Raises
    ------
    ProjectError
        For any other name.
    """
    if name not in COLUMNS:
        raise ProjectError(f"{name!r} is not an array. Use 'L9' or 'L27'.")
    multiples = np.array([list(map(int, column)) for column in COLUMNS[name]])
    runs = np.array(list(itertools.product(range(3), repeat=multiples.shape[1])))
    return runs @ multiples.T % 3 + 1


def signal_to_noise(values: Any, goal: str = "smaller") -> np.ndarray | pd.Series:
    """Return each run's signal-to-noise (S/N) ratio.

    Parameters
    ----------
    values
        For each run, a response y or a row of repeated ones.
    goal
        ``"smaller"`` for -10 log mean y², ``"larger"`` for -10 log mean 1/y², or ``"nominal"`` for
        10 log ȳ²/s².

    Returns
    -------
    numpy.ndarray or pandas.Series
        The ratios in decibels. Higher is better, whatever the goal. Values with labels, such as a
        Series or a DataFrame, give a Series with the same labels.

    Raises
    ------
    ProjectError
        If a run has no ratio. No response may be negative. ``"smaller"`` needs one above 0 in each
        run, ``"larger"`` needs all above 0, and ``"nominal"`` needs two that differ.
    """
    if isinstance(values, Mapping):
        values = pd.DataFrame.from_dict(dict(values), orient="index")
    labels = values.index if isinstance(values, pd.Series | pd.DataFrame) else None
    y = np.array(list(values) if isinstance(values, pd.Series) else values, float)
    y = y.reshape(len(y), -1)
    if goal not in NEEDS:
        raise ProjectError(f"goal is {goal!r}. Use 'smaller', 'larger' or 'nominal'.")
    if goal == "nominal" and y.shape[1] < 2:
        raise ProjectError("the nominal ratio needs a variance. Give two or more values a run.")
    with np.errstate(divide="ignore", invalid="ignore"):
        if goal == "nominal":
            noise = y.var(axis=1, ddof=1) / y.mean(axis=1) ** 2
        else:
            noise = (y ** (2 if goal == "smaller" else -2)).mean(axis=1)
        ratios = -10 * np.log10(noise)
    undefined = ~np.isfinite(ratios) | ~np.isfinite(y).all(axis=1) | (y < 0).any(axis=1)
    if goal == "nominal":  # rounding can give equal values a tiny variance
        undefined |= (y == y[:, :1]).all(axis=1)
    if undefined.any():
        row = np.flatnonzero(undefined)[0]
        raise ProjectError(
            f"run {row + 1 if labels is None else labels[row]} has the values {y[row].tolist()}, "
            f"but the {goal!r} ratio needs finite {NEEDS[goal]}. Measure the response from another "
            "zero, or give the responses themselves to response_table."
        )
    return ratios if labels is None else pd.Series(ratios, labels, name="S/N")


class Design:
    """An experiment that tries three values of each factor, in 9 runs or else in 27.

    Parameters
    ----------
    factors
        Maps the names of 1 to 13 options to three values each. Up to four need only 9 runs.

    Attributes
    ----------
    levels : pandas.DataFrame
        A row for each run, with each factor's level from 1 to 3.
    settings : dict
        Each run's options by its number, ready for `run_batch`.

    Raises
    ------
    ProjectError
        If there are no factors or too many, or one has not three values.

    Examples
    --------
    >>> from tcqlib.studies.taguchi import Design
    >>> design = Design({"population": [20, 50, 100], "crossover_rate": [0.5, 0.7, 0.9]})
    >>> len(design.settings), design.settings[2]
    (9, {'population': 20, 'crossover_rate': 0.7})
    """

    def __init__(self, factors: Mapping[str, Sequence[Any]]) -> None:
        if not 1 <= len(factors) <= 13 or any(len(values) != 3 for values in factors.values()):
            raise ProjectError("give 1 to 13 factors, each with exactly three values.")
        self.factors = {name: list(values) for name, values in factors.items()}
        table = array("L9" if len(factors) <= 4 else "L27")[:, : len(factors)]
        runs = pd.RangeIndex(1, len(table) + 1, name="run")
        self.levels = pd.DataFrame(table, index=runs, columns=list(factors))
        self.settings = {run: self.options(self.levels.loc[run]) for run in runs}

    def options(self, levels: Mapping[str, int] | pd.Series) -> dict[str, Any]:
        """Return the values that some levels stand for.

        Parameters
        ----------
        levels
            A level from 1 to 3 for each factor, such as the result of `best_levels`.

        Returns
        -------
        dict
            Each factor's value, ready for `solve`.

        Raises
        ------
        ProjectError
            If a factor has no such level.
        """
        for name in self.factors:
            if levels.get(name) not in (1, 2, 3):
                raise ProjectError(f"the level of {name!r} is {levels.get(name)}. Give 1, 2 or 3.")
        return {name: values[int(levels[name]) - 1] for name, values in self.factors.items()}

    def _series(self, response: Any) -> pd.Series:
        """The response by run number."""
        runs = self.levels.index
        if isinstance(response, Mapping):
            response = pd.Series(response)
        if np.shape(response) != (len(runs),):
            raise ProjectError(f"give one response for each of the {len(runs)} runs.")
        # An index of 0, 1, 2, ... is pandas' own, and no label.
        if isinstance(response, pd.Series) and list(response.index) != list(range(len(runs))):
            if missing := [run for run in runs if run not in set(response.index)]:
                raise ProjectError(
                    f"the response has no label {missing[0]}; its labels begin with "
                    f"{response.index[:3].tolist()}. Label it by the runs' numbers, 1 to "
                    f"{len(runs)}, which are a batch's column 'setting'."
                )
            response = response.loc[runs]
        y = pd.Series(np.array(response, float), index=runs)
        if len(odd := y[~np.isfinite(y)]):
            raise ProjectError(
                f"run {odd.index[0]} has the response {odd.iloc[0]}. Give each a finite number, "
                "since the levels are balanced only over all runs."
            )
        return y

    def response_table(self, response: Any) -> pd.DataFrame:
        """Return the mean response at each level of each factor.

        Parameters
        ----------
        response
            One value for each run: a Series or a dict by the runs' numbers, or a list in order.

        Returns
        -------
        pandas.DataFrame
            A column for each factor, and a row for each level. The row `delta` is the spread of a
            factor's means, and `rank` is 1 for the factor with the largest.

        Raises
        ------
        ProjectError
            If there is not one finite value for each run, or the labels are not the runs' numbers.
        """
        y = self._series(response)
        means = pd.DataFrame({name: y.groupby(level).mean() for name, level in self.levels.items()})
        delta = means.max() - means.min()
        return pd.concat(
            [means, pd.DataFrame({"delta": delta, "rank": delta.rank(ascending=False)}).T]
        )

    def best_levels(self, ratios: Any) -> dict[str, int]:
        """Return each factor's level of the highest mean S/N ratio.

        Parameters
        ----------
        ratios
            The runs' ratios, as `signal_to_noise` gives them: by the runs' numbers, or in order.

        Returns
        -------
        dict
            A level from 1 to 3 for each factor.
        """
        return self.response_table(ratios).iloc[:3].astype(float).idxmax().astype(int).to_dict()

    def anova(self, response: Any) -> pd.DataFrame:
        """Return an analysis of variance, which tells the factors that matter.

        Parameters
        ----------
        response
            One value for each run: a Series or a dict by the runs' numbers, or a list in order.

        Returns
        -------
        pandas.DataFrame
            A row for each factor and one for the residual, with the sum of squares `sum_sq`, its
            `share` of the total, and the test's `F` and `p`.

        Raises
        ------
        ProjectError
            If the factors fill the array, as 4 or 13 do, which leaves no residual.
        """
        import statsmodels.formula.api as smf  # slow to import
        from statsmodels.stats.anova import anova_lm

        if len(self.levels) - 1 == 2 * len(self.factors):
            raise ProjectError(
                "the factors fill the array, which leaves nothing to test them against."
            )
        coded = self.levels.set_axis([f"x{k}" for k in range(len(self.factors))], axis=1)
        formula = "y ~ " + " + ".join(f"C({column})" for column in coded)
        table = anova_lm(smf.ols(formula, coded.assign(y=self._series(response))).fit())
        table = table.set_axis([*self.factors, "residual"]).rename(columns={"PR(>F)": "p"})
        return table.assign(share=table.sum_sq / table.sum_sq.sum())


def confirm(
    instances: Mapping[Any, Any],
    method: Any,
    candidates: Mapping[str, Mapping[str, Any]],
    *,
    seeds: Iterable[int],
    **batch: Any,
) -> pd.DataFrame:
    """Run candidate settings of a method against each other, to confirm a tuning.

    Use instances and seeds that the tuning has not seen.

    Parameters
    ----------
    instances
        The projects by name, as for `run_batch`.
    method
        The method that was tuned.
    candidates
        Maps each label to options of the method.
    seeds
        The seeds to run each candidate with.
    **batch
        Further keywords of `run_batch`, such as `store`.

    Returns
    -------
    pandas.DataFrame
        The batch, with the further column ``"HV share"``. That is each run's share of the
        hypervolume of all runs on its instance together.
    """
    runs = run_batch(instances, [method], settings=candidates, seeds=seeds, **batch)
    finished = runs[runs.error == ""]
    return runs.assign(**{HV_SHARE: scores(finished, None, HV_SHARE)})
