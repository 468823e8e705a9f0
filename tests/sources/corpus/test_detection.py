import random
from contextlib import suppress

import pytest
from openpyxl import Workbook

from annotation.deciding import Project
from sources.readers.writing import FORMATS, random_corpus
from support import instances_of, load, shared_data
from wordstrata import UserError
from wordstrata.sources.readers import registry
from wordstrata.sources.readers.reader import Reader

HEADERLESS = '1\tbio\tA cell splits in "two" .\n\n2\tjail\tHis own cells and a cell are cold .\n'


@pytest.mark.parametrize("byte", ["\0", "\x02", "\x1a"])
def test_a_text_with_a_control_byte_is_read(tmp_path, byte):
    (use,) = instances_of(tmp_path, f"A cell at 4 1{byte} per cent.\n", "c.txt")
    assert use.text == f"A cell at 4 1{byte} per cent."


def test_binary_data_is_not_read_as_text(tmp_path):
    content = b"A cell " + bytes(random.Random(0).choices(range(128), k=3000))
    with pytest.raises(UserError, match=r"no corpus in a known format.*corpus\.format: .*text"):
        instances_of(tmp_path, content, "c.dat")


def test_the_format_overrules_detection(tmp_path):
    content = "and/or cell/phone\nhis/her in/out\n"
    assert instances_of(tmp_path, content, "c.txt")[0].text == "and cell"
    assert instances_of(tmp_path, content, "c.txt", format="text")[0].text == "and/or cell/phone"
    with pytest.raises(UserError, match=r"corpus\.format is 'conl'.*Did you mean 'conll'"):
        load(tmp_path, "c.txt", format="conl")


def test_a_named_format_reads_the_texts_of_a_folder_and_not_their_metadata(tmp_path):
    (folder := tmp_path / "in").mkdir()
    (folder / "a.txt").write_text("A cell grew.")
    (folder / "b.txt").write_text("<i>One</i> cell died.")
    (folder / "about.csv").write_text("text,year\nOn the cell,1900\n")
    corpus, notices = load(tmp_path, "in", format="text")
    assert [use.place.file for use in corpus.words[0].instances] == ["a.txt", "b.txt"]
    assert any(note.startswith("Ignored") and "about.csv" in note for note in notices)


def test_the_format_may_name_a_plugins_reader(tmp_path, monkeypatch):
    read = registry.known_formats()["text"].read
    plugin = Reader(name="Mine", recognises=lambda *_: False, read=read)
    monkeypatch.setattr(registry, "known_readers", lambda: (plugin,))
    assert instances_of(tmp_path, "text,x\nA cell,1\n", format="Mine")[0].text == "A cell,1"


@pytest.mark.parametrize("name", registry.known_formats())
def test_a_wrong_format_gives_the_word_or_a_message(tmp_path, name):
    for kind in ("misc", "penn", "token rows"):
        ((file, content),) = FORMATS[kind][1](random_corpus(0)).items()
        with suppress(UserError):
            uses = instances_of(tmp_path, content, file, format=name)
            assert {use.target.lower() for use in uses} == {"cell"}


@pytest.mark.parametrize(
    ("content", "fields"),
    [
        (HEADERLESS, ["token", "sense", "text"]),
        (HEADERLESS.replace("\n\n", "\n").replace("\n", "\t\n"), ["token", "sense", "text"]),
        ("token\tsense\ttext\n" + HEADERLESS, ["token", "sense", "text"]),
        (HEADERLESS.replace("\t", "\tx\t"), ["token", "_", "sense", "_", "text"]),
        (
            'bio,"A cell splits in ""two"" .",1\r\njail,His own cells and a cell are cold .,2\r\n',
            ["sense", "text", "token"],
        ),
    ],
)
def test_fields_name_the_columns_of_a_table_with_no_header(tmp_path, content, fields):
    words = [{"name": "cell", "forms": ["cells"]}]
    uses = instances_of(tmp_path, content, "c.txt", fields=fields, words=words)
    assert [(use.text, use.target, use.tags) for use in uses] == [
        ('A cell splits in "two" .', "cell", {"sense": "bio"}),
        ("His own cells and a cell are cold .", "cells", {"sense": "jail"}),
    ]


def test_fields_name_the_columns_of_a_workbook(tmp_path):
    book, rows = Workbook(), [["bio", "A cell splits"], ["jail", "His cell is cold"]]
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "c.xlsx")
    (word,) = load(tmp_path, "c.xlsx", fields=["sense", "text"])[0].words
    assert [[use.tags["sense"], use.text] for use in word.instances] == rows


def test_a_table_with_no_header_is_corrected_in_place(tmp_path):
    content, fields = (
        "a\tbio\tA cell splits in two\nb\tjail\tHis cell is cold\n",
        ["id", "sense", "text"],
    )
    (tmp_path / "c.tsv").write_bytes(content.encode())
    project = Project(tmp_path, "c.tsv", "sense", fields=fields)
    copy = project.merge(project.decide("one", {"a": "jail"})).folder / "corpus" / "c.tsv"
    assert copy.read_bytes().decode() == content.replace("bio", "jail")


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (HEADERLESS, {}, r"no header row.* 3 columns .*corpus\.fields"),
        (HEADERLESS, {"fields": ["token", "text"]}, r"has 3 columns, but corpus\.fields names 2"),
        ("n\tThe sentence with the word\n1\tA cell\n2\tNo cell\n", {}, "Its columns are n, the"),
        ("name\tage\ncell\t1\n", {"format": "text", "words": ["atom"]}, "read as plain text"),
    ],
)
def test_a_refusal_names_its_cause(tmp_path, content, options, cause):
    with pytest.raises(UserError, match=cause):
        instances_of(tmp_path, content, "c.tsv", **options)


def test_a_missing_word_is_blamed_on_the_file_that_was_not_read(tmp_path):
    (folder := tmp_path / "in").mkdir()
    (folder / "notes.txt").write_text("These are the files of our study.")
    (folder / "uses.txt").write_text(HEADERLESS.replace("\n\n", "\n"))
    with pytest.raises(UserError, match=r"no uses of.*no header row.*uses\.txt"):
        load(tmp_path, "in")


def test_coarsewsd_is_refused_for_its_header_and_read_with_fields(tmp_path):
    folder = shared_data("senses/coarsewsd-20/digit")
    with pytest.raises(UserError, match=r"data\.txt: it has no header row"):
        load(tmp_path, folder, ["digit"])
    lines = (file := folder / "test.data.txt").read_text("utf-8").splitlines()
    assert load(tmp_path, file, ["digit"], fields=["token", "text"])[0].words[0].total == len(lines)
