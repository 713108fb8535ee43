"""What the papers' own numbers can be recomputed from."""

import pytest

from support import comparison, scaling
from support.page import printed


def test_2015_tables_12_and_13_follow_from_tables_9_to_11():
    paper = "khalili-damghani-2015"
    ranks = comparison.ranks(comparison.averages(printed(paper, "tables-9-11")))
    assert ranks.astype(int).equals(printed(paper, "table-12", index_col=["size", "method"]))
    table_13 = printed(paper, "table-13", index_col="method")
    assert comparison.mean_ranks(ranks).to_numpy() == pytest.approx(table_13.to_numpy(), abs=0.005)


def test_2015_table_15_is_not_significant():
    assert scaling.p_value(0.231, 50) == pytest.approx(0.107, abs=0.0005)
