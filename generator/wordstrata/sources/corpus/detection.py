"""Detects the format of each file in a corpus, and explains why a file was not recognised.

Each format has a `Reader`, which looks at the start of a file (its `head`) and says whether it can
read the file.
"""

from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.sources.corpus.lookalikes import lookalike_of
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.text import preview
from wordstrata.sources.readers import columns, plain_text, table
from wordstrata.sources.readers.headerless import headerless_width, table_fields
from wordstrata.sources.readers.reader import Reader
from wordstrata.sources.readers.reading import Reading
from wordstrata.sources.readers.registry import (
    LAST_RESORTS,
    NEED_RECOGNITION,
    known_formats,
    known_readers,
)

Recognised = list[tuple[SourceFile, Reader]]
"""Files, each with the reader for its format."""


def detect(files: Sequence[SourceFile], reading: Reading) -> Recognised:
    """Return the files that are in a known format, each with its reader.

    Plain text and tables with no text column are accepted only if nothing else is found, since
    almost any stray file would pass for one of them.
    """
    if table_fields(reading) and (tables := _recognise(files, [table.READER], reading)):
        return tables
    if recognised := _recognise(files, known_readers(), reading):
        return recognised
    fallbacks = _recognise(files, LAST_RESORTS, reading)
    # A file of labels or numbers beside a faulty table must not be taken for the corpus.
    wordy = [entry for entry in fallbacks if plain_text.holds_sentence(preview(entry[0]))]
    if wordy and all(reader is not plain_text.READER for _, reader in wordy):
        return wordy
    # Beside texts, a table with no text column is only their metadata.
    return [entry for entry in fallbacks if entry[1] is plain_text.READER] or fallbacks


def in_named_format(
    name: str, files: Sequence[SourceFile], reading: Reading, config: Path
) -> Recognised:
    """Return the files to read when the user has named the format in `corpus.format`.

    A folder may hold other things too. So if the format's reader recognises some of the files, it
    gets only the files with the same extensions. `config` is the config's path, for messages.
    """
    formats = known_formats()
    # Messages call a format by a longer name, such as "CoNLL-U", which is accepted too.
    spelled_out = {reader.name.lower(): reader for reader in formats.values()}
    if not (reader := (spelled_out | formats).get(name.lower())):
        hint = did_you_mean(name.lower(), formats) or f" Use one of: {', '.join(formats)}."
        raise UserError(f"{config}: corpus.format is {name!r}, which is unknown.{hint}")
    fitting = [file for file in files if reader.recognises(preview(file), file, reading)]
    if reader is plain_text.READER:  # Any file would pass, even a table of metadata.
        fitting = [file for file in fitting if _ending(file) not in table.ENDINGS]
    if reader in NEED_RECOGNITION:
        if files and not fitting:
            detail = f"corpus.format is {name!r}, but the file is not in that format."
            raise files[0].fault(None, f"{detail} Correct corpus.format, or remove it.")
        return [(file, reader) for file in fitting]
    endings = set(map(_ending, fitting or files))
    return [(file, reader) for file in files if _ending(file) in endings]


def unknown_format(root: Path, files: Sequence[SourceFile]) -> UserError:
    """Return the error to raise when none of a corpus's files is in a known format."""
    for file in files:
        if kind := lookalike_of(preview(file)):
            remedy = (
                f"Give a corpus, and name this file in its config's {kind.key}. If it is a corpus, "
                "name its format in corpus.format, or its columns of tokens in corpus.fields."
            )
            return file.fault(None, f"it holds {kind.content}, not sentences. {remedy}")
    return UserError(
        f"{root} holds no corpus in a known format. If it is in one of these, name that in "
        f"corpus.format: {', '.join(known_formats())}."
    )


def why_unread(file: SourceFile, reading: Reading) -> tuple[str, str]:
    """Return a phrase that describes a file which was not read, and a remedy if there is one."""
    head = preview(file)
    if reading.settings.format:
        return "a file that is not in the chosen format", "To read it, change corpus.format"
    if kind := lookalike_of(head):
        return f"a file of {kind.content}", ""
    if table.looks_meant_as_table(head, file, reading):
        if headerless_width(head):
            return "a table with no header row", "To read it, name its columns in corpus.fields"
        return "a table with no text column", ""
    if plain_text.recognises(head):
        return "plain text beside files in a corpus format", ""
    return "a file in no known corpus format", ""


def _ending(file: SourceFile) -> str:
    return PurePosixPath(file.base_name).suffix.lower()


def _recognise(
    files: Sequence[SourceFile], readers: Sequence[Reader], reading: Reading
) -> Recognised:
    """Give each file to the first of `readers` that accepts it, and drop the other files."""
    recognised = []
    for file in files:
        head = preview(file)
        reader = next((each for each in readers if each.recognises(head, file, reading)), None)
        if reader and not (_is_guess(reader, head, reading) and lookalike_of(head)):
            recognised.append((file, reader))
    return recognised


def _is_guess(reader: Reader, head: str, reading: Reading) -> bool:
    """Whether a reader accepted a file on weak evidence: no header, fields or sentence breaks."""
    if reader is columns.READER:
        return not reading.settings.fields and all(map(str.strip, head.strip().splitlines()))
    return reader in LAST_RESORTS
