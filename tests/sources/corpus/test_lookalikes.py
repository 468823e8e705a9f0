"""Files about words, which must not be read as sentences, and corpora that resemble them."""

import pytest

from support import instances_of, load, shared_data
from wordstrata import UserError

PAIRS = [("cell", "jail"), ("cell", "wall"), ("tiger", "cat"), ("book", "jail"), ("कमरा", "cat")]


def rated(line):
    return "".join(line.format(*pair, f"{at % 2}.5") + "\n" for at, pair in enumerate(PAIRS * 4))


@pytest.mark.parametrize(
    ("content", "key"),
    [
        ("2 3\ncell 0.1 -2e-05 1 \nwall 0 .5 -0.25 \n", "spaces"),
        ("cell 0.418 0.24968 -0.41242\nwall 0.1 0.2 0.3 -", "spaces"),
        ("cell\t1\t0\t0\n" * 9, "spaces"),
        ("# Word 1\tWord 2\tMean\n" + rated("{}\t{}\t{}"), "similarity"),
        (rated('"{}";"{}";"{}"').replace(".", ","), "similarity"),
        (rated("{}-n {}-n {}"), "similarity"),
        (rated("{2}\t{0}\t{1}"), "similarity"),
        (",word1,word2,score\n" + rated("7,{},{},{}"), "similarity"),
        (rated("{}\t{}\tV\t{}\tHYPER/HYPONYMS"), "similarity"),
        ("word1\tword2\tPOS\tSimLex999\tQ\n" + rated("{}\t{}\tN\t{}\t4"), "similarity"),
        (": places\ncell jail ward hospital\ncell jail room hotel\n", "analogies"),
    ],
)
def test_a_lookalike_is_refused_with_the_key_that_takes_it(tmp_path, content, key):
    with pytest.raises(UserError, match=f"c.txt.*not sentences.*{key}"):
        instances_of(tmp_path, content, "c.txt")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("benchmarks/simlex999.txt", "rated pairs"),
        ("benchmarks/wordsim353.tsv", "rated pairs"),
        ("benchmarks/questions-words.txt", "analogies"),
        ("glove/glove.6B.50d.top30k.txt", "word vectors"),
    ],
)
def test_real_lookalikes_are_refused(tmp_path, name, content):
    with pytest.raises(UserError, match=f"it holds {content}"):
        load(tmp_path, str(shared_data(name)), words=["book"])


def test_beside_a_corpus_it_is_ignored_with_a_note(tmp_path):
    (tmp_path / "c").mkdir()
    (tmp_path / "c" / "pairs.txt").write_text(rated("{}\t{}\t{}"), "utf-8")
    (tmp_path / "c" / "story.txt").write_text("The cell was cold.\n")
    corpus, notices = load(tmp_path, "c")
    assert [it.text for it in corpus.words[0].instances] == ["The cell was cold."]
    assert any("Ignored: a file of rated pairs" in it and "pairs.txt" in it for it in notices)


@pytest.mark.parametrize(
    ("content", "options", "text"),
    [
        ("the cell is cold\nthe cell is warm\n", {}, "the cell is cold"),
        ("That cell 12 costs 3.50 a day.\n" * 2, {}, "That cell 12 costs 3.50 a day."),
        ("A\tDT\t0.9\ncell\tNN\t0.8\nsplit\tVB\t0.9\n\n" * 4, {}, "A cell split"),
        ("A\tDT\t0.9\r\ncell\tNN\t0.8\r\nsplit\tVB\t0.9\r\n\r\n" * 4, {}, "A cell split"),
        ("A\tDT\t0.9\ncell\tNN\t0.8\n", {"fields": ["form", "pos", "_"]}, "A cell"),
        ("A\tDT\t0.9\ncell\tNN\t0.8\n" * 3, {}, "A cell A cell A cell"),
        ("Release version 2.1" + "\n" * 101 + "A cell split.\n", {}, "A cell split."),
        ("text\tsense\tscore\n" + "cell\tbio\t0.9\n" * 20, {}, "cell"),
    ],
)
def test_a_corpus_that_resembles_one_is_read(tmp_path, content, options, text):
    assert instances_of(tmp_path, content, "c.txt", **options)[0].text == text
