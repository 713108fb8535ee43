import itertools
from collections import Counter

import numpy as np
import pytest

import tcqlib as tcq
from tcqlib.studies import generate, taguchi


@pytest.mark.parametrize(("name", "shape"), [("L9", (9, 4)), ("L27", (27, 13))])
def test_every_pair_of_columns_holds_every_pair_of_levels_equally_often(name, shape):
    table = taguchi.array(name)
    assert table.shape == shape
    for a, b in itertools.combinations(table.T, 2):
        assert list(Counter(zip(a, b, strict=True)).values()) == [shape[0] // 9] * 9


def test_the_three_ratios_by_hand():
    assert taguchi.signal_to_noise([0.1, 10]) == pytest.approx([20, -20])
    assert taguchi.signal_to_noise([[10, 10]], "larger") == pytest.approx([20])
    assert taguchi.signal_to_noise([[9, 10, 11]], "nominal") == pytest.approx([20])
    with pytest.raises(tcq.ProjectError, match="run 2"):
        taguchi.signal_to_noise([1, 0])


def test_an_additive_response_is_taken_apart():
    design = taguchi.Design({"a": "xyz", "b": [1, 2, 3], "c": [4, 5, 6]})
    a, b, _, spare = taguchi.array("L9").T
    response = 10 * a - 2 * b + spare
    table = design.response_table(response)
    assert table.loc["delta"].tolist() == pytest.approx([20, 4, 0])
    assert table.loc["rank"].tolist() == [1, 2, 3]
    assert design.options(design.best_levels(response) | {"c": 1}) == {"a": "z", "b": 1, "c": 4}
    anova = design.anova(response)
    assert anova.sum_sq.tolist() == pytest.approx([600, 24, 0, 6], abs=1e-9)
    assert anova.F["a"] == pytest.approx(100)
    assert np.array_equal(tcq.plots.main_effects(table).lines[0].get_ydata(), table.a[:3])


def test_a_confirmation_run_prefers_the_setting_with_more_work():
    candidates = {"long": {"iterations": 30}, "short": {"iterations": 1}}
    runs = taguchi.confirm(
        {"a": generate.generalized(12)}, "dsamopso", candidates, seeds=[1, 2], workers=1
    )
    share = runs.groupby("setting")["HV share"].mean()
    assert share["short"] < share["long"] <= 1
