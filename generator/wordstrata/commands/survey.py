"""A look at a corpus that has no config: its language, its tags, and the words worth studying."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from wordstrata.core.labels import document_tag
from wordstrata.core.records import Notices, split_labels
from wordstrata.settings import Config, CorpusSettings, WordSettings
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.sampling import SENSE_TAGS, likely_main_tag
from wordstrata.sources.spans import UNSPACED, words_in
from wordstrata.sources.whole_words import HAN, may_be_content

_WORDS, _CANDIDATES, _MOST_PICKED = 3, 12, 500
# In most languages, few function words are this long.
_LONG_WORD = 6
_HAN_PAIR = re.compile(f"(?=({HAN.pattern}{{2}}))")
_CONTENT = ("NOUN", "VERB", "ADJ", "ADV")
_PERIOD_TAGS = ("grouping", "period")
_MOST_TEXTS_READ = 50_000
# English has about a third of these words. Its neighbours share short ones, such as "in" and "a".
_LEAST_ENGLISH_SHARE, _SHORTEST_TELLING = 0.1, 3
# By Zipf's law, function words and few others reach this share of a text.
_SHARE_OF_A_FUNCTION_WORD, _FEWEST_FOR_SHARES = 0.002, 5000
_ENOUGH_OF_A_LABEL, _ENOUGH_OF_A_PERIOD = 3, 5


class Survey:
    def __init__(self, corpus: dict[str, Any], folder: Path, tag: str | None = None) -> None:
        """Read the corpus that a `[corpus]` table names. `tag` is the user's choice, if any."""
        from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

        self._english = ENGLISH_STOP_WORDS
        self._settings = CorpusSettings.model_validate({"on_error": "skip", **corpus})
        self._folder = folder
        self._counts: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
        self._totals, self.tag_names = Counter[str](), set[str]()
        self.has_sense_keys = self.has_faults = False
        running, vocabulary = self._count()
        self._running = running or vocabulary
        self.is_running_text = not self._totals
        """Whether the corpus names no words, so that any word of its text may be studied."""
        if self.is_running_text and (candidates := self._candidates()):
            self._count(candidates)
        self._tags: dict[str, Counter[str]] = defaultdict(Counter)
        for by_tag in self._counts.values():
            for name, labels in by_tag.items():
                self._tags[name].update(labels)
        self.period = next(filter(self._is_period, _PERIOD_TAGS), None)
        """The tag that holds a few periods, if some word is frequent in two."""
        self.tag = tag or self._likely_tag()
        """The tag in which words have several labels."""

    def _count(self, words: Sequence[str] = ()) -> tuple[Counter[str], Counter[str]]:
        """Count the uses and labels of these words, or of all that the corpus names.

        For all, return the words of their sentences, and those that the readers met.
        """
        wanted = [WordSettings(name=word) for word in words]
        config = Config.model_construct(corpus=self._settings, words=wanted)
        config._file = self._folder / "the command"
        notices, texts, running = Notices(), set[int](), Counter[str]()
        files = CorpusFiles(config, notices)
        # A corpus has millions of tags, but few different ones.
        is_label = cache(lambda name: name not in ("lemma", document_tag([name])))
        first_label = cache(lambda value: split_labels(value)[:1])
        for word, instance in files.instances():
            self._totals[word] += 1
            self.tag_names.update(instance.tags)
            for name, value in instance.tags.items():
                if is_label(name):
                    counts = self._counts[word][name]
                    for label in first_label(value):
                        counts[label] += 1
            if not self.has_sense_keys and (sense := instance.tags.get("sense")):
                self.has_sense_keys = bool(re.search(r"%\d:", sense))
            if not words and len(texts) < _MOST_TEXTS_READ and hash(instance.text) not in texts:
                texts.add(hash(instance.text))
                running.update(words_in(instance.text.lower()))
        self.has_faults |= any(notice.message.startswith("Skipped") for notice in notices.all())
        return running, sum((it.reading.vocabulary for it in files.sources), Counter[str]())

    def _candidates(self) -> list[str]:
        """Return the frequent words of running text that are worth counting with their labels."""
        counts = Counter[str]()
        for run, count in self._running.items():
            # Han text has no spaces, and most of its words are two characters long.
            for word in _HAN_PAIR.findall(run) if HAN.search(run) else [run]:
                counts[word] += count
        words = [it for it, n in counts.most_common() if n > 1 and re.search(r"[^\W\d]", it)]
        words = list(filter(self._looks_like_content, words)) or words
        if not self.is_english:
            words = [it for it in words if len(it) >= _LONG_WORD or UNSPACED.search(it)] or words
        return words[:_CANDIDATES]

    @cached_property
    def words_of_text(self) -> int:
        return self._running.total()

    @cached_property
    def english_share(self) -> float:
        """The share of the text that is common English words."""
        telling = (it for it in self._english if len(it) >= _SHORTEST_TELLING)
        return sum(self._running[it] for it in telling) / max(1, self._running.total())

    @property
    def is_english(self) -> bool:
        return self.english_share >= _LEAST_ENGLISH_SHARE

    def promising_words(self) -> dict[str, str]:
        """Choose words that have several labels, or else frequent ones, and say why."""
        words = [it for it in self._totals if re.search(r"[^\W\d]", it)]
        for is_wanted in (self._is_compared, self._is_well_labelled, self.has_labels):
            words = list(filter(is_wanted, words)) or words
        words = list(filter(self._is_content, words)) or words
        reasons = {}
        for word in sorted(words, key=self._promise, reverse=True)[:_WORDS]:
            uses, labels = self._totals[word], len(self._labels(word))
            reasons[word] = f"{uses:,} use{'s' * (uses > 1)}" + f", {labels} labels" * (labels > 1)
        return reasons

    def _is_period(self, tag: str) -> bool:
        counts = (by_tag.get(tag, Counter()) for by_tag in self._counts.values())
        return len(self._tags.get(tag, ())) <= 9 and any(
            _attested(it, _ENOUGH_OF_A_PERIOD) > 1 for it in counts
        )

    def _likely_tag(self) -> str | None:
        """Return the likeliest tag, but pass over those in which no word has two labels."""
        varied = {tag for it in self._counts.values() for tag in it if len(it[tag]) > 1}
        varied -= {self.period, "date", "pos"} if self.period else set()
        return likely_main_tag({tag: it for tag, it in self._tags.items() if tag in varied})

    @property
    def has_only_idle_tags(self) -> bool:
        """Whether a build would review a tag that is no sense, and divides no word's uses."""
        is_idle = not self.tag and self.tag_names.isdisjoint(SENSE_TAGS)
        return is_idle and likely_main_tag(self._tags) is not None

    def _labels(self, word: str, tag: str | None = None) -> Counter[str]:
        return self._counts.get(word, {}).get(tag or self.tag or "", Counter())

    def _is_compared(self, word: str) -> bool:
        return (
            not self.period or _attested(self._labels(word, self.period), _ENOUGH_OF_A_PERIOD) > 1
        )

    def _is_well_labelled(self, word: str) -> bool:
        return _attested(self._labels(word), _ENOUGH_OF_A_LABEL) > 1

    def has_labels(self, word: str) -> bool:
        return len(self._labels(word)) > 1

    def _is_content(self, word: str) -> bool:
        if classes := self._labels(word, "upos"):
            return sum(classes[name] for name in _CONTENT) > 0.75 * classes.total()
        # Words that were picked for labelling are common in their sentences, and some, such as
        # "interest", are on the stop list.
        is_picked = len(self._totals) <= min(_MOST_PICKED, len(self._running) / 2)
        return (is_picked and may_be_content(word)) or self._looks_like_content(word)

    def _looks_like_content(self, word: str) -> bool:
        if self.is_english:
            return word not in self._english and len(word) > 2
        total = self.words_of_text
        is_common = self._running[word] > _SHARE_OF_A_FUNCTION_WORD * total
        return may_be_content(word) and not (is_common and total > _FEWEST_FOR_SHARES)

    def _promise(self, word: str) -> tuple[float, int]:
        labels = self._labels(word)
        shares = [count / labels.total() for count in labels.values()]
        entropy = -sum(share * math.log2(share) for share in shares)
        breadth = min(_attested(labels, 10) + 0.5, 4)
        return min(entropy, 2) * breadth * min(labels.total(), 300), self._totals[word]


def _attested(labels: Counter[str], fewest: int) -> int:
    return sum(count >= fewest for count in labels.values())
