"""A matrix's headline, links and downloads follow the view, and scrolling changes nothing."""

import csv
import io
import json
from itertools import pairwise
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlsplit
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

import wordstrata
from browser.driving import cell_centre, downloaded, settle, swipe
from small_studies import write_study
from support import study_of, write_table

COUNTS = [12] * 9 + [4, 3, 2]
SIZE = sum(COUNTS)
GLOSS = "the way something is with respect to its main attributes, in sense number {}"


@pytest.fixture(scope="module")
def bank(tmp_path_factory, long_build):
    """Twelve senses, which one model separates in layers 1 and 2 and the other in none."""
    folder, random = tmp_path_factory.mktemp("bank"), np.random.default_rng(0)
    senses = random.permutation(np.repeat(np.arange(len(COUNTS)), COUNTS))
    rows = [
        {"id": f"r{at}", "word": "bank", "text": f"The bank of line{at}.", "sense": f"s{sense}"}
        for at, sense in enumerate(senses)
    ]
    vectors = random.normal(size=(SIZE, 3, 24))
    vectors[:, 1:] += np.eye(24)[senses][:, None] * np.array([5, 12])[:, None]
    np.save(folder / "noise.npy", random.normal(size=vectors.shape))
    glosses = [{"label": f"s{at}", "gloss": GLOSS.format(at)} for at in range(len(COUNTS))]
    write_table(folder / "glosses.csv", glosses)
    models = [{"name": "vectors.npy", "label": "Good"}, {"name": "noise.npy", "label": "Noise"}]
    keys = {"models": models, "sections": ["matrices"], "matrices": {"prove": False}}
    config = write_study(folder, rows, vectors, {"glosses": "glosses.csv"}, layers="all", **keys)
    site = wordstrata.build(config, folder / "site").parent
    sense_of, orders = {row["id"]: row["sense"] for row in rows}, {}
    for model in models:
        study = study_of(site, "bank", model["name"])
        for entry in json.loads((site / study["data"] / "orders.json").read_text("utf-8")):
            orders[model["label"], entry["layer"]] = entry["order"]
    shares = {
        key: f"{np.mean([sense_of[a] == sense_of[b] for a, b in pairwise(order)]):.0%}"
        for key, order in orders.items()
    }
    file = site / study_of(site, "bank", "vectors.npy")["page"]
    return SimpleNamespace(site=site, file=file, orders=orders, shares=shares)


def headline(page):
    settle(page)
    return " ".join(page.locator(".lead").inner_text().split())


def fragment(page):
    settle(page)
    page.wait_for_timeout(200)  # The address is written a moment after a change.
    return dict(parse_qsl(urlsplit(page.url).fragment))


def follow(page, link):
    with page.expect_navigation():
        link.click()
    page.wait_for_selector("main[data-ready]")


def test_the_headline_gives_the_share_of_pairs_in_the_layer_on_screen(visit, bank):
    page = visit(bank.file, "layer=0")
    for layer in (0, 1, 2):
        text = headline(page)
        share = bank.shares["Good", layer]
        assert f"{share} of neighbouring pairs in layer {layer} have the same sense" in text
        assert ("no clear grouping" in text) == (layer == 0)
        page.fill("#layer", str((layer + 1) % 3))
    page.locator("[data-only]").first.check()
    expect(page.locator(".other-view")).to_contain_text("This conclusion is about all the uses.")
    page.get_by_role("button", name="Return to that view").click()
    expect(page.locator(".other-view")).to_be_hidden()
    assert "only" not in fragment(page)


def test_a_claim_about_two_models_opens_both_and_becomes_the_headline(visit, bank):
    page = visit(bank.site / "findings.html")
    follow(page, page.get_by_role("link", name="less strongly than Good"))
    gaps = {n: int(bank.shares["Good", n][:-1]) - int(bank.shares["Noise", n][:-1]) for n in (1, 2)}
    layer, titles = max(gaps, key=gaps.get), page.locator(".matrix b")
    expect(titles).to_have_text([f"Noise, layer {layer}", f"Good, layer {layer}"])
    text = headline(page)
    assert text.startswith("In layers 1 and 2, Noise groups the uses of “bank” by sense less")
    for model in ("Noise", "Good"):
        assert f"{bank.shares[model, layer]} in layer {layer} of {model}" in text
    follow(page, page.get_by_label("Model").get_by_text("Good"))
    expect(titles).to_have_text([f"Good, layer {layer}", f"Noise, layer {layer}"])
    page.select_option("#compare", "")
    assert headline(page).startswith("In Good, the uses of bank group by sense")


def test_another_model_opens_with_the_same_view(visit, bank):
    view = {"layer": "1", "range": "paper", "bars": "none", "only": "0_1_2", "select": "label:0:1"}
    page = visit(bank.file, "&".join(map("=".join, view.items())) + "&zoom=0_0_8")
    follow(page, page.get_by_label("Model").get_by_text("Noise"))
    expect(page.locator("h1")).to_contain_text("Noise")
    assert fragment(page) == view
    expect(page.locator(".matrix .badge").first).to_have_text(f"24 of {SIZE} uses")


def test_a_download_names_the_view_and_only_the_labels_in_it(visit, bank):
    page = visit(bank.file, "layer=1&only=0_9_10")
    name, svg = downloaded(page.locator(".matrix .downloads"), "SVG")
    text = " ".join(ElementTree.fromstring(svg).itertext())
    assert name.startswith("7-uses-of-bank-in-layer-1-of-good-")
    assert "7 uses of “bank” in layer 1 of Good" in text and "rarer" not in text
    # Once in the note on the filter, and once in the legend.
    assert [text.count(GLOSS.format(at)) for at in (9, 10)] == [2, 2]
    assert text.count("sense number") == 4


def test_the_table_of_a_zoomed_matrix_has_the_cells_in_view(visit, bank):
    def table(view):
        name, content = downloaded(visit(bank.file, view).locator(".matrix .downloads"), "Data")
        return name, np.array(list(csv.reader(io.StringIO(content.decode("utf-8-sig")))))

    (name, whole), (zoomed_name, zoomed) = table("layer=1"), table("layer=1&zoom=10_30.5_6")
    assert whole[0, 1:].tolist() == bank.orders["Good", 1] and name != zoomed_name
    assert zoomed.tolist() == whole[np.ix_([0, *range(31, 38)], [0, *range(11, 17)])].tolist()


def test_the_wheel_scrolls_the_page_and_does_not_zoom(visit, bank):
    page = visit(bank.file, "layer=1")
    page.mouse.move(*cell_centre(page, 60, 60, SIZE))
    page.mouse.wheel(0, 150)
    page.wait_for_function("scrollY === 150")
    page.mouse.wheel(0, -150)
    page.wait_for_function("scrollY === 0")
    assert fragment(page) == {"layer": "1"}


def test_a_finger_scrolls_without_selecting_and_a_tap_reads_and_selects(visit, bank):
    page = visit(bank.file, "layer=1&select=label:0:1", width=390, touch=True)
    swipe(page, *cell_centre(page, 60, 20, SIZE), right=120, down=10)
    x, y = cell_centre(page, 40, 50, SIZE)
    page.touchscreen.tap(x, y)
    readout = page.locator(".readout")
    box = readout.bounding_box()
    assert 0 < y - box["y"] - box["height"] < 40
    assert fragment(page) == {"layer": "1", "select": "label:0:1"}
    swipe(page, x, y, right=20, down=-200)
    expect(readout).to_be_hidden()
    assert fragment(page) == {"layer": "1", "select": "label:0:1"} and page.evaluate("scrollY")

    page = visit(bank.file, "layer=1", width=390, touch=True)
    page.touchscreen.tap(x, y)
    page.get_by_role("button", name="Select the 11 uses from one to the other").tap()
    expect(page.locator("#selection li").first).to_be_in_viewport()
    ids = page.locator("#selection .about > :last-child").all_text_contents()
    assert ids == bank.orders["Good", 1][40:51] and not page.evaluate("scrollY")
