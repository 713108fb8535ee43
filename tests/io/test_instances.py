import pytest

import tcqlib as tcq


def test_made_up_instance_files(table):
    patterson = tcq.read(table("4 1\n3\n0 0 2 2 3\n4 2 1 4\n5 2 1 4\n0 0 0\n", "tiny.rcp"))
    assert ([a.id for a in patterson.activities], patterson.capacities) == (["2", "3"], {"R1": 3})
    assert tcq.optimize(patterson, "time").value == 9
    links = "2 1 0 0\n0 1 1 1 [0]\n1 1 1 2 [1]\n2 1 2 1 3 [-2] [5]\n3 1 0\n"
    text = links + "0 1 0 0\n1 1 4 2\n2 1 5 2\n3 1 0 0\n3\n"
    with pytest.raises(tcq.Infeasible):
        tcq.optimize(tcq.read(table(text, "tiny.sch")), "time")
    assert tcq.optimize(tcq.read(table(text, "tiny.sch"), capacities={"R1": 4}), "time").value == 6
    with pytest.raises(tcq.ProjectError, match="not a whole psplib file"):
        tcq.read(table("activity,duration\n", "tiny.mm"))
