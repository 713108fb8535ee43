import json
import zipfile
from pathlib import Path

import numpy as np
import pytest

import tcqlib as tcq
from oracle import assert_sound, rows

SAMPLES = Path(__file__).parents[1] / "samples"


def test_a_saved_front_opens_whole(clinic, tmp_path):
    front = tcq.solve(clinic, min_quality=0.93)
    front.save(tmp_path / "new" / "clinic.tcq")
    again = tcq.load(tmp_path / "new" / "clinic.tcq")
    assert again.project == clinic
    assert (repr(again), again.seconds, rows(again)) == (repr(front), front.seconds, rows(front))
    assert list(again.thin(20)) == list(front.thin(20))
    assert again.cost_curve().equals(front.cost_curve())


def test_a_failed_save_leaves_the_old_file(clinic_front, tmp_path, monkeypatch):
    def full_disk(*args, **kwargs):
        raise OSError("No space left on device")

    clinic_front.thin(3).save(tmp_path / "front.tcq")
    monkeypatch.setattr(np, "save", full_disk)
    with pytest.raises(OSError, match="No space"):
        clinic_front.save(tmp_path / "front.tcq")
    assert len(tcq.load(tmp_path / "front.tcq")) == 3
    assert [path.name for path in tmp_path.iterdir()] == ["front.tcq"]


def test_the_sample_of_format_1_opens():
    front = tcq.load(SAMPLES / "front-1.tcq")
    assert front.complete
    assert front.project == tcq.read(SAMPLES / "table-1.csv")
    assert rows(front) == rows(tcq.solve(front.project, deadline=30))
    assert_sound(front, deadline=30)


def test_damaged_and_newer_files_are_refused(table, tmp_path):
    content = (SAMPLES / "front-1.tcq").read_bytes()
    for damaged in (
        b"",
        b"activity,duration",
        content[:-40],
        content[:60] + b"xxxx" + content[64:],
    ):
        with pytest.raises(tcq.ProjectError, match="not a saved front, or damaged"):
            tcq.load(table(damaged))
    with zipfile.ZipFile(tmp_path / "newer.tcq", "w") as archive:
        archive.writestr("front.json", json.dumps({"format": "tcqlib front", "version": 99}))
    with pytest.raises(tcq.ProjectError, match="Upgrade tcqlib"):
        tcq.load(tmp_path / "newer.tcq")
