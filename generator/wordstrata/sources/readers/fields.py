"""Names the columns of tokenised formats that have no header, such as CoNLL and vertical text.

The names come from `corpus.fields`, from a declaration in the file, or from a guess. The column
`form` holds the token itself. This module also names such a file's sentences and documents.
"""

import re
from collections.abc import Sequence

from wordstrata.sources.files.text import TextFile
from wordstrata.sources.readers import bio
from wordstrata.sources.readers.reading import Reading

_WORD_CLASS = re.compile(r"(?<=.)-[a-z]$")


def stated_fields(file: TextFile, reading: Reading, declared: Sequence[str] = ()) -> list[str]:
    """Return the column names in `corpus.fields`, or else those `declared` by the file, or []."""
    fields = [name.lower() for name in reading.settings.fields or declared]
    if "form" not in fields and "word" in fields:  # CWB's name for it.
        fields[fields.index("word")] = "form"
    if fields and "form" not in fields:
        remedy = 'Name one in corpus.fields, or name the "text" if each line holds a sentence.'
        raise file.fault(None, f'no column is named "form". {remedy}')
    return fields


def guessed_fields(rows: Sequence[Sequence[str]]) -> list[str]:
    """Guess column names from a sample of rows.

    The first column is the form. A column of BIO tags is `label`, one that resembles the form is
    `lemma` or `lempos`, and another is `pos`. A name that is taken becomes `column3` or the like.
    """
    names = ["form"]
    for number, column in enumerate(list(zip(*rows, strict=True))[1:], 2):
        pairs = [(row[0], cell) for row, cell in zip(rows, column, strict=True) if row[0].isalpha()]
        alike = sum(without_word_class(cell).lower() == form.lower() for form, cell in pairs)
        stems = sum(cell.lower()[:3] == form.lower()[:3] for form, cell in pairs)
        if bio.are_span_tags(column):
            name = "label"
        elif max(alike, stems) <= 0.3 * len(pairs):
            name = "pos"
        elif sum(bool(_WORD_CLASS.search(cell)) for _, cell in pairs) > 0.8 * len(pairs):
            name = "lempos"
        else:
            name = "lemma"
        names.append(f"column{number}" if name in names else name)
    return names


def without_word_class(lempos: str) -> str:
    """Return "cell" for Sketch Engine's "cell-n"."""
    return _WORD_CLASS.sub("", lempos)


def note_guess(fields: Sequence[str], file: TextFile, reading: Reading) -> None:
    """Add a notice that says which column names were guessed."""
    message = f"The columns are taken to be {', '.join(fields)}"
    reading.notices.add(message, file.place(), remedy="Name them in corpus.fields")


def id_prefix(file: TextFile, sentence_number: int) -> str:
    """Return a sentence's name, `<file>:<number>`, with which the ids of its tokens start."""
    return f"{file.source.name.removesuffix('.gz')}:{sentence_number}"


def unnamed_document(file: TextFile, number: int) -> str:
    """Return a name for a file's document that has none, as `<file>#<number>`, from 1."""
    return f"{file.source.name.removesuffix('.gz')}#{number}"
