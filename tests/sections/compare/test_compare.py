"""What the compare section says of made-up studies, from the vectors to the sentence."""

import re

import numpy as np
import pytest
from made_up_comparisons import config_of, study
from PIL import Image

import wordstrata
from support import command, manifest, read_json_lines, text_of, write_config


def analysed(folder, made, **keys):
    return wordstrata.analyse(config_of(folder, *made) | keys)


def verdicts(analysis):
    return {row["model"]: row["verdict"] for row in analysis.records("findings")}


def opening(site):
    return text_of(
        re.search('(?s)id="answer">(.*?)</p>', (site / "index.html").read_text("utf-8"))[1]
    )


@pytest.fixture(scope="module")
def damaged(tmp_path_factory):
    """The second model loses its last layer, and the third is weaker throughout."""
    folder = tmp_path_factory.mktemp("compare")
    strengths = [[0, 0.3, 0.8, 0.8], [0, 0.3, 0.8, 0.2], [0, 0.1, 0.4, 0.4]]
    config = config_of(folder, *study(0, strengths, words=20, variety=0.2))
    return wordstrata.build(config, folder / "site").parent


@pytest.mark.usefixtures("long_build")
def test_the_overview_opens_with_the_best_layers_and_the_differences(damaged):
    said = opening(damaged)
    assert re.match(
        r"Across 20 words, first, second and third separate senses better than chance, with first "
        r"peaking in layers 2 and 3, second in layer 2 and third in layers 2 and 3\.",
        said,
    )
    worse = "separates senses less well than first in"
    assert f"Across 20 words, second {worse} the last layer (3); in the other 3 layers" in said
    assert f"Across 20 words, third {worse} layers 1 to 3; in the other layer the" in said
    assert "(0.5 is chance and 1 is perfect)" in (damaged / "index.html").read_text("utf-8")
    findings = read_json_lines(damaged / "data/findings.jsonl")
    assert {(row["section"], row["tag"], row["verdict"]) for row in findings} == {
        ("compare", "sense", "supported")
    }


def test_the_means_and_differences_are_those_of_the_words(damaged):
    words, layers, differences = (
        read_json_lines(damaged / f"data/compare/{name}.jsonl")
        for name in ("words", "layers", "differences")
    )

    def of(label, layer):
        return np.array(
            [it["separation"] for it in words if (it["label"], it["layer"]) == (label, layer)]
        )

    assert (len(layers), len(differences)) == (12, 12)
    for row in layers:
        assert row["separation"] == pytest.approx(of(row["label"], row["layer"]).mean())
        assert row["low"] < row["separation"] < row["high"] and row["words"] == 20
    for row in differences:
        gaps = of(row["label"], row["layer"]) - of(row["other"], row["other_layer"])
        assert row["difference"] == pytest.approx(gaps.mean())
    assert all(
        (damaged / it["page"]).name.startswith("compare-") for it in manifest(damaged)["studies"]
    )


@pytest.mark.usefixtures("long_build")
def test_noise_gives_no_finding(tmp_path):
    found = verdicts(analysed(tmp_path, study(0, [[0, 0]] * 2)))
    assert set(found.values()) <= {"absent", "unclear"} and len(found) == 3


@pytest.mark.parametrize("follows", ["form", "document"])
@pytest.mark.usefixtures("long_build")
def test_word_form_and_documents_do_not_help(tmp_path, follows):
    analysis = analysed(tmp_path, study(0, [[2.0]], words=16, uses=40, follows=follows))
    (row,) = analysis.records("compare/layers")
    assert row["low"] < 0.5 < row["high"] and row["separation"] == pytest.approx(0.5, abs=0.04)


@pytest.mark.usefixtures("long_build")
def test_the_shares_of_the_labels_do_not_matter(tmp_path):
    even, uneven = (
        analysed(tmp_path / str(share), study(0, [[0.5]], uses=60, share=share, variety=0))
        for share in (0.5, 0.15)
    )
    scores = [it.records("compare/layers")[0]["separation"] for it in (even, uneven)]
    assert scores[0] > 0.65 and scores[0] == pytest.approx(scores[1], abs=0.025)


def test_words_that_cannot_be_measured_are_named_with_the_reason(tmp_path):
    rows, vectors = study(0, [[1.0]], words=4, variety=0)
    for row in rows[:24]:
        row["document"] = row["sense"]
    for row in rows[24:48]:
        ending = "s" * (row["sense"] == "a")
        row |= {
            "text": row["text"].replace(row["word"], row["word"] + ending),
            "end": row["end"] + len(ending),
        }
    for row in rows[50:72]:
        row["sense"] = "a"
    site = wordstrata.build(config_of(tmp_path, rows, vectors), tmp_path / "site").parent
    reasons = [row["reason"] for row in read_json_lines(site / "data/compare/left_out.jsonl")]
    assert [reason.split()[-1] for reason in reasons] == ["document", "forms", "each"]
    assert all(reason in (site / "compare.html").read_text("utf-8") for reason in reasons)
    assert opening(site).startswith(f"For “{rows[-1]['word']}”, first separates senses better")
    assert "holds for this word only" in (site / "index.html").read_text("utf-8")
    assert "could vary with other documents" in (site / "index.html").read_text("utf-8")


def test_a_column_that_fixes_the_labels_is_named(tmp_path):
    rows, vectors = study(0, [[1.0]], words=6)
    rows = [row | {"genre": f"{row['sense']}{at % 3 > 0}"} for at, row in enumerate(rows)]
    (found,) = analysed(tmp_path, (rows, vectors)).records("findings")
    assert found["verdict"] == "confounded" and "genre could explain" in found["claim"]


def vectors_of(rows, column, seed=0):
    """One layer that holds only a column's value, alike for all words, and noise."""
    random, values = np.random.default_rng(seed), [row[column] for row in rows]
    groups = np.unique(values, return_inverse=True)[1]
    centres = random.normal(size=(groups.max() + 1, 1, 24))
    return (centres[groups] + random.normal(size=(len(rows), 1, 24))).astype(np.float32)


@pytest.mark.parametrize("column", ["genre", "pos", "year"])
def test_a_column_that_mostly_goes_with_the_label_explains_only_what_it_holds(tmp_path, column):
    rows, _ = study(0, [[0]], words=8, uses=40)
    values = ("1900", "2000") if column == "year" else ("noun", "verb")
    rows = [
        row | {column: values[(row["sense"] == "a") ^ (at % 8 == 0)]} for at, row in enumerate(rows)
    ]
    found = verdicts(analysed(tmp_path, (rows, [vectors_of(rows, it) for it in (column, "sense")])))
    assert (found["first"], found["second"]) == ("confounded", "supported")


def test_the_page_names_the_confound_of_a_model_that_does_not_lead(tmp_path):
    rows, _ = study(0, [[0]], words=8, uses=40)
    rows = [row | {"genre": (row["sense"] == "a") ^ (at % 8 == 0)} for at, row in enumerate(rows)]
    config = config_of(tmp_path, rows, [vectors_of(rows, it) for it in ("sense", "genre")])
    page = (wordstrata.build(config, tmp_path / "site").parent / "compare.html").read_text("utf-8")
    assert "For second, the top score drops when we control for genre, so genre could" in page


def test_the_position_of_the_word_is_a_confound(tmp_path):
    rows, _ = study(0, [[0]], words=6)
    for row in rows:
        _, word, *context = row["text"][:-1].split()
        before = " ".join(context[: 1 + 4 * (row["sense"] == "a")]) + " "
        row["text"] = f"{before}{word} {' '.join(context[len(before.split()) :])}"
        row |= {"start": len(before), "end": len(before + word)}
    (found,) = analysed(tmp_path, (rows, [vectors_of(rows, "sense")])).records("findings")
    assert found["verdict"] == "confounded" and "position" in found["claim"]


def test_a_few_writers_who_are_shared_by_all_words_give_no_finding(tmp_path):
    rows, _ = study(0, [[0]])
    rows = [row | {"document": f"{row['sense']}{at % 3}"} for at, row in enumerate(rows)]
    vectors = [vectors_of(rows, "document", seed) for seed in range(4)]
    assert "supported" not in verdicts(analysed(tmp_path, (rows, vectors))).values()


def test_copies_of_a_sentence_count_once(tmp_path):
    rows, (vectors,) = study(0, [[0.4]], words=5)
    again = [*range(len(rows)), *[0, 1, 30, 47] * 9]
    copied = [rows[at] | {"id": number} for number, at in enumerate(again)]
    plain, padded = (
        analysed(tmp_path / name, made).records("compare/layers")
        for name, made in (("a", (rows, [vectors])), ("b", (copied, [vectors[again]])))
    )
    assert plain == padded


def test_layers_of_different_depths_are_not_compared(tmp_path):
    rows, (deep,) = study(0, [[0.1, 0.2, 0.3, 0.6, 1.0]], words=6)
    config = config_of(tmp_path, rows, [deep, deep[:, ::2]])
    assert wordstrata.analyse(config).records("findings")[-1]["verdict"] == "absent"
    site = wordstrata.build(
        config | {"layers": [2], "sections": ["compare", "matrices"]}, tmp_path / "site"
    ).parent
    assert read_json_lines(site / "data/compare/differences.jsonl") == []
    assert "The model first was not compared with the others" in opening(site)


def test_without_labels_the_rearranged_word_and_its_moved_use_come_first(tmp_path):
    rows, (before,) = study(0, [[1.0, 1.0]], words=6, variety=0)
    rows = [{key: row[key] for key in row if key != "sense"} for row in rows]
    after = before @ np.linalg.qr(np.random.default_rng(0).normal(size=(24, 24)))[0]
    after[50, 1] = 2 * after[70, 1] - after[50, 1]
    site = wordstrata.build(config_of(tmp_path, rows, [before, after]), tmp_path / "site").parent
    first, *rest = sorted(
        read_json_lines(site / "data/compare/moved.jsonl"), key=lambda it: -it["moved"]
    )
    assert (first["word"], first["layer"], first["ids"][0]) == (rows[50]["word"], 1, rows[50]["id"])
    assert max(row["moved"] for row in rest) < 1e-4 < first["moved"]
    alike = {
        (it["layer"], it["other_layer"]): it["cka"]
        for it in read_json_lines(site / "data/compare/similarity.jsonl")
    }
    assert alike[0, 0] == pytest.approx(1, abs=1e-4) and alike[0, 1] < 0.95
    assert re.fullmatch(
        r"The models second and first arrange the uses most differently in layer 1, with a "
        r"similarity of \S+ \(1 is identical and 0 is unrelated\)\.",
        opening(site).strip(),
    )
    assert rows[50]["text"].split(" ", 2)[2] in (site / "compare.html").read_text("utf-8")


def test_with_all_words_a_few_get_pages_and_all_are_measured(tmp_path):
    config = config_of(tmp_path, *study(0, [[0.5, 1.0]], words=8))
    config |= {"words": "all", "compare": {"words": 6, "pages": 2}}
    site = wordstrata.build(config, tmp_path / "site").parent
    assert len(list(site.glob("compare-*.html"))) == len(manifest(site)["studies"]) == 2
    assert {row["words"] for row in read_json_lines(site / "data/compare/layers.jsonl")} == {6}


def test_withholding_changes_no_number(tmp_path):
    config = config_of(tmp_path, *study(0, [[0.5], [0.2]], words=3))
    hidden = config | {"anonymous": True, "corpus": config["corpus"] | {"context": "ids"}}
    shown, withheld = (wordstrata.analyse(it) for it in (config, hidden))
    for name in ("layers", "words", "differences", "baselines", "similarity", "moved"):
        assert shown.records(f"compare/{name}") == withheld.records(f"compare/{name}") != []


def test_figures_exports_the_curves_at_a_columns_width_and_the_table(tmp_path, long_build):
    config = config_of(tmp_path, *study(0, [[0, 1.0], [0, 0.6]], words=8, variety=0))
    config["models"][1]["label"] = "50% & more_"
    result = command("figures", write_config(tmp_path, **config), "-o", tmp_path / "figures")
    assert result.returncode == 0, result.stderr
    (picture,) = (tmp_path / "figures").glob("compare-layers-*.png")
    assert Image.open(picture).width == 3 * 240
    table = (tmp_path / "figures/compare-table.tex").read_text("utf-8")
    assert r"{}50\% \& more\_ & 1 & 0." in table
    assert "tabular" not in (tmp_path / "figures/figures.tex").read_text("utf-8")
