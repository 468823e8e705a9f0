"""Which of a word's uses are in one sentence, or in copies of it. docs/controls.md has the rule."""

import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array
from scipy.sparse.csgraph import connected_components

from wordstrata.analysis.statistics.label_codes import Numbers
from wordstrata.core.records import Word
from wordstrata.sources.spans import LETTER, UNSPACED, fold

_WORD = re.compile(rf"{UNSPACED.pattern}|(?:(?!{UNSPACED.pattern}){LETTER})+")
# Of their pairs of adjacent words, near copies share so much.
_FEWEST_SHARED, _SHARE_OF_THE_SHORTER, _SHARE_OF_THE_LONGER = 4, 0.8, 0.5
# A few large families are templates, which may be the very design of a study.
_MOST_COPIES, _ENOUGH_FAMILIES = 5, 10
_ROWS_IN_A_BLOCK = 500


def sentence_numbers(word: Word) -> list[int]:
    """Return a number for each use, equal for those in one sentence or in near copies of it."""
    return list(map(int, _copies(_texts(word))[0]))


def count_templated(word: Word) -> int:
    """Count the uses that are near copies, but are tested apart since the word has little else."""
    return int(_copies(_texts(word))[1].sum())


def wording(text: str) -> str:
    """Return a text without its case, spacing and punctuation, or as it is if it has no word."""
    return " ".join(_WORD.findall(fold(text))) or text


def _texts(word: Word) -> tuple[str, ...]:
    return tuple(
        str(at) if it.lacks_text else it.uncut.text for at, it in enumerate(word.instances)
    )


@lru_cache(maxsize=128)
def _copies(texts: Sequence[str]) -> tuple[Numbers, NDArray[np.bool_]]:
    """Return each text's number, and whether it follows a template, as (n,) arrays."""
    distinct: dict[str, int] = {}
    rows = [distinct.setdefault(wording(it), len(distinct)) for it in texts]
    one, other = np.hstack([*_near_copies([it.split() for it in distinct]), np.zeros((2, 0), int)])
    graph = coo_array((np.ones(len(one), bool), (one, other)), (len(distinct),) * 2)
    count, families = connected_components(graph, directed=False)
    is_templated = (np.bincount(families)[families] > _MOST_COPIES) & (count < _ENOUGH_FAMILIES)
    firsts = np.unique(families, return_index=True)[1][families]
    kept = np.where(is_templated, np.arange(len(distinct)), firsts)
    return np.unique(kept, return_inverse=True)[1][rows], is_templated[rows]


def _near_copies(sentences: Sequence[Sequence[str]]) -> Iterator[Numbers]:
    """Yield (2, pairs) positions, a block at a time, since most sentences share some words."""
    columns: dict[tuple[str, str], int] = {}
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
