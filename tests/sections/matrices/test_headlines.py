"""What the matrices say of made-up words, from the vectors to the sentence."""

import re

import made_up_words
import numpy as np
import pytest

import wordstrata
from small_studies import rows_of_made_up, write_study
from support import DEMO, MINILM, read_json_lines, study_of, text_of
from wordstrata.core.labels import Label, Tag
from wordstrata.site.findings import FindingRow, findings_latex
from wordstrata.studies.grouping import Baseline, GroupingResult


def built(folder, word, rows=None, **keys):
    keys = {"layers": "all", "sections": ["matrices"], "matrices": {"prove": False}} | keys
    config = write_study(folder, rows or rows_of_made_up(word), word.vectors, **keys)
    return wordstrata.build(config, folder / "site").parent


def said(site):
    [page], [records] = site.glob("matrices-*.html"), site.glob("data/*/agreement.jsonl")
    opening = re.search('(?s)<p class="lead">(.*?)<form', page.read_text("utf-8"))[1]
    return text_of(opening), [row for row in read_json_lines(records) if row["tag"] == "sense"]


def test_layers_that_tie_are_named_together(tmp_path):
    word = made_up_words.mixture(1, 90, layers=5, senses=3, apart=[0, 0, 10, 10, 10])
    site = built(tmp_path, word)
    opening, records = said(site)
    assert "group by sense, most strongly in layers 2 to 4." in opening and "p = 0.001" in opening
    [page] = site.glob("matrices-*.html")
    assert "the two large blocks differ in sense" in text_of(page.read_text("utf-8"))
    assert [row["plateau"] for row in records] == [False, False, True, True, True]
    assert [row["p"] <= 0.05 for row in records] == [False, False, True, True, True]
    assert all(row["low"] <= row["agreement"] <= row["high"] for row in records)
    assert records[2]["agreement"] == pytest.approx(87 / 89)
    assert "Grouped by sense, most strongly in layers 2 to 4" in (site / "findings.html").read_text(
        "utf-8"
    )


def test_nearly_all_layers_are_not_called_the_strongest(tmp_path):
    word = made_up_words.mixture(1, 90, layers=5, senses=3, apart=[0, 10, 10, 10, 10])
    assert "with the best layer somewhere among layers 1 to 4." in said(built(tmp_path, word))[0]


def test_a_layer_that_leads_is_named_alone(tmp_path):
    word = made_up_words.mixture(1, 90, layers=3, apart=[0, 10, 0])
    opening, records = said(built(tmp_path, word))
    assert (
        "group by sense, most strongly in layer 1. With similar uses placed side by side, "
        f"{records[1]['agreement']:.0%} of neighbouring pairs in layer 1 "
        f"have the same sense. A random order would give {records[1]['chance']:.0%}"
    ) in opening


def test_noise_gives_no_finding_no_blocks_and_no_letters(tmp_path):
    site = built(tmp_path, made_up_words.cloud(1, 90))
    opening, _ = said(site)
    assert "we cannot tell whether" in opening
    assert "large blocks" not in next(site.glob("matrices-*.html")).read_text("utf-8")
    [script] = site.glob("view/*/page.js")
    assert '"anomalies":[]' in script.read_text("utf-8")


@pytest.mark.parametrize(
    ("interval", "p", "baseline", "verdict"),
    [
        ((0.33, 0.75), 0.58, 0.5, "unclear"),
        ((0.36, 0.75), 0.58, 0.5, "confounded"),
        ((0.36, 0.75), 0.03, 0.5, "confounded"),
        ((0.36, 0.75), 0.005, 0.5, "supported"),
        ((0.36, 0.75), 0.03, 0.4, "supported"),
        ((0.36, 0.75), 0.58, 0.4, "unclear"),
        ((0.33, 0.43), 0.58, 0.3, "absent"),
        ((0.33, 0.45), 0.58, 0.3, "unclear"),
    ],
)
def test_the_verdict_follows_the_interval_the_test_and_the_baseline(interval, p, baseline, verdict):
    share, baselines = sum(interval) / 2, [Baseline("position", baseline)]
    assert (
        GroupingResult(None, 0.34, {0: share}, {0: interval}, {0: p}, [0], baselines).verdict
        == verdict
    )


def test_layers_that_cannot_be_told_apart_are_not_called_alike(tmp_path):
    word = made_up_words.mixture(3, 12, layers=3, senses=2, apart=[0, 12, 12])
    opening, records = said(built(tmp_path, word))
    assert all(row["plateau"] for row in records) and records[0]["p"] > 0.05
    assert "by sense, in layers 1 and 2, with no layer clearly the best." in opening


def test_a_form_that_explains_the_senses_is_named(tmp_path):
    word = made_up_words.following_form(1, 90, layers=2)
    opening, records = said(built(tmp_path, word))
    assert "but the model may just be separating them by word form." in opening
    assert "and sorting by word form alone, with no model, gives" in opening
    assert min(row["p"] for row in records) > 0.05


def test_so_is_a_document(tmp_path):
    word = made_up_words.following_document(1, 120, layers=2)
    uses = zip(rows_of_made_up(word), word.documents, strict=True)
    opening, _ = said(built(tmp_path, word, [row | {"doc_id": f"d{it}"} for row, it in uses]))
    assert "but the model may just be separating them by doc_id." in opening
    assert "allows for word form, doc_id and other confounds" in opening


def test_a_rogue_dimension_is_noted_and_standardising_sees_past_it(tmp_path):
    word = made_up_words.mixture(1, 90, layers=1, senses=2, apart=10)
    word.vectors[:, 0, :10] = np.random.default_rng(0).normal(0, 30, (90, 10))
    word.vectors[:, 0, 0] += 2000
    for standardise in (False, True):
        site = built(tmp_path / f"{standardise}", word, matrices={"standardise": standardise})
        opening, [record] = said(site)
        assert (record["agreement"] > 0.9) == standardise
        assert ("just three dimensions make up" in opening) != standardise
        assert "matrices." not in opening


def test_two_models_are_compared_by_a_paired_difference(tmp_path):
    word = made_up_words.mixture(1, 90, layers=1, senses=2)
    np.save(tmp_path / "noise.npy", made_up_words.cloud(2, 90, layers=1).vectors)
    np.save(tmp_path / "twin.npy", 2 * word.vectors)
    site = built(tmp_path, word, models=["vectors.npy", "noise.npy", "twin.npy"])
    table = text_of((site / "findings.html").read_text("utf-8"))
    assert re.search(
        r"In layer 0, noise\S* groups the uses of “bank” by sense less strongly than \S+ does "
        r"supported −[345]\d\.\d percentage points in the share of neighbouring pairs",
        table,
    )
    assert re.search(
        r"twin\S* and \S+ differ too little to matter in how they group the uses of “bank” "
        r"by sense no effect 0\.0 ",
        table,
    )


def test_a_damaged_last_layer_shows_although_the_best_layers_are_equal(tmp_path):
    word = made_up_words.mixture(1, 90, layers=3, senses=2)
    np.save(tmp_path / "tuned.npy", made_up_words.mixture(1, 90, 3, 2, apart=[8, 8, 0]).vectors)
    site = built(tmp_path, word, models=["vectors.npy", "tuned.npy"])
    folder = site / study_of(site, "bank", "tuned.npy")["data"]
    assert read_json_lines(folder / "differences.jsonl")[0]["difference"] == 0
    gaps = read_json_lines(folder / "layer_differences.jsonl")
    assert [gap["high"] < 0 for gap in gaps] == [False, False, True]
    page = text_of((site / study_of(site, "bank", "tuned.npy")["page"]).read_text("utf-8"))
    assert re.search(r"In layer 2, tuned\S* groups the uses of “bank” by sense less strongly", page)


def test_models_that_lead_in_different_layers_are_both_credited(tmp_path):
    word = made_up_words.mixture(1, 90, layers=2, senses=2, apart=[8, 0])
    np.save(tmp_path / "late.npy", made_up_words.mixture(1, 90, 2, 2, apart=[0, 8]).vectors)
    site = built(tmp_path, word, models=["vectors.npy", "late.npy"])
    for file in ("findings.html", study_of(site, "bank", "late.npy")["page"]):
        leads = re.findall(
            r"In layer (\d), late.npy groups (?:them|the uses of “bank” by sense) (\w+) strongly "
            r"than vectors.npy does",
            text_of((site / file).read_text("utf-8")),
        )
        assert sorted(leads) == [("0", "less"), ("1", "more")]


def test_a_figures_legend_has_the_whole_gloss():
    gloss = "the way something is with respect to its main attributes"
    labels = [
        Label("state%1", "the way something is", f"{gloss} (state%1)", "red", 3),
        Label("money", "money", "a place for coins (money)", "blue", 2),
    ]
    assert list(Tag("sense", "sense", labels, [], 0).legend()) == [f"{gloss} (3)", "money (2)"]


@pytest.mark.usefixtures("real_model")
def test_random_weights_are_a_seeded_control_that_trained_ones_beat(tmp_path, monkeypatch):
    keys = ["sections=matrices", "words=cell", "layers=-1", "matrices.random_weights=true"]
    keys += [f"models={MINILM}", "corpus.max_instances=40"]
    found = []
    for name in ("first", "second"):
        monkeypatch.setenv("WORDSTRATA_CACHE", str(tmp_path / f"cache-{name}"))
        site = wordstrata.build(DEMO, tmp_path / name, overrides=keys).parent
        found.append([read_json_lines(it)[0] for it in sorted(site.glob("data/*/agreement.jsonl"))])
    assert found[0] == found[1] and len(found[0]) == 1
    for row in found[0]:
        assert row["rivals"]["random weights"] == row["random_weights"] < row["agreement"]
    assert "with random weights" in (site / "methods.html").read_text("utf-8")


def test_the_table_of_findings_is_text_in_latex():
    row = FindingRow(
        section="",
        verdict="unclear",
        word="[a_b]",
        claim="5% & more",
        measure="points",
        effect=-3,
        style="{:+.0f}",
        link="",
    )
    assert r"{}[a\_b] &  & 5\% \& more & cannot tell & $-$3 points &  &  \\" in findings_latex(
        [row]
    )
