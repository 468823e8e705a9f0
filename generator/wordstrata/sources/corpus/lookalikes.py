"""Recognises files that could be mistaken for a corpus: word vectors, rated pairs and analogies.

Read as plain text, such a file would give nonsense. Recognising it lets a message say what the file
is, and where in the config it belongs.
"""

import re
from typing import NamedTuple

_WORD, _NUMBER = r"[^\W\d]\S*", r"-?\.?\d[-+.\deE]*"
# In a list of tokens, a part of speech stands second.
_PAIR = rf"{_WORD}\s+(?![A-Z$]+(\s|$)){_WORD}"
_LINES_READ, _LEAST_SHARE = 100, 0.9
_REMARK = re.compile(r"#|: |\d+ \d+\s*$")


class Lookalike(NamedTuple):
    """A kind of file that is no corpus, and the patterns by which it is recognised."""

    content: str
    """What such a file holds, in words for a message."""
    key: str
    """The config key in which such a file belongs."""
    line: str
    """A regular expression that nearly every line must match."""
    sign: str = ""
    """A regular expression that at least one line must match."""


_LOOKALIKES = (
    # The start of a file may end in mid-number.
    Lookalike("word vectors", "[[spaces]]", rf"\S+(\s+{_NUMBER}){{3,}}(\s+-?\.?)?"),
    Lookalike(
        "rated pairs of words",
        "neighbors.similarity",
        rf"(\d+\s+)?{_PAIR}\s+([A-Z]\s+)?{_NUMBER}(\s+({_NUMBER}|[A-Z][A-Z/-]*))*"
        rf"|\d+\.\d+\s+{_PAIR}",
        r"\d[.,]\d",
    ),
    Lookalike("analogies", "neighbors.analogies", rf"({_WORD}\s+){{3}}{_WORD}", r"^: \S+\s*$"),
)


def lookalike_of(head: str) -> Lookalike | None:
    """Return the kind of non-corpus file that starts with the text `head`, or None."""
    lines = list(filter(str.strip, head.splitlines()))[:_LINES_READ]
    spaced = (re.sub('[,;"]', " ", line).strip() for line in lines)
    rows = [row for row in spaced if row and not _REMARK.match(row)]
    for kind in _LOOKALIKES:
        matching = sum(bool(re.fullmatch(kind.line, row)) for row in rows)
        if matching > _LEAST_SHARE * len(rows) and any(
            re.search(kind.sign, line) for line in lines
        ):
            return kind
    return None
