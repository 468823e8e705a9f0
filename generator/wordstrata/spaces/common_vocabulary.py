"""Chooses the frequent words that every model's spaces hold, and the sentences to encode for them.

A word's vector will be its mean over those sentences. The choice does not depend on which words are
studied, so a new study finds these vectors in the cache. `study_vocabulary` adds the rest.
"""

from collections import Counter

import numpy as np

from wordstrata.core.records import Notices
from wordstrata.encoding.vocabulary_contexts import FEWEST_CONTEXTS, Context
from wordstrata.settings import Config
from wordstrata.settings.neighbors import WORDS_IN_CONTEXT
from wordstrata.sources.spelling import spelling
from wordstrata.spaces.context_choice import (
    CONTEXTS_OF_AN_ASKED_WORD,
    WordFinder,
    as_contexts,
    best_contexts,
)
from wordstrata.spaces.texts import TextCollection
from wordstrata.spaces.vocabulary import (
    FEWEST_CORPUS_WORDS,
    Vocabulary,
    asked_words,
    listed_words,
    not_among,
)

# For each kind of word: how many sentences it should get, and how much each is worth. The budget
# cannot give every word enough, so words that the config names come first.
_ASKED = (CONTEXTS_OF_AN_ASKED_WORD, 2.0)
_FREQUENT, _RARER = (FEWEST_CONTEXTS, 1.0), (FEWEST_CONTEXTS, 0.4)
_TOKENS_FOR_A_FREQUENT_WORD = 20
# The lower and upper limit on how many candidate sentences are gathered for one word.
_OFFERED = (40, 400)


def vocabulary_in_context(config: Config, texts: TextCollection) -> Vocabulary | None:
    """Return the common vocabulary with its sentences, or None if there is too little text.

    Its words are the text's most frequent or the user's list, and those that the config asks about.
    """
    size, asked = config.neighbors.vocabulary, asked_words(config)
    usable = [word for word, count in texts.frequencies.items() if count >= FEWEST_CONTEXTS]
    wanted: list[str] = []
    withheld = frozenset[str]()
    if isinstance(size, str):
        words = listed_words(config, "vocabulary", Notices())
        asked, origin = [*words, *asked], f"the words of {config.locate(size).name}"
    elif len(usable) - len(texts.withheld(usable)) < min(
        FEWEST_CORPUS_WORDS, size or WORDS_IN_CONTEXT
    ):
        return None
    else:
        words = usable[: size or WORDS_IN_CONTEXT]
        wanted = list(texts.frequencies)[: size or WORDS_IN_CONTEXT]
        origin = f"the most frequent words of {texts.name}"
        withheld = texts.withheld(not_among(asked, words))
    more = not_among(words, asked)
    words += more
    tokens, kept = config.neighbors.tokens, set(map(spelling, asked))
    return Vocabulary(
        words,
        origin + (", with others that the config asks about" if more else ""),
        as_contexts(texts.cached("passages", _choose, words=words, asked=asked, tokens=tokens)),
        frozenset(word for word in words if spelling(word) in kept),
        frozenset(not_among(words, wanted)),
        withheld,
    )


def _choose(
    texts: TextCollection, words: list[str], asked: list[str], tokens: int
) -> list[Context]:
    """Return the sentences to encode for `words`, the most useful first, for a budget
    of `tokens`.
    """
    finder, offers, pool = WordFinder(words), Counter[str](), []
    most = int(np.clip(3 * tokens // len(words), *_OFFERED))
    for passage in texts.passages():
        keys = [key for key in finder.keys_in(passage) if offers[key] < most]
        if passage.words[1:] and keys:
            offers.update(keys)
            pool.append(passage)
    asked_keys, frequent = set(map(spelling, asked)), tokens // _TOKENS_FOR_A_FREQUENT_WORD
    kinds = [
        _ASKED if spelling(word) in asked_keys else _FREQUENT if row < frequent else _RARER
        for row, word in enumerate(words)
    ]
    needs, weights = np.array(kinds).T
    # Costs only estimate a model's tokens, so a quarter more is chosen than the budget allows.
    return best_contexts(pool, finder, needs, weights, 5 * tokens // 4)
