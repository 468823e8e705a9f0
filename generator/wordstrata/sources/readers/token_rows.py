"""Reads and corrects tables that have a header, one token in each row, and a column of BIO tags.

Named-entity data sets in CSV often look like this, with columns such as Sentence #, Word and Tag.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise

from wordstrata.core.records import Instance
from wordstrata.sources.files.cell_editing import Unwritable
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rewriting import CellChange
from wordstrata.sources.files.rows import Row, TableFile, is_binary_table, is_json
from wordstrata.sources.files.text import preview
from wordstrata.sources.readers import bio
from wordstrata.sources.readers.reader import Edit, Reader
from wordstrata.sources.readers.reading import Found, Reading
from wordstrata.sources.readers.table_columns import first_rows, renamed_columns, with_our_names
from wordstrata.sources.readers.token_edits import column_with, lone_prefix_of
from wordstrata.sources.readers.tokens import (
    STOPS,
    Phrases,
    TokenRun,
    TokenSentence,
    sentence_instances,
)
from wordstrata.sources.readers.writing_back import WritableUse, Writes, rewrite_uses

_FORMS = ("token", "tokens", "word", "words", "form", "text")
_SENTENCE = re.compile(r"sent(ence)?[ _.]?(#|id|idx|no|num|number|index)?")
_TOKEN_NUMBER = re.compile(r"(token|word)[ _.]?(id|idx|no|num|number|index)|unnamed: \d+")


def _columns(source: SourceFile, reading: Reading) -> list[str]:
    """Return the column of tokens and then those of BIO tags, or [] for another kind of table."""
    rows = first_rows(source, reading)
    cells = (
        {name: [row.cells.get(name, "").strip() for row in rows] for name in rows[0].cells}
        if rows
        else {}
    )
    form = next(
        (name for name in (renamed_columns(reading).get("text"), *_FORMS) if name in cells), ""
    )
    # A row that holds a whole sentence beside its word is an ordinary table's.
    if not form or any(
        sum(" " in cell for cell in cells[name]) > len(rows) / 4
        for name in cells.keys() & {form, "text", "left", "right"}
    ):
        return []
    tagged = [
        name
        for name, column in cells.items()
        # In a file with no header, the first token's tag stands where the name would.
        if name not in (form, "o")
        and not bio.is_span_tag(name.upper())
        and "O" in column
        and bio.are_span_tags(column)
    ]
    return [form, *tagged] if tagged else []


def recognises(head: str, source: SourceFile, reading: Reading) -> bool:
    """Whether a file is a table with one token in each row and a column of BIO tags."""
    if reading.whole_rows or reading.settings.fields or head.lstrip().startswith(("<", "-DOC")):
        return False
    may_be = is_binary_table(head) or re.search(r"\b[BISU]-\w", head)
    return bool(may_be and _columns(source, reading))


def _sentences(table: TableFile, form: str) -> Iterator[list[Row]]:
    """Group a table's rows into sentences.

    `form` is the column of tokens. A column of sentence numbers divides them, or else empty lines
    do, or else full stops.
    """
    lines = (row.line for row in table.quiet())
    has_gaps = not is_json(preview(table.source)) and any(b > a + 1 for a, b in pairwise(lines))
    rows: list[Row] = []
    current = ""
    for row in table:
        if column := next(filter(_SENTENCE.fullmatch, row.cells), None):
            # The number may stand in the sentence's first row only.
            is_new = row.cells[column].strip() not in ("", current)
            current = row.cells[column].strip() or current
        elif has_gaps:
            is_new = bool(rows) and row.line > rows[-1].line + 1
        else:
            is_new = bool(rows) and rows[-1].cells[form] in STOPS
        if is_new and rows:
            yield rows
            rows = []
        rows.append(row)
    if rows:
        yield rows


def _uses(source: SourceFile, reading: Reading) -> Iterator[WritableUse]:
    """Yield each use in the table, together with the function that locates its labels' cells."""
    form, *tagged = _columns(source, reading)
    encoding, reject = reading.settings.encoding, partial(reading.reject, source)
    table = TableFile(source, [form], reading.notices, encoding, reject)
    renamed = {n: theirs for n, theirs in renamed_columns(reading).items() if n != "text"} | {
        "form": form
    }
    span_tags = list(with_our_names(dict.fromkeys(tagged), renamed))
    for tag in span_tags:
        message = f"Each row is a token, and the tags in {tag!r} are read as spans"
        reading.notices.add(message, source.place())

    @cache
    def prefix(column: str) -> str:
        tags = [
            [row.cells[column].strip() for row in rows] for rows in _sentences(table.quiet(), form)
        ]
        return lone_prefix_of(tags)

    def writes(
        rows: list[Row],
        instance: Instance,
        run: TokenRun,
        tag: str,
        label: str,
        beside: Sequence[Edit] = (),
    ) -> Writes:
        """Return the cell changes that give the tokens in `run` a new label."""
        if (column := renamed.get(tag, tag)) not in rows[0].cells:
            raise Unwritable(f"its file has no column {column!r}")
        old = [row.cells.get(column, "").strip() for row in rows]
        lone = prefix(column) if tag in span_tags else None
        new = column_with(old, run, Edit(instance, tag, label), beside, lone)
        return [(table, CellChange(rows[at].position, (column,), new[at])) for at in new]

    phrases = Phrases(reading)
    for number, rows in enumerate(_sentences(table, form), 1):
        tokens = [
            {
                name: cell.strip()
                for name, cell in with_our_names(row.cells, renamed).items()
                if not (_SENTENCE.fullmatch(name) or _TOKEN_NUMBER.fullmatch(name))
            }
            for row in rows
        ]
        name = f"{source.name.removesuffix('.gz')}:{number}"
        sentence = TokenSentence(name, [row.line for row in rows], tokens)
        for match, found, run in sentence_instances(sentence, span_tags, phrases, source, reading):
            instance = replace(found, row=number)
            own_writes = partial(writes, rows, instance, run)
            yield WritableUse(match, instance, own_writes, own_writes)


def read(source: SourceFile, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words in a table of tokens."""
    return ((use.match, use.instance) for use in _uses(source, reading))


READER = Reader(
    name="a table of tokens", recognises=recognises, read=read, rewrite=partial(rewrite_uses, _uses)
)
