"""Handles the document and paragraph marks that COHA, COCA and related corpora put among their
words.

`@@101` or `##10101` starts the document with that number, and `<p>` starts a paragraph. The marks
must not become part of a sentence.
"""

import re
from collections.abc import Iterator, Sequence

_TEXT = re.compile(r"@@(\d+)|##(\d{5,})")  # BERT's word pieces, such as ##101, are shorter.
_PARAGRAPH = frozenset(("<p>", "<P>", "</p>", "</P>", "<h>"))


def opened_document(token: str) -> str | None:
    """Return the number of the document that a token such as @@101 starts, or None."""
    return (mark[1] or mark[2]) if (mark := _TEXT.fullmatch(token)) else None


class TextMarks:
    """Splits the sentences of one file at these marks, and keeps track of the current document."""

    def __init__(self) -> None:
        self.document = ""
        """The number of the document that holds the part which `parts` yielded last."""

    def parts(self, forms: Sequence[str]) -> Iterator[slice]:
        """Yield a slice for each stretch of a sentence's tokens between marks."""
        start = 0
        for at, form in enumerate(forms):
            if form[:1] in "@#<" and (form in _PARAGRAPH or opened_document(form)):
                if start < at:
                    yield slice(start, at)
                start, self.document = at + 1, opened_document(form) or self.document
        if start < len(forms):
            yield slice(start, len(forms))
