import itertools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import elkai
import highspy
import numpy as np
import pytest

from wordstrata.analysis.distances import cosine_distances, signature_distances
from wordstrata.analysis.ordering import bound, proof, tour
from wordstrata.analysis.ordering.cuts import blossom_cuts
from wordstrata.analysis.ordering.local_search import nearest
from wordstrata.analysis.ordering.path import Ordering, shortest_path


def exact_length(distances):
    """Held and Karp's dynamic program: best[set, last] is the shortest path through the set."""
    size = len(distances)
    nodes = np.arange(size)
    best = np.full((2**size, size), np.inf)
    best[1 << nodes, nodes] = 0
    for visited in range(1, 2**size):
        new = nodes[visited >> nodes & 1 == 0]
        best[visited | 1 << new, new] = (best[visited, :, None] + distances[:, new]).min(axis=0)
    return best[-1].min()


def lkh_length(distances, runs=1):
    weights = np.rint(np.pad(distances, (1, 0)) * 1e6 / distances.max()).astype(int)
    closed = np.array(elkai.DistanceMatrix(weights.tolist()).solve_tsp(runs=runs))
    return np.pad(distances, (1, 0))[closed[:-1], closed[1:]].sum()


def clustered(size, seed):
    random = np.random.default_rng(seed)
    centres = random.normal(size=(5, 12))
    return signature_distances(
        centres[random.integers(5, size=size)] + random.normal(size=(size, 12))
    )


def arbitrary(size, seed):
    upper = np.triu(np.random.default_rng(seed).random((size, size)), 1)
    return upper + upper.T


def tied(size, seed):
    return np.floor(4 * arbitrary(size, seed))


def repeated(size, seed):
    random = np.random.default_rng(seed)
    return cosine_distances(random.normal(size=(7, 3))[random.integers(7, size=size)])


def check(ordering, distances):
    order = ordering.order
    assert sorted(order) == list(range(len(distances)))
    assert order[0] <= order[-1]
    assert ordering.length == pytest.approx(distances[order[:-1], order[1:]].sum())
    assert 0 <= ordering.lower_bound <= ordering.length
    assert ordering.optimal == (ordering.gap == 0)
    return ordering


@pytest.fixture
def no_search(monkeypatch):
    """Leave the nearest-neighbour tour as it is, so that a false bound cannot hide behind it."""
    monkeypatch.setattr(tour, "improve", lambda costs, start, *rest: start)


@pytest.mark.parametrize("make", [clustered, arbitrary, tied, repeated])
@pytest.mark.parametrize("search", [True, False])
def test_small_paths_are_the_shortest(make, search, request):
    if not search:
        request.getfixturevalue("no_search")
    for seed in range(36):
        distances = make(1 + seed % 12, seed)
        ordering = check(shortest_path(distances, seed=seed), distances)
        assert ordering.optimal
        assert ordering.length == pytest.approx(exact_length(distances), rel=1e-9)


@pytest.mark.parametrize("make", [clustered, arbitrary])
def test_branching_alone_finds_the_shortest_path(make, no_search):
    for seed in range(6):
        distances = make(70, seed)
        ordering = check(shortest_path(distances), distances)
        assert ordering.length <= lkh_length(distances) * (1 + 1e-9)


@pytest.mark.parametrize(
    ("module", "budget", "value"),
    [
        (tour, "PROOF_WORK", 0),
        (tour, "PROOF_WORK", 400),
        (proof, "MOST_EDGES_PER_NODE", 1),
        (tour, "LARGEST_PROOF", 10),
    ],
)
def test_a_spent_budget_leaves_a_true_bound(module, budget, value, no_search, monkeypatch):
    monkeypatch.setattr(module, budget, value)
    matrices = [clustered(80, seed) for seed in range(5)]
    orderings = [check(shortest_path(distances), distances) for distances in matrices]
    assert not all(ordering.optimal for ordering in orderings)
    for ordering, distances in zip(orderings, matrices, strict=True):
        assert ordering.lower_bound <= lkh_length(distances) * (1 + 1e-9)


def test_the_bound_covers_edges_that_were_never_priced_in(no_search, monkeypatch):
    monkeypatch.setattr(tour, "STARTING_NEIGHBOURS", 1)
    monkeypatch.setattr(bound, "PRICING_ROUNDS", 1)
    distances = clustered(60, 0)
    assert shortest_path(distances, prove=False).lower_bound < lkh_length(distances)


def test_a_failing_lp_solver_proves_nothing(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda self: highspy.HighsStatus.kError)
    distances = clustered(40, 0)
    assert not check(shortest_path(distances), distances).optimal


@pytest.mark.parametrize("prove", [True, False])
def test_matches_lkh_on_clustered_points(prove):
    distances = clustered(250, 1)
    ordering = check(shortest_path(distances, prove=prove), distances)
    assert ordering.length <= lkh_length(distances) * 1.0002
    assert ordering.gap <= 0.003
    assert ordering.optimal == prove


@pytest.mark.parametrize("scale", [1e-9, 1e6])
def test_the_unit_of_distance_does_not_matter(scale):
    distances = clustered(100, 2)
    ordering = shortest_path(distances * scale)
    assert ordering.optimal
    assert list(ordering.order) == list(shortest_path(distances).order)


def test_identical_vectors_keep_their_order():
    ordering = shortest_path(signature_distances(np.ones((50, 4))))
    assert list(ordering.order) == list(range(50))
    assert (ordering.length, ordering.gap, ordering.optimal) == (0, 0, True)


def test_copies_sit_together_under_signature_distance():
    random = np.random.default_rng(0)
    original = random.integers(30, size=1500)
    distances = signature_distances(random.normal(size=(30, 8))[original])
    ordering = check(shortest_path(distances), distances)
    assert ordering.optimal
    assert np.count_nonzero(np.diff(original[ordering.order])) == 29


def test_copies_part_when_they_are_a_short_cut():
    hub, spokes = np.ones((2, 3)), np.eye(3)
    distances = cosine_distances(np.vstack((hub, spokes)))
    assert set(shortest_path(distances).order[[1, 3]]) == {0, 1}


def test_a_seed_gives_one_order_even_across_threads(capfd):
    distances = tied(120, 0)  # Many paths tie, so the seed decides.
    seeds = [0, 2**70, 0, 2**70]
    with ThreadPoolExecutor(2) as pool:
        orders = list(pool.map(lambda seed: list(shortest_path(distances, seed=seed).order), seeds))
    assert orders[:2] == orders[2:]
    assert orders[0] != orders[1]
    assert capfd.readouterr() == ("", "")


def test_proves_after_the_caller_ran_highs_on_two_threads():
    def solve():
        highs = highspy.Highs()
        highs.setOptionValue("threads", 2)
        highs.addVar(0, 1)
        highs.run()
        return shortest_path(clustered(30, 0))

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(solve).result().optimal


def test_gap_is_relative_to_the_length():
    assert Ordering(np.arange(2), 4.0, 3.0, optimal=False).gap == 0.25


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1.0])
def test_impossible_distances_are_refused(bad):
    with pytest.raises(ValueError, match="finite and not negative"):
        shortest_path(np.array([[0, bad], [bad, 0]]))


def test_importing_loads_no_solver():
    loaded = "{'numba', 'highspy'} & set(sys.modules)"
    script = f"import sys, wordstrata.studies.concorde; print({loaded})"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize("make", [arbitrary, tied])
def test_the_nearest_are_those_of_a_sort_and_ties_go_to_the_next_nodes(make):
    for size, count in itertools.product((2, 3, 9, 30), (1, 4, 40)):
        scores = make(size, count)
        following = (np.arange(size)[:, None] + np.arange(1, size)) % size
        right = [
            sorted(others, key=row.item)[:count]
            for row, others in zip(scores, following, strict=True)
        ]
        assert nearest(scores, count).tolist() == right


def test_blossoms_cut_off_the_solution_and_no_tour():
    # Two triangles of half edges, joined by three whole ones: it has no subtour.
    ends = np.array(list(itertools.combinations(range(6), 2))).T
    values = np.where(ends[0] // 3 == ends[1] // 3, 0.5, 1.0 * (ends[1] - ends[0] == 3))

    def slack(cut, values):
        signs = 1.0 * (cut.inside[ends[0]] != cut.inside[ends[1]])
        signs[cut.teeth] = -1
        return signs @ values - cut.least

    (cut,) = blossom_cuts(6, ends, values)
    assert slack(cut, values) == -1
    for places in map(np.array, itertools.permutations(range(6))):
        assert slack(cut, np.isin(abs(places[ends[0]] - places[ends[1]]), (1, 5))) >= 0
