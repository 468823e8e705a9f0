"""Finds changes to spans that must wait because a related change is disputed.

Splitting or joining spans takes several decisions, one for each span or token involved. Applying
only some of them would lose a span. So decisions on overlapping tokens are applied together, or are
all sent to an adjudicator.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from wordstrata.sources.readers import bio


class SpanClaim(NamedTuple):
    """What annotators decided about one span or token of a sentence."""

    tokens: tuple[int, int]
    """The numbers of the first and last token that the use has in the corpus."""
    old: str
    verdicts: Mapping[str, str]
    """The label that each annotator chose. A label such as LOC@3-5 also moves the span."""
    result: str
    """The label that the use would get."""
    is_conflict: bool
    is_settled: bool
    """Whether an adjudicator or a hand-written correction has chosen the result."""

    @property
    def is_open_change(self) -> bool:
        """Whether annotators agree on a change that no adjudicator or correction has settled."""
        return self.result != self.old and not (self.is_settled or self.is_conflict)

    def covered(self, label: str) -> range:
        """Return the tokens that a label refers to: those it names, or else the use's own."""
        first, last = bio.split_extent(label)[1] or self.tokens
        return range(first, last + 1)

    def spanned(self, label: str) -> range:
        """Return the tokens that a label puts into a span, which are none for the label O."""
        return range(0) if label in bio.OUTSIDE else self.covered(label)


def disputed_claims(claims: Sequence[SpanClaim]) -> list[int]:
    """Return the positions of those `claims` of one sentence that must become conflicts too."""
    disputed = []
    for group in _overlapping(claims):
        linked = [claims[at] for at in group]
        is_moved = any(
            bio.split_extent(new)[1] for claim in linked for new in claim.verdicts.values()
        )
        if is_moved and (_clash(linked) or _is_denied(linked) or _is_overruled(linked)):
            disputed += [at for at in group if claims[at].is_open_change]
    return disputed


def _clash(linked: Sequence[SpanClaim]) -> bool:
    """Tell whether annotators differ on a use, or their spans would share a token."""
    contested = [
        claim for claim in linked if claim.is_conflict or {*claim.verdicts.values()} != {claim.old}
    ]
    # Two listed words in one span make the same claim.
    spans = {(claim.tokens, claim.result): claim.spanned(claim.result) for claim in contested}
    taken = [token for span in spans.values() for token in span]
    return len(set(taken)) < len(taken) or any(claim.is_conflict for claim in linked)


def _is_denied(linked: Sequence[SpanClaim]) -> bool:
    """Tell whether one annotator's span takes in a token that another kept outside all spans."""
    kept = [
        claim
        for claim in linked
        if claim.old and claim.old == claim.result and not claim.spanned(claim.old)
    ]
    return any(
        token.tokens[0] in change.spanned(change.result)
        and token.verdicts.keys() - change.verdicts.keys()
        for change in linked
        if change.is_open_change
        for token in kept
    )


def _is_overruled(linked: Sequence[SpanClaim]) -> bool:
    """Tell whether a change belongs to an edit of which an adjudicator rejected another part."""
    settled = (claim for claim in linked if claim.is_settled)
    overruled = {
        name for claim in settled for name, new in claim.verdicts.items() if new != claim.result
    }
    return any(claim.is_open_change and claim.verdicts.keys() <= overruled for claim in linked)


def _overlapping(claims: Sequence[SpanClaim]) -> list[list[int]]:
    """Group the claims whose old or proposed tokens overlap."""
    groups: list[tuple[set[int], list[int]]] = []
    for at, claim in enumerate(claims):
        labels = ("", *claim.verdicts.values())
        tokens = {token for label in labels for token in claim.covered(label)}
        members = [at]
        for group in [earlier for earlier in groups if earlier[0] & tokens]:
            groups.remove(group)
            tokens, members = tokens | group[0], members + group[1]
        groups.append((tokens, members))
    return [members for _, members in groups]
