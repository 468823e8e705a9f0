import csv
import io
import json
from urllib.parse import urlencode

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.spatial.distance import cdist
from scipy.stats import zmap

import wordstrata
from browser.driving import RECORD_DATA, downloaded, overflows, settle, swipe
from spaces.making import brute_force, lone_vectors, spaces_config
from support import DEMO, MINILM, read_json_lines, study_of, write_config, write_table
from wordstrata.sections.neighbors.charts.axes import label_offsets
from wordstrata.sections.neighbors.wording import agreement_sentence, collocates_sentence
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


def table_in(page, menu):
    """The rows of the CSV file that a chart offers."""
    _, content = downloaded(page.locator(".downloads").nth(menu), "Data")
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"))))


def test_configured_queries_are_exact_and_load_no_vectors(visit, site):
    page = visit(site / "neighbors.html", before=RECORD_DATA)
    page.click("#configured button >> nth=1")
    page.fill("#size", "25")
    for axis, terms in ((0, [("w0", 1)]), (2, [("w1", 1), ("w2", -1), ("__proto__", 1)])):
        expected = brute_force(WORDS, ONE, terms, 25)
        assert list(listed(page, axis)) == list(expected)
        assert listed(page, axis) == pytest.approx(expected, abs=6e-4)
    assert "Each whole space was searched" in page.text_content("#searched")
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

    page.select_option("#reference", "w0 · <one>")
    page.select_option("#labels", "w0 · two")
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
    row = page.locator("table:has-text('differ most') tbody tr").first
    kept = int(row.locator(".number").text_content())
    assert kept < int(page.text_content("table:has-text('differ least') tbody .number"))
    row.locator("a").click()
    page.wait_for_selector("main[data-ready] #neighbours button")
    assert len({*listed(page, 0)} & {*listed(page, 1)}) == kept


def test_cooccurrences_are_products_in_the_columns_that_vary_most(visit, site):
    view = {"words": "w0, w1, w2", "columns": 5, "extra": "Elephant"}
    page = visit(site / "neighbors-contexts.html", urlencode(view))
    cells, rows = [mark for mark in marks(page, "contexts", "symbol") if "word" in mark], [5, 6, 7]
    for name, vectors, context in (("<one>", ONE, CONTEXT), ("two (similarity)", TWO, TWO)):
        own, products = [cell for cell in cells if cell["space"] == name], vectors[rows] @ context.T
        order = [WORDS[n] for n in np.argsort(-products[:, :LIVE].var(axis=0)) if n not in rows]
        assert {cell["context"].strip("!") for cell in own if cell["chosen"]} == set(order[:5])
        assert len({cell["fill"] for cell in own}) == 1 and own[0]["context"] == "elephant"
        for cell in own:
            expected = products[int(cell["word"][1]), WORDS.index(cell["context"].strip("!"))]
            assert cell["strength"] == pytest.approx(expected, abs=0.01 * float(products.max()))
    assert len({cell["fill"] for cell in cells}) == 2
    first = next(cell["context"] for cell in cells if cell["space"] == "<one>" and cell["chosen"])
    said = (
        f"In <one>, “w0”, “w1” and “w2” differ most in their estimated co-occurrence with “{first}”"
    )
    assert page.text_content(".lead").startswith(said)
    page.uncheck("#spaces input >> nth=0")
    expect(page.locator(".lead")).to_contain_text(
        "In two, “w0”, “w1” and “w2” differ most in their similarity"
    )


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
    assert "“cell” occurs near “prison” more often than by chance" in page.text_content(".lead")
    enter(page, "#words", "prison")
    assert "“prison” occurs near “cell" in page.text_content(".lead")
    expect(page.locator("#company i")).to_have_text(["prison"])
    enter(page, "#words", "yeti")
    expect(page.locator("#problems")).to_contain_text("not among the words that were counted")


def test_thin_text_opens_on_reliable_layers_and_offers_examples_that_work(visit, demo_site):
    page = visit(demo_site / "neighbors.html")
    assert "layer 3" in page.text_content(".lead") and "layer 6" in page.text_content("#unsound")
    assert not any("layer 6" in name for name in page.locator("#neighbours th").all_text_contents())
    examples = page.locator("[data-example]").all_text_contents()
    assert len(examples) == 2 and page.get_attribute("#q", "placeholder") in examples
    for example in examples:
        page.click(f"[data-example]:text-is('{example}')")
        expect(page.locator(".lead")).to_contain_text(f"nearest to “{example}”")
        expect(page.locator("#problems")).to_be_empty()
    page = visit(demo_site / "neighbors.html", "spaces=2")
    assert "too little text to be reliable" in page.text_content(".lead")


def test_axes_project_words_and_the_lens_folds_them(visit, site):
    page = visit(site / "neighbors-axes.html")
    points = [point for point in marks(page, "scatter", "symbol") if "word" in point]
    rows = [WORDS.index(point["word"]) for point in points]
    assert {point["word"] for point in points} == set(PLACED) - {LACKING}
    units = [space / np.linalg.norm(space, axis=1, keepdims=True) for space in (ONE, TWO)]
    x, y = (1 - cdist([space[5] - space[6]], space[rows], "cosine")[0] for space in units)
    assert np.allclose([(point["x"], point["y"]) for point in points], np.c_[x, y], atol=5e-3)
    assert page.text_content(".lead #correlation") == f"{np.corrcoef(x, y)[0, 1]:.2f}"
    assert f"“{points[x.argmax()]['word']}”, “" in page.text_content(".lead")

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
    assert page.text_content("#correlation") == "−1.00"


def test_scores_are_drawn_with_their_coverage(visit, site):
    page = visit(site / "neighbors-scores.html")
    for row in read_json_lines(site / "data/neighbors/scores.jsonl"):
        assert f"{row['score']:.3f} on {row['covered']} of 4" in page.text_content(".chart")
    assert table_in(page, 0)[0].keys() == {"space", "score", "questions_covered", "questions"}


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


@pytest.mark.parametrize("view", ["", "-contexts"])
def test_a_script_opens_with_the_headline_that_python_wrote(visit, site, view):
    file = site / f"neighbors{view}.html"
    assert visit(file).text_content(".lead") == visit(file, scripts=False).text_content(".lead")


def test_the_headline_and_the_colours_follow_the_rows(visit, site):
    page = visit(site / "neighbors.html", urlencode({"q": "w7", "spaces": "1"}))
    first, second, third, *_ = listed(page)
    said = f"In two, the words nearest to “w7” are “{first}”, “{second}” and “{third}”."
    assert page.text_content(".lead") == said
    page.select_option("#reference", "w7 · two")
    page.check("#spaces input >> nth=0")
    rows = [list(listed(page, row)) for row in (0, 1)]
    assert page.text_content(".lead").endswith(f". {agreement_sentence(rows)}")
    coloured = [mark for mark in marks(page, "buddies", "text") if mark.get("reference")]
    assert {mark["title"] for mark in coloured} == {"w7 · two"}


def test_rows_on_a_phone_are_named_in_full(visit, demo_site):
    page = visit(demo_site / "neighbors.html", width=390)
    page.click("#offset")
    settle(page)
    text = page.text_content("#buddies")
    assert all(f"{model}, layer 3" in text for model in ("all-MiniLM-L6-v2", "distilgpt2"))
    assert "…" not in text and text.count("nearest: ") == 4


def test_the_comparison_follows_the_chosen_pair(visit, demo_site):
    records = read_json_lines(demo_site / "data/neighbors/comparisons.jsonl")
    page = visit(demo_site / "neighbors-change.html")
    page.locator("#grid .role-mark.mark-rect path").last.click(position={"x": 4, "y": 4})
    bars = sorted(marks(page, "histogram", "rect"), key=lambda bar: bar["shared_neighbours"])
    assert [bar["words"] for bar in bars] == records[-1]["counts"]
    said = (
        f"{records[-1]['mean_kept']:.1f} of a word's 10 nearest neighbours are the same in layer 3"
    )
    assert f"{said} of distilgpt2 as in layer 6 of distilgpt2" in page.inner_text(".lead")
    assert [int(row["words"]) for row in table_in(page, 0)] == records[-1]["counts"]
    assert [
        (row["space"], row["other_space"], float(row["mean_shared_neighbours"]))
        for row in table_in(page, 1)
    ] == [(row["space"], row["other"], round(row["mean_kept"], 4)) for row in records]


def test_a_typed_axis_gets_its_headline_and_a_pasted_column_its_labels(visit, site):
    page = visit(site / "neighbors-axes.html", urlencode({"x": "w3 - w4"}))
    assert "furthest towards “w3”" in page.text_content(".lead")
    words = [f"w{number}" for number in range(8, 200, 10) if f"w{number}" != LACKING]
    paste = """(field, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text", text);
        field.select();
        field.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
    }"""
    page.locator("#words").evaluate(paste, "\r\n".join(words) + "\r\n")
    assert [mark["label"] for mark in marks(page, "scatter", "text")] == words
    assert f"Of these {len(words)} words" in page.text_content(".lead")


def test_the_page_and_python_place_labels_alike_and_apart(modules):
    random = np.random.default_rng(0)
    script = """async (dots) =>
        (await import("/sections/neighbors/labels.js")).labelOffsets(dots, 300, 280)"""
    for count, spread in ((10, 3), (25, 30), (120, 45)):
        pixels = random.normal(140, spread, (count, 2))
        dots = [{"word": "example", "left": left, "top": top} for left, top in pixels.tolist()]
        offsets = label_offsets(["example"] * count, pixels.tolist(), 300, 280)
        assert modules.evaluate(script, dots) == [offset and list(offset) for offset in offsets]
        placed = np.array(
            [dot + offset for dot, offset in zip(pixels, offsets, strict=True) if offset]
        )
        overlaps = (np.abs(placed - placed[:, None]) < (45, 11)).all(axis=2)
        assert overlaps.sum() == len(placed) and (len(placed) == count or count > 40)


def test_a_finger_scrolls_past_the_lens_and_a_tap_lists_its_words(visit, site):
    page = visit(site / "neighbors-axes.html", width=390, touch=True)
    before = page.text_content("#lens-words")
    page.locator("#scatter").scroll_into_view_if_needed()
    box = page.locator("#scatter").bounding_box()
    swipe(page, box["x"] + 90, box["y"] + 30, down=-100)
    settle(page)
    assert page.text_content("#lens-words") == before and "lens=" not in page.url
    dot = page.locator("#scatter .role-mark.mark-symbol").last.locator("path").first
    dot.tap(force=True)
    expect(page.locator(".readout")).to_contain_text("in the circle")
    expect(page.locator(".readout")).to_contain_text(dot.evaluate("dot => dot.__data__.datum.word"))


def test_the_page_and_python_word_agreement_and_collocates_alike(modules):
    script = """async ([name, ...given]) =>
        (await import("/sections/neighbors/wording.js"))[name](...given)"""
    for lists in (["ab"], ["ab", "cd"], ["ab", "bc"], ["abc", "cbd", "bce"], ["abcdef"] * 2):
        lists = [list(letters) for letters in lists]
        assert modules.evaluate(script, ["agreementSentence", lists]) == agreement_sentence(lists)
    for count in range(1, 5):
        near = {word: list("wxyz"[: at + 1]) for at, word in enumerate("abcd"[:count])}
        said = modules.evaluate(script, ["collocatesSentence", "it", list(map(list, near.items()))])
        assert said == collocates_sentence("it", near)


def test_example_axes_give_no_correlation_until_an_axis_is_typed(visit, tmp_path):
    np.savez(tmp_path / "one.npz", words=WORDS, vectors=ONE)
    spaces, keys = [{"name": "one", "path": "one.npz"}], {"queries": ["w0", "w1", "w2", "w3"]}
    index = wordstrata.build(spaces_config(tmp_path, spaces, neighbors=keys), tmp_path / "site")
    page = visit(index.with_name("neighbors-axes.html"))
    said = page.text_content(".lead")
    assert said.startswith("This is an example, not a finding. It shows where")
    assert "between “w1” and “w0” in one (from left to right), and between “w3” and “w2”" in said
    assert "correlation" not in page.inner_text("main")
    enter(page, "#x", "w5 - w6")
    assert "have a correlation of" in page.text_content(".lead")
    expect(page.locator("#about-correlation")).to_be_visible()


def test_a_window_with_no_room_gets_no_plot_of_negative_width(visit, site):
    page = visit(site / "neighbors-axes.html", width=40)
    assert float(page.get_attribute("#scatter clipPath rect", "width")) > 0
