"""Tables as Excel saves them in other countries. Any warning fails these tests."""

import pytest

import tcqlib as tcq

NAMES = {
    "cp1251": ["Котлован", "Фундамент", "Кровля"],
    "cp1250": ["Wykopy ziemne", "Ściany nośne", "Więźba dachowa"],
    "gbk": ["土方开挖", "基础施工", "屋面工程"],
    "cp932": ["掘削", "基礎工事", "屋根"],
    **{
        encoding: ["Dig", "Café fit-out", "Lay"]
        for encoding in ("cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")
    },
}


def saved(names, encoding):
    rows = [f"A{k};{name};{f'A{k - 1}' if k else ''};3;900" for k, name in enumerate(names)]
    return "\r\n".join(["activity;name;predecessors;duration;cost", *rows]).encode(encoding)


def names_in(path, **options):
    return [activity.name for activity in tcq.read(path, **options).activities]


@pytest.mark.parametrize(("encoding", "names"), NAMES.items())
def test_the_encoding_is_found(table, encoding, names):
    assert names_in(table(saved(names, encoding))) == names


def test_the_first_accent_may_stand_on_the_last_line(table):
    names = ["Dig " * 200 + "out"] * 400 + ["Café"]
    assert names_in(table(saved(names, "utf-8"))) == names


def test_cubic_metres_are_no_polish_letter(table):
    names = ["Excavate 120 m³", "Pour footing 30 m³", "Backfill 60 m³"]
    assert names_in(table(saved(names, "cp1252"))) == names


def test_a_named_encoding_goes_first(table):
    names = ["Gründung", "Außenwände"]
    assert names_in(table(saved(names, "cp850")), encoding="cp850") == names


@pytest.mark.parametrize(
    ("content", "encoding", "words"),
    [
        (saved(["Café"], "cp1252"), "utf-8", "this is not utf-8 text"),
        (saved(["Café"], "cp1252"), "klingon", "'klingon' is not an encoding"),
        (bytes(range(1, 200)), None, "this does not seem to be text"),
    ],
    ids=["wrong", "unknown", "binary"],
)
def test_what_cannot_be_decoded_is_refused(table, content, encoding, words):
    with pytest.raises(tcq.ProjectError, match=f"site.csv: {words}"):
        tcq.read(table(content), encoding=encoding)


@pytest.mark.parametrize("encoding", ["cp1251", "cp1250", "gbk", "cp1252"])
def test_the_names_may_follow_many_rows_of_plain_text(table, encoding):
    names = ["Dig " * 50 + "out"] * 200 + NAMES[encoding] * 2
    assert names_in(table(saved(names, encoding))) == names
