"""Reads the ratings of sentence pairs from a separate "gold" file, as WiC and MCL-WiC have them.

Those data sets keep the sentences in one file, such as dev.data.txt, and the answers in another.
"""

import re
from collections.abc import Sequence

from wordstrata.core.records import Notices
from wordstrata.sources.files.finding import SourceFile, beside
from wordstrata.sources.files.rows import Row, TableFile, is_binary_table, is_json
from wordstrata.sources.files.text import open_text, preview
from wordstrata.sources.pairs.records import is_missing, rating_in

_DATA = re.compile(r"(?<![a-z])data(?![a-z])(?!.*data)")


def gold_beside(source: SourceFile) -> SourceFile | None:
    """Return the gold file beside a file of pairs, as dev.gold.txt is to dev.data.txt, or None."""
    name, stem = source.base_name, source.base_name.rpartition(".")[0]
    names = [_DATA.sub(word, name) for word in ("gold", "labels")]
    names += [f"{_DATA.sub(word, stem)}.tsv" for word in ("gold", "labels")]
    names += [f"{stem}.gold", f"{stem}.gold.txt"]
    return next(filter(None, (beside(source, other) for other in names if other != name)), None)


def gold_ratings(
    gold: SourceFile, rows: Sequence[Row], id_column: str, notices: Notices, encoding: str | None
) -> list[str]:
    """Return the gold file's rating, as text, for each of the `rows` of pairs.

    Ratings are matched by id if the gold file has ids, and otherwise by order. `id_column` is the
    pairs' column of ids, or "". A pair whose id is not rated gets "".
    """
    head, ids = preview(gold), [row.cells.get(id_column, "").strip() for row in rows]
    if is_json(head) or is_binary_table(head):
        records = [row.cells for row in TableFile(gold, [], notices, encoding)]
        keys = list(records[0]) if records else []
        lines = [list(cells.values()) for cells in records]
    else:
        texts = list(filter(None, map(str.strip, open_text(gold, encoding, notices).lines())))
        # Where the pairs have no ids, a comma between digits is a decimal mark.
        is_decimal = not id_column and all(rating_in(text) is not None for text in texts)
        delimiter = "[\t;]" if is_decimal or re.search("[\t;]", "".join(texts[:1])) else ","
        lines = [[cell.strip('" ') for cell in re.split(delimiter, text)] for text in texts]
        keys = lines.pop(0) if lines and _is_header(lines[0], ids) else []
        if keys[1:] and not keys[0]:  # pandas leaves the heading of its row numbers empty.
            lines = [cells[1:] for cells in lines]
    if len(keys) == 2 and keys[1].lower() in (id_column, "id", "idx"):
        lines = [cells[::-1] for cells in lines]
    if {len(cells) for cells in lines} not in ({1}, {2}):
        raise gold.fault(
            None,
            "a gold file has a rating in each row, after an optional id. Remove its other columns.",
        )
    if len(lines[0]) == 2:
        if not id_column:
            raise gold.fault(
                None, "it has ids, but the pairs have none. Name theirs in ratings.columns.id."
            )
        by_id = {cells[0]: cells[1] for cells in lines}
        if len(by_id) < len(lines):
            raise gold.fault(None, "it rates an id twice. Give each pair one rating.")
        if by_id.keys().isdisjoint(ids):
            raise gold.fault(
                None, "none of its ids is a pair's. Name the right file in ratings.gold."
            )
        return [by_id.get(name, "") for name in ids]
    if len(lines) != len(rows):
        counts = f"it has {len(lines):,} ratings, but there are {len(rows):,} pairs"
        raise gold.fault(None, f"{counts}. They are matched by their order, so give one for each.")
    return [cells[-1] for cells in lines]


def _is_header(cells: Sequence[str], ids: Sequence[str]) -> bool:
    """Whether the first line of a gold file is a header, having neither a known id nor a rating."""
    return (
        cells[0] not in filter(None, ids)
        and rating_in(cells[-1]) is None
        and not is_missing(cells[-1])
    )
