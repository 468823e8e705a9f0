import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from wordstrata.analysis.statistics.rotations import RotationNull, family_p_values


@given(st.integers(0, 10**6), st.lists(st.integers(0, 2), min_size=6, max_size=12))
def test_a_rotation_keeps_the_means_and_the_covariance_and_moves_the_points(seed, classes):
    random, classes = np.random.default_rng(seed), np.array(classes)
    points = random.normal(size=(len(classes), 4)) + 3 * classes[:, None]
    products = points @ points.T
    rotated = RotationNull(products, classes, np.arange(len(classes))).rotated(random)
    for a in np.unique(classes):
        for b in np.unique(classes):
            expected = points[classes == a].mean(axis=0) @ points[classes == b].mean(axis=0)
            assert np.isclose(rotated[np.ix_(classes == a, classes == b)].mean(), expected)
    spectrum = np.linalg.eigvalsh(points.T @ points)
    np.testing.assert_allclose(np.linalg.eigvalsh(rotated)[-4:], spectrum, atol=1e-8)
    assert not np.allclose(rotated, products)


def test_rotations_favour_no_point():
    points = np.array([[9.0], [-3], [-3], [-3]])
    cloud, random = (
        RotationNull(points @ points.T, np.zeros(4, np.intp), np.arange(4)),
        np.random.default_rng(0),
    )
    lengths = np.mean([cloud.rotated(random).diagonal() for _ in range(1500)], axis=0)
    np.testing.assert_allclose(lengths, 27, rtol=0.1)


def test_a_rotation_keeps_documents_together_and_dissolves_a_group_across_them():
    random, documents, groups = np.random.default_rng(0), np.arange(60) % 6, np.arange(60) // 30
    points = random.normal(size=(60, 20)) + 3 * random.normal(size=(6, 20))[documents]
    points += 3 * random.normal(size=(2, 20))[groups]
    points -= points.mean(axis=0)
    products = points @ points.T
    rotated = RotationNull(products, np.zeros(60, np.intp), documents).rotated(random)

    def between(products, parts):
        return products[parts[:, None] == parts].sum()

    assert np.isclose(between(rotated, documents), between(products, documents))
    assert between(rotated, groups) < 0.2 * between(products, groups)


def test_a_find_must_beat_the_best_of_all_searches_each_on_its_own_scale():
    best = np.array([[3.0, 1, 1, 3], [100, 300, 100, 300]])
    # On the common scale the three draws' best finds are +1, -1 and none.
    best_found = np.array([[1, 1, -np.inf], [300, 100, -np.inf]])
    found = [np.array([3.5, 2.0]), np.array([100.0])]
    first, second = family_p_values(found, best, best_found)
    assert (first.tolist(), second.tolist()) == ([1 / 4, 2 / 4], [3 / 4])
