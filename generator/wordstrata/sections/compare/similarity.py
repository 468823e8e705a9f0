"""Measures how alike two models' layers are, and on which words and uses the models differ most.

The measure is centred kernel alignment (CKA, in `analysis/alignment.py`), which needs no labels. It
shows what fine-tuning or further training changed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from wordstrata.analysis.statistics.curves import Floats, matched_layers, model_pairs
from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.compute.tasks import Task, on_threads
from wordstrata.core.records import Instance, Word
from wordstrata.encoding.model import Model
from wordstrata.encoding.studies import StoredVectors, Study
from wordstrata.run.run import Run
from wordstrata.sections.compare.analysis import alignment
from wordstrata.studies.selection import Selection

MOST_USES, MOST_OF_A_WORD = 2000, 300
# All layers' inner products are held at once, at four bytes each.
_MOST_PRODUCTS = 50_000_000
_MOVES_KEPT = 3


@dataclass(frozen=True)
class MovedUse:
    """A use on which two models differ, with its nearest use in each of them."""

    use: Instance
    before: Instance
    """The nearest use in the model that the config lists first."""
    after: Instance


@dataclass(frozen=True)
class ModelPair:
    """The similarities between `model` and `other`, which the config lists earlier."""

    model: Model
    other: Model
    layers: tuple[int, ...]
    other_layers: tuple[int, ...]
    cka: Floats
    """The (layers, other layers) CKA on all words together.

    It is NaN if a layer's vectors are all equal.
    """
    matches: list[tuple[int, int]]
    """The pairs of positions in `layers` and `other_layers` that have the same relative depth."""
    words: list[Word]
    moved: Floats
    """(words, matches): 1 minus the CKA on one word's uses, so 0 means the same arrangement."""
    rows: Integers
    """(words, matches, a few, 3): the positions of the uses that make up each `MovedUse`."""

    @property
    def matched_cka(self) -> dict[int, float]:
        """By layer of `model`, its CKA with the layer of `other` at the same relative depth."""
        scores = {self.layers[match[0]]: float(self.cka[match]) for match in self.matches}
        return {layer: score for layer, score in scores.items() if not np.isnan(score)}

    @cached_property
    def focus(self) -> int:
        """The position in `matches` at which the models differ most, on average over the words."""
        return int(np.nan_to_num(self.moved).sum(axis=0).argmax())

    @property
    def layer(self) -> int:
        """The layer of `model` at `focus`."""
        return self.layers[self.matches[self.focus][0]]

    @property
    def other_layer(self) -> int:
        """The layer of `other` at `focus`."""
        return self.other_layers[self.matches[self.focus][1]]

    @cached_property
    def ranking(self) -> list[tuple[Word, float]]:
        """The words, each with 1 minus its CKA at `focus`, with the most different word first."""
        if not self.matches:
            return []
        scored = zip(self.words, self.moved[:, self.focus].tolist(), strict=True)
        return sorted((both for both in scored if not np.isnan(both[1])), key=lambda both: -both[1])

    def moves_of(self, word: Word) -> list[MovedUse]:
        """Return the few uses of a word on which the two models differ most, at `focus`."""
        rows = self.rows[[other.name for other in self.words].index(word.name), self.focus]
        return [MovedUse(*(word.instances[row] for row in three)) for three in rows.tolist()]


@dataclass(frozen=True)
class ModelSimilarities:
    """The similarities of all pairs of a run's models. It has no pairs if there is one model."""

    pairs: list[ModelPair]
    uses: int
    """How many uses the layers were compared on."""


def measure_similarity(run: Run) -> ModelSimilarities:
    """Measure the CKA between every two of a run's models, over all words and for each word."""
    random = np.random.default_rng(run.config.seed)
    # A copy of a sentence would agree with the original in any model.
    rows = [random.permutation(Selection(word).originals) for word in run.corpus.words]
    if not run.models[1:] or sum(map(len, rows)) < alignment.FEWEST_USES:
        return ModelSimilarities([], 0)
    studies = [run.studies_of(word) for word in run.corpus.words]
    first, positions = studies[0], model_pairs(len(run.models))
    starts = [0, *accumulate(len(study.layers) for study in first)]
    matches = [
        matched_layers(first[a].layers, first[a].model.depth, first[b].layers, first[b].model.depth)
        for a, b in positions
    ]
    compared = [
        (starts[a] + i, starts[b] + j)
        for (a, b), layers in zip(positions, matches, strict=True)
        for i, j in layers
    ]

    def rearrange(position: int) -> dict[str, Any]:
        own, chosen = studies[position], np.sort(rows[position][:MOST_OF_A_WORD])
        inputs = {"layers": _stored(own), "rows": chosen, "compared": compared}
        inputs["sentences"] = Selection(own[0].word).sentences[chosen]
        task = Task(name="rearrangements", version=(1,), function=_rearrange, inputs=inputs)
        return task.result(run.cache)

    enough = [at for at, own in enumerate(rows) if len(own) >= alignment.FEWEST_USES]
    entries = on_threads(rearrange, enough)
    moved = np.array([entry["moved"] for entry in entries]).reshape(len(enough), len(compared))
    moves = np.array([entry["rows"] for entry in entries]).reshape(*moved.shape, _MOVES_KEPT, 3)
    cka, uses = _layer_similarity(studies, rows, run)
    spans = pairwise([0, *accumulate(map(len, matches))])
    pairs = [
        ModelPair(
            *(run.models[a], run.models[b], first[a].layers, first[b].layers),
            cka=cka[starts[a] : starts[a + 1], starts[b] : starts[b + 1]],
            matches=layers,
            words=[run.corpus.words[at] for at in enough],
            moved=moved[:, start:end],
            rows=moves[:, start:end],
        )
        for (a, b), layers, (start, end) in zip(positions, matches, spans, strict=True)
    ]
    return ModelSimilarities(pairs, uses)


def _stored(studies: Sequence[Study]) -> list[StoredVectors]:
    return [study.stored(layer) for study in studies for layer in study.layers]


def _rearrange(
    layers: list[StoredVectors],
    rows: Integers,
    compared: list[tuple[int, int]],
    sentences: Integers,
) -> dict[str, Any]:
    """For one word and each `compared` pair of layers, find 1 minus the CKA and the moved uses."""
    points = (alignment.centred(stored.load()[rows]) for stored in layers)
    found = [
        (alignment.unbiased_gram(layer), alignment.nearest_uses(layer, sentences))
        for layer in points
    ]
    moved, moves = [], []
    for later, earlier in compared:
        (gram, after), (other_gram, before) = found[later], found[earlier]
        moved.append(1 - alignment.alignment(gram, other_gram))
        # A use that kept its nearest neighbour would show the reader nothing.
        most = np.lexsort((-alignment.moves(gram, other_gram), before == after))[:_MOVES_KEPT]
        moves.append(rows[np.column_stack([most, before[most], after[most]])])
    return {"moved": moved, "rows": moves}


def _layer_similarity(
    studies: list[list[Study]], rows: list[Integers], run: Run
) -> tuple[Floats, int]:
    """Return the CKA between all layers of all models, and the number of uses it was measured on.

    The words contribute uses in turn, so that a frequent word does not dominate.
    """
    layers = [_stored(own) for own in studies]
    most = min(MOST_USES, int(np.sqrt(2 * _MOST_PRODUCTS / len(layers[0]))))
    in_turn = sorted((turn, word) for word, own in enumerate(rows) for turn in range(len(own)))
    counts = np.bincount([word for _, word in in_turn[:most]], minlength=len(rows))
    chosen = [np.sort(own[:count]) for own, count in zip(rows, counts, strict=True)]
    by_layer = [list(column) for column in zip(*layers, strict=True)]
    inputs = {"layers": by_layer, "rows": chosen}
    task = Task(name="layer-similarity", version=(1,), function=_align_layers, inputs=inputs)
    return task.result(run.cache)["cka"], int(counts.sum())


def _align_layers(layers: list[list[StoredVectors]], rows: list[Integers]) -> dict[str, Any]:
    """Compute the (layers, layers) CKA. `layers` holds each layer's vectors, word by word."""
    above = np.triu(np.ones((sum(map(len, rows)),) * 2, bool), 1)
    halves = np.empty((len(layers), above.sum()), np.float32)
    for half, of_words in zip(halves, layers, strict=True):
        parts = [stored.load()[own] for stored, own in zip(of_words, rows, strict=True) if len(own)]
        half[:] = alignment.unbiased_gram(alignment.centred(np.concatenate(parts)))[above]
    cka = np.zeros((len(halves),) * 2)
    for start in range(0, halves.shape[1], 100_000):
        block = halves[:, start : start + 100_000].astype(np.float64)
        cka += 2 * block @ block.T
    varies = cka.diagonal() > 0
    return {"cka": np.where(varies[:, None] & varies, cka.clip(max=1), np.nan)}
