import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import wordstrata
from browser.driving import RECORD_DATA, colour_at, downloaded, settle
from support import DISTILGPT2, MINILM, manifest, read_json_lines, study_of, write_config
from wordstrata.sections.radar.analysis.pair_verdict import chance_limits, judge_pairs
from wordstrata.sections.radar.analysis.smoothing import smooth
from wordstrata.sections.radar.wording import pair_sentences


def model_page(site, number=0):
    pages = re.findall(
        r'<h3><a href="(radar-\w+\.html)"', (site / "gallery.html").read_text("utf-8")
    )
    return site / pages[number]


def table(page):
    settle(page)
    return np.array(page.locator("#pairs tbody .number").all_text_contents(), float).reshape(-1, 2)


def reading(page, chart, presses=1):
    """The dimension and sign under the spoke, and each series' raw and drawn value."""
    settle(page)
    for _ in range(presses):
        page.press(f"{chart} .radar", "ArrowRight")
    text = page.text_content(".readout")
    values = page.locator(".values td:not(:first-child)").all_text_contents()
    dimension = int(re.match(r"Dimension (\d+)", text)[1])
    return dimension, -1 if "reversed" in text else 1, np.array(values, float).reshape(-1, 2)


@pytest.mark.parametrize("model", [MINILM, DISTILGPT2])
def test_the_pages_cosines_equal_the_data_files(visit, demo_site, model):
    file = model_page(demo_site, [MINILM, DISTILGPT2].index(model))
    unscripted = visit(file, scripts=False)
    page = visit(file)
    assert page.text_content("#spearman") == unscripted.text_content("#spearman")
    assert page.is_checked("#standardise") and "opens standardised" in page.inner_text("main")
    page.uncheck("#standardise")
    pairs = [
        p for p in read_json_lines(demo_site / "data/radar/pairs.jsonl") if p["model"] == model
    ]
    assert table(page) == pytest.approx(
        np.array([(p["before"], p["after"]) for p in pairs]), abs=6e-4
    )
    page.fill("#n", "0")
    assert table(page)[:, 1] == pytest.approx(table(page)[:, 0], abs=1e-3)
    expect(page.locator("#spearman")).to_have_text("1.00")


def test_words_are_overlaid_and_painted_where_their_values_say(visit, demo_site):
    page = visit(model_page(demo_site), "standardise=off")
    for word in ("work", "cell"):
        page.click(f"#words button:text-is('{word}')")
        settle(page)
    expect(page.locator("#words-radar .chip")).to_have_text(["state"])
    steps = 32  # Clear of the rings' numbers, which cover the curve at the top.
    _, _, ((_, drawn),) = reading(page, "#words-radar", steps)
    reach = float(re.search(r"\+([\d.]+)", page.text_content("#words-radar .scale"))[1])
    page.locator("#n").focus()
    box = page.locator("#words-radar .radar").bounding_box()
    radius, angle = (drawn / reach + 1) * (box["width"] - 28) / 4, 2 * np.pi * steps / 384
    x, y = (
        box["x"] + box["width"] / 2 + radius * np.sin(angle),
        box["y"] + box["height"] / 2 - radius * np.cos(angle),
    )
    assert any(colour_at(page, x, y + off)[0] < 60 for off in (0, -1, 1))
    page.fill("#n", "0")
    _, sign, ((raw, drawn),) = reading(page, "#words-radar", 5)
    assert drawn == sign * raw
    page.mouse.move(box["x"] + 30, box["y"] + box["height"] / 2)
    expect(page.locator("#words-radar .spoke")).to_have_attribute("style", re.compile(r"0\.75turn"))


def test_the_experiments_step_through_the_sentence(visit, demo_site):
    page = visit(model_page(demo_site))
    seen = page.locator("#experiment-text > :not(.unseen)")
    for experiment, step, words, curves in (
        ("context", 1, 1, 2),
        ("sentence", 4, 4, 2),
        ("next", 4, 5, 3),
    ):
        page.select_option("#experiment", experiment)
        settle(page)
        page.fill("#step", str(step))
        expect(seen).to_have_count(words)
        expect(page.locator("#experiment-radar .chip")).to_have_count(curves)
    before_and_after = reading(page, "#experiment-radar")[2]
    assert len({tuple(row) for row in before_and_after}) == 3


def test_a_labels_shape_is_the_mean_of_its_vectors_and_a_suspect_its_own(visit, demo_site):
    study = study_of(demo_site, "cell")
    rows = read_json_lines(demo_site / study["data"] / "instances.jsonl")
    vectors = np.load(demo_site / study["data"] / "vectors.npy")[:, 4]
    page = visit(demo_site / study["page"].replace("matrices", "radar"))
    page.fill("#layer", "4")
    dimension, _, values = reading(page, "#senses-radar", 3)
    senses = np.array([row["tags"]["sense"] for row in rows])
    means = [
        vectors[senses == sense, dimension].mean() for sense in ("biology", "prison", "battery")
    ]
    assert values[:, 0] == pytest.approx(means, abs=3e-3)
    page.select_option("#suspect", "id:cell-074")
    dimension, _, values = reading(page, "#senses-radar")
    # A suspect is stored in sixteenths of its typical standardised value.
    typical = np.sqrt((((vectors[73] - vectors.mean(0)) / vectors.std(0)) ** 2).mean())
    half_a_step = float(vectors[:, dimension].std() * typical / 32)
    assert values[-1, 0] == pytest.approx(vectors[73, dimension], abs=half_a_step + 1e-3)
    expect(page.locator("#senses-radar .chip")).to_have_text(
        ["battery", "prison", "this use (cell-074)"]
    )
    page.locator("#n").focus()
    others = np.delete(vectors, 73, axis=0)[np.delete(senses, 73) == "battery"]
    assert values[0, 0] == pytest.approx(others[:, dimension].mean(), abs=3e-3)
    plain = page.locator(".radar").screenshot()
    page.check("#bands")
    settle(page)
    assert page.locator(".radar").screenshot() != plain


@pytest.mark.parametrize("n", [0, 32, 64])
def test_a_band_is_one_standard_deviation_of_the_shapes(visit, demo_site, n):
    study = study_of(demo_site, "cell")
    rows = read_json_lines(demo_site / study["data"] / "instances.jsonl")
    vectors = np.load(demo_site / study["data"] / "vectors.npy")[:, 4]
    view = f"layer=4&bands=on&standardise=off&labels=0&n={n}"
    page = visit(demo_site / study["page"].replace("matrices", "radar"), view)
    page.add_init_script(RECORD_DATA)
    page.reload()
    page.wait_for_selector("main[data-ready]")
    with page.expect_download() as started:
        page.get_by_text("Vega spec").click()
    spec = json.loads(started.value.path().read_text("utf-8"))
    (bands,) = (data["values"] for data in spec["data"] if data["name"] == "bands")
    edges = np.array(
        [point["value"] for point in sorted(bands, key=lambda point: point["step"])]
    ).reshape(2, -1)
    arrangement = page.evaluate(
        "[...received].find(([path]) => path.endsWith('radar/4.js'))[1].arrangement"
    )
    own = vectors[[row["tags"]["sense"] == "biology" for row in rows]]
    right = smooth(own[:, arrangement["order"]] * arrangement["signs"], n).std(axis=0)
    widths = (edges[0] - edges[1, ::-1])[:-1] / 2
    assert widths == pytest.approx(right, abs=right.max() / 30)


def test_a_causal_models_context_grows_only_to_the_left(visit, demo_site):
    page = visit(model_page(demo_site, 1))
    expect(page.locator("#experiment-note")).to_contain_text("reads from left to right")
    expect(page.locator("#experiment-note")).not_to_contain_text("is 1.000")
    assert (
        page.locator("#experiment-text > :not(.unseen)").last.evaluate("e => e.tagName") == "MARK"
    )


def test_radar_builds_with_no_corpus_and_plots_the_genetic_algorithm(visit, tmp_path):
    radar = {
        "pairs": [["<b>", "microscopically"]],
        "method": "genetic",
        "generations": 3,
        "sample_size": 200,
    }
    config = write_config(
        tmp_path, models=[MINILM], words=None, corpus=None, radar=radar, sections=["radar"]
    )
    site = wordstrata.build(config, tmp_path / "site").parent
    assert manifest(site)["studies"] == []
    expect(visit(site / "gallery.html").locator(".card")).to_have_count(1)
    page = visit(model_page(site))
    expect(page.locator("#convergence svg")).to_be_visible()
    expect(page.locator("#token-note")).not_to_contain_text("first token")
    whole = table(page)
    page.select_option("#tokens", "first")
    assert table(page)[0, 0] != whole[0, 0]
    expect(page.locator("#token-note")).to_contain_text("Only the first token is used for <b>")


def test_the_headline_follows_the_smoothing(visit, demo_site):
    page = visit(model_page(demo_site), "n=96")
    assert "smoothing width of 96" in page.text_content("#evidence")
    assert f"correlation {page.text_content('#spearman')} over" in page.text_content("#evidence")
    close, distant = table(page)[:, 1].reshape(2, -1)
    said = int(re.search(r"(\d+)% of the time", page.text_content("#evidence"))[1])
    assert said == pytest.approx(100 * (close[:, None] > distant).mean(), abs=1)


def test_the_page_and_python_judge_pairs_alike(modules):
    random = np.random.default_rng(0)
    script = """async ([rows, limits]) =>
        (await import("/sections/radar/verdict.js"))
            .pairSentences(rows, limits, "layer 1 of m", 8)"""
    for count, close, effect, kept in (
        (79, 39, 3, 5),
        (79, 39, 0.6, 1),
        (79, 39, -1, -1),
        (30, 30, 0, 1),
        (2, 1, 9, 1),
        (3, 1, 9, 9),
    ):
        is_close = np.arange(count) < close
        after = random.normal(size=count) + effect * is_close
        before = kept * after + random.normal(size=count)
        rows = [
            {
                "kind": "close" if is_close[at] else "distant",
                "before": before[at],
                "after": after[at],
            }
            for at in range(count)
        ]
        expected = pair_sentences(judge_pairs(before, after, is_close, 0), "layer 1 of m", count, 8)
        assert modules.evaluate(script, [rows, chance_limits(is_close, 0)]) == expected


def test_every_layer_has_its_conclusion_and_another_smoothing_a_notice(visit, demo_site):
    study = study_of(demo_site, "cell")
    guess = read_json_lines(demo_site / study["data"] / "layer_guesses.jsonl")[2]
    page = visit(demo_site / study["page"].replace("matrices", "radar"), "layer=2&n=8")
    assert re.match(rf"In layer 2, .* right for {guess['share']:.0%} of", page.inner_text(".lead"))
    expect(page.locator(".other-view")).to_contain_text(
        "viewing standardised shapes with a smoothing width of 8"
    )
    page.click(".other-view button")
    expect(page.locator(".other-view")).to_be_hidden()
    assert page.input_value("#n") == "32" and page.inner_text(".lead").startswith("In layer 2")


def test_curves_are_told_apart_and_named_in_downloads(visit, demo_site):
    page = visit(model_page(demo_site), "n=8&words=" + "_".join(map(str, range(9))))
    _, content = downloaded(page.locator("#words-radar .downloads"), "Vega spec")
    spec = json.loads(content)
    (lines,) = (data["values"] for data in spec["data"] if data["name"] == "lines")
    assert len({(line["colour"], *line["dash"]) for line in lines}) == 9
    _, svg = downloaded(page.locator("#words-radar .downloads"), "SVG")
    for text in ('dasharray="9,5"', "(dashed)", "layer 6 of all-MiniLM-L6-v2", "width is 8"):
        assert text in str(svg)
    _, content = downloaded(page.locator("#experiment-radar .downloads"), "Data")
    names = {line.split(b",")[0] for line in content.splitlines()[1:]}
    assert len(names) == int(page.get_attribute("#step", "max")) > 2 and b'""' not in names


def test_a_tap_reads_a_dimension_beside_the_finger(visit, demo_site):
    page = visit(model_page(demo_site), width=390, touch=True)
    chart = page.locator("#words-radar .radar")
    chart.tap(position={"x": 300, "y": 181})
    expect(page.locator(".readout")).to_contain_text("Dimension")
    expect(page.locator("#words-radar .spoke")).to_be_visible()
    box = page.locator(".readout").bounding_box()
    assert 0 < chart.bounding_box()["y"] + 181 - box["y"] - box["height"] < 40


def test_the_overview_has_one_sentence_for_the_radar_charts_of_all_models(demo_site):
    overview = (demo_site / "index.html").read_text("utf-8")
    (sentence,) = set(re.findall(r"In the radar charts of [^<]*", overview))
    assert "all-MiniLM-L6-v2" in sentence and "distilgpt2" in sentence
    assert "smoothing" not in sentence
