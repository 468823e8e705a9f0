"""The parts that every scripted page shares: the readout, pinned results and download legends."""

import pytest
import vl_convert
from playwright.sync_api import expect

from browser.driving import swipe
from browser.modules import serve_modules

PAGE = """async () => {
  document.head.innerHTML += '<link rel="stylesheet" href="/site/site.css">';
  document.body.innerHTML = `<main><p id="lead">A claim.</p>
    <div id="chart" style="height: 2000px"></div><section id="result">Found</section>
    <div style="height: 900px"></div></main>`;
  await new Promise((loaded) => (document.querySelector("link").onload = loaded));
  for (const name of ["readout", "results", "other-view", "chart-key"])
    Object.assign(window, await import(`/shared/${name}.js`));
  window.taps = 0;
  onTap(chart, (event) => showReadout(event, [`Tap ${++taps}`]));
}"""


@pytest.fixture
def phone(browser):
    with browser.new_page(viewport={"width": 390, "height": 700}, has_touch=True) as page:
        page.set_default_timeout(10000)
        serve_modules(page).evaluate(PAGE)
        yield page


def test_a_tap_shows_the_readout_above_the_finger_until_the_next_tap_or_a_scroll(phone):
    readout = phone.locator(".readout")
    phone.touchscreen.tap(370, 400)
    box = readout.bounding_box()
    assert 360 < box["y"] + box["height"] < 400 and 0 < box["x"] < 390 - box["width"]
    phone.locator("#lead").tap()
    expect(readout).to_be_hidden()
    phone.touchscreen.tap(200, 400)
    expect(readout).to_have_text("Tap 2")
    phone.evaluate("scrollBy(0, 50)")
    expect(readout).to_be_hidden()
    swipe(phone, 200, 500, down=-200)
    assert phone.evaluate("scrollY") > 100 and phone.evaluate("taps") == 2


def test_a_result_out_of_view_is_pinned_until_the_reader_closes_or_reaches_it(phone):
    result, height = phone.locator("#result"), phone.evaluate("document.body.scrollHeight")
    phone.evaluate("bringIntoView(result)")
    expect(result).to_be_in_viewport()
    assert phone.evaluate("[scrollY, document.body.scrollHeight]") == [0, height]
    phone.get_by_role("button", name="Close").tap()
    expect(result).not_to_be_in_viewport()
    phone.evaluate("bringIntoView(result)")
    phone.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
    phone.evaluate("scrollTo(0, 1800)")
    expect(phone.locator(".docked")).to_have_count(0)
    phone.evaluate("bringIntoView(result)")
    assert not phone.locator(".docked").count()


def test_a_conclusion_about_another_view_says_so_and_offers_to_return(phone):
    phone.evaluate("""window.show = (viewing) =>
      noteOtherView(lead, {about: "layer 5", viewing, goBack: () => show("layer 5")}); 0""")
    phone.evaluate("show('layer 7'), show('layer 8')")
    expect(phone.locator("#lead + .other-view")).to_have_text(
        "This conclusion is about layer 5. You are viewing layer 8. Return to that view"
    )
    phone.get_by_role("button", name="Return to that view").tap()
    expect(phone.locator(".other-view")).to_be_hidden()


def test_a_download_has_every_entry_of_its_legends_whole(phone):
    gloss = "the way something is with respect to its main attributes and nothing besides"
    names = [gloss, *(f"label{number}" for number in range(40))]
    legends = [
        {"title": "sense", "labels": [{"name": name, "colour": "#112233"} for name in names]},
        {"title": "distance", "colours": ["#000000", "#ff0000", "#ffffff"], "ticks": ["a1", "z9"]},
    ]
    key = {"title": "Uses of state", "notes": ["Layer 5"], "legends": legends}
    spec = phone.evaluate("(key) => withKey({width: 200, height: 200, marks: []}, key)", key)
    svg = vl_convert.vega_to_svg(spec, allowed_base_urls=[])
    for text in ("Uses of state", "Layer 5", "besides", "label39", ">a1<", ">z9<", "<stop"):
        assert text in svg
    assert "\u2026" not in svg
