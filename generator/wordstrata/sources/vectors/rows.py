"""What every reader of word vectors returns, and the care that they share."""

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
    words: list[str]
    vectors: Vectors
    """(words, dimensions)"""
    format: str
    context: Vectors | None = None  # The words' vectors as contexts, in the same shape.


class VectorCollector:
    """Vectors gathered block by block, so that a file takes little more memory than its array."""

    def __init__(self, source: SourceFile, dimensions: int, notices: Notices) -> None:
        if dimensions < 2:
            raise source.fault(
                None, "it holds no vectors of two or more numbers. Check that it is a vector file."
            )
        self.source, self.dimensions, self.notices = source, dimensions, notices
        self.count = 0
        """Rows so far, kept or not."""
        self.kept: dict[str, int] = {}
        """Each kept word's row in the file."""
        self._undecoded: dict[str, int | None] = {}
        """The line of each word that is not UTF-8. Its bytes are kept as surrogates."""
        # A bytearray grows in place, and asks for no trust in a header's count.
        self._numbers = bytearray()

    def add(
        self, words: Sequence[bytes | str], block: Vectors, lines: Sequence[int] | None = None
    ) -> None:
        """Append a (words, dimensions) block, less blank words, repeats and zero vectors."""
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
        if len(self.kept) < 2:
            raise self.source.fault(
                None, "it has fewer than two usable vectors. Give a larger file."
            )
        vectors = np.frombuffer(self._numbers, np.float32).reshape(-1, self.dimensions)
        if self._undecoded:
            vectors = self._with_all_decoded(vectors)
        return WordVectors(list(self.kept), vectors, format_name)

    def _decoded(self, written: bytes, line: int | None) -> str:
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
        """Decode the words that are not UTF-8, with one guess from all of them."""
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
