import csv
import gzip
import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotation.deciding import Project
from sources.readers.test_conllu import CONLLU
from sources.readers.test_semcor import TAGFILE, XML
from support import shared_data
from wordstrata.sources.files.spreadsheet_csv import protect, restore


def corrected(folder, content, choices, name="corpus.txt", **options):
    (folder / name).write_bytes(content)
    project = Project(folder, name, **options)
    merged = project.merge(project.decide("one", choices))
    return (merged.folder / "corpus" / name).read_bytes(), [why for _, why in merged.declined]


TABLES = {
    "csv": 'Title\r\nid,text,sense,x\r\na,"A\r\nb, é cell",OLD, 1.0\r\n\r\nb,"A cell",old,\r\n',
    "quoted": '"id";"sense";"text"\n"a";"OLD";"A ""cell"""',
    "padded": "id, text, sense\na, A cell, OLD\n",
    "tsv": 'id\ttext\tsense\na\t"A cell\tOLD\nb\tA cell\told\n',
    "json": '{"id":"a",  "text":"A \\"sense\\": \\u00e9 cell","Sense" : "OLD", "x":1.50}\n',
    "nested json": '{"id": "a", "text": "A cell", "tags": {"sense": ["OLD"]}}\r\n',
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("table", TABLES.values(), ids=TABLES)
def test_a_table_differs_only_in_the_label(tmp_path, table, encoding):
    expected = table.replace("OLD", "new").encode(encoding)
    assert corrected(tmp_path, table.encode(encoding), {"a": "new"}) == (expected, [])


@given(st.text('ab,;"\n é', min_size=1).filter(lambda s: s == s.strip() and ";" not in s))
def test_any_label_lands_in_its_cell_even_in_a_short_row(tmp_path_factory, label):
    table = b"id,text,x,sense\na,A cell\nb,No cell,1,old\n"
    copy, _ = corrected(tmp_path_factory.mktemp("copy"), table, {"a": label})
    rows = list(csv.reader(io.StringIO(copy.decode())))
    assert rows[1:] == [["a", "A cell", "", label], ["b", "No cell", "1", "old"]]


def test_one_of_two_occurrences_in_a_row_is_declined(tmp_path):
    table = b"id,text,sense\na,Cell by cell,old\n"
    reason = "its row has one label for several uses"
    assert corrected(tmp_path, table, {"a:1": "new"}) == (table, [reason])
    both = corrected(tmp_path, table, {"a:1": "new", "a:2": "new"})
    assert both == (table.replace(b"old", b"new"), [])


@pytest.mark.parametrize("text", [TAGFILE, XML])
def test_semcor_gets_the_key_and_its_sense_number(tmp_path, text):
    (tmp_path / "wordnet").mkdir()
    (tmp_path / "wordnet" / "index.sense").write_text("cell%1:14:00:: 00000001 4 0\n")
    (tmp_path / "wordnet" / "data.noun").write_text("00000001 | a small unit\n")
    expected = text.replace("3;1", "4").replace("1:06:00::;1:06:03::", "1:14:00::")
    choice = {"br-x01:4:8": "cell%1:14:00::"}
    assert corrected(tmp_path, text.encode(), choice, glosses="wordnet") == (expected.encode(), [])
    copy, (reason,) = corrected(tmp_path, text.encode(), {"br-x01:4:8": "a group of spies"})
    assert copy == text.encode() and "sense keys" in reason


@pytest.mark.parametrize(("tag", "old"), [("xpos", "NNS"), ("Number", "Plur"), ("Sense", "bio")])
def test_gzipped_conllu_differs_only_in_the_label(tmp_path, tag, old):
    copy, _ = corrected(tmp_path, gzip.compress(CONLLU.encode()), {"s1:1": "New"}, tag=tag)
    assert gzip.decompress(copy).decode() == CONLLU.replace(old, "New")


def test_a_zip_stays_a_zip_with_all_its_members(tmp_path):
    members = {"c/a.csv": "id,text,sense\na,A cell,OLD\n", "c/LICENSE": "Free."}
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    copy = zipfile.ZipFile(io.BytesIO(corrected(tmp_path, packed.getvalue(), {"a": "new"})[0]))
    assert {
        name: copy.read(name).decode().replace("new", "OLD") for name in copy.namelist()
    } == members
    assert b"new" in copy.read("c/a.csv")


def test_one_line_of_real_semcor_changes(tmp_path):
    original = shared_data("semcor/brown1/tagfiles/br-a01").read_bytes()
    options = {"words": ["state"], "glosses": shared_data("wordnet")}
    copy, _ = corrected(tmp_path, original, {"br-a01:14:41": "state%2:32:00::"}, **options)
    pairs = zip(original.splitlines(), copy.splitlines(), strict=True)
    (changed,) = [new for old, new in pairs if old != new]
    assert b"wnsn=1 lexsn=2:32:00::>" in changed


@given(st.text("'=-+@ \t1aM", max_size=5) | st.sampled_from(["TRUE", "MARCH1", "=SUM(A1)", "007"]))
def test_a_protected_cell_is_inert_and_comes_back(cell):
    assert restore(protect(cell)) == cell
    assert not protect(cell).startswith((*"=-+@\t01", "TRUE", "MARCH1"))
