import csv
import gzip
import io
import json
import re
import sqlite3

import openpyxl
import pyarrow
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyarrow import parquet

from support import instances_of, load
from wordstrata import UserError

ROWS = [
    ["id", "word", "text", "start", "end", "sense"],
    ["007", "cell", 'Zoë’s "cell", in a café.', "7", "11", "NA"],
    ["b", "cell", "Two lines,\nthen cells; done.", "16", "21", "null"],
]


def delimited(rows, **dialect):
    csv.writer(text := io.StringIO(), **{"lineterminator": "\n"} | dialect).writerows(rows)
    return text.getvalue()


CLEAN = delimited(ROWS)
SAVED = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": delimited(ROWS, delimiter="\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "semicolons": "sep=;\n" + delimited(ROWS, delimiter=";"),
    "all quoted": delimited(ROWS, delimiter="\t", quoting=csv.QUOTE_ALL),
    "header": delimited([["ID", " Word", "TEXT ", "Start", "End", "Sense"], *ROWS[1:]]),
    "title and blanks": delimited([["My corpus", ""], [], ROWS[0], [""] * 6, *ROWS[1:], []]),
    "decimals": CLEAN.replace(",7,11,", ",7.0,11.0,"),
    "json lines": "\n".join(json.dumps(dict(zip(ROWS[0], row, strict=True))) for row in ROWS[1:]),
}


@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, content):
    assert [(i.id, i.text, i.target, i.tags) for i in instances_of(tmp_path, content)] == [
        ("007", ROWS[1][2], "cell", {"sense": "NA"}),
        ("b", ROWS[2][2], "cells", {"sense": "null"}),
    ]


@given(
    st.lists(st.text('ab ,;\t"\n|é🔋', max_size=8), min_size=1, max_size=4), st.sampled_from(",;\t")
)
def test_any_text_survives_a_csv_writer(tmp_path, contexts, delimiter):
    texts = [f"{context} cell {context}" for context in contexts]
    rows = [["text", "n"], *([text, n] for n, text in enumerate(texts))]
    found = instances_of(tmp_path, delimited(rows, delimiter=delimiter))
    assert [(i.text, i.target) for i in found] == [(text, "cell") for text in texts]


@pytest.mark.parametrize(
    "texts",
    [
        ['"My cell," he said.'],
        ['"The cell is dead."'],
        ['"A cell', 'B cell"'],
        ['A 5" cell', "cell"],
    ],
)
def test_quotation_marks_in_a_plain_tsv_file_are_text(tmp_path, texts):
    content = "text\tsense\n" + "".join(f"{text}\tx\n" for text in texts)
    assert [instance.text for instance in instances_of(tmp_path, content, "c.tsv")] == texts


def test_a_word_alone_finds_each_whole_occurrence_and_numbers_them(tmp_path):
    found = instances_of(tmp_path, "id,text\na,Cell by cell\nb,An excellent cell\nc,A cellist\n")
    assert [(i.id, i.start) for i in found] == [("a:1", 0), ("a:2", 8), ("b", 13)]


def test_derived_ids_do_not_depend_on_other_rows_or_on_labels(tmp_path):
    (alone,) = instances_of(tmp_path, "text,sense\nA cell,x\n")
    among = instances_of(tmp_path, "text,sense\nNo cell,x\nA cell,y\nA cell,y\n")
    assert among[1].id == alone.id
    assert len({instance.id for instance in among}) == 3


def test_repeated_rows_need_no_syntax_of_a_recent_sqlite(tmp_path, monkeypatch):
    statements, connect = [], sqlite3.connect

    def traced(*arguments):
        database = connect(*arguments)
        database.set_trace_callback(statements.append)
        return database

    monkeypatch.setattr(sqlite3, "connect", traced)
    assert len(instances_of(tmp_path, "text\nA cell\nA cell\n")) == 2
    assert statements and not re.search("returning|on conflict", " ".join(statements).lower())


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b,cell,A cell,2,60", "line 3: start 2 and end 60 lie outside"),
        ("b,cell,A cell,-4,6", "lie outside"),
        ("b,cell,A cell,2,2", "select nothing"),
        ("b,cell,A cell,2,5", "select 'cel', which cuts through a word"),
        ("b,cell,A cell,2,", "end is empty"),
        ("b,cell,A cell,2.5,6", "start is '2.5'"),
        ("b,cell,,2,6", "the text is empty"),
        ("b,cell,Oh, a cell,6,10", "line 3: the row has 6 cells"),
        ("a,cell,A cell,2,6", "line 3: the id 'a' is already used in corpus.csv, line 2"),
    ],
)
def test_a_faulty_row_stops_the_build_or_is_counted(tmp_path, row, message):
    with pytest.raises(UserError, match=message):
        instances_of(tmp_path, f"id,word,text,start,end\na,cell,A cell,2,6\n{row}\n")
    corpus, (notice,) = load(tmp_path, "corpus.csv", on_error="skip")
    assert corpus.words[0].total == 1
    assert notice.startswith("Skipped") and notice.endswith("(corpus.csv, line 3)")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('text,x\n"A cell,1\nB cell,2\n', "line 2: a quotation mark is not closed"),
        ("text,sense,Sense\nA cell,1,2\n", "two columns are named 'sense'"),
        ('{"text": "A cell"}\n{"text": \n', "line 2"),
        ('{"text": "A cell"}\n{"txt": "A cell"}\n', "line 2: the object has no 'text'"),
        ("text,x\né cell,1\n".encode() + "é cell,1\n".encode("cp1252"), "line 3: .*not UTF-8"),
        (gzip.compress(CLEAN.encode())[:-20], "cannot be read"),
        ("", "no corpus in a known format"),
        ("word,text\ncells,The cells\n", "no uses of 'cell' were found.*Did you mean 'cells'"),
    ],
)
def test_an_unreadable_table_gets_one_message(tmp_path, content, message):
    with pytest.raises(UserError, match=message):
        instances_of(tmp_path, content)


def test_a_row_that_lacks_its_word_is_counted(tmp_path):
    instances_of(tmp_path, "word,text\ncell,A cell\ncell,Cells\ncell,Two cells\n")
    assert "(2 times, first in corpus.csv, line 3)" in load(tmp_path, "corpus.csv")[1][0]


def test_a_code_page_is_guessed_aloud_and_can_be_named(tmp_path):
    text = "Он долго смотрел в окно, а cell была пуста и холодна, как всегда зимой."
    (found,) = instances_of(tmp_path, f"text;x\n{text};1\n".encode("cp1251"))
    assert found.text == text
    assert "read as cp1251" in load(tmp_path, "corpus.csv")[1][0]
    assert load(tmp_path, "corpus.csv", encoding="cp1251")[1] == []


def test_workbooks_and_parquet_read_like_csv(tmp_path):
    expected = instances_of(tmp_path, CLEAN)
    typed = [[*row[:3], float(row[3]), int(row[4]), row[5]] for row in ROWS[1:]]
    workbook = openpyxl.Workbook()
    workbook.active.append(["Notes on the corpus"])
    sheet = workbook.create_sheet("Data")
    for row in (["My corpus"], [], ROWS[0], *typed):
        sheet.append(row)
    workbook.save(tmp_path / "c.xlsx")
    corpus, (notice,) = load(tmp_path, "c.xlsx")
    assert corpus.words[0].instances == expected and "the sheet 'Sheet'" in notice
    records = [dict(zip(ROWS[0], row, strict=True)) for row in typed]
    parquet.write_table(pyarrow.Table.from_pylist(records), tmp_path / "c.parquet")
    assert load(tmp_path, "c.parquet")[0].words[0].instances == expected
    assert instances_of(tmp_path, json.dumps(records, indent=1), "c.json") == expected
    with pytest.raises(UserError, match="cannot be read as Parquet"):
        instances_of(tmp_path, (tmp_path / "c.parquet").read_bytes()[:-9], "c.parquet")


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ('text,token\n"Cell one, cells.",2\n', {}),
        ('text,token\n"Cell one, cells.",3\n', {}),
        ('{"text": ["Cell", "one,", "cells."], "token_index": 2}', {}),
        ('text\n"Cell one, <t>cells</t>."\n', {}),
        ('text\n"Cell one, [ cells]."\n', {"marker": ["[", "]"]}),
        (
            'Satz,Von,Bis\n"Cell one, cells.",10,15\n',
            {"columns": {"text": "satz", "start": "Von", "end": "Bis"}},
        ),
    ],
)
def test_every_way_to_give_a_target_picks_the_same(tmp_path, content, options):
    words = [{"name": "cell", "forms": ["cells"]}]
    (found,) = instances_of(tmp_path, content, words=words, **options)
    assert (found.text, found.start, found.end, found.tags) == ("Cell one, cells.", 10, 15, {})


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("text,token\ncell cell,1\n", {}, "from 0, or .* from 1.*corpus.first_token"),
        ("text,token\nA cell,7\n", {"first_token": 0}, "line 2: token is 7"),
        ("text\nA [cell\n", {"marker": ["[", "]"]}, "is not closed"),
        ("sentence,genre\nA cell.,text\n", {}, "no column 'text'. Its columns are sentence, genre"),
        ("text,meaning\nA cell,a\n", {"columns": {"sense": "meanin"}}, "Did you mean 'meaning'"),
        ("text,sense,note\nA cell,a,\nThe cell, he said,bio,\n", {}, "line 3: the row has 4 cells"),
    ],
)
def test_an_ambiguous_table_is_refused(tmp_path, content, options, message):
    with pytest.raises(UserError, match=message):
        instances_of(tmp_path, content, **options)


def test_offsets_that_count_windows_line_ends_find_the_word(tmp_path):
    row = {"word": "cell", "text": "a\r\nb\r\nc\r\nd\r\ne\r\nthe cell word", "start": 19, "end": 23}
    assert instances_of(tmp_path, json.dumps(row))[0].target == "cell"


def test_doubtful_targets_and_labels_are_pointed_out(tmp_path):
    instances_of(tmp_path, "word,text,start,end,sense\ncell,The cell,0,3,Bio\ncell,cell,0,4,bio\n")
    unlike, twice = load(tmp_path, "corpus.csv")[1]
    assert (
        "seems to point to the wrong word" in unlike
        and "'Bio' and 'bio' count as two labels" in twice
    )


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (
            "text,lemma,start,end\nTwo cells,cell,4,9\nA bank,bank,2,6\n",
            ("cells", {"lemma": "cell"}),
        ),
        ('{"text": ["New York", "cells"], "token": 1, "word": "cell"}', ("cells", {})),
        ('text\tsense\n"A cell."\t"bio"\n', ("cell", {"sense": "bio"})),
        ("text\nAn ex\u00adcell\u00adent Cell\n", ("Cell", {})),
    ],
)
def test_tables_that_are_easily_misread(tmp_path, content, expected):
    assert [(it.target, it.tags) for it in instances_of(tmp_path, content)] == [expected]


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("text,start,end\nA cell,2,6\nThe cell,0,3\n", "but points to another word"),
        ("word,text,start,end\ncell,The cells,0,3\n", "seems to point to the wrong word"),
        ("text,target\nThe cell by the bank,bank\n", 'corpus.columns.word = "target"'),
    ],
)
def test_a_likely_misreading_is_pointed_out(tmp_path, content, notice):
    instances_of(tmp_path, content)
    assert notice in load(tmp_path, "corpus.csv")[1][0]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.json", '{"text": {"0": "A cell"}}', "orient='records'"),
        ("a.csv", "text,token\nA cell,1\nA cell by a cell,NA\n", "line 3: token is 'NA'"),
        ("a.txt", "id\tsentence\n1\tThe cell divides.\n", "Its columns are id, sentence"),
    ],
)
def test_what_cannot_be_read_rightly_is_not_read_wrongly(tmp_path, name, content, message):
    with pytest.raises(UserError, match=message):
        instances_of(tmp_path, content, name)
