"""What the flows tell the overview about made-up words whose truth is known."""

import re
from html import unescape
from types import SimpleNamespace

import made_up_words
import numpy as np

import wordstrata
from small_studies import rows_of_made_up, write_study
from support import text_of
from wordstrata.sections.flows.statements import _hedged_if_lucky, _layers_in_short, _which_layers
from wordstrata.views.outcomes import Outcome

USES = 160
FORMS = ("bank", "banks", "banked", "banking")
CLOUD = np.random.default_rng(0).normal(size=(USES, 1, 8)) * [1, 1, *[0.05] * 6] + 30 * np.eye(8)[7]
HALVES = (CLOUD[:, 0, 0] > 0).astype(int)


def rows_with(senses, forms):
    return [
        {"word": "bank", "text": f"The {FORMS[form]} of line{row}.", "sense": "ab"[sense]}
        | {"start": 4, "end": 4 + len(FORMS[form])}
        for row, (sense, form) in enumerate(zip(senses, forms, strict=True))
    ]


def overview(folder, rows, vectors, sections=("matrices", "flows")):
    """Return the overview's sentences that link to a flows page, with each link's fragment."""
    config = write_study(folder, rows, vectors, sections=list(sections), layers="all")
    html = wordstrata.build(config, folder / "site").read_text("utf-8")
    links = re.findall(r'(?s)<a class="claim" href="flows-\w+\.html#(.*?)".*?>(.*?)</a>', html)
    return {text_of(text): unescape(fragment) for fragment, text in links}


def test_senses_that_group_inside_clusters_of_word_form_are_reconciled(tmp_path):
    forms = np.arange(USES) % 2
    said = overview(tmp_path, rows_with(HALVES, forms), CLOUD + 12 * np.eye(8)[2 + forms, None])
    clause = "split into clusters by word form, and group by sense inside those clusters"
    assert said == dict.fromkeys(
        (
            f"In vectors.npy, the uses of “bank” {clause} (layer 0).",
            f"The uses {clause} (layer 0).",
        ),
        "colour=tag:1&layer=0",
    )
    [page] = (tmp_path / "site").glob("flows-*.html")
    html = page.read_text("utf-8")
    assert '<option value="tag:1" selected>word form</option>' in html
    assert (
        "In layer 0, the uses of bank split into clusters by word form. "
        "Inside the clusters of layer 0, they group by sense."
    ) in text_of(html)
    assert f"In layer 0, the uses {clause}" in (page.parent / "findings.html").read_text("utf-8")


def test_clusters_that_the_senses_explain_are_hedged_and_stay_off_the_words_line(tmp_path):
    """Each part of speech has two senses, which lie apart by less than a gap."""
    classes = np.arange(USES) % 2
    rows = [
        row | {"sense": "abcd"[2 * kind + half], "pos": "NV"[kind]}
        for row, kind, half in zip(rows_with(HALVES, 0 * HALVES), classes, HALVES, strict=True)
    ]
    said = overview(tmp_path, rows, CLOUD + 12 * np.eye(8)[2 + classes, None])
    assert list(said) == [
        "In vectors.npy, the uses of “bank” seem to split into clusters by part of speech, but "
        "that may be a side effect of sense (layer 0)."
    ]


def test_the_layers_of_two_models_are_named_in_the_abstract_and_not_on_a_words_line():
    def reports(*pairs):
        return [
            SimpleNamespace(
                study=SimpleNamespace(model=SimpleNamespace(label=model)),
                matches=SimpleNamespace(opening=SimpleNamespace(layer=layer)),
                main_tag=SimpleNamespace(title="sense"),
            )
            for model, layer in pairs
        ]

    assert _which_layers(reports(("A", 5), ("B", 7))) == "layer 5 of A and layer 7 of B"
    assert _layers_in_short(reports(("A", 5), ("B", 7))) == "in the best layer for sense"
    assert _which_layers(reports(("A", 5), ("A", 7))) == "in the best layer for sense"
    assert _which_layers(reports(("A", 9), ("B", 9))) == "layer 9 of each model"


def test_clusters_that_each_hold_one_sense_are_not_said_to_contain_its_groups(tmp_path):
    forms, senses = np.arange(USES) % 4, np.arange(USES) // 4 % 2
    shifts = 14 * np.eye(8)[2 + forms] + 10 * np.eye(8)[6] * senses[:, None]
    said = overview(tmp_path, rows_with(senses, forms), CLOUD + shifts[:, None])
    assert (
        "The uses also split into clusters by word form, more clearly than by sense (layer 0)."
    ) in said
    assert not any("inside" in text for text in said)


def test_senses_that_meet_without_a_gap_are_reconciled(tmp_path):
    said = overview(tmp_path, rows_with(HALVES, 0 * HALVES), CLOUD)
    assert "A test finds no clear gaps between the groups by sense (layer 0)." in said


def test_a_sentence_names_the_layer_that_it_is_about(tmp_path):
    word = made_up_words.mixture(1, 60, layers=3, senses=2, apart=[0, 10, 0])
    said = overview(tmp_path, rows_of_made_up(word), word.vectors, ["flows"])
    text = "In vectors.npy, the uses of “bank” split into clusters by sense (layer 1)."
    assert said[text] == "colour=tag:0&layer=1"


def test_no_sentence_claims_a_tag_that_the_vectors_ignore(tmp_path):
    """Half of the words are single clouds, and half have clusters but random labels."""
    rows, vectors = [], []
    for seed in range(10):
        word = made_up_words.cloud(seed, 30, layers=2)
        apart = made_up_words.mixture(seed, 30, layers=2, senses=2).vectors
        rows += [row | {"id": f"{seed}-{row['id']}"} for row in rows_of_made_up(word, f"w{seed}x")]
        vectors.append(apart if seed % 2 else word.vectors)
    said = overview(tmp_path, rows, np.concatenate(vectors), ["flows"])
    assert {
        re.sub(r"^(For .*? in|In) vectors.npy, | of 5 of the 10 words| \(.*", "", text).lower()
        for text in said
    } == {
        "a test finds no separate clusters of uses",
        "the uses split into clusters, but we cannot say what sets the clusters apart",
    }
    assert (
        "For 5 of the 10 words in vectors.npy, a test finds no separate clusters of uses "
        in "".join(said)
    )


def test_many_words_that_follow_form_do_not_vouch_for_one_that_follows_sense():
    def described(tag, p):
        claim = SimpleNamespace(tags=[SimpleNamespace(name=tag)])
        study = SimpleNamespace(model=SimpleNamespace(label="BERT"))
        outcome = Outcome(study=study, verdict="supported", clause=tag, link="", p=p)
        return SimpleNamespace(opening_claim=claim), outcome

    def said(p):
        words = [described("form", 0.004)] * 29 + [described("sense", p)]
        return {(each.clause + each.doubt, each.verdict) for _, each in _hedged_if_lucky(words)}

    lucky = "sense, but with 30 tests in all, that could be luck"
    assert said(0.03) == {("form", "supported"), (lucky, "unclear")}
    assert said(0.001) == {("form", "supported"), ("sense", "supported")}


def test_too_few_uses_still_give_a_sentence_and_a_figure(tmp_path):
    said = overview(tmp_path, rows_with(HALVES[:6], [0] * 6), CLOUD[:6], ["flows"])
    assert ["too few different vectors to test" in text for text in said] == [True]
    [picture] = re.findall(r'<img src="(.*?)"', (tmp_path / "site/index.html").read_text("utf-8"))
    assert (tmp_path / "site" / picture).exists()
