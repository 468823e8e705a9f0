"""Applies annotators' corrections to a corpus's labels as it is read, leaving its files unchanged.

`wordstrata merge` writes corrections to a CSV file, and users may also type one. The config names
such files in `corpus.corrections`. A correction that no longer fits the corpus is reported and not
applied.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

from wordstrata.core.email_addresses import pseudonymised
from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.label_origins import (
    MODEL_LABELLED,
    NAMED_GROUP,
    companion_tags,
    origin_of,
    origin_tag,
)
from wordstrata.core.records import (
    NAMED_SENSE,
    OTHER_WORDS,
    Instance,
    Notices,
    Place,
    ReviewedUse,
    Word,
    same_labels,
    split_labels,
)
from wordstrata.core.review_sample import Key
from wordstrata.settings import Config
from wordstrata.sources.corpus.main_tag import SENSE_TAGS
from wordstrata.sources.corpus.misread_labels import as_now_read, why_misread
from wordstrata.sources.files.finding import single_file
from wordstrata.sources.files.spreadsheet_csv import (
    SAVE_AS_UTF8,
    as_number,
    is_lost_text,
    read_sheet,
)
from wordstrata.sources.spans import fold

FORMAT = "wordstrata-corrections-1"
"""The value of the column `format` in a corrections file."""
# A tag with a value for each instance must not make memory grow with the corpus.
_MOST_LABELS_KEPT = 1000
_ANY_WORD = "\0"


@dataclass(frozen=True)
class Correction:
    """One row of a corrections file: a new label for one tag of one use of a word."""

    word: str
    id: str
    tag: str
    old: str
    """The label that the corpus had before any correction."""
    new: str
    fingerprint: str
    """The `Instance.fingerprint` of the use when it was corrected. It is empty in a row that a user
    typed, and then neither the sentence nor the old label is checked."""
    annotators: str
    comment: str

    def fits(self, instance: Instance) -> bool:
        """Whether the use still has the same sentence, and either the old label or the new one."""
        label = instance.tags.get(self.tag, "")
        # A tagger's labels are added later, so they are still missing here.
        known_label = not label or same_labels(label, self.old) or same_labels(label, self.new)
        return not self.fingerprint or (self.fingerprint == instance.fingerprint and known_label)


COLUMNS = [field.name for field in fields(Correction)]


class _SeenSentence(NamedTuple):
    """The tokens and spans of one sentence that have been read so far."""

    text: str
    bounds: dict[int, tuple[int, int]]
    """By token index, the token's start and end character."""
    spans: list[Instance]
    """The tagged spans of several tokens."""


class Corrections:
    """All the corrections that a config names, with the methods that apply them.

    The loader calls `observe` on every use, and `undo` to get its original labels. It samples by
    those labels, so that a correction never changes which uses are sampled. It then calls
    `apply_to` on each sampled word, and `report_unmatched` at the end.
    """

    def __init__(
        self, config: Config, notices: Notices, settled: Sequence[Correction] | None = None
    ) -> None:
        """Read the files in `corpus.corrections`, or use the `settled` corrections in their place.

        `settled` corrections come straight from earlier rounds of review, with no file.
        """
        self.by_instance: dict[Key, dict[str, Correction]] = {}
        """The corrections, by (word, id) and then by tag."""
        self._places: dict[Correction, Place] = {}
        self._misread: set[Correction] = set()
        """The corrections that are not applied, because an old release misread their label."""
        self._model_tags = {tagger.tag for tagger in config.taggers}
        self._matched: set[Key] = set()
        """The (word, id) of each corrected use that has been found in the corpus."""
        self._notices, self._words = notices, set(map(str, config.words))
        self._config = config
        self._labels: dict[str, dict[str, set[str]]] = {}
        """By word and tag, the labels that `observe` has seen."""
        self._lost: set[Correction] = set()
        """The corrections whose new label became question marks when the file was saved."""
        self._renumbered: set[Key] = set()
        """Corrected ids that the corpus writes differently, such as 12 where it has 012."""
        self._sentence = _SeenSentence("", {}, [])
        """The sentence of the use that `observe` saw last."""
        self._sentences: dict[Key, _SeenSentence] = {}
        for correction in settled or ():
            by_tag = self.by_instance.setdefault((correction.word, correction.id), {})
            by_tag[correction.tag], self._places[correction] = correction, Place("earlier rounds")
        for name in config.corpus.corrections if config.corpus and settled is None else ():
            file = single_file(config.locate(name), f"corpus.corrections in {config.file}")
            for row in read_sheet(file, ["word", "id", "tag", "new"], notices):
                if row.cells.get("format", "").strip() not in ("", FORMAT):
                    raise file.fault(row.line, f"the format is not {FORMAT}. Upgrade wordstrata.")
                correction = Correction(*(row.cells.get(name, "").strip() for name in COLUMNS))
                correction = _without_addresses(correction)
                if not (correction.id and correction.tag and correction.new):
                    raise file.fault(row.line, "the columns id, tag and new must all be filled in.")
                by_tag = self.by_instance.setdefault((correction.word, correction.id), {})
                if by_tag.get(correction.tag, correction).new != correction.new:
                    earlier = self._places[by_tag[correction.tag]]
                    raise file.fault(row.line, f"{earlier} corrects this differently. Keep one.")
                by_tag[correction.tag] = correction
                self._places[correction] = file.place(row.line)
                if not correction.fingerprint and is_lost_text(correction.new, file):
                    self._lost.add(correction)
        self._by_number = {(word, as_number(name)): name for word, name in self.by_instance}

    def observe(self, word: str, instance: Instance, decided: Collection[Key]) -> bool:
        """Record a use's labels and position, and return whether it is corrected or in `decided`.

        Call it on every use, in corpus order. `decided` identifies the uses that annotators have
        decided on, each as (word, id) or as (word, fingerprint).
        """
        if not (self.by_instance or decided):
            return False
        for tag in instance.tags:
            for owner in (word, _ANY_WORD):
                labels = self._labels.setdefault(owner, {}).setdefault(tag, set())
                if len(labels) < _MOST_LABELS_KEPT:
                    labels.update(instance.labels(tag))
        key = word, instance.id
        if key not in self.by_instance:
            self._restore_id(word, instance)
        if self._sentence.text != instance.text:
            self._sentence = _SeenSentence(instance.text, {}, [])
        if instance.tokens and instance.tokens[0] == instance.tokens[1]:
            self._sentence.bounds[instance.tokens[0]] = instance.start, instance.end
        elif word == OTHER_WORDS:
            self._sentence.spans.append(instance)
        if key in self.by_instance or key in decided:
            self._sentences[key] = self._sentence
            return True
        return bool(decided) and (word, instance.fingerprint) in decided

    def _restore_id(self, word: str, instance: Instance) -> None:
        """Match a use with corrections whose id a spreadsheet has altered, as from 012 to 12."""
        key = word, self._by_number.get((word, as_number(instance.id)), "")
        if key not in self.by_instance or key in self._matched:
            return
        if any(
            stored.fingerprint != instance.fingerprint for stored in self.by_instance[key].values()
        ):
            self._renumbered.add(key)
            return
        for tag, correction in self.by_instance.pop(key).items():
            restored = replace(correction, id=instance.id)
            self.by_instance.setdefault((word, instance.id), {})[tag] = restored
            self._places[restored] = self._places.pop(correction)

    def undo(self, word: str, instance: Instance) -> Instance:
        """Return a use with its original labels, even if it was read from a corrected copy.

        This also marks the use's corrections as found, and reports those that no longer fit.
        """
        if (word, instance.id) not in self.by_instance:
            return instance
        self._matched.add((word, instance.id))
        self._read_anew(self.by_instance[word, instance.id], instance)
        for correction in self.by_instance[word, instance.id].values():
            if not correction.fits(instance) and correction not in self._misread:
                message = "Not applied: a correction whose sentence or label has since changed"
                self._notices.add(message, self._places[correction])
        fitting = self._fitting(word, instance)
        old = {c.tag: c.old for c in fitting if c.fingerprint and c.tag in instance.tags}
        return _relabelled(instance, old)

    def _read_anew(self, by_tag: dict[str, Correction], instance: Instance) -> None:
        """Update the corrections that were made on labels which an old release misread.

        A correction that cannot be translated is set aside, with a notice.
        """
        for tag, stored in by_tag.items():
            old, new = as_now_read(stored.old, stored.new, tag, instance)
            by_tag[tag] = correction = replace(stored, old=old, new=new)
            self._places[correction] = self._places.pop(stored)
            is_made = tag in self._model_tags or same_labels(instance.tags.get(tag, ""), new)
            if not is_made and (reason := why_misread(old, new, tag, instance)):
                self._misread.add(correction)
                message = f"Not applied: a correction, because {reason}"
                self._notices.add(message, self._places[correction])

    def apply(self, word: str, instance: Instance) -> Instance:
        """Return the use with the new labels of all its corrections that fit."""
        return _relabelled(instance, {c.tag: c.new for c in self._fitting(word, instance)})

    def names_groups(self, word: str, tag: str, old: str) -> bool:
        """Whether a correction gives a first sense label to a word, by naming an induced sense.

        The answer is only right once `observe` has seen the whole corpus.
        """
        is_unlabelled = self._labels.get(word, {}).keys().isdisjoint(SENSE_TAGS)
        return tag == NAMED_SENSE and not old and is_unlabelled

    def apply_with_origin(self, word: str, instance: Instance) -> Instance:
        """Correct a use, and update the tags that say whether its labels came from vectors.

        A name for an induced sense is marked as such. A model's label that a person has corrected
        no longer counts as the model's.
        """
        origins = {}
        for correction in self._fitting(word, instance):
            tag = correction.tag
            if correction.fingerprint and self.names_groups(word, tag, correction.old):
                origins[origin_tag(tag)] = NAMED_GROUP
            elif origin_of(instance.tags, tag) == MODEL_LABELLED:
                origins |= dict.fromkeys(companion_tags(tag), "")
        return _relabelled(self.apply(word, instance), origins)

    def review(self, word: str, instance: Instance) -> ReviewedUse:
        """Return a use before and after its corrections, with the annotators who made them."""
        original = self.undo(word, instance)
        authors = {c.tag: split_labels(c.annotators) for c in self._fitting(word, original)}
        labels = self._labels.get(word, {})
        shared = self._labels.setdefault(_ANY_WORD if self._config.audit else OTHER_WORDS, {})
        _, bounds, spans = self._sentences.get((word, instance.id), ("", {}, []))
        present = self.apply(word, original)
        return ReviewedUse(original, present, authors, labels, shared, bounds, spans)

    def apply_to(self, word: Word) -> Word:
        """Return a sampled word with its uses corrected, and count the corrections in a notice."""
        instances = tuple(self.apply_with_origin(word.name, use) for use in word.instances)
        for before, after in zip(word.instances, instances, strict=True):
            for correction in self._fitting(word.name, before) if after != before else ():
                self._notices.add("A label is corrected", self._places[correction])
        corrected = replace(word, instances=instances)
        # If annotators have named the senses of a word that had none, those become its main tag.
        is_first = NAMED_SENSE in corrected.tags and set(word.tags).isdisjoint(SENSE_TAGS)
        is_main = is_first and self._config.review.tag in (None, NAMED_SENSE)
        return replace(corrected, main_tag=NAMED_SENSE) if is_main else corrected

    def report_unmatched(self) -> None:
        """Report the corrections that match nothing in the corpus.

        Call it after reading all uses.
        """
        tags = {tag for by_tag in self._labels.values() for tag in by_tag}
        tags |= self._model_tags
        for correction, place in self._places.items():
            key = correction.word, correction.id
            if key in self._matched and correction.tag not in tags:
                self._check_new_tag(correction, tags)
            known = self._labels.get(correction.word, {}).get(correction.tag, ())
            if correction in self._lost and correction.new not in known:
                lost = "its letters were lost when the file was saved"
                raise UserError(
                    f"{place}: the new label is {correction.new!r}: {lost}. {SAVE_AS_UTF8}"
                )
            if self._words and correction.word not in (*self._words, OTHER_WORDS):
                self._notices.add("Not applied: a correction to a word that is not studied", place)
            elif key not in self._matched and key in self._renumbered:
                cause = "whose id has lost its zeros, as 12 for 012. Write it as '012"
                self._notices.add(f"Not applied: a correction {cause}", place)
            elif key not in self._matched:
                self._notices.add("Not applied: a correction to an id that is not found", place)

    def _check_new_tag(self, correction: Correction, tags: set[str]) -> None:
        """Raise UserError for a correction to a tag that the corpus lacks, if it seems a typo."""
        place, given = self._places[correction], correction.tag
        sources = self._config.corpus.each_source() if self._config.corpus else []
        columns = {column: tag for source in sources for tag, column in source.columns.items()}
        spellings = {fold(name): tag for name, tag in (columns | {t: t for t in tags}).items()}
        meant = spellings.get(fold(given))
        # It is no typo if `merge` wrote the row, or if it gives an unlabelled corpus its first
        # labels.
        is_first_label = given in SENSE_TAGS and tags.isdisjoint(SENSE_TAGS)
        if meant not in tags and (correction.fingerprint or is_first_label):
            self._notices.add(f"A correction adds the tag {given!r}, which the corpus lacks", place)
            return
        others = f" It has: {', '.join(sorted(tags)[:20]) or 'none'}."
        hint = f" Write {meant!r}." if meant in tags else did_you_mean(given, tags) or others
        raise UserError(f"{place}: the corpus has no tag {given!r}.{hint}")

    def _fitting(self, word: str, instance: Instance) -> list[Correction]:
        """Return the corrections of this use that can be applied."""
        by_tag = self.by_instance.get((word, instance.id), {})
        return [
            correction
            for correction in by_tag.values()
            if correction.fits(instance) and correction not in self._misread
        ]


def _without_addresses(correction: Correction) -> Correction:
    """Return a correction with pseudonyms for e-mail addresses, as the corpus's uses have them."""
    names = ("id", "tag", "old", "new")
    return replace(correction, **{name: pseudonymised(getattr(correction, name)) for name in names})


def _relabelled(instance: Instance, labels: dict[str, str]) -> Instance:
    """Return the use with new values for some tags. An empty value removes its tag."""
    if not labels:
        return instance
    return replace(instance, tags={tag: v for tag, v in {**instance.tags, **labels}.items() if v})
