"""Finds a vocabulary's words in sentences, and picks the sentences that are most worth encoding.

A model can read only so many tokens, so the best sentences are short and contain many wanted words.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.sentence_choice import choose_sentences
from wordstrata.encoding.vocabulary_contexts import Context
from wordstrata.sources.spans import Span, find_forms
from wordstrata.sources.spelling import spelling
from wordstrata.sources.whole_words import whole_words
from wordstrata.spaces.texts import SplitPassage

CONTEXTS_OF_AN_ASKED_WORD = 12
"""How many sentences are sought for a word that is studied, or that the config names."""

# A fixed cost in tokens for each sentence. It covers the special tokens, and keeps headings and
# fragments from looking cheap.
_COST_OF_A_SENTENCE = 4
_PIECE = re.compile(r"\w+|\S")


def words_of(text: str) -> list[str]:
    """Return a text's whole words, in normalised spelling."""
    return [spelling(text[start:end]) for start, end in whole_words(text)]


class WordFinder:
    """Finds the words and phrases of a vocabulary in passages of text."""

    def __init__(self, words: Sequence[str]) -> None:
        self._words = words
        self._rows: dict[str, list[int]] = defaultdict(list)
        for row, word in enumerate(words):
            self._rows[spelling(word)].append(row)
        # Such as "new york" and "c++", which are not one whole word.
        self._phrases = {key for key in self._rows if words_of(key) != [key]}

    def keys_in(self, passage: SplitPassage) -> set[str]:
        """Return the normalised spellings of the vocabulary's words that occur in a passage."""
        return {*self._rows.keys() & passage.words, *(key for key, _ in self._phrases_in(passage))}

    def uses_in(self, passage: SplitPassage) -> list[tuple[int, int, int]]:
        """Return each occurrence in a passage as (row in the vocabulary, start, end)."""
        uses: set[tuple[int, int, int]] = set()
        keyed = (*zip(passage.words, passage.spans, strict=True), *self._phrases_in(passage))
        for key, (start, end) in keyed:
            rows = self._rows.get(key, [])
            if rows[1:]:  # A word list has it in several spellings.
                rows = [row for row in rows if self._words[row] == passage.text[start:end]]
            uses.update((row, start, end) for row in rows)
        return sorted(uses)

    def _phrases_in(self, passage: SplitPassage) -> Iterable[tuple[str, Span]]:
        text = spelling(passage.text) if self._phrases else ""
        likely = (key for key in self._phrases if key in text)
        return [(key, span) for key in likely for span in find_forms(passage.text, [key])]


def best_contexts(
    pool: Sequence[SplitPassage],
    finder: WordFinder,
    needs: NDArray[Any],
    weights: NDArray[Any],
    tokens: int,
) -> list[Context]:
    """Choose passages from `pool`, the most useful first, up to about `tokens` tokens.

    `needs` and `weights` have an entry for each of the finder's words: how many sentences the word
    should get, and how much each is worth. Tokens are estimated by counting words and punctuation.
    """
    rows = [sorted({row for row, _, _ in finder.uses_in(passage)}) for passage in pool]
    pieces = np.array(
        [max(len(_PIECE.findall(passage.text)), len(passage.words)) for passage in pool], int
    )
    order = choose_sentences(rows, pieces + _COST_OF_A_SENTENCE, needs, weights, tokens)
    return [Context(pool[at].text, finder.uses_in(pool[at])) for at in order]


def as_contexts(stored: Iterable[Any]) -> list[Context]:
    """Turn contexts that were cached as JSON lists back into `Context` records."""
    return [Context(text, [(row, start, end) for row, start, end in uses]) for text, uses in stored]
