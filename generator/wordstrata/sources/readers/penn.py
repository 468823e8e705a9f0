"""Reads and corrects parse trees in the Penn Treebank's bracket format, such as (NP (NN cell)).

Only the leaves are used. They give the sentence's words, and each word's tag becomes `pos`.
"""

import re
from collections.abc import Iterator, Sequence

from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.text import TextFile
from wordstrata.sources.readers.fields import id_prefix
from wordstrata.sources.readers.inline_tags import InlineSentence, correct_inline
from wordstrata.sources.readers.reader import Edit, Editing, Reader
from wordstrata.sources.readers.reading import Found, Reading
from wordstrata.sources.readers.tokens import TokenSentence, read_tokens

_PIECE = re.compile(r"\([ \t]*([^\s()]*)|\)|[^ \t\r\n()]+")
_LEAF = re.compile(r"\([^\s()]+\s+[^\s()]+\s*\)")
# Copyright lines, comments, and the Chinese Treebank's tags around trees.
_BETWEEN_TREES = re.compile(r"\s*(\*x\*|[#;%<]|$)")
# Empty elements, and the historical corpora's notes and traces.
_SILENT_TAGS = ("-NONE-", "CODE", "ID")
_TRACE = re.compile(r"\*\w*\*(-\d+)?")


def recognises(head: str, *_: object) -> bool:
    """Whether the start of a file looks like bracketed trees."""
    trees = "\n".join(line for line in head.splitlines() if not _BETWEEN_TREES.match(line))
    rest, leaves = _LEAF.subn("()", trees[:5000])
    untagged = sum(piece[0][0] not in "()" for piece in _PIECE.finditer(rest))
    # Trees with no tags on their words are refused for that, and must not pass for plain text.
    has_phrases = len(re.findall(r"\((?:S|NP|VP|PP)[\s-]", rest)) > 2
    return bool(re.match(r"\s*\([^\s()]*\s*\(", trees)) and (leaves > 5 * untagged or has_phrases)


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words in a file of trees."""
    return read_tokens(reading.text(source), _parse, reading)


def _parse(file: TextFile, _: Reading) -> Iterator[TokenSentence]:
    """Yield each tree's leaves as a sentence, or raise UserError if the brackets do not balance."""
    depth = trees = first_line = 0
    sentence = InlineSentence(id_prefix(file, 1), [], [], [])
    opened: tuple[int, re.Match[str]] | None = None
    for number, line in enumerate(file.lines(), 1):
        for piece in _PIECE.finditer("" if not depth and _BETWEEN_TREES.match(line) else line):
            if piece[0][0] == "(":
                first_line = first_line if depth else number
                depth, opened = depth + 1, (number, piece)
                continue
            if not depth:
                detail = f"{piece[0]!r} stands outside any tree. Balance the brackets before it."
                raise file.fault(number, detail)
            if piece[0] == ")":
                depth -= 1
            elif opened is None or not (pos := opened[1][1]):
                detail = f"{piece[0]!r} has no tag of its own. Write each word as (TAG word)."
                raise file.fault(number, detail)
            elif pos not in _SILENT_TAGS and not _TRACE.fullmatch(piece[0]):
                sentence.add(opened[0], {"form": piece[0], "pos": pos}, {"pos": opened[1].span(1)})
            opened = None
            if not depth:
                trees += 1
                if sentence.tokens:
                    yield sentence
                sentence = InlineSentence(id_prefix(file, trees + 1), [], [], [])
    if depth:
        raise file.fault(first_line, "the tree that starts here is never closed. Add its brackets.")


def correct(file: TextFile, edits: Sequence[Edit], reading: Reading, editing: Editing) -> str:
    """Return the file's text with corrected part-of-speech tags."""
    return correct_inline(file, _parse, edits, reading, editing, "()")


READER = Reader(
    name="Penn brackets", recognises=recognises, read=read, correct=correct, tokenised=True
)
