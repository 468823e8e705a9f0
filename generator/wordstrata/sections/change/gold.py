"""Gold scores and senses: from the config's tables, the corpus's tags, or a DWUG release."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

from wordstrata.core.records import Notices, Word
from wordstrata.settings import Config
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.sampling import SENSE_TAGS
from wordstrata.sources.files.delimited import find_header
from wordstrata.sources.files.finding import SourceFile, beside, find_files
from wordstrata.sources.files.rows import Row, Table
from wordstrata.sources.files.text import open_text, preview
from wordstrata.sources.readers import dwug
from wordstrata.sources.spans import fold

_WORD, _ID = ("word", "lemma", "target"), ("id", "identifier")
_SCORE = ("score", "change_graded", "graded", "change")
_IN_A_RELEASE = tuple(
    f"../../stats/{folder}stats_groupings.{ending}"
    for folder in ("opt/", "")
    for ending in ("csv", "tsv")
)
_NOISE = ("", "-1", "-1.0")


@dataclass(frozen=True)
class Gold:
    scores: dict[str, float] = field(default_factory=dict)
    """By the word's name in the config."""
    names: dict[str, str] = field(default_factory=dict)
    """How the table of scores spells each word, such as plane_nn."""
    senses: dict[str, list[str]] = field(default_factory=dict)
    """By word: each instance's gold sense, or ""."""
    files: list[str] = field(default_factory=list)


def read_gold(config: Config, words: Sequence[Word], notices: Notices) -> Gold:
    assert config.change
    named = [
        file
        for path in config.change.gold
        for file in find_files(config.locate(path), f"change.gold in {config.file}")
    ]
    scores: dict[str, tuple[str, float]] = {}
    senses: dict[tuple[str, str], str] = {}
    for file in named:
        _read(file, scores, senses, notices)
    # A release's scores are of its two groupings, and of no other division.
    is_released = config.change.by == "grouping" and not config.change.bins
    found = _released_scores(config) if is_released and not scores else []
    for file in found:
        _read(file, scores, senses, notices, config.change.values, is_named=False)
    plain = {fold(dwug.plain_lemma(entry[0])): entry for entry in scores.values()}
    gold = Gold(files=[file.base_name for file in (*named, *found)])
    for word in words:
        if entry := scores.get(fold(word.name)) or plain.get(fold(word.name)):
            gold.names[word.name], gold.scores[word.name] = entry
        tag = next((it for it in SENSE_TAGS if it in word.tags), "")
        given = [
            senses.get((fold(word.name), use.id), senses.get(("", use.id), ""))
            if senses
            else use.tags.get(tag, "")
            for use in word.instances
        ]
        if sum(it not in _NOISE for it in given) > 1:
            gold.senses[word.name] = ["" if it in _NOISE else it for it in given]
    if named and ((scores and not found and not gold.scores) or (senses and not gold.senses)):
        raise named[0].fault(None, "change.gold has none of the studied words or ids. Check them.")
    if gold.scores and (lacking := len(words) - len(gold.scores)):
        notices.add(f"{lacking:,} of {len(words):,} words have no gold score of change")
    return gold


def _released_scores(config: Config) -> list[SourceFile]:
    uses = [file for file, _ in CorpusFiles(config, Notices()).files_of(dwug.READER)]
    found = (beside(file, name) for file in uses[:1] for name in _IN_A_RELEASE)
    return list(filter(None, found))[:1]


def _read(
    file: SourceFile,
    scores: dict[str, tuple[str, float]],
    senses: dict[tuple[str, str], str],
    notices: Notices,
    periods: Sequence[str] = (),
    is_named: bool = True,
) -> None:
    """Add a table's scores or senses. A release may score several pairs of its groupings."""
    rows = _rows(file, notices)
    columns = set(chain.from_iterable(row.cells for row in rows[:1]))
    word, name, score, sense = (
        next((it for it in names if it in columns), "")
        for names in (_WORD, _ID, _SCORE, SENSE_TAGS[::-1])
    )
    if name and sense:
        for cells in (row.cells for row in rows):
            lemma = fold(dwug.plain_lemma(cells.get(word, "")))
            senses[lemma, cells[name].strip()] = cells[sense].strip()
        return
    if not (word and score):
        if is_named:
            raise file.fault(None, "it needs the columns word and score, or id and cluster.")
        return
    pairs = {row.cells.get("grouping", "") for row in rows}
    if not is_named and len(pairs) > 1:
        rows = [row for row in rows if row.cells["grouping"] == "_".join(periods)]
        if not rows:
            remedy = "Choose one pair in change.values"
            notices.add(f"The gold scores are of several pairs of periods. {remedy}", file.place())
    for row in rows:
        written, value = row.cells[word].strip(), _number(row.cells[score])
        if value is None and (is_named and row.cells[score].strip()):
            raise file.fault(row.line, f"{score} is no number. Correct it, or leave it empty.")
        if value is None:
            notices.add("A word's gold score is empty", file.place(row.line))
        elif scores.setdefault(fold(written), (written, value))[1] != value:
            raise file.fault(row.line, f"{written[:40]!r} has a second score. Keep one.")


def _rows(file: SourceFile, notices: Notices) -> list[Row]:
    """Read a table, or SemEval's lines of a word, a tab and a score, which have no header."""
    if not re.match(r"[^\t\n]+\t-?\d[\d.e-]*\s*(\n|$)", head := preview(file)):
        # A known column shows the delimiter, which lists such as [9, 1] in the cells would hide.
        known = (it for it in (*_WORD, *_ID) if find_header(head.splitlines(), [it]))
        return list(Table(file, list(known)[:1], notices))
    lines = enumerate(open_text(file, None, notices).lines(), 1)
    parts = ((number, line.strip().rpartition("\t")) for number, line in lines if line.strip())
    return [Row(number, {"word": it[0], "score": it[2] if it[0] else "?"}) for number, it in parts]


def _number(cell: str) -> float | None:
    try:
        value = float(cell.replace(",", "."))
    except ValueError:
        return None
    return value if math.isfinite(value) else None
