"""The comparison over all words, as a reader uses it."""

import re

import pytest
from made_up_comparisons import config_of, study
from playwright.sync_api import expect

import wordstrata
from browser.driving import overflows
from hostile import MARKUP
from support import read_json_lines


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("compare")
    config = config_of(folder, *study(0, [[0.2, 0.9], [0.2, 0.3]], words=7))
    config["models"][1]["label"] = MARKUP
    return wordstrata.build(config, folder / "site").parent


def test_the_words_sort_by_a_layer_and_lead_to_their_pages(visit, site):
    records = read_json_lines(site / "data/compare/words.jsonl")
    last = [it for it in records if (it["label"], it["layer"]) == ("first", 1)]
    scores = sorted((f"{100 * it['separation']:.0f}" for it in last), key=int, reverse=True)
    page = visit(site / "compare.html")
    page.get_by_role("button", name="Sort by: Layer 1 of first").click()
    cells = page.locator(".heat tbody td:nth-child(5)")
    expect(cells).to_have_text(scores)
    page.wait_for_url("**#sort=-5")
    page.reload()
    expect(cells).to_have_text(scores)
    page.get_by_role("button", name="Sort by: Layer 1 of first").click()
    expect(cells).to_have_text(scores[::-1])
    page.locator(".heat tbody a").first.click()
    expect(page.locator("h1")).to_contain_text(min(last, key=lambda it: it["separation"])["word"])


@pytest.mark.parametrize("name", ["index.html", "compare.html"])
def test_a_models_label_stays_text_and_the_page_fits_a_phone(visit, site, name):
    page = visit(site / name, width=390)
    expect(page.locator(".lead").first).to_contain_text(
        re.compile(rf"{re.escape(MARKUP)} (does|separates senses) less well than first")
    )
    expect(page.locator(".curves .role-legend-label").nth(1)).to_contain_text(MARKUP[:20])
    assert not page.locator("[onerror]").count() and not overflows(page)


@pytest.mark.parametrize("width", [390, 560, 700, 1440])
def test_the_legend_takes_few_rows_and_none_is_cut_off(visit, demo_site, width):
    chart = visit(demo_site / "compare.html", width=width).locator("#layers .chart svg")
    frame = chart.bounding_box()
    boxes = [label.bounding_box() for label in chart.locator(".role-legend-label text").all()]
    assert len(boxes) == 4 and len({box["y"] for box in boxes}) <= 2
    for box in boxes:
        assert box["y"] + box["height"] <= frame["y"] + frame["height"]
        assert box["x"] + box["width"] <= frame["x"] + frame["width"]
