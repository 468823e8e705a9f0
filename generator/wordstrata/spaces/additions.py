"""What one studied word adds to the common vocabulary: itself, its company and its glosses."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from wordstrata.compute.tasks import Keyed
from wordstrata.core.records import Corpus, Word
from wordstrata.encoding.context_records import FEWEST_CONTEXTS, Context
from wordstrata.sources.corpus.random_sample import lot
from wordstrata.sources.spans import fold
from wordstrata.sources.whole_words import is_plain, may_be_fragment
from wordstrata.spaces.choosing import (
    CONTEXTS_OF_AN_ASKED_WORD,
    Finder,
    as_contexts,
    best_contexts,
    words_of,
)
from wordstrata.spaces.inputs import SpaceInputs
from wordstrata.spaces.model_vectors import VocabularyVectors
from wordstrata.spaces.texts import Passage, Texts, passages_of
from wordstrata.spaces.vocabulary import Vocabulary, not_among

# Shares of `neighbors.tokens`. The study's own sentences are run anyway, and the others are not.
_SHARE_OF_OWN, _SHARE_OF_OTHERS = 1 / 12, 1 / 60
_MOST_COMPANIONS = 200
# A word is offered this many times the sentences that it needs.
_OFFERED = 2


class _Chosen(TypedDict):
    words: list[str]
    named: list[str]
    contexts: list[Context]


def addition_of(
    word: Word, common: VocabularyVectors, texts: Texts, inputs: SpaceInputs
) -> Vocabulary:
    """Choose the words that a study wants and the `common` ones lack, with their sentences."""
    config = inputs.config
    is_default = config.neighbors.vocabulary is None
    members = next((it.words for it in config.words if it.name == word.name), None)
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
    """Return the words of the glosses of these words' labels."""
    glosses = (
        corpus.gloss(word.name, label)
        for word in words
        if word.main_tag
        for label in word.label_counts(word.main_tag)
    )
    found = dict.fromkeys(word for gloss in glosses for word in words_of(gloss))
    return [word for word in found if is_plain(word) and not may_be_fragment(word)]


def _choose(
    texts: Texts,
    common: Keyed[VocabularyVectors],
    studied: list[str],
    glossed: list[str],
    own: list[tuple[str, str]],
    companions: int,
    tokens: int,
) -> _Chosen:
    have: Counter[str] = Counter()
    for word, count in common.value.counts.items():
        have[fold(word)] = max(have[fold(word)], count)
    passages, documents = _own_passages(own, texts)
    recurring = _recurring(passages, documents)
    beside = [it for it in recurring if it in texts.frequencies and fold(it) not in have]
    asked = not_among([], (it for it in studied if have[fold(it)] < CONTEXTS_OF_AN_ASKED_WORD))
    named = asked + not_among(asked, (it for it in glossed if fold(it) not in have))
    words = named + not_among(named, beside[:companions])
    needs = np.where(np.arange(len(words)) < len(asked), CONTEXTS_OF_AN_ASKED_WORD, FEWEST_CONTEXTS)
    read = common.value.texts_read()
    contexts = _serve(words, needs, passages, read, round(tokens * _SHARE_OF_OWN))
    counts = Counter(row for it in contexts for row in {row for row, _, _ in it.uses})
    lacks = [needs[row] - counts[row] if row < len(named) else 0 for row in range(len(words))]
    if max(lacks, default=0) > 0:
        taken = {tuple(words_of(it.text)) for it in contexts}
        others = [it for it in texts.sample if it.words[1:] and tuple(it.words) not in taken]
        budget = round(tokens * _SHARE_OF_OTHERS)
        contexts += _serve(words, np.array(lacks).clip(min=0), others, read, budget)
    return _Chosen(words=words, named=named, contexts=contexts)


def _own_passages(own: Iterable[tuple[str, str]], texts: Texts) -> tuple[list[Passage], list[str]]:
    """Return the distinct passages of a study's texts, and the document of each."""
    known = {it.text: it for it in texts.sample}  # The corpus knows best where its words end.
    found = {
        tuple(passage.words): (passage, document)
        for text, document in own
        for passage in ([known[text]] if text in known else passages_of(text))
    }
    return [it for it, _ in found.values()], [it for _, it in found.values()]


def _recurring(passages: Sequence[Passage], documents: Sequence[str]) -> list[str]:
    """Return the words of several passages, the commonest first, without one document's jargon."""
    found: dict[str, list[str]] = defaultdict(list)
    for passage, document in zip(passages, documents, strict=True):
        for word in dict.fromkeys(passage.words):
            found[word].append(document)
    fewest = min(2, len(set(documents)))
    words = (w for w, it in found.items() if len(it) >= FEWEST_CONTEXTS and len(set(it)) >= fewest)
    return sorted(words, key=lambda word: -len(found[word]))


def _serve(
    words: list[str],
    needs: NDArray[np.int64],
    passages: Sequence[Passage],
    read: set[str],
    tokens: int,
) -> list[Context]:
    """Choose among passages for the words that need any. One that was `read` is a last resort."""
    finder, offers, pool = Finder(words), np.zeros(len(words), int), []
    for passage in sorted(passages, key=lambda it: it.text in read):
        if finder.keys_in(passage):
            rows = list({row for row, _, _ in finder.uses_in(passage)})
            if (offers[rows] < needs[rows] * (1 if passage.text in read else _OFFERED)).any():
                offers[rows] += 1
                pool.append(passage)
    return best_contexts(pool, finder, needs, needs > 0, tokens) if pool else []
