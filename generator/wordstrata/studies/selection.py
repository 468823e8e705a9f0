"""Tells statistical tests which uses of a word are not independent, and what the confounds are.

Copies of a sentence, or uses from one document, are not separate pieces of evidence. Such a set of
uses is called a "unit". A confound is anything, such as the document, the word form or another
column of the corpus, that could make uses with the same label look alike. Every test takes its
units and confounds from a `Selection`, so that all tests follow the rules in docs/controls.md.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.statistics.agreement_tests import AgreementControls
from wordstrata.analysis.statistics.baselines import Confound, fixing_share
from wordstrata.analysis.statistics.label_codes import Integers, numbered
from wordstrata.core.labels import BUILT_IN_TITLES, FORM, POSITION, TAG_TITLES, Tag
from wordstrata.core.records import INDUCED, Word, is_numeric
from wordstrata.core.roles import Role
from wordstrata.sources.spans import fold, word_spans
from wordstrata.studies.built_in_tags import spellings
from wordstrata.studies.copies import copy_numbers, template_numbers
from wordstrata.studies.repeated_labels import repeats_labels

LENGTH, TEMPLATE = "sentence length", "sentence template"
FEWEST_DOCUMENTS = 5
"""With fewer documents than this, a result cannot be generalised to other documents."""

# Two columns whose roles are in the same set are not confounds of each other.
_FAMILIES = ({"pos", "grammar"}, {"document"}, {"writer"}, {"period"})
_UNIT_ROLES: tuple[Role, ...] = ("document", "writer")
# Thresholds for how well groups of uses determine ("fix") the label: 0 is chance, and 1 is fully.
_SOMEWHAT, _LARGELY, _ALMOST_FULLY = 0.1, 0.7, 0.9
_SMALL_GROUP = 0.25
_COMMON_LABEL, _FEWEST_UNITS = 0.1, 3


class Selection:
    """The sampled uses of one word, with their independent units and possible confounds.

    Every array is (uses,). It holds a number from 0 for each use, which is equal for uses in the
    same unit. Text and tags that the site withholds are read too, so that withholding them never
    changes a statistic.
    """

    def __init__(self, word: Word) -> None:
        self._word, self._roles = word.uncut, word.roles
        self._uses = self._word.instances

    @cached_property
    def sentences(self) -> Integers:
        """A number for each use's sentence, shared with the copies and near copies of it."""
        texts = (str(row) if use.lacks_text else use.text for row, use in enumerate(self._uses))
        return _copy_numbers(tuple(texts))

    @cached_property
    def templates(self) -> Integers | None:
        """A number for the template that each use's sentence fills, or None if none are found."""
        if any(use.lacks_text for use in self._uses):
            return None
        firsts = (self._uses[row] for row in np.unique(self.sentences, return_index=True)[1])
        found = _template_numbers(
            tuple((use.text[: use.start], use.text[use.end :]) for use in firsts)
        )
        return None if found is None else found[self.sentences]

    @cached_property
    def document_tag(self) -> str | None:
        """The column that groups the uses into documents or writers, or None if there is none.

        Among the columns with enough units to generalise from, the one with the fewest units is
        chosen. If no column has enough, it is a column of documents, within which labels can still
        be shuffled.
        """
        tags = self._roles.among(self._word.tags, *_UNIT_ROLES)
        units = {tag: self._units(self._values(tag)) for tag in tags if tag != self._word.main_tag}
        samples = [tag for tag in units if self._is_sample(units[tag])]
        largest = min(samples, key=lambda tag: units[tag].max(), default=None)
        return largest or self._roles.first(units, "document")

    @cached_property
    def document_names(self) -> list[str]:
        """The name of each use's document or writer, or "" if it is unknown."""
        return self._values(self.document_tag or "")

    @cached_property
    def documents(self) -> Integers:
        """A number for each use's document or writer.

        A sentence with no known document counts as a document by itself. A copy of a sentence goes
        with the document in which the sentence first occurs.
        """
        return self._units(self.document_names)

    @property
    def unit(self) -> str:
        """What a confidence interval takes to be independent: a document, writer or sentence."""
        if not self._is_sample(self.documents):
            return "sentence"
        return "writer" if self._roles.of(self.document_tag or "") == "writer" else "document"

    @property
    def blocks(self) -> Integers:
        """A number for each use's independent unit, of the kind that `unit` names."""
        return self.sentences if self.unit == "sentence" else self.documents

    def controls(self, tag: Tag) -> AgreementControls:
        """Return the units and confounds that a test of grouping by `tag` must control for.

        The tag itself is never among them, even if it is the word form, the position or the
        document.
        """
        forms, documents = numbered(spellings(self._word)), self.documents
        built_in = [Confound("sentence", self.sentences)]
        if tag.built_in == FORM:
            forms, built_in = 0 * forms, []
        else:
            folded = numbered(map(fold, spellings(self._word)))
            built_in.append(Confound(BUILT_IN_TITLES[FORM], folded))
        blocks = self.blocks
        if self._roles.of(tag.name) in _UNIT_ROLES and tag.name != self._word.main_tag:
            # The tested tag is itself the document or writer, so sentences must be the units.
            documents = blocks = self.sentences
        elif any(self.document_names):
            built_in.append(Confound(self.document_tag or "document", documents))
        further = [*self.columns(tag), *self.wordings(with_position=tag.built_in != POSITION)]
        return AgreementControls(forms, self.sentences, documents, blocks, built_in, further)

    def columns(self, tag: Tag) -> Iterator[Confound]:
        """Yield each column of the corpus that could be a confound of `tag`.

        The column of documents is handled separately. Labels, ignored columns and columns that only
        repeat the labels of `tag` are left out.
        """
        own_role = None if tag.built_in else self._roles.of(tag.name)
        for name in self._word.tags:
            role, values = self._roles.of(name), self._values(name)
            if name in (tag.name, INDUCED, self.document_tag) or role in ("label", "ignored"):
                continue
            # A word's features follow from its part of speech, and do not compete with it.
            if any({role, own_role} <= family for family in _FAMILIES):
                continue
            if role in ("other", "grammar", "annotator") and repeats_labels(values, tag):
                continue
            title, is_column = TAG_TITLES.get(name, name), role in ("other", "grammar")
            if role in ("period", "other") and all(map(is_numeric, filter(None, values))):
                ranks = _ranks([_numbers_in(value) for value in values])
                if role == "period" or self._has_trend(ranks, tag):
                    yield Confound(title, ranks, is_ordered=True, is_column=is_column)
                    continue
            if 1 < len(set(values)) < len(values):
                groups = self._units(values) if role in _UNIT_ROLES else numbered(values)
                yield Confound(title, groups, is_column=is_column)

    def wordings(self, with_position: bool = True) -> Iterator[Confound]:
        """Yield the confounds that come from the text: sentence length, position and template."""
        if any(use.lacks_text for use in self._uses):
            return
        yield Confound(LENGTH, self._lengths[0], is_ordered=True)
        if with_position:
            yield Confound(BUILT_IN_TITLES[POSITION], self._lengths[1], is_ordered=True)
        if self.templates is not None:
            yield Confound(TEMPLATE, self.templates)

    def sources(self, tag: Tag) -> list[Confound]:
        """Return the confounds that reflect where uses come from, such as their genre or template.

        These are the columns, sentence length and template, without the columns about grammar.
        """
        names = self._roles.among(self._word.tags, "pos", "grammar")
        grammar = {TAG_TITLES.get(name, name) for name in names}
        found = [*self.columns(tag), *self.wordings(with_position=False)]
        return [explanation for explanation in found if explanation.title not in grammar]

    def source_of(self, groups: Integers, main: Tag) -> str | None:
        """Return the name of a confound that almost fully determines the (uses,) `groups`, or None.

        It serves to warn that induced senses may only be documents or templates. The `main` tag,
        and columns that repeat it, do not count, since induced senses ought to match those labels.
        """
        sources = {source.title: source.strata for source in self.sources(main)}
        for name in self._roles.among(self._word.tags, *_UNIT_ROLES, "period"):
            sources[name] = self._units(self._values(name))
        shares = {name: fixing_share(groups, units) for name, units in sources.items()}
        fixing = (name for name, share in shares.items() if share >= _ALMOST_FULLY)
        return max(fixing, key=shares.__getitem__, default=None)

    def held_out(self, tag: Tag) -> Confound:
        """Return the units to hold out together when a use's label is predicted from other uses.

        These are sentences, unless larger units such as documents mostly have one label each. A
        prediction could then succeed just by recognising the document.
        """
        labels = numbered(map(frozenset, tag.values))
        is_labelled = np.array(list(map(bool, tag.values)))
        candidates = [Confound(self.document_tag or "document", self.documents)]
        candidates += (
            Confound(column.title, self._units(column.groups + 1), is_column=column.is_column)
            for column in self.columns(tag)
            if not column.is_ordered and self._roles.of(column.title) in (*_UNIT_ROLES, "other")
        )
        if self.templates is not None:
            candidates.append(Confound(TEMPLATE, self.templates))
        fixing = units_that_fix_labels(np.where(is_labelled, labels, -1), candidates)
        return fixing or Confound("sentence", self.sentences)

    def pairing(self, tag: Tag) -> tuple[list[Confound], list[Confound]]:
        """Split the confounds of `tag` into two lists, for a test that compares pairs of uses.

        The first list is controlled for by pairing only uses that differ in it, such as uses from
        different documents. The second holds the confounds that cannot be ruled out in that way:
        grammar, quantities such as length, and columns with a few large groups.
        """
        rows = np.flatnonzero(list(map(bool, tag.values)))
        labels = numbered(frozenset(tag.values[row]) for row in rows)
        apart, remaining = [Confound("sentence", self.sentences)], list[Confound]()
        if len(set(self.documents[rows])) > 1 and any(self.document_names):
            apart.append(Confound(self.document_tag or "document", self.documents))
        sources = {source.title for source in self.sources(tag)}
        for other in (*self.columns(tag), *self.wordings()):
            groups = other.strata[rows]
            if fixing_share(labels, groups) < _SOMEWHAT:
                continue
            is_unit = other.title == TEMPLATE or self._roles.of(other.title) in _UNIT_ROLES
            are_small = not other.is_ordered and np.bincount(groups).max() <= _SMALL_GROUP * len(
                rows
            )
            (apart if other.title in sources and (is_unit or are_small) else remaining).append(
                other
            )
        return apart, remaining

    @cached_property
    def originals(self) -> Integers:
        """The positions of the uses, except those in a (near) copy of an earlier sentence."""
        texts: dict[int, str] = {}
        rows: dict[tuple[int, int], int] = {}
        for row, (use, unit) in enumerate(zip(self._uses, self.sentences.tolist(), strict=True)):
            if texts.setdefault(unit, use.text) == use.text:
                rows.setdefault((unit, use.start), row)
        return np.array(list(rows.values()), np.intp)

    @cached_property
    def _lengths(self) -> tuple[Integers, Integers]:
        """Two ranks for each use: of its sentence's length, and of its position in it."""
        before = [len(word_spans(use.text[: use.start])) for use in self._uses]
        after = [len(word_spans(use.text[use.end :])) for use in self._uses]
        return _ranks(np.add(before, after).tolist()), _ranks(before)

    def _has_trend(self, ranks: Integers, tag: Tag) -> bool:
        """Whether the labels follow the low and high values of a numeric column, given as `ranks`.

        A column with a different number for most sentences does not count. It is more likely a row
        number, in a file that is sorted by label.
        """
        if 2 * ranks.max() > self.sentences.max():
            return False
        quarters = 4 * np.sort(ranks).searchsorted(ranks) // len(ranks)
        return fixing_share(numbered(map(frozenset, tag.values)), quarters) >= 0.5

    def _values(self, tag: str) -> list[str]:
        return [use.tags.get(tag, "") for use in self._uses]

    def _units(self, names: Iterable[object]) -> Integers:
        return joined_units(names, self.sentences)

    def _is_sample(self, units: Integers) -> bool:
        """Whether there are enough units to generalise from, and none holds most of the uses.

        The units must also be larger than sentences.
        """
        sizes = np.bincount(units)
        are_enough = len(sizes) >= FEWEST_DOCUMENTS and sizes.max() <= len(units) / 2
        return bool(are_enough and len(sizes) <= self.sentences.max())


def joined_units(names: Iterable[object], sentences: NDArray[np.integer]) -> Integers:
    """Return a number for each use's document, given its name and its sentence's number.

    All copies of a sentence go with the first copy's document. A sentence whose document has no
    name counts as a document by itself.
    """
    firsts: dict[int, object] = {}
    pairs = zip(names, sentences.tolist(), strict=True)
    return numbered(firsts.setdefault(row, name or ("", row)) for name, row in pairs)


def units_that_fix_labels(labels: Integers, candidates: Sequence[Confound]) -> Confound | None:
    """Return the candidate with the largest groups that mostly have one label each, or None.

    `labels` is (uses,), with -1 for no label. Holding out a group must leave examples, so each
    common label has to occur in several groups. A column with no known role may be a finer label,
    so it counts only if it determines nearly every label.
    """
    rows = np.flatnonzero(labels >= 0)
    is_common, fixing = np.bincount(labels[rows]) >= _COMMON_LABEL * len(rows), []
    for candidate in candidates:
        groups = candidate.groups[rows]
        if fixing_share(labels[rows], groups) >= (
            _ALMOST_FULLY if candidate.is_column else _LARGELY
        ):
            units = np.bincount(np.unique([labels[rows], groups], axis=1)[0])
            fixing += (
                [candidate] if units[is_common].min(initial=len(rows)) >= _FEWEST_UNITS else []
            )
    return min(fixing, key=lambda candidate: candidate.groups.max(), default=None)


def _numbers_in(value: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d{1,18}", value)))


def _ranks(values: Sequence[int] | Sequence[tuple[int, ...]]) -> Integers:
    """Replace each value with its rank among the distinct values, from 0."""
    ranks = {value: rank for rank, value in enumerate(sorted(set(values)))}  # type: ignore[type-var]
    return np.array([ranks[value] for value in values], np.intp)


# Each section makes its own selection of a word, and these are the slow parts.
_copy_numbers = lru_cache(maxsize=128)(copy_numbers)
_template_numbers = lru_cache(maxsize=128)(template_numbers)
