import zipfile

import pytest

from support import MINILM, instances_of, load, shared_data, write_config
from wordstrata import UserError
from wordstrata.config.loading import load_config
from wordstrata.sources.files import finding, text

COLUMNS = "The DT O\ncell NN B-LOC\n. . O\n\nA DT O\n# # O\nCell NN O\n. . O\n\nNo DT O\n. . O\n"
USES = (
    "lemma\tpos\tdate\tgrouping\tidentifier\tcontext\tindexes_target_token\n"
    'cell_nn\tnn\t1850\t1\tu1\t"Two cells, he said\t5:10\n'
    "cell_nn\tnn\t1990\t2\tu2\tA cell\t2:6\n"
)


def test_columns_are_detected_and_can_be_named(tmp_path):
    first, second = instances_of(tmp_path, COLUMNS, "train.txt")
    assert (first.id, first.text, second.text) == ("train.txt:1:2", "The cell.", "A # Cell.")
    assert first.tags == {"column2": "NN", "column3": "LOC"}
    assert "Name them in corpus.fields" in "".join(load(tmp_path, "train.txt")[1])
    named = instances_of(tmp_path, COLUMNS, "train.txt", fields=["form", "_", "ner"])
    declared = instances_of(tmp_path, "# global.columns = FORM _ NER\n" + COLUMNS, "train.txt")
    assert named[0].tags == declared[0].tags == {"ner": "LOC"}
    with pytest.raises(UserError, match="line 2: it has 2 columns"):
        instances_of(tmp_path, COLUMNS.replace(" B-LOC", ""), "train.conll")


def test_dwug_uses_find_their_clusters_in_a_release(tmp_path):
    for folder in ("dwug/data/cell_nn", "dwug/clusters/opt"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "dwug/data/cell_nn/uses.csv").write_text(USES)
    (tmp_path / "dwug/clusters/opt/cell_nn.csv").write_text("identifier\tcluster\nu1\t0\nu2\t-1\n")
    corpus, (notice,) = load(tmp_path, "dwug")
    first, second = corpus.words[0].instances
    assert (first.text, first.target) == ('"Two cells, he said', "cells")
    dated = {"date": "1850", "year": "1850"}
    assert first.tags == {"grouping": "1", "pos": "nn", "cluster": "0", **dated}
    assert "cluster" not in second.tags and "not clustered" in notice


def test_the_public_dwug_sample_is_read_whole(tmp_path):
    word = load(tmp_path, shared_data("formats/dwug"), ["plane"])[0].words[0]
    assert (word.total, word.main_tag, word.label_counts("cluster")["0"]) == (200, "cluster", 89)
    assert {it.target.lower() for it in word.instances} == {"plane", "planes", "planing"}


def test_wrapped_text_is_joined_and_cut_into_sentences(tmp_path):
    wrapped = (
        "Text\n\nThe guard came at six and unlocked every door on the first\n"
        "landing. Dr. Nobody was not in his cell, and the bed had not\n"
        "been slept in. Nothing else in the room had been moved at all.\n"
    )
    (found,) = instances_of(tmp_path, "\n" + wrapped, "story.txt")
    assert found.text == "Dr. Nobody was not in his cell, and the bed had not been slept in."


def test_lines_of_text_stay_whole_in_any_script(tmp_path):
    lines = "a cell, text, and more\nA cell. Yes.\n细胞会分裂。\nİstanbul, cafe\u0301\n"
    texts = [it.text for it in instances_of(tmp_path, lines, "lines.txt")]
    assert texts == ["a cell, text, and more", "A cell. Yes."]
    corpus, _ = load(tmp_path, "lines.txt", ["细胞", "İstanbul", "café"])
    assert [word.instances[0].target for word in corpus.words] == ["细胞", "İstanbul", "cafe\u0301"]
    assert corpus.words[0].main_tag is None


def test_extra_forms_several_words_and_a_filter(tmp_path):
    (tmp_path / "c.csv").write_text("text,kind\nA sofa,a\nTwo sofas,b\nA couch,a;c\nA Couch,b\n")
    assert "Not counted as 'sofa': 'sofas' (1)" in load(tmp_path, "c.csv", ["sofa"])[1][0]
    seat = {"name": "seat", "words": ["sofa", "couch"], "forms": ["sofas"]}
    word = load(tmp_path, "c.csv", [seat])[0].words[0]
    assert [it.tags["word"] for it in word.instances] == ["sofa", "sofas", "couch", "couch"]
    corpus, notices = load(tmp_path, "c.csv", [seat | {"where": {"kind": "a"}}])
    assert [it.text for it in corpus.words[0].instances] == ["A sofa", "A couch"]
    assert notices == ["The filter of 'seat' leaves out 2 of 4 uses"]
    for where, message in (
        ({"knid": "a"}, "Did you mean 'kind'"),
        ({"kind": "z"}, "It has: a, b, c"),
    ):
        with pytest.raises(UserError, match=message):
            load(tmp_path, "c.csv", [seat | {"where": where}])


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("words.txt", "NA\r\nnull\r\n\r\n 007 \r\nna\r\ncafé\r\n".encode("utf-16")),
        ("words.csv", "My words\nWord;Note\nNA;x\nnull;\n007;\ncafé;\n".encode("cp1252")),
    ],
)
def test_a_word_list_stays_text(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    config = load_config(write_config(tmp_path, models=[MINILM], words=name))
    assert [word.name for word in config.words] == ["NA", "null", "007", "café"]


def test_limits_are_refused_with_their_figures(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_LINE_LENGTH", 90)
    with pytest.raises(UserError, match=r"line 2: .*limit of 90 characters"):
        instances_of(tmp_path, "text\n" + "cell " * 20)
    with pytest.raises(UserError, match="less than or equal to 5000"):
        load(tmp_path, "corpus.csv", max_instances=5001)
    monkeypatch.setattr(finding, "MAX_UNPACKED_BYTES", 10)
    with zipfile.ZipFile(tmp_path / "c.zip", "w") as archive:
        archive.writestr("c.csv", "text\nA cell in a zip\n")
    with pytest.raises(UserError, match="unpacks to more than the limit"):
        load(tmp_path, "c.zip")


@pytest.mark.parametrize("name", ["a.conll", "a.txt"])
def test_a_token_called_text_does_not_make_columns_a_table(tmp_path, name):
    content = "The\tDT\t\ncell\tNN\tbio\n\nText\tNN\t\nin\tIN\t\nNew York\tNN\t\ncell\tNN\t\n"
    assert [it.text for it in instances_of(tmp_path, content, name)] == [
        "The cell",
        "Text in New York cell",
    ]


def test_a_folder_of_texts_may_hold_their_metadata(tmp_path):
    (tmp_path / "texts").mkdir()
    (tmp_path / "texts" / "a.txt").write_text("A cell.\n")
    (tmp_path / "texts" / "meta.csv").write_text("file,year\na.txt,1990\n")
    corpus, notices = load(tmp_path, "texts")
    assert corpus.words[0].total == 1 and "a table with no text column (meta.csv)" in notices[0]
