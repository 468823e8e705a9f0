"""Finds the files that belong to a corpus but hold neither its sentences nor its labels.

Examples are brat's `annotation.conf`, an INCEpTION project's settings, and the statistics in a
release of DWUG (word usage graphs). They should not be reported as ignored, and a corrected copy of
the corpus must include them.
"""

from collections.abc import Sequence

from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.readers import brat, columns, dwug, inception, webanno
from wordstrata.sources.readers.reader import Reader

_FINDERS = {
    brat.READER.name: brat.project_files,
    dwug.READER.name: dwug.release_files,
    webanno.READER.name: inception.project_files,
}
"""For each format that has companion files, the function that picks them from a list of files."""


def companions_of(
    recognised: Sequence[tuple[SourceFile, Reader]],
    files: Sequence[SourceFile],
    keys: Sequence[SourceFile],
) -> list[SourceFile]:
    """Return the companion files of a corpus, which are copied with it but not read as corpus.

    `recognised` has the corpus files with their readers, and `files` has all files that were found.
    `keys` are the answer-key files, which are known already and so are left out.
    """
    found: dict[str, SourceFile] = {}
    for name, find in _FINDERS.items():
        if read := [file for file, reader in recognised if reader.name == name]:
            taken = {file.location for file in (*read, *keys)}
            found |= {
                file.location: file for file in find(read, files) if file.location not in taken
            }
    if any(reader is dwug.READER for _, reader in recognised):
        # A DWUG release has lists of lemmas with scores, which would pass for CoNLL columns.
        scores = (file for file, reader in recognised if reader is columns.READER)
        found |= {file.location: file for file in scores if not columns.has_usual_ending(file)}
    return list(found.values())
