"""Converts between per-token tags, such as B-LOC I-LOC O, and the labelled spans that they mark.

Named-entity corpora use these tags. B- begins a span, I- continues it, and O is outside any span.
The schemes BIO, IOB1, BIOES, BILOU and BMES are all understood, and so are nested spans such as
`I-ORG|B-LOC`. In this module, a "tag" is one token's value, such as B-LOC.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

OUTSIDE = frozenset(["O", "o", "0", "_", "-", ""])
"""The ways in which corpora write that a token is in no span."""

_TAG = re.compile(r"([BIMELSUW])([-_])(\S.*)")
_EXTENT = re.compile(r"(.+)@([1-9]\d{0,5})-([1-9]\d{0,5})")
_OPENING, _CLOSING = "BSUW", "ELSUW"


class TaggedSpan(NamedTuple):
    """A labelled span of a sentence: the tokens `first` to `last`, from 0 and both included."""

    first: int
    last: int
    label: str
    level: int = 0
    """Its depth among nested spans. In `I-ORG|B-LOC`, the ORG has level 0 and the LOC level 1."""


def is_span_tag(tag: str) -> bool:
    """Whether a tag puts its token in a span, as B-LOC does and O does not."""
    return bool(_TAG.fullmatch(tag))


def are_span_tags(tags: Iterable[str]) -> bool:
    """Whether a column's values mark spans: all are span tags or O, and not all are O."""
    inside = set(tags) - OUTSIDE
    return bool(inside) and all(map(is_span_tag, inside))


def plain_label(tag: str) -> str:
    """Return LOC for B-LOC, and any other tag as it is."""
    return parts[3] if (parts := _TAG.fullmatch(tag)) else tag


def with_extent(label: str, first: int, last: int) -> str:
    """Return a label that also gives its span new boundaries, such as LOC@3-5.

    This is how a correction moves a span. `first` and `last` count tokens from 0, and the written
    numbers count from 1.
    """
    return f"{label}@{first + 1}-{last + 1}"


def split_extent(label: str) -> tuple[str, tuple[int, int] | None]:
    """Split a label such as LOC@3-5 into "LOC" and (2, 4).

    An ordinary label gives (label, None).
    """
    parts = _EXTENT.fullmatch(label)
    return (parts[1], (int(parts[2]) - 1, int(parts[3]) - 1)) if parts else (label, None)


def spans_of(tags: Sequence[str]) -> list[TaggedSpan]:
    """Return the spans that the tags of one sentence mark, in order.

    As in CoNLL's own scorer, an I- tag that continues nothing starts a span. That covers IOB1.
    """
    stacks = [_levels(tag) for tag in tags]
    spans: list[TaggedSpan] = []
    for level in range(max(map(len, stacks), default=0)):
        open_label = None
        for at, stack in enumerate(stacks):
            if not (parts := _TAG.fullmatch(stack[level] if level < len(stack) else "")):
                open_label = None
                continue
            if parts[1] in _OPENING or parts[3] != open_label:
                spans.append(TaggedSpan(at, at, parts[3], level))
            else:
                spans[-1] = spans[-1]._replace(last=at)
            open_label = None if parts[1] in _CLOSING else parts[3]
    return sorted(spans)


def is_iob1(sentences: Iterable[Sequence[str]]) -> bool:
    """Whether sentences use IOB1, where spans start with I- and B- separates adjacent spans."""
    starts_inside = False
    for tags in sentences:
        for at, tag in enumerate(tags):
            if is_span_tag(tag):
                follows = at > 0 and tags[at - 1][1:] == tag[1:]
                if tag[0] != "I" and not (tag[0] == "B" and follows):
                    return False
                starts_inside = True
    return starts_inside


def relabelled(tags: Sequence[str], span: TaggedSpan, label: str, iob1: bool = False) -> list[str]:
    """Return a sentence's tags with a new label for one span, whose boundaries stay the same.

    The label O removes the span. `iob1` says whether the file uses that scheme.
    """
    stacks = [_levels(tag) for tag in tags]
    level = [stack[span.level] if span.level < len(stack) else "O" for stack in stacks]
    for at in range(span.first, span.last + 1):
        level[at] = "O" if label == "O" else level[at][:2] + label
    # Two adjacent spans may have been separated only by their labels. If those are now equal, a
    # prefix must separate them.
    for at in (span.first, span.last + 1):
        if at < len(level) and is_span_tag(level[at]):
            joins = at > 0 and level[at - 1][2:] == level[at][2:] and level[at - 1][0] in "BIM"
            if joins and level[at][0] not in _OPENING:
                level[at] = ("S" if level[at][0] in _CLOSING else "B") + level[at][1:]
            elif iob1 and not joins:
                level[at] = "I" + level[at][1:]
    for stack, tag in zip(stacks, level, strict=True):
        if span.level < len(stack):
            stack[span.level] = tag
    return ["|".join(stack) for stack in stacks]


def _levels(tag: str) -> list[str]:
    """Split a nested tag such as `I-ORG|B-LOC` into one tag for each level."""
    parts = tag.split("|")
    return parts if all(part in OUTSIDE or is_span_tag(part) for part in parts) else [tag]
