import numpy as np
import pytest
from scipy.spatial.distance import cdist
from sklearn.manifold import trustworthiness
from zadu.measures import local_continuity_meta_criteria, trustworthiness_continuity

from wordstrata.analysis.distances import cosine_distances
from wordstrata.analysis.projection_quality import distance_measures, neighbour_measures, ranked


def space(points):
    points = np.reshape(points, (len(points), -1))
    return ranked(cdist(points, points))


@pytest.mark.parametrize("k", [1, 7, 19])
def test_neighbour_measures_match_zadu_and_scikit_learn(k):
    vectors = np.random.default_rng(k).normal(size=(40, 6))
    # Between unit vectors, zadu's Euclidean distance ranks as the cosine does.
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    points = vectors[:, :2].copy()
    found = neighbour_measures(ranked(cosine_distances(vectors)), space(points), k)
    _, local = trustworthiness_continuity.measure(vectors, points, k, return_local=True)
    local |= local_continuity_meta_criteria.measure(vectors, points, k, return_local=True)[1]
    assert 1 - found["false_neighbors"] == pytest.approx(local["local_trustworthiness"])
    assert 1 - found["missing_neighbors"] == pytest.approx(local["local_continuity"])
    assert found["lcmc"] == pytest.approx(local["local_lcmc"])
    assert found["true_neighbors"] == pytest.approx(local["local_lcmc"] + k / 39)
    assert 1 - found["false_neighbors"].mean() == pytest.approx(
        trustworthiness(vectors, points, n_neighbors=k, metric="cosine")
    )


def test_distance_measures_in_a_worked_case():
    found = distance_measures(space([0, 3, 4, 8, 10]), space([0, 8, 6, 20, 14]), k=2)
    # From the first point, scaled: 0.3, 0.4, 0.8 and 1 became 0.4, 0.3, 1 and 0.7.
    assert {name: values[0] for name, values in found.items()} == pytest.approx(
        {
            "precision": np.hypot(3 / 5 - 4 / 5, 4 / 5 - 3 / 5),
            "compression": (0.1 + 0.3) / 4,
            "stretching": (0.1 + 0.2) / 4,
            "aggregated_error": 0.7 / 4,
        }
    )


def test_a_large_k_does_not_make_a_small_layout_look_perfect():
    found = neighbour_measures(space([0, 1, 3, 7, 15]), space([0, 15, 7, 3, 1]), k=10)
    assert (found["true_neighbors"][0], found["false_neighbors"][0]) == (0, 1)


def test_a_point_is_not_its_own_neighbour_among_copies():
    assert space([5, 5, 5]).neighbours.tolist() == [[1, 2], [0, 2], [0, 1]]
