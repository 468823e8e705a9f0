"""Detects the format of a file of word vectors from its content, and calls the right reader.

Formats that cannot be read, such as pickles, are recognised too, so that the error can say how to
convert them.
"""

import re
from pathlib import Path

from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sources.files.finding import SourceFile, find_files, single_file
from wordstrata.sources.vectors.binary import read_npz, read_word2vec_binary
from wordstrata.sources.vectors.rows import WordVectors
from wordstrata.sources.vectors.text import HEADER, read_text_vectors

_SAVE = "Save its words and vectors with numpy.savez(file, words=…, vectors=…)"
# Formats that are not read: a pattern for a file's first bytes, and what to tell the user.
_OTHER_FORMATS = {
    rb"\xba\x16\x4f\x2f": "a fastText model. Give its .vec file",
    rb"\x93NUMPY": f"an array with no words. {_SAVE}",
    rb"\x80[\x02-\x05]": (
        "a pickle, which is never loaded. Export it with gensim's save_word2vec_format"
    ),
    rb"version https://git-lfs": "only a pointer of Git LFS. Fetch the file with git lfs pull",
    rb"\x89HDF\r\n": f"an HDF5 file. {_SAVE}",
    rb'.{4}\0{4}\{\s*"': f"a safetensors file, which holds no words. {_SAVE}",
    rb"PK\x03\x04.{26}[^\0]{0,255}?data\.pkl": f"a PyTorch file, which is never loaded. {_SAVE}",
    rb"PK\x03\x04.{26}(\[Content_Types]|_rels/|docProps/|xl/)": "a workbook. Save it as CSV",
    rb"PAR1.{0,40}[\0-\x08\x15]|ARROW1\0": f"a Parquet or Arrow file. {_SAVE}",
    rb"SQLite format 3\0": f"a SQLite database, such as Magnitude writes. {_SAVE}",
    rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:': f"a JSON file. {_SAVE}",
    rb"(?i)\s*<(!doctype html|html[\s>])": "a web page. Download the vectors themselves",
}


def find_vector_file(path: Path, role: str) -> SourceFile:
    """Return the vector file at `path`.

    If that is an ordinary zip, return the one file in it. `role` is the config key that gave the
    path, for messages.
    """
    whole = single_file(path, role)
    _refuse_other_format(whole)
    if not whole.head(4).startswith(b"PK\x03\x04") or whole.is_gzipped():
        return whole
    members = find_files(path, role)
    if any(member.name.endswith(".npy") for member in members):
        return whole
    if members[1:]:
        raise UserError(f"{path} holds {len(members)} files. Unpack it, and name one in {role}.")
    return members[0]


def read_vectors(
    source: SourceFile, notices: Notices, labels: SourceFile | None = None
) -> WordVectors:
    """Read a file of word vectors in any supported format, or raise UserError.

    `labels` is the file of words that goes with the Embedding Projector's file of bare numbers.
    """
    _refuse_other_format(source)
    head = source.head()
    if head.startswith(b"PK\x03\x04"):
        return read_npz(source, notices)
    if _is_binary(head):
        return read_word2vec_binary(source, notices)
    return read_text_vectors(source, labels, notices)


def _refuse_other_format(source: SourceFile) -> None:
    """Raise UserError with advice if the file is in a known format that is not read."""
    head = source.head(512)
    for start, what in _OTHER_FORMATS.items():
        if re.match(start, head, re.DOTALL):
            raise source.fault(None, f"it is {what}.")
    if packing := source.unopened_packing():
        raise source.fault(None, f"it is a {packing} archive. Unpack it.")


def _is_binary(head: bytes) -> bool:
    """Whether a file is in word2vec's binary format, whose header is the same as in its text
    format."""
    first, _, rest = head.partition(b"\n")
    if not HEADER.fullmatch(first):
        return False
    if re.match(
        rb"\s*[^\n]*?([ \t]+[-+]?\d*\.?\d+([eE][-+]?\d+)?){2}[ \t\r]*(\n|$)", rest[:20_000]
    ):
        return False
    return bool(re.search(rb"[\0-\x08\x0e-\x1f\x7f-\xff]", rest.partition(b" ")[2][:400]))
