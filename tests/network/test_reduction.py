import pytest

import tcqlib as tcq
from tcqlib.model.internal import inner
from tcqlib.network.reduction import reduce
from tcqlib.network.tasks import Network


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [("81__2000", 81, 38), ("146_4000", 146, 17), ("208_4000", 208, 22), ("291_4000", 291, 29)],
)
def test_reduction_of_the_construction_projects(benchmarks, name, before, after):
    project = tcq.read(benchmarks / "construction" / f"{name}_activity.txt")
    assert len(project.activities) == before
    assert len(reduce(Network.of(inner(project).scaled)).tasks) <= after
