"""Chooses the words that each map shows, and gathers their vectors and any saved coordinates.

A feature set is one source of vectors, and gets one map. It is either a file of feature counts,
which gives sparse vectors, or a space of dense word vectors.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from wordstrata.analysis.distances import Matrix
from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.records import Notices
from wordstrata.sections.map.analysis.feature_weights import ppmi
from wordstrata.sections.map.files.word_classes import Classes
from wordstrata.sections.map.files.word_rows import normalised_name
from wordstrata.sections.map.inputs import MapInputs
from wordstrata.sections.map.settings import FEWEST_WORDS, MOST_WORDS, USUAL_WORDS
from wordstrata.site.rendering import counted
from wordstrata.spaces.space import Space

ClassesByWord = list[tuple[str, ...]]
"""For each word that is shown, its classes."""


@dataclass(frozen=True)
class MappedWords:
    """The words that one map shows, the most frequent first, with their classes."""

    words: list[str]
    total: int
    """How many words the file or space has in all."""
    gold: ClassesByWord
    clusterings: list[ClassesByWord]
    missing: list[str]
    """The words of `map.words` or of the gold file that have no vector."""
    gold_left_out: int
    """How many words of the gold file have a vector, but are excluded by `map.words`."""


@dataclass(frozen=True)
class FeatureSet:
    """The words of one map, with the vectors from which the map is made."""

    name: str
    description: str
    shown: MappedWords
    vectors: csr_array | NDArray[np.float32]
    """(words, features). No row is zero."""
    features: list[str] | None
    """The name of each column of `vectors`. None for a dense space, whose dimensions have no
    names."""


def sparse_sets(inputs: MapInputs, notices: Notices) -> Iterator[FeatureSet]:
    """Yield a feature set for each file of feature counts, weighted as the config asks."""
    is_raw = inputs.settings.weights == "raw"
    for name, read in inputs.counts.items():
        # Weighted over the whole file, so that weights do not depend on which words are shown.
        weights = read.counts if is_raw else ppmi(read.counts)
        by_frequency = np.argsort(-read.counts.sum(axis=1), kind="stable")
        usable = by_frequency[np.diff(weights.indptr)[by_frequency] > 0]
        if empty := len(read.words) - len(usable):
            notices.add(
                f"The map of {name} leaves out {counted(empty, 'word')} with no feature whose "
                "weight is above 0"
            )
        words = [read.words[row] for row in usable]
        index = {word: row for row, word in enumerate(words)}
        rows, shown = _choose(name, words, index.get, inputs, notices)
        vectors = weights[usable[rows]]
        used = np.unique(vectors.indices)
        vectors = vectors[:, used]
        vectors.sort_indices()
        kind = "raw counts" if is_raw else "PPMI weights"
        description = f"{kind} of {len(read.features):,} features"
        if len(used) < len(read.features):
            description += f", of which the words shown have {len(used):,}"
        yield FeatureSet(name, description, shown, vectors, [read.features[at] for at in used])


def dense_sets(spaces: Sequence[Space], inputs: MapInputs, notices: Notices) -> list[FeatureSet]:
    """Return a feature set for each space in `map.spaces`, or for every space if it names none."""
    by_name = {space.name: space for space in spaces}
    check_space_names(inputs, list(by_name))
    sets = []
    for name in dict.fromkeys(inputs.settings.spaces or by_name):
        space = by_name[name]
        rows, shown = _choose(name, space.words, space.find, inputs, notices)
        description = f"{space.vectors.shape[1]:,} dimensions, {space.description}"
        sets.append(FeatureSet(name, description, shown, np.asarray(space.vectors[rows]), None))
    return sets


def check_space_names(inputs: MapInputs, known: list[str]) -> None:
    """Raise a `UserError` if a name in `map.spaces` is unknown, or is also a feature file's."""
    subject = f"{inputs.config.file}: map.spaces has"
    for name in inputs.settings.spaces:
        if name not in known:
            hint = did_you_mean(name, known) or f" Choose from {', '.join(map(repr, known))}."
            raise UserError(f"{subject} {name!r}, but no space has that name.{hint}")
        if name in inputs.counts:
            raise UserError(
                f"{subject} {name!r}, which is also the name of a feature file. "
                "Give the space another name."
            )


def _choose(
    name: str,
    words: list[str],
    find: Callable[[str], int | None],
    inputs: MapInputs,
    notices: Notices,
) -> tuple[list[int], MappedWords]:
    """Choose which of `words` to show, and return their rows. `find` gives the row of a word."""
    wanted = inputs.settings.words
    if inputs.listed is None:
        rows = list(range(min(len(words), wanted if isinstance(wanted, int) else USUAL_WORDS)))
    else:
        rows = sorted({row for word in inputs.listed if (row := find(word)) is not None})
    missing = [w for w in dict.fromkeys([*(inputs.listed or ()), *inputs.gold]) if find(w) is None]
    _check_count(name, len(rows), missing, words, inputs)
    if missing:
        notices.add(
            f"The map leaves out {counted(len(missing), 'word')} that {name} does not have, "
            f"such as {missing[0]!r}"
        )

    def labels(classes: Classes) -> ClassesByWord:
        by_row: dict[int | None, dict[str, None]] = {}
        for word, names in classes.items():
            by_row.setdefault(find(word), {}).update(dict.fromkeys(names))
        return [tuple(by_row.get(row, ())) for row in rows]

    clusterings = list(map(labels, inputs.clusterings.values()))
    for file, clustering in zip(inputs.clusterings, clusterings, strict=True):
        if not any(clustering):
            notices.add(f"{file} has none of the words on the map of {name}")
    left_out = len(set(map(find, inputs.gold)) - {None, *rows})
    chosen = [words[row] for row in rows]
    return rows, MappedWords(
        chosen, len(words), labels(inputs.gold), clusterings, missing, left_out
    )


def _check_count(
    name: str, count: int, missing: list[str], known: list[str], inputs: MapInputs
) -> None:
    """Raise a `UserError` if a map would have too many words, or too few."""
    subject = f"{inputs.config.file}: the map of {name} would show {counted(count, 'word')}"
    if count > MOST_WORDS:
        raise UserError(f"{subject}, and the limit is {MOST_WORDS:,}. Choose fewer with map.words.")
    if count < FEWEST_WORDS:
        key = "words" if inputs.settings.words or not inputs.gold else "gold"
        remedy = f"Check map.{key}." if inputs.listed else f"Add more words to {name}."
        if missing:
            remedy = (
                f"{name} does not have {missing[0]!r}.{did_you_mean(missing[0], known)} {remedy}"
            )
        raise UserError(f"{subject}, but a map needs at least {FEWEST_WORDS}. {remedy}")


def saved_runs(source: FeatureSet, inputs: MapInputs, notices: Notices) -> dict[int, Matrix]:
    """Return the (words, 2) points of each run in `map.coordinates`, by the run's number.

    The result is empty if nothing is saved for this feature set, and t-SNE must then be run.
    """
    if not inputs.saved:
        return {}
    file = inputs.file_name(inputs.settings.coordinates)
    words = list(map(normalised_name, source.shown.words))
    runs = inputs.saved.get(source.name) or inputs.saved.get("")
    if runs is None:
        notices.add(
            f"{file} has coordinates for {', '.join(inputs.saved)}, but none for {source.name}, "
            "so t-SNE makes new ones"
        )
        return {}
    points: dict[int, Any] = {}
    for number, places in sorted(runs.items()):
        if lacking := [word for word in words if word not in places]:
            raise UserError(
                f"{inputs.config.file}: run {number} of {file} has no coordinates for "
                f"{len(lacking):,} of the words of {source.name}, such as {lacking[0]!r}. "
                "Remove map.coordinates to make a new map, or leave those words out of map.words."
            )
        if len(places) > len(words):
            notices.add(f"{file} also places words that the map of {source.name} does not show")
        points[number] = np.array([places[word] for word in words])
    return points
