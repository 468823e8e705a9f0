"""Counts collocates: the words that occur near a word in the text more often than chance predicts.

Pages show them beside a word's nearest neighbours. No model is involved.
"""

from array import array
from itertools import islice
from typing import TypedDict

import numpy as np

from wordstrata.analysis.ppmi import attracted, cooccurrences
from wordstrata.sources.spelling import spelling
from wordstrata.spaces.texts import TextCollection

WINDOW = 5
"""How many words on each side count as near."""
MOST_COLLOCATES = 50
_MOST_WORDS = 10_000


class Collocates(TypedDict):
    """The collocates of each of `words`."""

    words: list[str]
    companions: list[list[tuple[int, int, float]]]
    """For each word, strongest first: the collocate's position in `words`, a count, and
    PMI in bits.
    """


def count_collocates(texts: TextCollection, asked: list[str]) -> Collocates:
    """Return the collocates of the text's most frequent words, and of the words in `asked`.

    Words that the site may not publish are left out.
    """
    frequent = list(islice(texts.frequencies, _MOST_WORDS))
    named = set(map(spelling, asked))
    more, withheld = named.difference(frequent), texts.withheld(frequent) - named
    return texts.cached("company", _count, more=sorted(more), withheld=sorted(withheld))


def _count(texts: TextCollection, more: list[str], withheld: list[str]) -> Collocates:
    words = [*islice(texts.frequencies, _MOST_WORDS), *more]
    rows, tokens, lengths = {word: row for row, word in enumerate(words)}, array("i"), array("i")
    for passage in texts.sample:
        tokens.extend(rows.get(word, -1) for word in passage.words)
        lengths.append(len(passage.words))
    weights = np.ones(len(lengths))
    counts = cooccurrences(np.array(tokens), np.array(lengths), weights, len(words), WINDOW)
    hidden = set(withheld)
    shown = [word for word in words if word not in hidden]
    places = {rows[word]: place for place, word in enumerate(shown)}
    companions: list[list[tuple[int, int, float]]] = [[] for _ in shown]
    for row, column, count, bits in zip(
        *(values.tolist() for values in attracted(counts)), strict=True
    ):
        if row in places and column in places and len(companions[places[row]]) < MOST_COLLOCATES:
            companions[places[row]].append((places[column], round(count), round(bits, 2)))
    return Collocates(words=shown, companions=companions)
