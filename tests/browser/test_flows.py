import csv
import json
import re
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import ImageColor
from playwright.sync_api import expect
from sklearn.metrics.pairwise import cosine_distances

import wordstrata
from browser import trust_driving
from browser.driving import colour_at, downloaded, settle, swipe
from support import MINILM, read_json_lines, study_of, write_config, write_table


@pytest.fixture(scope="module")
def cell(demo_site):
    study = study_of(demo_site, "cell")
    folder = demo_site / study["data"]
    projections = {}
    for record in read_json_lines(folder / "projections.jsonl"):
        projections.setdefault((record["method"], record["layer"]), []).append(record)
    return SimpleNamespace(
        file=demo_site / study["page"].replace("matrices", "flows"),
        folder=folder,
        rows=read_json_lines(folder / "instances.jsonl"),
        projections=projections,
        vectors=np.load(folder / "vectors.npy"),
    )


def panel(page, layer, row=0):
    return page.locator(".column").nth(layer).locator(".panel").nth(row)


def places(page, cell, method, layer, row=0):
    """Where the published coordinates should fall: centred, at one scale, with y upwards."""
    panel(page, layer, row).scroll_into_view_if_needed()
    box = panel(page, layer, row).bounding_box()
    points = np.array([(r["x"], -r["y"]) for r in cell.projections[method, layer]])
    side = side_of(box)
    scale = (side - 20) / np.ptp(points, axis=0).max()
    middle = np.array([box["x"], box["y"]]) + side / 2
    return (points - (points.min(axis=0) + points.max(axis=0)) / 2) * scale + middle


def side_of(box):
    return box["width"] - round(box["width"] * 0.16)


def loneliest(points):
    apart = np.linalg.norm(points[:, None] - points, axis=2) + 1e9 * np.eye(len(points))
    return int(apart.min(axis=1).argmax())


def picture(page):
    settle(page)
    page.wait_for_timeout(80)
    return page.locator(".column").nth(3).screenshot()


def test_the_data_file_has_every_method_layer_and_measure(cell):
    assert set(cell.projections) == {
        (m, n) for m in ("pca", "umap", "aligned-umap") for n in range(7)
    }
    for records in cell.projections.values():
        assert [record["id"] for record in records] == [row["id"] for row in cell.rows]
        assert len(records[0]["quality"]) == 10


def test_pictures_open_large_enough_to_read_and_small_ones_are_all_in_view(visit, cell):
    page = visit(cell.file)
    expect(page.locator("#trust-view")).to_be_visible()
    assert side_of(panel(page, 0).bounding_box()) >= 200
    page.select_option("#size", "small")
    for layer in range(7):
        expect(panel(page, layer).locator("canvas")).to_be_in_viewport(ratio=1)
    page.select_option("#size", "large")
    settle(page)
    assert panel(page, 0).locator("canvas").bounding_box()["height"] >= 330


@pytest.mark.parametrize("width", [390, 1440])
def test_a_findings_link_opens_its_tag_and_layer_and_no_name_is_cut(visit, cell, demo_site, width):
    findings = read_json_lines(demo_site / "data/findings.jsonl")
    [row] = [row for row in findings if row["page"].startswith(cell.file.name)]
    layer, title = re.search(
        r"In layer (\d+), .*?clusters by ([\w ]+?)(?: or |,|$)", row["claim"]
    ).groups()
    page = visit(cell.file, row["page"].partition("#")[2], width=width)
    expect(page.locator("#colour option:checked")).to_have_text(title)
    expect(page.locator(".column.current h2")).to_contain_text(f"Layer {layer} ")
    expect(panel(page, int(layer)).locator("canvas")).to_be_in_viewport(ratio=0.99)
    names = page.locator(".notes button")
    assert names.count() > 7
    assert names.evaluate_all("all => all.every((e) => e.scrollWidth <= e.clientWidth)")


def test_a_click_on_a_name_lists_that_clusters_sentences_in_view(visit, cell):
    page = visit(cell.file)
    clusters = read_json_lines(cell.folder / "clusters.jsonl")
    named = [row for row in clusters if row["layer"] == 3 and row["name"]][1]
    page.locator(".column").nth(3).locator(".notes button").nth(1).click()
    expect(page.locator(".groups h3")).to_have_text(
        f"Cluster b, {named['source']}: {named['name']} ({named['size']} of its {named['size']} "
        f"uses; certainty {named['certainty']:.2f})"
    )
    members = [
        use["text"]
        for use, point in zip(cell.rows, cell.projections["pca", 3], strict=True)
        if point["cluster_supported"] == named["cluster"]
    ]
    assert page.locator("#reading .sentence").all_text_contents() == members[:44]
    expect(page.locator("#reading .sentence").first).to_be_in_viewport()


def test_the_reason_for_each_grade_is_on_the_page_and_in_the_file(visit, cell):
    page = visit(cell.file, "method=pca")
    grades = [
        row for row in read_json_lines(cell.folder / "verdicts.jsonl") if row["method"] == "pca"
    ]
    assert any(row["grade"] != "faithful" for row in grades)
    for row in grades:
        expect(page.locator("#verdicts tbody tr").nth(row["layer"])).to_contain_text(row["reason"])
        if row["grade"] != "faithful":
            expect(page.locator(".column").nth(row["layer"])).to_contain_text(row["reason"])


def test_a_clicked_use_adds_no_colour_and_its_marks_join_the_legend(visit, cell):
    page = visit(cell.file, "method=pca")

    def colours():
        spec = json.loads(downloaded(page.locator(".layers .downloads"), "Vega spec")[1])
        drawn = json.dumps([group["data"] for group in spec["marks"]])
        return set(re.findall("#[0-9a-f]{6}", drawn)), " ".join(spec["title"]["subtitle"])

    before, _ = colours()
    points = places(page, cell, "pca", 1)
    page.mouse.click(*points[loneliest(points)])
    for part in ("#marks-key", "#point-sentence"):
        expect(page.locator(part)).to_be_in_viewport()
    after, notes = colours()
    assert after - before <= {"#1f2328"}
    assert "✕ Drawn near it, but in another silhouette cluster." in notes


@pytest.mark.parametrize("place", [".layers", "#trust-view"])
def test_a_download_coloured_by_a_measure_has_its_scale_and_says_what_it_shows(visit, cell, place):
    page = visit(cell.file, "method=pca&colour=measure:compression&select=text:prison&trust=4")
    menu = page.locator(f"{place} .downloads")
    svg = " ".join(re.sub("<[^>]*>", " ", downloaded(menu, "SVG")[1].decode()).split())
    highest = max(
        row["quality"]["compression"]
        for layer in range(7)
        for row in cell.projections["pca", layer]
    )
    for text in ("“cell”", "MiniLM", "by PCA", "Compression (brighter is worse)", "pale"):
        assert text in svg
    top_tick = re.search(r"([\d.]+) Compression \(", svg)[1]
    assert float(top_tick) == pytest.approx(highest, abs=0.006) and "ayer 4" in svg
    header = next(csv.reader(downloaded(menu, "Data")[1].decode("utf-8-sig").splitlines()))
    assert {"id", "x", "y", "compression", "selected"} <= set(header)


def test_a_tap_answers_beside_the_finger_and_a_swipe_selects_nothing(visit, cell):
    page = visit(cell.file, "method=pca", width=390, touch=True)
    points = places(page, cell, "pca", 0)
    swipe(page, *points[0], right=10, down=-150)
    page.wait_for_function("scrollY > 0")
    for part in ("#reading", "#explanation"):
        expect(page.locator(part)).to_be_hidden()
    page = visit(cell.file, "method=pca", width=390, touch=True)
    points = places(page, cell, "pca", 3)
    x, y = points[at := loneliest(points)]
    page.touchscreen.tap(x, y)
    expect(page.locator("#point-sentence")).to_be_in_viewport()
    expect(page.locator(".readout .sentence")).to_have_text(cell.rows[at]["text"])
    box = page.locator(".readout").bounding_box()
    assert box["x"] <= x <= box["x"] + box["width"] and 0 < y - box["y"] - box["height"] < 40


def test_a_high_rate_under_a_good_verdict_gets_its_reason(visit, cell):
    verdicts = read_json_lines(cell.folder / "verdicts.jsonl")
    disputed = [
        row
        for row in verdicts
        if row["grade"] != "unfaithful"
        and np.mean([r["quality"]["fpr"] for r in cell.projections[row["method"], row["layer"]]])
        > 0.25
    ]
    method = disputed[0]["method"]
    layers = ", ".join(str(row["layer"]) for row in disputed if row["method"] == method)
    page = visit(cell.file, f"method={method}")
    expect(page.locator("#reason")).to_be_hidden()
    page.select_option("#colour", "measure:fpr")
    expect(page.locator("#reason")).to_contain_text(f" {layers}. The rate is")


def test_a_dot_stands_at_its_coordinates_in_its_colour_and_hover_traces_it(visit, cell):
    page = visit(cell.file, "method=pca&second=umap&summaries=none&colour=tag:0")
    points = places(page, cell, "pca", 3)
    at = loneliest(points)
    swatch = page.locator("#key .chip", has_text=cell.rows[at]["tags"]["sense"]).locator(".swatch")
    expected = ImageColor.getrgb(swatch.evaluate("e => getComputedStyle(e).backgroundColor"))
    assert colour_at(page, *points[at]) == pytest.approx(expected, abs=26)
    page.mouse.move(*points[at])
    expect(page.locator(".readout .sentence")).to_have_text(cell.rows[at]["text"])
    expect(page.locator(".panel svg path:not([d=''])")).to_have_count(14)


def test_every_control_changes_the_picture_and_is_kept_in_the_address(visit, cell):
    page = visit(cell.file, "method=umap&colour=tag:0")
    expect(page.locator("#second")).to_be_hidden()
    page.click("#more summary")
    seen = [picture(page)]
    choices = [
        ("method", "pca"), ("second", "aligned-umap"), ("colour", "cluster:2d"),
        ("colour", "cluster:full"), ("colour", "measure:precision"), ("flows", "ribbons"),
        ("flows", "lines"), ("flows", "none"), ("summaries", "none"), ("summaries", "2d"),
        ("matrix", "2d"),
        ("matrix", "full"), ("order", "linkage"), ("order", "nearest"), ("order", "greedy"),
    ]  # fmt: skip
    for control, value in choices:
        page.select_option(f"#{control}", value)
        seen.append(picture(page))
    for control in ("hulls", "fullhulls", "stretch"):
        page.click(f"#{control}")
        seen.append(picture(page))
    for k in ("1", "4"):
        page.fill("#links", k)
        seen.append(picture(page))
    assert len(set(seen)) == len(seen)
    page.wait_for_url("**/*links=4*")
    assert picture(visit(cell.file, page.url.partition("#")[2])) == seen[-1]


@pytest.mark.parametrize(("names", "key"), [("full", "cluster_supported"), ("2d", "cluster_2d")])
def test_a_brush_lists_the_named_clusters_and_carries_to_the_matrices(visit, cell, names, key):
    page = visit(cell.file, f"method=pca&summaries={names}")
    points = places(page, cell, "pca", 2)
    box = panel(page, 2).bounding_box()
    xs = np.sort(points[:, 0])
    edge = xs[5:20][np.diff(xs)[5:20].argmax()] + np.diff(xs)[5:20].max() / 2
    page.mouse.move(box["x"] + 2, box["y"] + 2)
    page.mouse.down()
    page.mouse.move(edge, box["y"] + side_of(box))
    page.mouse.up()
    settle(page)
    groups = {}
    for at in np.flatnonzero(points[:, 0] < edge):
        groups.setdefault(cell.projections["pca", 2][at][key], []).append(cell.rows[at]["text"])
    shown = [
        group.locator(".sentence").all_text_contents()
        for group in page.locator(".groups > div").all()
    ]
    assert sorted(shown) == sorted(groups.values())
    expect(page.locator("#reading .sentence").first).to_be_in_viewport()
    count = page.text_content("#reading-count")
    page.click(".switcher >> text=Matrices")
    expect(page.locator("#selection-count")).to_have_text(count)
    page.click(".switcher >> text=Flows")
    expect(page.locator("#reading-count")).to_have_text(count)


def test_text_and_labels_select(visit, cell):
    page = visit(cell.file)
    page.fill("#search", cell.rows[9]["text"])
    expect(page.locator("#reading .sentence")).to_have_text([cell.rows[9]["text"]])
    page.click("#more summary")
    page.select_option("#pick", label="phone")
    expect(page.locator("#reading-count")).to_have_text("10 uses selected")
    page.click("#selection-clear")
    expect(page.locator("#reading")).to_be_hidden()


def test_a_chosen_uses_counts_give_the_published_rates(visit, cell):
    page = visit(cell.file, "method=pca")
    points = places(page, cell, "pca", 4)
    page.mouse.click(*points[loneliest(points)])
    expect(page.locator("#point-sentence")).to_contain_text(cell.rows[loneliest(points)]["id"])
    wrong_somewhere = 0
    for at in range(0, 126, 25):
        page.evaluate("id => { location.hash = 'method=pca&point=' + id; }", cell.rows[at]["id"])
        expect(page.locator("#point-sentence")).to_contain_text(cell.rows[at]["id"])
        table = [
            row.locator("td").all_text_contents() for row in page.locator("#point-table tr").all()
        ]
        true, false, missing, outside = np.array(table[1:5], float)
        quality = [cell.projections["pca", layer][at]["quality"] for layer in range(7)]
        assert false / np.maximum(outside, 1) == pytest.approx(
            [q["fpr"] for q in quality], abs=5.1e-4
        )
        assert missing / np.maximum(true + missing, 1) == pytest.approx(
            [q["fnr"] for q in quality], abs=5.1e-4
        )
        wrong_somewhere += false.sum()
    assert wrong_somewhere


def test_a_panel_works_by_keyboard_and_later_layers_draw_when_scrolled_to(visit, cell):
    page = visit(cell.file, "method=pca", width=390)
    leftmost = int(places(page, cell, "pca", 6)[:, 0].argmin())
    expect(panel(page, 6).locator("canvas")).to_be_visible()
    panel(page, 6).press("ArrowRight")
    panel(page, 6).press("Enter")
    expect(page.locator("#point-sentence")).to_contain_text(cell.rows[leftmost]["id"])


def test_the_verdicts_and_a_picture_show_without_scripts(visit, cell):
    page = visit(cell.file, scripts=False)
    expect(page.locator("#verdicts .badge")).to_have_count(21)
    assert page.locator("img").evaluate("image => image.naturalWidth") > 0


@pytest.mark.parametrize("texts", [["A cell."], ["A cell.", "A cell.", "No <b>cell</i>"]])
def test_tiny_untagged_studies_draw(visit, tmp_path, texts):
    write_table(tmp_path / "corpus.csv", [{"id": n, "text": text} for n, text in enumerate(texts)])
    config = write_config(
        tmp_path, models=[MINILM], sections=["flows"], layers=[0, 6], flows={"methods": ["umap"]}
    )
    site = wordstrata.build(config, tmp_path / "site").parent
    page = visit(
        site / study_of(site, "cell")["page"], "matrix=full&stretch=on&point=0&select=text:cell"
    )
    expect(page.locator(".panel canvas")).to_have_count(4)
    expect(page.locator("#reading .sentence")).to_have_count(len(texts))


def test_the_trust_view_of_a_layer_follows_equation_1(visit, cell):
    page = visit(cell.file, "method=pca", before=trust_driving.WATCH)
    page.select_option("#trust", "4")
    before = trust_driving.places(page)
    published = np.array([(r["x"], -r["y"]) for r in cell.projections["pca", 4]])
    scale = np.ptp(before[:, 0]) / np.ptp(published[:, 0])
    assert before - before[0] == pytest.approx((published - published[0]) * scale, abs=0.3)
    at = loneliest(before)
    expected = trust_driving.equation_1(before, at, cosine_distances(cell.vectors[:, 4])[at])
    page.mouse.move(*trust_driving.on_screen(page, before[at]))
    expect(page.locator(".readout .sentence")).to_have_text(cell.rows[at]["text"])
    assert trust_driving.places(page) == pytest.approx(expected, abs=0.5)
    page.mouse.click(*trust_driving.on_screen(page, before[at]))
    expect(page.locator("#point-sentence")).to_contain_text(cell.rows[at]["id"])
    page.mouse.move(0, 0)
    assert trust_driving.places(page) == pytest.approx(expected, abs=0.5)
