"""Turns a row of a concordance (a keyword-in-context table) back into one sentence.

Tools such as AntConc and Sketch Engine export three columns: the left context, the *node*, which is
the word that was searched for, and the right context.
"""

import re
from collections.abc import Iterable, Mapping, Sequence

from wordstrata.sources.spans import Span, fold, join_tokens

PARTS = ("left", "node", "right")

_NAMES = {
    "left": r"left|lc|pre|before|(left|pre|preceding)[ _.-]?context|context[ _.-]?(left|before)",
    "node": r"node|kwic|hit|match|pivot|cent(re|er)|key ?word|query item|search term|(node )?word"
    r"|token|target",
    "right": r"right|rc|post|after|(right|post|following)[ _.-]?context"
    r"|context[ _.-]?(right|after)",
}
# Sketch Engine shows the corpus's structures among the words.
_STRUCTURE = re.compile(r"(</?(s|p|doc|text|coll)>)+| ?<g/> ?")
_NODE_MARKS = re.compile(r"^<<<|>>>$")  # CQPweb's.
_OPENING, _CLOSING = '"“„«([', '"”»)],.;:!?'


def concordance_columns(names: Iterable[str]) -> dict[str, str]:
    """Return a table's headings for "left", "node" and "right", or {} unless it has all three."""
    found: dict[str, str] = {}
    for name in sorted(names, key=lambda name: name in ("word", "token", "target")):
        for part, pattern in _NAMES.items():
            if re.fullmatch(pattern, name):
                found.setdefault(part, name)
    return found if len(found) == len(PARTS) else {}


def concordance_line(cells: Mapping[str, str], studied: Sequence[str]) -> tuple[str, Span]:
    """Join a row's left context, node and right context, and return the text and the node's span.

    Punctuation around the node is left out of the span, unless a `studied` word includes it.
    """
    left, node, right = (
        _STRUCTURE.sub(lambda markup: " " * bool(markup[1]), cells[part]).replace("\r\n", "\n")
        for part in PARTS
    )
    node = _NODE_MARKS.sub("", node.strip()).strip()
    before = " ".join(left.split()) + _gap(left, node)
    text = before + node + _gap(node, right) + " ".join(right.split())
    # Some concordancers leave the punctuation on a node.
    word = node.lstrip(_OPENING).rstrip(_CLOSING)
    word = word if word and fold(node) not in map(fold, studied) else node
    start = len(before) + node.index(word)
    return text, (start, start + len(word))


def _gap(before: str, after: str) -> str:
    """Return the space, or "", that belongs between two parts whose cells may have been trimmed."""
    if not (before.strip() and after.strip()):
        return ""
    if before[-1].isspace() or after[0].isspace():
        return " "
    first = re.match(r"n?['’]\w+|.", after)
    assert first is not None
    if before[-1] in "\"'" or first[0] in "\"'":
        # A straight quotation mark that stands apart belongs to the node.
        return "" if before[-2:].strip() in "\"'" or after[:2].strip() in "\"'" else " "
    return " " * (" " in join_tokens([before[-1], first[0]])[0])
