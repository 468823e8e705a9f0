import made_up_words
import numpy as np
import pytest
from sklearn.metrics import adjusted_rand_score

from wordstrata.analysis.distances import cosine_distances
from wordstrata.analysis.statistics.cluster_support import supported_clusters
from wordstrata.analysis.statistics.gaps import find_gap
from wordstrata.analysis.statistics.valleys import valleys


def support(vectors):
    return supported_clusters(vectors, cosine_distances(vectors), seed=0)


def cloud(seed, uses=80):
    return made_up_words.cloud(seed, uses, layers=1).vectors[:, 0]


def noise(seed, *shape):
    return np.random.default_rng([seed, 99]).normal(size=shape)


ONE_CLOUD = {
    "stretched": cloud,
    "few uses": lambda seed: cloud(seed, 14),
    "across the origin": lambda seed: noise(seed, 80, 8) * [10, 1, 1, 1, 1, 1, 1, 1],
    "more dimensions than uses": lambda seed: noise(seed, 40, 300),
    "far outliers": lambda seed: np.vstack([cloud(seed), 9 * noise(seed, 3, 48)]),
    "one sentence many times": lambda seed: cloud(seed)[np.arange(120).clip(max=79)],
    "near copies": lambda seed: np.repeat(cloud(seed, 30), 4, axis=0) + noise(seed, 120, 48) / 1e3,
}


@pytest.mark.parametrize("kind", ONE_CLOUD)
def test_one_cloud_is_not_parted(kind):
    found = [support(ONE_CLOUD[kind](seed)) for seed in range(20)]
    assert sum(it.count > 1 for it in found) <= 1
    assert all(it.tested for it in found)


@pytest.mark.parametrize("outliers", [0, 3])
def test_clear_mixtures_get_their_own_clusters(outliers):
    right = 0
    for seed in range(20):
        word = made_up_words.mixture(seed, layers=1)
        found = support(np.vstack([word.vectors[:, 0], 9 * noise(seed, outliers, 48)]))
        assert found.sizes == sorted(found.sizes, reverse=True)
        right += adjusted_rand_score(word.clusters, found.labels[: len(word.clusters)]) > 0.95
    assert right >= 18


def test_two_tight_groups_of_six_are_enough():
    groups = np.arange(12) % 2
    assert support(20 * np.eye(16)[groups] + noise(0, 12, 16)).labels.tolist() == groups.tolist()


def test_a_layer_that_knows_only_the_spelling_has_a_cluster_for_each_common_one():
    forms = np.array([[1, 0, 0], [0, 1, 0], [0.1, 1, 0.1]])
    found = support(np.repeat(forms, [20, 10, 1], axis=0))
    assert (found.sizes, found.tested) == ([20, 11], True)


@pytest.mark.parametrize("vectors", [np.ones((1, 4)), np.ones((30, 4)), noise(0, 9, 4)])
def test_too_few_different_vectors_are_not_called_one_cloud(vectors):
    found = support(vectors)
    assert (found.count, found.tested) == (1, False)


def test_an_even_spread_has_no_gap_though_it_splits_better_than_a_gaussian():
    spreads = np.random.default_rng(0).random((20, 200, 1))
    assert sum(find_gap(points, seed=0) is not None for points in spreads) <= 1


def test_a_valley_by_hand():
    depth, place = valleys(np.repeat([0.0, 1.0], [8, 50]))
    assert depth == pytest.approx(np.sqrt(2 * 8))
    assert 0.1 < place < 0.9


@pytest.mark.parametrize("seed", range(5))
def test_a_valley_is_as_deep_as_a_search_of_every_window_finds(seed):
    random = np.random.default_rng(seed)
    values = random.normal(size=80) + 3 * seed * random.integers(2, size=80)
    counts = np.histogram(values, 64)[0]
    depths = []
    for width in (2, 3, 4, 6, 8, 12, 16, 21):
        roots = np.sqrt(np.convolve(counts, np.ones(width), "valid"))
        depths += [
            min(roots[: at - width + 1].max(), roots[at + width :].max()) - roots[at]
            for at in range(width, len(roots) - width)
        ]
    assert valleys(values)[0] == pytest.approx(np.sqrt(2) * max(depths))
