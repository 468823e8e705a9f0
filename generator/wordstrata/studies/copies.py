"""Finds sentences that are copies of each other, or that were made from the same template.

Such sentences are not independent evidence. Statistical tests count copies as one sentence, and
treat a template as a possible confound. docs/controls.md explains the rules.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from wordstrata.analysis.statistics.label_codes import Integers, numbered
from wordstrata.sources.spans import wording

# Two sentences are near copies if they share this many pairs of adjacent words, and if the shared
# pairs make up these shares of each sentence's pairs.
_FEWEST_SHARED, _SHARE_OF_THE_SHORTER, _SHARE_OF_THE_LONGER = 4, 0.8, 0.5
# A "family" is a set of near copies. If there are only a few families, a large one is more likely
# an experiment's stimuli, which fill one template on purpose.
_MOST_COPIES, _ENOUGH_FAMILIES = 5, 10
_ROWS_IN_A_BLOCK = 500
# Sentences of one template share at least a fifth of their features, and unrelated ones far less.
_TEMPLATE_DISTANCES = np.arange(0.2, 0.81, 0.1)
_LEAST_SILHOUETTE = 0.1
_FEWEST_IN_A_TEMPLATE = 3


def copy_numbers(texts: Iterable[str]) -> Integers:
    """Return a number for each text that is equal for copies and near copies.

    Numbers start at 0, in order of first appearance. If merging would leave fewer than ten
    different sentences, the members of a large family of near copies keep separate numbers.
    """
    distinct: dict[str, int] = {}
    rows = [distinct.setdefault(wording(text), len(distinct)) for text in texts]
    pairs = indicators(pairwise(words.split()) for words in distinct)
    one, other = np.hstack([*_near_copies(pairs), np.zeros((2, 0), int)])
    graph = coo_array((np.ones(len(one), bool), (one, other)), (len(distinct),) * 2)
    count, families = connected_components(graph, directed=False)
    are_few = count < _ENOUGH_FAMILIES
    is_templated = (np.bincount(families)[families] > _MOST_COPIES) & are_few
    firsts = np.unique(families, return_index=True)[1][families]
    kept = np.where(is_templated, np.arange(len(distinct)), firsts)
    return np.unique(kept, return_inverse=True)[1][rows]


def template_numbers(contexts: Sequence[tuple[str, str]]) -> Integers | None:
    """Return a number for each sentence that is equal for sentences from one template.

    Each sentence is given as the text before and after the studied word. Sentences are clustered by
    their pairs of adjacent words, and by which word stands at each distance from the studied word.
    The result is None unless the clusters are clearly separate.
    """
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.spatial.distance import squareform

    if len(contexts) < 2 * _FEWEST_IN_A_TEMPLATE:
        return None
    features = indicators(_features(*sides) for sides in contexts).astype(np.float32)
    sizes = features.sum(axis=1)
    distances = 1 - 2 * (features @ features.T).toarray() / (sizes[:, None] + sizes)
    tree = linkage(squareform(distances, checks=False).clip(min=0), "average")
    cuts = [numbered(fcluster(tree, height, "distance")) for height in _TEMPLATE_DISTANCES]
    scores = [_silhouette(distances, families) for families in cuts]
    return cuts[int(np.argmax(scores))] if max(scores) >= _LEAST_SILHOUETTE else None


def _features(before: str, after: str) -> Iterator[Hashable]:
    """Yield a sentence's pairs of adjacent words, and each word with its offset from the target."""
    left, right = (wording(side).split() for side in (before, after))
    words = ["", *left, "", *right, ""]
    yield from pairwise(words)
    yield from ((at, word) for at, word in enumerate(words, -len(left) - 1) if word)


def _silhouette(distances: NDArray[np.float32], families: Integers) -> float:
    """Return a clustering's mean silhouette score, counting 0 for members of tiny clusters."""
    sizes, each = np.bincount(families), np.arange(len(families))
    rows = np.flatnonzero(sizes[families] >= _FEWEST_IN_A_TEMPLATE)
    if len(sizes) < 2 or not len(rows):
        return 0.0
    members = csr_array((np.ones(len(families), np.float32), (each, families)))
    sums, own = distances[rows] @ members, (np.arange(len(rows)), families[rows])
    inside, means = sums[own] / (sizes[families[rows]] - 1), sums / sizes
    means[own] = np.inf
    outside = means.min(axis=1)
    return float(
        ((outside - inside) / np.maximum(outside, inside).clip(min=1e-9)).sum() / len(each)
    )


def indicators(rows: Iterable[Iterable[Hashable]]) -> csr_array:
    """Return a sparse (rows, distinct items) matrix, with a 1 where a row contains an item."""
    columns: dict[Hashable, int] = {}
    held = [np.unique([columns.setdefault(item, len(columns)) for item in row]) for row in rows]
    ends = np.cumsum([0, *map(len, held)])
    cells = np.ones(ends[-1], np.int32), np.concatenate([[], *held]).astype(np.int32), ends
    return csr_array(cells, (len(held), len(columns)))


def _near_copies(holds: csr_array) -> Iterator[Integers]:
    """Yield (2, k) arrays whose columns are the row numbers of two sentences that are near copies.

    `holds` is (sentences, pairs of adjacent words), with a 1 where a sentence has a pair. A near
    copy lacks at most a fifth of the shorter sentence's pairs, so it must have at least one of that
    sentence's rarest pairs. Searching for those pairs alone is quick even in a whole corpus.
    """
    sizes = np.diff(holds.indptr)
    rows = np.repeat(np.arange(len(sizes)), sizes)
    rarest_first = np.lexsort((np.bincount(holds.indices)[holds.indices], rows))
    may_lack = sizes - np.maximum(np.floor(_SHARE_OF_THE_SHORTER * sizes), _FEWEST_SHARED)
    is_probe = np.arange(len(rows)) - holds.indptr[rows] <= may_lack[rows]
    cells = rows[is_probe], holds.indices[rarest_first][is_probe]
    probes = csr_array((np.ones(len(cells[0]), np.int32), cells), holds.shape)
    by_pair = holds.T.tocsr()
    for start in range(0, len(sizes), _ROWS_IN_A_BLOCK):
        hits = (probes[start : start + _ROWS_IN_A_BLOCK] @ by_pair).tocoo()
        pairs = np.array([hits.row + start, hits.col])
        pairs = pairs[:, (pairs[0] != pairs[1]) & (sizes[pairs[0]] <= sizes[pairs[1]])]
        shared = (holds[pairs[0]] * holds[pairs[1]]).sum(axis=1)
        of_shorter, of_longer = shared / sizes[pairs]
        are_near = (of_shorter >= _SHARE_OF_THE_SHORTER) & (of_longer >= _SHARE_OF_THE_LONGER)
        yield pairs[:, are_near & (shared >= _FEWEST_SHARED)]
