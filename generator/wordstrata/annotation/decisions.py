"""Reads the JSON and CSV files of decisions that annotators download from the review page.

The page's decision-files.js writes them, and docs/review.md describes the format. Files of every
earlier release must stay readable.
"""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wordstrata.core.errors import did_you_mean
from wordstrata.core.records import LABEL_SEPARATOR, Notices, Place, split_labels
from wordstrata.settings import Config
from wordstrata.sources.files.delimited import find_header
from wordstrata.sources.files.finding import SourceFile, find_files
from wordstrata.sources.files.rows import is_binary_table
from wordstrata.sources.files.spreadsheet_csv import read_sheet
from wordstrata.sources.files.text import TextFile, open_text, preview

ASSIGNMENTS = "assignments.csv"
KIND = "wordstrata-decisions"
FORMAT = 1
ACTIONS = ("keep", "change", "new", "unsure", "none", "withdrawn")

_REQUIRED = ("annotator", "word", "id", "tag", "fingerprint", "action")
_OPTIONAL = ("label", "new_label", "comment", "time", "edits", "mode", "round")
_REMEDY = "Download it again from the review page."
_OUR_PAGE = 'name="generator" content="wordstrata'
RETURNED_PACKET = (
    "this is a packet, which holds no answers. Ask the annotator to open it in the same browser, "
    'press "Download my answers", and send that file.'
)


@dataclass(frozen=True)
class Decision:
    """What one annotator decided about one label of one use."""

    annotator: str
    word: str
    id: str
    tag: str
    fingerprint: str
    """A hash of the sentence and the use's span, which shows whether the use has since changed."""
    action: str
    """One of `ACTIONS`. "change" chooses a label that exists, and "new" introduces a label. "none"
    is a comment with no decision. "withdrawn" takes back the same annotator's decision with the
    same `time`, and repeats its labels."""
    label: str
    """The label that the annotator saw."""
    new_label: str
    comment: str
    time: str
    source: SourceFile = field(compare=False)
    line: int | None = field(compare=False)
    """The row's line in a CSV file, or None in a JSON file."""
    edits: str = ""
    """Which lines of the comment were deleted. See comments.py."""
    mode: str = ""
    """"blind" if the suggestion was hidden, "open" if not, or "adjudicated". It may be empty."""
    round: str = field(default="", compare=False)
    """A stamp that identifies the packet's random sample and queue, if it had a sample. See
    rounds.py."""

    @property
    def is_ruling(self) -> bool:
        """Whether an adjudicator made the decision, so that it overrides the annotators'."""
        return self.mode == "adjudicated"

    @property
    def place(self) -> Place:
        """The file and line of the decision, for messages."""
        return self.source.place(self.line)

    @property
    def verdict(self) -> str | None:
        """The label that the annotator considers right, or None if they gave no opinion.

        Several labels are sorted, so that verdicts can be compared as text.
        """
        if self.action in ("unsure", "none"):
            return None
        return LABEL_SEPARATOR.join(sorted(split_labels(self.new_label or self.label)))


def configured_files(config: Config) -> list[SourceFile]:
    """Return the files that `review.decisions` names, which may include assignments.csv."""
    role = f"review.decisions in {config.file}"
    paths = map(config.locate, config.review.decisions)
    return [file for path in paths for file in find_files(path, role, also=ASSIGNMENTS)]


def configured_decisions(config: Config, notices: Notices) -> list[Decision]:
    """Read all decisions in the files that `review.decisions` names."""
    return decisions_in(configured_files(config), notices)


def decisions_in(files: Iterable[SourceFile], notices: Notices) -> list[Decision]:
    """Read all decisions in these files, skipping any file of assignments."""
    returned = (file for file in files if not holds_assignments(file))
    return [decision for file in returned for decision in read_decisions(file, notices)]


def returned_packets(path: Path) -> list[Path]:
    """Find packets in a folder of returned files, so that the user can be warned about them.

    Annotators sometimes send back the packet itself, which holds none of their answers.
    """
    if not path.is_dir():
        return []
    # Skip the folders that `packet` and `merge` wrote, which have a manifest.
    pages = (file for file in sorted(path.rglob("*.htm*")) if file.is_file())
    loose = (
        page
        for page in pages
        if not any(
            (up / "manifest.json").exists() for up in page.parents if up.is_relative_to(path)
        )
    )
    return [page for page in loose if _OUR_PAGE.encode() in SourceFile(page.name, page).head(1000)]


def holds_assignments(source: SourceFile) -> bool:
    """Return whether a file has the header of assignments.csv, whatever its name."""
    head = preview(source)
    is_sheet = not head.lstrip().startswith(("{", "["))
    return is_sheet and bool(find_header(head.splitlines(), ["annotator", "fingerprint", "drawn"]))


def read_decisions(source: SourceFile, notices: Notices) -> list[Decision]:
    """Read one JSON or CSV file of decisions, or raise a UserError if it is damaged."""
    head = preview(source)
    if _OUR_PAGE in head[:1000]:
        raise source.fault(None, RETURNED_PACKET)
    if head.lstrip().startswith(("{", "[")):
        return _from_json(open_text(source, None, notices))
    if not (is_binary_table(head) or find_header(head.splitlines(), ["fingerprint", "action"])):
        raise source.fault(None, f"this is not a decisions file in JSON or CSV. {_REMEDY}")
    decisions = []
    for row in read_sheet(source, [*_REQUIRED, "format"], notices):
        kind, _, version = row.cells["format"].strip().rpartition("-")
        if kind != KIND or not version.isdecimal():
            raise source.fault(
                row.line, f"the row is incomplete, or its format cell was edited. {_REMEDY}"
            )
        _check_version(source, int(version))
        decisions.append(_decision(row.cells, source, row.line, ""))
    return decisions


def _from_json(file: TextFile) -> list[Decision]:
    try:
        content = json.loads("".join(file.lines()))
    except (ValueError, RecursionError) as error:
        line = getattr(error, "lineno", None)
        raise file.fault(line, f"the file is damaged or cut short. {_REMEDY}") from None
    if not isinstance(content, dict) or content.get("kind") != KIND:
        raise file.fault(None, f"this is JSON, but not a decisions file. {_REMEDY}")
    _check_version(file.source, content.get("format"))
    records = []
    for listed in (content.get("decisions"), content.get("withdrawn", [])):
        if not isinstance(listed, list) or not all(isinstance(record, dict) for record in listed):
            raise file.fault(None, f"its list of decisions is damaged. {_REMEDY}")
        records += listed
    name = {"annotator": content.get("annotator")}
    return [
        _decision(record | name, file.source, None, f"in decision {number}, ")
        for number, record in enumerate(records, 1)
    ]


def _check_version(file: SourceFile, version: Any) -> None:
    if version not in range(1, FORMAT + 1):
        known = f"the file has format {version!r}, but this wordstrata reads formats up to {FORMAT}"
        raise file.fault(None, f"{known}. Upgrade wordstrata.")


def _decision(
    record: Mapping[str, Any], source: SourceFile, line: int | None, where: str
) -> Decision:
    """Check one record and make a decision of it. `where` names its place in a JSON file."""
    values = {}
    for name in (*_REQUIRED, *_OPTIONAL):
        value = record.get(name, "")
        if not isinstance(value, str) or (name in _REQUIRED and not value.strip()):
            raise source.fault(line, f"{where}{name} is missing or damaged. {_REMEDY}")
        # Half of a surrogate pair, from a cut emoji, cannot be written out again.
        value = re.sub("[\ud800-\udfff]", "\ufffd", value)
        values[name] = value if name == "comment" else value.strip()
    values["annotator"] = values["annotator"].replace(LABEL_SEPARATOR, ",")
    action = values["action"] = values["action"].lower()
    if action not in ACTIONS:
        hint = did_you_mean(action, ACTIONS) or f" Write one of {', '.join(ACTIONS)}."
        raise source.fault(line, f"{where}the action {action!r} is unknown.{hint}")
    if action != "withdrawn" and (action in ("change", "new")) != bool(values["new_label"]):
        state = "filled in" if values["new_label"] else "empty"
        raise source.fault(
            line,
            f"{where}the action is {action!r}, but new_label is {state}. "
            "Only the actions change and new take a new label.",
        )
    return Decision(**values, source=source, line=line)
