import math
from itertools import combinations, permutations

import numpy as np
import pytest

from wordstrata.sections.radar.analysis.circle import (
    arrange,
    find_order,
    is_dominated,
    orient,
    strengths_of,
)
from wordstrata.sections.radar.analysis.circle_search import integer_weights, order_cost
from wordstrata.sections.radar.analysis.fitness import fitness
from wordstrata.sections.radar.analysis.genetic import cross, mutate
from wordstrata.sections.radar.analysis.moments import RunningMoments

METHODS = ["spectral", "genetic", "tour"]


def sample(size, seed=0):
    random = np.random.default_rng(seed)
    return random.normal(size=(200, 5)) @ random.normal(size=(5, size)) + random.normal(
        size=(200, size)
    )


def correlations_of(size, seed=0):
    return np.corrcoef(sample(size, seed).T)


def arrangement_of(vectors, method):
    moments = RunningMoments()
    moments.add(vectors)
    mean, spread, correlations = moments.result()
    return arrange(correlations, mean, spread, method, 10, 0)


@pytest.mark.parametrize("size", [2, 9, 12])
def test_the_fitness_is_the_papers_formula(size):
    correlations, order = correlations_of(size), np.random.default_rng(1).permutation(size)
    largest = max(abs(correlations[i, j]) for i, j in combinations(range(size), 2))
    gaps = []
    for here in range(size):
        for there in range(here):
            angle = 2 * math.pi * min(here - there, size - here + there) / size
            wanted = math.pi - math.pi * abs(correlations[order[here], order[there]]) / largest
            gaps.append((angle - wanted) ** 2)
    assert fitness(strengths_of(correlations), order) == pytest.approx(np.mean(gaps))


@pytest.mark.parametrize("size", [5, 131, 1100])
def test_the_strain_is_exact_even_with_the_largest_weights(size):
    random = np.random.default_rng(0)
    half = random.uniform(0.499, 0.5, (size, size))
    weights, order = integer_weights(strengths_of(half + half.T)), random.permutation(size)
    apart = np.abs(np.arange(size) - np.arange(size)[:, None])
    expected = (weights[np.ix_(order, order)] * np.minimum(apart, size - apart)).sum() // 2
    assert order_cost(weights, order) == expected


@pytest.mark.parametrize("size", [4, 5, 7, 8])
@pytest.mark.parametrize("seed", range(3))
def test_small_cases_reach_what_brute_force_finds(size, seed):
    strengths = strengths_of(correlations_of(size, seed))
    orders = [np.array((0, *rest)) for rest in permutations(range(1, size)) if rest[0] < rest[-1]]
    found, tour = (find_order(strengths, method, 0, 0)[0] for method in ("spectral", "tour"))
    assert fitness(strengths, found) == pytest.approx(min(fitness(strengths, o) for o in orders))
    links = [strengths[order, np.roll(order, 1)].sum() for order in (tour, *orders)]
    assert links[0] == pytest.approx(max(links))


def test_a_shuffled_ring_is_recovered():
    size = 600
    places = np.random.default_rng(0).permutation(size)
    apart = np.abs(places - places[:, None])
    strengths = strengths_of(0.98 ** np.minimum(apart, size - apart))
    found = places[find_order(strengths, "spectral", 0, 0)[0]]
    assert set((found - np.roll(found, 1)) % size) in ({1}, {size - 1})


def test_the_default_beats_the_genetic_algorithm_which_beats_no_order():
    strengths = strengths_of(correlations_of(150))
    orders = [find_order(strengths, method, 300, 0)[0] for method in ("spectral", "genetic")]
    default, genetic, unordered = (fitness(strengths, order) for order in (*orders, np.arange(150)))
    assert default < genetic < unordered


def test_the_history_is_the_fitness_that_a_shorter_run_ends_with():
    strengths = strengths_of(correlations_of(40))
    history = find_order(strengths, "genetic", 30, 0)[1]
    early = find_order(strengths, "genetic", 2, 0)[0]
    assert len(history) == 30
    assert history == sorted(history, reverse=True)
    assert history[1] == pytest.approx(fitness(strengths, early), abs=1e-4)
    assert history[1] > history[-1] + 0.01


def test_crossover_keeps_one_parents_subpath_and_the_others_order():
    one, other = np.arange(6), np.array([5, 3, 1, 0, 2, 4])
    assert cross(one, other, 2, 4).tolist() == [5, 1, 2, 3, 0, 4]
    assert cross(one, other, 0, 6).tolist() == one.tolist()
    assert cross(one, other, 3, 3).tolist() == other.tolist()


def test_mutation_moves_a_dimension_between_its_best_neighbours():
    weights, order = np.zeros((6, 6), np.int16), np.arange(6)
    weights[1] = [1, 0, 7, 0, 5, 5]
    mutate(order, np.array([1]), weights)
    assert order.tolist() == [0, 2, 3, 4, 1, 5]


@pytest.mark.parametrize("seed", range(4))
def test_after_reversal_only_the_weakest_link_may_be_negative(seed):
    vectors = sample(15, seed)
    order, signs = orient(np.arange(15), np.corrcoef(vectors.T))
    links = np.corrcoef((vectors[:, order] * signs).T)[np.arange(15) - 1, np.arange(15)]
    assert (links[1:] > 0).all()
    assert np.abs(links).argmin() == 0
    assert set(np.diff(order) % 15) == {1}


@pytest.mark.parametrize("method", METHODS)
def test_constant_and_repeated_dimensions_are_arranged_alike_each_time(method):
    vectors = sample(20)
    vectors[:, 3], vectors[:, 4], vectors[:, 5] = 0.1, 0, -vectors[:, 6]
    found = arrangement_of(vectors, method)
    assert sorted(found.order) == list(range(20))
    assert found.spread[3:5].tolist() == [1, 1]
    assert found.fitness < found.unordered_fitness
    assert (found.histogram.sum(), found.histogram[-1]) == (190, 1)
    assert np.array_equal(found.order, arrangement_of(vectors, method).order)


@pytest.mark.parametrize("size", [1, 2, 6])
def test_a_sample_with_no_variation_gives_no_nan(size):
    found = arrangement_of(np.full((10, size), 0.3), "spectral")
    assert all(np.isfinite(value).all() for value in vars(found).values())


def test_moments_in_batches_agree_with_numpy_despite_a_huge_mean():
    vectors, moments = (sample(6) + 1e4).astype(np.float32), RunningMoments()
    for batch in np.split(vectors, [1, 70]):
        moments.add(batch)
    exact = vectors.astype(np.float64)
    expected = exact.mean(axis=0), exact.std(axis=0), np.corrcoef(exact.T)
    for found, wanted in zip(moments.result(), expected, strict=True):
        np.testing.assert_allclose(found, wanted, rtol=1e-10)


def test_one_huge_mean_or_spread_dominates():
    ones, spike = np.ones(300), np.r_[50, np.ones(299)]
    assert is_dominated(spike, ones)
    assert is_dominated(ones, spike)
    assert not is_dominated(50 * ones, ones)
