"""Names for the columns of tokens, where the file gives none."""

import re
from collections.abc import Sequence

from wordstrata.sources.files.text import TextFile
from wordstrata.sources.readers import bio
from wordstrata.sources.readers.reading import Reading

_WORD_CLASS = re.compile(r"(?<=.)-[a-z]$")


def stated_fields(file: TextFile, reading: Reading, declared: Sequence[str] = ()) -> list[str]:
    """Return the names in `corpus.fields`, or else those that the file declares, if any."""
    fields = [name.lower() for name in reading.settings.fields or declared]
    if "form" not in fields and "word" in fields:  # CWB's name for it.
        fields[fields.index("word")] = "form"
    if fields and "form" not in fields:
        remedy = 'Name one in corpus.fields, or name the "text" if each line holds a sentence.'
        raise file.fault(None, f'no column is named "form". {remedy}')
    return fields


def guessed_fields(rows: Sequence[Sequence[str]]) -> list[str]:
    """Name the columns: the form, one like it as the lemma, and the first other as pos."""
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
    message = f"The columns are taken to be {', '.join(fields)}. Name them in corpus.fields"
    reading.notices.add(message, file.place())


def id_prefix(file: TextFile, sentence_number: int) -> str:
    return f"{file.source.name.removesuffix('.gz')}:{sentence_number}"


def unnamed_document(file: TextFile, number: int) -> str:
    """Name a document that a file opens without naming it. `number` counts from 1."""
    return f"{file.source.name.removesuffix('.gz')}#{number}"
