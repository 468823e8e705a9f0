"""What must hold on every page."""

import csv
import functools
import http.server
import io
import json
import threading
from xml.etree import ElementTree

import numpy as np
import pytest
import vl_convert
from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import expect

from browser.driving import one_page_of_each_kind, overflows, settle
from hostile import LABELS, MARKUP
from support import manifest


def pages_of(site):
    return sorted(file for file in site.glob("*.html") if file.name != "site.html")


def first_study(site):
    study = manifest(site)["studies"][0]
    return site / study["page"], json.loads((site / study["data"] / "orders.json").read_text())


def download(page, link):
    with page.expect_download() as started:
        link.click()
    return started.value.path().read_bytes()


def test_hostile_text_stays_text_and_axe_finds_nothing_serious(visit, hostile_site):
    assert len(pages_of(hostile_site)) >= 10
    for file in pages_of(hostile_site):
        page = visit(file)
        settle(page)
        assert page.title().endswith(MARKUP)
        assert not page.locator("img[src=x], [onerror], u, body script, [href^=javascript]").count()
        found = (
            Axe()
            .run(page, options={"preload": False, "resultTypes": ["violations"]})
            .response["violations"]
        )
        serious = [it for it in found if it["impact"] in ("serious", "critical")]
        assert [(it["id"], it["nodes"][0]["html"]) for it in serious] == [], file.name
        unnamed = ".vega-embed:not([aria-label], [aria-label] *)"
        assert not page.locator(unnamed).count(), file.name
        page.context.close()


def test_every_kind_of_page_fits_a_phone(visit, demo_site):
    for file in one_page_of_each_kind(demo_site):
        page = visit(file, width=390)
        assert not overflows(page), file.name
        page.context.close()


def test_every_chart_downloads_from_the_single_file(visit, hostile_site):
    page, charts = visit(hostile_site / "site.html"), 0
    expect(page.locator("h1")).to_have_text(MARKUP)
    page.get_by_role("link", name="gallery", exact=True).click()
    assert page.locator(".card img").first.evaluate("image => image.decode().then(() => true)")
    page.goto(f"{(hostile_site / 'site.html').as_uri()}?page={first_study(hostile_site)[0].name}")
    data = download(page, page.get_by_role("link", name="each layer's order"))
    assert json.loads(data) == first_study(hostile_site)[1]
    for file in pages_of(hostile_site):
        page.goto(f"{(hostile_site / 'site.html').as_uri()}?page={file.name}")
        scripted = "data-page" in file.read_text("utf-8")
        page.wait_for_selector("main[data-ready]" if scripted else "main")
        menus = page.locator(".downloads:visible").all()
        assert bool(menus) == bool(page.locator(".vega-embed:visible").count()), file.name
        for menu in menus:
            charts += 1
            svg = ElementTree.fromstring(download(page, menu.get_by_text("SVG")))
            assert len(list(svg.iter())) > 15, file.name
            assert download(page, menu.get_by_text("Data")).count(b"\n") > 1, file.name
            spec = json.loads(download(page, menu.get_by_text("Vega spec")))
            assert "<svg" in vl_convert.vega_to_svg(spec, allowed_base_urls=[])
            page.wait_for_timeout(300)  # Chromium drops downloads past ten a second.
    assert charts >= 10
    page.get_by_role("link", name="Matrices").first.click()
    expect(page.locator(".matrix").first).to_be_visible()


def test_a_matrix_downloads_with_its_legend_and_in_its_order(visit, hostile_site):
    file, orders = first_study(hostile_site)
    page = visit(file, "layer=4")
    menu = page.locator(".matrix .downloads").first
    header, *rows = csv.reader(
        io.StringIO(download(page, menu.get_by_text("Data")).decode("utf-8-sig"))
    )
    assert header[1:] == orders[1]["order"]
    cells = np.array([row[1:] for row in rows], float)
    assert cells.diagonal(1).sum() == pytest.approx(orders[1]["length"], rel=2e-3)
    assert LABELS[1] in ElementTree.fromstring(download(page, menu.get_by_text("SVG"))).itertext()
    picture = Image.open(io.BytesIO(download(page, menu.get_by_text("PNG")))).convert("RGB")
    assert (0x0B, 0x1D, 0x4D) in dict(map(reversed, picture.getcolors(10**6)))


def test_a_note_brackets_its_range_and_selects_it(visit, hostile_site):
    file, orders = first_study(hostile_site)
    first, last = sorted(map(orders[1]["order"].index, ("<i>1", "<i>2")))
    page = visit(file, "layer=0")
    page.get_by_role("button", name="(a) Layer 4").click()
    expect(page.locator("#layer-number")).to_have_text("4")
    ids = page.locator("#selection .about > :last-child").all_text_contents()
    assert ids == orders[1]["order"][first : last + 1]
    spec = json.loads(download(page, page.get_by_text("Vega spec").first))
    markers = next(it["values"] for it in spec["data"] if it["name"] == "markers")
    assert (first, last + 1, "a") in [(it["start"], it["end"], it["letter"]) for it in markers]


def test_the_folder_works_under_a_prefix_and_may_not_call_its_server(browser, hostile_site):
    asked = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            asked.append(self.path)

    handler = functools.partial(Handler, directory=hostile_site.parent)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        page = browser.new_page()
        page.goto(f"http://127.0.0.1:{server.server_port}/site/")
        page.get_by_role("link", name="Matrices").first.click()
        page.wait_for_selector("main[data-ready]")
        assert page.evaluate("fetch('/fetched').then(() => 'sent', () => 'refused')") == "refused"
        other_origin = f"http://localhost:{server.server_port}/picture.png"
        page.evaluate(
            "src => Object.assign(new Image(), {src}).decode().catch(() => {})", other_origin
        )
        page.evaluate("""document.head.append(
            Object.assign(document.createElement("script"), {text: "window.injected = true"}))""")
        assert page.evaluate("window.injected") is None
        page.close()
        server.shutdown()
    assert asked and all(path.startswith("/site/") for path in asked)
