"""Choosing a word's sample, without holding all of its uses in memory."""

import hashlib
import heapq
import pickle
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Self

from wordstrata.core.records import Instance, Word, is_numeric

SENSE_TAGS = ("sense", "label", "cluster")
_LIKELY_MAIN_TAGS = (*SENSE_TAGS, "ss", "parseme:mwe", "upos", "pos")
_PROVENANCE = ("document", "source", "corpus", "word", "lemma", "annotator", "split")
_MOST_LABELS_COUNTED = 10_000
_BYTES_KEPT_IN_MEMORY = 20_000_000


class Sampler:
    """A spool of every use, with label counts, from which all samples are drawn in one pass."""

    def __init__(self, most: int, seed: int, main_tag: str | None, period_tag: str = "") -> None:
        """With a `period_tag`, samples are shared among periods, so each keeps its label shares."""
        self._period_tag = period_tag
        self.totals: Counter[str] = Counter()
        self._most, self._seed, self._chosen_tag = most, seed, main_tag
        self._counts: dict[str, dict[str, Counter[str]]] = defaultdict(lambda: defaultdict(Counter))

    def __enter__(self) -> Self:
        self._spool = tempfile.SpooledTemporaryFile(_BYTES_KEPT_IN_MEMORY)
        return self

    def __exit__(self, *_: object) -> None:
        self._spool.close()

    def add(self, word: str, instance: Instance) -> None:
        self.totals[word] += 1
        for tag, value in instance.tags.items():
            labels = self._counts[word][tag]
            # A tag with a value for each instance must not make memory grow with the corpus.
            if value in labels or len(labels) < _MOST_LABELS_COUNTED:
                labels[value] += 1
        pickle.dump((word, instance), self._spool)

    def draw(self, names: Iterable[str] | None = None) -> dict[str, Word]:
        """Return each word's sample, in corpus order, shared equally among its main labels."""
        tags = {word: self._main_tag(word) for word in (self.totals if names is None else names)}
        strata = {word: self._period_tag or tag for word, tag in tags.items()}
        quotas = {word: self._quotas(word, tag) for word, tag in strata.items()}
        heaps: dict[tuple[str, str], list[tuple[int, int, Instance]]] = defaultdict(list)
        for position, (word, instance) in enumerate(self._replay()):
            if word not in tags:
                continue
            label = instance.tags.get(strata[word] or "", "")
            label = label if label in quotas[word] else ""
            heap = heaps[word, label]
            heapq.heappush(heap, (-_rank(self._seed, instance.id), position, instance))
            if len(heap) > quotas[word][label]:
                heapq.heappop(heap)
        words = {}
        for word, tag in tags.items():
            kept = sorted(entry[1:] for label in quotas[word] for entry in heaps[word, label])
            instances = tuple(instance for _, instance in kept)
            totals = dict(self._counts[word][tag] if tag else {})
            words[word] = Word(word, instances, self.totals[word], tag, totals, strata[word])
        return words

    def _replay(self) -> Iterator[tuple[str, Instance]]:
        self._spool.seek(0)
        for _ in range(self.totals.total()):
            yield pickle.load(self._spool)

    def _main_tag(self, word: str) -> str | None:
        counts = self._counts[word]
        if self._chosen_tag:
            return self._chosen_tag if self._chosen_tag in counts else None
        return likely_main_tag(counts)

    def _quotas(self, word: str, tag: str | None) -> dict[str, int]:
        sizes = Counter(self._counts[word][tag] if tag else {})
        sizes[""] += self.totals[word] - sizes.total()
        return equal_shares(sizes, self._most, self._seed)


def likely_main_tag(counts: Mapping[str, Counter[str]]) -> str | None:
    """Return a tag with a telling name, or else the first that forms groups, numeric ones last."""
    likely = [tag for tag in _LIKELY_MAIN_TAGS if tag in counts]
    grouping = [
        tag
        for tag, labels in counts.items()
        if 2 <= len(labels) <= labels.total() / 2 and tag not in _PROVENANCE
    ]
    grouping.sort(key=lambda tag: all(map(is_numeric, counts[tag])))
    return next(iter(likely + grouping), None)


def equal_shares(sizes: Mapping[str, int], most: int, seed: int) -> dict[str, int]:
    """Divide `most` equally. What a small label cannot use goes to the larger ones."""
    shares = {}
    smallest_first = sorted(sizes, key=lambda label: (sizes[label], _rank(seed, label)))
    for position, label in enumerate(smallest_first):
        shares[label] = min(sizes[label], most // (len(sizes) - position))
        most -= shares[label]
    return shares


def _rank(seed: int, name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{seed}:{name}".encode()).digest()[:8])
