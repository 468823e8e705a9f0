"""The rated pairs behind the scores, as a reader finds them."""

import pytest
from playwright.sync_api import expect

from browser.driving import downloaded, swipe
from support import read_json_lines


@pytest.mark.parametrize("width", [1440, 390])
def test_pointing_at_a_pair_shows_its_sentences_for_the_chosen_model(visit, demo_site, width):
    pairs, uses = (
        read_json_lines(demo_site / f"data/ratings/{it}.jsonl") for it in ("pairs", "uses")
    )
    page = visit(demo_site / "ratings.html", width=width)
    for model in (1, 0):
        page.locator("#model").select_option(str(model))
        expect(page.locator(f"[data-model='{model}']")).to_be_visible()
        page.wait_for_function("document.body.ariaBusy === 'false'")
        row = max(range(len(pairs)), key=lambda at: -pairs[at]["cosines"][model])
        page.locator("#scatter .mark-symbol").first.locator("path").nth(row).hover(force=True)
        texts = [uses[at]["text"] for at in pairs[row]["uses"]]
        expect(page.locator("#chosen-pair .sentence")).to_have_text(texts)
        expect(page.locator("#chosen-pair mark")).to_have_text([pairs[row]["word"]] * 2)
    page.locator("#pair").press("Home")
    slider, answer = (page.locator(name).bounding_box() for name in ("#pair", "#chosen-pair"))
    assert 0 < answer["y"] - slider["y"] < 80
    closest = max(pairs, key=lambda pair: pair["cosines"][0])
    expect(page.locator("#chosen-pair .sentence").first).to_have_text(
        uses[closest["uses"][0]]["text"]
    )
    page.get_by_role("button", name="Sort by: Word").click()
    page.wait_for_url("**#model=0&sort=1")
    expect(page.locator(".rated-words tbody th").first).to_have_text("bank")


def test_a_tap_shows_the_pair_beside_the_finger_and_the_download_names_the_model(visit, demo_site):
    page = visit(demo_site / "ratings.html", "model=1", width=390, touch=True)
    page.locator("#scatter").scroll_into_view_if_needed()
    plot, before = page.locator("#scatter").bounding_box(), page.locator("#pair").input_value()
    x, y = plot["x"] + 70, plot["y"] + plot["height"] - 70
    swipe(page, x, y, down=-40)
    assert page.locator("#pair").input_value() == before
    page.locator("#scatter .mark-symbol path").first.tap(force=True)
    expect(page.locator(".readout .sentence")).to_have_count(2)
    expect(page.locator(".readout")).to_be_in_viewport(ratio=1)
    menu = page.locator("#each-pair .downloads")
    assert "distilgpt2" in str(downloaded(menu, "SVG")[1])
    assert b'"rating","cosine_distance","id1","sentence1"' in downloaded(menu, "Data")[1]
