"""Reads plain text with no annotation, and finds the wanted words in it.

A line may hold a sentence or a paragraph, or the text may be wrapped at a fixed width. Long lines
and wrapped paragraphs are split into sentences at punctuation.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from wordstrata.core.records import Instance
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.text import TextFile, preview
from wordstrata.sources.readers.coha_marks import opened_document
from wordstrata.sources.readers.reader import Reader
from wordstrata.sources.readers.reading import Found, Reading
from wordstrata.sources.readers.row_tags import note_markup
from wordstrata.sources.spans import LETTER, UNSPACED

_LONGEST_WHOLE_LINE = 400
_LONGEST_PARAGRAPH = 100_000
_SENTENCE_END = re.compile(r"""(?<=[.!?…])["'”’)\]]*\s+(?=["'“‘(\[]*(\w))|(?<=[。！？])[”」]*""")
_ABBREVIATION = re.compile(r"\b(\w|mrs?|ms|dr|prof|st|no|vs|cf|fig)\.$", re.IGNORECASE)
_TAG = re.compile(r"[/_|#]\w")
_CONTROL = re.compile("[\0-\x08\x0e-\x1a]")
_FEW_CONTROLS = 3
_SEVERAL_WORDS = re.compile(
    rf"[^\W\d](,? {LETTER}+){{3}}|\w \w+ \w+ ?[.!?]|{UNSPACED.pattern}{{6}}"
)
_AS_COLUMNS = "Save it as a table with the columns left, node and right."
# Formats that look like plain text but mix other data into their lines. Each has a pattern for a
# line, and the error message for a file with many such lines.
_STRUCTURED = {
    r"^__label__\S": "it has fastText's labels in its lines. Export it as CSV or JSON Lines.",
    r"^\s*\d+: .*<[^<>]+>": f"it is a concordance as CQP prints it. {_AS_COLUMNS}",
    r"\| .*<coll>": f"it is a concordance as Sketch Engine prints it. {_AS_COLUMNS}",
}


def recognises(head: str, *_: object) -> bool:
    """Whether the start of a file is text, and not binary data, XML, JSON or PDF."""
    text = head.rstrip("\0")
    # Scanning and old editors leave a few control characters. In binary data, a tenth are.
    is_binary = len(_CONTROL.findall(text)) > max(
        min(_FEW_CONTROLS, len(text) / 15), len(text) / 100
    )
    is_other = re.match(r"\s*(<[?!\w]|[{\[]\s*[\"{]|%PDF)", text)
    return bool(text.strip()) and not (is_binary or is_other)


def holds_sentence(text: str) -> bool:
    """Whether a text has several words in a row, unlike a heading or a list of labels."""
    return bool(_SEVERAL_WORDS.search(text))


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield each occurrence of a wanted word, with its sentence."""
    file, wrapped = reading.text(source), _is_wrapped(preview(source))
    for pattern, detail in () if reading.settings.format else _STRUCTURED.items():
        lines = [line for line in preview(source).splitlines()[:100] if line.strip()]
        if sum(bool(re.search(pattern, line)) for line in lines if line[0] != "#") > len(lines) / 3:
            raise source.fault(None, f'{detail} To read it as it is, set corpus.format = "text".')
    how = "its wrapped lines joined" if wrapped else "no tags"
    reading.notices.add(f"Read as plain text, with {how}", source.place())
    tags: dict[str, str] = {}
    for line, passage in _passages(file, wrapped):
        if document := opened_document(passage.partition(" ")[0]):
            tags = {"document": document}
        is_one = not wrapped and len(passage) <= _LONGEST_WHOLE_LINE
        for sentence in [passage] if is_one else _sentences(passage):
            for match, span in reading.occurrences(sentence, None):
                note_markup(sentence, file.place(line), reading, "Remove it")
                if _TAG.match(sentence, span[1]):
                    message = (
                        "Check: a use is followed by what may be a tag, which stays in its text"
                    )
                    reading.notices.add(message, file.place(line))
                yield match, Instance("", sentence, *span, tags, file.place(line))


def _is_wrapped(head: str) -> bool:
    """Whether a text is wrapped: its lines have similar lengths, and mostly end in mid-sentence."""
    lines = [line.rstrip() for line in head.splitlines()[:500]]
    inner = [line for line, following in pairwise(lines) if line and following]
    width = max(map(len, inner), default=0)
    broken = [line for line in inner if len(line) > 0.75 * width and line[-1] not in ".!?\"”'"]
    return 40 <= width <= 120 and len(broken) > len(inner) / 2 and "." in "".join(lines)


def _passages(file: TextFile, wrapped: bool) -> Iterator[tuple[int, str]]:
    """Yield each line, or each paragraph of a wrapped text, with the number of its first line."""
    passage, first = "", 0
    for number, line in enumerate(file.lines(), 1):
        first = first if passage else number
        passage = f"{passage} {line.strip()}".strip()
        if passage and not (wrapped and line.strip() and len(passage) < _LONGEST_PARAGRAPH):
            yield first, passage
            passage = ""
    if passage:
        yield first, passage


def _sentences(passage: str) -> Iterator[str]:
    """Split a paragraph into sentences, but not after an abbreviation or before lower case."""
    start = 0
    for end in _SENTENCE_END.finditer(passage):
        abbreviated = _ABBREVIATION.search(passage, max(0, end.start() - 6), end.start())
        if not (abbreviated or (end[1] or "").islower()):
            yield passage[start : end.end()].strip()
            start = end.end()
    yield passage[start:].strip()


READER = Reader(name="plain text", recognises=recognises, read=read)
