"""Finds and parses a table column that holds both offsets of the studied word, as 4:9 or [4, 9].

Such a column can have any name. It is recognised by the fact that its numbers select the word in
the row's sentence.
"""

import re
from collections.abc import Sequence

from wordstrata.sources.files.rows import Row
from wordstrata.sources.files.values import without_types
from wordstrata.sources.readers.offsets import OffsetClaim, selects_word, selects_words
from wordstrata.sources.readers.row_tags import MACHINE_COLUMN, TARGET_COLUMN
from wordstrata.sources.spans import UNSPACED, Span, find_forms

_OFFSETS = re.compile(r"[\[(\s]*\d{1,9}([-–:,;|\s\[\]()]+\d{1,9})+[\])\s]*")


def spans_in(row: Row, column: str) -> list[Span]:
    """Return the (start, end) pairs in a cell, or [] if it holds anything else.

    Pairs that touch are joined into one.
    """
    cell = without_types(str(row.values.get(column, row.cells.get(column, ""))))
    cell = re.sub(r"'|(?<=\d)\.0\b", "", cell.replace("..", "-"))
    numbers = list(map(int, re.findall(r"\d+", cell))) if _OFFSETS.fullmatch(cell) else []
    spans: list[Span] = []
    for start, end in (
        zip(numbers[::2], numbers[1::2], strict=True) if len(numbers) % 2 == 0 else ()
    ):
        if spans and spans[-1][1] == start:
            start = spans.pop()[0]
        spans.append((start, end))
    return spans


def find_span_column(rows: Sequence[tuple[Row, OffsetClaim]]) -> str | None:
    """Return the column whose offsets select the studied word in most rows, or None.

    Each row comes with a claim that supplies its sentence and its expected words. The claim's own
    offsets are not used.
    """
    names = dict.fromkeys(name for row, _ in rows for name in row.cells)
    scores = {name: _score(name, rows) for name in names}
    fitting = [name for name in scores if scores[name]]
    plain = [name for name in fitting if TARGET_COLUMN.fullmatch(name)]
    return max(plain or fitting, key=scores.__getitem__, default=None)


def _score(column: str, rows: Sequence[tuple[Row, OffsetClaim]]) -> int:
    """Return how strongly a column seems to hold the word's offsets, or 0 if it does not.

    Token numbers and the offsets of whole sentences score 0.
    """
    filled = [(row, claim) for row, claim in rows if row.cells.get(column, "").strip()]
    claims = [
        claim._replace(start=spans[0][0], end=spans[0][1])
        for row, claim in filled
        if (spans := spans_in(row, column))
    ]
    whole = sum(map(selects_words, claims))
    if 2 * whole <= len(filled):
        return 0
    hits = sum(map(selects_word, claims))
    testable = [claim for claim in claims if any(find_forms(claim.text, claim.words))]
    is_target = 2 * sum(map(selects_word, testable)) > len(testable) or 2 * hits > len(filled)
    # Where rows name no word, their targets may be other words than the studied ones. Whole words
    # are then the only evidence, which is none in a script with no spaces.
    is_refuted = any(claim.is_named or UNSPACED.search(claim.text) for claim in testable)
    return whole + hits if is_target or (MACHINE_COLUMN.search(column) and not is_refuted) else 0
