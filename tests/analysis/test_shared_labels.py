from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.linear_model import Ridge
from sklearn.metrics import average_precision_score
from sklearn.metrics.pairwise import cosine_similarity

from wordstrata.analysis.shared_labels import neighbours
from wordstrata.analysis.shared_labels.boundaries import likeliest_states, redraw_spans
from wordstrata.analysis.shared_labels.classifiers import logistic, ridge
from wordstrata.analysis.shared_labels.counts import LabelCounts
from wordstrata.analysis.shared_labels.document_habits import find_habits
from wordstrata.analysis.shared_labels.evidence import LabelledUses
from wordstrata.analysis.shared_labels.points import reduced
from wordstrata.analysis.shared_labels.ranking import judge_labels

ROWS = np.arange(1200)


def made_up(truth, labels=None, apart=1.0, seed=0):
    """Uses around a centre for each true label, ten to a sentence."""
    random = np.random.default_rng(seed)
    vectors = apart * random.normal(size=(8, 32))[truth] + random.normal(size=(len(truth), 32))
    points, sentences = reduced(vectors.astype(np.float16), 0), np.arange(len(truth)) // 10
    return LabelledUses(points, truth if labels is None else labels, sentences, sentences >= 0)


def planted(seed=0):
    random = np.random.default_rng(seed)
    truth, wrong = random.integers(5, size=len(ROWS)), random.random(len(ROWS)) < 0.05
    return truth, (truth + wrong * random.integers(1, 5, len(ROWS))) % 5, wrong


def test_wrong_labels_come_first_with_their_true_label_on_any_number_of_threads():
    truth, labels, wrong = planted()
    result = judge_labels(made_up(truth, labels))
    assert average_precision_score(wrong, result.score) > 0.95
    assert (result.suggested == truth)[wrong].mean() > 0.95 and result.accuracy > 0.9
    assert np.array_equal(judge_labels(made_up(truth, labels), threads=3).score, result.score)


@pytest.mark.parametrize("seed", range(10))
def test_noise_gets_no_suspect(seed):
    labels = np.random.default_rng(seed).choice(4, 600, p=[0.7, 0.15, 0.1, 0.05])
    result = judge_labels(made_up(labels, apart=0, seed=seed))
    assert not (result.is_informed or result.score.any() or result.judged.any())


def test_no_evidence_on_a_sentence_changes_with_its_labels_or_its_copies():
    uses = made_up(planted()[0])
    points, labels = np.vstack([uses.points, uses.points[:10]]), np.append(uses.labels, [0] * 10)
    sentences = np.append(uses.sentences, [0] * 10)
    one = LabelledUses(points, labels, sentences, np.arange(1210) < 1200)
    # The labels' shares stay as they are.
    other = replace(one, labels=np.concatenate([labels[9::-1], labels[10:]]))
    rows = np.r_[0:10, 1200:1210]
    for kind in (
        ridge,
        logistic,
        neighbours.NeighbourIndex,
        lambda it: LabelCounts(it, np.arange(1210) % 5),
    ):
        assert kind(one).shares(rows) == pytest.approx(kind(other).shares(rows), abs=1e-5)


def test_the_ridge_is_that_of_scikit_learn():
    uses = made_up(planted()[0])
    held, points = uses.folds == 3, uses.points.astype(float)
    expected = Ridge(300).fit(points[~held], np.eye(5)[uses.labels[~held]]).predict(points[held])
    assert ridge(uses).shares(ROWS[held]) == pytest.approx(expected.clip(min=0), abs=1e-3)


def test_cells_of_neighbours_vote_as_an_exact_search_does(monkeypatch):
    uses = made_up(planted()[0])
    exact = neighbours.NeighbourIndex(uses).shares(ROWS)
    monkeypatch.setattr(neighbours, "_MOST_FOR_EXACT", 100)
    found = neighbours.NeighbourIndex(uses).shares(ROWS)
    assert (found.argmax(axis=1) == exact.argmax(axis=1)).mean() > 0.97


@pytest.mark.parametrize("count", [7, 300])
def test_the_nearest_uses_are_those_of_brute_force(monkeypatch, count):
    monkeypatch.setattr(neighbours, "_COSINES_AT_ONCE", 2000)
    uses = replace(made_up(planted()[0]), is_evidence=(ROWS % 3 > 0) & (count > ROWS))
    expected = cosine_similarity(uses.points.astype(float))
    highest = np.sort(expected[:, uses.is_evidence])[:, -48:]
    # Probing every cell makes the search through cells exact too.
    monkeypatch.setattr(neighbours, "_CELLS_PROBED", 99)
    for most in (5000, 1):
        monkeypatch.setattr(neighbours, "_MOST_FOR_EXACT", most)
        cosines, near = neighbours.NeighbourIndex(uses).nearest(ROWS)
        assert np.abs(np.sort(cosines)[:, -highest.shape[1] :] - highest).max() < 1e-4
        assert np.abs(cosines - expected[ROWS[:, None], near])[near >= 0].max() < 1e-4
        assert uses.is_evidence[near[near >= 0]].all()


def test_a_column_that_copies_the_labels_does_not_count():
    truth, labels, _ = planted()
    weights = judge_labels(made_up(truth, labels), columns=[labels, truth, 0 * truth]).weights
    assert weights[3:].tolist() == [0, 0.6, 0]


def test_one_label_that_fits_is_enough():
    truth, labels, wrong = planted()
    row = int(wrong.argmax())
    assert judge_labels(made_up(truth, labels), further={row: [truth[row]]}).score[row] < 0


def test_a_documents_habit_is_found_only_if_its_uses_are_like_the_others():
    truth, forms, documents = planted()[0], ROWS % 10 * (ROWS % 10 < 2), ROWS // 100
    truth[forms == 1] = 2
    labels = np.where((forms == 1) & (documents == 4), 3, truth)
    (habit,) = find_habits(made_up(truth, labels), forms, documents)
    assert habit == (list(range(401, 500, 10)), 2)
    assert find_habits(made_up(labels), forms, documents) == []


@given(st.integers(1, 5), st.integers(0, 999))
def test_the_likeliest_states_are_those_of_brute_force(size, seed):
    fits = np.random.default_rng(seed).normal(size=(size, 3))
    valid = (it for it in product(range(3), repeat=size) if "02" not in "".join(map(str, (0, *it))))
    assert likeliest_states(fits) == list(max(valid, key=lambda it: fits[range(size), it].sum()))


def test_missed_spurious_and_short_spans_are_redrawn_and_noise_is_not():
    truth = np.tile([0, 1, 2, 2, 0, 0, 1, 0, 0, 0], 300)
    states, starts = truth.copy(), np.arange(0, 3000, 10)
    states[11:14], states[23], states[38:40] = 0, 0, (1, 2)
    found = redraw_spans(made_up(truth, states, apart=2), starts)
    assert found.given.tolist() == [[-1, -1], [21, 22], [38, 39]]
    assert found.drawn.tolist() == [[11, 13], [21, 23], [-1, -1]]
    assert not redraw_spans(made_up(truth, states, apart=0), starts).score.size
