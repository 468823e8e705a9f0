"""What Python packs, as a page's scripts read it."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from wordstrata.core.json_text import to_json
from wordstrata.sections.radar.analysis.smoothing import smooth
from wordstrata.sections.radar.packing import pack_bands, pack_rounded, pack_vectors
from wordstrata.views.matrix import OrderedDistances
from wordstrata.views.packing import deflated_fields, deflated_integers, pack_distances
from wordstrata.views.pictures import colour_limit


def read(modules, value, script):
    """Run a script on `data`, which is the value as a data file delivers it."""
    whole = f"""async (text) => {{
        const {{ loadData }} = await import("/shared/data.js");
        receiveData(text, JSON.parse(text));
        const data = await loadData(text);
        {script}
    }}"""
    return modules.evaluate(whole, to_json(value))


def test_integers_and_fields_come_back_wherever_they_stand(modules):
    every = np.random.default_rng(0).permutation(np.arange(-(2**15), 2**15))
    fields = {"rates": [0.1, None, 1e-9], "tree": [[0, 1]]}
    value = {
        "text": ["deflatedFields", None],
        "deep": [[deflated_integers(every), deflated_integers(every[:0])]],
        "layers": [{"layer": 3} | deflated_fields(fields)],
    }
    script = "return { ...data, deep: data.deep[0].map((it) => [...it].join()) };"
    assert read(modules, value, script) == {
        "text": value["text"],
        "deep": [",".join(map(str, every)), ""],
        "layers": [{"layer": 3, **fields}],
    }


@pytest.mark.parametrize("is_reordered", [False, True])
def test_every_distance_is_within_a_step_also_among_some_rows(modules, is_reordered):
    script = """
        const { Distances } = await import("/views/matrix/data.js");
        const cells = (distances, rows) =>
            rows.map((_, row) => rows.map((_, column) => distances.at({ row, column })));
        return [cells(new Distances(data.packed), data.all),
                cells(new Distances(data.packed, data.some), data.some)];"""
    random = np.random.default_rng(1)
    for size in (1, 2, 3, 4, 17, 60):
        # Copies and far outliers give the largest changes from cell to cell.
        points = random.choice([0, 0, 1, 1000], size)[:, None] * random.normal(size=(size, 3))
        right, some = cdist(points, points), random.permutation(size)[: size // 2 + 1]
        packed = pack_distances(right, random.permutation(size) if is_reordered else None)
        value = {"packed": packed, "all": np.arange(size), "some": some}
        found, among_some = map(np.array, read(modules, value, script))
        assert np.abs(found - right).max() <= right.max() / 4095
        assert np.array_equal(among_some, found[np.ix_(some, some)])


def test_vectors_keep_five_digits_at_any_size(modules):
    random = np.random.default_rng(3)
    vectors = random.normal(size=(3, 200)) * np.exp(random.normal(0, 8, 200))
    vectors[0, :3] = 0, -1, 2 - 1e-7
    script = """const { unpackVectors } = await import("/sections/radar/shapes.js");
        return unpackVectors(data);"""
    np.testing.assert_allclose(read(modules, pack_vectors(vectors), script), vectors, rtol=2e-5)


def test_rounded_vectors_keep_their_shape_beside_huge_dimensions(modules):
    random = np.random.default_rng(2)
    mean, spread = random.normal(0, 1000, 300), np.exp(random.normal(0, 3, 300))
    scores = random.normal(size=(4, 300)) * [[1], [1e-3], [0], [0]]
    scores[3, 7] = 50
    packed = pack_rounded(mean + spread * scores, SimpleNamespace(mean=mean, spread=spread))
    script = """const { unpackRounded } = await import("/sections/radar/shapes.js");
        return unpackRounded(data.packed, data);"""
    found = np.array(read(modules, {"packed": packed, "mean": mean, "spread": spread}, script))
    errors = np.linalg.norm((found - mean) / spread - scores, axis=1)
    assert (errors <= 0.005 * np.linalg.norm(scores, axis=1)).all()


@pytest.mark.parametrize("n", [0, 16, 64])
def test_bands_are_within_a_thirtieth_also_of_few_uses_and_huge_dimensions(modules, n):
    random = np.random.default_rng(n)
    scales = np.exp(random.normal(0, 2, 301))
    shapes = [smooth(scales * random.normal(size=(uses, 301)), n) for uses in (1, 2, 3, 50)]
    widths = np.array([it.std(axis=0) for it in shapes])
    script = """const { unpackBand } = await import("/sections/radar/shapes.js");
        return data.widest.map((_, label) => unpackBand(data, label, 301));"""
    errors = np.abs(np.array(read(modules, pack_bands(widths), script)) - widths)
    assert (errors.max(axis=1) <= widths.max(axis=1) / 30).all()


@pytest.mark.parametrize(
    ("size", "has_outlier", "is_derived"),
    [
        (1, False, True),
        (90, False, True),
        (250, False, True),
        (300, True, False),
        (501, False, False),
    ],
)
def test_a_matrix_shows_signature_distances_whichever_are_stored(
    modules, size, has_outlier, is_derived
):
    random = np.random.default_rng(size)
    # A narrow cone with copies, and perhaps one far outlier, as in GPT-2's last layers.
    vectors = 30 + random.normal(size=(size, 6))[random.integers(size, size=size)]
    vectors[0] -= 30 * has_outlier
    order = random.permutation(size)
    cosines = cdist(vectors[order], vectors[order], "cosine").round(14)
    right = cdist(cosines, cosines) / np.sqrt(size)
    distances = OrderedDistances(SimpleNamespace(load=lambda: vectors), "signature", order)
    packed = distances.packed(colour_limit(right))
    assert ("givesSignatures" in packed) == is_derived
    script = """
        const { shownDistances } = await import("/views/matrix/signatures.js");
        const { Distances } = await import("/views/matrix/data.js");
        const cells = (distances, rows) =>
            rows.map((_, row) => rows.map((_, column) => distances.at({ row, column })));
        const layer = { distances: `${data.order.length}` };
        receiveData(layer.distances, data.packed);
        return JSON.stringify([cells(await shownDistances(layer), data.order),
                               cells(await shownDistances(layer, data.some), data.some),
                               cells(new Distances(data.packed), data.order)]);"""
    value = {"packed": packed, "order": order, "some": (some := order[: size // 9 + 1])}
    found, among_some, stored = map(np.array, json.loads(read(modules, value, script)))
    assert packed["stride"] == (5 if size == 250 else 1)
    assert np.abs(found - right).max() <= right.max() * packed["stride"] / 2000
    assert np.array_equal(among_some, found[np.ix_(some, some)])
    if is_derived:  # The flows read the same file, by instance.
        step = cosines.max() / (4095 // packed["stride"])
        assert np.abs(stored[np.ix_(order, order)] - cosines).max() <= step
