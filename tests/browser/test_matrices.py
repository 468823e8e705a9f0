import io
import json
import shutil
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import Image, ImageColor
from playwright.sync_api import expect
from scipy.spatial.distance import cdist

import wordstrata
from browser.driving import BARS, cell_centre, colour_at, settle
from support import MINILM, read_json_lines, study_of, write_config, write_table
from wordstrata.views.pictures import DISTANCE_COLOURS


@pytest.fixture(scope="module")
def cell(demo_site):
    """The demo's study of "cell", with each layer's instances and distances in its order."""
    study = study_of(demo_site, "cell")
    folder = demo_site / study["data"]
    rows, vectors = read_json_lines(folder / "instances.jsonl"), np.load(folder / "vectors.npy")
    ids, ordered, distances = [row["id"] for row in rows], [], []
    for entry in json.loads((folder / "orders.json").read_text()):
        order = [ids.index(name) for name in entry["order"]]
        signatures = cdist(*[vectors[order, entry["layer"]]] * 2, "cosine")
        ordered.append([rows[at] for at in order])
        distances.append(cdist(signatures, signatures) / len(rows) ** 0.5)
    file = demo_site / study["page"]
    return SimpleNamespace(file=file, size=len(rows), rows=ordered, distances=distances)


def listed(page):
    settle(page)
    return page.locator("#selection .sentence").all_text_contents()


def hovered(page):
    settle(page)
    return page.locator(".readout:visible .sentence").all_text_contents()


def shade(share):
    stops = np.array([ImageColor.getrgb(colour) for colour in DISTANCE_COLOURS])
    return [np.interp(share, np.linspace(0, 1, len(stops)), channel) for channel in stops.T]


def test_hover_gives_both_sentences_and_their_distance_in_each_layer(visit, cell):
    page = visit(cell.file)
    for layer in (2, 5):
        page.fill("#layer", str(layer))
        settle(page)
        page.mouse.move(*cell_centre(page, 20 + layer, 90, cell.size))
        assert hovered(page) == [cell.rows[layer][at]["text"] for at in (20 + layer, 90)]
        shown = float(page.locator(".readout:visible > b").text_content())
        assert shown == pytest.approx(cell.distances[layer][20 + layer, 90], abs=7e-4)
        expect(page.locator(".matrix figcaption:visible")).to_contain_text(
            f"Layer {layer} Row order is"
        )


@pytest.mark.parametrize("choice", ["layer", "shared", "paper"])
def test_cells_are_painted_by_distance_under_each_colour_range(visit, cell, choice):
    page = visit(cell.file, "layer=3")
    page.select_option("#range", choice)
    tops = [np.percentile(matrix[matrix > 1e-9], 99) for matrix in cell.distances]
    limit = {"layer": tops[3], "shared": max(tops), "paper": 0.6}[choice]
    for row, column in ((5, 100), (70, 64)):
        painted = colour_at(page, *cell_centre(page, row, column, cell.size))
        assert painted == pytest.approx(shade(cell.distances[3][row, column] / limit), abs=3)


@pytest.mark.parametrize("choice", ["layer", "shared", "paper"])
def test_thumbnails_follow_the_colour_range(visit, cell, choice):
    page = visit(cell.file, "range=paper")
    page.select_option("#range", choice)
    settle(page)
    tops = [np.percentile(matrix[matrix > 1e-9], 99) for matrix in cell.distances]
    for layer in (0, 6):
        limit = {"layer": tops[layer], "shared": max(tops), "paper": 0.6}[choice]
        shot = page.locator(f'#multiples [data-layer="{layer}"] img').first.screenshot()
        pixels = np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"))
        # The lower right quarter of the cells, which take all but the 1/25 that the bar does.
        first, half = round(len(pixels) * 13 / 25), cell.size // 2
        right = [shade(it / limit) for it in cell.distances[layer][half:, half:].ravel()]
        found = pixels[first:-1, first:-1].mean(axis=(0, 1))
        assert found == pytest.approx(np.mean(right, axis=0), abs=6)


def test_the_bar_shows_each_instances_sense_in_its_legend_colour(visit, cell):
    page = visit(cell.file, "layer=6")
    page.locator(".plot").first.scroll_into_view_if_needed()
    for position in (3, 60, 120):
        sense = cell.rows[6][position]["tags"]["sense"]
        swatch = page.locator("#legend button", has_text=sense).first.locator(".swatch")
        expected = ImageColor.getrgb(swatch.evaluate("e => getComputedStyle(e).backgroundColor"))
        x, y = cell_centre(page, position, position, cell.size)
        box = page.locator(".plot").first.bounding_box()
        assert colour_at(page, x, box["y"] + BARS - 9) == expected
        assert colour_at(page, box["x"] + BARS - 9, y) == expected


def test_control_and_the_wheel_zoom_to_single_cells_and_shift_drag_pans(visit, cell):
    page = visit(cell.file, "layer=4")
    x, y = cell_centre(page, -0.49, -0.49, cell.size)
    page.mouse.move(x, y)
    page.keyboard.down("Control")
    for _ in range(4):
        page.mouse.wheel(0, -400)
        page.wait_for_timeout(50)
    page.keyboard.up("Control")
    page.mouse.move(*cell_centre(page, 1, 3, 4))
    assert hovered(page) == [cell.rows[4][at]["text"] for at in (1, 3)]
    page.keyboard.down("Shift")
    page.mouse.down()
    page.mouse.move(*cell_centre(page, 1, 1, 4))
    page.mouse.up()
    page.keyboard.up("Shift")
    settle(page)
    page.mouse.move(*cell_centre(page, 0, 3, 4))
    assert hovered(page) == [cell.rows[4][at]["text"] for at in (0, 5)]
    limit = np.percentile(cell.distances[4][cell.distances[4] > 1e-9], 99)
    painted = colour_at(page, *cell_centre(page, 0, 0, 4))
    assert painted == pytest.approx(shade(cell.distances[4][0, 2] / limit), abs=3)


def test_a_brush_lists_its_sentences_marks_other_layers_and_survives_a_reload(visit, cell):
    page = visit(cell.file, "layer=5")
    page.mouse.move(*cell_centre(page, 10, 10, cell.size))
    page.mouse.down()
    page.mouse.move(*cell_centre(page, 19, 19, cell.size), steps=3)
    page.mouse.up()
    brushed = cell.rows[5][10:20]
    assert listed(page) == [row["text"] for row in brushed]
    marked = page.locator('#multiples [data-layer="1"] path').evaluate(
        "(path, n) => [...Array(n).keys()].filter(y => path.isPointInFill({x: 0.5, y: y + 0.5}))",
        cell.size,
    )
    assert marked == [at for at, row in enumerate(cell.rows[1]) if row in brushed]
    page.click('#multiples [data-layer="1"]')
    page.wait_for_url("**/*layer=1*")
    page.reload()
    page.wait_for_selector("main[data-ready]")
    assert listed(page) == [row["text"] for row in cell.rows[1] if row in brushed]


def test_search_and_the_legend_pick_out_instances(visit, cell):
    page = visit(cell.file, "layer=6")
    wanted = cell.rows[6][40]
    page.fill("#search", wanted["text"].upper())
    assert listed(page) == [wanted["text"]]
    page.click("#selection-zoom")
    settle(page)
    page.mouse.move(*cell_centre(page, 5.5, 5.5, 12))
    assert hovered(page) == [wanted["text"]]
    page.fill("#search", "no such sentence")
    expect(page.locator("#selection-count")).to_have_text("No sentence matches")
    page.click("#legend button:has-text('phone')")
    assert listed(page) == [row["text"] for row in cell.rows[6] if row["tags"]["sense"] == "phone"]


def test_ticked_labels_are_shown_alone_with_their_own_distances(visit, cell):
    page = visit(cell.file, "layer=6")
    for sense in ("prison", "battery"):
        page.check(f"[aria-label='Show alone: {sense}']")
        settle(page)
    kept = [
        at for at, it in enumerate(cell.rows[6]) if it["tags"]["sense"] in ("prison", "battery")
    ]
    expect(page.locator(".matrix .badge").first).to_have_text(f"{len(kept)} of {cell.size} uses")
    page.locator(".plot").first.scroll_into_view_if_needed()
    page.mouse.move(*cell_centre(page, 3, len(kept) - 2, len(kept)))
    assert hovered(page) == [cell.rows[6][at]["text"] for at in (kept[3], kept[-2])]
    shown = float(page.locator(".readout:visible > b").text_content())
    assert shown == pytest.approx(cell.distances[6][kept[3], kept[-2]], abs=7e-4)
    page.click("#only-clear")
    expect(page.locator(".matrix .badge").first).to_have_text("Row order is optimal")


def test_a_letter_selects_a_stretch_amid_another_label(visit, cell):
    page = visit(cell.file, "layer=6")
    entry = page.locator("#anomaly-list li").first
    own, around = entry.locator(".chip").all_text_contents()
    entry.locator("button").click()
    texts, senses = listed(page), [row["tags"]["sense"] for row in cell.rows[6]]
    start = [row["text"] for row in cell.rows[6]].index(texts[0])
    stop = start + len(texts)
    assert set(senses[start:stop]) == {own} != {around}
    assert around in senses[start - 1 : stop + 1]


def test_two_layers_or_models_sit_side_by_side(visit, cell):
    page = visit(cell.file, "layer=6")
    page.select_option("#compare", label="all-MiniLM-L6-v2, layer 2")
    settle(page)
    page.mouse.move(*cell_centre(page, 7, 50, cell.size, pane=1))
    assert hovered(page) == [cell.rows[2][at]["text"] for at in (7, 50)]
    page.select_option("#compare", label="distilgpt2, layer 3")
    expect(page.locator(".matrix figcaption").nth(1)).to_contain_text("distilgpt2, layer 3")
    left, right = (plot.bounding_box() for plot in page.locator(".plot").all())
    assert left["y"] == right["y"] and left["x"] + left["width"] <= right["x"]


def test_the_matrix_works_by_keyboard(visit, cell):
    page = visit(cell.file, "layer=6")
    page.locator(".plot").first.focus()
    for key in ("+", "ArrowDown", "ArrowRight", "Shift+ArrowDown", "Shift+ArrowRight"):
        page.keyboard.press(key)
        settle(page)
    assert listed(page) == [row["text"] for row in cell.rows[6][1:3]]
    page.keyboard.press("Escape")
    assert listed(page) == []


def test_a_nonsense_fragment_gives_the_usual_view(visit, cell):
    page = visit(
        cell.file,
        "layer=99&compare=x&range=y&zoom=a_b_c&select=label:9:9&bars=7&only=0_99&block=0_z",
    )
    expect(page.locator(".matrix canvas")).to_have_count(1)
    expect(page.locator(".chart svg")).to_be_visible()


def test_matrices_and_tables_show_without_scripts(visit, cell, demo_site):
    for file, images, table in (
        (cell.file, 9, "#by-layer"),
        (demo_site / "gallery.html", 7, "#best-layers"),
    ):
        page = visit(file, scripts=False)
        pictures = page.locator("img:visible")
        expect(pictures).to_have_count(images)
        for picture in pictures.all():
            picture.scroll_into_view_if_needed()
            expect(picture).not_to_have_js_property("naturalWidth", 0, timeout=15000)
        expect(page.locator(table)).to_be_visible()
        expect(page.locator(".controls")).to_be_hidden()


def test_a_missing_data_file_is_explained(visit, cell, demo_site, tmp_path):
    shutil.copytree(demo_site, tmp_path / "site", ignore=shutil.ignore_patterns("2.js"))
    page = visit(tmp_path / "site" / cell.file.name, "layer=2")
    expect(page.locator("#failure")).to_contain_text("2.js is missing")
    visit.problems.clear()


def test_hostile_text_stays_text(visit, tmp_path):
    hostile = "</script><img src=x onerror=alert(1)>{{ 1+1 }}'\"&amp"
    word, texts = "../<b>", [f"🔋 {hostile} {n} cell" for n in range(4)]
    rows = [
        {
            "id": f"{hostile}{n}",
            "word": word,
            "text": text,
            "start": len(text) - 4,
            "end": len(text),
        }
        | {"a.b[0]<i>": [hostile, "__proto__"][n % 2]}
        for n, text in enumerate(texts)
    ]
    write_table(tmp_path / "corpus.csv", rows)
    index = wordstrata.build(
        write_config(tmp_path, models=[MINILM], title=hostile, words=[word]), tmp_path / "site"
    )
    assert visit(index).text_content("h1") == hostile
    page = visit(index.parent / study_of(index.parent, word)["page"], "select=text:cell")
    assert sorted(listed(page)) == texts
    assert page.locator("#selection mark").all_text_contents() == ["cell"] * 4
    expect(page.locator("#legend")).to_contain_text(hostile)
    assert not page.locator("img[src=x]").count()
