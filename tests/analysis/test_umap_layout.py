"""UMAP beside its definition, and beside umap-learn, which takes minutes to compile."""

import numpy as np
import pytest
from scipy.optimize import brentq
from sklearn.datasets import load_digits
from sklearn.manifold import trustworthiness

from wordstrata.analysis import projections
from wordstrata.analysis.distances import cosine_distances
from wordstrata.analysis.umap_layout import fuzzy_graph

DIGITS = load_digits().data[:300]
SETTINGS = projections.UmapSettings(15, 0.1, 0)


def trust(vectors, points):
    return trustworthiness(vectors, points, n_neighbors=10, metric="cosine")


def test_the_graph_follows_the_papers_equations():
    distances, links = cosine_distances(DIGITS[:40]), np.zeros((40, 40))
    for row, own in enumerate(distances):
        near = np.argsort(own)[1:8]
        beyond = own[near] - own[near[0]]
        sigma = brentq(lambda it, beyond=beyond: np.exp(-beyond / it).sum() - 3, 1e-9, 10)
        links[row, near] = np.exp(-beyond / sigma)
    expected = links + links.T - links * links.T
    assert fuzzy_graph(distances, 8).toarray() == pytest.approx(expected, abs=1e-6)


def test_a_layout_keeps_neighbours_far_better_than_its_start():
    assert (
        trust(DIGITS, projections.umap(DIGITS, SETTINGS))
        > 0.97
        > 0.9
        > trust(DIGITS, projections.pca(DIGITS))
    )


def layers():
    noise = np.random.default_rng(0).normal(size=(3, *DIGITS.shape))
    return list(DIGITS + 2 * noise)


def drift(layouts):
    layouts = projections.align([it - it.mean(axis=0) for it in layouts])
    return np.linalg.norm(np.diff(layouts, axis=0), axis=2).mean() / layouts[0].std()


def test_alignment_holds_points_in_place_the_more_as_it_is_stronger():
    loose, held, tight = (
        projections.aligned_umap(layers(), SETTINGS, it, 3) for it in (0, 0.01, 0.1)
    )
    assert drift(tight) < drift(held) < drift(loose) / 2
    assert trust(layers()[1], held[1]) > 0.95


@pytest.mark.exhaustive
def test_layouts_are_as_good_as_umap_learns():
    import umap

    distances = cosine_distances(DIGITS)
    peer = umap.UMAP(metric="precomputed", random_state=0).fit(distances)
    graph = fuzzy_graph(distances, 15).toarray()
    graph[graph < 1 / 500] = 0  # The peer drops edges too weak to be drawn once in its epochs.
    assert graph == pytest.approx(peer.graph_.toarray(), abs=1e-3)
    assert (
        trust(DIGITS, projections.umap(DIGITS, SETTINGS)) > trust(DIGITS, peer.embedding_) - 0.005
    )
    same = [{row: row for row in range(300)}] * 2
    aligned = umap.AlignedUMAP(metric="cosine", random_state=0).fit_transform(
        layers(), relations=same
    )
    ours = projections.aligned_umap(layers(), SETTINGS, 0.01, 3)
    assert trust(layers()[1], ours[1]) > trust(layers()[1], aligned[1]) - 0.005
    assert 0.5 < drift(ours) / drift(list(aligned)) < 2
