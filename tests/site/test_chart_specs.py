import io

import altair as alt
import numpy as np
import pytest
from PIL import Image, ImageColor

from wordstrata.core.labels import Tag
from wordstrata.sections.matrices.charts import agreement_spec
from wordstrata.studies.grouping import GroupingResult
from wordstrata.views.matrix_chart import matrix_spec
from wordstrata.views.pictures import DISTANCE_COLOURS, colour_limit, matrix_png, resample


def agreement(by_layer):
    intervals, p = dict.fromkeys(by_layer, (0.1, 0.7)), dict.fromkeys(by_layer, 0.5)
    tag = Tag("sense", "sense", [], [], None)
    return agreement_spec(
        [GroupingResult(tag, 0.2, by_layer, intervals, p, [], [], p)], {"sense": "red"}
    )


@pytest.mark.parametrize(
    "spec", [matrix_spec("signature"), agreement({0: 0.3, 1: 0.6}), agreement({0: 0.3})]
)
def test_specs_are_valid_vega_lite(spec):
    assert alt.LayerChart.from_dict(spec, validate=True).layer


def test_a_picture_has_its_cells_and_its_first_bar_innermost():
    cells = resample(np.array([[0, 5.0], [5.0, 0]]), 240)
    png = matrix_png(cells, [["#ff0000", "#00ff00"], ["#0000ff", "#0000ff"]], limit=1)
    pixel = Image.open(io.BytesIO(png)).convert("RGB").getpixel
    assert pixel((30, 30)) == pixel((250, 250)) == ImageColor.getrgb(DISTANCE_COLOURS[0])
    assert pixel((250, 30)) == ImageColor.getrgb(DISTANCE_COLOURS[-1])
    assert [pixel(at) for at in [(30, 12), (12, 250), (250, 2)]] == [
        (255, 0, 0),
        (0, 255, 0),
        (0, 0, 255),
    ]


def test_an_outlying_pair_does_not_set_the_colour_range():
    distances = 0.1 * (1 - np.eye(50))
    distances[0, 1] = distances[1, 0] = 9
    assert colour_limit(distances) == pytest.approx(0.1)
    assert colour_limit(np.zeros((3, 3))) > 0
