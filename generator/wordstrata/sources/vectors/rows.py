"""Collects and checks word vectors as a file is read, for the readers of every vector format."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wordstrata.core.records import Notices
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.text import guess_encoding

Vectors = NDArray[np.float32]

COPY_AGAIN = "The file seems to be cut short. Copy or download it again."
_REPEATED = "A word has a second vector, so its first is used"


@dataclass(frozen=True)
class WordVectors:
    """The words and vectors of one file. Row i of `vectors` belongs to `words[i]`."""

    words: list[str]
    vectors: Vectors
    """An array of shape (words, dimensions)."""
    format: str
    """The name of the file's format, for showing to users."""
    context: Vectors | None = None  # The words' vectors as contexts, in the same shape.


class VectorCollector:
    """Gathers a file's vectors block by block, in little more memory than the final array needs.

    Call `add` for each block, and then `finish`.
    """

    def __init__(self, source: SourceFile, dimensions: int, notices: Notices) -> None:
        if dimensions < 2:
            raise source.fault(
                None, "it holds no vectors of two or more numbers. Check that it is a vector file."
            )
        self.source, self.dimensions, self.notices = source, dimensions, notices
        self.count = 0
        """The number of rows that have been added, including those that were skipped."""
        self.kept: dict[str, int] = {}
        """For each word that is kept, its row in the file, from 0."""
        self._undecoded: dict[str, int | None] = {}
        """The line of each word that is not UTF-8, whose bytes are kept until `finish`."""
        # A bytearray grows in place, so no memory is reserved on the word of a header that may be
        # wrong.
        self._numbers = bytearray()

    def add(
        self, words: Sequence[bytes | str], block: Vectors, lines: Sequence[int] | None = None
    ) -> None:
        """Add words with their vectors, a `block` of shape (words, dimensions).

        Blank words, repeated words and zero vectors are skipped with a notice. NaN or infinity
        raises UserError. `lines` has each word's line number, for those messages.
        """
        finite, nonzero = np.array([np.isfinite(block).all(axis=1), block.any(axis=1)]).tolist()
        keep = []
        for row, written in enumerate(words):
            line = lines[row] if lines else None
            word = written if isinstance(written, str) else self._decoded(written, line)
            if not finite[row]:
                raise self.source.fault(
                    line, f"the vector of {word[:40]!r} holds NaN or infinity. Remove that word."
                )
            if not word.strip():
                self._note("Skipped: a vector with no word", line)
            elif word in self.kept:
                self._note(_REPEATED, line)
            elif not nonzero[row]:
                self._note("Skipped: a vector of zeros, which has no direction", line)
            else:
                self.kept[word] = self.count + row
                keep.append(row)
        self.count += len(words)
        self._numbers += (block if len(keep) == len(block) else block[keep]).tobytes()

    def finish(self, format_name: str) -> WordVectors:
        """Return all the vectors that were kept, or raise UserError if there are fewer than two."""
        if len(self.kept) < 2:
            raise self.source.fault(
                None, "it has fewer than two usable vectors. Give a larger file."
            )
        vectors = np.frombuffer(self._numbers, np.float32).reshape(-1, self.dimensions)
        if self._undecoded:
            vectors = self._with_all_decoded(vectors)
        return WordVectors(list(self.kept), vectors, format_name)

    def _decoded(self, written: bytes, line: int | None) -> str:
        """Decode a word as UTF-8. If that fails, keep its bytes for `_with_all_decoded`."""
        try:
            return written.decode()
        except UnicodeDecodeError as error:
            # word2vec cuts long words at a fixed length, even within a character.
            if not written[: error.start].isascii() and error.end == len(written):
                self._note("A word has a broken UTF-8 character, shown as \ufffd", line)
                return written.decode(errors="replace")
        self._undecoded.setdefault(word := written.decode(errors="surrogateescape"), line)
        return word

    def _with_all_decoded(self, vectors: Vectors) -> Vectors:
        """Decode the words that are not UTF-8, guessing one encoding from all of them together.

        Return the vectors without those of words that then turn out to be repeats.
        """
        written = {word: word.encode(errors="surrogateescape") for word in self._undecoded}
        encoding = guess_encoding(b" ".join(written.values()) + b"\n") or "utf-8"
        kept, rows = dict[str, int](), []
        for row, (word, position) in enumerate(self.kept.items()):
            line = self._undecoded.get(word)
            if word in written:
                word = written[word].decode(encoding, "replace")
                self._note(f"A word is not UTF-8, so it is read as {encoding}", line)
            if kept.setdefault(word, position) == position:
                rows.append(row)
            else:
                self._note(_REPEATED, line)
        self.kept = kept
        return vectors if len(rows) == len(vectors) else vectors[rows]

    def _note(self, message: str, line: int | None) -> None:
        self.notices.add(message, self.source.place(line))
