"""Warns about `[corpus]` keys that the user set but that have no effect on the corpus's format.

For example, `corpus.marker` means nothing in a CoNLL-U file. Readers do not declare which keys they
use. Instead, this module records which keys a reader looks up as it runs.
"""

from collections.abc import Iterator, Sequence
from typing import Any, cast

from wordstrata.settings import SourceSettings
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rows import is_binary_table
from wordstrata.sources.files.text import open_text, preview
from wordstrata.sources.readers.reader import Reader
from wordstrata.sources.readers.reading import Found, Reading

# These keys take effect outside the readers, or only at an error. `encoding` has its own check.
_NOT_FOR_READERS = {"path", "dataset", "name", "format", "on_error", "encoding"}


class _Watched:
    """A proxy for a corpus's settings, which records in `asked` each key that is looked up."""

    def __init__(self, settings: SourceSettings) -> None:
        self._settings, self.asked = settings, set[str]()

    def __getattr__(self, key: str) -> Any:
        self.asked.add(key)
        # Storing the value makes later look-ups fast, since they bypass `__getattr__`.
        setattr(self, key, value := getattr(self._settings, key))
        return value


def read_watched(
    recognised: Sequence[tuple[SourceFile, Reader]],
    companions: Sequence[SourceFile],
    reading: Reading,
) -> Iterator[tuple[SourceFile, Iterator[Found]]]:
    """Yield each file with an iterator over its uses, and finally report the unused keys.

    The caller must exhaust each file's iterator before it asks for the next file.
    """
    settings = reading.settings
    watches = {reader.name: (_Watched(settings), file) for file, reader in reversed(recognised)}
    try:
        for file, reader in recognised:
            reading.settings = cast(SourceSettings, watches[reader.name][0])
            yield file, reader.read(file, reading)
    finally:
        reading.settings = settings
    fields = SourceSettings.model_fields
    given = [key for key in fields if getattr(settings, key) != fields[key].default]
    for name, (watch, file) in watches.items():
        for key in given:
            if key not in watch.asked | _NOT_FOR_READERS:
                message = (
                    f"The setting corpus.{key} has no effect on this file, which is read as {name}"
                )
                reading.notices.add(message, file.place())
    files = [*(file for file, _ in recognised), *companions]
    if settings.encoding and not any(_is_in(file, settings.encoding) for file in files):
        message = "The setting corpus.encoding has no effect, as the files are Unicode"
        reading.notices.add(message, files[0].place())


def _is_in(file: SourceFile, encoding: str) -> bool:
    """Whether a file is in fact read in this encoding, or in one that is equivalent."""
    if is_binary_table(preview(file)):
        return False
    used = open_text(file, encoding, None).encoding
    return used == encoding or "é".encode(used, "replace") in "é".encode(encoding, "replace")
