"""What all input files of the word map share: a column of words, and one way to spell each word."""

import unicodedata

from wordstrata.sources.files.side_columns import Column

WORD = Column(
    "word",
    "word",
    ("(target|head)?[ _]?(word|lemma)s?", "(term|target|noun|verb|adjective|token|item|object)s?"),
)


def normalised_name(cell: str) -> str:
    """Return a word or feature with single spaces and composed accents (Unicode NFC)."""
    return " ".join(unicodedata.normalize("NFC", cell).split())
