"""Loads a corpus: reads its files, chooses and samples the words, and applies corrections.

`load_corpus` is the entry point. It returns the `Corpus` from which all analyses start. Which words
are chosen depends on `Config.mode`: those that the config lists, or those that suit a label audit,
a study of change, or a comparison of models.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from wordstrata.compute.cache import Cache
from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.labels import BUILT_IN_PREFIX, BUILT_IN_TITLES
from wordstrata.core.records import (
    INDUCED,
    NAMED_SENSE,
    OTHER_WORDS,
    Corpus,
    Instance,
    Notices,
    ReviewedUse,
    Word,
)
from wordstrata.core.review_sample import Key
from wordstrata.settings import Config, WordSettings
from wordstrata.sources.corpus.audit_scope import AuditScope
from wordstrata.sources.corpus.caching import cached_corpus
from wordstrata.sources.corpus.compared_words import compared_words
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.corrections import Correction, Corrections
from wordstrata.sources.corpus.datasets import DATASETS
from wordstrata.sources.corpus.glosses import PARTS_OF_SPEECH, read_glosses
from wordstrata.sources.corpus.listed_spans import listed_passages, without_extent
from wordstrata.sources.corpus.main_tag import (
    SENSE_TAGS,
    TagCounts,
    is_sense_tag,
    likely_main_tag,
    main_tag_of,
)
from wordstrata.sources.corpus.periods import Periods
from wordstrata.sources.corpus.random_sample import RandomDraw
from wordstrata.sources.corpus.reference import open_reference
from wordstrata.sources.corpus.sampling import sample_equally, unsampled_word
from wordstrata.sources.corpus.store import CorpusStore
from wordstrata.sources.readers import semcor
from wordstrata.sources.spans import fold
from wordstrata.sources.spelling import spelling

_MOST_CAUSES_SHOWN = 3
# Marks that slip in around a typed label. Signs such as $, + and - tell real labels apart.
_STRAY_MARKS = " .,:!?…。，\"'“”‘’`´()[]"


def load_corpus(config: Config, notices: Notices, cache: Cache | None = None) -> Corpus:
    """Read, sample and correct the config's corpus, or take the result from the cache."""
    return CorpusLoader(config, notices).load(cache)


class CorpusLoader:
    """Reads a corpus once into a temporary store, and samples the words to study from there."""

    def __init__(
        self,
        config: Config,
        notices: Notices,
        decided: Collection[Key] = (),
        for_annotators: bool = False,
        settled: Sequence[Correction] | None = None,
    ) -> None:
        """Find the corpus's files and read the corrections, but read no sentences yet.

        `decided` identifies the uses that annotators have decided on, as (word, id) or (word,
        fingerprint). They are kept in `Corpus.reviewed`, sampled or not. `for_annotators` prepares
        the corpus for review even if the config has no review section. `settled` corrections take
        the place of the config's.
        """
        self._config, self._notices, self._decided = config, notices, decided
        self._corrections = Corrections(config, notices, settled)
        self._files = CorpusFiles(config, notices)
        self._is_reviewed = for_annotators or config.has_review
        if self._is_reviewed or decided or self._corrections.by_instance:
            self._files.with_whole_sentences()
        self._sentences = CorpusStore()
        """Every token and span in the listed words' sentences, if the corpus tags spans."""
        self._may_be_cached = not (config.audit or decided) and settled is None
        self._periods = Periods(config, notices) if config.change else None
        self._filters = {word.name: _Filter(word) for word in config.words if word.where}
        self._reviewed: dict[Key, ReviewedUse] = {}
        self._left_out: dict[str, int] = {}
        self._references: CorpusFiles | None = None
        self._draw = RandomDraw(config.review.sample, config.seed)
        self.audit_scope: AuditScope | None = None
        """What a label audit covers. `load` sets it if the config asks for an audit."""

    def load(self, cache: Cache | None = None) -> Corpus:
        """Return the sampled and corrected corpus, from the cache where that is possible."""
        if cache and self._may_be_cached:
            return cached_corpus(self._read, self._files, self._config, self._is_reviewed, cache)
        return self._read()

    def every_use(self) -> Iterator[tuple[str, Instance]]:
        """Yield (word, use) for every use, with corrections but no sampling, in corpus order."""
        store = CorpusStore()
        # What a correction means depends on all of the word's labels, so those are read first.
        for word, use in self._kept_uses():
            store.add(word, use)
        for _, word, _, use in store.uses():
            corrected = self._corrections.apply_with_origin(word, use)
            yield word, without_extent(corrected, self._files.span_tags)

    def _kept_uses(self) -> Iterator[tuple[str, Instance]]:
        """Yield the uses that pass the config's filters, with their periods and original labels."""
        for word, instance in self._files.instances():
            is_wanted = self._corrections.observe(word, instance, self._decided)
            versions = self._corrections.review(word, instance)
            if is_wanted and self._decided:
                self._reviewed[word, instance.id] = versions
            use = versions.original
            if self._config.words and use.tokens and self._files.span_tags:
                self._sentences.add(word, use)
            if word == OTHER_WORDS:
                continue
            is_kept = word not in self._filters or self._filters[word].passes(use)
            if is_kept and (
                placed := self._periods.with_period(word, use) if self._periods else use
            ):
                yield word, placed

    def _audited_words(self) -> list[Word]:
        """Decide what the audit covers, and return the words that `audit.pages` lists."""
        scope = self.audit_scope = AuditScope(self._config, self._corrections, self._kept_uses())
        span_tags = self._files.span_tags
        if paths := self._config.audit and self._config.audit.reference:
            self._references = open_reference(self._config, paths, "audit.reference", self._notices)
            scope.add_reference(self._references.instances())
            span_tags |= self._references.span_tags
        scope.select(span_tags, self._draw, self._notices)
        return list(map(scope.page_word, scope.asked))

    def _sampled_words(self) -> list[Word]:
        """Return the sample of each word that is analysed, with its original labels."""
        config, store, tags = self._config, CorpusStore(), defaultdict[str, TagCounts](TagCounts)
        for word, use in self._kept_uses():
            store.add(word, use)
            tags[word].add(use)
        found = self._periods.words() if self._periods else list(tags)
        for word_filter in self._filters.values():
            word_filter.report(config, self._notices)
        names = [word.name for word in config.words] or found or ["any word"]
        for name in names:
            if name not in tags:
                raise _no_instances(config, self._files, name)
        if config.mode == "compare":
            _check_tags(config, {tag for word in tags.values() for tag in word.counts})
            words, self._left_out = compared_words(store, tags, config, self._notices)
            return words
        usual = likely_main_tag(tags.values(), roles=config.roles)
        return [self._sample(name, store, tags[name], usual) for name in names]

    def _sample(self, name: str, store: CorpusStore, tags: TagCounts, usual: str | None) -> Word:
        """Return a word with a sample of its uses. `usual` is the whole corpus's main tag."""
        config, most = self._config, self._files.settings.max_instances
        needs_senses = self._is_reviewed or bool(self._files.glosses)
        main_tag = main_tag_of(tags, config.review.tag, usual, config.roles, needs_senses)
        # Sharing the sample among periods, not labels, keeps each period's proportions of the
        # labels.
        shared_by = self._periods.tag if self._periods else main_tag
        uses = sample_equally(store.uses_of(name), tags, shared_by, most, config.seed)
        word = unsampled_word(name, tags, main_tag, config.roles)
        return replace(word, instances=uses, sampled_by=shared_by)

    def _with_types(self, word: Word) -> Word:
        """Return the word with plain span labels, such as LOC in place of LOC@3-5."""
        tags = self._files.span_tags
        return replace(word, instances=tuple(without_extent(use, tags) for use in word.instances))

    def _read(self) -> Corpus:
        """Do the work of `load`, without the cache."""
        config, files, corrections = self._config, self._files, self._corrections
        notices, settings = self._notices, files.settings
        words = originals = self._audited_words() if config.audit else self._sampled_words()
        if not config.audit:
            for word in originals:
                self._draw.add_word(word)
            words = list(map(corrections.apply_to, originals))
            if corrections.by_instance:
                words = [_with_corrected_main_tag(self._with_types(word), config) for word in words]
        if config.mode != "compare":
            _check_tags(
                config, {tag for word in self.audit_scope or originals for tag in word.tags}
            )
        corrections.report_unmatched()
        every = self.audit_scope or words
        labels = {label for word in every for tag in word.tags for label in word.label_counts(tag)}
        glosses = read_glosses(files.glosses, labels, settings.encoding, notices, every)
        uses = {
            "semcor": any(
                opened and opened.files_of(semcor.READER) for opened in (files, self._references)
            ),
            "wordnet": any(file.base_name == "index.sense" for file in files.glosses),
        }
        _note_near_misses(config, files, words)
        if len((sample := self._draw.sample()).drawn) < config.review.sample:
            notices.add(
                f"The random sample for review has only {len(sample.drawn):,} uses, since no more "
                "with the corpus's own labels can be drawn",
                remedy=f"review.sample asks for {config.review.sample:,}",
            )
        of_spans = [word for word in words if word.main_tag in files.span_tags]
        return Corpus(
            tuple(words),
            (PARTS_OF_SPEECH if uses["semcor"] else {}) | glosses,
            settings.credit or " ".join(DATASETS[name].credit for name in uses if uses[name]),
            rows=files.sources[0].reading.rows,
            reviewed=self._reviewed,
            sample=sample,
            left_out=self._left_out,
            span_tags=sorted(files.span_tags),
            passages=listed_passages(self._sentences, of_spans, corrections),
        )


class _Filter:
    """Applies a word's `where` setting, which keeps only the uses that have certain labels.

    It also records what it sees, so that `report` can point out a misspelt tag or label.
    """

    def __init__(self, word: WordSettings) -> None:
        self._word = word
        self._seen: dict[str, set[str]] = {}
        self._outcomes: Counter[bool] = Counter()

    def passes(self, instance: Instance) -> bool:
        """Whether a use has one of the wanted labels in every tag that the filter names."""
        for tag in instance.tags:
            self._seen.setdefault(tag, set()).update(
                instance.labels(tag) if tag in self._word.where else ()
            )
        passes = all(
            set(labels) & set(instance.labels(tag)) for tag, labels in self._word.where.items()
        )
        self._outcomes[passes] += 1
        return passes

    def report(self, config: Config, notices: Notices) -> None:
        """Add a notice of how many uses were left out, or raise UserError for a wrong filter."""
        where = f"{config.file}: the filter of {self._word.name!r}"
        for tag, labels in self._word.where.items() if self._outcomes else ():
            if tag not in self._seen:
                raise UserError(
                    f"{where} names the tag {tag!r}, which no use of the word has."
                    f"{_choices(tag, self._seen)}"
                )
            for label in labels:
                if label not in self._seen[tag]:
                    raise UserError(
                        f"{where} names the {tag} {label!r}, which no use of the word has."
                        + _choices(label, self._seen[tag])
                    )
        if self._outcomes and not self._outcomes[True]:
            raise UserError(f"{where} leaves no uses. Loosen it.")
        if self._outcomes[False]:
            counts = f"{self._outcomes[False]:,} of {self._outcomes.total():,}"
            notices.add(f"The filter of {self._word.name!r} leaves out {counts} uses")


def _choices(given: str, known: Collection[str]) -> str:
    """Return a sentence that suggests the nearest known name, or else lists the known names."""
    return did_you_mean(given, known) or f" It has: {', '.join(sorted(known)[:20]) or 'none'}."


def _no_instances(config: Config, files: CorpusFiles, word: str) -> UserError:
    """Return the error for a word that is not in the corpus.

    It mentions any input that was skipped or ignored, which is the usual cause.
    """
    vocabulary = {name for source in files.sources for name in source.reading.vocabulary}
    causes = [
        f" {notice}, or set corpus.encoding." if start == "Not Unicode" else f" {notice}."
        for start in ("Skipped", "Not Unicode", "Ignored")
        for notice in files.notices.all()
        if notice.message.startswith(start)
    ]
    hint = did_you_mean(fold(word), vocabulary - {fold(word)}, most=3)
    if not (hint or causes):
        hint = (
            " Check its spelling, or remove it from words."
            if vocabulary
            else " No words were found."
        )
    formats = sorted({reader.name for source in files.sources for _, reader in source.recognised})
    hint += (
        f" The corpus was read as {' and '.join(formats)}; corpus.format can name another format."
    )
    return UserError(
        f"{config.file}: no uses of {word!r} were found in {files}."
        + "".join(causes[:_MOST_CAUSES_SHOWN])
        + hint
    )


def _with_corrected_main_tag(word: Word, config: Config) -> Word:
    """Make the senses a word's main tag, if it had one sense and corrections have added another."""
    divided = (tag for tag in word.tags if is_sense_tag(tag) and len(word.label_counts(tag)) > 1)
    is_settled = config.review.tag or is_sense_tag(word.main_tag or "")
    return word if is_settled else replace(word, main_tag=next(divided, word.main_tag))


def _check_tags(config: Config, known: set[str]) -> None:
    """Raise UserError if the config names a tag that is not among the corpus's `known` tags.

    It is also an error for a tagger to add a tag that the corpus already has.
    """
    for tagger in config.taggers:
        if tagger.tag in known and tagger.kind != "examples":
            raise UserError(
                f"{config.file}: taggers adds {tagger.tag!r}, which is already a tag. Rename it."
            )
        known.add(tagger.tag)
    built_in = {BUILT_IN_PREFIX + tag if tag in known else tag for tag in BUILT_IN_TITLES}
    to_name = set() if config.audit or known.intersection(SENSE_TAGS) else {NAMED_SENSE}
    with_roles = [tag.lower() for tag in config.corpus.roles] if config.corpus else []
    for key, tags, choices in (
        ("a key of corpus.roles", with_roles, {tag.lower() for tag in known}),
        ("review.tag", [config.review.tag or ""], known | to_name),
        ("matrices.bars", config.matrices.bars or [], known | built_in | {INDUCED}),
    ):
        for tag in tags:
            if tag and tag not in choices:
                raise UserError(
                    f"{config.file}: {key} is {tag!r}, a tag that the corpus lacks."
                    + _choices(tag, choices)
                )


def _note_near_misses(config: Config, files: CorpusFiles, words: Sequence[Word]) -> None:
    """Add notices for likely oversights: unlisted inflections, and labels that look like typos.

    Examples are "cells" when only "cell" is studied, and the two labels "bird" and "bird.".
    """
    readings = [source.reading for source in files.sources if source.reading.matched_by_form]
    studied = {
        fold(form) for word in config.words for form in (word.name, *word.words, *word.forms)
    }
    for word in config.words:
        inflected = re.compile(
            rf"{re.escape(fold(word.name))}(e?s|e?d|ing|e?n|\W\w{{0,4}}|[가-힣]+)"
        )
        near = Counter[str]()
        for reading in readings:
            for form, count in reading.vocabulary.items():
                if form not in studied and inflected.fullmatch(form):
                    near[form] += count
        if near:
            forms = ", ".join(f"{form!r} ({count:,})" for form, count in near.most_common(4))
            files.notices.add(
                f"Not counted as {word.name!r}: {forms}",
                remedy="To include one, add it to the word's forms, "
                f"as in --words {word.name}/{near.most_common(1)[0][0]}",
            )
    for sample in words:
        spellings: dict[str, str] = {}
        for label in sample.label_counts(sample.main_tag or ""):
            bare = re.sub(r"(?<=[^\W\d])[ -]+(?=[^\W\d])", " ", spelling(label)).strip(_STRAY_MARKS)
            if (other := spellings.setdefault(bare or label, label)) != label:
                files.notices.add(f"{other!r} and {label!r} count as two labels of {sample.name!r}")
