"""Choosing a word's sample, without holding all of its uses in memory."""

import hashlib
import heapq
import pickle
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Self

from wordstrata.core.records import Instance, Word
from wordstrata.core.roles import Roles
from wordstrata.sources.corpus.main_tag import SENSE_TAGS, TagCounts, likely_main_tag, names_senses

_BYTES_KEPT_IN_MEMORY = 20_000_000


class Sampler:
    """A spool of every use, with label counts, from which all samples are drawn in one pass."""

    def __init__(
        self,
        most: int,
        seed: int,
        main_tag: str | None,
        roles: Roles,
        period_tag: str = "",
        needs_senses: bool = False,
    ) -> None:
        """With a `period_tag`, samples are shared among periods, so each keeps its label shares.

        With `needs_senses`, a word that no tag divides keeps its tag of senses as its main tag.
        """
        self._period_tag, self._needs_senses = period_tag, needs_senses
        self._roles = roles
        self.totals: Counter[str] = Counter()
        self._most, self._seed, self._chosen_tag = most, seed, main_tag
        self._tags: dict[str, TagCounts] = defaultdict(TagCounts)

    def __enter__(self) -> Self:
        self._spool = tempfile.SpooledTemporaryFile(_BYTES_KEPT_IN_MEMORY)
        return self

    def __exit__(self, *_: object) -> None:
        self._spool.close()

    def add(self, word: str, instance: Instance) -> None:
        self.totals[word] += 1
        self._tags[word].add(instance)
        pickle.dump((word, instance), self._spool)

    def draw(self, names: Iterable[str] | None = None, usual: str | None = None) -> dict[str, Word]:
        """Return each word's sample, in corpus order, shared equally among its main labels.

        `usual` is the main tag of the whole corpus, for a sampler that holds only a part of it.
        """
        usual = usual or likely_main_tag(self._tags.values(), roles=self._roles)
        wanted = self.totals if names is None else names
        tags = {word: self._main_tag(word, usual) for word in wanted}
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
            totals = dict(self._tags[word].counts[tag] if tag else {})
            words[word] = Word(
                word, instances, self.totals[word], tag, totals, strata[word], self._roles
            )
        return words

    def _replay(self) -> Iterator[tuple[str, Instance]]:
        self._spool.seek(0)
        for _ in range(self.totals.total()):
            yield pickle.load(self._spool)

    def _main_tag(self, word: str, usual: str | None) -> str | None:
        counts = self._tags[word].counts
        if self._chosen_tag:
            return self._chosen_tag if self._chosen_tag in counts else None
        own = likely_main_tag([self._tags[word]], roles=self._roles)
        if own is None and self._needs_senses:
            own = next((tag for tag in SENSE_TAGS if tag in counts), None)
        # A word with one sense is shown by sense like the other words, not by some other column.
        has_one_sense = (
            usual and usual in counts and names_senses(usual) and not names_senses(own or "")
        )
        return usual if has_one_sense else own

    def _quotas(self, word: str, tag: str | None) -> dict[str, int]:
        sizes = Counter(self._tags[word].counts[tag] if tag else {})
        sizes[""] += self.totals[word] - sizes.total()
        return equal_shares(sizes, self._most, self._seed)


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
