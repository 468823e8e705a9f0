"""Scores every label of an audit across words, by how much better another label fits.

This module encodes the uses of a `UseTable`, prepares the arrays that analysis/shared_labels needs,
and caches that analysis. In a corpus of spans, it also asks a token classifier which spans may be
missing, unneeded or wrongly delimited.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from importlib.metadata import version
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from wordstrata.analysis.shared_labels import ALGORITHM_VERSION
from wordstrata.analysis.shared_labels.boundaries import DisputedSpans, redraw_spans
from wordstrata.analysis.shared_labels.evidence import Integers, LabelledUses, Points
from wordstrata.analysis.shared_labels.points import reduced, set_apart
from wordstrata.analysis.shared_labels.ranking import OF_VECTORS, LabelScores, judge_labels
from wordstrata.analysis.statistics.baselines import Confound
from wordstrata.audit.use_table import NO_STATE, TextColumn, UseTable
from wordstrata.compute.cache import Arrays, Cache
from wordstrata.compute.tasks import Task
from wordstrata.compute.workers import current_workers
from wordstrata.core.errors import UserError
from wordstrata.core.progress import say
from wordstrata.core.records import Notices, split_labels
from wordstrata.encoding.model import Model
from wordstrata.encoding.pooled import pool_targets
from wordstrata.encoding.setups import Setup
from wordstrata.encoding.studies import REMARKS
from wordstrata.settings import Config
from wordstrata.sources.readers import bio
from wordstrata.sources.spans import fold
from wordstrata.studies.copies import copy_numbers
from wordstrata.studies.selection import joined_units, units_that_fix_labels

MOST_LABELS = 256
_SIMPLE_FEATURES = (
    "the labels of the word's other uses",
    "the word's ending and capitals",
    "the previous word's label",
    "the next word's label",
)


@dataclass(frozen=True)
class ScoredLabels:
    """The scores of a table's labelled uses, with the inputs from which they were computed.

    Arrays have one entry for each scored use. The labelled uses come first, and are followed by one
    unlabelled use for each span that the corpus may have missed.
    """

    table: UseTable
    rows: Integers
    """Each use's row in the table. A missed span has the row of its first token."""
    labels: list[str]
    """The names of the labels, the most common first. Arrays hold positions in this list."""
    uses: LabelledUses
    forms: Integers
    """A number for each use, which is the same for uses that are spelt alike, ignoring case."""
    judgement: LabelScores
    evidence: list[str]
    """The name of each kind of evidence, in the order of the bits of `judgement.agreeing`."""
    redrawn: DisputedSpans | None
    """The spans that the token classifier disputes, as rows of the table, if any were checked."""
    are_spans: bool
    left_out: Integers
    """The labelled rows with no score, because the label is too rare or there is no vector."""


def tag_evidence(tag: str) -> str:
    """Name the evidence that comes from another tag of the corpus, as pages show it."""
    return f"the corpus's tag “{tag}”"


def score_labels(
    table: UseTable, models: Sequence[Model], config: Config, cache: Cache, notices: Notices
) -> ScoredLabels:
    """Encode the table's uses with all `models` together, and score their labels."""
    points, is_lost = _points(table, models, config, cache, notices)
    say("Judging labels")
    labels, numbers = _numbered_labels(table, notices)
    firsts = np.array([value[0] if value else -1 for value in numbers], np.int32)[
        table.values.codes
    ]
    is_labelled = np.array(list(map(bool, table.values.names)))[table.values.codes]
    is_usable = (firsts >= 0) & ~is_lost
    if len(labels) < 2 or not is_usable[: table.own].any():
        raise UserError(
            f"{config.file}: {table.tag!r} has fewer than two different labels, so there is "
            "nothing to compare. Name another tag in review.tag."
        )
    rows = labelled = np.flatnonzero(is_usable)
    sentences = copy_numbers(table.texts.names)[table.texts.codes]
    held_out = _held_out(table, np.where(is_usable, firsts, -1), sentences, notices)
    redrawn = _redrawn(table, points, sentences, config, cache) if table.has_tokens else None
    chosen, given = points if is_usable.all() else points[rows], firsts[rows]
    if redrawn and len(missed := redrawn.drawn[redrawn.given[:, 0] < 0]):
        means = [points[first : last + 1].mean(axis=0, dtype=float) for first, last in missed]
        chosen = np.vstack([chosen, np.array(means, np.float16)])
        rows, given = np.append(rows, missed[:, 0]), np.append(given, [-1] * len(missed))
    del points
    voices = _in_first_copy(table, sentences, rows) & (given >= 0)
    uses = LabelledUses(chosen, given, held_out[rows], voices, config.seed)
    targets = TextColumn()
    for row in rows.tolist():
        targets.add(table.target(row))
    spaced = np.array([" " in name for name in targets.names])[targets.codes].mean()
    are_spans = bool(table.has_tokens or spaced > 0.2)
    forms = _recoded(targets, fold)
    has_further = np.array([len(value) > 1 for value in numbers])[table.values.codes[labelled]]
    inputs = {
        "uses": uses,
        "clues": [] if are_spans else _simple_features(table, rows, given, targets, forms),
        "columns": [column.codes[rows] for column in table.columns.values()],
        "further": {
            at: numbers[table.values.codes[rows[at]]][1:]
            for at in np.flatnonzero(has_further).tolist()
        },
        "are_spans": are_spans,
    }
    entry = _cached_analysis("shared-labels", judge_labels, inputs, cache)
    scalars = {"accuracy": float(entry["accuracy"]), "is_informed": bool(entry["is_informed"])}
    evidence = [
        *OF_VECTORS,
        *(() if are_spans else _SIMPLE_FEATURES),
        *(tag_evidence(tag) for tag in table.columns),
    ]
    left_out = np.flatnonzero((is_labelled & ~is_usable)[: table.own])
    judgement = LabelScores(**{**entry, **scalars})  # type: ignore[arg-type]
    return ScoredLabels(
        table, rows, labels, uses, forms, judgement, evidence, redrawn, are_spans, left_out
    )


def _held_out(table: UseTable, labels: Integers, sentences: Integers, notices: Notices) -> Integers:
    """Return a group number for each row.

    A row is judged without the rest of its group. Groups are sentences, unless larger units such as
    documents largely determine the label.
    """
    unknown = {tag: table.columns[tag] for tag in table.roles.among(table.columns, "other")}
    candidates = [
        Confound(
            tag,
            joined_units(np.array(column.names, object)[column.codes[:-1]], sentences),
            is_column=tag in unknown,
        )
        for tag, column in (table.units | unknown).items()
        if tag != table.tag
    ]
    if not (fixing := units_that_fix_labels(labels.astype(np.intp), candidates)):
        return sentences
    remedy = f'If {fixing.title} is a finer label, give it the role "label" in corpus.roles'
    notices.add(
        f"Uses with the same {fixing.title} mostly have the same label, so each label is checked "
        f"only against uses with a different {fixing.title}",
        remedy=remedy if fixing.is_column else "",
    )
    return fixing.groups


def _points(
    table: UseTable, models: Sequence[Model], config: Config, cache: Cache, notices: Notices
) -> tuple[Points, Any]:
    """Return the (rows, dimensions) vectors of all models together, and a mask of lost rows.

    A row is lost if some model's tokenizer drops all its characters.
    """
    targets = np.column_stack([table.texts.codes, table["start"], table["end"]])
    pooled = [
        pool_targets(Setup.of(model, config), table.texts.names, targets, cache) for model in models
    ]
    for model, result in zip(models, pooled, strict=True):
        if result.unknown:
            notices.add(f"For {result.unknown:,} uses under {model.label}, {REMARKS['unknown']}")
        if result.is_lost.all():
            raise UserError(
                f"{config.file}: the tokenizer of {model.name} drops every use of the corpus. "
                "Choose another model."
            )
        if result.is_lost.any():
            notices.add(
                f"{result.is_lost.sum():,} uses are not judged, because the tokenizer of "
                f"{model.label} drops their characters"
            )
    vectors = np.hstack([result.vectors for result in pooled]) if pooled[1:] else pooled[0].vectors
    with threadpool_limits(1):
        points = reduced(vectors, config.seed)
    set_apart(points, (np.array(rows) for _, rows in sorted(table.parts.items())), config.seed)
    return points, np.any([result.is_lost for result in pooled], axis=0)


def _numbered_labels(table: UseTable, notices: Notices) -> tuple[list[str], list[list[int]]]:
    """Return the labels, the most common first, and the label numbers of each cell value."""
    plain = (
        bio.split_extent(value)[0] if table.has_tokens else value for value in table.values.names
    )
    given, counts = list(map(split_labels, plain)), Counter[str]()
    for labels, count in zip(given, np.bincount(table.values.codes).tolist(), strict=True):
        counts.update(dict.fromkeys(labels, count))
    kept = sorted(counts, key=lambda label: (-counts[label], label))[:MOST_LABELS]
    if rest := len(counts) - len(kept):
        notices.add(
            f"The {rest:,} rarest labels are not judged, because an audit compares only the "
            f"{MOST_LABELS} most common labels"
        )
    numbers = {label: number for number, label in enumerate(kept)}
    return kept, [[numbers[label] for label in labels if label in numbers] for labels in given]


def _in_first_copy(table: UseTable, sentences: Integers, rows: Integers) -> Any:
    """Return a mask of the `rows` that lie in the first copy of their sentence.

    Only these count as evidence, so that a repeated sentence cannot vouch for its own labels.
    """
    places = np.column_stack([sentences[rows], table["start"][rows], table["end"][rows]])
    _, firsts, numbers = np.unique(places, axis=0, return_index=True, return_inverse=True)
    copies = table["copy"][rows]
    return copies == copies[firsts][numbers.ravel()]


def _recoded(column: TextColumn, change: Any) -> Integers:
    """Return a number for each row, which is the same where `change` gives the same text."""
    changed = TextColumn()
    for name in column.names:
        changed.add(change(name))
    return changed.codes[column.codes]


def _simple_features(
    table: UseTable, rows: Integers, labels: Integers, targets: TextColumn, forms: Integers
) -> list[Integers]:
    """Return a (uses,) array of category numbers for each of `_SIMPLE_FEATURES`."""

    def shape(target: str) -> str:
        return str([target.isupper(), target[:1].isupper(), target[:1].isdigit(), target[-2:]])

    part = np.zeros(len(table.ids), np.int32)
    for (place, _), members in table.parts.items():
        part[members] = min(place + 1, 3)
    spellings = [forms, 2 * _recoded(targets, shape) + (table["start"][rows] == 0)]
    follows = (np.diff(table["copy"][rows]) == 0) & (np.diff(table["token"][rows]) == 1)
    return [
        *(4 * values + part[rows] for values in spellings),
        np.append(0, follows * (labels[:-1] + 1)),
        np.append(follows * (labels[1:] + 1), 0),
    ]


def _redrawn(
    table: UseTable, points: Points, sentences: Integers, config: Config, cache: Cache
) -> DisputedSpans | None:
    """Predict where spans begin and end, and return the spans that differ from the corpus's."""
    rows = np.flatnonzero(table["state"] != NO_STATE)
    if not table["state"][rows].any():
        return None
    voices = _in_first_copy(table, sentences, rows)
    tokens = LabelledUses(points[rows], table["state"][rows], sentences[rows], voices, config.seed)
    starts = np.flatnonzero(np.diff(table["copy"][rows], prepend=-1))
    entry = _cached_analysis(
        "span-extents", redraw_spans, {"tokens": tokens, "starts": starts}, cache
    )
    given, drawn = (np.append(rows, -1)[entry[name]] for name in ("given", "drawn"))
    found = DisputedSpans(given, drawn, entry["score"], float(entry["reproduced"]))
    is_own = np.maximum(given, drawn)[:, 0] < table.own
    return replace(found, given=given[is_own], drawn=drawn[is_own], score=found.score[is_own])


def _cached_analysis(name: str, analysis: Any, inputs: dict[str, Any], cache: Cache) -> Arrays:
    """Run an analysis in this process, since its arrays are too large to send to a worker."""
    versions = (ALGORITHM_VERSION, version("scikit-learn"))
    function = partial(_as_arrays, analysis, threads=current_workers().threads)
    return Task(name=name, version=versions, function=function, inputs=inputs).result(cache)


def _as_arrays(analysis: Any, /, **inputs: Any) -> dict[str, Any]:
    import sklearn.linear_model  # noqa: F401

    # The thread limit affects only libraries that are already loaded, hence the import.
    with threadpool_limits(1):
        return asdict(analysis(**inputs))
