"""Reads rated pairs from a table with two sentences in each row, such as WiC, SCWS or RAW-C.

`columns` identifies the columns, and `targets` finds the rated word in each sentence. The ratings
may also come from a separate gold file.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from statistics import fmean

from wordstrata.core.email_addresses import pseudonymised
from wordstrata.core.errors import UserError
from wordstrata.core.records import Instance, Notices
from wordstrata.settings.ratings import RatingsSettings
from wordstrata.sources.files.delimited import DelimitedLayout, column_name, find_header
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.limits import shortened
from wordstrata.sources.files.rows import Row, TableFile, is_binary_table, is_json
from wordstrata.sources.files.side_columns import UnclearColumns
from wordstrata.sources.files.text import preview
from wordstrata.sources.pairs.columns import Headings, PairColumns, listed_columns, ratings_in
from wordstrata.sources.pairs.gold import gold_beside, gold_ratings
from wordstrata.sources.pairs.records import RatedPair, is_missing, rating_in
from wordstrata.sources.pairs.targets import PairTargets
from wordstrata.sources.readers.headerless import named_layout
from wordstrata.sources.readers.reading import Reading
from wordstrata.sources.readers.targets import RowFault
from wordstrata.sources.spans import fold

MOST_ROWS = 500_000
_ROWS_JUDGED = 500
# Published data sets that have no header. Each entry has the column names and a pattern for a row.
_WITHOUT_HEADER = {
    "word pos tokens text1 text2": r"[^\t]+\t\w+\t\d+-\d+\t[^\t]+\t[^\t]+",  # WiC
    "word pos tokens text1 text2 rating": r"[^\t]+\t\w+\t\d+-\d+(\t[^\t]+){3}",
    "word pos start1 end1 start2 end2 text1 text2": r"[^\t]+\t\w+(\t\d+){4}(\t[^\t]+){2}",  # XL-WiC
    "word pos start1 end1 start2 end2 text1 text2 rating": r"[^\t]+\t\w+(\t\d+){4}(\t[^\t]+){3}",
    # SCWS
    "id word1 pos1 word2 pos2 text1 text2 rating " + " ".join(f"r{at}" for at in range(10)): (
        r"\d+(\t[^\t]+){6}(\t[\d.]+){11}"
    ),
}


def holds_pairs(source: SourceFile, settings: RatingsSettings) -> bool:
    """Whether a file is a table of rated pairs, and not a corpus, a gold file or a licence."""
    try:
        rows = list(islice(_table(source, settings, Notices()).quiet(), _ROWS_JUDGED))
        headings = Headings(rows, settings)
        has_ratings = headings.numbers or settings.columns or settings.gold or gold_beside(source)
        return headings.has_two_sentences() and bool(has_ratings)
    except (UserError, UnclearColumns):
        return False


def read_table(
    source: SourceFile, gold: SourceFile | None, settings: RatingsSettings, notices: Notices
) -> tuple[list[tuple[RatedPair, str]], SourceFile | None]:
    """Read a table of pairs, and return each row's (pair, annotator) and any gold file used.

    `gold` is the file of ratings that the config names. If there is none and the table has no
    ratings, a gold file is looked for beside it. The annotator is "" if a row names none.
    """
    reading = Reading([], settings.as_source(), notices)
    skipped: list[int] = []

    def reject(line: int, kind: str, detail: str) -> None:
        reading.reject(source, line, kind, detail)
        skipped.append(line)

    if not preview(source).strip():
        raise source.fault(None, "it is empty. Give a table with two sentences in each row.")
    rows = list(islice(replace(_table(source, settings, notices), on_fault=reject), MOST_ROWS + 1))
    if not 0 < len(rows) <= MOST_ROWS:
        raise source.fault(None, f"it must have from 1 to {MOST_ROWS:,} rows of pairs.")
    try:
        headings = Headings(rows[:: 1 + len(rows) // _ROWS_JUDGED], settings)
        columns = headings.choose()
    except UnclearColumns as reason:
        raise source.fault(None, str(reason)) from None
    if str(columns):
        notices.add(f"The pairs are read with {columns}", source.place())
    if gold or not (columns.annotators or "rating" in columns.names):
        gold = gold or _gold_for(source, headings)
        # A skipped row still has its line in the gold file.
        every = (
            sorted([*rows, *(Row(line, {}) for line in skipped)], key=lambda row: row.line)
            if skipped
            else rows
        )
        given = gold_ratings(gold, every, columns.names.get("id", ""), notices, settings.encoding)
        rows = [
            replace(row, cells=row.cells | {"\0": rating})
            for row, rating in zip(every, given, strict=True)
            if row.cells
        ]
        columns = PairColumns(columns.names | {"rating": "\0"}, columns.annotators)
    found = list(_Rows(source, rows, columns, settings, reading))
    if not (settings.undecided or "rating" in settings.columns):
        _refuse_a_code(source, columns.names.get("rating", ""), {pair.rating for pair, _ in found})
    return found, gold


def _refuse_a_code(source: SourceFile, column: str, ratings: set[float]) -> None:
    """Raise UserError if a rating may mean "no answer", as SuperGLUE's -1 and DURel's 0 do."""
    if column == "label" and ratings == {-1, 0, 1}:
        code = "-1"
    elif column in ("judgment", "judgement") and {0, 4} <= ratings <= {0, 1, 2, 3, 4}:
        code = "0"
    else:
        return
    raise source.fault(
        None,
        f'the {column} {code} may be a rating, or mean "cannot decide". Under [ratings], set '
        f'undecided = ["{code}"] to leave it out, or columns = {{rating = "{column}"}} to keep it.',
    )


def _gold_for(source: SourceFile, headings: Headings) -> SourceFile:
    """Return the gold file beside a table that has no ratings, or raise UserError."""
    if gold := gold_beside(source):
        return gold
    if numbers := headings.numbers:
        found = f"no heading names the ratings, which could be in {listed_columns(numbers)}"
    else:
        found = "it has no column of ratings, and no gold file stands beside it"
    remedy = (
        'Name the column under [ratings], as in columns = {rating = "..."}. List a column for each '
        "annotator in ratings.annotators, or name a file in ratings.gold."
    )
    raise source.fault(None, f"{found}. {remedy}")


def _table(source: SourceFile, settings: RatingsSettings, notices: Notices) -> TableFile:
    """Return the file as a table.

    If it has no header, `ratings.fields` or a known layout names its columns.
    """
    head, table = (
        preview(source),
        partial(TableFile, source, notices=notices, encoding=settings.encoding),
    )
    fields = tuple(
        f"_{at}" if name == "_" else column_name(name) for at, name in enumerate(settings.fields)
    )
    if is_json(head) or is_binary_table(head):
        return table([], layout=DelimitedLayout(0, "\t", names=fields) if fields else None)
    first = next(filter(str.strip, head.lstrip("\ufeff").splitlines()), "")
    known = (
        names.split() for names, row in _WITHOUT_HEADER.items() if re.fullmatch(row, first.strip())
    )
    fields = fields or tuple(next(known, ()))
    if not fields or find_header(head.splitlines(), fields):
        return table([])
    if not (layout := named_layout(head, fields)):
        raise source.fault(
            None, f"its rows do not have {len(fields)} cells. Name each column in ratings.fields."
        )
    return table([], layout=layout)


class _Rows:
    """Turns a table's rows into pairs. Iterating yields (pair, annotator) for each rated row."""

    def __init__(
        self,
        source: SourceFile,
        rows: Sequence[Row],
        columns: PairColumns,
        settings: RatingsSettings,
        reading: Reading,
    ) -> None:
        self._source, self._rows, self._columns, self._reading = source, rows, columns, reading
        self._targets = PairTargets(rows, columns, source, reading)
        self._undecided = {*settings.undecided, *map(rating_in, settings.undecided)} - {None}

    def __iter__(self) -> Iterator[tuple[RatedPair, str]]:
        for number, row in enumerate(self._rows, 1):
            try:
                if any(map(str.strip, row.cells.values())) and (pair := self._pair(row, number)):
                    yield pair, self._cell(row, "annotator")
            except RowFault as fault:
                self._reading.reject(self._source, row.line, *fault.args)

    def _cell(self, row: Row, ours: str) -> str:
        """Return a row's cell in the column that we call `ours`, or "" if there is none."""
        return row.cells.get(self._columns.names.get(ours, ""), "").strip()

    def _pair(self, row: Row, number: int) -> RatedPair | None:
        """Return a row's pair, or None if it has no rating. `number` is its id if it has none."""
        place, column = self._source.place(row.line), self._columns.names.get("rating")
        stated = self._given(dict(enumerate(ratings_in(row, column)))) if column else {}
        each = self._given({name: row.cells.get(name, "") for name in self._columns.annotators})
        if not (ratings := stated or each):
            self._reading.notices.add("Skipped: a pair with no rating, or an undecided one", place)
            return None
        name, uses = pseudonymised(self._cell(row, "id")) or str(number), []
        for side in (1, 2):
            text, span = self._targets.find(row, side)
            uses.append(Instance(f"{name}:{side}", text, *span, {}, place))
        word = fold(self._cell(row, "word") or self._cell(row, "word1") or uses[0].target)
        same = rating_in(self._cell(row, "same"))
        return RatedPair(
            word,
            uses[0],
            uses[1],
            fmean(ratings.values()),
            each or stated,
            None if same is None else same > 0,
        )

    def _given(self, cells: dict[int, str] | dict[str, str]) -> dict[str, float]:
        """Return the ratings in some cells by annotator, without missing and undecided ones."""
        ratings = {}
        for annotator, cell in cells.items():
            rating = rating_in(cell)
            if is_missing(cell) or not self._undecided.isdisjoint((cell.strip(), rating)):
                continue
            if rating is None:
                raise RowFault(
                    "a rating that is not a number",
                    f"the rating {shortened(cell)} is neither a number nor a yes or no. "
                    "Correct it, or list it in ratings.undecided.",
                )
            ratings[str(annotator)] = rating
        return ratings
