import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from wordstrata.analysis import nearest as search
from wordstrata.analysis.nearest import lengths, nearest, radius_quartiles, unit
from wordstrata.analysis.neighbor_change import drift, kept, neighbour_rows
from wordstrata.sections.neighbors.analysis.quantise import principal_axes, quantise
from wordstrata.sections.neighbors.senses_page import _with_short_distances


def random(*shape, seed=0):
    return np.random.default_rng(seed).normal(size=shape).astype(np.float32)


@given(
    st.integers(2, 30), st.integers(1, 35), st.sampled_from([1e-25, 1, 1e25]), st.integers(0, 99)
)
def test_search_equals_brute_force(size, count, scale, seed):
    vectors = random(size, 5, seed=seed) * np.float32(scale)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "_COSINES_PER_BLOCK", 70)
        selves = [[row] for row in range(size)]
        found = list(nearest(vectors, lengths(vectors), unit(vectors), count, selves))
    expected = cdist(vectors, vectors, "cosine").argsort(axis=1)[:, 1 : count + 1]
    assert np.array_equal(found, expected)


def test_ties_go_to_the_earlier_word():
    vectors = np.ones((40, 2), np.float32)
    (rows,) = nearest(vectors, lengths(vectors), unit(vectors[:1]), 3, [[1]])
    assert rows.tolist() == [0, 2, 3]


def test_quartiles_are_those_of_each_kth_distance():
    vectors = random(60, 4)
    radii = np.sort(cdist(vectors, vectors, "cosine"), axis=1)[:, 1:6]
    expected = np.percentile(radii, [25, 50, 75], axis=0).T
    assert radius_quartiles(vectors, lengths(vectors), 5, 0) == pytest.approx(expected, abs=1e-6)


def test_change_ignores_rotation_and_finds_the_word_that_moved():
    one = random(200, 12)
    other = one @ np.linalg.qr(random(12, 12, seed=1))[0]
    assert set(kept(neighbour_rows(one, 200, 10), neighbour_rows(other, 200, 10))) == {10}
    other[17] *= -1
    near = neighbour_rows(one, 50, 10), neighbour_rows(other, 50, 10)
    assert (drift(one, other, *near).argmax(), kept(*near)[17], len(kept(*near))) == (17, 0, 50)


def test_quantising_keeps_neighbours_beside_a_huge_dimension():
    vectors = random(300, 32)
    vectors[:, 0] += 500
    own = quantise(vectors, principal_axes(vectors))
    restored = own.centre + own.steps * own.codes.T
    before, after = (cdist(it, it, "cosine").argsort(axis=1)[:, 1:11] for it in (vectors, restored))
    assert np.mean([len({*a} & {*b}) for a, b in zip(before, after, strict=True)]) > 9.5


@pytest.mark.parametrize("kind", ["noise", "tight clusters", "a few huge dimensions"])
def test_a_large_space_is_rounded_coarsely_and_still_finds_the_ten_nearest(kind):
    rng = np.random.default_rng(1)
    vectors = rng.normal(size=(2000, 500))
    if kind == "tight clusters":
        vectors += 5 * rng.normal(size=(40, 500))[rng.integers(40, size=2000)]
    if kind == "a few huge dimensions":
        vectors[:, :3] = 100 + 30 * vectors[:, :3]
    own = quantise(vectors, principal_axes(vectors))
    queries = rng.integers(2000, size=(500, 3))

    def ten_nearest(points, weights):
        points = points / np.linalg.norm(points, axis=1, keepdims=True)
        scores = np.array(weights) @ points[queries] @ points.T
        np.put_along_axis(scores, queries, -np.inf, axis=1)
        return map(set, np.argpartition(scores, -10)[:, -10:])

    for weights in ([1, 0, 0], [1, -1, 1], [1, 1, 0]):
        exact = ten_nearest(vectors, weights)
        found = ten_nearest(own.centre + own.steps * own.codes.T, weights)
        assert np.mean([len(a & b) for a, b in zip(exact, found, strict=True)]) >= 9.5
    if kind == "noise":
        assert own.codes.std() < 20  # Rounded finely, it would be over 32.


def test_the_distances_of_a_tight_space_are_not_rounded_to_nothing():
    space = {"near": [0], "distances": [1.234e-5, 2.345678e-4, 0.45678, None]}
    assert _with_short_distances(space)["distances"] == [1.234e-5, 2.35e-4, 0.457, None]
