import csv
import json
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from playwright.sync_api import expect
from sklearn.metrics.pairwise import cosine_distances
from sklearn.preprocessing import normalize

from browser.driving import downloaded, overflows, settle, swipe
from browser.trust_driving import WATCH, equation_1, marks, on_screen, places
from sections.map.making import (
    CLUSTERS,
    FEATURES,
    GOLD,
    build_map,
    copy_nouns,
    dense_counts,
    points_of,
    write_rows,
)


@pytest.fixture(scope="module")
def nouns(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nouns")
    copy_nouns(folder)
    with (folder / GOLD).open("a") as file:
        file.write("unicorn,animal\n")
    vectors = np.random.default_rng(0).normal(size=(7, 4)).round(3)
    dense = ["car", "owl", "cat", "dog", "axe", "bus", "cow"]
    lines = (f"{w} {' '.join(map(str, v))}\n" for w, v in zip(dense, vectors, strict=True))
    (folder / "dense.txt").write_text("".join(lines))
    spaces = [{"name": "dense", "path": "dense.txt"}]
    site = build_map(folder, spaces, gold=GOLD, clusters=CLUSTERS, runs=2, spaces="dense")
    words = [point["word"] for point in points_of(site)]
    names, counts = dense_counts(folder / FEATURES, words)
    return SimpleNamespace(
        site=site, words=words, names=names, counts=counts, truth=cosine_distances(counts),
        dense_truth=cosine_distances(vectors), at=words.index,
    )  # fmt: skip


@pytest.fixture
def open_map(visit, nouns):
    def opened(fragment="", site=nouns.site, motion="reduce", **options):
        page = visit(site / "map.html", fragment, before=WATCH, **options)
        page.emulate_media(reduced_motion=motion)
        return page

    return opened


def table(page, selector):
    settle(page)
    return page.locator(f"{selector} tbody tr").evaluate_all(
        "rows => rows.map((row) => [...row.cells].map((cell) => cell.textContent))"
    )


def assert_drawn(page, points):
    """At one scale, with y upwards."""
    drawn, published = places(page), np.array([(p["x"], -p["y"]) for p in points])
    scale = np.ptp(drawn[:, 0]) / np.ptp(published[:, 0])
    assert drawn - drawn[0] == pytest.approx((published - published[0]) * scale, abs=0.01)
    return drawn


def test_hover_moves_words_by_equation_1_and_a_click_pins_them(open_map, nouns):
    page = open_map()
    before = assert_drawn(page, points_of(nouns.site))
    for word in ("owl", "knife", "horse"):
        expected = equation_1(before, nouns.at(word), nouns.truth[nouns.at(word)])
        page.mouse.move(*on_screen(page, before[nouns.at(word)]))
        expect(page.locator(".readout b")).to_have_text(word)
        assert places(page) == pytest.approx(expected, abs=0.3)
        assert places(page, "ghosts") == pytest.approx(before)
    page.mouse.move(0, 0)
    assert places(page) == pytest.approx(before)
    assert not marks(page, "ghosts")

    page.mouse.click(*on_screen(page, before[nouns.at("horse")]))
    page.mouse.move(0, 0)
    page.wait_for_url("**/*view=fit*")
    fitted, centre = places(page), nouns.at("horse")
    zoom = np.ptp(fitted[:, 0]) / np.ptp(expected[:, 0])
    assert fitted - fitted[centre] == pytest.approx((expected - expected[centre]) * zoom, abs=1)
    radii = np.linalg.norm(fitted - fitted[centre], axis=1)
    unit = radii.max() / nouns.truth[centre].max()
    for ring, number in zip(marks(page, "ranges"), marks(page, "distances"), strict=True):
        assert ring["size"] ** 0.5 / 2 == pytest.approx(unit * float(number["text"]), rel=0.01)
    assert len(marks(page, "ranges")) > 1
    expected = fitted
    expect(page.get_by_role("img", name="with true distances from “horse”")).to_be_visible()
    nearest = np.argsort(nouns.truth[nouns.at("horse")])[1:11]
    assert [row[0] for row in table(page, "#nearest")] == [nouns.words[at] for at in nearest]
    page.mouse.click(*on_screen(page, expected[nearest[0]]))
    expect(page.locator("#selection-words")).to_have_text(f"horse, {nouns.words[nearest[0]]}.")
    page.wait_for_url("**/*words=horse%0A*")
    assert places(open_map(page.url.partition("#")[2])) == pytest.approx(expected, abs=0.3)
    page.click("#trust")
    assert places(page) == pytest.approx(before)
    page.click("#clear")
    expect(page.locator("#sharing")).to_be_hidden()


@pytest.mark.parametrize("motion", ["reduce", "no-preference"])
def test_the_move_is_animated_unless_motion_is_reduced(open_map, nouns, motion):
    page = open_map(motion=motion)
    before = places(page)
    # The page's clock stands still, so that the frame does not depend on the machine's speed.
    page.evaluate("window.time = 0; performance.now = () => time; 0")
    page.mouse.move(*on_screen(page, before[0]))
    frame = """async () => {
      time = 100;
      for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame);
      return trustMarks("dots").sort((a, b) => a.at - b.at).map(({ x, y }) => [x, y]);
    }"""
    early = np.array(page.evaluate(frame))
    page.evaluate("time = 1000")
    share = np.linalg.norm(early - before) / np.linalg.norm(places(page) - before)
    assert share == pytest.approx(1) if motion == "reduce" else 0.1 < share < 0.9


def test_the_keyboard_moves_the_focus_pins_and_clears(open_map, nouns):
    page = open_map()
    before = places(page)
    page.focus("#trust")
    for _ in range(3):
        if not page.locator(".trust-map:focus").count():
            page.keyboard.press("Tab")
    assert places(page) == pytest.approx(equation_1(before, 0, nouns.truth[0]), abs=0.3)
    leftwards = before[0, 0] > before[:, 0].mean()
    page.keyboard.press("ArrowLeft" if leftwards else "ArrowRight")
    at = nouns.at(page.text_content(".readout b"))
    assert (before[at, 0] - before[0, 0]) * (-1 if leftwards else 1) > 0
    assert places(page) == pytest.approx(equation_1(before, at, nouns.truth[at]), abs=0.3)
    page.keyboard.press("Enter")
    expect(page.locator("#pinned-word")).to_have_text(nouns.words[at])
    page.keyboard.press("Escape")
    assert places(page) == pytest.approx(before)


def test_it_pans_zooms_and_finds(open_map, nouns):
    page = open_map("trust=off")
    before = places(page)
    page.mouse.move(*on_screen(page, (3, 3)))
    page.mouse.down()
    page.mouse.move(*on_screen(page, (53, 33)))
    page.mouse.up()
    assert places(page) == pytest.approx(before + np.array([50, 30]), abs=0.01)
    page.click("text=Whole map")
    page.mouse.move(*on_screen(page, before[5]))
    page.mouse.wheel(0, 40)
    page.wait_for_function("scrollY > 0")
    assert places(page) == pytest.approx(before)
    page.mouse.move(*on_screen(page, before[5]))
    page.keyboard.down("Control")
    page.mouse.wheel(0, -120)
    page.keyboard.up("Control")
    page.wait_for_selector(".trust-map.zoomed")
    zoomed = places(page)
    assert zoomed[5] == pytest.approx(before[5], abs=1)
    assert np.ptp(zoomed, axis=0) == pytest.approx(np.ptp(before, axis=0) * np.exp(0.4))
    page.click("[aria-label='Zoom out']")
    assert np.ptp(places(page), axis=0) == pytest.approx(np.ptp(zoomed, axis=0) / 1.6)

    page.fill("#search", "zebra")
    expect(page.locator("#search-note")).to_contain_text("No word on this map matches “zebra”")
    page.click("#trust")
    page.fill("#search", "SPARR")
    page.press("#search", "Enter")
    page.wait_for_url("**/*view=fit*")
    expect(page.locator("#pinned-word")).to_have_text("sparrow")
    ghosts = places(page, "ghosts")
    assert ghosts[nouns.at("sparrow")] == pytest.approx(places(page)[nouns.at("sparrow")])
    box, fitted = page.locator(".trust-map").bounding_box(), places(page)
    assert fitted.min() > 0
    assert 0.85 < (np.ptp(fitted, axis=0) / (box["width"], box["height"])).max() < 1
    page.press(".trust-map", "Escape")
    expect(page.locator(".trust-map.zoomed")).to_have_count(0)
    assert places(page) == pytest.approx(before)


@pytest.mark.parametrize(("fragment", "width"), [("", 1440), ("words=cat%0Aowl", 390)])
def test_labels_do_not_overlap_and_the_page_fits(open_map, fragment, width):
    page = open_map(fragment, width=width)
    labels = marks(page, "labels")
    assert {"cat", "owl"} <= {label["text"] for label in labels}
    for a, b in combinations((label["box"] for label in labels), 2):
        assert a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
    assert not overflows(page)


def test_a_pairs_features_add_up_to_its_cosine(open_map, nouns):
    page = open_map("words=cat%0Adog")
    cat, dog = nouns.counts[[nouns.at("cat"), nouns.at("dog")]]
    shared = [at for at in np.argsort(-(cat + dog), kind="stable") if cat[at] * dog[at]]
    assert table(page, "#shared") == [
        [nouns.names[at], *(f"{v:g}" for v in (cat[at], dog[at], cat[at] + dog[at])),
         f"{cat[at] * dog[at] / (cat @ dog):.1%}"]
        for at in shared
    ]  # fmt: skip
    cosine = 1 - nouns.truth[nouns.at("cat"), nouns.at("dog")]
    expect(page.locator("#features-note")).to_contain_text(f"cosine similarity is {cosine:.2f}")


def test_a_class_or_cluster_is_highlighted_and_explained(open_map, nouns):
    page, points = open_map(), points_of(nouns.site)
    page.click("#classes >> text=flies")
    assert [m["opacity"] > 0.5 for m in marks(page, "dots")] == [
        point["cluster"] == "flies" for point in points
    ]
    page.click("#classes >> text=food")
    inside = np.array(["food" in point["gold"] for point in points])
    dots = marks(page, "dots")
    assert [dot["opacity"] > 0.5 for dot in dots] == inside.tolist()
    assert dots[nouns.at("duck")]["fill"] == dots[nouns.at("soup")]["fill"]

    unit, holders = normalize(nouns.counts), (nouns.counts[inside] > 0).sum(axis=0)
    parts = sum(a * b for a, b in combinations(unit[inside], 2))
    page.select_option("#sort", "share")
    for held, fewest in (("two", 2), ("half", inside.sum() / 2)):
        page.select_option("#held", held)
        assert [(row[0], row[3]) for row in table(page, "#shared")] == [
            (nouns.names[at], f"{parts[at] / parts.sum():.1%}")
            for at in np.argsort(-parts)
            if holders[at] >= fewest
        ]
    page.select_option("#held", "all")
    assert table(page, "#shared") == [["No feature occurs with 7 of these words."]]
    leads = unit[inside].mean(axis=0) - unit[~inside].mean(axis=0)
    assert [(row[0], row[3]) for row in table(page, "#apart")] == [
        (nouns.names[at], f"{leads[at]:.3f}")
        for at in np.argsort(-leads)
        if holders[at] > 1 and leads[at] > 0
    ]


def test_a_misfit_shows_in_view_the_features_that_pull_it_to_the_other_class(open_map, nouns):
    page, chicken = open_map(), nouns.at("chicken")
    page.click(".misfits:visible >> text=chicken")
    expect(page.locator("#apart-title")).to_have_text("What pulls it towards “food”")
    expect(page.locator("#apart tbody tr").first).to_be_in_viewport()
    counts, unit = nouns.counts[chicken], normalize(nouns.counts)
    assert [row[:2] for row in table(page, "#shared")] == [
        [nouns.names[at], f"{counts[at]:g}"]
        for at in np.argsort(-counts, kind="stable")
        if counts[at]
    ]
    others = [(at, p["gold"]) for at, p in enumerate(points_of(nouns.site)) if at != chicken]
    food, birds = (unit[[at for at, gold in others if name in gold]] for name in ("food", "bird"))
    pulls = unit[chicken] * (food.mean(axis=0) - birds.mean(axis=0))
    assert [(row[0], row[3]) for row in table(page, "#apart")] == [
        (nouns.names[at], f"{pulls[at]:.3f}") for at in np.argsort(-pulls) if pulls[at] > 0
    ]


def test_downloads_have_the_classes_the_distortion_and_only_the_words_in_view(open_map, nouns):
    page = open_map("colour=distortion&trust=off")
    menu = page.locator(".downloads")

    def rows():
        return list(csv.DictReader(downloaded(menu, "Data")[1].decode("utf-8-sig").splitlines()))

    assert [(r["word"], r["gold_class"], float(r["distortion"])) for r in rows()] == [
        (p["word"], p["gold"].replace(";", "; "), p["distortion"]) for p in points_of(nouns.site)
    ]
    spec = json.loads(downloaded(menu, "Vega spec")[1])
    assert "32 words by their similarity in “noun features”" in " ".join(spec["title"]["text"])
    assert [legend["type"] for legend in spec["legends"]] == ["gradient"]
    for _ in range(2):
        page.click("[aria-label='Zoom in']")
    box, drawn = page.locator(".trust-map").bounding_box(), places(page)
    in_view = ((drawn >= 0) & (drawn <= (box["width"], box["height"]))).all(axis=1)
    assert 0 < in_view.sum() < 32
    assert [row["word"] for row in rows()] == list(np.array(nouns.words)[in_view])


def test_a_tap_answers_beside_the_finger_and_a_swipe_only_scrolls(open_map, nouns):
    page = open_map(width=390, touch=True)
    page.evaluate("scrollTo(0, 400)")
    x, y = on_screen(page, places(page)[nouns.at("owl")])
    page.touchscreen.tap(x, y)
    expect(page.locator(".readout b")).to_have_text("owl")
    box = page.locator(".readout").bounding_box()
    assert box["x"] < x < box["x"] + box["width"] and 0 < y - box["y"] - box["height"] < 40
    expect(page.locator("#pinned-word")).to_be_in_viewport()
    pinned, top = places(page), page.evaluate("scrollY")
    swipe(page, *on_screen(page, (100, 150)), down=-120)
    page.wait_for_function(f"scrollY > {top}")
    expect(page.locator(".readout")).to_be_hidden()
    assert places(page) == pytest.approx(pinned)
    expect(page.locator("#pinned-word")).to_have_text("owl")


def test_runs_colours_and_feature_sets_switch(open_map, nouns):
    page = open_map()
    expect(page.locator(".missing-words:visible")).to_contain_text("features for them: unicorn.")
    page.select_option("#run", "2")
    points = points_of(nouns.site, run=2)
    assert_drawn(page, points)
    page.select_option("#colour", "distortion")
    shades = {
        (p["distortion"], m["fill"]) for p, m in zip(points, marks(page, "dots"), strict=True)
    }
    lightness = [sum(map(int, fill[4:-1].split(","))) for _, fill in sorted(shades)]
    assert len(shades) > 2
    assert lightness == sorted(set(lightness), reverse=True)
    page.click(".misfits:visible >> text=chicken")
    expect(page.locator("#pinned-word")).to_have_text("chicken")

    page.click("#clear")
    page.select_option("#features", "dense")
    before = assert_drawn(page, points_of(nouns.site, "dense", 2))
    expect(page.locator(".lead:visible")).to_contain_text("vectors in “dense”")
    page.mouse.click(*on_screen(page, before[2]))
    page.click("text=Whole map")
    assert places(page) == pytest.approx(equation_1(before, 2, nouns.dense_truth[2]), abs=0.5)
    page.click("#nearest >> text=dog")
    expect(page.locator("#features-note")).to_contain_text(
        f"similarity is {1 - nouns.dense_truth[2, 3]:.2f}. These vectors have no named features"
    )


def test_odd_words_stay_text_and_copies_and_cut_rows_still_draw(open_map, tmp_path, monkeypatch):
    monkeypatch.setattr("wordstrata.sections.map.pages.MOST_WEIGHTS", 14)
    copies = ["__proto__", "</script><b>x", "a.b['c']", "=1+1", "x,y", "items"]
    counts = [(w, f, n) for w in copies for f, n in (("<i>", 3), ("constructor", 2), ("z", 1))]
    write_rows(tmp_path / FEATURES, [*counts, ("other", "z", 1)])
    write_rows(tmp_path / GOLD, [*((w, "__proto__") for w in copies), ("other", "<u>")])
    saved = [("word", "x", "y"), *((w, 0, 0) for w in copies), ("other", 3, 4)]
    write_rows(tmp_path / "saved.csv", saved)
    site = build_map(tmp_path, gold=GOLD, clusters=GOLD, coordinates="saved.csv")
    page = open_map("class=gold:__proto__&view=0_0_x&run=9", site=site)
    before = places(page)
    assert [row[0] for row in table(page, "#shared")] == ["<i>", "constructor"]
    expect(page.locator("#features-note")).to_contain_text(
        "is 1.00. The tables use only each word's 2"
    )
    assert not any(".csv" in text for text in page.locator("legend, h3").all_inner_texts())
    assert table(page, "#against-gold")[0] == ["__proto__", "6", "·", "6"]
    page.fill("#search", "<b>")
    page.press("#search", "Enter")
    expect(page.locator("#pinned-word")).to_have_text("</script><b>x")
    page.click("text=Whole map")
    # Its five nearest are copies of it, so the one other word sets the unit, and stays.
    assert places(page) == pytest.approx(before)


def test_the_finding_picture_and_tables_show_without_scripts(visit, nouns):
    page = visit(nouns.site / "map.html", scripts=False)
    assert page.locator("img").evaluate("image => image.naturalWidth") > 0
    expect(page.locator(".lead:visible")).to_contain_text("of 32 words")
    expect(page.locator("#against-gold tbody tr")).to_have_count(5)
