import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.datasets import load_iris
from sklearn.kernel_ridge import KernelRidge
from sklearn.linear_model import Ridge
from sklearn.metrics import average_precision_score
from sklearn.metrics.pairwise import cosine_similarity
from sklearn.preprocessing import StandardScaler

from wordstrata.analysis.kernel_ridge import left_out_fits, standardised_cosines
from wordstrata.analysis.suspects import MIN_SUPPORT, rank_by_cosines, rank_labels

seeds = st.integers(0, 2**32 - 1)


def senses(truth, strengths=(0, 1), seed=0, dimensions=40):
    """Vectors around one centre per sense, with the signal of each layer given by `strengths`."""
    random = np.random.default_rng(seed)
    centres = random.normal(size=(max(truth) + 1, len(strengths), dimensions))
    noise = random.normal(size=(len(truth), len(strengths), dimensions))
    return (centres[truth] * np.array(strengths)[:, None] + noise).astype(np.float32)


def single(labels):
    return [[label] for label in labels]


def rank(vectors, labels, sentences=None):
    return rank_labels(vectors, labels, sentences or range(len(labels)))


THREE_SENSES = [0, 1, 2] * 20


@given(seeds)
def test_left_out_fits_equal_refitting_without_the_sentence(seed):
    random = np.random.default_rng(seed)
    points, sentences = random.normal(size=(12, 5)), random.integers(9, size=12)
    kernel = points @ points.T
    labelled = random.random(12) < 0.7
    targets = random.random((12, 3)) * labelled[:, None]
    fits = left_out_fits(kernel, targets, sentences, penalty=0.7)
    for row in range(12):
        train = labelled & (sentences != sentences[row])
        expected = np.zeros(3)
        if train.any():
            weights = 1 / np.bincount(sentences[train])[sentences[train]]
            ridge = KernelRidge(alpha=0.7).fit(points[train], targets[train], weights)
            expected = ridge.predict(points[[row]])[0]
        np.testing.assert_allclose(fits[row], expected, atol=1e-9)


def test_similarity_is_the_cosine_of_standardised_vectors():
    vectors = senses(THREE_SENSES, dimensions=800)[:, 1].astype(np.float64)
    vectors[:, 0] *= 1e4
    vectors[:, 1] = 0.1
    expected = cosine_similarity(StandardScaler().fit_transform(vectors))
    np.testing.assert_allclose(standardised_cosines(vectors), expected, atol=3e-3)


def test_wrong_labels_come_first_with_the_right_suggestion():
    numbers = [7, 3, 40]
    labels = single(numbers[sense] for sense in THREE_SENSES)
    labels[0], labels[4] = [3], [40]
    vectors = senses(THREE_SENSES)
    vectors.setflags(write=False)
    ranking = rank(vectors, labels)
    assert np.flatnonzero(ranking.score > 0).tolist() == [0, 4]
    assert ranking.suggested[[0, 4]].tolist() == [7, 3]
    assert np.flatnonzero(ranking.holds[:, 1]).tolist() == [0, 4]
    assert ranking.judged.all()


@pytest.mark.parametrize("telling", [(0,), (1, 2), (4,)])
def test_the_layers_that_carry_the_labels_are_chosen(telling):
    vectors = senses(THREE_SENSES, [2 * (layer in telling) for layer in range(5)])
    assert rank(vectors, single(THREE_SENSES)).layers == telling


def test_holds_tells_layers_apart():
    vectors = senses(THREE_SENSES, (1, 1, 1))
    vectors[0, [0, 2]] = vectors[1, [0, 2]]
    ranking = rank(vectors, single(THREE_SENSES))
    assert ranking.suggested[0] == 1
    assert ranking.holds[0].tolist() == [True, False, True]


@given(seeds)
def test_labels_in_the_same_sentence_have_no_vote(seed):
    vectors, labels = senses(THREE_SENSES, [0.3], seed), single(THREE_SENSES)
    sentences = [0, 0, 0, *range(3, 60)]
    before = rank(vectors, labels, sentences)
    after = rank(vectors, [[0], [0], [], *labels[3:]], sentences)
    assert after.score[0] == pytest.approx(before.score[0])
    assert after.suggested[0] == before.suggested[0]


@given(seeds)
def test_a_label_is_suspect_exactly_if_it_would_not_be_suggested(seed):
    vectors, labels = senses(THREE_SENSES, [0.2], seed), single(THREE_SENSES)
    blind = rank(vectors, [[], *labels[1:]]).suggested[0]
    for label in range(3):
        ranking = rank(vectors, [[label], *labels[1:]])
        assert (ranking.score[0] > 0) == (label != blind)
        assert (ranking.suggested[0] == blind) == (label != blind)


def test_copies_of_a_wrong_label_do_not_hide_each_other():
    vectors, labels = senses(THREE_SENSES), single(THREE_SENSES)
    copied = np.concatenate([vectors, vectors[[0] * 15]])
    ranking = rank(copied, [[1], *labels[1:], *[[1]] * 15], [*range(60), *[0] * 15])
    assert np.flatnonzero(ranking.score > 0).tolist() == [0, *range(60, 75)]


@pytest.mark.parametrize(
    ("rare_sentences", "judged"),
    [(range(MIN_SUPPORT + 1), True), (range(MIN_SUPPORT), False), ([0, 0, 0, 1, 1, 1], False)],
)
def test_judging_takes_other_sentences_with_the_label(rare_sentences, judged):
    truth = [3] * len(rare_sentences) + THREE_SENSES
    ranking = rank(senses(truth), single(truth), [*rare_sentences, *range(10, 70)])
    assert ranking.judged.tolist() == [judged] * len(rare_sentences) + [True] * 60


def test_an_error_into_a_rare_label_outranks_true_rare_senses():
    truth = [*THREE_SENSES, 3, 4, 5, 5]
    labels = single([9, 0, *truth[2:]])
    ranking = rank(senses(truth), labels)
    assert np.argsort(-ranking.score)[:2].tolist() == [1, 0]
    assert ranking.judged[:2].tolist() == [False, True]


def test_one_fitting_label_among_several_is_enough():
    labels = [[0, 1], [0, 2], [0, 1, 2], *single(THREE_SENSES[3:])]
    ranking = rank(senses(THREE_SENSES), labels)
    assert np.sign(ranking.score[:3]).tolist() == [-1, 1, 0]
    assert ranking.suggested[:3].tolist() == [2, 1, -1]
    assert ranking.judged[:3].tolist() == [True, True, False]


def test_unlabelled_instances_get_a_suggestion_and_its_clearness():
    vectors = senses(THREE_SENSES)
    vectors[2] = (vectors[3::3].mean(axis=0) + vectors[4::3].mean(axis=0)) / 2
    ranking = rank(vectors, [[], [], [], *single(THREE_SENSES[3:])])
    assert ranking.suggested[:2].tolist() == [0, 1]
    assert ranking.holds[:2, 1].all()
    assert 0 <= ranking.score[2] < ranking.score[:2].min() / 2


def test_a_word_with_one_label_is_not_judged():
    ranking = rank(senses([0, 0, 1, 1]), [[5], [5], [5], []])
    assert ranking.suggested.tolist() == [-1, -1, -1, 5]
    assert not ranking.judged.any()
    assert not ranking.score.any()


def test_identical_vectors_accuse_no_label_as_common_as_the_others():
    ranking = rank(np.full((8, 2, 3), 0.1), single([0, 1] * 4), [0, 0, 1, 1, 2, 2, 3, 3])
    assert (ranking.score <= 0).all()
    assert not ranking.holds.any()


def test_errors_are_found_in_four_dimensions():
    flowers, species = load_iris(return_X_y=True)
    wrong = np.arange(150) % 10 == 0
    ranking = rank(flowers[:, None], single((species + wrong) % 3))
    assert average_precision_score(wrong, ranking.score) > 0.9


@given(seeds)
def test_the_order_of_instances_does_not_matter(seed):
    vectors, labels = senses(THREE_SENSES, (0.2, 0.3), seed), single(THREE_SENSES)
    shuffle = np.random.default_rng(seed).permutation(60)
    shuffled = rank(vectors[shuffle], [labels[row] for row in shuffle])
    np.testing.assert_allclose(shuffled.score, rank(vectors, labels).score[shuffle], atol=1e-8)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("spread", [0, 1])
@given(
    rows=st.lists(
        st.tuples(st.lists(st.integers(0, 6), max_size=3), st.integers(0, 5)),
        min_size=1,
        max_size=8,
    )
)
def test_any_small_input_gives_a_sound_ranking(spread, rows):
    labels, sentences = zip(*rows, strict=True)
    ranking = rank(senses([0] * len(rows), dimensions=2) * spread, labels, sentences)
    assert np.isfinite(ranking.score).all()
    assert np.isfinite(ranking.similarity).all()
    for own, suggested in zip(labels, ranking.suggested, strict=True):
        assert suggested in (set().union(*labels) - set(own) or {-1})


def test_lengths_must_agree():
    with pytest.raises(ValueError, match="same length"):
        rank_labels(senses([0, 1]), [[0]], [0, 1])


def test_errors_that_make_up_much_of_a_small_label_still_come_first():
    truth = [0] * 300 + [1] * 24
    wrong = np.arange(324) < 10
    ranking = rank(senses(truth, [0.6], dimensions=200), single(truth + wrong))
    assert average_precision_score(wrong, ranking.score) > 0.95


def test_ranking_by_cosines_suggests_what_a_refitted_ridge_prefers():
    random, labels = np.random.default_rng(0), np.arange(30) % 3
    unit = random.random((30, 12)) ** 4 + np.eye(12)[labels] / 2
    unit /= np.linalg.norm(unit, axis=1, keepdims=True)
    labels[0] = 1
    score, suggested, _ = rank_by_cosines(unit @ unit.T, labels[:, None].tolist())
    for row in range(30):
        rest = np.arange(30) != row
        ridge = Ridge(alpha=0.3, fit_intercept=False).fit(unit[rest], np.eye(3)[labels[rest]])
        best = ridge.predict(unit[[row]]).argmax()
        assert (score[row] > 0) == (best != labels[row])
        assert best in (labels[row], suggested[row])
    assert score[0] > 0
