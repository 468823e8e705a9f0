"""Near copies of a sentence, which must not pass for independent evidence."""

import random
from itertools import combinations, pairwise

import numpy as np
import pytest

import wordstrata
from support import MINILM, write_config, write_table
from wordstrata.core.records import Instance, Word
from wordstrata.studies.selection import Selection

LONG = "The guard locked the door of the cell and walked slowly back to his desk."
VOCABULARY = [a + b + c for a in "bdfgklmnpr" for b in "aeiou" for c in "lmnrst"]


def word_of(texts):
    return Word(
        "cell", tuple(Instance(str(at), it, 0, 1, {}) for at, it in enumerate(texts)), 0, None
    )


def sentence_numbers(word):
    return Selection(word).sentences.tolist()


@pytest.mark.parametrize(
    ("one", "other", "are_copies"),
    [
        ("A cell.", "a  CELL", True),
        ("Nice cell!!!", '"Nice cell".', True),
        (LONG + " (AP)", "RT @news: " + LONG + " Read more.", True),
        (LONG, LONG.replace("door", "d0or"), True),
        ("细胞是生物体的基本单位。", "细胞是生物体的基本单位（新华社）", True),
        ("कोशिका मिली", "कोशिका मेला", False),
        ("The cell was cold.", "The cell was warm.", False),
        ("the door of the cell", LONG, False),
        (LONG, "The guard locked the door of the cell because it was late in the night.", False),
    ],
)
def test_what_counts_as_a_copy(one, other, are_copies):
    assert sentence_numbers(word_of([one, "Else.", other])) == [0, 1, 0 if are_copies else 2]


def are_near(one, other):
    pairs = [set(pairwise(it.split())) for it in (one, other)]
    shared, (shorter, longer) = len(pairs[0] & pairs[1]), sorted(map(len, pairs))
    return one == other or (shared >= 4 and 5 * shared >= 4 * shorter and 2 * shared >= longer)


@pytest.mark.parametrize("seed", range(3))
def test_families_are_those_of_comparing_every_pair(seed):
    chance, texts = random.Random(seed), []
    for _ in range(200):
        words = chance.choices(VOCABULARY, k=chance.randint(1, 16))
        for _ in range(3):
            texts.append(" ".join(words))
            at = chance.randint(0, len(words))
            words[at : at + chance.randint(0, 1)] = chance.choices(
                VOCABULARY, k=chance.randint(1, 3)
            )
    chance.shuffle(texts)
    right = np.arange(len(texts))
    for a, b in combinations(range(len(texts)), 2):
        if are_near(texts[a], texts[b]):
            right[right == max(right[a], right[b])] = min(right[a], right[b])
    found = sentence_numbers(word_of(texts))
    assert found == np.unique(right, return_inverse=True)[1].tolist() and 250 < max(found) < 550


def test_a_template_is_tested_apart_as_a_competing_explanation():
    texts = [f"{LONG} Day {at}." for at in range(6)] + ["A cell.", "A cell"]
    assert sentence_numbers(word_of(texts)) == [0, 1, 2, 3, 4, 5, 6, 6]
    assert sentence_numbers(word_of(texts[1:])) == [0, 0, 0, 0, 0, 1, 1]
    assert Selection(word_of(texts)).templates.tolist() == [0, 0, 0, 0, 0, 0, 1, 1]


def test_many_copies_are_one_sentence_if_they_differ_in_marks_or_there_are_enough_others():
    assert sentence_numbers(word_of([LONG + "!" * at for at in range(9)])) == [0] * 9
    texts = [f"{LONG} Day {at}." for at in range(30)] + VOCABULARY[:9]
    assert sentence_numbers(word_of(texts)) == [0] * 30 + list(range(1, 10))


def test_near_copies_do_not_turn_random_labels_into_a_finding(tmp_path):
    chance, vectors = random.Random(0), np.random.default_rng(0).normal(size=(40, 16))
    rows = [
        {"text": f"{text} cell{ending}", "sense": sense}
        for _ in vectors
        for text, sense in [(" ".join(chance.choices(VOCABULARY, k=10)), chance.choice("abc"))]
        for ending in (".", "", " (AP)")
    ]
    write_table(tmp_path / "corpus.csv", rows)
    noise = np.random.default_rng(1).normal(scale=0.01, size=(len(rows), 16))
    np.save(tmp_path / "v.npy", vectors.repeat(3, axis=0) + noise)
    analysis = wordstrata.analyse(write_config(tmp_path, models=["v.npy"]))
    (found,) = (it for it in analysis.records("agreement") if it["tag"] == "sense")
    assert found["agreement"] > 0.6 and found["p"] > 0.05
    assert not analysis.records("findings")[0]["claim"].startswith("Grouped")


@pytest.mark.parametrize(
    ("cells", "claim"),
    [
        (lambda at: {"id": f"a-b-c-d-e-{at}"}, "Grouped by sense"),
        (lambda at: {}, "Grouped by sense"),
        (lambda at: {"text": "the cell"}, "We cannot tell whether the uses group by sense"),
    ],
    ids=["ids", "no ids", "one text"],
)
def test_vectors_without_their_texts_are_not_said_to_lack_a_grouping(tmp_path, cells, claim):
    senses = np.arange(40) % 2
    rows = [{"word": "cell", "sense": "ab"[it]} | cells(at) for at, it in enumerate(senses)]
    write_table(tmp_path / "corpus.csv", rows)
    np.save(
        tmp_path / "v.npy", np.random.default_rng(0).normal(size=(40, 16)) + 3 * senses[:, None]
    )
    (found,) = wordstrata.analyse(write_config(tmp_path, models=["v.npy"])).records("findings")
    assert found["claim"].startswith(claim)


@pytest.mark.parametrize("addition", [["."], ["also", "new"]], ids=["copies", "near copies"])
def test_an_audit_across_words_learns_nothing_from_copies(tmp_path, real_model, addition):
    chance, blocks = random.Random(0), []
    for at in range(60):
        tokens = [(it, chance.choice(["NOUN", "VERB"])) for it in chance.choices(VOCABULARY, k=12)]
        blocks += [tokens, [*tokens, *((it, chance.choice(["NOUN", "VERB"])) for it in addition)]][
            : 1 + at % 2
        ]
    lines = (
        "".join(f"{n}\t{w}\t{w}\t{tag}\t_\t_\t_\t_\t_\t_\n" for n, (w, tag) in enumerate(it, 1))
        for it in blocks
    )
    (tmp_path / "c.conllu").write_text("\n".join(lines) + "\n")
    keys = {"review": {"tag": "upos"}, "audit": {"across": True, "most_suspect": 1}}
    config = write_config(
        tmp_path, words="all", corpus={"path": "c.conllu"}, **{"models": [MINILM]} | keys
    )
    suspects = wordstrata.analyse(config).suspects()
    assert len(suspects) > 1000 and not any(it["score"] > 0 for it in suspects)


def test_an_audit_across_words_learns_nothing_from_a_uses_own_document(tmp_path, real_model):
    chance, lines = random.Random(0), []
    for document in range(40):
        topic, tag = chance.sample(VOCABULARY, 4), chance.choice(["NOUN", "VERB"])
        lines.append(f"# newdoc id = story{document}\n")
        for _ in range(4):
            words = enumerate(chance.choices(topic, k=5), 1)
            lines += [*(f"{n}\t{w}\t{w}\t{tag}" + "\t_" * 6 + "\n" for n, w in words), "\n"]
    (tmp_path / "c.conllu").write_text("".join(lines))
    keys = {"review": {"tag": "upos"}, "audit": {"across": True, "most_suspect": 1}}
    config = write_config(
        tmp_path, words="all", models=[real_model], corpus={"path": "c.conllu"}, **keys
    )
    suspects = wordstrata.analyse(config).suspects()
    assert len(suspects) == 800 and not any(it["judged"] for it in suspects)
