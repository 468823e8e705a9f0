"""Reading a trust view off Vega's scene, and the paper's equation to compare it with."""

import numpy as np

from browser.driving import settle

# Runs before the page's own start, and keeps the view of the trust chart.
WATCH = """addEventListener("DOMContentLoaded", () => {
  const embed = window.vegaEmbed;
  window.vegaEmbed = async (container, ...rest) => {
    const embedded = await embed(container, ...rest);
    if (container.closest(".trust-map")) window.trustView = embedded.view;
    return embedded;
  };
}, true);
window.trustMarks = (name) => trustView.scenegraph().root.items[0].items
  .find((mark) => mark.name === `${name}_marks`).items
  .map(({ x, y, size, fill, opacity, text, bounds: { x1, y1, x2, y2 }, datum: { at } }) =>
    ({ x, y, size, fill, opacity, text, at, box: [x1, y1, x2, y2] }));
"""


def marks(page, name):
    """Once the points have arrived. Dots come in the order of the page's words or uses."""
    settle(page)
    page.wait_for_selector(".trust-map[aria-busy=false]")
    found = page.evaluate("name => trustMarks(name)", name)
    return sorted(found, key=lambda mark: mark["at"]) if name == "dots" else found


def places(page, name="dots"):
    return np.array([(mark["x"], mark["y"]) for mark in marks(page, name)])


def on_screen(page, place):
    page.locator(".trust-map").scroll_into_view_if_needed()
    box = page.locator(".trust-map").bounding_box()
    return box["x"] + place[0], box["y"] + place[1]


def equation_1(points, focus, truth):
    offsets = points - points[focus]
    drawn = np.linalg.norm(offsets, axis=1)
    five = np.argsort(drawn)[1:6]
    radii = truth / truth[five].mean() * drawn[five].mean()
    return points[focus] + offsets * (radii / np.where(drawn > 0, drawn, 1))[:, None]
