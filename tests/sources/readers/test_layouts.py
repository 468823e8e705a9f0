"""Less usual layouts of each kind of file: what is read, and what a correction leaves."""

import json

import pytest

from sources.readers.exporting import as_csv, as_lines, corrected, span, studio_task
from support import instances_of, load
from wordstrata import UserError
from wordstrata.commands.init import write_starter

TEXT = "A cell by a cell."
CHOICE = {"from_name": "label", "to_name": "text", "value": {"choices": ["OLD"]}}
FLAT = {"id": 1, "annotator": 1, "annotation_id": 1, "text": "A cell"}
VIEWER = {
    "features": [
        {
            "feature_idx": 0,
            "name": "label",
            "type": {"_type": "ClassLabel", "names": ["OLD", "new"]},
        }
    ],
    "rows": [{"row_idx": 7, "row": {"text": "A cell", "label": 0}, "truncated_cells": []}],
}


def lines(*records):
    return as_lines(records).decode()


def question(start, chosen, **more):
    shown = [span(start, start + 4, label="TARGET")]
    return {"text": TEXT, "spans": shown, "accept": [chosen], "answer": "accept"} | more


# The file, the tag, and each instance's text, start and label. The first label is corrected.
LAYOUTS = {
    "stored.json": (
        lines({"id": 5, "result": [CHOICE], "task": {"id": 1, "data": {"text": "A cell"}}}),
        "label",
        [("A cell", 2, "OLD")],
    ),
    "data named like its question.json": (
        lines(
            {"data": {"text": "A cell", "label": "guess"}, "annotations": [{"result": [CHOICE]}]},
            {"data": {"text": "No cell", "label": "guess"}, "annotations": []},
        ),
        "label",
        [("A cell", 2, "OLD"), ("No cell", 3, None)],
    ),
    "early studio.csv": (
        as_csv([FLAT | {"label": "OLD"}, FLAT | {"annotator": 2, "label": "OLD"}]).decode(),
        "label",
        [("A cell", 2, "OLD")],
    ),
    "taxonomy.json": (
        lines(FLAT | {"label": [{"taxonomy": [["OLD"]]}]}),
        "label",
        [("A cell", 2, "OLD")],
    ),
    "a question for each use.jsonl": (
        lines(question(2, "OLD", _view_id="choice"), question(12, "gaol", _view_id="choice")),
        "label",
        [(TEXT, 2, "OLD"), (TEXT, 12, "gaol")],
    ),
    "doccano data.jsonl": (
        lines({"id": 1, "data": "A cell", "label": ["OLD"]}),
        "label",
        [("A cell", 2, "OLD")],
    ),
    "doccano with a label of its own.jsonl": (
        lines({"text": TEXT, "label": "news", "entities": [[12, 16, "OLD"]], "Comments": []}),
        "entities",
        [(TEXT, 12, "OLD")],
    ),
    "named feature.jsonl": (
        lines({"text": TEXT, "spans": [span(12, 16, id="T1", word="cell", sense="OLD")]}),
        "sense",
        [(TEXT, 12, "OLD")],
    ),
    "pairs.jsonl": (
        lines({"text": TEXT, "entities": [{"offsets": [12, 16], "type": "OLD"}]}),
        "label",
        [(TEXT, 12, "OLD")],
    ),
    "quoted spans.jsonl": (
        lines({"text": TEXT, "label": [[12, 16, "OLD", "cell"]]}),
        "label",
        [(TEXT, 12, "OLD")],
    ),
    "spaced tags.csv": (
        "text,ner\nA big cell,O B-OLD  I-OLD\nNo cell,O O\n",
        "ner",
        [("A big cell", 6, "OLD"), ("No cell", 3, "O")],
    ),
    "numbered sentences.csv": (
        "Sentence #,Word,Tag\nS1,A,O\n,cell,B-OLD\nS2,No,O\n,cell,B-gaol\n",
        "tag",
        [("A cell", 2, "OLD"), ("No cell", 3, "gaol")],
    ),
    "tokens called text.tsv": (
        "text\tner\nA\tO\ncell\tB-OLD\n.\tO\nNo\tO\ncell\tO\n",
        "ner",
        [("A cell.", 2, "OLD"), ("No cell", 3, "O")],
    ),
    "padded tags first.csv": (
        "ner, text\nO , A\nB-OLD, cell\n",
        "ner",
        [("A cell", 2, "OLD")],
    ),
    "no header.bio": ("Word\tO\ncell\tB-OLD\nand\tO\n", "column2", [("Word cell and", 5, "OLD")]),
    "tag first.bio": ("O\tA\nB-OLD\tcell\n", "column1", [("A cell", 2, "OLD")]),
    "tab in a comment.conll": (
        "# id 1a\tdomain=en\nA _ O\ncell _ B-OLD\n",
        "column3",
        [("A cell", 2, "OLD")],
    ),
    "ontonotes.gold_conll": (
        "#begin document (d); part 000\nd 0 0 A DT\nd 0 1 cell OLD\n\n#end document\n",
        "column5",
        [("A cell", 2, "OLD")],
    ),
    "treetagger.txt": (
        "A\tDT\ta\ncell\tOLD\tcell\n.\tSENT\t.\nNo\tDT\tno\ncells\tNNS\tcell\n",
        "pos",
        [("A cell.", 2, "OLD"), ("No cells", 3, "NNS")],
    ),
    "claws.txt": ('<text id="a">\n<s> A_AT cell_OLD ._. </s>\n', "pos", [("A cell.", 2, "OLD")]),
    "lob.txt": ("A01 2 ^ A_AT cell_OLD ._.\n", "pos", [("A cell.", 2, "OLD")]),
    "hashes.txt": ("A#DT cell#OLD\n", "pos", [("A cell", 2, "OLD")]),
    "cqpweb.txt": (
        "Context before\tQuery item\tContext after\tsense\nA\t<<< cell >>>\tsplit\tOLD\n",
        "sense",
        [("A cell split", 2, "OLD")],
    ),
    "quotation in a concordance.txt": (
        'Left\tHit\tRight\tsense\n"A\tcell,\tyes,"\tOLD\n',
        "sense",
        [('"A cell, yes,"', 3, "OLD")],
    ),
    "document called text.tsv": (
        "Text\tLC\tToken\tRC\tsense\nA01\tA\tcell\tsplit\tOLD\n",
        "sense",
        [("A cell split", 2, "OLD")],
    ),
    "r.tsv": (
        'text\tsense\nA cell\tlist("OLD")\nNo cell\tcharacter(0)\n',
        "sense",
        [("A cell", 2, "OLD"), ("No cell", 3, None)],
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_is_read_and_its_copy_differs_only_in_the_label(tmp_path, name):
    content, tag, expected = LAYOUTS[name]
    found = instances_of(tmp_path, content, name)
    assert [(it.text, it.start, it.tags.get(tag)) for it in found] == expected
    copy, declined = corrected(tmp_path, name, {0: "new"}, tag)
    assert ((copy / name).read_bytes().decode(), declined) == (content.replace("OLD", "new"), [])


OPTIONS = [{"id": 0, "text": "OLD"}, {"id": 1, "text": "new"}]


@pytest.mark.parametrize(
    ("content", "before", "after"),
    [
        (lines(VIEWER), '"label": 0', '"label": 1'),
        (lines(question(2, 0, options=OPTIONS, _view_id="choice")), "[0]", "[1]"),
        ("text\tlabel\nA cell\t[np.str_('OLD')]\n", "np.str_('OLD')", "'new'"),
    ],
)
def test_a_label_that_is_written_in_code_is_read_and_corrected(tmp_path, content, before, after):
    assert [it.tags["label"] for it in instances_of(tmp_path, content, "c")] == ["OLD"]
    copy, _ = corrected(tmp_path, "c", {0: "new"})
    assert (copy / "c").read_text() == content.replace(before, after)


def test_whole_numbers_lose_the_point_that_pandas_gave_them(tmp_path):
    (token,) = instances_of(tmp_path, lines({"tokens": ["A", "cell"], "sense": [None, 3.0]}))
    (flat,) = instances_of(tmp_path, lines(FLAT | {"annotator": 1.0, "sense": 3.0}))
    assert (token.tags, flat.tags) == ({"sense": "3"}, {"sense": "3", "annotator": "1"})


def test_a_taxonomys_label_is_a_path(tmp_path):
    content = lines(FLAT | {"label": [{"taxonomy": [["noun", "room"]]}]})
    assert instances_of(tmp_path, content, "c.json")[0].tags["label"] == "noun/room"
    copy, _ = corrected(tmp_path, "c.json", {0: "noun/life/unit"})
    assert json.loads((copy / "c.json").read_text())["label"] == [
        {"taxonomy": [["noun", "life", "unit"]]}
    ]


def test_two_splits_may_share_an_id_and_its_sentence(tmp_path):
    (tmp_path / "set").mkdir()
    for split in ("train", "test"):
        (tmp_path / "set" / f"{split}.jsonl").write_text(lines({"id": 0, "text": "A cell"}))
    found = load(tmp_path, "set")[0].words[0].instances
    assert [(it.id, it.tags["split"]) for it in found] == [
        ("0", "test"),
        ("train.jsonl/0", "train"),
    ]


def test_brat_counts_a_byte_order_mark(tmp_path):
    (tmp_path / "d.ann").write_text("T1\tgaol 13 17\tcell\n")
    (found,) = instances_of(tmp_path, f"\ufeff{TEXT}", "d.txt")
    assert (found.start, found.tags["label"]) == (12, "gaol")


def test_a_folder_beside_the_configs_own_is_read_once_and_corrected(tmp_path):
    for folder in ("study", "brat"):
        (tmp_path / folder).mkdir()
    (tmp_path / "brat" / "d.txt").write_text(TEXT)
    (tmp_path / "brat" / "d.ann").write_text("T1\tgaol 12 16\tcell\n")
    corpus, notices = load(tmp_path / "study", "../brat", untagged=True)
    assert (corpus.words[0].total, notices) == (2, [])
    copy, _ = corrected(tmp_path / "study", "../brat", {0: "bio"})
    assert (copy / "d.ann").read_text() == "T1\tbio 12 16\tcell\n"


def test_a_release_beside_the_configs_folder_gets_its_corrected_clusters(tmp_path):
    uses = "".join(f"cell\tu{n}\tA cell\t2:6\n" for n in range(9))
    clusters = "identifier\tcluster\n" + "".join(f"u{n}\t0\n" for n in range(9))
    files = {
        "dwug/data/cell/uses.csv": f"lemma\tidentifier\tcontext\tindexes_target_token\n{uses}",
        "dwug/clusters/opt/cell.csv": clusters,
        "study/notes": "",
    }
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(content)
    copy, _ = corrected(tmp_path / "study", "../dwug", {0: "7"}, "cluster")
    assert (copy / "clusters/opt/cell.csv").read_text() == clusters.replace("u0\t0", "u0\t7")


def test_init_does_not_take_a_sentences_number_for_its_text(tmp_path):
    (tmp_path / "c.csv").write_text("sentence,word,tag\n1,A,O\n1,cell,B-a\n2,cell,B-b\n")
    assert write_starter(str(tmp_path / "c.csv"), tmp_path / "c.toml").values["words"][0] == "cell"
    assert "cell (2 uses" in (tmp_path / "c.toml").read_text()


REFUSED = {
    "fastText's labels": "__label__bio A cell split.\n",
    "as CQP prints it": "   12: A <cell> split .\n",
    "as Sketch Engine prints it": "# Query: cell\ndoc#1 | A <coll>cell</coll> split .\n",
    "has no tag of its own": "( (S (NP The big cell) (VP split (PP in two)) .))\n",
    "WebAnno TSV 2": " # webanno.custom.Sense | value\n#text=A cell\n1-1\tA\tO\n1-2\tcell\tB-a\n",
    "only a file's address": lines(studio_task(1, "/data/upload/1/cell.txt")),
    "such as a dialogue": lines(studio_task(1, [{"author": "A", "text": "A cell"}])),
    "sentence has more than the limit of 2,000 uses": "cell\tB-a\n" * 2001,
    "a list of texts": lines({"text": ["A cell", "No cell"], "label": ["a", "b"]}),
    "whole columns": lines({"text": {"a": "A cell", "b": "No"}, "label": {"a": 1, "b": 2}}),
    "rows stand under keys": lines({it: {"text": "A cell", "label": it} for it in "abc"}),
    "miss their word in 3 of 3": lines(
        *[{"text": "Every living cell", "spans": [[2, 3, "a"]]}] * 3
    ),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_read_is_refused_for_its_cause(tmp_path, cause):
    content = REFUSED[cause]
    with pytest.raises(UserError, match=cause):
        instances_of(tmp_path, content, "c.json" if content[0] == "{" else "c.txt")


@pytest.mark.parametrize(
    ("content", "notice"),
    [
        ("A <i>cell</i> split.\n", "holds markup"),
        ("A cell/bio split in two.\n", "may be a tag"),
        ("text\tsense\nA cell\t[bio, gaol]\n", "a list with no quotes"),
        ("text\tlabel\tComments\nA cell\tbio#gaol\t\n", "a#b is read as one label"),
        ("text\tner\nA cell\tB-a I-a O\n", "a value for each token"),
    ],
)
def test_structure_is_never_kept_in_silence(tmp_path, content, notice):
    instances_of(tmp_path, content, "c.txt")
    assert notice in " ".join(load(tmp_path, "c.txt")[1])


@pytest.mark.parametrize(
    ("word", "written"),
    [("field", "\ufb01eld"), ("ज\u093cमीन", "\u095bमीन"), ("o'clock", "o\u2018clock")],
)
def test_joined_letters_are_the_same_word(tmp_path, word, written):
    (found,) = instances_of(tmp_path, f"A {written}.\n", "c.txt", words=[word])
    assert found.target == written


def test_a_korean_word_with_a_particle_is_not_said_to_be_left_out(tmp_path):
    assert len(instances_of(tmp_path, "배가 아프다\n배우가 왔다\n", "c.txt", words=["배"])) == 1
    assert "'배': '배우가' (1). To" in load(tmp_path, "c.txt", ["배"])[1][-1]
