"""Rounding makes the flows' files small, but keeps what tells the uses apart."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

from wordstrata.analysis.projection_quality import MEASURES
from wordstrata.sections.flows import pages, records


@pytest.mark.parametrize(("size", "offset"), [(1e-9, 0), (1, 0), (1e9, 0), (1, 500)])
def test_places_and_small_measures_survive_at_any_scale(size, offset):
    random = np.random.default_rng(0)
    points, measure = size * random.random((30, 2)) + [offset, 0], 4e-4 * random.random(30)
    clusters = SimpleNamespace(labels=np.zeros(30))
    plane = SimpleNamespace(
        points=points, clusters=clusters, quality=dict.fromkeys(MEASURES, measure)
    )
    full = {0: SimpleNamespace(cut=clusters.labels, clusters=clusters)}
    text = records._projections(list(map(str, range(30))), full, {"pca": [plane]})
    rows = list(map(json.loads, text.splitlines()))
    assert np.abs([[row["x"], row["y"]] for row in rows] - points).max() <= size / 8000
    assert [row["quality"]["stretching"] for row in rows] == pytest.approx(measure, abs=6e-6)


def test_the_two_decimals_that_a_page_shows_are_true():
    assert list(map(pages._shortened, [1.0449, 0.3549, 0.000123])) == [1.04, 0.35, 0.00012]
