"""A matrix that opens as a sketch, with a sketch's limits lowered so that it builds quickly."""

import json

import numpy as np
import pytest
from playwright.sync_api import expect
from scipy.spatial.distance import cdist

import wordstrata
from browser.driving import RECORD_DATA, cell_centre, colour_at, settle
from support import manifest, write_config, write_table
from wordstrata.views import matrix

SIZE = 60


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Its page, and its distances in their order. It has a large group and a small one."""
    monkeypatch.setattr(matrix, "_MOST_UNSKETCHED", 50)
    monkeypatch.setattr(matrix, "_SKETCH_ROWS", 20)
    is_small = np.arange(SIZE) % 4 == 0
    rows = [
        {"id": n, "text": f"A cell {n}", "sense": "ab"[int(it)]} for n, it in enumerate(is_small)
    ]
    write_table(tmp_path / "corpus.csv", rows)
    vectors = np.eye(8)[is_small.astype(int)] + np.random.default_rng(0).normal(0, 0.05, (SIZE, 8))
    np.save(tmp_path / "vectors.npy", vectors[:, None])
    config = write_config(tmp_path, models=["vectors.npy"], matrices={"distance": "cosine"})
    site = wordstrata.build(config, tmp_path / "site").parent
    (listed,) = manifest(site)["studies"]
    (layer,) = json.loads((site / listed["data"] / "orders.json").read_text())
    ordered = vectors[list(map(int, layer["order"]))]
    return site / listed["page"], cdist(ordered, ordered, "cosine")


def test_a_sketch_is_drawn_first_and_a_cell_is_read_from_all_distances(visit, study):
    file, distances = study
    page = visit(file)
    page.add_init_script(RECORD_DATA)
    page.reload()
    page.wait_for_selector("main[data-ready]")
    loaded = "[...received.keys()].map(it => it.split('/').pop()).filter(it => it.startsWith('0'))"
    assert page.evaluate(loaded) == ["0-sketch.js"]
    page.locator(".plot").first.scroll_into_view_if_needed()
    for row, column in ((4, 10), (4, 55), (25, 34), (25, 4), (25, 55)):
        is_dark = colour_at(page, *cell_centre(page, row, column, SIZE))[0] < 100
        assert is_dark == (distances[row, column] < 0.5)
    page.mouse.move(*cell_centre(page, 3, 56, SIZE))
    expect(page.locator(".readout:visible > b")).to_have_text(f"{distances[3, 56]:.3f}")
    assert page.evaluate(loaded) == ["0-sketch.js", "0.js"]
    page.get_by_label("Zoom in").first.click()
    settle(page)
    expect(page.locator(".matrix figcaption").first).to_contain_text(f"rows 16–45 of {SIZE}")
