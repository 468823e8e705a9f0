"""What the neighbourhood pages claim of made-up data: a known truth, and nothing in noise."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

import wordstrata
from spaces.making import space_of, spaces_config
from support import (
    DEMO,
    MINILM,
    read_json_lines,
    read_table,
    study_of,
    text_of,
    write_config,
    write_table,
)
from wordstrata.analysis.ppmi import attracted
from wordstrata.analysis.statistics.group_means import stand_apart
from wordstrata.compute.cache import Cache
from wordstrata.sections.neighbors.results.neighbourhoods import answer_queries, neighbours_in
from wordstrata.settings.neighbors import NeighborsSettings
from wordstrata.spaces.changes import compare_spaces
from wordstrata.spaces.queries import word_query

TOPICS = np.arange(1100) // 11


def lead(page):
    return text_of(re.search('(?s)<p class="lead">(.*?)</p>', page.read_text("utf-8"))[1])


def sampled(truth, noise, seed):
    """A space whose two halves each miss the truth by their own noise."""
    halves = truth + noise * np.random.default_rng(seed).normal(size=(2, *truth.shape))
    space = space_of({f"w{row}": vector for row, vector in enumerate(halves.mean(axis=0))})
    return replace(space, halves=lambda: tuple(halves.astype(np.float32)))


@pytest.mark.parametrize("noise", [0.3, 1, 2])
def test_two_samples_of_one_space_do_not_differ(noise):
    truth = np.random.default_rng(0).normal(size=(100, 32))[TOPICS]
    spaces = [sampled(truth, noise, seed) for seed in (1, 2)]
    assert compare_spaces(spaces, NeighborsSettings(), Cache())[0, 1]["sampling"]["real"] == 0


def test_a_word_that_moved_does():
    truth = np.random.default_rng(0).normal(size=(100, 32))[TOPICS]
    moved = np.vstack([truth[500], truth[1:]])
    spaces = [sampled(truth, 0.3, 1), sampled(moved, 0.3, 2)]
    found = compare_spaces(spaces, NeighborsSettings(), Cache())[0, 1]
    assert found["sampling"]["real"] == 1
    assert (found["most"][0]["word"], found["most"][0]["is_real"]) == ("w0", True)


def test_only_true_neighbours_hold():
    truth = np.random.default_rng(0).normal(size=(100, 64))[TOPICS]
    queries = [word_query(f"w{row}") for row in range(0, 1100, 55)]
    for scale, least, most in ((1, 200, 200), (0, 0, 10)):
        answers = answer_queries(queries, [sampled(scale * truth, 0.5, 1)], Cache())
        held = sum(near.holds for answer in answers for near in neighbours_in(answer, 0, 10))
        assert least <= held <= most


def test_a_shuffled_group_does_not_stand_apart():
    random = np.random.default_rng(0)
    points, groups = random.normal(size=(90, 8)), np.arange(90) % 3 == np.arange(3)[:, None]
    assert not any(stand_apart(random.permutation(points), groups, n).any() for n in range(20))
    assert stand_apart(points + 2 * groups[0, :, None], groups, 0)[0]


def test_pmi_is_the_log_of_the_count_over_chance():
    counts = np.ones((20, 20))
    counts[0, 1] = counts[1, 0] = 21
    rows, columns, times, bits = attracted(csr_array(counts))
    assert sorted(zip(rows, columns, times, strict=True)) == [(0, 1, 21), (1, 0, 21)]
    assert bits == pytest.approx(np.log2(21 * 440 / 40**2))


def company_site(folder, texts):
    corpus = {"path": write_table(folder / "c.csv", [{"text": text} for text in texts])}
    spaces, keys = [{"name": "s", "counted": True, "dimensions": 4}], {"queries": ["cell"]}
    config = spaces_config(folder, spaces, corpus=corpus, neighbors=keys)
    return wordstrata.build(config, folder / "site").parent


def test_company_is_counted_and_shuffled_text_has_none(tmp_path):
    random = np.random.default_rng(0)
    words = ["cell", "cells", "prison", *(f"x{a}{b}" for a in "abcdefgh" for b in "abcdefgh")]
    texts = [" ".join(random.choice(words, 8)) for _ in range(800)]
    page = company_site(tmp_path, texts) / "neighbors-contexts.html"
    assert "occurs near" not in lead(page)
    planted = [f"prison cell cells {word}" for word in words[3:]] * 2
    page = company_site(tmp_path, texts + planted) / "neighbors-contexts.html"
    assert "“cell” occurs near “prison” more often" in lead(page)
    count = sum(
        {a, b} == {"cell", "prison"}
        for text in set(texts + planted)
        for at, a in enumerate(text.split())
        for b in text.split()[at + 1 : at + 6]
    )
    assert f"prison {count}" in text_of(page.read_text("utf-8"))
    first = read_json_lines(page.parent / "data/neighbors/contexts.jsonl")[0]
    assert (first["space"], first["context"], first["count"]) == (None, "prison", count)
    assert not re.search(r"\d\.\d\d", lead(page.with_name("neighbors-axes.html")))


def senses_site(folder, relabel, **corpus):
    rows = read_table(DEMO.parent / "demo/corpus.csv")
    relabel([row for row in rows if row["word"] == "cell"])
    corpus["path"] = write_table(folder / "c.csv", rows)
    config = write_config(
        folder, models=[MINILM], corpus=corpus, sections=["neighbors"], layers=[2, 3, 6]
    )
    site = wordstrata.build(config, folder / "site").parent
    return site, site / study_of(site, "cell")["page"]


@pytest.mark.usefixtures("real_model")
def test_senses_get_words_and_sentences_but_a_handful_of_uses_gets_no_claim(tmp_path):
    site, page = senses_site(tmp_path, lambda rows: rows[0].update(sense="oddity"))
    html = page.read_text("utf-8")
    assert re.match(r"In layer [23] .* uses of “cell” labelled “biology” lie near “", lead(page))
    assert "oddity 1 use No word is named, because these uses come from fewer" in text_of(html)
    # These are near every use of the word, but belong to other senses.
    assert not re.search("“prison” lie near [^.]*(column|row|battery)", lead(page))
    assert re.search("“spreadsheet” lie near “column”", lead(page))
    texts = [row["text"] for row in read_table(tmp_path / "c.csv")]
    shown = re.findall(r'<b dir="auto">(\w+)</b> <span[^>]*>(.*?)</span>', html)
    assert len(shown) > 5
    for word, excerpt in shown:
        assert f"<mark>{word}</mark>" in excerpt.lower()
        assert any(text_of(excerpt).strip("…") in text for text in texts)
    records = read_json_lines(site / study_of(site, "cell")["data"] / "neighbors.jsonl")
    assert set(
        Counter((row["label"], row["vector"], row["layer"]) for row in records).values()
    ) == {10}


@pytest.mark.usefixtures("real_model")
def test_shuffled_senses_give_no_finding_and_withheld_text_no_sentence(tmp_path):
    def shuffle(rows):
        senses = np.random.default_rng(0).permutation([row["sense"] for row in rows])
        for row, sense in zip(rows, senses, strict=True):
            row["sense"] = sense

    assert "we cannot say which words are near" in lead(senses_site(tmp_path, shuffle)[1])
    assert "<mark>" not in senses_site(tmp_path, list, context=2)[1].read_text("utf-8")


def test_random_vectors_do_not_beat_chance_on_any_benchmark(tmp_path):
    random, words = np.random.default_rng(0), [f"w{number}" for number in range(200)]
    for name in "abc":
        np.savez(tmp_path / f"{name}.npz", words=words, vectors=random.normal(size=(200, 8)))
    drawn = [random.choice(words, 4, replace=False) for _ in range(300)]
    for name in ("four.txt", "choices.txt"):
        (tmp_path / name).write_text("".join(" ".join(four) + "\n" for four in drawn))
    (tmp_path / "rated.txt").write_text(
        "".join(f"{a} {b} {random.random():.3f}\n" for a, b, *_ in drawn)
    )
    keys = {"similarity": "rated.txt", "analogies": "four.txt", "synonyms": "choices.txt"}
    spaces = [{"name": name, "path": f"{name}.npz"} for name in "abc"]
    index = wordstrata.build(spaces_config(tmp_path, spaces, neighbors=keys), tmp_path / "site")
    assert lead(index).count("we cannot tell whether any space beats chance") == 3
    rows = read_json_lines(index.parent / "data/neighbors/scores.jsonl")
    assert [row["chance"] for row in rows[::3]] == pytest.approx([0, 1 / 197, 1 / 3])
