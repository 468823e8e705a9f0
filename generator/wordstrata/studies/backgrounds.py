"""Estimates the mean and standard deviation of a model's vectors over words in general.

These two arrays are a layer's "background". Sense induction and the example tagger standardise
vectors with the background, so that a few very large dimensions do not decide every distance. The
uses of a single word cannot serve, because standardising with them would magnify any small
difference among those uses.
"""

import heapq
from collections.abc import Callable, Sequence

import numpy as np

from wordstrata.analysis.senses.space import Background
from wordstrata.core.records import Instance, Word
from wordstrata.encoding.model import Model
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.encoding.studies import Study
from wordstrata.sources.corpus.random_sample import lot
from wordstrata.sources.whole_words import may_be_content, whole_words

_SENTENCES, _WORDS_OF_A_SENTENCE = 150, 10
_LONGEST_SENTENCE = 400
_ENOUGH_WORDS = 20
_FEWEST_WORDS = 8
"""With fewer different words, their mean describes those words and not the model."""


def backgrounds(
    studies: Sequence[Study], encode: Callable[[list[Word]], list[Study]], seed: int
) -> list[Background]:
    """Return the background of each layer, from 0, for the model that all `studies` share.

    Each studied word has equal weight. If there are few, other words from their sentences are
    encoded with `encode` to make up the rest. The list is empty if there are still too few words.
    """
    weighted = [(study, 1) for study in studies]
    if others := background_words([study.word for study in studies], studies[0].model, seed):
        weighted.append((encode(others)[0], _ENOUGH_WORDS - len(studies)))
    weights = [weight for _, weight in weighted]
    if sum(weights) < _FEWEST_WORDS:
        return []
    means, squares = (
        np.average(
            [np.mean(study.vectors() ** n, 0, np.float64) for study, _ in weighted], 0, weights
        )
        for n in (1, 2)
    )
    return list(map(Background, means, np.sqrt((squares - means**2).clip(min=0))))


def background_words(words: Sequence[Word], model: Model, seed: int) -> list[Word]:
    """Return the further words that must be encoded for a background, or [] if none will serve.

    Their uses are packed into a single dummy `Word`, so that they can be encoded like any study.
    """
    if len(words) >= _ENOUGH_WORDS or isinstance(model, VectorFile):
        return []
    # With markers or a template, a model reads a sentence once for each of its words.
    reads_once = model.marking.is_plain and model.readout_kind != "template"
    uses = _other_words(words, _WORDS_OF_A_SENTENCE if reads_once else 2, seed)
    are_enough = len({use.target.casefold() for use in uses}) >= _FEWEST_WORDS
    return [Word("\0background", uses, len(uses), None)] * are_enough


def _other_words(words: Sequence[Word], most: int, seed: int) -> tuple[Instance, ...]:
    """Draw up to `most` other words from each of some sentences in which `words` occur.

    Short words are left out, since most of them are function words.
    """
    by_text = {use.uncut.text: use.uncut for word in words for use in word.instances}
    texts = heapq.nsmallest(
        _SENTENCES, by_text, key=lambda text: (len(text) > _LONGEST_SENTENCE, lot(seed, text))
    )
    uses = []
    for text in texts:
        use = by_text[text]
        spans = [
            (start, end)
            for start, end in whole_words(text[: 2 * _LONGEST_SENTENCE])
            if may_be_content(text[start:end]) and (end <= use.start or start >= use.end)
        ]
        drawn = sorted(spans, key=lambda span: lot(seed, text, *span))[:most]
        uses += [Instance(use.id, text, *span, {}, use.place) for span in drawn]
    return tuple(uses)
