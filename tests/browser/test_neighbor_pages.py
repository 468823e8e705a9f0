import json
from urllib.parse import urlencode

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.spatial.distance import cdist
from scipy.stats import zmap

import wordstrata
from browser.driving import RECORD_DATA, overflows, settle
from spaces.making import brute_force, lone_vectors, spaces_config
from support import DEMO, MINILM, read_json_lines, study_of, write_config, write_table
from wordstrata.spaces.queries import QueryFault, parse_query

ODD = ["</script><b>", "__proto__", 'a, "b"', "new york"]
WORDS = [*ODD, "elephant", *(f"w{number}" for number in range(295))]
LIVE = 200
RNG = np.random.default_rng(0)
TOPICS = np.arange(300) % 10
ONE = (2 * RNG.normal(size=(10, 24))[TOPICS] + RNG.normal(size=(300, 24))).astype(np.float32)
TWO = (ONE + RNG.normal(size=ONE.shape)).astype(np.float32)
CONTEXT = RNG.normal(size=ONE.shape).astype(np.float32)
LACKING = next(iter(brute_force(WORDS, ONE, [("w0", 1)])))
PLACED = WORDS[:80]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("neighbors")
    np.savez(folder / "one.npz", words=WORDS, vectors=ONE, context=CONTEXT)
    np.savez(folder / "two.npz", words=[w + "!" * (w == LACKING) for w in WORDS], vectors=TWO)
    (folder / "pairs.csv").write_text("w0,w10,9\nw0,w1,1\nw1,w11,8\nw0,yeti,3\n")
    spaces = [{"name": "<one>", "path": "one.npz"}, {"name": "two", "path": "two.npz"}]
    neighbors = {
        "queries": ["w0", "w1 - w2 + __proto__"],
        "live_words": LIVE,
        "axes": ["w0 - w1"],
        "words": PLACED,
        "similarity": "pairs.csv",
    }
    return wordstrata.build(
        spaces_config(folder, spaces, neighbors=neighbors), folder / "site"
    ).parent


def marks(page, chart, kind):
    """The data of the marks that are drawn, with their fill."""
    settle(page)
    script = (
        "all => all.map((mark) => ({ ...mark.__data__.datum, fill: mark.getAttribute('fill') }))"
    )
    return page.locator(f"#{chart} .role-mark.mark-{kind} > *").evaluate_all(script)


def listed(page, axis=0):
    settle(page)
    buttons = page.locator("#neighbours tr").nth(axis).locator("button")
    return {t.rpartition(" ")[0]: float(t.rpartition(" ")[2]) for t in buttons.all_text_contents()}


def enter(page, field, text):
    page.fill(field, text)
    page.press(field, "Enter")
    settle(page)


def test_configured_queries_are_exact_and_load_no_vectors(visit, site):
    page = visit(site / "neighbors.html", before=RECORD_DATA)
    page.click("#configured button >> nth=1")
    page.fill("#size", "25")
    for axis, terms in ((0, [("w0", 1)]), (2, [("w1", 1), ("w2", -1), ("__proto__", 1)])):
        expected = brute_force(WORDS, ONE, terms, 25)
        assert list(listed(page, axis)) == list(expected)
        assert listed(page, axis) == pytest.approx(expected, abs=6e-4)
    assert "Exact over each whole space" in page.text_content("#searched")
    loaded = page.evaluate("[...received.keys()]")
    assert loaded and not any("vectors" in path for path in loaded)


def test_a_buddy_plot_colours_links_and_labels(visit, site):
    page = visit(site / "neighbors.html")
    union = {*listed(page, 0), *listed(page, 1)}
    points = {(mark["row"], mark["word"]): mark for mark in marks(page, "buddies", "symbol")}
    assert {word for row, word in points if row == 0} == union - {f"{LACKING}!"}
    assert points[0, LACKING]["fill"] == "black" and (1, LACKING) not in points
    word = list(listed(page))[1]
    assert points[0, word]["other"] == points[1, word]["distance"]
    padding = [
        mark for mark in marks(page, "buddies", "rule") if "distance" in mark and "radius" in mark
    ]
    assert padding[0]["radius"] == pytest.approx(max(listed(page).values()), abs=6e-4)
    radii = np.sort(cdist(ONE, ONE, "cosine"), axis=1)[:, 10]
    quarter = int(4 * (radii < radii[WORDS.index("w0")]).mean())
    assert padding[0]["quartile"] == ["dense", "fairly dense", "fairly sparse", "sparse"][quarter]

    page.select_option("#reference", "0")
    page.select_option("#labels", "1")
    page.press("#neighbours button >> nth=1", "Enter")
    after = {(mark["row"], mark["word"]): mark for mark in marks(page, "buddies", "symbol")}
    assert after[1, word]["fill"] == after[0, word]["fill"] != points[0, word]["fill"]
    named = {mark["word"] for mark in marks(page, "buddies", "text") if "word" in mark}
    assert named == {word, *listed(page, 1)}
    assert [mark["word"] for mark in marks(page, "buddies", "line")] == [word]
    expect(page.locator("#neighbours button >> nth=1")).to_be_focused()
    page.click(f"#buddies text:text-is('{word}')")
    assert marks(page, "buddies", "line") == []


def test_typed_queries_search_the_live_words(visit, site):
    page = visit(site / "neighbors.html", "spaces=0")
    query = 'mean(New York, "a, ""b""") - "</script><b>"'
    enter(page, "#q", f"w7, {query}")
    offset = [("new york", 0.5), ('a, "b"', 0.5), ("</script><b>", -1)]
    for axis, terms in enumerate([[("w7", 1)], offset]):
        expected = brute_force(WORDS[:LIVE], ONE[:LIVE], terms)
        assert listed(page, axis) == pytest.approx(expected, abs=4e-3)
    assert "the first 200 of the 300 words of <one>" in page.text_content("#searched")
    enter(page, "#q", "elefant - w3, w1 +")
    assert "“w1 +” ends where a word should be" in page.text_content("#problems")
    page.click("#problems button:text-is('elephant')")
    expect(page.locator("#q")).to_have_value("elephant - w3, w1 +")
    assert len(listed(page)) == 10


def test_the_page_and_python_read_queries_alike(modules):
    pieces = ["a", "b", " ", " ", "-", "+", "−", "(", ")", ",", '"', "“", "”", "mean(", "/2", "猫"]
    rng = np.random.default_rng(0)
    texts = ["".join(rng.choice(pieces, rng.integers(1, 8))) for _ in range(3000)]

    def parsed(text):
        try:
            return [list(term) for term in parse_query(text).terms]
        except QueryFault as fault:
            return str(fault)

    script = """async (texts) => {
        const { parseQuery } = await import("/sections/neighbors/query.js");
        return JSON.stringify(texts.map((text) => {
            try { return parseQuery(text) } catch (fault) { return fault.message }
        }));
    }"""
    found = json.loads(modules.evaluate(script, texts))
    assert found == [parsed(text) for text in texts]


def test_a_changed_word_opens_the_buddy_plot_that_shows_it(visit, site):
    page = visit(site / "neighbors-change.html")
    row = page.locator("table:has-text('Most changed') tbody tr").first
    kept = int(row.locator(".number").text_content())
    assert kept < int(page.text_content("table:has-text('Least changed') tbody .number"))
    row.locator("a").click()
    page.wait_for_selector("main[data-ready] #neighbours button")
    assert len({*listed(page, 0)} & {*listed(page, 1)}) == kept


def test_cooccurrences_are_products_in_the_columns_that_vary_most(visit, site):
    view = {"words": "w0, w1, w2", "columns": 5, "extra": "Elephant"}
    page = visit(site / "neighbors-contexts.html", urlencode(view))
    cells, rows = [mark for mark in marks(page, "contexts", "symbol") if "word" in mark], [5, 6, 7]
    for name, vectors, context in (("<one>", ONE, CONTEXT), ("two (approximated)", TWO, TWO)):
        own, products = [cell for cell in cells if cell["space"] == name], vectors[rows] @ context.T
        order = [WORDS[n] for n in np.argsort(-products[:, :LIVE].var(axis=0)) if n not in rows]
        assert {cell["context"].strip("!") for cell in own if cell["chosen"]} == set(order[:5])
        assert len({cell["fill"] for cell in own}) == 1 and own[0]["context"] == "elephant"
        for cell in own:
            expected = products[int(cell["word"][1]), WORDS.index(cell["context"].strip("!"))]
            assert cell["strength"] == pytest.approx(expected, abs=0.01 * float(products.max()))
    assert len({cell["fill"] for cell in cells}) == 2
    assert "approximation for two" in page.text_content("#searched")
    page.uncheck("#spaces input >> nth=1")
    expect(page.locator("#searched")).not_to_contain_text("approximation")


def test_typed_words_get_their_counted_company(visit, tmp_path):
    fillers = [a + b + "x" for a in "bcdfgh" for b in "aeiou"]
    texts = [" ".join(np.random.default_rng(n).choice(fillers, 8)) for n in range(400)]
    texts = [f"{text} {'cells prison cell' * (n < 30)}." for n, text in enumerate(texts)]
    write_table(tmp_path / "corpus.csv", [{"text": text} for text in texts])
    keys = {"spaces": [{"name": "own", "counted": True}], "neighbors": {"queries": ["cell"]}}
    config = write_config(tmp_path, words=None, models=None, sections=["neighbors"], **keys)
    site = wordstrata.build(config, tmp_path / "site").parent
    page = visit(site / "neighbors-contexts.html", "words=cell")
    row = page.locator("#company tr:has(i:text-is('cell')) td").text_content()
    cells = [mark for mark in marks(page, "contexts", "symbol") if "word" in mark]
    assert row.split()[:2] == ["prison", "30"]
    assert cells[0]["context"] == "prison" and "counted" in cells[0]["space"]
    assert "cells" not in {cell["context"] for cell in cells}
    enter(page, "#words", "yeti")
    expect(page.locator("#problems")).to_contain_text("not among the words that were counted")


def test_thin_text_opens_on_sound_layers_and_offers_an_offset(visit, demo_site):
    page = visit(demo_site / "neighbors.html")
    assert "layer 3" in page.text_content(".lead") and "layer 6" in page.text_content("#unsound")
    assert not any("layer 6" in name for name in page.locator("#neighbours th").all_text_contents())
    page.click("#offset")
    expect(page.locator("#neighbours th").first).to_contain_text(page.text_content("#offset"))


def test_axes_project_words_and_the_lens_folds_them(visit, site):
    page = visit(site / "neighbors-axes.html")
    points = [point for point in marks(page, "scatter", "symbol") if "word" in point]
    rows = [WORDS.index(point["word"]) for point in points]
    assert {point["word"] for point in points} == set(PLACED) - {LACKING}
    units = [space / np.linalg.norm(space, axis=1, keepdims=True) for space in (ONE, TWO)]
    x, y = (1 - cdist([space[5] - space[6]], space[rows], "cosine")[0] for space in units)
    assert np.allclose([(point["x"], point["y"]) for point in points], np.c_[x, y], atol=5e-3)
    for place in ("#correlation", ".lead b"):
        assert float(page.text_content(place)) == pytest.approx(np.corrcoef(x, y)[0, 1], abs=0.006)

    page.fill("#radius", "75")
    page.check("#links")
    expect(page.locator("#lens-links path")).to_have_count(len(points))
    expect(page.locator("#lens-words > li")).to_have_count(10)
    page.click("#lens-words summary >> nth=0")
    group = page.locator("#lens-words details[open] li").all_inner_texts()
    assert len(group) > 1 and len({TOPICS[WORDS.index(word)] for word in group}) == 1

    page.fill("#radius", "2")
    page.locator("#scatter .role-mark.mark-symbol").last.locator("path").first.click(force=True)
    expect(page.locator("#lens-words")).to_contain_text(points[0]["word"])
    for _ in range(3):
        page.press("#plane", "ArrowUp" if y[0] < 0 else "ArrowDown")
    expect(page.locator("#lens-words")).not_to_contain_text(points[0]["word"])
    page.select_option("#yspace", "0")
    enter(page, "#y", "w1 - w0")
    assert page.text_content("#correlation") == "-1.00"


def test_scores_are_drawn_with_their_coverage(visit, site):
    page = visit(site / "neighbors-scores.html")
    for row in read_json_lines(site / "data/neighbors/scores.jsonl"):
        assert f"{row['score']:.3f} on {row['covered']} of 4" in page.text_content(".chart")


@pytest.mark.parametrize("view", ["", "-change", "-contexts", "-axes", "-scores"])
def test_pages_fit_a_phone_and_survive_a_damaged_address(visit, site, view):
    damaged = "size=x&reference=99&labels=-7&lens=a_b&xspace=9&pair=z&columns=-1&word=constructor"
    page = visit(site / f"neighbors{view}.html", damaged, width=390)
    assert not overflows(page) and page.is_hidden("#failure")


def test_each_label_has_its_neighbours_in_each_layer(visit, tmp_path):
    words = ["jail", "tissue", "voltage", "column", "telephone", "river", "cells", "cell"]
    (tmp_path / "words.txt").write_text("\n".join(words))
    config = write_config(
        tmp_path,
        models=[MINILM],
        corpus={"path": DEMO.parent / "demo/corpus.csv", "max_instances": 30},
        sections=["neighbors"],
        layers=[1, 3, 4, 6],
        export_vectors=True,
        neighbors={"vocabulary": "words.txt", "vectors": "alone"},
    )
    site = wordstrata.build(config, tmp_path / "site").parent
    spaces = {row["space"] for row in read_json_lines(site / "data/neighbors/neighbors.jsonl")}
    assert spaces == {f"all-MiniLM-L6-v2, layer {layer}" for layer in (1, 4, 6)}

    study, lone = study_of(site, "cell"), lone_vectors(words, 3)
    instances = read_json_lines(site / study["data"] / "instances.jsonl")
    senses = np.array([instance["tags"]["sense"] for instance in instances])
    uses = zmap(np.load(site / study["data"] / "vectors.npy")[:, 1], lone)
    means = {sense: uses[senses == sense].mean(axis=0) for sense in senses}
    page = visit(site / study["page"])
    page.select_option("#label", label="prison")
    shared = np.mean(list(means.values()), axis=0)
    for kind, origin in (("offset", shared), ("mean", 0), ("distinct", shared / 2)):
        page.select_option("#vector", kind)
        distances = cdist([means["prison"] - origin], zmap(lone, lone), "cosine")[0]
        assert listed(page, 1) == pytest.approx(
            dict(zip(words[:6], distances, strict=False)), abs=1e-3
        )
        expect(page.locator("[data-vector]:visible")).to_have_attribute("data-vector", kind)
