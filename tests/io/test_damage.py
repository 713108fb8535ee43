import io
import json
import os
import random
import zipfile

import numpy as np
import pytest

import tcqlib as tcq
from tcqlib.model.internal import inner
from tcqlib.studies import load_batch, run_batch

MODES = [tcq.Mode(1, 5, use={"crew": 1}), tcq.Mode(4, 3)]
PROJECTS = {
    "modes": tcq.Project([tcq.Activity("a", [tcq.Mode(1, 5), tcq.Mode(2, 3)])]),
    "parts": tcq.Project([tcq.Activity(id_, MODES) for id_ in "ab"], capacities={"crew": 1}),
}
LABELS = {"instance": "p", "method": "exact", "setting": "default", "seed": 0}


def batch(folder, kind="modes"):
    return run_batch({"p": PROJECTS[kind]}, ["exact"], store=folder, workers=1, progress=False)


def stored(folder, kind="modes"):
    batch(folder, kind)
    return next(folder.glob("*.tcq"))


def content(front):
    facts = front.complete, front.method, front.note, front.seconds, front.evaluations
    arrays = inner(front).points, inner(front).slower, inner(front).history
    return front.project, facts, [a.tolist() for a in arrays], [plan.parts for plan in front]


def rewrite(file, name, change):
    """Damage that no checksum shows."""
    with zipfile.ZipFile(file) as archive:
        members = {each: archive.read(each) for each in archive.namelist()}
    members[name] = change(members[name])
    with zipfile.ZipFile(file, "w") as archive:
        for each, member in members.items():
            archive.writestr(each, member)


def entries(**new):
    return lambda old: json.dumps(json.loads(old) | new)


def npy(shape, data=b"", descr="<f8"):
    header = {"descr": descr, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(stream := io.BytesIO(), header)
    return lambda _: stream.getvalue() + data


def assert_skipped_and_redone(file, words, kind="modes"):
    with pytest.warns(tcq.ProjectWarning, match=f"skipped.*{file.name}.*{words}"):
        assert load_batch(file.parent).empty
    assert list(batch(file.parent, kind).points) == [2]
    assert list(load_batch(file.parent).points) == [2]


@pytest.mark.parametrize("kind", PROJECTS)
def test_every_flipped_byte_and_every_cut_loads_equal_or_is_refused(tmp_path, kind):
    file, rng = stored(tmp_path, kind), random.Random(0)
    sound, expected, refused = file.read_bytes(), content(tcq.load(file)), 0
    copies = [sound[:end] for end in range(0, len(sound), 7)]
    for at, byte in enumerate(sound):
        for mask in (1 << rng.randrange(8), rng.randrange(1, 256)):
            copies.append(sound[:at] + bytes([byte ^ mask]) + sound[at + 1 :])
    for copy in copies:
        file.write_bytes(copy)
        try:
            assert content(tcq.load(file)) == expected
        except tcq.ProjectError as error:
            assert str(error).startswith(f"{file.name}: not a saved front, or damaged (")
            assert "()" not in str(error)
            refused += 1
    assert len(copies) / 2 < refused < len(copies)


@pytest.mark.parametrize(
    ("offset", "value", "words"),
    [(6, 99, "version"), (8, 1, "encrypted"), (10, 9, "compression"), (10, 12, "compression")],
)
def test_odd_flags_in_the_directory(tmp_path, offset, value, words):
    raw = bytearray((file := stored(tmp_path)).read_bytes())
    raw[raw.index(b"PK\x01\x02") + offset] = value
    file.write_bytes(raw)
    assert_skipped_and_redone(file, words)


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("front.json", lambda old: old[:-1], "Expecting"),
        ("front.json", lambda _: "[" * 10**5, "damaged"),
        ("front.json", lambda _: "{}", "missing: format"),
        ("front.json", entries(project=[]), "damaged"),
        ("front.json", entries(complete="no"), "complete is 'no'"),
        ("points.npy", npy((10**15, 3)), "points.npy does not hold"),
        ("points.npy", npy((2, 3), bytes(48), "<U2"), "points.npy does not hold"),
        ("slower.npy", npy((0, 3), bytes(24)), "slower.npy does not hold"),
        ("history.npy", npy((1,), bytes(8)), "history.npy has the shape"),
        ("bounds.npy", npy((3,), np.array([0, 9, 4], "<i8").tobytes(), "<i8"), "do not fit"),
    ],
)
def test_a_sound_archive_with_a_damaged_member(tmp_path, name, change, words):
    rewrite(file := stored(tmp_path, "parts"), name, change)
    with pytest.raises(tcq.ProjectError, match=f"{file.name}.*{words}"):
        tcq.load(file)
    assert_skipped_and_redone(file, words, "parts")


@pytest.mark.parametrize(
    "run",
    [
        None,
        [1],
        {},
        {"version": "1", "labels": [LABELS], "options": {}},
        {"version": 1, "labels": [LABELS]},
        {"version": 1, "labels": [], "options": {}},
        {"version": 1, "labels": [3], "options": {}},
        {"version": 1, "labels": [{"seed": 0}], "options": {}},
    ],
)
def test_a_run_entry_of_the_wrong_shape(tmp_path, run):
    rewrite(file := stored(tmp_path), "front.json", entries(run=run))
    assert len(tcq.load(file)) == 2
    assert_skipped_and_redone(file, "'run' is damaged")


def test_a_newer_run_stops_no_other(tmp_path):
    rewrite(file := stored(tmp_path), "front.json", entries(run={"version": 2}))
    assert_skipped_and_redone(file, "Upgrade tcqlib")


def test_a_folder_in_a_runs_place_is_set_aside_with_what_it_holds(tmp_path):
    (file := stored(tmp_path)).unlink()
    file.mkdir()
    (file / "notes.txt").write_text("mine", encoding="utf-8")
    assert_skipped_and_redone(file, "a folder, not a saved front")
    assert [notes.read_text(encoding="utf-8") for notes in tmp_path.glob("*.aside/notes.txt")] == [
        "mine"
    ]


@pytest.mark.skipif(os.name != "posix", reason="needs pipes and links")
def test_a_pipe_or_a_looping_link_in_a_runs_place(tmp_path):
    (file := stored(tmp_path)).unlink()
    os.mkfifo(file)
    assert_skipped_and_redone(file, "a pipe")
    file.unlink()
    file.symlink_to(file)
    assert_skipped_and_redone(file, "Check the file")


def test_only_an_absent_file_is_blamed_on_its_path(tmp_path):
    with pytest.raises(tcq.ProjectError, match=r"absent\.tcq: cannot be opened.*Check the path"):
        tcq.load(tmp_path / "absent.tcq")
