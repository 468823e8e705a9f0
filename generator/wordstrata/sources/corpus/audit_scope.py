"""Decides what a label audit covers, and holds the uses that it examines.

An audit searches a whole corpus for labels that are probably wrong. It works in one of two ways.
Senses differ from word to word, so they are judged *word by word*, each use against other uses of
its word. Labels that words share, such as parts of speech, are judged *across words*, against the
whole corpus. A trusted second corpus, the *reference*, may supply further examples.
"""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace

from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.records import Instance, Notices, Word
from wordstrata.settings import Config
from wordstrata.sources.corpus.corrections import Corrections
from wordstrata.sources.corpus.label_census import LabelCensus
from wordstrata.sources.corpus.listed_spans import without_extent
from wordstrata.sources.corpus.main_tag import TagCounts, main_tag_of
from wordstrata.sources.corpus.random_sample import RandomDraw
from wordstrata.sources.corpus.sampling import sample_equally, unsampled_word
from wordstrata.sources.corpus.store import CorpusStore, StoredUse
from wordstrata.sources.readers import bio
from wordstrata.sources.spans import fold

USUAL_INSTANCES, USUAL_LABELS = 20, 2
"""The default numbers of uses and of labels that a word needs to be audited word by word."""
USES_OF_A_SUSPECT_WORD = 100
"""The most uses that a word's pages show in an audit across words. The limit is needed because the
most suspect words are often the commonest."""
_MOST_FROM_REFERENCE = 100
_REFERENCE_PREFIX = "audit.reference/"

Uses = Iterable[tuple[str, Instance]]


class AuditScope:
    """Holds every use of a corpus on disk, and decides which uses an audit judges and how.

    Create it with the corpus's uses, call `add_reference` if there is a reference corpus, and then
    call `select`. The other methods give access to what was selected.
    """

    def __init__(self, config: Config, corrections: Corrections, uses: Uses) -> None:
        assert config.audit and config.corpus
        self._config, self._settings, self._most = config, config.audit, config.corpus.max_instances
        self._corrections = corrections
        self._store, self._census, self._reference_census = (
            CorpusStore(),
            LabelCensus(),
            LabelCensus(),
        )
        for word, use in uses:
            self._census.add_use(word, use)
            self._store.add(word, use)
        self.totals = self._store.totals.copy()
        """The number of uses of each word, without the reference."""
        self.asked = list(dict.fromkeys(map(fold, config.audit.pages)))
        """The words in `audit.pages`, which get pages whatever the audit finds."""
        self.shared_tag: str | None = None
        """The tag that is judged across words, or None if the audit goes word by word."""
        self.span_tags: Collection[str] = ()
        self.instances = 0
        """The number of uses that are audited."""
        self.unreached = 0
        """The number of labelled uses that are not audited, because their word was not selected."""
        self._main_tag: str | None = None
        self._words: dict[str, Word] = {}
        """The words that are judged word by word, without their uses, which are in `_samples`."""
        self._samples = CorpusStore()

    @property
    def names(self) -> list[str]:
        """The names of the audited words."""
        return list(self.totals if self.shared_tag else self._words)

    def add_reference(self, uses: Uses) -> None:
        """Add the uses of the trusted reference corpus, each as (word, use)."""
        for word, use in uses:
            marked = replace(use, id=_REFERENCE_PREFIX + use.id, is_reference=True)
            self._reference_census.add_use(word, marked)
            self._store.add(word, marked)

    def select(self, span_tags: Collection[str], draw: RandomDraw, notices: Notices) -> None:
        """Choose between judging across words and word by word, and select the words.

        `span_tags` are the tags that mark spans, as B-LOC does. The audited uses are also added to
        `draw`, which takes the random sample that annotators check.
        """
        settings, self.span_tags = self._settings, span_tags
        for name in self.asked:
            if name not in self.totals:
                hint = did_you_mean(name, self.totals) or " Check its spelling, or remove it."
                raise UserError(
                    f"{self._config.file}: audit.pages has {name!r}, which the corpus lacks.{hint}"
                )
        tag = self._main_tag = self._judged_tag()
        censuses = (self._census, self._reference_census)
        is_shared = tag and (tag in span_tags or any(each.is_shared(tag) for each in censuses))
        if not (tag and (is_shared if settings.across is None else settings.across)):
            self._select_words(tag, draw, notices)
            return
        self.shared_tag, self.instances = tag, self._census.counts[tag].total()
        if settings.across is None:
            notices.add(
                f"Different words share the labels of {tag!r}, so each label is checked against "
                "the whole corpus",
                remedy="To check word by word, set audit.across = false",
            )
        for name in sorted({word for word, _ in self._corrections.by_instance}):
            # The result is not needed. The call adds the notice that counts the corrected labels.
            self._corrections.apply_to(Word(name, tuple(self._uses_of(name)), 0, tag))
        for _, word, _, use in self._store.uses() if self._config.review.sample else ():
            if not use.is_reference and self.has_label(use):
                draw.add_use(word, tag, use.id)

    def has_label(self, use: Instance) -> bool:
        """Whether a use has a label to judge in `shared_tag`."""
        label = use.tags.get(self.shared_tag or "", "")
        if self.shared_tag in self.span_tags:
            return label not in bio.OUTSIDE
        # A span of several tokens only inherits this tag from its tokens, which are judged singly.
        return bool(label) and not (use.tokens and use.tokens[0] < use.tokens[1])

    def _judged_tag(self) -> str | None:
        """Return the tag to audit: `review.tag`, or else the likeliest tag of labels."""
        chosen, of_reference = self._config.review.tag, self._reference_census
        tag = self._census.main_tag(chosen, self._config.roles)
        if not (tag or chosen):
            trusted = of_reference.main_tag(None, self._config.roles)
            tag = trusted if trusted in self._census.counts else None
        if self._settings.reference and tag and tag not in of_reference.counts:
            known = ", ".join(sorted(of_reference.counts)[:20]) or "none"
            raise UserError(
                f"{self._config.file}: audit.reference has no tag {tag!r}. It has: {known}. "
                "Name a corpus with the same tag, or rename its column."
            )
        return tag

    def _select_words(self, tag: str | None, draw: RandomDraw, notices: Notices) -> None:
        """Sample and keep each word that `audit.pages` lists or that has enough uses and labels."""
        settings = self._settings
        fewest = settings.min_instances or (1 if settings.reference else USUAL_INSTANCES)
        fewest_labels = settings.min_labels or USUAL_LABELS
        frequent = {name for name, total in self.totals.items() if total >= fewest}
        self.unreached = self._census.counts[tag].total() if tag else 0
        for name in sorted(frequent.union(self.asked)):
            own = self._corrections.apply_to(original := self._sample(name, self._most))
            word = replace(own, instances=(*own.instances, *self._reference_sample(own)))
            if name in self.asked or len(word.label_counts(word.main_tag or "")) >= fewest_labels:
                self._words[name] = replace(word, instances=())
                for use in word.instances:
                    self._samples.add(name, use)
                draw.add_word(original)
                self.instances += len(own.instances)
                self.unreached -= sum(tag in use.tags for use in own.instances)
        wanted = f"at least {fewest:,} uses and {fewest_labels} labels"
        if fewest == 1 and settings.reference:
            wanted = f"at least {fewest_labels} labels in the corpus and its reference together"
        if not self._words:
            raise UserError(
                f"{self._config.file}: none of the corpus's {len(self.totals):,} words has "
                f"{wanted}. Lower audit.min_instances, or name the labels in review.tag. "
                "A table needs a word column."
            )
        if rest := len(self.totals) - len(self._words):
            notices.add(
                f"Not audited: {rest:,} of {len(self.totals):,} words, which do not have {wanted}"
            )

    def _uses_of(self, name: str, is_reference: bool = False) -> Iterator[Instance]:
        """Return a word's uses in the corpus, or with `is_reference` those in the reference."""
        return (use for use in self._store.uses_of(name) if use.is_reference == is_reference)

    def _sample(self, name: str, most: int) -> Word:
        """Return a word with at most `most` of its uses, shared equally among its labels."""
        config, tags = self._config, TagCounts(self._uses_of(name))
        tag = main_tag_of(tags, self.shared_tag or config.review.tag, self._main_tag, config.roles)
        uses = sample_equally(self._uses_of(name), tags, tag, most, config.seed)
        return replace(unsampled_word(name, tags, tag, config.roles), instances=uses)

    def _reference_sample(self, word: Word) -> tuple[Instance, ...]:
        """Return a sample of the word's labelled uses in the reference, with only the main tag."""
        if not (self._settings.reference and (tag := word.main_tag)):
            return ()

        def labelled() -> Iterator[Instance]:
            uses = self._uses_of(word.name, is_reference=True)
            return (replace(use, tags={tag: use.tags[tag]}) for use in uses if use.tags.get(tag))

        tags = TagCounts(labelled())
        return sample_equally(labelled(), tags, tag, _MOST_FROM_REFERENCE, self._config.seed)

    def uses(self) -> Iterator[StoredUse]:
        """Yield every use of the corpus with its corrections, and then those of the reference."""
        return map(self._corrected, self._store.uses())

    def use_at(self, position: int) -> Instance:
        """Return the use at a position in corpus order, with its corrections."""
        return self._corrected(self._store.use_at(position)).instance

    def uses_between(self, first: int, last: int) -> Iterator[StoredUse]:
        """Yield the corrected uses from position `first` to `last`, both included."""
        return map(self._corrected, self._store.uses_between(first, last))

    def _corrected(self, use: StoredUse) -> StoredUse:
        corrected = self._corrections.apply(use.word, use.instance)
        return use if corrected is use.instance else use._replace(instance=corrected)

    def page_word(self, name: str) -> Word:
        """Return a word with the sample that its pages show, which has no uses of the reference."""
        if not self.shared_tag:
            word = self[name]
            return replace(word, instances=word.instances[: word.own_count])
        most = self._most if name in self.asked else min(self._most, USES_OF_A_SUSPECT_WORD)
        word = self._sample(name, most)
        uses = (self._corrections.apply(name, use) for use in word.instances)
        return replace(word, instances=tuple(without_extent(use, self.span_tags) for use in uses))

    def __getitem__(self, name: str) -> Word:
        """Return a word that is judged word by word: its sample, and then the reference's uses."""
        return replace(self._words[name], instances=tuple(self._samples.uses_of(name)))

    def __iter__(self) -> Iterator[Word]:
        """Yield the audited words.

        In an audit across words, yield one dummy word that holds an example of each label.
        """
        if not self.shared_tag:
            return (self[name] for name in self._words)
        examples = (*self._census.label_examples, *self._reference_census.label_examples)
        total, roles = self.totals.total(), self._config.roles
        return iter([Word("", examples, total, self.shared_tag, roles=roles)])
