"""Chooses the uses of each word whose separation is measured, or says why the word is left out."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from wordstrata.analysis.statistics.baselines import Confound
from wordstrata.analysis.statistics.curves import Floats
from wordstrata.analysis.statistics.label_codes import Integers, numbered
from wordstrata.core.labels import Label, Labelling, Tag
from wordstrata.core.records import Instance, Word
from wordstrata.sections.compare.analysis.separation import FOLDS, PairDesign
from wordstrata.studies.built_in_tags import spellings
from wordstrata.studies.selection import Selection

USUAL_USES, FEWEST_USES = 5, 3
"""A label needs `USUAL_USES` sentences, or `FEWEST_USES` if no two labels have that many."""
MOST_LABELS = 10
"""Only this many of a word's commonest labels are compared."""
# The work grows with the square of the uses.
_MOST_USES, _ALWAYS_ALLOWED = 400, 50
_RANGES = 4


@dataclass(frozen=True)
class LabelledSample:
    """The uses of one word that are compared, with their labels and the pairs that they form."""

    word: Word
    tag: Tag
    rows: Integers
    """The positions of the compared uses among the word's uses."""
    design: PairDesign
    units: list[Hashable]
    """For each of `rows`, its document or sentence. A document has the same name in all words."""
    unit: str
    """What the units are called on a page, such as "document"."""
    confounds: dict[str, Integers]
    """By title, each confound that the choice of pairs cannot rule out, as a group for each of
    `rows`.
    """
    spans_documents: bool
    """Whether the two uses of every pair come from different documents or writers."""

    def within(self, confound: str) -> PairDesign:
        """Return a design that pairs only uses that are alike in one of `confounds`."""
        both = zip(self.design.forms.tolist(), self.confounds[confound].tolist(), strict=True)
        return replace(self.design, forms=numbered(both))

    @property
    def labels(self) -> list[Label]:
        """The labels that take part in the comparison."""
        return [self.tag.labels[number] for number in self.design.compared_labels]

    def example_of(self, label: Label) -> Instance:
        """Return a compared use with this label, whose sentence is a little shorter than most."""
        rows = self.rows[self.design.labels == self.tag.labels.index(label)]
        uses = sorted(
            (self.word.instances[int(row)] for row in rows), key=lambda use: len(use.text)
        )
        return uses[len(uses) // 3]

    @property
    def weights(self) -> Floats:
        """A weight for each of `rows`.

        The weights add up to 1, and each label has an equal share.
        """
        counts = np.bincount(self.design.labels)
        return np.asarray(1 / counts[self.design.labels] / np.count_nonzero(counts))


def choose_samples(
    words: Sequence[Word], labelling: Labelling, seed: int
) -> tuple[list[LabelledSample], dict[str, str]]:
    """Return the samples of the words that can be measured, and why each other word cannot.

    The reasons are clauses such as "it has no labels", by the word's name.
    """
    found = {word.name: _sample_of(word, labelling, seed) for word in words}
    samples = [sample for sample in found.values() if isinstance(sample, LabelledSample)]
    # Words may share a document, so the jackknife must leave it out of all words at once.
    units = list(dict.fromkeys(unit for sample in samples for unit in sample.units))
    folds = np.random.default_rng(seed).permutation(len(units)) % FOLDS
    fold_of = dict(zip(units, folds.tolist(), strict=True))
    for position, sample in enumerate(samples):
        design = replace(sample.design, folds=np.array([fold_of[unit] for unit in sample.units]))
        samples[position] = replace(sample, design=design)
    return samples, {name: reason for name, reason in found.items() if isinstance(reason, str)}


def _sample_of(word: Word, labelling: Labelling, seed: int) -> LabelledSample | str:
    """Return one word's sample, still without its folds, or the reason why it has none."""
    if not word.is_labelled:
        return "it has no labels"
    if not word.has_gold_labels:
        return "its labels were made by a model, and so cannot test one"
    tag, selection = labelling.tag(word, word.main_tag or ""), Selection(word)
    labels = np.array([given[0] if len(given) == 1 else -1 for given in tag.values])
    labels[np.setdiff1d(range(len(labels)), selection.originals)] = -1
    rows = _rows_of_common_labels(labels, selection.sentences, seed)
    if len(set(labels[rows])) < 2:
        return f"it does not have two labels with at least {FEWEST_USES} sentences each"
    apart, confounds = selection.pairing(tag)
    forms = numbered(spellings(word))

    def design_of(rows: Integers, sources: Sequence[Confound]) -> PairDesign:
        return PairDesign(
            labels[rows], forms[rows], [source.groups[rows] for source in sources], 0 * rows
        )

    if not (compared := design_of(rows, apart).compared_labels):
        if not design_of(rows, apart[:1]).contrasts:
            return "its labels cannot be told apart from its word forms"
        ends = range(2, len(apart) + 1)
        culprit = next(apart[end - 1] for end in ends if not design_of(rows, apart[:end]).contrasts)
        return f"its labels cannot be told apart from a confound, namely {culprit.title}"
    rows = rows[np.isin(labels[rows], compared)]
    units, unit = _units(word, selection, selection.held_out(tag))
    groups = {confound.title: _coarse(confound)[rows] for confound in confounds}
    spans_documents = any(source.title == selection.document_tag for source in apart)
    design, own_units = design_of(rows, apart), [units[row] for row in rows]
    return LabelledSample(word, tag, rows, design, own_units, unit, groups, spans_documents)


def _coarse(confound: Confound) -> Integers:
    """Return each use's group in a confound.

    A quantity, such as length, is cut into a few ranges.
    """
    if not confound.is_ordered or confound.groups.max() < _RANGES:
        return confound.groups
    ranks = np.sort(confound.groups).searchsorted(confound.groups)
    return np.asarray(_RANGES * ranks // len(ranks))


def _rows_of_common_labels(labels: Integers, sentences: Integers, seed: int) -> Integers:
    """Return the positions of the uses of a word's commonest labels, up to a limit for each label.

    `labels` and `sentences` have a number for each use, and a label of -1 is no label.
    """
    pairs = set(zip(labels.tolist(), sentences.tolist(), strict=True))
    counts = Counter(label for label, _ in sorted(pairs) if label >= 0).most_common(MOST_LABELS)
    fewest = USUAL_USES if counts[1:] and counts[1][1] >= USUAL_USES else FEWEST_USES
    common = [label for label, count in counts if count >= fewest]
    most = max(_ALWAYS_ALLOWED, _MOST_USES // max(1, len(common)))
    mixed = np.random.default_rng(seed).permutation(len(labels))
    kept = [row for label in common for row in mixed[labels[mixed] == label][:most]]
    return np.array(sorted(kept), np.intp)


def _units(word: Word, selection: Selection, held_out: Confound) -> tuple[list[Hashable], str]:
    """Return each use's independent unit, and what such a unit is called."""
    if held_out.groups.max() < selection.blocks.max():
        return [(word.name, group) for group in held_out.groups.tolist()], held_out.title
    names = selection.document_names if selection.unit != "sentence" else [""] * len(word.instances)
    firsts: dict[int, Hashable] = {}
    blocks = zip(selection.blocks.tolist(), names, strict=True)
    return [firsts.setdefault(at, name or (word.name, at)) for at, name in blocks], selection.unit
