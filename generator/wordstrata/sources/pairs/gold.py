"""Ratings that stand in a file of their own, as those of WiC and MCL-WiC do."""

import re
from collections.abc import Sequence

from wordstrata.core.records import Notices
from wordstrata.sources.files.finding import SourceFile, beside
from wordstrata.sources.files.rows import Row, Table, is_binary_table, is_json
from wordstrata.sources.files.text import open_text, preview
from wordstrata.sources.pairs.records import is_missing, rating_in

_DATA = re.compile(r"(?<![a-z])data(?![a-z])(?!.*data)")


def gold_beside(source: SourceFile) -> SourceFile | None:
    """Find dev.gold.txt beside dev.data.txt, and the like."""
    name, stem = source.base_name, source.base_name.rpartition(".")[0]
    names = [_DATA.sub(word, name) for word in ("gold", "labels")]
    names += [f"{_DATA.sub('labels', stem)}.tsv", f"{stem}.gold", f"{stem}.gold.txt"]
    return next(filter(None, (beside(source, it) for it in names if it != name)), None)


def gold_ratings(
    gold: SourceFile, rows: Sequence[Row], id_column: str, notices: Notices, encoding: str | None
) -> list[str]:
    """Return each row's rating as it is written: by id if both files have ids, or else in order."""
    head = preview(gold)
    if is_json(head) or is_binary_table(head):
        records = [row.cells for row in Table(gold, [], notices, encoding)]
        lines = [[it[key] for key in sorted(it, key=lambda key: key != "id")] for it in records]
    else:
        texts = filter(None, map(str.strip, open_text(gold, encoding, notices).lines()))
        lines = [[cell.strip('" ') for cell in re.split("[\t;,]", text)] for text in texts]
        if lines and rating_in(lines[0][-1]) is None and not is_missing(lines[0][-1]):
            del lines[0]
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
        ids = [row.cells.get(id_column, "").strip() for row in rows]
        if by_id.keys().isdisjoint(ids):
            raise gold.fault(
                None, "none of its ids is a pair's. Name the right file in ratings.gold."
            )
        return [by_id.get(name, "") for name in ids]
    if len(lines) != len(rows):
        counts = f"it has {len(lines):,} ratings, but there are {len(rows):,} pairs"
        raise gold.fault(None, f"{counts}. They are matched by their order, so give one for each.")
    return [cells[-1] for cells in lines]
