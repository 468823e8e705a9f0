"""Which of a table's columns are ours under other names, by their headings and their cells."""

from collections.abc import Callable, Mapping
from itertools import islice

from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.sources.files.delimited import column_name
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.rows import Row, Table
from wordstrata.sources.files.values import cell_text, parsed, whole
from wordstrata.sources.readers.table_columns import USUAL_NAMES
from wordstrata.sources.spans import UNSPACED, fold, resembles, words_in

_ROWS_READ = 500

Cells = Mapping[str, str]


def guess_columns(file: SourceFile, given: Mapping[str, str]) -> dict[str, str]:
    """Return the table's name for each of our columns that it lacks and `given` leaves open."""
    try:
        table = Table(file, [], Notices(), on_fault=lambda *_: None)
        rows = list(map(_cells, islice(table, _ROWS_READ)))
    except UserError:
        return {}
    if not rows or "indexes_target_token" in rows[0]:
        return {}
    known = {name: name for name in USUAL_NAMES if name in rows[0]}
    known |= {column_name(ours): column_name(theirs) for ours, theirs in given.items()}
    offered = {
        ours: [it for it in usual if it in rows[0] and it not in known.values()]
        for ours, usual in USUAL_NAMES.items()
        if ours not in known
    }

    def fits(check: Callable[[Cells], bool], **names: str) -> bool:
        """Tell whether most of the rows that fill these columns pass the check."""
        columns = known | guessed | names
        ours = ({key: row.get(it, "").strip() for key, it in columns.items()} for row in rows)
        filled = [row for row in ours if all(row[key] for key in names)]
        return sum(map(check, filled)) > len(filled) / 2

    guessed: dict[str, str] = {}
    # In a table of tokens, "sentence" is a number.
    texts = [it for it in offered.get("text", ()) if fits(_has_letters, text=it)]
    if texts:
        guessed["text"] = max(texts, key=lambda it: len({row.get(it) for row in rows}))
    if "text" not in known | guessed:
        return {}
    if word := next((it for it in offered.get("word", ()) if fits(_holds_word, word=it)), None):
        guessed["word"] = word
    starts, ends = (offered[it] if it in offered else [known[it]] for it in ("start", "end"))
    spans = ({"start": start, "end": end} for start in starts for end in ends)
    guessed |= next((it for it in spans if fits(_holds_span, **it)), {})
    if token := next((it for it in offered.get("token", ()) if fits(_holds_token, token=it)), None):
        guessed["token"] = token
    return {ours: theirs for ours, theirs in guessed.items() if ours not in known}


def _cells(row: Row) -> Cells:
    """Return a row's cells, with spaces between the items of a list."""
    values = {name: parsed(row.values.get(name, it)) for name, it in row.cells.items()}
    lists = {name: it for name, it in values.items() if isinstance(it, list)}
    return row.cells | {name: " ".join(map(cell_text, it)) for name, it in lists.items()}


def _has_letters(row: Cells) -> bool:
    return any(map(str.isalpha, row["text"]))


def _holds_word(row: Cells) -> bool:
    """Tell whether the text has the word, perhaps with another ending. A class's name is absent."""
    text, word = fold(row["text"]), "".join(words_in(fold(row["word"]).replace("_", " "))[:1])
    if UNSPACED.search(word):
        return word in text
    stem = word[: max(4, len(word) - 2)]
    return any(map(str.isalpha, stem)) and any(it.startswith(stem) for it in words_in(text))


def _holds_span(row: Cells) -> bool:
    start, end = whole(row["start"]), whole(row["end"])
    # Offsets may count bytes, start from 1, or include their end.
    most = len(row["text"].encode(errors="replace")) + 1
    return start is not None and end is not None and 0 <= start <= end <= most


def _holds_token(row: Cells) -> bool:
    tokens = row["text"].split()
    if (number := whole(row["token"])) is None or not 0 <= number <= len(tokens):
        return False
    word = row.get("word")
    return not word or any(resembles(it, word) for it in tokens[max(0, number - 1) : number + 1])
