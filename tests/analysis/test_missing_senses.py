import made_up_words
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wordstrata.analysis.missing_senses import (
    MAX_GROUPS,
    MOST_SEARCHED,
    WORD_LEVEL,
    find_groups,
    group_means,
)
from wordstrata.analysis.suspects import rank_labels


def blobs(*sizes, seed=0):
    """Two layers: one form throughout in layer 0, and a blob for each size in layer 1."""
    random = np.random.default_rng(seed)
    vectors = random.normal(size=(sum(sizes), 2, 200))
    vectors[:, 1] += np.repeat(random.normal(size=(len(sizes), 200)), sizes, axis=0)
    return vectors


def groups_in(vectors, labels, sentences=None, forms=None, **options):
    labels = [label if isinstance(label, list) else [label] for label in labels]
    sentences, forms = sentences or range(len(labels)), forms or [0] * len(labels)
    ranking = rank_labels(vectors, labels, sentences)
    return find_groups(vectors, ranking, labels, sentences, forms, **options)


def summary(groups):
    return [(group.members, group.label, group.surroundings) for group in groups]


@given(st.integers(0, 10**6), st.sets(st.integers(0, 11), min_size=2, max_size=6))
def test_group_means_equal_direct_means(seed, inside):
    points = np.random.default_rng(seed).normal(size=(12, 3))
    similarity = (points @ points.T).astype(np.float32)
    pairs = [(a, b) for a in inside for b in range(12) if a != b]
    expected = [
        [np.mean([similarity[a, b] for a, b in pairs if b in inside])],
        [np.mean([similarity[a, b] for a, b in pairs if b not in inside])],
    ]
    means = group_means(similarity, np.isin([range(12)], list(inside)))
    np.testing.assert_allclose(means, expected, atol=1e-5)


def test_a_sense_hidden_under_another_label_is_one_group():
    groups = groups_in(blobs(10, 30, 30), [4] * 40 + [2] * 30)
    assert summary(groups) == [(tuple(range(10)), 4, -1)]


def test_a_word_with_one_label_can_hide_a_sense():
    assert summary(groups_in(blobs(12, 40), [0] * 52)) == [(tuple(range(12)), 0, -1)]


def test_a_level_shared_by_many_models_can_still_be_reached():
    (group,) = groups_in(blobs(12, 40), [0] * 52, level=1 / 250)
    assert group.p == 1 / 250


def test_a_group_in_a_large_label_takes_in_the_uses_that_were_not_searched():
    (group,) = groups_in(blobs(80, MOST_SEARCHED), [0] * (80 + MOST_SEARCHED))
    assert group.members == tuple(range(80))


@pytest.mark.parametrize("sizes", [(60,), (30, 30, 8), (400, 20)])
def test_true_labels_give_no_groups(sizes):
    assert groups_in(blobs(*sizes), np.repeat(range(len(sizes)), sizes).tolist()) == []


def least_p_values(make):
    """The p-value of the best candidate in each of twelve small words that has one."""
    words = (make(seed, uses=50, layers=2) for seed in range(12))
    found = (
        groups_in(w.vectors, w.senses.tolist(), None, w.forms.tolist(), level=1) for w in words
    )
    return [min(group.p for group in groups) for groups in found if groups]


def test_what_the_search_finds_in_a_cloud_rarely_beats_the_null():
    p_values = least_p_values(made_up_words.cloud)
    assert len(p_values) >= 5
    assert sum(p <= WORD_LEVEL for p in p_values) <= 1


def test_clouds_that_are_word_forms_give_no_group():
    assert all(p > WORD_LEVEL for p in least_p_values(made_up_words.following_form))


def test_a_group_that_is_like_another_label_names_it():
    labels = [0] * 10 + [1, 1, 1, [], 1, 1, 1] + [0] * 13 + [1] * 30
    assert summary(groups_in(blobs(30, 30), labels)) == [((10, 11, 12, 14, 15, 16), 1, 0)]


def test_copies_of_a_sentence_make_no_group_but_join_one():
    vectors, labels = blobs(8, 30, 30), [0] * 38 + [1] * 30
    assert groups_in(vectors, labels, [0] * 8 + [*range(8, 68)]) == []
    (group,) = groups_in(vectors, labels, [0, 0, *range(2, 68)])
    assert group.members == tuple(range(8))


def test_a_cluster_that_the_form_explains_is_not_reported():
    vectors, labels = blobs(10, 30, 30), [0] * 40 + [1] * 30
    assert len(groups_in(vectors, labels)) == 1
    assert groups_in(vectors, labels, forms=[1] * 10 + [0] * 60) == []


def test_a_sense_is_found_across_forms_that_differ_too():
    vectors, forms = blobs(16, 40), [0, 1] * 28
    vectors[::2] += 0.8 * np.random.default_rng(1).normal(size=200)
    assert summary(groups_in(vectors, [0] * 56, forms=forms)) == [(tuple(range(16)), 0, -1)]


def test_uses_with_one_vector_are_no_group():
    vectors = blobs(40)
    vectors[:8] = 3 * vectors[0]
    assert groups_in(vectors, [0] * 40) == []


def test_groups_are_few_disjoint_and_best_first():
    groups = groups_in(blobs(*[20, 12] * 8), np.repeat(range(8), 32).tolist())
    members = [member for group in groups for member in group.members]
    scores = [group.score for group in groups]
    assert len(groups) == MAX_GROUPS
    assert len(set(members)) == len(members) == 12 * MAX_GROUPS
    assert scores == sorted(scores, reverse=True)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("labels", [[0], [0, 1], [[]] * 9, [0] * 20, [*range(9)], [[0, 1]] * 9])
def test_identical_vectors_give_no_groups(labels):
    assert groups_in(np.ones((len(labels), 2, 3)), labels) == []
