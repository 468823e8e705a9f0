"""A file of rated pairs, from the command line to the site."""

import numpy as np
import pytest
from plain_vectors import plain_vectors
from scipy.stats import spearmanr
from sklearn.preprocessing import scale

import wordstrata
from support import (
    DEMO,
    MINILM,
    command,
    read_json_lines,
    read_table,
    snapshot,
    text_of,
    write_table,
)

pytestmark = pytest.mark.usefixtures("real_model")

PAIRS = DEMO.parent / "demo/pairs.csv"


def test_a_file_builds_with_no_config_and_scores_as_plain_transformers_do(tmp_path):
    result = command("build", PAIRS, "--set", f"models={MINILM}", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    site, rows = tmp_path / "output", read_table(PAIRS)
    assert {it.name for it in site.glob("*.html")} == {
        f"{name}.html" for name in ("index", "ratings", "findings", "methods", "glossary")
    }
    overview = text_of((site / "index.html").read_text("utf-8"))
    assert "predicts ratings of similarity in word meaning better than chance" in overview
    assert "the other way" not in overview
    assert overview.count("(correlation, where 0 is chance and 1 is perfect)") == 8
    uses = [
        (text, text.index(row["word"]), text.index(row["word"]) + len(row["word"]))
        for row in rows
        for text in (row["sentence1"], row["sentence2"])
    ]
    vectors = plain_vectors(MINILM, uses).astype(float)
    layers = read_json_lines(site / "data/ratings/layers.jsonl")
    assert [(it["layer"], it["measure"], it["pairs"]) for it in layers] == [
        (layer, "spearman", 48) for layer in range(7)
    ]
    for record in layers[1:]:
        points = scale(vectors[:, record["layer"]])
        points /= np.linalg.norm(points, axis=1, keepdims=True)
        cosines = (points[::2] * points[1::2]).sum(axis=1)
        expected = spearmanr(cosines, [float(row["rating"]) for row in rows])[0]
        assert record["low"] < record["score"] == pytest.approx(expected, abs=0.005)


def test_ratings_that_run_the_other_way_get_a_warning_until_they_are_reversed(tmp_path):
    rows = [row | {"rating": 5 - float(row["rating"])} for row in read_table(PAIRS)]
    ratings = {"path": write_table(tmp_path / "pairs.csv", rows)}
    for reverse, verdict in ((False, "absent"), (True, "supported")):
        config = {"models": [MINILM], "layers": [3], "ratings": ratings | {"reverse": reverse}}
        site = wordstrata.build(config, tmp_path / verdict).parent
        assert [row["verdict"] for row in read_json_lines(site / "data/findings.jsonl")] == [
            verdict
        ]
        for page in ("index.html", "ratings.html"):
            lead = (site / page).read_text("utf-8").partition('class="lead">')[2].split("</p>")[0]
            assert ("the ratings may run the other way" in text_of(lead)) != reverse


def test_the_end_of_a_template_has_no_score_in_layer_0():
    model = {"name": MINILM, "readout": 'In "{text}", "{word}" means'}
    analysis = wordstrata.analyse({"models": [model], "layers": [0, 3], "ratings": {"path": PAIRS}})
    assert [record["layer"] for record in analysis.records("ratings/layers")] == [3]


def test_withholding_hides_text_and_names_and_changes_no_number(tmp_path):
    rows = [
        row | {"Quux Rater": row["rating"], "Zork": at % 3}
        for at, row in enumerate(read_table(PAIRS))
    ]
    ratings = {
        "path": write_table(tmp_path / "pairs.csv", rows),
        "annotators": ["Quux Rater", "Zork"],
    }
    config = {"models": [MINILM], "layers": [4], "ratings": ratings}
    shown = wordstrata.build(config, tmp_path / "open").parent
    secrets = b"chloroplasts", b"quux", b"zork"
    for context in (1, "ids"):
        hidden = config | {"anonymous": True, "corpus": {"context": context}}
        site = wordstrata.build(hidden, tmp_path / str(context)).parent
        everything = b"".join(snapshot(site).values()).lower()
        assert [secret for secret in secrets if secret in everything] == []
        for name in ("layers", "baselines", "pairs", "words", "senses"):
            file = f"data/ratings/{name}.jsonl"
            assert read_json_lines(site / file) == read_json_lines(shown / file) != []
    assert all(secret in b"".join(snapshot(shown).values()).lower() for secret in secrets)
    assert 'context = "ids"' in (site / "config.toml").read_text("utf-8")


def test_an_anonymous_site_refuses_an_annotator_in_an_id_and_allows_an_author_in_a_sentence(
    tmp_path,
):
    rows = [row | {"rater": "Zelda Quux"} for row in read_table(PAIRS)]
    rows[0]["sentence1"] = "Given Familyname drew a cell."
    config = {"models": [MINILM], "layers": [4], "anonymous": True, "authors": ["Given Familyname"]}
    wordstrata.build(
        config | {"ratings": {"path": write_table(tmp_path / "a.csv", rows)}}, tmp_path / "a"
    )
    named = write_table(
        tmp_path / "b.csv", [row | {"id": f"Zelda Quux {at}"} for at, row in enumerate(rows)]
    )
    with pytest.raises(wordstrata.UserError, match="Zelda Quux"):
        wordstrata.build(config | {"ratings": {"path": named}}, tmp_path / "b")
