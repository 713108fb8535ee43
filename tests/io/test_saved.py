import json
import tracemalloc
import zipfile
from dataclasses import MISSING, fields, replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tcqlib as tcq
from oracle import assert_sound, build, rows
from tcqlib.io import saved
from tcqlib.io.planners.crews import overloads
from tcqlib.model.front import InnerFront, with_least_cost
from tcqlib.model.internal import inner
from tcqlib.model.reading import Crew, Reading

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


def document_of(path):
    with zipfile.ZipFile(path) as archive:
        return json.loads(archive.read("front.json"))


@pytest.fixture
def with_options(table):
    site = table("activity,predecessors,duration,cost\nA,,10,1000\nB,A,5,500\n")
    options = table("activity,mode,duration,cost\nA,fast,6,1800\n", "options.csv")
    return tcq.solve(tcq.read(site, options=options))


def test_a_loaded_front_gives_the_same_reports(with_options, tmp_path):
    with_options.save(tmp_path / "front.tcq")
    for name, front in {"fresh": with_options, "loaded": tcq.load(tmp_path / "front.tcq")}.items():
        for suffix in ("html", "xlsx"):
            tcq.report(front, tmp_path / f"{name}.{suffix}", plan=front.best("time"))
    assert (tmp_path / "loaded.html").read_bytes() == (tmp_path / "fresh.html").read_bytes()
    fresh, loaded = (pd.read_excel(tmp_path / f"{n}.xlsx", None) for n in ("fresh", "loaded"))
    assert list(loaded) == list(fresh)
    assert all(loaded[sheet].equals(fresh[sheet]) for sheet in fresh)
    assert loaded["To change"].extra_cost.tolist() == [800]


def test_every_field_of_the_reading_is_stored_but_no_folder(tmp_path):
    folder = tmp_path / "private"
    reading = Reading(
        source="site.xer",
        sheet="Plan",
        layout="a Primavera file",
        columns=(("Days", "duration"),),
        ignored=("Foreman",),
        notes=("A note.",),
        path=str(folder / "site.xer"),
        project="DEMO",
        period=Fraction(1, 7),
        has_options=True,
        with_fixed_lags=("A",),
        inputs=(str(folder / "site.xer"), str(folder / "options.csv")),
        encoding="cp1250",
        verdict="All agree.",
        differences=("A: later",),
        crews=(Crew("masons", 1.5, (("A", 1.0),)),),
    )
    # A new field must get a value above, and a new format.
    assert all(
        f.default is MISSING or getattr(reading, f.name) != f.default for f in fields(reading)
    )
    tcq.solve(replace(build({"A": [(1, 1)]}), reading=reading)).save(path := tmp_path / "a.tcq")
    again = tcq.load(path).project.reading
    assert again == replace(reading, path="site.xer", inputs=("site.xer", "options.csv"))
    assert again.crews[0].capacity == 1.5
    assert "private" not in json.dumps(document_of(path))


def test_all_that_a_front_holds_is_stored(tmp_path):
    stored = "points plans limits slower history guarantee chosen deviations least_cost"
    assert [f.name for f in fields(InnerFront)] == stored.split()
    front = tcq.solve(build({"A": [(1, 7)]}))
    for least_cost, version in ((None, 1), (0.0, 5), (6.5, 5)):
        with_least_cost(front, least_cost).save(path := tmp_path / "front.tcq")
        assert inner(tcq.load(path)).least_cost == least_cost
        assert document_of(path)["version"] == version


def test_the_sample_of_format_5_opens_and_knows_its_crew_and_its_source(tmp_path):
    front = tcq.load(SAMPLES / "front-5.tcq")
    assert_sound(front)
    assert (front.project.reading.has_options, inner(front).least_cost) == (True, 12000)
    assert "overloads the crew" in overloads(front.best("time"))[0]
    with pytest.raises(tcq.ProjectError, match=r"crash-overloads-crew\.xer, and .* source="):
        tcq.export(front[0], tmp_path / "plan.xer")


def test_members_that_are_not_needed_stay_packed(tmp_path):
    tcq.solve(build({"A": [(1, 1)]})).save(path := tmp_path / "front.tcq")
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("other.npy", bytes(30_000_000))
    tracemalloc.start()
    try:
        assert len(tcq.load(path)) == 1
        assert tracemalloc.get_traced_memory()[1] < 10_000_000
    finally:
        tracemalloc.stop()


def test_a_front_that_would_unpack_to_gigabytes_is_refused_unopened(tmp_path, monkeypatch):
    with zipfile.ZipFile(path := tmp_path / "front.tcq", "w") as archive:
        archive.writestr("front.json", "{}")
        archive.getinfo("front.json").file_size = 2_000_000_001
    monkeypatch.delattr(zipfile.ZipFile, "open")
    with pytest.raises(tcq.ProjectError, match="2,000,000,001 bytes, over the limit of 2,000,000,"):
        tcq.load(path)


def test_what_would_not_open_is_not_saved(clinic_front, tmp_path, monkeypatch):
    monkeypatch.setattr(saved, "MOST_UNPACKED_BYTES", 1000)
    with pytest.raises(tcq.ProjectError, match=r"over the limit.*thin"):
        clinic_front.save(tmp_path / "front.tcq")
    assert list(tmp_path.iterdir()) == []


def test_a_front_with_parts_of_minutes_keeps_the_times_that_it_was_saved_with():
    """Release 0.3.0 made 343 minutes of 5/7 of a day, so seven of those reach into Monday."""
    front = tcq.load(SAMPLES / "front-4-minutes.tcq")
    assert [round(plan.time * 1440) for plan in front] == [6618, 7 * 1440 + 8 * 60 + 1]
    assert_sound(front)
