"""Steps that several browser tests take."""

import io

from PIL import Image

# A matrix's cells stand inside two bars, and leave room on the right for marks.
BARS, RIGHT = 17, 78
"""The margins of a matrix with one bar, in pixels."""
# Runs before the page's scripts, and keeps each data file that they load in `received`.
RECORD_DATA = """window.received = new Map();
Object.defineProperty(window, "receiveData", {
  configurable: true,
  set: (receive) => Object.defineProperty(window, "receiveData", {
    value: (path, value) => (received.set(path, value), receive(path, value)),
  }),
});"""


PLAIN_PAGES = ("index.html", "findings.html", "gallery.html", "methods.html", "glossary.html")


def one_page_of_each_kind(site):
    """Pages of one kind have the same scripts."""
    by_scripts = {
        file.read_text("utf-8").partition("<body>")[0].partition("</title>")[2]: file
        for file in sorted(site.glob("*.html"))
        if file.name != "site.html"
    }
    return sorted(
        {*by_scripts.values(), *(site / name for name in PLAIN_PAGES if (site / name).exists())}
    )


def settle(page):
    page.wait_for_function("document.body.ariaBusy !== 'true'")


def cell_centre(page, row, column, span, pane=0):
    box = page.locator(".plot").nth(pane).bounding_box()
    pitch = (box["width"] - BARS - RIGHT) / span
    return box["x"] + BARS + (column + 0.5) * pitch, box["y"] + BARS + (row + 0.5) * pitch


def colour_at(page, x, y):
    settle(page)
    page.wait_for_timeout(100)  # Vega paints an image once the browser has decoded it.
    shot = page.screenshot(clip={"x": int(x), "y": int(y), "width": 1, "height": 1})
    return Image.open(io.BytesIO(shot)).convert("RGB").getpixel((0, 0))


def overflows(page):
    return page.evaluate("document.documentElement.scrollWidth > innerWidth")


def swipe(page, x, y, right=0, down=0):
    """Drag one finger from (x, y), as a reader does to scroll. The page needs `touch=True`."""
    session = page.context.new_cdp_session(page)
    for step in range(9):
        point = {"x": x + right * step / 8, "y": y + down * step / 8}
        kind = "touchMove" if step else "touchStart"
        session.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
    session.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    settle(page)


def downloaded(menu, kind):
    """Press a button of a chart's `.downloads` row, and return the file's name and its bytes."""
    with menu.page.expect_download() as started:
        menu.get_by_role("button", name=kind).click()
    return started.value.suggested_filename, started.value.path().read_bytes()
