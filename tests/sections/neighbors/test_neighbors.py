import subprocess
import sys
from dataclasses import replace

import altair as alt
import numpy as np
import pytest

import wordstrata
from spaces.making import space_of, spaces_config
from support import read_json_lines, shared_data, snapshot
from wordstrata.core.errors import UserError
from wordstrata.sections.neighbors.charts.axes import filled_axes_spec
from wordstrata.sections.neighbors.charts.buddies import BuddyAxis, filled_buddy_spec
from wordstrata.sections.neighbors.charts.contexts import filled_contexts_spec
from wordstrata.sections.neighbors.charts.scores import scores_spec
from wordstrata.sections.neighbors.comparison_page import rank_pairs
from wordstrata.spaces.changes import pairs_to_compare

TOY = "king 1 0 1\nqueen 1 1 1\nman 1 0 0\nwoman 1 1 0\nstone -1 0 0.1\n"


def toy_config(folder, text=TOY, **neighbors):
    (folder / "toy.txt").write_text(text)
    (folder / "small.txt").write_text("king 1 0\nqueens 1 1\n")
    spaces = [{"name": name, "path": f"{name}.txt"} for name in ("toy", "small")]
    return spaces_config(folder, spaces, neighbors=neighbors)


@pytest.mark.usefixtures("long_build")
def test_known_values_on_glove_without_a_corpus_or_torch(tmp_path):
    spaces = [{"name": "glove", "path": shared_data("glove/glove.6B.50d.top30k.txt")}]
    neighbors = {
        "queries": ["elephant", "aunt - sister + brother"],
        "similarity": [shared_data("benchmarks/wordsim353.tsv")],
        "live_words": 100,
    }
    script = (
        "import sys, wordstrata; wordstrata.build(*sys.argv[1:]); print('torch' in sys.modules)"
    )
    line = [sys.executable, "-c", script, spaces_config(tmp_path, spaces, neighbors=neighbors)]
    site = tmp_path / "site"
    assert subprocess.check_output([*line, site], text=True) == "False\n"
    rows = read_json_lines(site / "data/neighbors/neighbors.jsonl")
    assert list(rows[0]) == ["space", "query", "rank", "word", "distance"]
    assert [
        (row["rank"], row["word"], round(row["distance"], 3)) for row in rows[:3] + rows[10:11]
    ] == [
        (1, "elephants", 0.169),
        (2, "bird", 0.224),
        (3, "crocodile", 0.228),
        (1, "uncle", 0.075),
    ]
    (score,) = read_json_lines(site / "data/neighbors/scores.jsonl")
    assert (score["benchmark"], score["covered"], score["total"]) == ("wordsim353.tsv", 340, 353)
    assert round(score["score"], 3) == 0.538
    said = "On wordsim353.tsv, glove beats chance, with a correlation of 0.54"
    assert said in (site / "index.html").read_text("utf-8")
    assert not any(bytes(spaces[0]["path"].parent) in file for file in snapshot(site).values())


def test_a_cached_build_is_the_same_and_reports_the_same_gaps(tmp_path):
    config = toy_config(tmp_path, queries=["queen", "king"], words=["king", "yeti"])
    cold, cached = (wordstrata.build(config, tmp_path / name) for name in ("cold", "cached"))
    assert snapshot(cold.parent) == snapshot(cached.parent)
    text = cached.read_text("utf-8").replace("&#39;", "'")
    assert (
        "left out of 'small', because small does not have the word 'queen', but has 'queens'"
        in text
    )
    assert "The plot of concept axes leaves out 'yeti'" in text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"queries": ["womann"]}, "neighbors.queries .* the word 'womann'. Did you mean 'woman'"),
        ({"queries": ["king-man"]}, "put spaces around the minus"),
        ({"queries": ["king - king"]}, "cancel each other out"),
        ({"axes": ["king +"]}, "neighbors.axes has 'king \\+', which ends where a word should be"),
    ],
)
def test_a_query_with_no_answer_is_explained(tmp_path, keys, message):
    with pytest.raises(UserError, match=message):
        wordstrata.build(toy_config(tmp_path, **keys), tmp_path / "site")


@pytest.mark.parametrize("queries", [[], ["a - b"]])
def test_the_smallest_space_still_builds(tmp_path, queries):
    config = toy_config(tmp_path, "a 1 0\nb 0 1\n", queries=queries)
    site = wordstrata.build(config, tmp_path / "site").parent
    assert "share too few words" in (site / "neighbors-change.html").read_text("utf-8")


def test_figures_are_valid_and_keep_every_word():
    import vl_convert

    axes = [
        BuddyAxis("one", ["__proto__"], {"__proto__": 0.1, "b.c": 0.5}, [0.05, 0.1, 0.3]),
        BuddyAxis("two", ["b.c"], {"b.c": 0.2}),
    ]
    buddies = filled_buddy_spec(axes)
    assert [(point["kind"], point["other"]) for point in buddies["datasets"]["points"]] == [
        ("missing", None),
        ("compared", 0.2),
        ("compared", 0.5),
    ]
    assert buddies["datasets"]["axes"][0]["quartile"] == "fairly dense"
    for spec in (
        buddies,
        filled_contexts_spec(["__proto__"], ["b.c"], [("s", ["b.c"], np.ones((1, 1)).tolist())]),
        filled_axes_spec([("__proto__", 0, 0), ("b.c", 1, 1)], ["x"], ["y"]),
        scores_spec("r", [("__proto__", -0.1, 3, 4), ("b.c", None, 0, 4)]),
    ):
        alt.LayerChart.validate(spec)
        svg = vl_convert.vegalite_to_svg(spec)
        second = "nearest: b.c" if spec is buddies else "b.c"
        assert ">__proto__</text>" in svg and f">{second}</text>" in svg


@pytest.mark.parametrize("models", ["ab", "abc"])
def test_the_comparison_opens_on_two_models_at_one_depth(models):
    space = space_of({"w": [1, 0]})
    spaces = [replace(space, model=model, layer=layer) for model in models for layer in (0, 3, 6)]
    # As with a fine-tuned copy, the layers of one model differ more than the models do.
    shared = {(a, b): 9 - b if a % 3 == b % 3 else 0 for a, b in pairs_to_compare(spaces)}
    one, other = (spaces[at] for at in rank_pairs(shared, spaces)[0])
    assert (one.model, other.model, one.layer, other.layer) == (*models[-2:], 6, 6)


def test_a_site_of_vectors_alone_has_an_abstract_and_a_line_for_each_word(tmp_path):
    config = toy_config(tmp_path, queries=["queen", "man"])
    text = wordstrata.build(config, tmp_path / "site").read_text("utf-8")
    assert text.count("In toy, the words nearest to “queen” are “king”, “woman” and “man”.") == 2
    assert '"neighbors.html#q=man">In toy, the words nearest to “man”' in text
    assert "buddies.svg" in text
