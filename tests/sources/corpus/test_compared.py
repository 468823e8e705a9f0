"""Choosing and sampling the words of a comparison."""

from collections import Counter

import pytest

import wordstrata
from support import MINILM, manifest, shared_data, write_config, write_table
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sources.corpus.loading import load_corpus

SIZES = {
    "bank": {"a": 90, "b": 40, "rare": 9, "a;b": 30},
    "cell": dict(zip("abcdefg", range(36, 9, -4), strict=True)),
    "crane": {"a": 100, "b": 10},
    "seal": {"a": 100, "b": 9},
    "atom": {"a": 50},
}


def write_corpus(folder, sizes=SIZES):
    """Half of each label's uses are in one document, and each of the others in its own."""
    rows = [
        {"word": word, "text": f"A {word} {label} {n}", "sense": label, "document": n % 2 * n}
        for word, labels in sizes.items()
        for label, count in labels.items()
        for n in range(count)
    ]
    write_table(folder / "corpus.csv", rows)


def compared(folder, **keys):
    config = load_config(write_config(folder, **{"words": "all", "sections": ["compare"]} | keys))
    return load_corpus(config, notices := Notices()), list(map(str, notices.all()))


@pytest.mark.parametrize("keys", [{}, {"models": [MINILM]}, {"sections": None, "compare": {}}])
def test_words_need_two_attested_labels_and_those_share_the_sample(tmp_path, keys):
    write_corpus(tmp_path)
    corpus, notices = compared(tmp_path, **keys)
    assert {word.name: word.label_counts("sense") for word in corpus.words} == {
        "bank": {"a": 25, "b": 25},
        "cell": dict.fromkeys("abcde", 10),
        "crane": {"a": 40, "b": 10},
    }
    assert (
        "Not compared: 2 of 5 words, which do not have two sense labels with at least 10 uses each"
        in notices
    )


def test_the_best_attested_words_are_kept_and_the_rest_are_counted(tmp_path):
    write_corpus(tmp_path)
    corpus, _ = compared(tmp_path, compare={"words": 2})
    assert [word.name for word in corpus.words] == ["bank", "cell"]
    assert list(corpus.left_out.values()) == [2, 1]


def test_documents_take_turns(tmp_path):
    write_corpus(tmp_path)
    bank = compared(tmp_path)[0].words[0]
    uses = Counter((use.tags["sense"], use.tags["document"]) for use in bank.instances)
    # The second label has 21 documents for its 25 uses.
    assert uses["a", "0"] <= 1 and uses["b", "0"] == 5


@pytest.mark.parametrize("words", [["seal", "atom"], ["atom"]])
def test_it_is_an_error_if_no_word_qualifies(tmp_path, words):
    write_corpus(tmp_path, {word: SIZES[word] for word in words})
    with pytest.raises(UserError, match="two sense labels with at least 10 uses each"):
        compared(tmp_path)


def test_without_labels_the_most_frequent_plain_words_are_taken(tmp_path):
    lines = [f"The {'cell' if n % 3 else 'atom'} is 7 , number {n}." for n in range(60)]
    (tmp_path / "c.txt").write_text("\n".join(lines))
    keys = {"models": [MINILM], "corpus": {"path": "c.txt"}, "compare": {"words": 4}}
    words = compared(tmp_path, **keys)[0].words
    assert [(word.name, len(word.instances)) for word in words] == [
        ("is", 50), ("number", 50), ("the", 50), ("cell", 40)
    ]  # fmt: skip


def test_one_config_cannot_both_audit_and_compare(tmp_path):
    with pytest.raises(UserError, match=r"only one of \[audit\] and \[compare\]"):
        compared(tmp_path, audit={})


@pytest.mark.parametrize("pages", [0, 1])
def test_only_the_words_with_pages_are_ordered_and_get_senses(tmp_path, pages, capsys, long_build):
    write_corpus(tmp_path)
    keys = {"sections": ["compare", "matrices", "senses", "review", "flows"], "layers": [1]}
    config = write_config(tmp_path, words="all", compare={"pages": pages}, **keys)
    site = wordstrata.build(config, tmp_path / "site").parent
    assert len(manifest(site)["studies"]) == len(list(site.glob("data/*/instances.jsonl"))) == pages
    said = capsys.readouterr().err
    for step in ("Ordering matrices", "Inducing senses"):
        assert f"{step} (1)" in said if pages else step not in said


@pytest.mark.exhaustive
def test_semcor_has_a_hundred_words_to_compare(tmp_path, long_build):
    corpus, _ = compared(tmp_path, models=[MINILM], corpus={"path": shared_data("semcor")})
    assert len(corpus.words) == 100
    for word in corpus.words:
        assert len(word.instances) == 50 and min(word.label_counts("sense").values()) >= 10
