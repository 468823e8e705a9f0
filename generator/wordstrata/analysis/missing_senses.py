"""Finds groups of uses that share a label but stand apart from it, and may be a missing sense.

The uses of each label are clustered hierarchically, and each branch of the tree is scored. A branch
is reported only if it beats a rotation test, which repeats the same search on data that differ only
by word form and document. See docs/finding-errors.md.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from wordstrata.analysis.distances import Matrix
from wordstrata.analysis.kernel_ridge import Indices, standardised_points
from wordstrata.analysis.statistics.baselines import shared_with_group
from wordstrata.analysis.statistics.rotations import RotationNull, family_p_values
from wordstrata.analysis.suspects import Ranking

MAX_GROUPS = 5
# The significance level: the share of words with nothing to find that may still get a group.
WORD_LEVEL = 0.03
FEWEST_DRAWS = 99
# Sizes count distinct sentences. The test's cost grows with the cube of the number searched.
MIN_CLUSTER = 4
MOST_SEARCHED = 250
# A group is at most this share of its label. The larger part is taken to be the label's sense.
MAX_SHARE = 0.5
# How much of a group's membership the word form must leave unexplained.
MIN_BEYOND_FORM = 1 / 3
# A group is dropped if more than this share of it is one document, or is predicted by another
# column.
MAX_FROM_A_SOURCE = 2 / 3

# How much more similar a cluster's uses must be to each other than to the rest of their label.
MIN_CONTRAST = 0.15
MIN_CLUSTER_SCORE = 0.14
STRAGGLER_MARGIN = 0.05
# The terms of the score: see `_LabelSearch.branches`.
FORM_IN_APARTNESS = 0.08
FORM_IN_TIGHTNESS = 0.55
TIGHTNESS_WEIGHT = 0.2
SIZE_WEIGHT = 0.045
CONVINCING_SIZE = 40
DOMINANCE_WEIGHT = 0.09

NO_LABEL = -1
_SAME_VECTOR = 1 - 1e-6


@dataclass(frozen=True)
class Group:
    """Uses with one label that may form a sense which the label set lacks."""

    members: tuple[int, ...]
    """The uses' rows, in ascending order. All of them have `label`."""
    label: int
    score: float
    """Higher means more like a separate sense. It is not on the scale of `Ranking.score`."""
    p: float
    """The p-value: how often searching all labels finds as much if only forms and documents differ.
    """
    surroundings: int
    """Another label that the members resemble more than the rest of their own label, or -1."""


def find_groups(
    vectors: NDArray[np.floating[Any]],
    ranking: Ranking,
    labels: Sequence[Sequence[int]],
    sentences: Sequence[int],
    forms: Sequence[int],
    level: float = WORD_LEVEL,
    seed: int = 0,
    documents: Indices | None = None,
    sources: Sequence[Indices] = (),
) -> list[Group]:
    """Return up to `MAX_GROUPS` disjoint groups with a p-value of at most `level`, the best first.

    `vectors` is (n, all layers, dimensions), and `ranking` is the result of `rank_labels` for the
    same `vectors`, `labels` and `sentences`. `forms[i]` is equal for uses that are spelled alike.
    The test allows for the (n,) `documents`. A group is dropped if one of the (n,) `sources`, such
    as the writers, predicts who its members are.
    """
    random = np.random.default_rng(seed)
    units = np.asarray(sentences), np.asarray(sentences if documents is None else documents)
    word = _WordUses(ranking, _commonest_labels(labels), *units, np.asarray(forms))
    searches = _searches(word, vectors, random)
    found = [search.branches(search.products) for search in searches]
    if not any(branches.is_odd.any() for branches in found):
        return []
    draws = draws_for(level)
    peaks = np.array(
        [
            [
                real.peaks,
                *(search.branches(search.cloud.rotated(random)).peaks for _ in range(draws)),
            ]
            for search, real in zip(searches, found, strict=True)
        ]
    )
    p_values = family_p_values(
        [branches.strength for branches in found], peaks[:, :, 0], peaks[:, 1:, 1]
    )
    groups = [
        group
        for search, branches, p in zip(searches, found, p_values, strict=True)
        for group in _groups(word, search, branches, p, level)
        if not _has_one_source(word, group, sources)
    ]
    return sorted(groups, key=lambda group: -group.score)[:MAX_GROUPS]


def draws_for(level: float) -> int:
    """Return how many random rotations are needed for a p-value to be able to reach `level`."""
    return max(FEWEST_DRAWS, ceil(1 / level) - 1)


@dataclass(frozen=True)
class _WordUses:
    """One word's uses: their similarities, and (n,) numbers for label, sentence,
    document and form.
    """

    ranking: Ranking
    label: Indices
    sentence: Indices
    document: Indices
    form: Indices

    def carrying(self, label: int) -> Indices:
        """Return the rows of the uses that have a label."""
        return np.flatnonzero(self.label == label)

    def one_per_sentence(self, instances: Indices) -> Indices:
        """Keep the first of these rows from each sentence."""
        return instances[np.unique(self.sentence[instances], return_index=True)[1]]

    def distinct(self, instances: Indices) -> Indices:
        """Keep one row for each distinct vector.

        A causal model gives all opening words the same.
        """
        alike = self.ranking.similarity[np.ix_(instances, instances)] > _SAME_VECTOR
        return instances[~np.tril(alike, -1).any(axis=1)]

    def likeness(self, these: Indices, those: Indices) -> float:
        """Return the mean similarity between two sets of rows."""
        return float(self.ranking.similarity[np.ix_(these, those)].mean())


def _commonest_labels(labels: Sequence[Sequence[int]]) -> Indices:
    """Return one label for each use: the commonest of its labels, or `NO_LABEL`."""
    counts = Counter(label for given in labels for label in given)
    commonest = [max(sorted(given), key=counts.__getitem__, default=NO_LABEL) for given in labels]
    return np.array(commonest, dtype=np.intp)


@dataclass(frozen=True)
class _Branches:
    """The branches of one label's cluster tree that have a suitable size for a group."""

    members: NDArray[np.bool_]
    """(branches, sentences): which sentences each branch has. The other arrays are (branches,)."""
    score: Matrix
    is_odd: NDArray[np.bool_]
    """Whether the branch stands far enough apart to be a sense, provided that it is significant."""
    strength: Matrix
    """The test statistic: the sum of squares between the branch and the rest of the label.

    It allows for forms and documents.
    """

    @property
    def peaks(self) -> tuple[float, float]:
        """The greatest strength of any branch, and of any branch that `is_odd`."""
        return self.strength.max(initial=0), self.strength[self.is_odd].max(initial=-np.inf)


class _LabelSearch:
    """The search within one label, which runs in the same way on real and on rotated data.

    `representatives` has the row of one use from each searched sentence.
    """

    def __init__(self, word: _WordUses, representatives: Indices, products: Matrix) -> None:
        self.label, self.representatives, self.products = (
            int(word.label[representatives[0]]),
            representatives,
            products,
        )
        self.cloud = RotationNull(
            products, word.form[representatives], word.document[representatives]
        )
        self._form_similarity = word.ranking.form_similarity[
            np.ix_(representatives, representatives)
        ]
        self._dominance = np.mean(word.label == self.label)

    def branches(self, products: Matrix) -> _Branches:
        """Cluster the points that have these (n, n) inner products, and score each branch."""
        lengths = np.sqrt(products.diagonal())
        similarity = products / lengths / lengths[:, None]
        members = _tree_members(similarity)
        sizes = members.sum(axis=1)
        fits = (sizes >= MIN_CLUSTER) & (sizes <= MAX_SHARE * len(products))
        members, sizes = members[fits], sizes[fits]
        inside, across = group_means(similarity, members)
        form_inside, form_across = group_means(self._form_similarity, members)
        # Plurals and past tenses cluster too, so what the form alone explains is discounted.
        apartness = FORM_IN_APARTNESS * form_across - across
        tightness = inside - FORM_IN_TIGHTNESS * form_inside
        score = apartness + TIGHTNESS_WEIGHT * tightness
        score += SIZE_WEIGHT * np.log(np.minimum(sizes, CONVINCING_SIZE))
        # Similarities are centred on the word, so any two parts of a dominant label look opposed.
        score -= DOMINANCE_WEIGHT * self._dominance
        beyond_form = members - members @ self.cloud.class_means
        weights = np.square(beyond_form).sum(axis=1)
        is_odd = (score >= MIN_CLUSTER_SCORE) & (inside - across >= MIN_CONTRAST)
        is_odd &= weights >= MIN_BEYOND_FORM * sizes * (1 - sizes / len(products))
        return _Branches(members, score, is_odd, self.cloud.sums_of_squares(members, products))


def _searches(
    word: _WordUses, vectors: NDArray[np.floating[Any]], random: np.random.Generator
) -> list[_LabelSearch]:
    """Return the search of each label that has enough sentences to hide a group."""
    searched = []
    for label in np.unique(word.label[word.label != NO_LABEL]).tolist():
        representatives = word.distinct(word.one_per_sentence(word.carrying(label)))
        if MAX_SHARE * len(representatives) >= MIN_CLUSTER:
            searched.append(np.sort(random.permutation(representatives)[:MOST_SEARCHED]))
    products = [
        np.zeros((len(representatives), len(representatives))) for representatives in searched
    ]
    for layer in word.ranking.layers:
        points = standardised_points(vectors[:, layer])
        for total, representatives in zip(products, searched, strict=True):
            total += points[representatives] @ points[representatives].T
    return [_LabelSearch(word, *both) for both in zip(searched, products, strict=True)]


def _groups(
    word: _WordUses, search: _LabelSearch, branches: _Branches, p: Matrix, level: float
) -> Iterator[Group]:
    """Yield the best disjoint significant branches as groups, each extended by nearby sentences."""
    passed = np.flatnonzero(branches.is_odd & (p <= level))
    taken = np.zeros(len(search.representatives), dtype=bool)
    chosen = []
    for branch in passed[np.argsort(-branches.score[passed], kind="stable")]:
        if not taken[branches.members[branch]].any():
            taken |= branches.members[branch]
            chosen.append(branch)
    carrying = word.carrying(search.label)
    remainder = np.setdiff1d(word.one_per_sentence(carrying), search.representatives[taken])
    for branch in chosen:
        core = search.representatives[branches.members[branch]]
        stragglers = _stragglers(word, core, remainder)
        remainder = np.setdiff1d(remainder, stragglers)
        is_member = np.isin(
            word.sentence[carrying], word.sentence[np.concatenate([core, stragglers])]
        )
        yield Group(
            tuple(carrying[is_member].tolist()),
            search.label,
            float(branches.score[branch]),
            float(p[branch]),
            _surroundings(word, core, carrying[~is_member]),
        )


def _has_one_source(word: _WordUses, group: Group, sources: Sequence[Indices]) -> bool:
    """Tell whether a group is explained by one document, or by another column such as
    the writer.
    """
    rows = word.one_per_sentence(word.carrying(group.label))
    is_member = np.isin(rows, group.members)
    in_commonest = word.document[rows] == np.bincount(word.document[rows[is_member]]).argmax()
    # A document that also holds much of the label's other uses does not set the group apart.
    is_own = in_commonest[~is_member].sum() < (1 - MAX_FROM_A_SOURCE) * (~is_member).sum()
    shares = [in_commonest[is_member].mean() * is_own]
    for source in sources:
        shares.append(shared_with_group(is_member.astype(np.intp), source[rows])[is_member].mean())
    return bool(max(shares) > MAX_FROM_A_SOURCE)


def _surroundings(word: _WordUses, core: Indices, rest: Indices) -> int:
    """Return another label that the `core` uses resemble more than the `rest` of theirs, or -1."""
    others = np.setdiff1d(word.label, [NO_LABEL, word.label[core[0]]]).tolist()
    likeness = {label: word.likeness(core, word.carrying(label)) for label in others}
    nearest: int = max(likeness, key=likeness.__getitem__, default=NO_LABEL)
    to_beat = max(word.likeness(core, rest), MIN_CONTRAST) if len(rest) else MIN_CONTRAST
    return nearest if likeness.get(nearest, 0) > to_beat else NO_LABEL


def _stragglers(word: _WordUses, core: Indices, rest: Indices) -> Indices:
    """Return those of `rest` that are clearly nearer to `core` than to the others of `rest`.

    Hierarchical clustering cannot undo an early merge, so it can leave such uses outside a branch.
    """
    if len(rest) < 2:
        return rest[:0]
    similarity = word.ranking.similarity
    to_core = similarity[np.ix_(rest, core)].mean(axis=1)
    to_others = similarity[np.ix_(rest, rest)].sum(axis=1) - similarity[rest, rest]
    to_rest = to_others / (len(rest) - 1)
    stragglers: Indices = rest[to_core > to_rest + STRAGGLER_MARGIN]
    return stragglers


def _tree_members(similarity: Matrix) -> NDArray[np.bool_]:
    """Return (n - 1, n): the members of each branch of average linkage on (n, n) similarities."""
    tree = linkage(squareform(1 - similarity, checks=False).clip(min=0), "average")
    count = len(similarity)
    members = np.eye(2 * count - 1, count, dtype=bool)
    for branch, (left, right) in enumerate(tree[:, :2].astype(int).tolist(), count):
        members[branch] = members[left] | members[right]
    return members[count:]


def group_means(
    similarity: NDArray[np.floating[Any]], members: NDArray[np.bool_]
) -> tuple[Matrix, Matrix]:
    """Return each group's mean similarity among its members, and between them and all other points.

    `similarity` is (n, n), `members` is a (groups, n) mask, and both results are (groups,).
    """
    sums, sizes = members @ similarity.astype(np.float64), members.sum(axis=1)
    inside = sums.sum(axis=1, where=members) - members @ similarity.diagonal()
    across = sums.sum(axis=1, where=~members)
    return inside / (sizes * (sizes - 1)), across / (sizes * (len(similarity) - sizes))
