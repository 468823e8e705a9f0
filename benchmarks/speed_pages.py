"""The first paint of a matrix page, beside Altair's heatmap of rectangles."""

import json
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import altair as alt
import numpy as np
from measuring import MINILM, build, report, write_config
from playwright.sync_api import Page, sync_playwright

from wordstrata.analysis.distances import signature_distances

_NEXT_FRAME = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"
# A matrix is painted once its canvas has a colour in the middle.
_PAINTED = """() => {
  const canvas = document.querySelector("canvas");
  const middle = canvas && [canvas.width / 2, canvas.height / 2, 1, 1];
  const cell = middle && canvas.getContext("2d").getImageData(...middle).data;
  return cell && cell.some(n => n % 255) && performance.now();
}"""
_POSTER_PAINTED = """() => new Promise(done => new PerformanceObserver(list => {
  const poster = list.getEntries().find(entry => entry.url.endsWith("-poster.png"));
  done(poster ? poster.startTime : null);
}).observe({type: "largest-contentful-paint", buffered: true}))"""


@contextmanager
def new_page() -> Iterator[Page]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1440, "height": 1000})
        page.set_default_timeout(300_000)
        yield page


def first_paint_of(file: Path) -> tuple[float, float, float]:
    """Seconds to any picture of the matrix and to the live one, and the megabytes loaded."""
    with new_page() as page:
        loaded: set[str] = set()
        page.on("request", lambda request: loaded.add(request.url))
        page.goto("about:blank")
        page.goto(file.as_uri(), wait_until="commit")
        live = page.wait_for_function(_PAINTED).json_value()
        page.wait_for_timeout(1000)
        first = (page.locator("#poster").count() and page.evaluate(_POSTER_PAINTED)) or live
    paths = [url2pathname(urlsplit(url).path) for url in loaded if url.startswith("file:")]
    return first / 1000, live / 1000, sum(Path(path).stat().st_size for path in paths) / 1e6


def answer_seconds(file: Path, actions: dict[str, tuple[str, str]]) -> dict[str, float]:
    """Each action fills a control with a value, in a page that opens at layer 6."""
    seconds = {}
    with new_page() as page:
        page.goto(f"{file.as_uri()}#layer=6")
        page.wait_for_selector("main[data-ready]")
        for name, (control, value) in actions.items():
            start = time.perf_counter()
            page.fill(control, value)
            page.wait_for_function("document.body.ariaBusy !== 'true'")
            page.evaluate(_NEXT_FRAME)
            seconds[name] = time.perf_counter() - start
    return seconds


def first_study(config: Path) -> tuple[Path, Path]:
    """Its page and its data folder."""
    site = config.parent / "site"
    study = json.loads((site / "manifest.json").read_text("utf-8"))["studies"][0]
    return site / study["page"], site / study["data"]


def first_paint(folder: Path) -> None:
    keys = {"words": ["make"], "models": [MINILM], "sections": ["matrices"], "export_vectors": True}
    config = write_config(folder, "matrices.prove = false", most=1000, **keys)
    build(config)
    page, data = first_study(config)
    distances = signature_distances(np.load(data / "vectors.npy")[:, -1]).round(3)
    cells = [{"x": x, "y": y, "d": float(value)} for (y, x), value in np.ndenumerate(distances)]
    heatmap = alt.Chart(alt.NamedData("cells"), width=640, height=640).mark_rect()
    spec = heatmap.encode(alt.X("x:O", axis=None), alt.Y("y:O", axis=None), color="d:Q").to_dict()
    whole = json.dumps(spec | {"datasets": {"cells": cells}}, separators=(",", ":"))
    (altair_page := folder / "altair.html").write_text(
        '<meta charset="utf-8"><script src="site/static/vega.js"></script><div id="chart"></div>'
        f'<script>vegaEmbed("#chart", {whole}, {{renderer: "canvas"}})</script>'
    )
    ours, live, megabytes = sorted(first_paint_of(page) for _ in range(3))[1]
    theirs, _, _ = sorted(first_paint_of(altair_page) for _ in range(3))[1]
    work = f"First paint of a matrix of {len(distances):,} instances"
    result = f"{theirs / ours:.0f} times; {megabytes:.2f} MB"
    report(work, f"{ours:.2f} s", f"{theirs:.1f} s", result)
    report(
        "The same, until it is live",
        f"{live:.2f} s",
        f"{theirs:.1f} s",
        f"{theirs / live:.0f} times",
    )
