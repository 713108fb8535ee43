"""The tables that come with the benchmark instances, against their known answers."""

import warnings

import pandas as pd
import pytest

import tcqlib as tcq


@pytest.fixture
def folder(benchmarks):
    if not (tables := benchmarks.parent / "tables").is_dir():
        pytest.skip("there is no folder 'tables' beside the benchmark instances")
    return tables


def test_every_layout_gives_its_known_front(folder):
    for known in pd.read_csv(folder / "expected.csv").itertuples(index=False):
        with warnings.catch_warnings(action="ignore", category=tcq.ProjectWarning):
            front = tcq.solve(tcq.read(folder / known.file))
        found = len(front), front[0].time, front[0].cost, front.best("cost").cost
        assert found == pytest.approx(known[1:]), known.file


def test_every_faulty_table_is_refused_with_its_cause(folder):
    for known in pd.read_csv(folder / "refused" / "expected.csv").itertuples():
        with warnings.catch_warnings(action="ignore"), pytest.raises(tcq.ProjectError) as refusal:
            tcq.read(folder / "refused" / known.file)
        assert [w for w in known.message_names.split() if w not in str(refusal.value)] == []
