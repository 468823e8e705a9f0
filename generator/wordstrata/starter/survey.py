"""Reads a corpus that has no config yet, to find its language, its tags and words worth studying.

`choosing.py` turns these facts into a first config. A "tag" is a column of the corpus, such as
`sense`, and a "label" is one of its values.
"""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from wordstrata.core.records import Instance, Notices, split_labels
from wordstrata.settings import Config, CorpusSettings, WordSettings
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.main_tag import SENSE_TAGS, TagCounts, likely_main_tag
from wordstrata.sources.spans import LETTER, UNSPACED, fold, words_in
from wordstrata.sources.whole_words import HAN, is_plain, may_be_content
from wordstrata.starter.timeline import Timeline

_WORDS, _CANDIDATES, _MOST_PICKED = 3, 12, 500
_SCREENED, _WORDS_THAT_MAY_CHANGE = 1000, 20
# In most languages, few function words are this long.
_LONG_WORD = 6
_HAN_PAIR = re.compile(f"(?=({HAN.pattern}{{2}}))")
_RUN_OF_LETTERS = re.compile(f"{LETTER}+")
_COMMONEST = 3
_CONTENT = ("NOUN", "VERB", "ADJ", "ADV")
_PERIOD_TAGS = ("grouping", "period")
_MOST_TEXTS_READ = 50_000
# About a third of an English text is stop words of three or more letters. Shorter ones, such as
# "in" and "a", are common in related languages too.
LEAST_ENGLISH_SHARE, _SHORTEST_TELLING = 0.1, 3
# By Zipf's law, function words and few others reach this share of a text.
_SHARE_OF_A_FUNCTION_WORD, _FEWEST_FOR_SHARES = 0.002, 5000
_ENOUGH_OF_A_LABEL, _ENOUGH_OF_A_PERIOD = 3, 5


def english_share(words: Counter[str]) -> float:
    """Return the share of a text that is common English words, given its lower-case word counts."""
    from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

    telling = (word for word in ENGLISH_STOP_WORDS if len(word) >= _SHORTEST_TELLING)
    return sum(words[word] for word in telling) / max(1, words.total())


class Survey:
    """Counts of a corpus's words, labels and years, from which the words to study are chosen."""

    def __init__(
        self,
        corpus: dict[str, Any],
        folder: Path,
        tag: str | None = None,
        words: Sequence[str] = (),
    ) -> None:
        """Read the corpus that a `[corpus]` table describes, with paths relative to `folder`.

        `tag` and `words` are the main tag and the words to study, if the user has already chosen
        them.
        """
        from sklearn.feature_extraction.text import ENGLISH_STOP_WORDS

        self._english = ENGLISH_STOP_WORDS
        self._settings = CorpusSettings.model_validate({"on_error": "skip", **corpus})
        self._folder = folder
        self._tags: dict[str, TagCounts] = defaultdict(TagCounts)
        self._totals, self.tag_names = Counter[str](), set[str]()
        self.has_sense_keys = self.has_faults = False
        self.timeline = Timeline()
        running, vocabulary = self._count()
        self._running = running or vocabulary
        self.is_running_text = not self._totals
        """Whether the corpus marks no words to study, so that any word of its text may be chosen.
        """
        if self.is_running_text and (candidates := self._candidates(_CANDIDATES)):
            self._count(list(dict.fromkeys([*candidates, *map(fold, words)])))
        self.period = next(filter(self._is_period, _PERIOD_TAGS), None)
        """The tag that divides the corpus into a few periods, if some word is frequent in two."""
        chosen = [self._tags[word] for word in map(fold, words) if word in self._tags]
        self._studied = chosen or list(self._tags.values())
        passed_over = (self.period, "date", "pos") if self.period else ()
        self.tag = tag or likely_main_tag(self._studied, passed_over)
        """The main tag: the one most likely to hold labels such as senses. It may be None."""

    def _count(self, words: Sequence[str] = ()) -> tuple[Counter[str], Counter[str]]:
        """Read the corpus, and count the uses and labels of `words`, or else of all its words.

        Returns two word counts: one from the sentences of the uses (empty if `words` are given),
        and one from all the text that the readers passed.
        """
        notices, texts, running = Notices(), set[int](), Counter[str]()
        files = self._files(words, notices)
        for word, instance in files.instances():
            self._totals[word] += 1
            self.tag_names.update(instance.tags)
            self._tags[word].add(instance)
            self.timeline.add(word, instance)
            if not self.has_sense_keys and (sense := instance.tags.get("sense")):
                self.has_sense_keys = bool(re.search(r"%\d:", sense))
            if not words and len(texts) < _MOST_TEXTS_READ and hash(instance.text) not in texts:
                texts.add(hash(instance.text))
                running.update(words_in(instance.text.lower()))
        self.has_faults |= any(notice.message.startswith("Skipped") for notice in notices.all())
        return running, sum((source.reading.vocabulary for source in files.sources), Counter[str]())

    def _candidates(self, most: int) -> list[str]:
        """Return up to `most` frequent words of the text that look like content words."""
        counts = Counter[str]()
        for run, count in self._running.items():
            # Han text has no spaces, and most of its words are two characters long.
            for word in _HAN_PAIR.findall(run) if HAN.search(run) else [run]:
                counts[word] += count
        words = [word for word, n in counts.most_common() if n > 1 and re.search(r"[^\W\d]", word)]
        words = list(filter(self._looks_like_content, words)) or words
        if not self.is_english:
            words = [
                word for word in words if len(word) >= _LONG_WORD or UNSPACED.search(word)
            ] or words
        return words[:most]

    @cached_property
    def words_of_text(self) -> int:
        """The length in words of the text that was read."""
        return self._running.total()

    @cached_property
    def english_share(self) -> float:
        """The share of the text that is common English words."""
        return english_share(self._running)

    @property
    def is_english(self) -> bool:
        """Whether enough of the text is common English words to take it for English."""
        return self.english_share >= LEAST_ENGLISH_SHARE

    def promising_words(self) -> dict[str, str]:
        """Choose up to three words to study, each with a note such as "126 uses, 5 labels".

        Content words with several well-attested labels are preferred, and otherwise frequent words.
        """
        words = [word for word in self._totals if re.search(r"[^\W\d]", word)]
        for is_wanted in (self._is_compared, self._is_well_labelled, self.has_labels):
            words = list(filter(is_wanted, words)) or words
        words = list(filter(self._is_content, words)) or words
        reasons = {}
        for word in sorted(words, key=self._promise, reverse=True)[:_WORDS]:
            uses, labels = self._totals[word], len(self._labels(word))
            reasons[word] = f"{uses:,} use{'s' * (uses > 1)}" + f", {labels} labels" * (labels > 1)
        return reasons

    def words_that_may_have_changed(self) -> tuple[list[str], int]:
        """Return the words whose contexts changed most over time, and how many were tried."""
        if self.is_running_text:
            words = self._candidates(_SCREENED)
            self.timeline = self._timeline_of(set(words))
        else:
            frequent = (word for word, _ in self._totals.most_common())
            words = [word for word in frequent if is_plain(word) and self._is_content(word)][
                :_SCREENED
            ]
        return self.timeline.likeliest_to_change(words, _WORDS_THAT_MAY_CHANGE), len(words)

    def _timeline_of(self, words: set[str]) -> Timeline:
        """Collect the dated uses of many words from running text, in one pass over its sentences.

        A reader searches for each word separately, which would take minutes for a thousand words.
        So the reader only fetches the sentences that have one of the commonest words, and those are
        scanned here.
        """
        common = [word for word, _ in self._running.most_common(_COMMONEST) if not HAN.search(word)]
        files, timeline = self._files([*common, *self._totals], Notices()), Timeline()
        for sentence in files.sentences():
            text = sentence.text.lower()
            pattern, group = (_HAN_PAIR, 1) if HAN.search(text) else (_RUN_OF_LETTERS, 0)
            for found in (match for match in pattern.finditer(text) if match[group] in words):
                timeline.add(found[group], Instance("", text, *found.span(group), sentence.tags))
        return timeline

    def _files(self, words: Sequence[str], notices: Notices) -> CorpusFiles:
        """Prepare to read the uses of `words`, through a minimal config that is not validated."""
        wanted = [WordSettings(name=word) for word in dict.fromkeys(words)]
        config = Config.model_construct(corpus=self._settings, words=wanted)
        config._file = self._folder / "the command"
        return CorpusFiles(config, notices)

    def _is_period(self, tag: str) -> bool:
        """Whether a tag has at most nine labels, and some word is frequent under two of them."""
        counts = [word.counts[tag] for word in self._tags.values() if tag in word.counts]
        return len(set().union(*counts)) <= 9 and any(
            _attested(periods, _ENOUGH_OF_A_PERIOD) > 1 for periods in counts
        )

    @property
    def has_only_non_sense_tags(self) -> bool:
        """Whether no main tag was chosen here, but a build would pick one that is not senses."""
        is_idle = not self.tag and self.tag_names.isdisjoint(SENSE_TAGS)
        return is_idle and any(likely_main_tag([word]) for word in self._studied)

    def _labels(self, word: str, tag: str | None = None) -> Counter[str]:
        """Count a word's uses by their first label in `tag`, or else in the main tag."""
        labels = Counter[str]()
        for value, count in self._tags[word].counts.get(tag or self.tag or "", {}).items():
            for label in split_labels(value)[:1]:
                labels[label] += count
        return labels

    def _is_compared(self, word: str) -> bool:
        """Whether a word is frequent in two periods, or the corpus has no periods."""
        return (
            not self.period or _attested(self._labels(word, self.period), _ENOUGH_OF_A_PERIOD) > 1
        )

    def _is_well_labelled(self, word: str) -> bool:
        """Whether at least two of a word's labels each have a few uses."""
        return _attested(self._labels(word), _ENOUGH_OF_A_LABEL) > 1

    def has_labels(self, word: str) -> bool:
        """Whether a word has more than one label in the main tag."""
        return len(self._labels(word)) > 1

    def _is_content(self, word: str) -> bool:
        """Whether a word is a content word, by its part of speech or else by a guess."""
        if classes := self._labels(word, "upos"):
            return sum(classes[name] for name in _CONTENT) > 0.75 * classes.total()
        # Words that were picked for labelling are common in their sentences, and some, such as
        # "interest", are on the stop list.
        is_picked = len(self._totals) <= min(_MOST_PICKED, len(self._running) / 2)
        return (is_picked and may_be_content(word)) or self._looks_like_content(word)

    def _looks_like_content(self, word: str) -> bool:
        """Guess whether a word is a content word, by a stop list or by frequency and length."""
        if self.is_english:
            return word not in self._english and len(word) > 2
        total = self.words_of_text
        is_common = self._running[word] > _SHARE_OF_A_FUNCTION_WORD * total
        return may_be_content(word) and not (is_common and total > _FEWEST_FOR_SHARES)

    def _promise(self, word: str) -> tuple[float, int]:
        """Return a sort key that favours words with many uses, spread evenly over labels."""
        labels = self._labels(word)
        shares = [count / labels.total() for count in labels.values()]
        entropy = -sum(share * math.log2(share) for share in shares)
        breadth = min(_attested(labels, 10) + 0.5, 4)
        return min(entropy, 2) * breadth * min(labels.total(), 300), self._totals[word]


def _attested(labels: Counter[str], fewest: int) -> int:
    """Count the labels that have at least `fewest` uses."""
    return sum(count >= fewest for count in labels.values())
