"""Reads gold data for evaluating change: people's scores for words, and their senses for uses.

The data come from the files in `change.gold`, from a column of senses in the corpus, or from the
statistics in a DWUG release. Labels that a model made never count as gold.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from wordstrata.core.label_origins import MODEL_LABELLED, NAMED_GROUP, gold_label, origin_tag
from wordstrata.core.records import Notices, Word
from wordstrata.settings import Config
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.main_tag import SENSE_TAGS
from wordstrata.sources.files.finding import SourceFile, beside, find_files
from wordstrata.sources.files.side_columns import Column, number
from wordstrata.sources.files.side_tables import SideTable
from wordstrata.sources.readers import dwug
from wordstrata.sources.spans import fold

_SCORES = (
    Column("word", "word", ("lemma", "target")),
    Column("score", "number", ("change_graded", "graded", "change")),
    Column("grouping", "label", optional=True),
)
_SENSES = (
    Column("id", "label", ("identifier",)),
    Column(SENSE_TAGS[-1], "label", tuple(SENSE_TAGS[-2::-1])),
    replace(_SCORES[0], optional=True),
    Column("origin", "label", tuple(map(origin_tag, SENSE_TAGS)), optional=True),
)
_FROM_VECTORS = (MODEL_LABELLED, NAMED_GROUP)
_IN_A_RELEASE = tuple(
    f"../../stats/{folder}stats_groupings.{ending}"
    for folder in ("opt/", "")
    for ending in ("csv", "tsv")
)
_NOISE = ("", "-1", "-1.0")


@dataclass(frozen=True)
class GoldData:
    """The gold scores of change and the gold senses that were found for the studied words."""

    scores: dict[str, float] = field(default_factory=dict)
    """Each word's graded score of change, by the word's name in the config."""
    names: dict[str, str] = field(default_factory=dict)
    """How the table of scores spells each word, such as plane_nn. SemEval's answers need this."""
    senses: dict[str, list[str]] = field(default_factory=dict)
    """By word, the gold sense of each use, or "" for a use that has none."""
    files: list[str] = field(default_factory=list)
    """The names of the files that were read."""


def read_gold(config: Config, words: Sequence[Word], notices: Notices) -> GoldData:
    """Read all the gold data for `words`. A named file that matches none of them is an error."""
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
    # A DWUG release's scores compare its own groupings, and do not fit any other periods.
    is_released = config.change.by == "grouping" and not config.change.bins
    found = _released_scores(config) if is_released and not scores else []
    for file in found:
        _read(file, scores, senses, notices, config.change.values, is_named=False)
    plain = {fold(dwug.plain_lemma(entry[0])): entry for entry in scores.values()}
    gold = GoldData(files=[file.base_name for file in (*named, *found)])
    for word in words:
        if entry := scores.get(fold(word.name)) or plain.get(fold(word.name)):
            gold.names[word.name], gold.scores[word.name] = entry
        tagged = {tagger.tag for tagger in config.taggers if tagger.kind != "examples"}
        tag = next((name for name in SENSE_TAGS if name in word.tags and name not in tagged), "")
        given = [
            senses.get((fold(word.name), use.id), senses.get(("", use.id), ""))
            if senses
            else gold_label(use.tags, tag)
            for use in word.instances
        ]
        if sum(sense not in _NOISE for sense in given) > 1:
            gold.senses[word.name] = ["" if sense in _NOISE else sense for sense in given]
    if senses and not any(senses.values()):
        message = (
            "change.gold has no sense that a person labelled, so no model can be scored on it."
        )
        raise named[0].fault(None, f"{message} Remove this file from change.gold.")
    if named and ((scores and not found and not gold.scores) or (senses and not gold.senses)):
        message = "change.gold has none of the studied words or ids."
        raise named[0].fault(None, f"{message} Check that the file spells them as the corpus does.")
    if gold.scores and (lacking := len(words) - len(gold.scores)):
        notices.add(f"{lacking:,} of {len(words):,} words have no gold score of change")
    return gold


def _released_scores(config: Config) -> list[SourceFile]:
    """Return the file of graded scores that lies beside a DWUG corpus, in a list of at most one."""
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
    """Add one table's rows to `scores` or to `senses`, depending on the table's columns.

    `is_named` says that the config names the file, so that its faults are errors. A DWUG release
    may score several pairs of periods, and `periods` then chooses one pair.
    """
    example = "plane, 0.88"
    if SideTable(file, _SENSES, example, Notices()).is_named:
        table = SideTable(file, _SENSES, "fic_1820-3, 0", notices)
        for line, (name, sense, word, origin) in table:
            if origin in _FROM_VECTORS:
                message = "One of the gold senses came from a model, so no model is scored on it"
                notices.add(message, file.place(line))
            senses[fold(dwug.plain_lemma(word)), name] = "" if origin in _FROM_VECTORS else sense
        return
    table = SideTable(file, _SCORES, example, notices)
    if not (is_named or table.is_named):
        return
    rows = list(table)
    if is_named and not rows:
        raise table.fault(None, "it holds no scores")
    if not is_named and len({grouping for _, (*_, grouping) in rows}) > 1:
        rows = [(line, cells) for line, cells in rows if cells[-1] == "_".join(periods)]
        if not rows:
            remedy = "Choose one pair in change.values"
            notices.add(
                "The gold scores cover several pairs of periods", file.place(), remedy=remedy
            )
    for line, (word, score, _) in rows:
        value = number(score)
        if value is None and is_named and score:
            raise file.fault(line, "the score is not a number. Correct it, or leave it empty.")
        if value is None:
            notices.add("A word's gold score is empty", file.place(line))
        elif scores.setdefault(fold(word), (word, value))[1] != value:
            raise file.fault(line, f"{word[:40]!r} has two different scores. Delete one.")
