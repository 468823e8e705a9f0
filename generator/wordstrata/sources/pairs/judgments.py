"""Reads the human ratings of pairs of uses in a DWUG data set (Diachronic Word Usage Graphs).

DWUG has a folder for each word. `uses.csv` lists the word's uses, and `judgments.csv` has a row for
each annotator's rating of how related two uses are.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from wordstrata.core.records import Instance
from wordstrata.sources.files.finding import SourceFile, beside
from wordstrata.sources.files.limits import shortened
from wordstrata.sources.files.rows import TableFile
from wordstrata.sources.pairs.records import RatedPair, is_missing, merge_judgments, rating_in
from wordstrata.sources.readers import dwug
from wordstrata.sources.readers.reading import Reading

_USES, _JUDGMENTS = ("uses.csv", "uses.tsv"), ("judgments.csv", "judgments.tsv", "judgements.csv")
_COLUMNS = ["identifier1", "identifier2", "judgment"]


def judged_uses(files: Iterable[SourceFile]) -> list[tuple[SourceFile, SourceFile]]:
    """Return each word's (uses file, judgments file), if either of the two is among `files`."""
    found = {}
    for file in (file for file in files if file.base_name in (*_USES, *_JUDGMENTS)):
        uses, judgments = (
            next(filter(None, (beside(file, name) for name in names)), None)
            for names in (_USES, _JUDGMENTS)
        )
        if uses and judgments:
            found[uses.location] = uses, judgments
    return list(found.values())


def read_judgments(
    uses: SourceFile, judgments: SourceFile, reading: Reading, undecided: Sequence[str]
) -> list[RatedPair]:
    """Return one word's rated pairs, each with the mean of its annotators' ratings.

    The result is empty if `reading` does not want the word. DWUG's rating 0 means "cannot decide"
    and is left out, as are the ratings in `undecided`.
    """
    found = {use.id: (match.study, use) for match, use in dwug.read_uses(uses, reading)}
    return (
        merge_judgments(_judgments(judgments, found, reading, {"0", *undecided})) if found else []
    )


def _judgments(
    source: SourceFile, uses: dict[str, tuple[str, Instance]], reading: Reading, undecided: set[str]
) -> Iterator[tuple[RatedPair, str]]:
    """Yield (pair, annotator) for each usable row. `uses` has each (word, use) by its id."""
    notices, reject = reading.notices, partial(reading.reject, source)
    codes = set(map(rating_in, undecided)) - {None}
    for row in TableFile(source, _COLUMNS, notices, reading.settings.encoding, reject):
        *ids, written = (row.cells[name].strip() for name in _COLUMNS)
        rating, place = rating_in(written), source.place(row.line)
        if rating in codes or written in undecided or is_missing(written):
            notices.add("Skipped: a judgment whose annotator could not decide", place)
        elif rating is None:
            reject(
                row.line,
                "a judgment that is not a number",
                f"the judgment {shortened(written)} is not a number. Correct it.",
            )
        elif not all(name in uses for name in ids):
            notices.add("Skipped: a judgment of a use that was not read", place)
        else:
            (word, first), (_, second) = (uses[name] for name in ids)
            yield RatedPair(word, first, second, rating), row.cells.get("annotator", "").strip()
