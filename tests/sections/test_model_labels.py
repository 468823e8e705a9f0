"""Labels that a model made are marked as such, keep their names, and are never gold data."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from sections.test_entries import CUES, SENSES, TAGGER, built, write_bank
from small_studies import write_study
from support import read_json_lines, text_of, write_config, write_table
from wordstrata.commands import label as command
from wordstrata.commands.label import label
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sections.change.gold import read_gold
from wordstrata.settings import TaggerSettings
from wordstrata.sources.corpus.loading import load_corpus

CHANGE = {"sections": ["change", "senses"], "change": {"by": "year", "bins": [1930]}}
LABELLED_ONLY = "senses.every_word=false"


def with_name(config, name="shore", example="u0"):
    lines = f"word = 'bank'\nname = '{name}'\nexamples = '{example}'\ndefinition = 'land by water'"
    config.write_text(f"{config.read_text()}[[senses.names]]\n{lines}\n", "utf-8")
    return config


def labels_of(config):
    report = label(load_config(config), config.with_name("all"))
    return read_json_lines(config.with_name("all") / "labels.jsonl"), " ".join(report)


def gold_senses(config):
    return read_gold(config, load_corpus(config, Notices()).words, Notices()).senses


def test_only_a_persons_own_rows_of_a_label_table_are_gold(tmp_path):
    labels_of(write_bank(tmp_path, range(12), **CHANGE))
    config = load_config(write_bank(tmp_path, **CHANGE), ["change.gold=all/labels.csv"])
    assert gold_senses(config) == {"bank": [CUES[it] for it in SENSES[:12]] + [""] * 108}


def test_a_label_table_of_named_groups_is_refused_as_gold(tmp_path):
    config = with_name(write_bank(tmp_path, **CHANGE))
    labels_of(config)
    with pytest.raises(UserError, match="no sense that a person labelled"):
        gold_senses(load_config(config, ["change.gold=all/labels.jsonl"]))


def test_senses_that_a_classifier_fills_in_are_no_gold_for_change(tmp_path):
    config = load_config(write_bank(tmp_path, range(120), **CHANGE))
    words, tagger = load_corpus(config, Notices()).words, TaggerSettings(tag="sense", model="any")
    assert read_gold(config, words, Notices()).senses
    assert not read_gold(config.model_copy(update={"taggers": [tagger]}), words, Notices()).senses


def test_label_marks_a_classifiers_labels_and_learns_nothing_from_them(tmp_path, monkeypatch):
    def classified(corpus, *_):
        (word,) = corpus.words
        uses = (replace(use, tags={"sense": "guess", **use.tags}) for use in word.instances)
        return replace(corpus, words=(replace(word, instances=tuple(uses)),))

    monkeypatch.setattr(command, "apply_taggers", classified)
    rows, _ = labels_of(write_bank(tmp_path, range(6)))
    assert [it["sense_origin"] for it in rows] == [""] * 6 + ["model-labelled"] * 114
    assert read_json_lines(tmp_path / "all" / "accuracy.jsonl")[0]["examples"] == 6


def test_a_name_that_quotes_the_text_is_not_withheld_from_the_label_table(tmp_path):
    rows = [
        {"id": f"u{at}", "word": "bank", "text": f"Secret{at} is by the {CUES[it]} bank today."}
        for at, it in enumerate(SENSES)
    ]
    random = np.random.default_rng(0)
    vectors = random.normal(size=(3, 1, 48))[SENSES] + random.normal(size=(120, 2, 48)) / 2
    config = write_study(tmp_path, rows, vectors, {"context": 1}, sections=["senses"])
    rows, _ = labels_of(with_name(config, "the river bank"))
    assert (rows[0]["sense"], rows[0]["gloss"]) == ("the river bank", "land by water")
    assert "Secret" not in (tmp_path / "all" / "labels.csv").read_text("utf-8")


def test_a_persons_labels_win_over_the_built_name_of_their_group(tmp_path):
    rows, _ = labels_of(with_name(write_bank(tmp_path, [3, 4, 5, 11])))
    assert Counter(it["sense"] for it in rows) == {"shore": 60, "savings": 40, "blood": 20}


def test_label_calls_an_unnamed_group_what_the_site_calls_it(tmp_path, real_model, long_build):
    places = ["muddy", "grassy", "steep", "sandy", "rocky", "north", "south", "wet", "far", "low"]
    loans = ["big", "new", "cheap", "small", "second", "risky", "huge", "short", "long", "third"]
    texts = [f"We fished for trout from the {it} bank of the river." for it in places]
    texts += [f"The bank approved a {it} loan and paid interest on deposits." for it in loans]
    write_table(tmp_path / "c.csv", [{"id": f"u{at}", "text": it} for at, it in enumerate(texts)])
    keys = {"words": ["bank"], "models": [real_model], "sections": ["senses"]}
    config = write_config(tmp_path, corpus={"path": "c.csv"}, neighbors={"tokens": 300}, **keys)
    described = read_json_lines(built(with_name(config))[1] / "descriptions.jsonl")
    assert any(it["neighbors"] for it in described if it["name"] != "shore")
    assert {it["sense"] for it in labels_of(config)[0]} == {it["name"] for it in described}


@pytest.mark.parametrize("noise", [0.5, 500])
def test_a_tagger_that_misses_its_baseline_is_not_the_source_of_a_finding(tmp_path, noise):
    config = write_bank(tmp_path, range(30), noise=noise, taggers=TAGGER)
    site, _, page = built(config, LABELLED_ONLY)
    overview, report = text_of((site / "index.html").read_text("utf-8")), labels_of(config)[1]
    for text in (page, overview, report):
        assert ("no better than always choosing" in text) == (noise > 1)
    assert ("The commonest is" in page) == (noise < 1)


def test_examples_of_one_label_give_no_share_of_100_percent(tmp_path):
    config = write_bank(tmp_path, [0, 1, 6, 7], taggers=TAGGER)
    site, _, page = built(config, LABELLED_ONLY)
    assert "does not show that the word has only one sense" in page
    assert "100%" not in page + text_of((site / "index.html").read_text("utf-8"))
    assert "one label only" in labels_of(config)[1]


def test_documents_that_fix_the_label_leave_the_accuracy_unknown(tmp_path):
    documents = np.arange(120) // 40
    config = write_bank(tmp_path, range(0, 120, 5), documents, documents, taggers=TAGGER)
    assert "unknown accuracy" in labels_of(config)[1]
    assert "The 3 commonest have 33% of the uses each" in built(config, LABELLED_ONLY)[2]


def test_an_earliest_quotation_that_fits_its_group_poorly_is_marked(tmp_path):
    config = write_bank(tmp_path)
    vectors = np.load(tmp_path / "vectors.npy")
    vectors[116], vectors[118] = vectors[SENSES == 0].mean(0), vectors[SENSES == 1].mean(0)
    vectors[119] = 0.6 * vectors[119] + 0.4 * vectors[0]
    np.save(tmp_path / "vectors.npy", vectors)
    page = built(config)[2]
    assert page.count("may belong to another sense") == 1
    assert "1871d29the earliestmay belong to another sense" in page


def test_the_phrase_that_names_a_sense_is_dated_by_its_own_earliest_use(tmp_path):
    config, table = write_bank(tmp_path), tmp_path / "sentences.csv"
    table.write_text(table.read_text().replace("part119 has a blood", "part119 has a seed"))
    page = built(config)[2]
    assert "seed bank. 1871d29the earliest" in page
    assert "1877d28the earliest “blood bank”" in page and "earliest “river" not in page


def test_names_that_look_alike_are_one_sense(tmp_path):
    config = with_name(with_name(write_bank(tmp_path), "caf\u00e9", "u3"), "cafe\u0301", "u5")
    described = read_json_lines(built(config)[1] / "descriptions.jsonl")
    assert {it["name"]: it["uses"] for it in described} == {"river bank": 60, "caf\u00e9": 60}
