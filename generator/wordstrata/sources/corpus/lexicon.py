"""Every word of a corpus, kept on disk and read one word at a time."""

import pickle
import re
import sqlite3
import weakref
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace

from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.records import Instance, Notices, Word
from wordstrata.settings import Config
from wordstrata.sources.corpus.corrections import Corrections
from wordstrata.sources.corpus.random_sample import RandomDraw
from wordstrata.sources.corpus.sampling import Sampler
from wordstrata.sources.corpus.sharing import LabelCensus
from wordstrata.sources.readers import bio
from wordstrata.sources.spans import fold

USUAL_INSTANCES, USUAL_LABELS = 20, 2
"""What a word needs to be judged by its own uses alone."""
USES_OF_A_SUSPECT_WORD = 100
"""On its pages, in an audit across words. The most suspect words are often the commonest."""
MOST_TRUSTED = 100
"""Of one word's uses in the reference."""
TRUSTED = "audit.reference/"
"""Starts the id of a use in the reference."""


class Lexicon:
    """A store of uses, added in corpus order. `select` then decides what is audited, and how.

    Word by word, it holds each audited word's sample, followed by its uses in the reference.
    """

    def __init__(self, config: Config) -> None:
        assert config.audit and config.corpus
        self._config, self._settings, self._most = config, config.audit, config.corpus.max_instances
        self.totals = Counter[str]()
        self.names: list[str] = []
        """The words that are judged one by one."""
        self.instances = 0
        self.asked = list(dict.fromkeys(map(fold, config.audit.pages)))
        """The words that get pages whatever is found."""
        self.shared_tag: str | None = None
        """The tag that is judged across words, if one is."""
        self._main_tag: str | None = None
        self.span_tags: Collection[str] = ()
        self.unreached = 0
        """How many labelled uses are of words that are not audited."""
        self._census, self._trusted_census = LabelCensus(), LabelCensus()
        self._corrections: Corrections
        self._disk = sqlite3.connect("")
        weakref.finalize(self, self._disk.close)
        self._disk.executescript(
            "CREATE TABLE uses (word, is_trusted, instance);"
            "CREATE TABLE words (name PRIMARY KEY, word);"
        )

    def add(self, word: str, instance: Instance) -> None:
        self.totals[word] += 1
        self._census.add_use(word, instance)
        self._disk.execute("INSERT INTO uses VALUES (?, 0, ?)", (word, pickle.dumps(instance)))

    def add_trusted(self, word: str, instance: Instance) -> None:
        instance = replace(instance, id=TRUSTED + instance.id)
        self._trusted_census.add_use(word, instance)
        self._disk.execute("INSERT INTO uses VALUES (?, 1, ?)", (word, pickle.dumps(instance)))

    def select(
        self,
        corrections: Corrections,
        span_tags: Collection[str],
        draw: RandomDraw,
        notices: Notices,
    ) -> None:
        """Choose between judging across words and word by word."""
        settings, self._corrections, self.span_tags = self._settings, corrections, span_tags
        for name in self.asked:
            if name not in self.totals:
                hint = did_you_mean(name, self.totals) or " Check its spelling, or remove it."
                raise UserError(
                    f"{self._config.file}: audit.pages has {name!r}, which the corpus lacks.{hint}"
                )
        self._disk.execute("CREATE INDEX by_word ON uses (word, is_trusted)")
        tag = self._census.main_tag(self._config.review.tag)
        if not tag and (trusted := self._trusted_census.main_tag(None)) in self._census.counts:
            tag = None if self._config.review.tag else trusted
        self._main_tag = tag
        if settings.reference and tag and tag not in self._trusted_census.counts:
            known = ", ".join(sorted(self._trusted_census.counts)[:20]) or "none"
            raise UserError(
                f"{self._config.file}: audit.reference has no tag {tag!r}. It has: {known}. "
                "Name a corpus with the same tag, or rename its column."
            )
        censuses = (self._census, self._trusted_census)
        is_shared = tag and (tag in span_tags or any(it.is_shared(tag) for it in censuses))
        if not (tag and (is_shared if settings.across is None else settings.across)):
            self._select_words(tag, draw, notices)
            return
        self.shared_tag, self.instances = tag, self._census.counts[tag].total()
        if settings.across is None:
            notices.add(
                f"Words share the labels of {tag!r}, so each is judged against the whole corpus. "
                "audit.across = false judges word by word"
            )
        for name in sorted({word for word, _ in corrections.by_instance}):
            corrections.apply_to(Word(name, tuple(self._uses_of(name)), 0, tag))  # It counts them.
        if self._config.review.sample:
            self._draw_across(tag, draw)

    def _draw_across(self, tag: str, draw: RandomDraw) -> None:
        for word, pickled in self._disk.execute(
            "SELECT word, instance FROM uses WHERE NOT is_trusted"
        ):
            use = pickle.loads(pickled)
            label = use.tags.get(tag, "")
            if tag in self.span_tags:
                is_labelled = label not in bio.OUTSIDE
            else:
                is_labelled = bool(label) and not (
                    self.span_tags and re.search(r":\d+-\d+$", use.id)
                )
            if is_labelled:
                draw.add_use(word, tag, use.id)

    def _select_words(self, tag: str | None, draw: RandomDraw, notices: Notices) -> None:
        """Sample and keep each word that is asked for, or has enough instances and labels."""
        settings = self._settings
        fewest = settings.min_instances or (1 if settings.reference else USUAL_INSTANCES)
        fewest_labels = settings.min_labels or USUAL_LABELS
        frequent = {name for name, n in self.totals.items() if n >= fewest}
        self.unreached = self._census.counts[tag].total() if tag else 0
        for name in sorted(frequent.union(self.asked)):
            own = self._corrections.apply_to(original := self._sample(name, self._most))
            word = replace(own, instances=(*own.instances, *self._trusted_sample(own)))
            if name in self.asked or len(word.label_counts(word.main_tag or "")) >= fewest_labels:
                self._disk.execute("INSERT INTO words VALUES (?, ?)", (name, pickle.dumps(word)))
                self.names.append(name)
                draw.add_word(original)
                self.instances += len(own.instances)
                self.unreached -= sum(tag in it.tags for it in own.instances)
        self._disk.execute("DROP TABLE uses")
        wanted = f"{fewest:,} instances and {fewest_labels} labels"
        if fewest == 1 and settings.reference:
            wanted = f"{fewest_labels} labels in the corpus and its reference together"
        if not self.names:
            raise UserError(
                f"{self._config.file}: none of the corpus's {len(self.totals):,} words has "
                f"{wanted}. Lower audit.min_instances, or name the labels in review.tag. "
                "A table needs a word column."
            )
        if rest := len(self.totals) - len(self.names):
            notices.add(f"Not audited: {rest:,} of {len(self.totals):,} words, which lack {wanted}")

    def _uses_of(self, name: str, is_trusted: bool = False) -> Iterator[Instance]:
        query = "SELECT instance FROM uses WHERE word = ? AND is_trusted = ? ORDER BY rowid"
        return (pickle.loads(it) for (it,) in self._disk.execute(query, [name, is_trusted]))

    def _sample(self, name: str, most: int) -> Word:
        tag = self.shared_tag or self._config.review.tag
        with Sampler(most, self._config.seed, tag, self._config.roles) as sampler:
            for instance in self._uses_of(name):
                sampler.add(name, instance)
            return sampler.draw(usual=self._main_tag)[name]

    def _trusted_sample(self, word: Word) -> tuple[Instance, ...]:
        if not (self._settings.reference and word.main_tag):
            return ()
        with Sampler(MOST_TRUSTED, self._config.seed, word.main_tag, word.roles) as sampler:
            for use in self._uses_of(word.name, is_trusted=True):
                if label := use.tags.get(word.main_tag):
                    sampler.add(word.name, replace(use, tags={word.main_tag: label}))
            return next((it.instances for it in sampler.draw().values()), ())

    def uses(self) -> Iterator[tuple[str, Instance]]:
        """Across words: yield every use with its corrections, and then the reference's."""
        rows = self._disk.execute("SELECT word, instance FROM uses ORDER BY rowid")
        return ((word, self._corrections.apply(word, pickle.loads(it))) for word, it in rows)

    def use(self, position: int) -> Instance:
        """Return one of `uses`."""
        query = "SELECT word, instance FROM uses WHERE rowid = ?"
        word, pickled = self._disk.execute(query, [position + 1]).fetchone()
        return self._corrections.apply(word, pickle.loads(pickled))

    def own(self, name: str) -> Word:
        """Return the sample that a word's pages show. It has no uses of the reference."""
        if not self.shared_tag:
            word = self[name]
            return replace(word, instances=word.instances[: own_count(word)])
        most = self._most if name in self.asked else min(self._most, USES_OF_A_SUSPECT_WORD)
        word = self._sample(name, most)
        uses = (self._corrections.apply(name, it) for it in word.instances)
        return replace(word, instances=tuple(uses))

    def __getitem__(self, name: str) -> Word:
        (pickled,) = self._disk.execute("SELECT word FROM words WHERE name = ?", [name]).fetchone()
        word: Word = pickle.loads(pickled)
        return word

    def __iter__(self) -> Iterator[Word]:
        """Yield the audited words. Across words, one stands for all, with a use of every label."""
        if self.shared_tag:
            specimens = (*self._census.specimens, *self._trusted_census.specimens)
            return iter(
                [
                    Word(
                        "",
                        specimens,
                        self.totals.total(),
                        self.shared_tag,
                        roles=self._config.roles,
                    )
                ]
            )
        return (self[name] for name in self.names)


def own_count(word: Word) -> int:
    """Count a word's first instances, which are the corpus's and not the reference's."""
    return sum(not use.id.startswith(TRUSTED) for use in word.instances)
