"""A table's column that holds both offsets of the target, as in 4:9 or [4, 9]."""

import re
from collections.abc import Sequence

from wordstrata.sources.files.rows import Row
from wordstrata.sources.files.values import without_types
from wordstrata.sources.readers.offsets import OffsetClaim, selects_word, selects_words
from wordstrata.sources.readers.row_tags import MACHINE_COLUMN, TARGET_COLUMN
from wordstrata.sources.spans import UNSPACED, Span, find_forms

_OFFSETS = re.compile(r"[\[(\s]*\d{1,9}([-–:,;|\s\[\]()]+\d{1,9})+[\])\s]*")


def spans_in(row: Row, column: str) -> list[Span]:
    """Return the pairs of offsets in a cell, if it holds nothing else. Touching pairs are one."""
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
    """Return the column whose offsets select the target in most rows, if there is one.

    Each row comes with a claim that gives its text and its words. The claim's offsets are unused.
    """
    names = dict.fromkeys(name for row, _ in rows for name in row.cells)
    scores = {name: _score(name, rows) for name in names}
    fitting = [name for name in scores if scores[name]]
    plain = [name for name in fitting if TARGET_COLUMN.fullmatch(name)]
    return max(plain or fitting, key=scores.__getitem__, default=None)


def _score(column: str, rows: Sequence[tuple[Row, OffsetClaim]]) -> int:
    """Count the evidence for a column. Token numbers and the offsets of a sentence score 0."""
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
