"""The files that belong to a corpus, but hold neither its instances nor their labels."""

from collections.abc import Sequence

from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.readers import brat, columns, dwug, inception, webanno
from wordstrata.sources.readers.reader import Reader

_FINDERS = {
    brat.READER.name: brat.project_files,
    dwug.READER.name: dwug.release_files,
    webanno.READER.name: inception.project_files,
}


def companions_of(
    recognised: Sequence[tuple[SourceFile, Reader]],
    files: Sequence[SourceFile],
    keys: Sequence[SourceFile],
) -> list[SourceFile]:
    """Return the files that come with the recognised ones. They are copied, and not read."""
    found: dict[str, SourceFile] = {}
    for name, find in _FINDERS.items():
        if read := [file for file, reader in recognised if reader.name == name]:
            taken = {file.location for file in (*read, *keys)}
            found |= {
                file.location: file for file in find(read, files) if file.location not in taken
            }
    if any(reader is dwug.READER for _, reader in recognised):
        # A list of lemmas with their scores looks like columns of tokens.
        scores = (file for file, reader in recognised if reader is columns.READER)
        found |= {file.location: file for file in scores if not columns.has_usual_ending(file)}
    return list(found.values())
