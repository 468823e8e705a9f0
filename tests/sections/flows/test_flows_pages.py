"""What the flows page says of made-up words, from the vectors to the sentence."""

import re
from types import SimpleNamespace

import made_up_words
import numpy as np
import pytest

import wordstrata
from small_studies import rows_of_made_up, write_study
from support import read_json_lines, text_of
from wordstrata.analysis.statistics.cluster_support import SupportedClusters
from wordstrata.core.errors import UserError
from wordstrata.core.labels import Tag
from wordstrata.sections.flows.tag_matches import LayerMatches, TagMatches
from wordstrata.sections.flows.thumbnail import draw_thumbnail
from wordstrata.site.rendering import layer_phrase


def built(folder, rows, vectors, **keys):
    keys = {"layers": "all", "flows": {"methods": ["pca"]}} | keys
    config = write_study(folder, rows, vectors, sections=["flows"], **keys)
    return wordstrata.build(config, folder / "site").parent


def said(site):
    [page] = site.glob("flows-*.html")
    [verdicts] = site.glob("data/*/verdicts.jsonl")
    html = page.read_text("utf-8")
    lead = re.search('(?s)<p class="lead">(.*?)</p>', html)[1]
    return text_of(lead), text_of(html), read_json_lines(verdicts)


def test_the_headline_says_where_senses_part(tmp_path):
    word = made_up_words.mixture(1, 90, layers=4, senses=3, apart=[0, 10, 10, 10])
    site = built(tmp_path, rows_of_made_up(word), word.vectors)
    lead, page, verdicts = said(site)
    assert lead == "In layers 1 to 3, the uses of bank split into clusters by sense."
    assert "What was found in the other layers In layer 0, a test finds no clusters." in page
    assert [row["supported"] for row in verdicts] == [1, 3, 3, 3]
    assert list(verdicts[0]) == [
        *("method", "layer", "grade", "score", "supported"),
        *("cut_off", "neighbours_kept", "artefacts", "reason"),
    ]
    overview = (site / "findings.html").read_text("utf-8")
    assert re.search(r"In layer [123], the uses split into clusters by sense", overview)


def test_senses_that_only_follow_the_form_are_not_credited(tmp_path):
    word = made_up_words.following_form(1, 90, layers=2)
    lead, page, _ = said(built(tmp_path, rows_of_made_up(word), word.vectors))
    assert (
        "In layers 0 and 1, the uses of bank split into clusters by word form. "
        "In no layer is sense the best match" in lead
    )
    assert "word form: banks" in page
    assert "sense: sense" not in page


def claims_of(rankings, main=None, **tests):
    """`tests` has, by tag, the layers that passed its test and the title of any confound.

    With `main`, the name of the main tag, only the headline's claims are returned.
    """
    tags = {name: Tag(name, name, [], [], None) for name in tests}
    support = SupportedClusters(np.arange(2), tested=True)
    layers = [
        LayerMatches(layer, support, [(tags[name], score) for name, score in ranking.items()])
        for layer, ranking in enumerate(rankings)
    ]
    groupings = {
        name: SimpleNamespace(
            tag=tags[name],
            significant=passed,
            confound=confound and SimpleNamespace(title=confound),
        )
        for name, (passed, confound) in tests.items()
    }
    matches = TagMatches(layers, layers[-1], None, groupings)
    claims = matches.main_claims(tags[main]) if main else matches.claims
    return [(claim.layers, f"{claim.verb} {claim.titles}{claim.caveat}") for claim in claims]


def test_each_layer_gets_its_own_best_tags_and_is_hedged_unless_they_pass():
    tie = {"sense": 0.62, "form": 0.6}
    rankings = [{"form": 0.9, "sense": 0.2}, tie, {"form": 0.9}, {"form": 0.29}]
    assert claims_of(rankings, form=([0, 1, 2], None), sense=([1], None)) == [
        ([0, 2], "split into clusters by form"),
        ([1], "split into clusters by sense or form"),
    ]
    assert claims_of(rankings, form=([0], None), sense=([], "form")) == [
        (
            [0, 2],
            "seem to split into clusters by form, but a test does not confirm this in layer 2",
        ),
        ([1], "seem to split into clusters by sense or form, but we cannot tell which"),
    ]
    assert claims_of([tie], form=([], "writer"), sense=([0], None)) == [
        (
            [0],
            "split into clusters by sense or form, but the split by form may be a side effect "
            "of writer",
        )
    ]
    assert claims_of([{"form": 0.9}], form=([], "writer")) == [
        ([0], "seem to split into clusters by form, but that may be a side effect of writer")
    ]


@pytest.mark.parametrize(("main", "expected"), [("f", [[8]]), ("b", [[8], [1, 2]]), ("g", [[8]])])
def test_a_headline_keeps_the_opening_layer_and_the_main_tag(main, expected):
    tests = dict.fromkeys("abcdefg", (range(9), None))
    claims = claims_of([{name: 1} for name in "abbccdeef"], main, **tests)
    assert [layers for layers, _ in claims] == expected


def test_the_headline_covers_an_opening_layer_that_has_no_clusters(tmp_path):
    """Layer 0 has clusters that no tag matches. In layer 1, the senses are halves of one cloud."""
    word = made_up_words.mixture(1, 60, layers=2, senses=2, apart=[12, 0])
    word.vectors[:, 1, 0] += np.random.default_rng(0).normal(0, 10, 60)
    rows = [
        {"word": "bank", "text": f"The bank of line{row}.", "sense": "ab"[int(is_low)]}
        for row, is_low in enumerate(word.vectors[:, 1, 0] < np.median(word.vectors[:, 1, 0]))
    ]
    assert said(built(tmp_path, rows, word.vectors))[0] == (
        "In layer 0, the uses of bank split into clusters, but we cannot say what sets the "
        "clusters apart. In layer 1, a test finds no clusters."
    )


def test_one_cloud_is_called_one_and_no_picture_of_it_is_faithful(tmp_path):
    word = made_up_words.cloud(1, 90, layers=2)
    lead, _, verdicts = said(built(tmp_path, rows_of_made_up(word), word.vectors))
    assert "finds no separate clusters" in lead
    assert all(row["supported"] == 1 and row["grade"] != "faithful" for row in verdicts)


def test_a_rogue_dimension_is_noted_and_standardising_sees_past_it(tmp_path):
    word = made_up_words.mixture(1, 90, layers=1, senses=2, apart=10)
    vectors = word.vectors.copy()
    vectors[:, 0, :10] = np.random.default_rng(0).normal(0, 30, (90, 10))
    vectors[:, 0, 0] += 2000
    for standardise, count in ((False, 1), (True, 2)):
        (folder := tmp_path / str(count)).mkdir()
        flows = {"methods": ["pca"], "standardise": standardise}
        _, page, [verdict] = said(built(folder, rows_of_made_up(word), vectors, flows=flows))
        assert verdict["supported"] == count
        assert ("Standardising the vectors would give" in page) != standardise
        assert "flows.standardise" not in page


def test_two_words_share_a_projection(tmp_path):
    bank, shore = (made_up_words.cloud(seed, 30, layers=2) for seed in (1, 2))
    rows = rows_of_made_up(bank) + [
        row | {"id": 30 + row["id"]} for row in rows_of_made_up(shore, "shore")
    ]
    vectors = np.concatenate([bank.vectors, shore.vectors])
    flows = {"methods": ["pca"], "together": ["bank", "shore"]}
    site = built(tmp_path, rows, vectors, words=["bank", "shore"], flows=flows)
    files = sorted(map(read_json_lines, site.glob("data/*/projections.jsonl")), key=len)
    assert list(map(len, files)) == [60, 60, 120]
    found = {(row["id"].split("/")[0], row["cluster_supported"]) for row in files[-1]}
    assert found == {("bank", 0), ("shore", 1)}
    assert all("bank + shore" in page.read_text("utf-8") for page in site.glob("flows-*.html"))
    for together, message in ((["bank", "shor"], "Did you mean 'shore'"), (["bank"], "two or")):
        with pytest.raises(UserError, match=message):
            built(tmp_path, rows, vectors, words=["bank", "shore"], flows={"together": together})


@pytest.mark.parametrize(("context", "is_named"), [("all", True), (1, False), ("ids", False)])
def test_a_nearby_word_names_a_cluster_only_if_it_is_published(tmp_path, context, is_named):
    word = made_up_words.mixture(1, 40, layers=1, senses=2, apart=12)
    rows = [
        {"word": "bank", "text": f"The bank of a{row} b{row} {('zambezi', 'tokyo')[sense]}."}
        for row, sense in enumerate(word.senses)
    ]
    site = built(tmp_path, rows, word.vectors, corpus={"context": context})
    assert ("nearby word: zambezi" in said(site)[1]) == is_named
    files = (file for file in site.rglob("*") if file.is_file())
    assert any(b"zambezi" in file.read_bytes() for file in files) == is_named


def test_layers_are_written_in_runs():
    assert layer_phrase([3]) == "layer 3"
    assert layer_phrase([0, 1, 2, 4, 5, 9]) == "layers 0 to 2, 4, 5 and 9"


def test_the_small_picture_carries_every_use_across_each_gap():
    layers = [np.zeros(10, int), np.arange(10) // 6, np.arange(10) % 2]
    picture = draw_thumbnail(layers, ["red"] * 3 + ["blue"] * 7)
    heights = {
        colour: sum(map(float, re.findall(r"v([\d.]+)", path))) for colour, path in picture.ribbons
    }
    assert heights["red"] / heights["blue"] == pytest.approx(3 / 7, abs=0.01)
    assert picture.nodes.count("M") == 5
