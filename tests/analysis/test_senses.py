import numpy as np
import pytest
from made_up_change import make_word
from sklearn.metrics import adjusted_rand_score

from wordstrata.analysis.senses.induction import induce_senses
from wordstrata.analysis.senses.space import Background, sense_layers, sense_space, without_forms

BOTH_WAYS = pytest.mark.parametrize("has_scale", [True, False])


def induced(word, has_scale, sentences=None):
    layers = list(word.vectors.swapaxes(0, 1))
    backgrounds = [Background(np.zeros(96), np.ones(96))] * 3 * has_scale
    sentences = np.arange(len(word.forms)) if sentences is None else sentences
    return induce_senses(layers, backgrounds, word.forms, sentences, word.documents, 0.25, 0)


def test_the_products_of_points_are_mean_cosines_of_standardised_layers():
    random = np.random.default_rng(0)
    layers, means, spreads = (
        random.normal(size=(2, 9, 5)),
        random.normal(size=(2, 5)),
        random.random((2, 5)),
    )
    points = sense_space(list(layers), list(map(Background, means, spreads)))
    a, b = ((layers[:, row] - means) / spreads for row in (2, 7))
    cosines = [x @ y / np.linalg.norm(x) / np.linalg.norm(y) for x, y in zip(a, b, strict=True)]
    assert points[2] @ points[7] == pytest.approx(np.mean(cosines))


def test_the_layers_scale_with_the_depth_and_keep_to_those_shown():
    assert sense_layers(range(13), 12) == list(range(3, 12))
    assert sense_layers(range(7), 6) == [4, 5, 6]
    assert (sense_layers([0, 8], 12), sense_layers([12], 12), sense_layers([0], 0)) == (
        [8],
        [12],
        [0],
    )


@BOTH_WAYS
@pytest.mark.parametrize(
    "kind",
    [{}, {"stretch": 1.5}, {"per_document": 5}, {"second_form": (0.5, 0.5)}, {"sizes": (10, 10)},
     {"second_form": (0.1, 0.1), "stretch": 1}, {"sizes": (200, 200), "stretch": 1}],
    ids=str,
)  # fmt: skip
def test_one_cloud_gets_one_sense(kind, has_scale):
    assert [induced(make_word(seed, **kind), has_scale).labels.max() for seed in range(10)] == [
        0
    ] * 10


@BOTH_WAYS
@pytest.mark.parametrize(
    "kind",
    [{}, {"second_form": (0.5, 0.5)}, {"second_form": (0.1, 0.8)}, {"per_document": 4},
     {"sizes": (11, 11)}],
    ids=str,
)  # fmt: skip
def test_two_senses_are_found_across_forms_and_documents(kind, has_scale):
    for word in (make_word(seed, second_sense=(0.1, 0.7), **kind) for seed in range(4)):
        assert adjusted_rand_score(word.senses, induced(word, has_scale).labels) > 0.95


@BOTH_WAYS
def test_one_documents_habit_and_copies_of_a_sentence_are_no_sense(has_scale):
    word = make_word(0, second_sense=(0, 0.3))
    shared = np.where(word.senses == 1, 999, np.arange(100))
    assert not induced(word, has_scale, sentences=shared).labels.any()
    word.documents[:] = shared
    assert not induced(word, has_scale).labels.any()


def test_a_form_is_moved_by_its_own_offset_though_it_favours_a_sense():
    random = np.random.default_rng(0)
    forms, senses = np.arange(200) >= 120, (np.arange(200) % 10 < 2) ^ (np.arange(200) >= 120)
    plain = 0.1 * random.normal(size=(200, 20)) + 3 * np.outer(senses, np.eye(20)[0])
    moved = without_forms(plain + 2 * np.outer(forms, np.eye(20)[1]), forms.astype(np.intp))
    assert np.abs(moved - plain).max() < 0.1


def test_too_few_or_identical_uses_are_not_tested():
    few, same = make_word(0, sizes=(4, 4), second_sense=(0, 1)), make_word(0)
    same.vectors[:] = same.vectors[0]
    for word in (few, same):
        found = induced(word, True)
        assert not found.is_tested and not found.labels.any()
