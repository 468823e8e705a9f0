"""The column of words that all of the map's tables have."""

import unicodedata

from wordstrata.sources.files.side_columns import Column

WORD = Column(
    "word",
    "word",
    ("(target|head)?[ _]?(word|lemma)s?", "(term|target|noun|verb|adjective|token|item|object)s?"),
)


def normalised_name(cell: str) -> str:
    """Return one spelling for a name, however a file pads or composes it."""
    return " ".join(unicodedata.normalize("NFC", cell).split())
