"""Defines `Reader`, the interface that each corpus format implements, built in or from a plugin.

A reader recognises its files and yields uses of words. It can also write annotators' corrections
into a copy of a file, for which it is given `Edit`s and an `Editing`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from wordstrata.core.records import Instance
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rewriting import can_encode
from wordstrata.sources.files.text import TextFile
from wordstrata.sources.readers.reading import Found, Reading


@dataclass(frozen=True)
class Edit:
    """A correction to write into a corpus file: a new label for one tag of one use."""

    instance: Instance
    tag: str
    label: str


FileEdits = Mapping[SourceFile, Sequence[Edit]]
"""Edits, grouped by the file from which their uses were read."""


@dataclass
class Editing:
    """Is passed to a reader as it writes corrections, and collects those that it cannot write."""

    sense_numbers: Callable[[], Mapping[str, str]]
    """Returns WordNet's number for each sense key that is being written, where it is known."""
    declined: list[tuple[Edit, str]] = field(default_factory=list)
    """The edits that the format cannot hold, each with the reason."""

    def decline(self, edits: Iterable[Edit], reason: str) -> None:
        """Record that these edits cannot be written. `reason` is a clause for the user."""
        self.declined += [(edit, reason) for edit in edits]


@dataclass(frozen=True, kw_only=True)
class Reader:
    """A corpus format: how to recognise a file, read it, and write corrected labels back."""

    name: str
    """What messages call the format."""
    recognises: Callable[[str, SourceFile, Reading], bool]
    """Says whether a file is in this format, given the text of its first 64 kB."""
    read: Callable[[SourceFile, Reading], Iterator[Found]]
    """Yields (match, use) for each use of a wanted word. `Reading` says which words are wanted."""
    correct: Callable[[TextFile, Sequence[Edit], Reading, Editing], str] | None = None
    """Returns the text of the file that holds the labels, with the edits made."""
    rewrite: Callable[[FileEdits, Reading, Editing], Mapping[SourceFile, bytes]] | None = None
    """Replaces `correct` where files are binary or an edit touches several. It returns the new
    bytes, not gzipped, of each file that changes."""
    keys: Callable[[SourceFile, Reading], list[SourceFile]] = lambda *_: []
    """Lists the other files that hold a file's labels, such as its answer key."""
    tokenised: bool = False
    """Whether `read` offers every token of a sentence to `Reading.matches`, in order."""


def encodable(edits: Sequence[Edit], file: TextFile, editing: Editing) -> list[Edit]:
    """Return the edits whose labels the file's encoding can hold, and decline the others."""
    others = [edit for edit in edits if not can_encode(edit.label, file.encoding)]
    editing.decline(others, f"the label cannot be written in {file.encoding}")
    return [edit for edit in edits if can_encode(edit.label, file.encoding)]


def splice(text: str, changes: Iterable[tuple[int, int, str]]) -> str:
    """Return `text` with each (start, end, replacement) applied. The changes must not overlap."""
    parts, position = [], 0
    for start, end, replacement in sorted(changes):
        parts += [text[position:start], replacement]
        position = end
    return "".join(parts) + text[position:]
