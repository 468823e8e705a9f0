"""Finds the vocabulary words that are nearest to each sense of a studied word, to help name it."""

from collections.abc import Sequence

import numpy as np

from wordstrata.analysis.nearest import lengths, nearest, unit
from wordstrata.encoding.studies import Study
from wordstrata.sources.spans import fold
from wordstrata.sources.whole_words import is_form_of
from wordstrata.spaces.loading import Spaces

_NEIGHBOURS, _NEAR_IN_A_HALF = 6, 15


def neighbour_layer(study: Study) -> int:
    """Return the displayed layer nearest the middle, where few sentences give reliable vectors."""
    return min(study.layers, key=lambda layer: abs(layer - study.model.depth // 2))


def words_around(study: Study, senses: Sequence[list[int]], spaces: Spaces) -> list[list[str]]:
    """Return up to six nearest words for each sense. `senses` lists each sense's rows in the study.

    A word is kept only if it is also near each half of the sense's uses, which drops chance
    neighbours. Forms of the studied word itself are left out.
    """
    number = neighbour_layer(study)
    (layer,) = spaces.layers_around(study.word, study.model).load([number])
    vocabulary, points = layer.vectors, layer.scaled(study.vectors()[:, number])
    own = {fold(study.word.name), *(fold(use.uncut.target) for use in study.word.instances)}
    left_out = [
        row for row, word in enumerate(layer.words) if any(is_form_of(fold(word), f) for f in own)
    ]
    # Subtract half of the senses' common mean, or words of similar spelling would head every list.
    shared = np.mean([points[rows].mean(axis=0) for rows in senses], axis=0) / 2 * (len(senses) > 1)
    norms, found = lengths(vocabulary).clip(min=1e-20), []
    for rows in senses:
        parts = (rows, rows[::2], rows[1::2] or rows)
        means = np.array([points[part].mean(axis=0) for part in parts]) - shared
        whole, *halves = nearest(vocabulary, norms, unit(means), _NEAR_IN_A_HALF, [left_out] * 3)
        steady = (row for row in whole if all(row in half for half in halves))
        found.append([layer.words[row] for row in steady][:_NEIGHBOURS])
    return found
