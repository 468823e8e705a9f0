import made_up_words
import numpy as np
import pytest

from wordstrata.analysis.clusters import plane_distances
from wordstrata.analysis.distances import cosine_distances
from wordstrata.analysis.projection_quality import neighbour_measures, ranked
from wordstrata.sections.flows.analysis.fidelity import find_islands, grade_projection
from wordstrata.sections.flows.analysis.spanning import spanning_tree

GROUPS = np.arange(40) // 10
PLANE = np.random.default_rng(0).normal(size=(120, 2))
FLAT_CLOUD = np.column_stack([PLANE, np.full(120, 100)])


def verdict(islands, supported=GROUPS, score=1.0, kept=1.0):
    quality = {"false_neighbors": np.full(40, 2 - 2 * score), "missing_neighbors": np.zeros(40)}
    return grade_projection(quality | {"true_neighbors": np.full(40, kept)}, islands, supported)


def islands_of(points):
    return find_islands(points, spanning_tree(plane_distances(points)))


def judged(vectors, points, supported):
    spaces = ranked(cosine_distances(vectors)), ranked(plane_distances(points))
    return grade_projection(neighbour_measures(*spaces, 10), islands_of(points), supported)


@pytest.mark.parametrize(
    ("score", "grade"),
    [
        (0.91, "faithful"),
        (0.89, "partly faithful"),
        (0.81, "partly faithful"),
        (0.79, "unfaithful"),
    ],
)
def test_the_score_sets_the_grade(score, grade):
    found = verdict(GROUPS, score=score)
    assert (found.grade, found.score, found.artefacts) == (grade, pytest.approx(score), [])


def test_islands_that_break_up_a_cluster_are_invented_and_lower_the_grade():
    found = verdict(GROUPS, supported=np.array([0, 0, 1, 2])[GROUPS])
    assert (found.grade, found.cut_off, found.artefacts) == ("partly faithful", 0.25, [1])
    found = verdict(GROUPS, supported=0 * GROUPS)
    assert (found.grade, found.cut_off, found.artefacts) == ("unfaithful", 0.75, [0, 1, 2, 3])


def test_a_picture_of_one_cloud_must_keep_most_neighbours():
    grades = [verdict(0 * GROUPS, 0 * GROUPS, kept=kept).grade for kept in (0.85, 0.75)]
    assert grades == ["faithful", "partly faithful"]


@pytest.mark.parametrize(
    ("inputs", "reason"),
    [
        ({"score": 0.97}, "Its neighbour score is 0.97, and it draws 0% of the uses apart from "
         "their cluster."),
        ({"score": 0.8999}, "Its neighbour score is 0.89 (under the limit of 0.9)."),
        ({"score": 0.7}, "Its neighbour score is 0.70 (under the limit of 0.8)."),
        ({"score": 0.97, "supported": np.array([0, 0, 1, 2])[GROUPS]},
         "It draws 25% of the uses apart from their cluster (over the limit of 10%)."),
        ({"islands": 0 * GROUPS, "supported": 0 * GROUPS, "kept": 0.799},
         "It keeps only 79% of the nearest neighbours (under the limit of 80%)."),
        ({"islands": np.arange(40) // 37, "supported": 0 * GROUPS},
         "It shows gaps that a test does not find in the vectors."),
    ],
)  # fmt: skip
def test_the_reason_gives_the_figure_that_decided_the_grade(inputs, reason):
    assert verdict(**{"islands": GROUPS} | inputs).reason == reason


def test_only_visible_gaps_make_islands():
    assert islands_of(PLANE).max() == 0
    points = np.vstack([PLANE, PLANE[:30] + 20, [[-20, 20]]])
    assert islands_of(points).tolist() == [0] * 120 + [1] * 30 + [-1]
    points[-1] = 10, 10
    assert islands_of(points).tolist() == [0] * 120 + [1] * 30 + [-1]


def test_a_flat_cloud_is_drawn_faithfully_until_it_is_torn_or_shuffled():
    one = np.zeros(120, int)
    assert judged(FLAT_CLOUD, PLANE, one).grade == "faithful"
    torn = judged(FLAT_CLOUD, PLANE + np.outer(PLANE[:, 0] > 0, [6, 0]), one)
    assert torn.score > 0.95
    assert (torn.grade, torn.artefacts) == ("partly faithful", [0, 1])
    assert judged(FLAT_CLOUD, PLANE[::-1], one).grade == "unfaithful"


def test_the_right_islands_with_the_wrong_uses_are_unfaithful():
    word = made_up_words.mixture(0, 120, layers=1, senses=3)
    points = PLANE + 30 * np.eye(3, 2)[word.clusters]
    assert judged(word.vectors[:, 0], points[::-1], word.clusters).grade == "unfaithful"
