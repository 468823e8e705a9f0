"""Groups of instances that may be a missing sense. See docs/finding-errors.md."""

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
# The share of words with nothing to find that may get a group.
WORD_LEVEL = 0.03
FEWEST_DRAWS = 99
# Sizes count distinct sentences. A draw's cost grows with the cube of those that are searched.
MIN_CLUSTER = 4
MOST_SEARCHED = 250
# Of its label: the larger part is taken to be the sense that the label means.
MAX_SHARE = 0.5
# How much of a group's membership the word form must leave unexplained.
MIN_BEYOND_FORM = 1 / 3
# A group is no sense if this much of it is one document, or is predicted by another column.
MAX_FROM_A_SOURCE = 2 / 3

# How much more a cluster resembles itself than the rest of its label, at least.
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
    members: tuple[int, ...]
    """Ascending. All of them carry `label`."""
    label: int
    score: float
    """Higher is more like a sense of its own. Not on the scale of `Ranking.score`."""
    p: float
    """How often the search of all labels finds as much, if only forms and documents differ."""
    surroundings: int
    """Another label that the members resemble more than the rest of their own, or -1."""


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
    """Return a few disjoint groups whose p-value is at most `level`, best first.

    `ranking` is that of the (n, all layers, dimensions) `vectors`, `labels` and `sentences`.
    `forms[i]` is equal for uses that are spelled alike. The test allows for the (n,) `documents`,
    and a group is dropped if one of the (n,) `sources`, such as the writers, predicts its members.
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
    """Return how often the null is drawn, so that a p-value can reach `level`."""
    return max(FEWEST_DRAWS, ceil(1 / level) - 1)


@dataclass(frozen=True)
class _WordUses:
    ranking: Ranking
    label: Indices
    sentence: Indices
    document: Indices
    form: Indices

    def carrying(self, label: int) -> Indices:
        return np.flatnonzero(self.label == label)

    def one_per_sentence(self, instances: Indices) -> Indices:
        return instances[np.unique(self.sentence[instances], return_index=True)[1]]

    def distinct(self, instances: Indices) -> Indices:
        """Keep one instance of each vector: a causal model gives all opening words the same."""
        alike = self.ranking.similarity[np.ix_(instances, instances)] > _SAME_VECTOR
        return instances[~np.tril(alike, -1).any(axis=1)]

    def likeness(self, these: Indices, those: Indices) -> float:
        return float(self.ranking.similarity[np.ix_(these, those)].mean())


def _commonest_labels(labels: Sequence[Sequence[int]]) -> Indices:
    counts = Counter(label for given in labels for label in given)
    commonest = [max(sorted(given), key=counts.__getitem__, default=NO_LABEL) for given in labels]
    return np.array(commonest, dtype=np.intp)


@dataclass(frozen=True)
class _Branches:
    """The branches of a label's tree that are of a group's size."""

    members: NDArray[np.bool_]
    """(branches, sentences). The other arrays are (branches,)."""
    score: Matrix
    is_odd: NDArray[np.bool_]
    """Whether it stands far enough apart to be a sense, if chance does not explain it."""
    strength: Matrix
    """The sum of squares between it and the rest of the label, allowing for forms and documents."""

    @property
    def peaks(self) -> tuple[float, float]:
        """The greatest strength of any branch, and of an odd one."""
        return self.strength.max(initial=0), self.strength[self.is_odd].max(initial=-np.inf)


class _LabelSearch:
    """The search of one label, which is run alike on its sentences and on the null's."""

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
        """Grow and judge the tree of the points that have these (n, n) inner products."""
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
    """Yield the best disjoint branches that beat the null, each with the sentences nearest it."""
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
    """Whether a group is mostly one document, or mostly whole groups of another column."""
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
    """Return another label that the core resembles, and more than the `rest` of its own, or -1."""
    others = np.setdiff1d(word.label, [NO_LABEL, word.label[core[0]]]).tolist()
    likeness = {label: word.likeness(core, word.carrying(label)) for label in others}
    nearest: int = max(likeness, key=likeness.__getitem__, default=NO_LABEL)
    to_beat = max(word.likeness(core, rest), MIN_CONTRAST) if len(rest) else MIN_CONTRAST
    return nearest if likeness.get(nearest, 0) > to_beat else NO_LABEL


def _stragglers(word: _WordUses, core: Indices, rest: Indices) -> Indices:
    """Return those of `rest` that are clearly nearer the core: a tree cannot undo a merge."""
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
    """Average (n, n) `similarity` inside each of (groups, n) `members`, and from it to the rest."""
    sums, sizes = members @ similarity.astype(np.float64), members.sum(axis=1)
    inside = sums.sum(axis=1, where=members) - members @ similarity.diagonal()
    across = sums.sum(axis=1, where=~members)
    return inside / (sizes * (sizes - 1)), across / (sizes * (len(similarity) - sizes))
