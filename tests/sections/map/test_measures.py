import tracemalloc
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.sparse import csr_array
from sklearn.metrics import adjusted_rand_score
from sklearn.metrics.cluster import contingency_matrix
from sklearn.metrics.pairwise import cosine_distances, euclidean_distances

from wordstrata.analysis.tsne import distortion
from wordstrata.sections.map.analysis.class_fit import agreement_p_value, contingency
from wordstrata.sections.map.analysis.feature_weights import keep_heaviest, ppmi, word_distances

COUNTS = arrays(
    float, st.tuples(st.integers(2, 6), st.integers(1, 6)), elements=st.sampled_from([0, 0.5, 1, 7])
).filter(lambda counts: counts.any(axis=1).all())


@given(COUNTS)
def test_weights_and_distances_match_dense_ones(counts):
    with np.errstate(all="ignore"):
        pmi = np.log2(counts * counts.sum() / np.outer(counts.sum(axis=1), counts.sum(axis=0)))
    assert ppmi(csr_array(counts)).toarray() == pytest.approx(np.where(pmi > 0, pmi, 0), abs=1e-9)
    assert word_distances(csr_array(counts)) == pytest.approx(cosine_distances(counts), abs=1e-9)


def test_a_wide_matrix_is_never_made_dense():
    words, features = 300, 200_000
    cells = np.repeat(np.arange(words), 5), np.random.default_rng(0).integers(0, features, 1500)
    counts = csr_array((np.ones(1500), cells), shape=(words, features))
    tracemalloc.start()
    word_distances(ppmi(counts))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < words * features / 2


@given(COUNTS, st.integers(6, 30))
def test_cutting_keeps_as_many_of_the_heaviest_as_fit(counts, budget):
    kept, most = keep_heaviest(csr_array(counts), budget)
    lengths = (counts > 0).sum(axis=1)
    assert kept.nnz <= budget
    assert lengths.sum() <= budget if most is None else np.minimum(lengths, most + 1).sum() > budget
    assert (np.sort(-kept.toarray())[:, :most] == np.sort(-counts)[:, :most]).all()


def test_distortion_counts_false_neighbours():
    full = np.random.default_rng(0).normal(size=(40, 5))
    true, drawn = (np.argsort(euclidean_distances(own))[:, 1:11] for own in (full, full[:, :2]))
    expected = [len(set(b) - set(a)) / 10 for a, b in zip(true, drawn, strict=True)]
    assert distortion(euclidean_distances(full), full[:, :2]) == pytest.approx(expected)
    assert not distortion(1 - np.eye(40), full[:, :2]).any()


@given(st.lists(st.tuples(st.sampled_from("abc"), st.sampled_from("xyz")), min_size=2))
def test_purity_and_the_rand_index_match_scikit_learn(pairs):
    sides = list(zip(*pairs, strict=True))
    gold, clusters = ({str(at): [name] for at, name in enumerate(side)} for side in sides)
    table = contingency(gold | {"only gold": ["a"]}, clusters | {"only clustered": ["x"]})
    assert table.adjusted_rand == pytest.approx(adjusted_rand_score(*sides))
    assert table.purity == contingency_matrix(*sides).max(axis=0).sum() / len(pairs)


def test_the_p_value_of_agreement_matches_all_permutations():
    nearest = np.array([1, 0, 1, 4, 3, -1])
    classes = [[0], [0], [0, 1], [1], [2], [2]]

    def agreeing(own):
        return sum(bool({*own[at]} & {*own[near]}) for at, near in enumerate(nearest) if near >= 0)

    exact = np.mean([agreeing(own) >= agreeing(classes) for own in permutations(classes)])
    assert agreement_p_value(nearest, classes, 0) == pytest.approx(exact, abs=0.03)
