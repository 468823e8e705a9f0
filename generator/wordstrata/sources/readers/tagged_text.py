"""Reads and corrects running text with a tag attached to each word, as in walk/nn or walk_NN.

The Brown corpus and the output of many part-of-speech taggers look like this. The separator is
detected, and a word may have several tags, as in walks/VBZ/walk.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate

from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.text import TextFile, preview
from wordstrata.sources.readers.fields import guessed_fields, id_prefix, note_guess, stated_fields
from wordstrata.sources.readers.inline_tags import InlineSentence, correct_inline
from wordstrata.sources.readers.reader import Edit, Editing, Reader
from wordstrata.sources.readers.reading import Found, Reading
from wordstrata.sources.readers.tokens import TokenSentence, read_tokens

_SEPARATORS = "/_|#\\"
# The Penn Treebank's chunk brackets, rules and copyright lines.
_LAYOUT = re.compile(r"[\[\]]|={5,}")
_HEADER = "*x*"
# The structure that CLAWS keeps among the words, and the LOB corpus's line references.
_MARKUP = re.compile(r"</?[A-Za-z][\w:-]*(?: [\w:-]+=[^<>]*)?>(?![/_|])|^[A-R]\d\d +\d+ (?:\^ )?")
# The People's Daily corpus brackets names, as in [中央/n 电台/n]nt.
_NAME_BRACKETS = re.compile(r"(?:\[(?=[^\x00-\x7f]))?(.+?)(?:(?<=[a-z])\][a-z]+)?")


def _words_only(line: str) -> str:
    """Return a line with its markup replaced by spaces, so that each word keeps its position."""
    return (
        "" if line.startswith(_HEADER) else _MARKUP.sub(lambda markup: " " * len(markup[0]), line)
    )


def _sample(head: str) -> list[list[str]]:
    """Return the tokens of each of a file's first lines."""
    lines = (_words_only(line).split() for line in head.splitlines()[:300])
    return [
        kept
        for line in lines
        if (kept := [token for token in line if not _LAYOUT.fullmatch(token)])
    ]


def _separator(lines: list[list[str]]) -> str | None:
    """Return the character that separates nearly every token from a tag, or None."""
    tokens = [token for line in lines for token in line]
    for separator in _SEPARATORS:
        parts = (token.rpartition(separator) for token in tokens)
        tags = [tag for form, _, tag in parts if form and 0 < len(tag) <= 30]
        if len(tags) > 0.9 * len(tokens) and sum(map(str.isdigit, tags)) < len(tags) / 2:
            return separator
    return None


def recognises(head: str, source: SourceFile, _: Reading) -> bool:
    """Whether a file has several tokens on a line, nearly all of them with a tag attached."""
    lines = _sample(head)
    is_running = sum(map(len, lines)) > 1.1 * len(lines)
    is_table = source.base_name.lower().endswith((".csv", ".tsv", ".json", ".jsonl"))
    return is_running and not is_table and _separator(lines) is not None


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words in a file."""
    return read_tokens(reading.text(source), _parse, reading)


def _fields(file: TextFile, lines: list[list[str]], separator: str, reading: Reading) -> list[str]:
    """Return the names of a token's parts, such as form and pos: from the config, or guessed."""
    if fields := stated_fields(file, reading):
        return fields
    tokens = [token for line in lines for token in line]
    # A word may hold the separator too, as 3/4 does.
    counts = sorted(token.count(separator) for token in tokens)
    tags = max(1, counts[len(counts) // 5])
    rows = [token.rsplit(separator, tags) for token in tokens if token.count(separator) >= tags]
    fields = guessed_fields(rows)
    if fields != ["form", "pos"]:
        note_guess(fields, file, reading)
    return fields


def _parse(file: TextFile, reading: Reading) -> Iterator[TokenSentence]:
    """Yield a file's sentences, and reject those that have a token with no tag."""
    head = preview(file.source)
    separator = _separator(sample := _sample(head)) or "/"
    fields = _fields(file, sample, separator, reading)
    is_chunked = bool(re.search(r"^\[ .* \] *\r?$", head, re.MULTILINE)) and "=====" in head
    is_chunked |= bool(re.search(r"^\[ \S+( \S+)* \] *\r?\n\S", head, re.MULTILINE))
    for number, tokens in enumerate(_sentences(file, is_chunked, separator), 1):
        sentence = InlineSentence(id_prefix(file, number), [], [], [])
        for line, start, token in tokens:
            cells = token.rsplit(separator, len(fields) - 1)
            if len(cells) < len(fields) or not cells[0]:
                detail = f"{token!r} is not written as {separator.join(fields)}."
                detail += " Repair it, or set corpus.format if the file's words have no tags."
                reading.reject(file.source, line, "a sentence with an untagged token", detail)
                break
            starts = accumulate((len(cell) + 1 for cell in cells), initial=start)
            places = [(at, at + len(cell)) for at, cell in zip(starts, cells, strict=False)]
            sentence.add(
                line, dict(zip(fields, cells, strict=True)), dict(zip(fields, places, strict=True))
            )
        else:
            yield sentence


def _sentences(
    file: TextFile, is_chunked: bool, separator: str
) -> Iterator[list[tuple[int, int, str]]]:
    """Yield each sentence as the (line, position on the line, text) of its tokens.

    A line is normally one sentence. In a file with one phrase on each line (`is_chunked`), a
    sentence ends at a full stop or a rule.
    """
    tokens: list[tuple[int, int, str]] = []
    for number, line in enumerate(file.lines(), 1):
        for token in re.finditer(r"\S+", _words_only(line)):
            if not _LAYOUT.fullmatch(token[0]) and (bare := _NAME_BRACKETS.fullmatch(token[0])):
                tokens.append((number, token.start() + bare.start(1), bare[1]))
        has_ended = line.startswith("=====") or f"{separator}." in line
        if tokens and (has_ended or not is_chunked):
            yield tokens
            tokens = []
    if tokens:
        yield tokens


def correct(file: TextFile, edits: Sequence[Edit], reading: Reading, editing: Editing) -> str:
    """Return the file's text with corrected tags."""
    separator = _separator(_sample(preview(file.source))) or "/"
    return correct_inline(file, _parse, edits, reading, editing, separator)


READER = Reader(
    name="word/tag text", recognises=recognises, read=read, correct=correct, tokenised=True
)
