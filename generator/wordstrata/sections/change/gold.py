"""Gold scores and senses: from the config's tables, the corpus's tags, or a DWUG release."""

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
    scores: dict[str, float] = field(default_factory=dict)
    """By the word's name in the config."""
    names: dict[str, str] = field(default_factory=dict)
    """How the table of scores spells each word, such as plane_nn."""
    senses: dict[str, list[str]] = field(default_factory=dict)
    """By word: each instance's gold sense, or ""."""
    files: list[str] = field(default_factory=list)


def read_gold(config: Config, words: Sequence[Word], notices: Notices) -> GoldData:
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
        raise named[0].fault(None, "change.gold has no sense that a person labelled. Remove it.")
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
    example = "plane, 0.88"
    if SideTable(file, _SENSES, example, Notices()).is_named:
        table = SideTable(file, _SENSES, "fic_1820-3, 0", notices)
        for line, (name, sense, word, origin) in table:
            if origin in _FROM_VECTORS:
                message = "A sense in change.gold came from a model, so no model is scored on it"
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
            notices.add(f"The gold scores are of several pairs of periods. {remedy}", file.place())
    for line, (word, score, _) in rows:
        value = number(score)
        if value is None and is_named and score:
            raise file.fault(line, "the score is no number. Correct it, or leave it empty.")
        if value is None:
            notices.add("A word's gold score is empty", file.place(line))
        elif scores.setdefault(fold(word), (word, value))[1] != value:
            raise file.fault(line, f"{word[:40]!r} has a second score. Keep one.")
