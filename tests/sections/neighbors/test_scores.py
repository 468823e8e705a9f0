import numpy as np
import pytest
from scipy.stats import binomtest, spearmanr

from spaces.making import space_of, spaces_config
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sections.neighbors.results.scores import interval_of, score_of
from wordstrata.sources.benchmarks import read_benchmarks

VECTORS = {
    "man": [1, 0, 0],
    "woman": [1, 1, 0],
    "king": [1, 0, 1],
    "queen": [1, 1, 1],
    "stone": [-1, 0, 0.1],
}


def score(folder, task, content, context=None, lowercase=True):
    (folder / "test.txt").write_text(content, "utf-8")
    spaces = [{"name": "toy", "path": "unread"}]
    config = load_config(spaces_config(folder, spaces, neighbors={task: "test.txt"}))
    (benchmark,) = read_benchmarks(config, Notices())
    outcome = score_of(space_of(VECTORS, context), benchmark, lowercase, Cache())
    return outcome["score"], outcome["covered"], outcome["total"]


@pytest.mark.parametrize(
    "content",
    [
        "# pairs\nKing\tqueen\t9\nman\twoman\t3\nman\tqueen\t5\nman\tstone\t1\nman\tyeti\t2\n",
        "a;b;score\nKing;queen;9,0\nman;woman;3,0\nman;queen;5,0\nman;stone;1,0\nman;yeti;2,0\n",
        "sim,w1,w2\n9,King,queen\n3,man,woman\n5,man,queen\n1,man,stone\n2,man,yeti\n",
        "King queen N 9\nman woman N 3\nman queen N 5\nman stone N 1\nman yeti N 2\n",
    ],
)
def test_pairs_get_spearmans_correlation(tmp_path, content):
    # The cosines fall in the order listed, and two ratings swap: 1 - 6 * 2 / (4 * 15).
    assert score(tmp_path, "similarity", content) == (pytest.approx(0.8), 4, 5)
    assert score(tmp_path, "similarity", content, lowercase=False)[1] == 3


def test_analogies_leave_out_their_own_words(tmp_path):
    content = ": royal\nman woman king queen\nman woman king stone\nman woman king yeti\n"
    assert score(tmp_path, "analogies", content) == (0.5, 2, 3)


def test_a_synonym_must_beat_every_other_choice(tmp_path):
    content = "king,queen,stone,woman\nking,stone,queen\nman,woman,king\nking,queen,yeti\n"
    assert score(tmp_path, "synonyms", content) == (pytest.approx(1 / 3), 3, 4)


def test_synonym_columns_are_found_by_their_headings(tmp_path):
    content = "id,wrong1,wrong2,Answer,Word\n1,stone,,queen,king\n"
    assert score(tmp_path, "synonyms", content) == (1, 1, 1)


def test_gaps_are_filled_from_context_vectors_where_there_are_any(tmp_path):
    content = "The king threw a [stone|queen].\nNo known [man|woman].\n"
    assert score(tmp_path, "contexts", content) == (0, 1, 2)
    assert score(tmp_path, "contexts", content, context=[[-1, 0, 0]] * 5) == (1, 1, 2)


def test_too_few_pairs_get_no_score(tmp_path):
    assert score(tmp_path, "similarity", "man,king,1\nyeti,man,2\n") == (None, 1, 2)


@pytest.mark.parametrize(
    ("task", "content"),
    [
        ("similarity", "a,b,1\nc,d,high\n"),
        ("analogies", "man woman king queen\nman woman king\n"),
        ("synonyms", "rug,carpet,sofa\nrug,carpet\n"),
        ("contexts", "A [b|c].\nNo gap.\n"),
    ],
)
def test_a_faulty_question_is_named(tmp_path, task, content):
    with pytest.raises(UserError, match=r"test\.txt, line 2: .*Write as"):
        score(tmp_path, task, content)


@pytest.mark.parametrize("right", [0, 7, 20])
def test_the_interval_of_a_share_is_the_exact_one(right):
    found = interval_of("synonyms", {"score": right / 20, "covered": 20}, 0.05)
    assert found == pytest.approx(tuple(binomtest(right, 20).proportion_ci()))


def test_the_interval_of_a_correlation_covers_the_truth():
    samples = np.random.default_rng(0).multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], (400, 50))
    scores = [spearmanr(sample).statistic for sample in samples]
    intervals = [interval_of("similarity", {"score": rho, "covered": 50}, 0.05) for rho in scores]
    truth = 6 / np.pi * np.arcsin(0.3)
    assert 0.92 <= np.mean([low < truth < high for low, high in intervals]) <= 0.98
