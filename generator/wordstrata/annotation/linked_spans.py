"""Decisions on spans that share tokens, which stand or fall together.

A split or a join takes several decisions, and half of one would lose a span.
"""

from collections.abc import Sequence
from typing import NamedTuple

from wordstrata.sources.readers import bio


class Claim(NamedTuple):
    """What annotators say of one use: its own tokens, their labels, and the one that results."""

    tokens: tuple[int, int]
    proposed: Sequence[str]
    result: str
    is_conflict: bool

    def covered(self, label: str) -> range:
        first, last = bio.split_extent(label)[1] or self.tokens
        return range(first, last + 1)


def disputed_claims(claims: Sequence[Claim]) -> list[int]:
    """Return the positions of one sentence's claims that depend on tokens which are disputed."""
    disputed = []
    for group in _overlapping(claims):
        linked = [claims[at] for at in group]
        spans = (it.covered(it.result) for it in linked if it.result not in bio.OUTSIDE)
        taken = [token for span in spans for token in span]
        is_open = len(set(taken)) < len(taken) or any(it.is_conflict for it in linked)
        if is_open and any(bio.split_extent(label)[1] for it in linked for label in it.proposed):
            disputed += group
    return disputed


def _overlapping(claims: Sequence[Claim]) -> list[list[int]]:
    """Group the claims whose old or proposed tokens overlap."""
    groups: list[tuple[set[int], list[int]]] = []
    for at, claim in enumerate(claims):
        tokens = {token for label in ("", *claim.proposed) for token in claim.covered(label)}
        members = [at]
        for group in [it for it in groups if it[0] & tokens]:
            groups.remove(group)
            tokens, members = tokens | group[0], members + group[1]
        groups.append((tokens, members))
    return [members for _, members in groups]
