"""Samples the uses of one word, stratified by label, without holding all of them in memory.

Uses are chosen by a hash of the seed and their id. So the sample is the same in every build,
whatever the order of the files. Annotators' stored work depends on it, so it must not change.
"""

import hashlib
import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping

from wordstrata.core.records import Instance, Word
from wordstrata.core.roles import Roles
from wordstrata.sources.corpus.main_tag import TagCounts

# `sample_across_documents` first keeps this many times the wanted uses, which bounds its memory.
_POOL = 20


def unsampled_word(name: str, tags: TagCounts, main_tag: str | None, roles: Roles) -> Word:
    """Return a `Word` that has its counts from `tags`, but no sampled uses yet."""
    totals = dict(tags.counts[main_tag] if main_tag else {})
    return Word(name, (), tags.total, main_tag, totals, main_tag, roles)


def sample_equally(
    uses: Iterable[Instance], tags: TagCounts, tag: str | None, most: int, seed: int
) -> tuple[Instance, ...]:
    """Return at most `most` uses in corpus order, shared equally among the values of `tag`.

    `tags` must have the counts of all the `uses`. The uses with no value get a share too.
    """
    sizes = Counter(tags.counts[tag] if tag else {})
    sizes[""] += tags.total - sizes.total()
    return _lowest_ranked(uses, tag, equal_shares(sizes, most, seed), seed)


def sample_across_documents(
    uses: Iterable[Instance], tag: str | None, quotas: Mapping[str, int], roles: Roles, seed: int
) -> tuple[Instance, ...]:
    """Return `quotas[label]` uses of each label, spread over many documents, in corpus order.

    Within a label, one use is taken from each document before any document gives a second.
    """
    pool = _lowest_ranked(uses, tag, {label: _POOL * n for label, n in quotas.items()}, seed)
    turns = Counter[tuple[str, str]]()
    queues: dict[str, list[tuple[int, int, int]]] = defaultdict(list)
    for rank, position in sorted((_rank(seed, use.id), at) for at, use in enumerate(pool)):
        use = pool[position]
        unit = roles.first(use.tags, "document") or roles.first(use.tags, "writer")
        label, document = use.tags.get(tag or "", ""), use.tags[unit] if unit else use.text
        turns[label, document] += 1
        queues[label].append((turns[label, document], rank, position))
    kept = (entry[-1] for label in queues for entry in sorted(queues[label])[: quotas[label]])
    return tuple(pool[position] for position in sorted(kept))


def _lowest_ranked(
    uses: Iterable[Instance], tag: str | None, quotas: Mapping[str, int], seed: int
) -> tuple[Instance, ...]:
    """Return, for each label, its quota of uses with the lowest hashes, in corpus order.

    A use whose label has no quota counts as unlabelled.
    """
    heaps: dict[str, list[tuple[int, int, Instance]]] = defaultdict(list)
    for position, use in enumerate(uses):
        label = use.tags.get(tag or "", "")
        label = label if label in quotas else ""
        heapq.heappush(heaps[label], (-_rank(seed, use.id), position, use))
        if len(heaps[label]) > quotas.get(label, 0):
            heapq.heappop(heaps[label])
    return tuple(use for _, use in sorted(entry[1:] for heap in heaps.values() for entry in heap))


def equal_shares(sizes: Mapping[str, int], most: int, seed: int) -> dict[str, int]:
    """Divide `most` places equally among labels that have `sizes` uses.

    The places that a small label cannot fill go to the larger labels.
    """
    shares = {}
    smallest_first = sorted(sizes, key=lambda label: (sizes[label], _rank(seed, label)))
    for position, label in enumerate(smallest_first):
        shares[label] = min(sizes[label], most // (len(sizes) - position))
        most -= shares[label]
    return shares


def _rank(seed: int, name: str) -> int:
    """Return the seeded hash by which an id or a label is ranked."""
    return int.from_bytes(hashlib.sha256(f"{seed}:{name}".encode()).digest()[:8])
