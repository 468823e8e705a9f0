"""Writes corrections.csv, without losing what the user added to an earlier version of it.

Users may add their own rows and columns to the file, and every `merge` replaces it.
"""

import csv
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from wordstrata.core.checksums import sha256_of
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices, same_labels, split_labels
from wordstrata.site.folder_output import FolderOutput
from wordstrata.sources.corpus.corrections import COLUMNS, FORMAT, Correction
from wordstrata.sources.files.delimited import column_name
from wordstrata.sources.files.finding import single_file
from wordstrata.sources.files.spreadsheet_csv import read_sheet, write_sheet
from wordstrata.sources.files.text import open_text

CORRECTIONS = "corrections.csv"

_KEY = ("word", "id", "tag")
_OUR_COLUMNS = (*COLUMNS, "format")


def write_corrections(
    corrections: Sequence[Correction], folder: FolderOutput, stage: Path, notices: Notices
) -> bool:
    """Write corrections.csv into `stage`, keeping the user's columns from the file in `folder`.

    A notice reports earlier rows that are dropped. If hand edits would be lost, the earlier file is
    kept under another name. Return whether the new file carries hand edits over, which happens only
    if the config names the file in `corpus.corrections`.
    """
    path, oddities = folder.path / CORRECTIONS, Notices()
    is_earlier = CORRECTIONS in folder.files() and path.is_file()
    sheet = read_sheet(single_file(path, CORRECTIONS), _KEY, oddities) if is_earlier else ()
    earlier = [row.cells for row in sheet]
    added = [name for name in _columns(earlier) if name not in _OUR_COLUMNS]
    rows = {
        (correction.word, correction.id, correction.tag): dict.fromkeys(added, "")
        | asdict(correction)
        | {"format": FORMAT}
        for correction in corrections
    }
    dropped = []
    for cells in earlier:
        row = rows.get(_key(cells))
        if row and same_labels(row["new"], cells.get("new", "")):
            row |= {name: cells[name] for name in added if cells.get(name)}
        else:
            dropped.append(cells)
    titles = {name: name for name in _OUR_COLUMNS} | _as_spelt(added, path)
    titled = ({titles[name]: cell for name, cell in row.items()} for row in rows.values())
    (stage / CORRECTIONS).write_bytes(write_sheet(list(titles.values()), titled))

    # Release 0.1.0 did not record hand edits in its manifest, but such rows name no annotator.
    unsigned = (
        []
        if folder.records_edits()
        else [cells for cells in earlier if not cells.get("annotators")]
    )
    is_carried = CORRECTIONS in folder.carried
    if not is_carried and any(cells in dropped for cells in unsigned):
        raise UserError(
            f"{path} holds rows that came from no decisions file, and would be replaced. "
            "Name it in corpus.corrections, move it, or choose another folder with -o."
        )
    is_edited = is_earlier and bool(unsigned or folder.is_edited(CORRECTIONS))
    if dropped:
        notices.add(_what_is_dropped(dropped, is_carried))
    has_repeats = len(set(map(_key, earlier))) < len(earlier)
    if is_edited and (dropped or has_repeats or oddities.all()):
        copy = f"corrections-{sha256_of(path)[:8]}.csv"
        folder.keep_copy(CORRECTIONS, copy)
        notices.add(
            f"Some of your edits to {CORRECTIONS} are not in the new file, "
            f"so the old file is kept as {copy}"
        )
    return is_edited and is_carried


def _columns(rows: Sequence[dict[str, str]]) -> list[str]:
    return list(dict.fromkeys(name for cells in rows for name in cells))


def _as_spelt(columns: Sequence[str], path: Path) -> dict[str, str]:
    """Map each column to its title as the header spells it, since reading lowers the case."""
    if not columns:
        return {}
    header = next(iter(open_text(single_file(path, CORRECTIONS), None, Notices()).lines()), "")
    cells = (cell for mark in ",;\t" for cell in next(csv.reader([header], delimiter=mark)))
    spellings = {column_name(cell): cell for cell in cells}
    return {name: spellings.get(name, name) for name in columns}


def _key(cells: dict[str, str]) -> tuple[str, str, str]:
    word, name, tag = (cells[column].strip() for column in _KEY)
    return word, name, tag


def _what_is_dropped(dropped: Sequence[dict[str, str]], is_carried: bool) -> str:
    names = (split_labels(cells.get("annotators", "")) or ("no annotator",) for cells in dropped)
    counts = Counter(name for row in names for name in row)
    whose = ", ".join(f"{count} by {name}" for name, count in counts.most_common())
    are = "corrections are" if dropped[1:] else "correction is"
    remedy = "" if is_carried else ". To keep them, merge again with all decisions files"
    return f"{len(dropped)} earlier {are} dropped or replaced ({whose}){remedy}"
