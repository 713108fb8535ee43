"""What the papers' own numbers can be recomputed from."""

import numpy as np
import pytest

from support import comparison, scaling
from support.page import printed
from tcqlib.studies import taguchi


def test_2015_tables_12_and_13_follow_from_tables_9_to_11():
    paper = "khalili-damghani-2015"
    ranks = comparison.ranks(comparison.averages(printed(paper, "tables-9-11")))
    assert ranks.astype(int).equals(printed(paper, "table-12", index_col=["size", "method"]))
    table_13 = printed(paper, "table-13", index_col="method")
    assert comparison.mean_ranks(ranks).to_numpy() == pytest.approx(table_13.to_numpy(), abs=0.005)


def test_2015_table_15_is_not_significant():
    assert scaling.p_value(0.231, 50) == pytest.approx(0.107, abs=0.0005)


def test_2014_taguchi_tables_follow_from_the_printed_data():
    paper = "afruzi-2014"
    design = taguchi.Design(dict.fromkeys("ABCDEFGHJK", (1, 2, 3)))
    assert np.array_equal(design.levels, printed(paper, "table-4", index_col="run"))
    table_5 = printed(paper, "table-5")
    assert list((3 * table_5.QM + table_5.MID + table_5.RAS) / 5) == pytest.approx(
        table_5.D, abs=0.003
    )
    ratios = taguchi.signal_to_noise(table_5.D)
    table_6 = printed(paper, "table-6", index_col="level")
    assert design.response_table(ratios).to_numpy() == pytest.approx(table_6.to_numpy(), abs=0.003)
    best = design.best_levels(ratios)
    assert list(best.values()) == [3, 3, 2, 1, 3, 2, 1, 2, 1, 3] == list(design.levels.loc[27])
