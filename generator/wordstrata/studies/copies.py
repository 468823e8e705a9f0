"""Which of a word's uses are in one sentence, or in copies of it. docs/controls.md has the rule."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from wordstrata.analysis.statistics.label_codes import Numbers
from wordstrata.core.records import Notices, Word
from wordstrata.sources.spans import LETTER, UNSPACED, fold

Words = tuple[str, ...]

_WORD = re.compile(rf"{UNSPACED.pattern}|(?:(?!{UNSPACED.pattern}){LETTER})+")
# Of their pairs of adjacent words, near copies share so much.
_FEWEST_SHARED, _SHARE_OF_THE_SHORTER, _SHARE_OF_THE_LONGER = 4, 0.8, 0.5
# More sentences on one pattern are a template, which may be the very design of a study.
_MOST_IN_A_FAMILY, _LARGEST_SHARE_IN_A_FAMILY = 5, 0.1
_ROWS_IN_A_BLOCK = 500


def sentence_numbers(word: Word) -> list[int]:
    """Return a number for each use, equal for those in one sentence or in near copies of it."""
    return list(map(int, _copies(_texts(word))[0]))


def note_templates(words: Iterable[Word], notices: Notices) -> None:
    """Say where uses are too many near copies to count as one sentence."""
    for word in words:
        if (is_templated := _copies(_texts(word))[1]).any():
            notices.add(
                f"{is_templated.sum():,} of the {len(word.instances):,} uses of {word.name!r} "
                "are in sentences that follow a template. They are tested as separate sentences, "
                "so a grouping may only be one by template"
            )


def _texts(word: Word) -> tuple[str, ...]:
    return tuple(use.uncut.text for use in word.instances)


@lru_cache(maxsize=128)
def _copies(texts: Sequence[str]) -> tuple[Numbers, NDArray[np.bool_]]:
    """Return each text's number, and whether it follows a template, as (n,) arrays."""
    distinct: dict[str, int] = {}
    rows = [distinct.setdefault(" ".join(it.lower().split()), len(distinct)) for it in texts]
    families = _families([tuple(_WORD.findall(fold(it))) for it in distinct])
    most = max(_MOST_IN_A_FAMILY, _LARGEST_SHARE_IN_A_FAMILY * len(distinct))
    is_templated = np.bincount(families)[families] > most
    firsts = np.unique(families, return_index=True)[1][families]
    kept = np.where(is_templated, np.arange(len(distinct)), firsts)
    return np.unique(kept, return_inverse=True)[1][rows], is_templated[rows]


def _families(sentences: Sequence[Words]) -> Numbers:
    """Number sentences from 0, equally where a chain of near copies joins them."""
    firsts: dict[Words, int] = {}
    same = np.array([firsts.setdefault(words, row) for row, words in enumerate(sentences)], int)
    one, other = np.hstack([[np.arange(len(same)), same], *_near_copies(sentences)])
    graph = coo_array((np.ones(len(one), bool), (one, other)), (len(sentences),) * 2)
    return np.asarray(connected_components(graph, directed=False)[1], np.intp)


def _near_copies(sentences: Sequence[Words]) -> Iterator[Numbers]:
    """Yield (2, pairs) positions, a block at a time, since most sentences share some words."""
    columns: dict[Words, int] = {}
    held = [{columns.setdefault(two, len(columns)) for two in pairwise(it)} for it in sentences]
    sizes = np.array([len(it) for it in held], int)
    cells = (
        np.ones(sizes.sum(), np.int32),
        [at for it in held for at in it],
        np.r_[0, sizes.cumsum()],
    )
    holds = csr_array(cells, (len(held), len(columns)))
    for start in range(0, len(held), _ROWS_IN_A_BLOCK):
        shared = (holds[start : start + _ROWS_IN_A_BLOCK] @ holds.T).tocoo()
        are_many = shared.data >= _FEWEST_SHARED
        pairs = np.array([shared.row[are_many] + start, shared.col[are_many]])
        of_shorter, of_longer = shared.data[are_many] / np.sort(sizes[pairs], axis=0)
        yield pairs[:, (of_shorter >= _SHARE_OF_THE_SHORTER) & (of_longer >= _SHARE_OF_THE_LONGER)]
