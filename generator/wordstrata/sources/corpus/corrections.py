"""Corrections files: labels that replace the corpus's own, which stays as it is."""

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
# A tag with a value for each instance must not make memory grow with the corpus.
_MOST_LABELS_KEPT = 1000
_ANY_WORD = "\0"


@dataclass(frozen=True)
class Correction:
    word: str
    id: str
    tag: str
    old: str
    """The label in the corpus as it was first read."""
    new: str
    fingerprint: str
    """The instance's fingerprint. If empty, neither the text nor the old label is checked."""
    annotators: str
    comment: str

    def fits(self, instance: Instance) -> bool:
        label = instance.tags.get(self.tag, "")
        # A tagger's labels are added later, so they are still missing here.
        known_label = not label or same_labels(label, self.old) or same_labels(label, self.new)
        return not self.fingerprint or (self.fingerprint == instance.fingerprint and known_label)


COLUMNS = [field.name for field in fields(Correction)]


class _SeenSentence(NamedTuple):
    """What has been read of a sentence: its tokens' characters by number, and its longer spans."""

    text: str
    bounds: dict[int, tuple[int, int]]
    spans: list[Instance]


class Corrections:
    """The corrections that the config names. A sample is drawn between `undo` and `apply`."""

    def __init__(
        self, config: Config, notices: Notices, settled: Sequence[Correction] | None = None
    ) -> None:
        """Read the files of `corpus.corrections`, unless the `settled` ones replace them."""
        self.by_instance: dict[Key, dict[str, Correction]] = {}
        self._places: dict[Correction, Place] = {}
        self._misread: set[Correction] = set()
        self._model_tags = {tagger.tag for tagger in config.taggers}
        self._matched: set[Key] = set()
        self._notices, self._words = notices, set(map(str, config.words))
        self._config = config
        self._labels: dict[str, dict[str, set[str]]] = {}
        """By word and tag, the labels that `meet` has seen."""
        self._lost: set[Correction] = set()
        """Those whose new label is only question marks."""
        self._renumbered: set[Key] = set()
        """Ids that the corpus has in another spelling of the same number."""
        self._sentence = _SeenSentence("", {}, [])
        """The sentence that `meet` is in."""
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
                    raise file.fault(row.line, "id, tag and new must all be filled in.")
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
        """Take note of each instance of the corpus. Tell whether it is corrected or decided.

        `decided` holds words with ids, and words with fingerprints.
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
        """Give the instance the corrections whose id a spreadsheet has saved as a number."""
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
        """Return the instance with its original labels, even if it is from a corrected copy."""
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
        """Translate the corrections whose old label was misread, or else set them aside."""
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
        return _relabelled(instance, {c.tag: c.new for c in self._fitting(word, instance)})

    def names_groups(self, word: str, tag: str, old: str) -> bool:
        """Whether a decision names an induced sense. Ask once all of the corpus has been met."""
        is_unlabelled = self._labels.get(word, {}).keys().isdisjoint(SENSE_TAGS)
        return tag == NAMED_SENSE and not old and is_unlabelled

    def apply_with_origin(self, word: str, instance: Instance) -> Instance:
        """Correct an instance, and record which of its labels came from naming a group."""
        origins = {}
        for correction in self._fitting(word, instance):
            tag = correction.tag
            if correction.fingerprint and self.names_groups(word, tag, correction.old):
                origins[origin_tag(tag)] = NAMED_GROUP
            elif origin_of(instance.tags, tag) == MODEL_LABELLED:
                origins |= dict.fromkeys(companion_tags(tag), "")
        return _relabelled(self.apply(word, instance), origins)

    def review(self, word: str, instance: Instance) -> ReviewedUse:
        """Return the instance before and after its corrections, and who made them."""
        original = self.undo(word, instance)
        authors = {c.tag: split_labels(c.annotators) for c in self._fitting(word, original)}
        labels = self._labels.get(word, {})
        shared = self._labels.setdefault(_ANY_WORD if self._config.audit else OTHER_WORDS, {})
        _, bounds, spans = self._sentences.get((word, instance.id), ("", {}, []))
        present = self.apply(word, original)
        return ReviewedUse(original, present, authors, labels, shared, bounds, spans)

    def apply_to(self, word: Word) -> Word:
        instances = tuple(self.apply_with_origin(word.name, use) for use in word.instances)
        for before, after in zip(word.instances, instances, strict=True):
            for correction in self._fitting(word.name, before) if after != before else ():
                self._notices.add("A label is corrected", self._places[correction])
        corrected = replace(word, instances=instances)
        # Annotators have named the senses of a word that had none.
        is_first = NAMED_SENSE in corrected.tags and set(word.tags).isdisjoint(SENSE_TAGS)
        is_main = is_first and self._config.review.tag in (None, NAMED_SENSE)
        return replace(corrected, main_tag=NAMED_SENSE) if is_main else corrected

    def report_unmatched(self) -> None:
        """Report the corrections that the corpus has no place for, once all of it has been met."""
        tags = {tag for by_tag in self._labels.values() for tag in by_tag}
        tags |= self._model_tags
        for correction, place in self._places.items():
            key = correction.word, correction.id
            if key in self._matched and correction.tag not in tags:
                self._check_new_tag(correction, tags)
            known = self._labels.get(correction.word, {}).get(correction.tag, ())
            if correction in self._lost and correction.new not in known:
                lost = "its letters were lost when the file was saved"
                raise UserError(f"{place}: new is {correction.new!r}: {lost}. {SAVE_AS_UTF8}")
            if self._words and correction.word not in (*self._words, OTHER_WORDS):
                self._notices.add("Not applied: a correction to a word that is not studied", place)
            elif key not in self._matched and key in self._renumbered:
                cause = "whose id has lost its zeros, as 12 for 012. Write it as '012"
                self._notices.add(f"Not applied: a correction {cause}", place)
            elif key not in self._matched:
                self._notices.add("Not applied: a correction to an id that is not found", place)

    def _check_new_tag(self, correction: Correction, tags: set[str]) -> None:
        """Refuse a correction to a tag that the corpus lacks, unless it is meant to add the tag."""
        place, given = self._places[correction], correction.tag
        sources = self._config.corpus.each_source() if self._config.corpus else []
        columns = {column: tag for source in sources for tag, column in source.columns.items()}
        spellings = {fold(name): tag for name, tag in (columns | {t: t for t in tags}).items()}
        meant = spellings.get(fold(given))
        # `merge` wrote it for a tag that has gone since, or it labels a corpus that has no labels.
        is_first_label = given in SENSE_TAGS and tags.isdisjoint(SENSE_TAGS)
        if meant not in tags and (correction.fingerprint or is_first_label):
            self._notices.add(f"A correction adds the tag {given!r}, which the corpus lacks", place)
            return
        others = f" It has: {', '.join(sorted(tags)[:20]) or 'none'}."
        hint = f" Write {meant!r}." if meant in tags else did_you_mean(given, tags) or others
        raise UserError(f"{place}: the corpus has no tag {given!r}.{hint}")

    def _fitting(self, word: str, instance: Instance) -> list[Correction]:
        by_tag = self.by_instance.get((word, instance.id), {})
        return [
            correction
            for correction in by_tag.values()
            if correction.fits(instance) and correction not in self._misread
        ]


def _without_addresses(correction: Correction) -> Correction:
    """Return a stored correction as the corpus is now read, with pseudonyms for addresses."""
    names = ("id", "tag", "old", "new")
    return replace(correction, **{name: pseudonymised(getattr(correction, name)) for name in names})


def _relabelled(instance: Instance, labels: dict[str, str]) -> Instance:
    if not labels:
        return instance
    return replace(instance, tags={tag: v for tag, v in {**instance.tags, **labels}.items() if v})
