from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from review_estimates import simulated
from scipy.stats import beta

from wordstrata import UserError
from wordstrata.analysis.annotator_agreement import chance_corrected_interval
from wordstrata.analysis.statistics.prevalence import estimate_errors
from wordstrata.annotation.assignments import Team
from wordstrata.core.records import Instance
from wordstrata.core.roles import BY_NAME
from wordstrata.sources.corpus.main_tag import TagCounts
from wordstrata.sources.corpus.random_sample import RandomDraw, lot
from wordstrata.sources.corpus.sampling import sample_equally, unsampled_word


@given(st.integers(2, 6), st.integers(0, 120), st.floats(0, 1))
def test_loads_are_even_and_the_overlap_is_spread_over_all_pairs(people, cards, overlap):
    split = Team(list("ABCDEF"[:people]), overlap).split([1] * cards, ["ranked"] * cards)
    loads, pairs = Counter(at for it in split for at in it), Counter(it for it in split if it[1:])
    assert pairs.total() == round(overlap * cards) and all(split)
    assert np.ptp([loads[at] for at in range(people)]) <= (1 if overlap < 0.5 else 2)
    assert np.ptp([pairs[it] for it in combinations(range(people), 2)]) <= 1


@pytest.mark.parametrize(
    ("names", "overlap", "message"),
    [
        ("A,,B", None, "commas"),
        ("Ann,ann", None, "twice"),
        ("A,B", 20, "0 to 1"),
        ("A", 0.2, "two"),
    ],
)
def test_a_team_that_cannot_work_is_refused(names, overlap, message):
    with pytest.raises(UserError, match=message):
        Team.of(names, overlap)


def test_lots_are_those_of_the_release_that_made_the_packets():
    assert lot(0, "sample", "cell", "r1") == 1277621569433411114


def drawn(labels, most, size, seed):
    uses = [Instance(f"{n}", "w", 0, 1, {"sense": it} if it else {}) for n, it in enumerate(labels)]
    tags, draw = TagCounts(uses), RandomDraw(size, seed)
    kept = sample_equally(uses, tags, "sense", most, seed)
    draw.add_word(replace(unsampled_word("w", tags, "sense", BY_NAME), instances=kept))
    return draw.sample()


@pytest.mark.parametrize(("most", "size"), [(500, 30), (90, 20), (45, 25)])
def test_a_sample_stands_for_the_corpus_and_not_for_what_was_kept(most, size):
    labels, shares = ["common"] * 180 + ["rare"] * 20 + [""] * 15, []
    for seed in range(60):
        sample = drawn(labels, most, size, seed)
        given = [labels[int(it.id)] for it in sample.drawn]
        assert len(set(sample.keys)) == size and sample.population == 200 and all(given)
        assert sample.is_all_ranked == (most == 500)
        weights = [it.weight for it in sample.drawn]
        shares.append(np.average([it == "rare" for it in given], weights=weights))
    assert np.mean(shares) == pytest.approx(0.1, abs=0.025)


def test_in_a_huge_corpus_the_interval_is_that_of_jeffreys():
    errors = estimate_errors(200_000, [], [True] * 15 + [False] * 85, [1] * 100)
    expected = 0.15, *beta.ppf([0.025, 0.975], 15.5, 85.5)
    assert np.array([errors.count, errors.low, errors.high]) / 200_000 == pytest.approx(
        expected, abs=2e-4
    )


def test_a_whole_corpus_leaves_no_doubt_but_for_open_answers():
    errors = estimate_errors(6, [True, None, False], [True, False, None], [1] * 3)
    assert (errors.count, errors.low, errors.high) == (3, 2, 4)


@pytest.mark.parametrize("rate", [0.01, 0.15, 0.3])
def test_the_interval_covers_the_truth(rate):
    covered, widths = simulated(rate, runs=200)
    assert covered >= 0.92 and (rate != 0.15 or max(widths) < 0.14)


@pytest.mark.parametrize("is_pooled", [True, False])
def test_the_interval_of_agreement_covers_the_truth(is_pooled):
    random, covered = np.random.default_rng(0), 0
    for _ in range(300):
        truth = random.choice(3, (40, 1), p=[0.6, 0.3, 0.1])
        guessed = random.choice(3, (40, 2), p=[0.6, 0.3, 0.1])
        units = np.where(random.random((40, 2)) < 0.8, truth, guessed).tolist()
        low, high = chance_corrected_interval(units, is_pooled)
        covered += low <= 0.8**2 <= high
    assert covered >= 0.92 * 300
    assert chance_corrected_interval([["a", "a"], ["b", "b"]], is_pooled)[0] < 0.2
