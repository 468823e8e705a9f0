"""The marks that COHA, COCA and related corpora write among their words.

`@@101` or `##101` opens the text with that number, and `<p>` opens a paragraph.
"""

import re
from collections.abc import Iterator, Sequence

_TEXT = re.compile(r"@@(\d+)|##(\d{5,})")  # BERT's word pieces, such as ##101, are shorter.
_PARAGRAPH = frozenset(("<p>", "<P>", "</p>", "</P>", "<h>"))


def opened_document(token: str) -> str | None:
    """Return the number of the text that a token opens, if the token is such a mark."""
    return (mark[1] or mark[2]) if (mark := _TEXT.fullmatch(token)) else None


class TextMarks:
    """Follows the marks through the sentences of one file."""

    def __init__(self) -> None:
        self.document = ""
        """The document of the part that `parts` yielded last."""

    def parts(self, forms: Sequence[str]) -> Iterator[slice]:
        """Yield the stretches of a sentence's tokens that lie between marks."""
        start = 0
        for at, form in enumerate(forms):
            if form[:1] in "@#<" and (form in _PARAGRAPH or opened_document(form)):
                if start < at:
                    yield slice(start, at)
                start, self.document = at + 1, opened_document(form) or self.document
        if start < len(forms):
            yield slice(start, len(forms))
