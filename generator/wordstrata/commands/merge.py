"""The command `wordstrata merge`, which combines the files that annotators send back.

It writes a folder with the corrections, a log of all decisions, the annotators' agreement and a
corrected copy of the corpus. Where they apply, it adds an estimate of the error rate, a list of
unanswered assignments and a page for an adjudicator. merge_report.py prints the summary.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from os.path import realpath
from pathlib import Path

from wordstrata.annotation.agreement import AnnotatorAgreement
from wordstrata.annotation.assignments import Assignment, as_sheet, assignments_in, still_open
from wordstrata.annotation.corrected_copy import write_corrected_copy
from wordstrata.annotation.decisions import (
    ASSIGNMENTS,
    RETURNED_PACKET,
    decisions_in,
    returned_packets,
)
from wordstrata.annotation.estimates import ErrorEstimate, estimate
from wordstrata.annotation.outcomes import Review
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notice, Notices
from wordstrata.core.review_sample import RandomSample
from wordstrata.merging.adjudication import ADJUDICATION, write_adjudication
from wordstrata.merging.corrections_file import CORRECTIONS, write_corrections
from wordstrata.merging.resolving import resolve_decisions
from wordstrata.settings import Config
from wordstrata.site.folder_output import FolderOutput
from wordstrata.site.name_search import refuse_names_among
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.corrections import Correction
from wordstrata.sources.corpus.loading import load_corpus
from wordstrata.sources.files.finding import find_files
from wordstrata.sources.files.generated_files import CORRECTED_COPY
from wordstrata.sources.files.spreadsheet_csv import write_sheet
from wordstrata.sources.readers.reader import Edit
from wordstrata.studies.people import people_named, with_numbered_names

ESTIMATE, OPEN = "estimate.json", "open.csv"
_PASSED_ON = (CORRECTIONS, "changes.csv", ADJUDICATION)

_LOG_COLUMNS = (
    "outcome", "word", "id", "tag", "old", "result", "annotator", "action", "choice", "comment",
    "sentence", "file", "role",
)  # fmt: skip


@dataclass(frozen=True)
class MergeResult:
    """What a merge found and wrote, for the report in the terminal."""

    review: Review
    corrections: list[Correction]
    declined: list[tuple[Edit, str]]
    """The corrections that the corpus's format cannot hold, each with the reason."""
    notices: list[Notice]
    folder: Path
    estimate: ErrorEstimate | None
    assignments: list[Assignment]
    open: list[Assignment]
    """The assignments that have no answer yet."""
    is_estimate_refused: bool
    """Whether the packets' sample or corpus differs from the config's. A notice has the details."""


def merge(config: Config, decision_files: Sequence[Path], output: Path) -> MergeResult:
    """Merge files or folders of decisions and assignments, and write the results to `output`."""
    if config.corpus is None:
        raise UserError(
            f"{config.file} has no [corpus] to correct. Use the config that made the packets."
        )
    notices = Notices()
    corpus = CorpusFiles(config, notices)
    named = [Path(realpath(config.locate(name))) for name in config.corpus.corrections]
    carried = [CORRECTIONS] if Path(realpath(output.expanduser() / CORRECTIONS)) in named else []
    folder = FolderOutput(output, "wordstrata merge", [config.file, *named], carried)
    _protect_corpus(folder.path, corpus)
    # Read the earlier corrections while the folder is locked, or two merges at once could lose
    # rows.
    with folder.publishing() as stage:
        return _merge_into(stage, folder, config, corpus, decision_files, notices)


def _merge_into(
    stage: Path,
    folder: FolderOutput,
    config: Config,
    corpus: CorpusFiles,
    decision_files: Sequence[Path],
    notices: Notices,
) -> MergeResult:
    """Write every file of a merge into `stage`, which replaces `folder` if all goes well."""
    sources = [
        file
        for path in decision_files
        for file in find_files(path, "a decisions file", also=ASSIGNMENTS)
    ]
    for page in (page for path in decision_files for page in returned_packets(path)):
        notices.add(f"{page.name} is ignored: {RETURNED_PACKET.rstrip('.')}")
    assignments, decisions = assignments_in(sources, notices), decisions_in(sources, notices)
    settled = resolve_decisions(config, corpus, decisions, notices)
    review = settled.review
    is_edited = write_corrections(settled.corrections, folder, stage, notices)
    passed_on, numbers = with_numbered_names(review) if config.anonymous else (review, {})
    if numbers:
        key = ", ".join(f"{name} is {number}" for number, name in numbers.items())
        notices.add(
            f"Because anonymous is set, {key}. "
            f"Only {OPEN} holds real names, so do not share that file"
        )
    log = _log(passed_on, names_files=not config.anonymous)
    (stage / "changes.csv").write_bytes(write_sheet(_LOG_COLUMNS, log))
    _write_json(stage / "agreement.json", passed_on.agreement)
    declined = write_corrected_copy(corpus, settled.edits, stage / CORRECTED_COPY)
    standing = [decision for outcome in review.outcomes for decision in outcome.decisions]
    if missing := still_open(assignments, standing):
        (stage / OPEN).write_bytes(as_sheet(missing))
    sample, found, is_refused = _drawn_again(config), None, False
    try:
        found = estimate(review, decisions, assignments, sample, settled.instances, config.seed)
    except UserError as refusal:
        notices.add(str(refusal))
        is_refused = True
    if found:
        _write_json(stage / ESTIMATE, found)
    uses = [outcome.instance for outcome in review.outcomes]
    if passed_on.with_status("conflict"):
        page = stage / ADJUDICATION
        uses += write_adjudication(config, passed_on, settled.instances, page, notices)
    if config.anonymous:
        files = {path.name: path for path in stage.iterdir() if path.name in _PASSED_ON}
        comments = [decision.comment for decision in standing]
        refuse_names_among(people_named(config, (), review), config, uses, files, comments)
    folder.write_manifest(stage, [CORRECTIONS] if is_edited else [])
    results = review, settled.corrections, declined, notices.all(), folder.path
    return MergeResult(*results, found, assignments, missing, is_refused)


def _write_json(path: Path, record: AnnotatorAgreement | ErrorEstimate) -> None:
    path.write_text(json.dumps(asdict(record), indent=1) + "\n")


def _drawn_again(config: Config) -> RandomSample:
    """Draw the config's random sample again, which the seed makes the same as the packets'."""
    if not config.review.sample:
        return RandomSample()
    return load_corpus(config, Notices()).sample


def _protect_corpus(folder: Path, corpus: CorpusFiles) -> None:
    """Refuse an output folder that contains the corpus or lies inside it."""
    files = (file for source in corpus.sources for file, _ in source.recognised)
    overlaps = any(file.path.resolve().is_relative_to(folder) for file in files)
    if overlaps or any(folder.is_relative_to(s.root.resolve()) for s in corpus.sources):
        raise UserError(
            f"{folder} overlaps the corpus, and merge never writes there. "
            "Choose another folder with -o."
        )


def _log(review: Review, names_files: bool) -> Iterator[dict[str, str]]:
    """Yield a row of changes.csv for every decision, including those that were not applied."""
    rows = [
        (decision, outcome.status, outcome.old, outcome.label, outcome.instance.text)
        for outcome in review.outcomes
        for decision in outcome.decisions
    ]
    unused = [
        (decision, f"not applied: {reason}", decision.label, "", "")
        for decision, reason in review.unused
    ]
    for decision, status, old, result, text in (*rows, *unused):
        values = (
            status, decision.word, decision.id, decision.tag, old, result, decision.annotator,
            decision.action, decision.verdict or "", decision.comment, text,
            decision.source.name * names_files,
            "adjudicator" if decision.is_ruling else "annotator",
        )  # fmt: skip
        yield dict(zip(_LOG_COLUMNS, values, strict=True))
