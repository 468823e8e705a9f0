"""What differs between periods, or ties uses together, and is no change of meaning."""

import numpy as np
import pytest

import wordstrata
from small_studies import write_study
from support import DEMO, DISTILGPT2, read_table, text_of, write_config, write_table

CHANGE = {"sections": ["change"], "change": {"by": "period"}}


def change_in(config):
    (record,) = wordstrata.analyse(config).records("change/words")
    return record


@pytest.mark.usefixtures("long_build")
def test_a_sentence_in_both_periods_files_leaves_the_word_testable(tmp_path):
    periods = np.arange(40) // 20
    rows = [
        {
            "word": "bank",
            "text": f"A bank {at % 39}.",
            "period": period,
            "document": f"{period}.txt",
        }
        for at, period in enumerate(periods)
    ]
    vectors = np.random.default_rng(0).normal(size=(40, 2, 16))
    vectors[:, :, 0] += 8 * periods[:, None] - 4
    assert change_in(write_study(tmp_path, rows, vectors, **CHANGE))["p"] <= 0.002


@pytest.mark.parametrize(
    ("column", "roles"), [("author", {}), ("colour", {}), ("colour", {"colour": "ignored"})]
)
def test_an_authors_habits_are_no_change_and_no_grouping(tmp_path, column, roles):
    is_claimed = bool(roles)
    random, authors = np.random.default_rng(1), np.arange(96) // 8
    rows = [
        {
            "word": "bank",
            "text": f"A bank {at}.",
            "period": it % 2,
            "sense": "ab"[it // 6],
            column: f"n{it}",
        }
        for at, it in enumerate(authors)
    ]
    vectors = random.normal(size=(12, 2, 16))[authors] + random.normal(0, 0.3, (96, 2, 16))
    keys = CHANGE | {"sections": ["matrices", "change"]}
    config = write_study(tmp_path, rows, vectors, {"roles": roles}, **keys)
    claims = [it["claim"] for it in wordstrata.analyse(config).records("findings")]
    assert any(it.startswith("Grouped by") for it in claims) == is_claimed
    assert (change_in(config)["p"] <= 0.05) == is_claimed


@pytest.mark.parametrize("changes", [False, True])
@pytest.mark.usefixtures("real_model")
def test_a_period_in_capitals_is_no_change_and_no_new_sense(tmp_path, changes):
    rows = [it for it in read_table(DEMO.parent / "demo" / "corpus.csv") if it["word"] == "cell"]
    for at, row in enumerate(rows):
        is_old = row["sense"] == "biology" if changes else at % 2
        row |= {"period": "ba"[is_old], "text": row["text"].upper() if is_old else row["text"]}
    write_table(tmp_path / "corpus.csv", rows)
    config = write_config(tmp_path, models=[DISTILGPT2], neighbors={"tokens": 1000}, **CHANGE)
    (page,) = wordstrata.build(config, tmp_path / "site").parent.glob("change-*.html")
    found, text = change_in(config), text_of(page.read_text("utf-8"))
    assert (found["p"] <= 0.05, found["gained"], found["lost"]) == (changes, [], [])
    assert "all texts in lower case" in text and ("whether a sense changed" in text) == changes
