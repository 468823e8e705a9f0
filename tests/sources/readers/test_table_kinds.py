"""Tables as other programs write them, what is not a label, unused keys, and limits."""

import gzip
import io
import json
import re
import zipfile

import openpyxl
import pytest

from sources.readers.exporting import as_lines, as_workbook, corrected
from support import instances_of, load
from wordstrata import UserError
from wordstrata.sources.files import binary_tables, finding, limits


@pytest.mark.parametrize(
    ("content", "text", "new"),
    [
        ('"text" "sense"\n"1" "A \\"cell\\" b" "OLD"\n"2" "No cell" NA\n', 'A "cell" b', "a b"),
        ('"","text","sense"\n"1","A cell","OLD"\n"2","No cell",NA\n', "A cell", "NA"),
        ("text\tsense\nr1\tA cell\tOLD\nr2\tNo cell\t\n", "A cell", "new"),
        ('text,sense\nA cell,"c(""OLD"")"\n# A cell\nNo cell,[]\n', "A cell", "new"),
        ("text,sense\n\"['A', 'cell']\",\"('OLD',)\"\nNo cell,\n", "A cell", "new"),
        ("text,sense\nA cell,OLD.0\nNo cell,\n", "A cell", "3"),
        (
            '// c\n{\n "text": "A cell",\n "sense": "OLD"\n}\n{\n "text": "No cell"\n}',
            "A cell",
            "x",
        ),
    ],
)
def test_a_table_is_read_and_written_in_its_programs_way(tmp_path, content, text, new):
    old = "2" if new == "3" else "bio"
    found = instances_of(tmp_path, content.replace("OLD", old))
    assert [(it.text, it.tags) for it in found] == [(text, {"sense": old}), ("No cell", {})]
    copy, _ = corrected(tmp_path, "corpus.csv", {0: new}, "sense")
    assert (copy / "corpus.csv").read_text() == content.replace("OLD", new)


@pytest.mark.parametrize(
    ("cell", "label"),
    [
        ("['a' 'b']", "a;b"), ('["a", "b"]', "a;b"), ("[1 27]", "1;27"), ("{'a', 'b'}", "a;b"),
        ("[UNK]", "[UNK]"), ("(1)", "(1)"), ("<unk>", "<unk>"), ("(a) thing", "(a) thing"),
        ("[0, 6]", None), ("{'a': 1}", None), ("[{'a': array([1])", None),
        ("['A', 'cell']", None), ("[['a'], ['b']]", None), ("['a' 'b' ... 'z']", None),
        ("[1 2 ... 9]", None), ("[None, 'a']", "a"), ("([12] said)", "([12] said)"),
        ('("so, then")', '("so, then")'), ("[[1990 rule]]", "[[1990 rule]]"),
    ],
)  # fmt: skip
def test_structure_is_a_list_of_labels_or_is_reported(tmp_path, cell, label):
    (found,) = instances_of(tmp_path, f"text\tx\nA cell\t{cell}\n")
    assert found.tags.get("x") == label
    assert ("Ignored: the column 'x'" in "".join(load(tmp_path, "corpus.csv")[1])) == (not label)


def test_a_label_with_markup_is_kept_as_text_and_reported(tmp_path):
    (found,) = instances_of(tmp_path, "text\tx\nA cell\t<b>x</b>\n")
    assert found.tags == {"x": "<b>x</b>"}
    assert "a label holds markup" in "".join(load(tmp_path, "corpus.csv")[1])


def test_decimals_stay_where_they_tell_labels_apart(tmp_path):
    found = instances_of(tmp_path, "text,sense\nA cell,1.0\nB cell,1.1\nC cell,1.10\n")
    assert [it.tags["sense"] for it in found] == ["1.0", "1.1", "1.10"]


def test_objects_give_columns_and_lists_give_splits(tmp_path):
    content = {it: [{"doc": {"body": f"{it} cell", "year": 1990}}] for it in ("train", "test")}
    found = instances_of(tmp_path, json.dumps(content), "c.json", columns={"text": "doc.body"})
    assert [it.tags for it in found] == [{"split": it, "doc.year": "1990"} for it in content]


def test_a_concordance_below_a_title_loses_its_structure_marks(tmp_path):
    content = (
        '"corpus","mine"\n"query","cell"\n"Reference","Left","KWIC","Right"\n'
        '"d1","<s> No cell. </s><s> A (","cell","), it is"\n"d2","","Cell","\'s wall"\n'
    )
    assert [(it.text, it.start, it.tags) for it in instances_of(tmp_path, content)] == [
        ("No cell. A (cell), it is", 12, {"reference": "d1"}),
        ("Cell's wall", 0, {"reference": "d2"}),
    ]


@pytest.mark.parametrize("key", ["b x\na OLD\n", "b,x\na,OLD\n", "id;sense\nb;x\na;OLD\n"])
def test_a_key_gives_a_table_its_labels_and_takes_corrections(tmp_path, key):
    (tmp_path / "key.txt").write_text(key)
    found = instances_of(tmp_path, "id,text\na,A cell\nb,No cell\nc,cell\n", key="key.txt")
    assert [it.tags for it in found] == [{"sense": "OLD"}, {"sense": "x"}, {}]
    copy, _ = corrected(tmp_path, "corpus.csv", {0: "new"}, "sense", key="key.txt")
    assert (copy / "key.txt").read_text() == key.replace("OLD", "new")


def test_a_workbook_keeps_its_other_parts_its_formulas_and_its_styles(tmp_path):
    workbook = openpyxl.Workbook()
    for row in (["text", "label", "n"], ["A cell", 1], ["B cell", None, 2], ["C cell", "=1+1"]):
        workbook.active.append(row)
    workbook.active["B2"].font = openpyxl.styles.Font(bold=True)
    workbook.save(tmp_path / "unopened.xlsx")
    parts = zipfile.ZipFile(tmp_path / "unopened.xlsx")
    # A spreadsheet program stores the value of each formula.
    with parts, zipfile.ZipFile(tmp_path / "c.xlsx", "w") as computed:
        for name in parts.namelist():
            computed.writestr(name, re.sub(b"<v ?/>|<v></v>", b"<v>2</v>", parts.read(name)))
    copy, declined = corrected(tmp_path, "c.xlsx", {0: "7", 1: "=<a&b>", 2: "x"})
    sheet = openpyxl.load_workbook(copy / "c.xlsx").active
    cells = [(cell.value, cell.data_type) for cell in sheet["B"][1:]]
    assert cells == [(7, "n"), ("=<a&b>", "s"), ("=1+1", "f")]
    assert sheet["B2"].font.bold and declined == ["its cell holds a formula"]
    old, new = (zipfile.ZipFile(folder / "c.xlsx") for folder in (tmp_path, copy))
    assert [it for it in old.namelist() if old.read(it) != new.read(it)] == [
        "xl/worksheets/sheet1.xml"
    ]


TREEBANK = "# sent_id = 1\n1\tcell\tcell\tNOUN\t_\t_\t0\troot\t_\t_\n"


@pytest.mark.parametrize(
    ("content", "used", "unused"),
    [
        ("text,start,end\nA cell,2,6\n", {"offsets": "bytes"}, {"marker": "*", "first_token": 1}),
        ("text\nA *cell*\n", {"marker": "*"}, {"untagged": True, "match": "form"}),
        ("text\nA cell\n", {"on_error": "skip"}, {"encoding": "cp1251", "offsets": "bytes"}),
        ("text\né cell\n".encode("cp1252"), {"encoding": "cp1252"}, {"token_split": "words"}),
        (TREEBANK, {"match": "form"}, {"key": "key.txt", "columns": {"text": "a"}}),
    ],
)
def test_just_the_keys_with_no_effect_are_reported(tmp_path, content, used, unused):
    (tmp_path / "key.txt").write_text("1 a\n")
    instances_of(tmp_path, content, "c.txt", **used)
    notices = load(tmp_path, "c.txt", **used, **unused)[1]
    reported = {notice.split()[2] for notice in notices if "has no effect" in notice}
    assert reported == {f"corpus.{key}" for key in unused}


def nested(depth):
    return '{"text": "A cell", "x": ' + "[" * depth + "]" * depth + "}"


OVER = {
    "nesting is deeper than the limit of 100": lambda: nested(101),
    "nesting is deeper than the limit": lambda: f"[{nested(100_000)}]",
    "cell is longer than the limit": lambda: 'text,x\n"' + ("a" * 999 + "\n") * 10_001 + '",1\n',
    "text is longer than the limit": lambda: "text,x\n" + "cell " * 200_001 + ",1\n",
    "more than the limit of 2,000 uses": lambda: "text,x\n" + "cell " * 2001 + ",1\n",
    "limit of 100,000 characters for a tag": lambda: "text,x\ncell," + "a" * 100_001,
    "limit of 1,000 labels": lambda: as_lines([{"text": "cell", "x": "a;" * 1001}]),
    "limit of 5,000 columns": lambda: "text," + ",".join(map(str, range(5000))) + "\ncell\n",
    r"end is '9{30}'… \(5,000 characters\)": lambda: "text,start,end\ncell,0," + "9" * 5000,
    "text is a list or an object": lambda: "text\tx\n{'body': 'A cell'}\t1\n",
    "rows may be the list 'a' or 'b'": lambda: '{"a": [{"text": "cell"}], "b": [{"text": "x"}]}',
}


def test_a_json_file_that_starts_otherwise_is_refused_for_that(tmp_path):
    with pytest.raises(UserError, match="does not start as JSON records do"):
        instances_of(tmp_path, '```json\n[{"text": "A cell"}]\n```', "c.json")


@pytest.mark.parametrize("message", OVER)
def test_a_refusal_names_its_cause(tmp_path, message):
    with pytest.raises(UserError, match=message):
        instances_of(tmp_path, OVER[message]())


def test_too_many_empty_lines_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EMPTY_ROWS", 10)
    with pytest.raises(UserError, match="line 3: more than the limit of 10 empty lines"):
        instances_of(tmp_path, "text,x\ncell,1\n" + "\n" * 11)


def test_a_workbooks_long_cell_is_refused_before_it_is_parsed(tmp_path, monkeypatch):
    monkeypatch.setattr(binary_tables, "MAX_CELL_LENGTH", 1000)
    monkeypatch.setattr(openpyxl, "load_workbook", None)
    original = zipfile.ZipFile(io.BytesIO(as_workbook([{"text": "A cell"}])))
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as workbook:
        for name in original.namelist():
            workbook.writestr(name, original.read(name).replace(b"A cell", b"cell " * 500_000))
    with pytest.raises(UserError, match="cell is longer than the limit"):
        instances_of(tmp_path, packed.getvalue(), "c.xlsx")


def zipped(content):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("c.csv", content)
    return packed.getvalue()


@pytest.mark.parametrize("pack", [zipped, gzip.compress, None])
def test_what_unpacks_to_far_more_than_text_does_is_refused(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(finding, "_SMALL_UNPACKED_BYTES", 10**6)
    rows = [{"text": "a" * 30_000}] * 200
    content = pack(b"text\n" + b"\n" * 10**7) if pack else as_workbook(rows)
    with pytest.raises(UserError, match="over the limit of 200 times its size"):
        instances_of(tmp_path, content)


def test_a_json_list_longer_than_a_block_is_read_whole(tmp_path):
    records = [{"text": f"é cell {n}", "n": n, "pad": "x" * 7001} for n in range(400)]
    found = instances_of(tmp_path, json.dumps({"n": 12, "rows": records}, indent=1), "c.json")
    assert [(it.tags["n"], it.place.line) for it in found] == [
        (str(n), 4 + 5 * n) for n in range(400)
    ]
