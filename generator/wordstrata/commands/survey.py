"""A look at a corpus that has no config: its language, its tags, and the words worth studying."""

import math
import re
from collections import Counter, defaultdict
from functools import cache
from pathlib import Path
from typing import Any

from wordstrata.core.labels import document_tag
from wordstrata.core.records import Notices, split_labels
from wordstrata.settings import Config, CorpusSettings
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.sampling import likely_main_tag
from wordstrata.sources.spans import words_in
from wordstrata.sources.whole_words import may_be_content

_WORDS = 3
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
        settings = CorpusSettings.model_validate({"on_error": "skip", **corpus})
        config = Config.model_construct(corpus=settings)
        config._file = folder / "the command"
        notices, texts = Notices(), set[int]()
        files = CorpusFiles(config, notices)
        self._counts: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))
        self._totals, self._running = Counter[str](), Counter[str]()
        # A corpus has millions of tags, but few different ones.
        is_label = cache(lambda name: name not in ("lemma", document_tag([name])))
        first_label = cache(lambda value: split_labels(value)[:1])
        self.has_sense_keys = False
        for word, instance in files.instances():
            self._totals[word] += 1
            for name, value in instance.tags.items():
                if is_label(name):
                    counts = self._counts[word][name]
                    for label in first_label(value):
                        counts[label] += 1
            if not self.has_sense_keys and (sense := instance.tags.get("sense")):
                self.has_sense_keys = bool(re.search(r"%\d:", sense))
            if len(texts) < _MOST_TEXTS_READ and hash(instance.text) not in texts:
                texts.add(hash(instance.text))
                self._running.update(words_in(instance.text.lower()))
        vocabulary = sum((source.reading.vocabulary for source in files.sources), Counter[str]())
        self._is_running_text = not self._totals
        self._totals, self._running = self._totals or vocabulary, self._running or vocabulary
        self.has_faults = any(notice.message.startswith("Skipped") for notice in notices.all())
        self._tags: dict[str, Counter[str]] = defaultdict(Counter)
        for by_tag in self._counts.values():
            for name, labels in by_tag.items():
                self._tags[name].update(labels)
        self.period = next(filter(self._is_period, _PERIOD_TAGS), None)
        """The tag that holds a few periods, if some word is frequent in two."""
        self.tag = tag or self._likely_tag()
        """The tag in which words have several labels."""

    @property
    def words_of_text(self) -> int:
        return self._running.total()

    @property
    def english_share(self) -> float:
        """The share of the text that is common English words."""
        telling = (it for it in self._english if len(it) >= _SHORTEST_TELLING)
        return sum(self._running[it] for it in telling) / max(1, self._running.total())

    @property
    def is_english(self) -> bool:
        return self.english_share >= _LEAST_ENGLISH_SHARE

    def promising_words(self) -> dict[str, str]:
        """Choose words that have several labels, or else frequent ones, and say why."""
        # Where a script has no spaces, what looks like a word that is used once is a whole clause.
        least = 2 if self._is_running_text else 1
        words = [it for it, n in self._totals.items() if re.search(r"[^\W\d]", it) and n >= least]
        for is_wanted in (self._is_compared, self._is_well_labelled, self._has_labels):
            words = list(filter(is_wanted, words)) or words
        words = list(filter(self._is_content, words)) or words
        reasons = {}
        for word in sorted(words, key=self._promise, reverse=True)[:_WORDS]:
            labels = len(self._labels(word))
            reasons[word] = f"{self._totals[word]:,} uses" + f", {labels} labels" * (labels > 1)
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

    def _labels(self, word: str, tag: str | None = None) -> Counter[str]:
        return self._counts.get(word, {}).get(tag or self.tag or "", Counter())

    def _is_compared(self, word: str) -> bool:
        return (
            not self.period or _attested(self._labels(word, self.period), _ENOUGH_OF_A_PERIOD) > 1
        )

    def _is_well_labelled(self, word: str) -> bool:
        return _attested(self._labels(word), _ENOUGH_OF_A_LABEL) > 1

    def _has_labels(self, word: str) -> bool:
        return len(self._labels(word)) > 1

    def _is_content(self, word: str) -> bool:
        if classes := self._labels(word, "upos"):
            return sum(classes[name] for name in _CONTENT) > 0.75 * classes.total()
        if self.is_english:
            return word not in self._english and len(word) > 2
        total = self._running.total()
        is_common = self._running[word] > _SHARE_OF_A_FUNCTION_WORD * total
        is_of_text = len(self._totals) > len(self._running) / 2
        return may_be_content(word) and not (
            is_of_text and is_common and total > _FEWEST_FOR_SHARES
        )

    def _promise(self, word: str) -> tuple[float, int]:
        labels = self._labels(word)
        shares = [count / labels.total() for count in labels.values()]
        entropy = -sum(share * math.log2(share) for share in shares)
        breadth = min(_attested(labels, 10) + 0.5, 4)
        return min(entropy, 2) * breadth * min(labels.total(), 300), self._totals[word]


def _attested(labels: Counter[str], fewest: int) -> int:
    return sum(count >= fewest for count in labels.values())
