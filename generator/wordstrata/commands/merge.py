"""`wordstrata merge`: decisions files to corrections, a change log and a corrected corpus."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from os.path import realpath
from pathlib import Path

from wordstrata.annotation.agreement import Agreement
from wordstrata.annotation.assignments import (
    ASSIGNMENTS,
    Assignment,
    as_sheet,
    holds_assignments,
    read_assignments,
    still_open,
)
from wordstrata.annotation.copying import write_corrected_copy
from wordstrata.annotation.decisions import read_decisions
from wordstrata.annotation.estimates import Estimate, estimate
from wordstrata.annotation.outcomes import Review
from wordstrata.commands.adjudication import ADJUDICATION, write_adjudication
from wordstrata.commands.merged_corrections import CORRECTIONS, write_corrections
from wordstrata.commands.settling import Settled, settle
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notice, Notices
from wordstrata.core.sampled import RandomSample
from wordstrata.sections.review.queue import first_queue
from wordstrata.settings import Config
from wordstrata.site.publish import Folder
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.corrections import Correction
from wordstrata.sources.corpus.lexicon import Lexicon
from wordstrata.sources.corpus.loading import load_corpus
from wordstrata.sources.files.finding import find_files
from wordstrata.sources.files.own_files import CORRECTED_COPY
from wordstrata.sources.files.sheets import write_sheet
from wordstrata.sources.readers.reader import Edit

ESTIMATE, OPEN = "estimate.json", "open.csv"

_LOG_COLUMNS = (
    "outcome", "word", "id", "tag", "old", "result", "annotator", "action", "choice", "comment",
    "sentence", "file", "role",
)  # fmt: skip


@dataclass(frozen=True)
class Merged:
    review: Review
    corrections: list[Correction]
    declined: list[tuple[Edit, str]]
    notices: list[Notice]
    folder: Path
    estimate: Estimate | None
    assignments: list[Assignment]
    open: list[Assignment]


def merge(config: Config, decision_files: Sequence[Path], output: Path) -> Merged:
    if config.corpus is None:
        raise UserError(f"{config.file} has no [corpus] to correct. Use the packet's own config.")
    notices = Notices()
    corpus = CorpusFiles(config, notices)
    named = [Path(realpath(config.locate(name))) for name in config.corpus.corrections]
    carried = [CORRECTIONS] if Path(realpath(output.expanduser() / CORRECTIONS)) in named else []
    folder = Folder(output, "wordstrata merge", [config.file, *named], carried)
    _protect_corpus(folder.path, corpus)
    # The earlier corrections are read in turn too, or two merges at once would lose one's rows.
    with folder.publishing() as stage:
        return _merge_into(stage, folder, config, corpus, decision_files, notices)


def _merge_into(
    stage: Path,
    folder: Folder,
    config: Config,
    corpus: CorpusFiles,
    decision_files: Sequence[Path],
    notices: Notices,
) -> Merged:
    sources = [
        file
        for path in decision_files
        for file in find_files(path, "a decisions file", also=ASSIGNMENTS)
    ]
    sheets = list(filter(holds_assignments, sources))
    assignments = [row for sheet in sheets for row in read_assignments(sheet, notices)]
    assignments = list(dict.fromkeys(assignments))
    returned = (source for source in sources if source not in sheets)
    decisions = [decision for source in returned for decision in read_decisions(source, notices)]
    settled = settle(config, corpus, decisions, notices)
    review = settled.review
    is_edited = write_corrections(settled.corrections, folder, stage, notices)
    (stage / "changes.csv").write_bytes(write_sheet(_LOG_COLUMNS, _log(review)))
    _write_json(stage / "agreement.json", review.agreement)
    declined = write_corrected_copy(corpus, settled.edits, stage / CORRECTED_COPY)
    standing = [decision for outcome in review.outcomes for decision in outcome.decisions]
    if missing := still_open(assignments, standing):
        (stage / OPEN).write_bytes(as_sheet(missing))
    if found := _estimate(config, settled, assignments, notices):
        _write_json(stage / ESTIMATE, found)
    if conflicts := review.with_status("conflict"):
        write_adjudication(config, conflicts, settled.instances, stage / ADJUDICATION, notices)
    folder.write_manifest(stage, [CORRECTIONS] if is_edited else [])
    results = review, settled.corrections, declined, notices.all(), folder.path
    return Merged(*results, found, assignments, missing)


def _write_json(path: Path, record: Agreement | Estimate) -> None:
    path.write_text(json.dumps(asdict(record), indent=1) + "\n")


def _estimate(
    config: Config, settled: Settled, assignments: Sequence[Assignment], notices: Notices
) -> Estimate | None:
    """Draw the sample again, and rank the labels again to tell which were in the queue."""
    sample = RandomSample()
    if config.review.sample:
        lexicon = Lexicon(config) if config.audit else None
        sample = load_corpus(config, Notices(), lexicon=lexicon).sample
    sent = {(it.word, it.id) for it in assignments if it.drawn == "random"}
    if sent.difference(sample.keys):
        notices.add(
            "The assignments have a random sample that this config does not draw. An estimate "
            "needs the corpus, seed and review.sample that the packets were made with"
        )
        return None
    if not sample.drawn:
        return None
    try:
        queue = first_queue(config)
    except UserError as error:
        notices.add(f"The estimate rests on the sample alone: {str(error).rstrip('.')}")
        queue = []
    return estimate(settled.review, sample, queue, settled.instances)


def _protect_corpus(folder: Path, corpus: CorpusFiles) -> None:
    files = (file for source in corpus.sources for file, _ in source.recognised)
    overlaps = any(file.path.resolve().is_relative_to(folder) for file in files)
    if overlaps or any(folder.is_relative_to(s.root.resolve()) for s in corpus.sources):
        raise UserError(
            f"{folder} overlaps the corpus, which is never changed. Choose another folder with -o."
        )


def _log(review: Review) -> Iterator[dict[str, str]]:
    rows = [
        (d, o.status, o.old, o.label, o.instance.text) for o in review.outcomes for d in o.decisions
    ]
    unused = [(d, f"not applied: {reason}", d.label, "", "") for d, reason in review.unused]
    for d, status, old, result, text in (*rows, *unused):
        values = (
            status, d.word, d.id, d.tag, old, result, d.annotator, d.action, d.verdict or "",
            d.comment, text, d.source.name, "adjudicator" if d.is_ruling else "annotator",
        )  # fmt: skip
        yield dict(zip(_LOG_COLUMNS, values, strict=True))
