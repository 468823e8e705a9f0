"""Every kind of chart downloads as it is on screen, with a title, a legend and its own name."""

import csv
import io
import re
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

import pytest
from PIL import ImageColor

from browser.driving import settle
from wordstrata.site.chart_style import HIGHLIGHT

INSPECT = Path(__file__).with_name("inspect_charts.js").read_text("utf-8")
SECTIONS = {"index", "matrices", "flows", "radar", "neighbors", "map", "change", "compare"}


def pages_with_charts(site):
    """Return one page of each kind. Pages of one kind have the same prefix and scripts."""
    kinds = {}
    for file in sorted(site.glob("*.html")):
        scripts = tuple(re.findall(r'<script defer src="([^"]+)"', file.read_text("utf-8")))
        if "static/vega.js" in scripts:
            kinds.setdefault((re.sub("[0-9a-f]{10}", "", file.stem), scripts), file)
    return list(kinds.values())


def with_role(items, *roles):
    return [item for item in items if item["role"] in roles]


def lost_marks(panels, saved):
    """Return the marks, axes and legend entries on screen that the download lacks or crops."""

    def look(item):
        return item["type"], item["text"], *item["colours"]

    shown = [item for panel in panels for item in panel if item["box"]]
    shown = [item for item in shown if not item["role"].startswith("title")]
    lost = Counter(map(look, shown)) - Counter(look(item) for item in saved if item["box"])
    if lost or len(panels) > 1:  # A download lays several panels out afresh.
        return list(lost)
    pairs = zip(with_role(panels[0], "mark"), with_role(saved, "mark"), strict=True)
    return [
        (look(old), old["box"], new["box"])
        for old, new in pairs
        if old["box"] and not (new["box"] and covers(new["box"], old["box"]))
    ]


def covers(outer, inner):
    gaps = (inner[0] - outer[0], inner[1] - outer[1], outer[2] - inner[2], outer[3] - inner[3])
    return min(gaps) > -1.5


def unexplained_colours(saved):
    """Return the marks' colours that no legend or coloured label explains, if there are several."""

    def hues(items):
        colours = {colour for item in items if item["box"] for colour in item["colours"]}
        channels = {colour: ImageColor.getrgb(colour) for colour in colours if colour[0] == "#"}
        return {colour for colour, rgb in channels.items() if max(rgb) - min(rgb) > 30}

    marks = with_role(saved, "mark")
    labels = [item for item in marks if item["text"] and item["box"]]

    def prints_its_value(item):
        is_cell = item["type"] == "rect" and item["box"]
        return is_cell and any(covers(item["box"], label["box"]) for label in labels)

    used = hues(item for item in marks if not prints_its_value(item)) - {HIGHLIGHT}
    left = used - hues(with_role(saved, "legend-symbol")) - hues(labels)
    return left if len(used) > 1 and not with_role(saved, "legend-gradient") else set()


def faults_of(chart, page_title):
    saved = chart["saved"]
    if not any(item["box"] for panel in chart["panels"] for item in with_role(panel, "mark")):
        yield "nothing is on screen"
    if lost := lost_marks(chart["panels"], saved):
        yield f"{len(lost)} marks are lost or cropped, such as {lost[0]}"
    if colours := unexplained_colours(saved):
        yield f"no legend explains {sorted(colours)[:3]}"
    if cut := [item["text"] for item in with_role(saved, "legend-label") if not item["box"]]:
        yield f"the legend hides {cut[0]!r}"
    title = " ".join(item["text"] for item in with_role(saved, "title-text")[-1:])
    texts = " ".join(ElementTree.fromstring(chart["svg"]["text"]).itertext())
    if len(title.split()) < 3 or title == page_title or title not in texts:
        yield f"the title {title!r} does not say what is shown"
    if chart["csv"]:
        header, *rows = csv.reader(io.StringIO(chart["csv"]["text"].lstrip("\ufeff")))
        if not (rows and all(header) and len(set(header)) == len(header)):
            yield f"the table has {len(rows)} rows under {header}"


@pytest.mark.parametrize("width", [390, 1024, 1440])
def test_every_kind_of_chart_downloads_as_it_is_shown(visit, demo_site, width):
    faults, names, sections = [], [], set()
    for file in pages_with_charts(demo_site):
        page = visit(file, width=width, before=INSPECT)
        page.evaluate("document.querySelectorAll('details').forEach((part) => part.open = true)")
        settle(page)
        charts = page.evaluate("inspectCharts", width == 1440)
        if page.locator(".vega-embed:visible").count() and not charts:
            faults.append(f"{file.name}: a chart has no downloads")
        for chart in charts:
            names.append(name := chart["svg"]["name"])
            sections.add(file.stem.partition("-")[0])
            faults += [f"{file.name}, {name}: {fault}" for fault in faults_of(chart, page.title())]
        page.context.close()
    assert not faults, "\n".join(faults)
    assert len(set(names)) == len(names) > 15 and sections >= SECTIONS


def test_the_checks_notice_a_cropped_mark_and_a_missing_legend():
    red, blue = (
        {"role": "mark", "type": "rect", "text": "", "colours": [colour], "box": [0, 0, 40, 9]}
        for colour in ("#cc6677", "#332288")
    )
    assert not lost_marks([[red, blue]], [red, blue])
    assert lost_marks([[red, blue]], [red, blue | {"box": [0, 0, 30, 9]}])
    assert lost_marks([[red], [blue]], [red, blue | {"box": None}])
    assert unexplained_colours([red, blue, red | {"role": "legend-symbol"}]) == {"#332288"}
