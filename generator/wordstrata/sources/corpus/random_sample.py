"""Drawing `review.sample`. `merge` draws it again, so these hashes must never change."""

import hashlib
import heapq
from collections import Counter, defaultdict
from itertools import zip_longest

from wordstrata.core.records import Word
from wordstrata.core.review_sample import RandomSample, SampledUse


def lot(seed: int, *names: object) -> int:
    """Return a number that is as good as random, and the same on any machine in any year."""
    text = "\0".join(map(str, (seed, *names)))
    return int.from_bytes(hashlib.sha256(text.encode(errors="replace")).digest()[:8])


class RandomDraw:
    """A simple random sample of all labelled uses: those with the smallest lots."""

    def __init__(self, size: int, seed: int) -> None:
        self._size, self._seed = size, seed
        self._population, self._is_all_ranked = 0, True
        self._lots: list[tuple[int, str, str, str, str]] = []
        """A lot, a word, a tag, a label and an id, which is empty where none is left to take."""

    def add_use(self, word: str, tag: str, name: str) -> None:
        self._population += 1
        self._lots.append((lot(self._seed, "sample", word, name), word, tag, "", name))
        if len(self._lots) > 2 * self._size + 10_000:
            self._lots = heapq.nsmallest(self._size, self._lots)

    def add_word(self, word: Word) -> None:
        """Add a word with its original labels. A use that was not kept passes its lot on."""
        if not (self._size and word.main_tag):
            return
        kept = defaultdict(list)
        for use in word.instances:
            own = lot(self._seed, "sample", word.name, use.id)
            kept[use.tags.get(word.main_tag, "")].append((own, use.id))
        for label, total in word.totals.items():
            if not label:
                continue
            self._population += total
            self._is_all_ranked &= total == len(kept[label])
            absent = range(total - len(kept[label]))
            lots = [number for number, _ in kept[label]]
            lots += [lot(self._seed, "absent", word.name, label, at) for at in absent]
            names = [name for _, name in sorted(kept[label])][: self._size]
            # A label that runs out of uses may be drawn many more times before the sample is full.
            smallest = sorted(lots)[: self._size if names[self._size - 1 :] else None]
            for number, name in zip_longest(smallest, names, fillvalue=""):
                self._lots.append((int(number), word.name, word.main_tag, label, name))

    def sample(self) -> RandomSample:
        taken: list[tuple[str, str, str, str]] = []
        draws, kept = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
        for _, word, tag, label, name in sorted(self._lots):
            if name and len(taken) == self._size:
                break
            draws[word, label] += 1
            if name:
                kept[word, label] += 1
                taken.append((word, name, tag, label))
        drawn = (
            SampledUse(word, name, tag, draws[word, label] / kept[word, label])
            for word, name, tag, label in taken
        )
        return RandomSample(tuple(drawn), self._population, self._is_all_ranked)
