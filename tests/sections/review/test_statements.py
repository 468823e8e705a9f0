"""What label review tells the overview. Only annotators' decisions may be called errors."""

import re

import numpy as np
import pytest

import wordstrata
from small_studies import rows_of, write_study
from support import read_table, text_of, write_table
from wordstrata.annotation.assignments import Team
from wordstrata.commands.packet import write_team_packets
from wordstrata.config.loading import load_config

WRONG = {"000", "007", "014"}
PAGES = ("index.html", "errors.html")
OTHER = {"money": "river", "river": "money"}


def study(folder, wrong=WRONG, strength=6, **keys):
    rows, vectors = rows_of(40), np.random.default_rng(0).normal(size=(40, 2, 8))
    vectors[::2, :, :4] += strength
    vectors[1::2, :, 4:] += strength
    rows = [row | {"sense": OTHER[row["sense"]]} if row["id"] in wrong else row for row in rows]
    return write_study(folder, rows, vectors, **keys)


def overview(config, *overrides):
    """Return the overview's opening sentences, its figure and the first word's line, as text."""
    page = wordstrata.build(config, config.parent / "site", overrides=overrides).read_text("utf-8")
    parts = (r'<p class="lead">.*?</p>', "<figure.*?</figure>", "<dd>.*?</dd>")
    return [text_of(re.search(f"(?s){part}", page)[0]).strip() for part in parts]


def test_the_queue_is_counted_and_its_top_is_the_figure(tmp_path):
    lead, figure, line = overview(study(tmp_path))
    assert lead == (
        "Among 40 uses, 3 suspect labels are queued for a person to check, "
        "although a suspect label may well be correct."
    )
    assert set(re.findall(r"number (\d+)", figure)) == {"0", "7", "14"}
    assert line == "Among 40 uses, 3 suspect labels are queued for a person to check."


@pytest.mark.parametrize("setting", ["review.blind=true", "review.sample=5", "corpus.context=ids"])
def test_a_blind_or_withheld_review_gets_a_figure_with_no_sentence(tmp_path, setting):
    figure = overview(study(tmp_path), setting)[1]
    assert "Queued labels" in figure and not re.search("number|money|river", figure)


def test_clean_labels_random_labels_and_an_empty_queue_claim_no_error(tmp_path):
    clean = overview(study(tmp_path / "clean", wrong=()))[0]
    assert clean == "Among 40 uses, no single label stands out as wrong."
    random = overview(study(tmp_path / "random", strength=0))[0]
    assert "may well be correct" in random and not re.search("error|wrong", random)
    unqueued = overview(study(tmp_path / "unqueued"), "review.queue=0")[0]
    assert unqueued == "Among 40 uses, no single label is queued for review."


def test_a_word_with_no_labels_gets_a_sentence_a_figure_and_a_line(tmp_path):
    rows = [{key: row[key] for key in ("word", "text")} for row in rows_of(12)]
    lead, figure, line = overview(write_study(tmp_path, rows))
    assert "1 group of similar uses is waiting for a name" in lead and "Groups to name" in figure
    assert line == "It has no labels, and its uses form 1 group to be named."


@pytest.mark.parametrize("wrong", [WRONG, set()])
def test_confirmed_errors_and_the_estimate_lead_the_overview(tmp_path, wrong):
    config = study(tmp_path, wrong, review={"sample": 40}, corpus={"context": 0})
    write_team_packets(load_config(config), Team(["A"], 0), tmp_path / "mail")
    decisions = read_table(tmp_path / "mail/assignments.csv")
    for row in decisions:
        is_wrong = row["id"].lstrip("'") in wrong
        row["action"] = "change" if is_wrong else "keep"
        row |= {"new_label": OTHER[row["label"]] * is_wrong, "format": "wordstrata-decisions-1"}
        del row["drawn"]
    write_table(tmp_path / "decisions.csv", decisions)
    lead, figure, line = overview(config, "review.decisions=decisions.csv")
    rate, errors = ("7.5%", "3 errors") if wrong else ("0.0%", "no errors")
    assert f"1 annotator reviewed 40 labels and confirmed {errors}." in lead
    assert f"{rate} of the 40 original labels are wrong (95% confidence interval {rate} to" in lead
    assert "queued" not in lead and "number" not in figure
    assert ("New label" in figure) == ("confirmed 3 errors" in line) == bool(wrong)
    index, page = ((tmp_path / "site" / name).read_text("utf-8") for name in PAGES)
    assert all(f'id="{part}"' in page for part in re.findall(r'errors.html#(.*?)"', index))
