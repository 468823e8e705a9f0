"""Escapes control characters in users' text, so that it is safe in a terminal or an SVG picture."""

import re

# Control characters other than tab and line feed, marks that reverse the direction of text, and
# code points that XML cannot hold.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def visible(text: str) -> str:
    """Return the text with Python escapes for control characters, except tab and line feed."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def one_line(text: str) -> str:
    """Return the text on one line, with line feeds and control characters written as escapes."""
    return visible(text).replace("\n", "\\n")
