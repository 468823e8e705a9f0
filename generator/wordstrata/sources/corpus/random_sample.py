"""Draws the random sample of labelled uses that annotators check, to estimate a corpus's error
rate.

Each use gets a *lot*, a pseudo-random number hashed from the seed and its id, and the
`review.sample` uses with the smallest lots are drawn. `wordstrata merge` repeats the draw when
decisions come back, so these hashes must never change.
"""

import hashlib
import heapq
from collections import Counter, defaultdict
from itertools import zip_longest

from wordstrata.core.records import Word
from wordstrata.core.review_sample import RandomSample, SampledUse


def lot(seed: int, *names: object) -> int:
    """Return a pseudo-random 64-bit number for a seed and some names, the same on every machine."""
    text = "\0".join(map(str, (seed, *names)))
    return int.from_bytes(hashlib.sha256(text.encode(errors="replace")).digest()[:8])


class RandomDraw:
    """Draws a simple random sample of `size` uses, from uses or words that are added in turn."""

    def __init__(self, size: int, seed: int) -> None:
        self._size, self._seed = size, seed
        self._population, self._is_all_ranked = 0, True
        self._lots: list[tuple[int, str, str, str, str]] = []
        """The candidates, as (lot, word, tag, label, id). The id is "" if no kept use is left to
        take."""

    def add_use(self, word: str, tag: str, name: str) -> None:
        """Add one labelled use to the population. `name` is its id."""
        self._population += 1
        self._lots.append((lot(self._seed, "sample", word, name), word, tag, "", name))
        if len(self._lots) > 2 * self._size + 10_000:
            self._lots = heapq.nsmallest(self._size, self._lots)

    def add_word(self, word: Word) -> None:
        """Add all labelled uses of a word, of which only a sample may have been kept.

        Pass the word with its original labels. Uses that `corpus.max_instances` left out get lots
        too. If one of those is drawn, a kept use with the same label stands in for it.
        """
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
        """Return the drawn uses. If a label ran out of kept uses, its uses weigh more than 1."""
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
