"""Chooses the extra words that one studied word adds to a model's vocabulary, and their sentences.

The common vocabulary (see `common_vocabulary`) has frequent words only. To show a studied word's
neighbours, a space also needs the word itself, the words of its senses' glosses, and the words that
often occur in its sentences. These are chosen for each study separately, so that adding a study
leaves the other vectors in the cache.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from wordstrata.compute.tasks import Keyed
from wordstrata.core.records import Corpus, Word
from wordstrata.encoding.vocabulary_contexts import FEWEST_CONTEXTS, Context
from wordstrata.sources.corpus.random_sample import lot
from wordstrata.sources.spans import fold
from wordstrata.sources.whole_words import is_plain, may_be_fragment
from wordstrata.spaces.context_choice import (
    CONTEXTS_OF_AN_ASKED_WORD,
    WordFinder,
    as_contexts,
    best_contexts,
    words_of,
)
from wordstrata.spaces.inputs import SpaceInputs
from wordstrata.spaces.model_vectors import VocabularyVectors
from wordstrata.spaces.texts import SplitPassage, TextCollection, passages_of
from wordstrata.spaces.vocabulary import Vocabulary, not_among

# The token budgets for a study's own sentences and for other sentences, as shares of
# `neighbors.tokens`. Its own sentences are cheap, because they are encoded anyway.
_SHARE_OF_OWN, _SHARE_OF_OTHERS = 1 / 12, 1 / 60
_MOST_COMPANIONS = 200
# The pool of candidates has this many times the sentences that a word needs.
_OFFERED = 2


class _Chosen(TypedDict):
    """The cached choice: all added words, those that must be kept, and the sentences to encode."""

    words: list[str]
    named: list[str]
    contexts: list[Context]


def study_vocabulary(
    word: Word, common: VocabularyVectors, texts: TextCollection, inputs: SpaceInputs
) -> Vocabulary:
    """Return the words that a study needs and the `common` vocabulary lacks, with their
    sentences.
    """
    config = inputs.config
    is_default = config.neighbors.vocabulary is None
    members = next((entry.words for entry in config.words if entry.name == word.name), None)
    uncut = word.uncut
    tag = word.roles.first(uncut.tags, "document") or ""
    documents = {use.text: use.tags.get(tag, "") for use in uncut.instances}
    chosen = texts.cached(
        "additions",
        _choose,
        common=Keyed(common.key, common),
        studied=members or [word.name],
        glossed=gloss_words([word], inputs.corpus) if is_default else [],
        own=sorted(documents.items(), key=lambda item: lot(config.seed, item[0])),
        companions=_MOST_COMPANIONS if is_default else 0,
        tokens=config.neighbors.tokens,
    )
    contexts = as_contexts(chosen["contexts"])
    named = frozenset(chosen["named"])
    withheld = texts.withheld(chosen["words"]) - named
    return Vocabulary(chosen["words"], "", contexts, named, withheld=withheld)


def gloss_words(words: Iterable[Word], corpus: Corpus) -> list[str]:
    """Return the distinct ordinary words in the glosses of the studied words' labels."""
    glosses = (
        corpus.gloss(word.name, label)
        for word in words
        if word.main_tag
        for label in word.label_counts(word.main_tag)
    )
    found = dict.fromkeys(word for gloss in glosses for word in words_of(gloss))
    return [word for word in found if is_plain(word) and not may_be_fragment(word)]


def _choose(
    texts: TextCollection,
    common: Keyed[VocabularyVectors],
    studied: list[str],
    glossed: list[str],
    own: list[tuple[str, str]],
    companions: int,
    tokens: int,
) -> _Chosen:
    """Choose a study's extra words, and sentences for them: its own first, and then any others.

    `studied` are the study's words, and `glossed` those of its glosses. `own` has the study's texts
    with their documents. At most `companions` words are added for recurring in those texts.
    """
    have: Counter[str] = Counter()
    for word, count in common.value.counts.items():
        have[fold(word)] = max(have[fold(word)], count)
    passages, documents = _own_passages(own, texts)
    recurring = _recurring(passages, documents)
    beside = [word for word in recurring if word in texts.frequencies and fold(word) not in have]
    asked = not_among(
        [], (word for word in studied if have[fold(word)] < CONTEXTS_OF_AN_ASKED_WORD)
    )
    named = asked + not_among(asked, (word for word in glossed if fold(word) not in have))
    words = named + not_among(named, beside[:companions])
    needs = np.where(np.arange(len(words)) < len(asked), CONTEXTS_OF_AN_ASKED_WORD, FEWEST_CONTEXTS)
    read = common.value.texts_read()
    contexts = _choose_contexts(words, needs, passages, read, round(tokens * _SHARE_OF_OWN))
    counts = Counter(row for context in contexts for row in {row for row, _, _ in context.uses})
    lacks = [needs[row] - counts[row] if row < len(named) else 0 for row in range(len(words))]
    if max(lacks, default=0) > 0:
        taken = {tuple(words_of(context.text)) for context in contexts}
        others = [
            passage
            for passage in texts.sample
            if passage.words[1:] and tuple(passage.words) not in taken
        ]
        budget = round(tokens * _SHARE_OF_OTHERS)
        contexts += _choose_contexts(words, np.array(lacks).clip(min=0), others, read, budget)
    return _Chosen(words=words, named=named, contexts=contexts)


def _own_passages(
    own: Iterable[tuple[str, str]], texts: TextCollection
) -> tuple[list[SplitPassage], list[str]]:
    """Return the distinct passages of a study's texts, and the document of each."""
    known = {
        passage.text: passage for passage in texts.sample
    }  # The corpus knows best where its words end.
    found = {
        tuple(passage.words): (passage, document)
        for text, document in own
        for passage in ([known[text]] if text in known else passages_of(text))
    }
    return [passage for passage, _ in found.values()], [document for _, document in found.values()]


def _recurring(passages: Sequence[SplitPassage], documents: Sequence[str]) -> list[str]:
    """Return the words that occur in several passages, the commonest first.

    If there are several documents, a word must be in two, which leaves out one document's jargon.
    """
    found: dict[str, list[str]] = defaultdict(list)
    for passage, document in zip(passages, documents, strict=True):
        for word in dict.fromkeys(passage.words):
            found[word].append(document)
    fewest = min(2, len(set(documents)))
    words = (
        w
        for w, holders in found.items()
        if len(holders) >= FEWEST_CONTEXTS and len(set(holders)) >= fewest
    )
    return sorted(words, key=lambda word: -len(found[word]))


def _choose_contexts(
    words: list[str],
    needs: NDArray[np.int64],
    passages: Sequence[SplitPassage],
    read: set[str],
    tokens: int,
) -> list[Context]:
    """Choose passages, within `tokens`, that give each word the number of sentences it `needs`.

    A text in `read` was already encoded for the common vocabulary, and is taken only as a last
    resort.
    """
    finder, offers, pool = WordFinder(words), np.zeros(len(words), int), []
    for passage in sorted(passages, key=lambda passage: passage.text in read):
        if finder.keys_in(passage):
            rows = list({row for row, _, _ in finder.uses_in(passage)})
            if (offers[rows] < needs[rows] * (1 if passage.text in read else _OFFERED)).any():
                offers[rows] += 1
                pool.append(passage)
    return best_contexts(pool, finder, needs, needs > 0, tokens) if pool else []
