"""Splits a review queue among annotators, and reads and writes the split as assignments.csv."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from itertools import combinations

from wordstrata.annotation.decisions import Decision, holds_assignments
from wordstrata.core.email_addresses import pseudonymised
from wordstrata.core.errors import UserError
from wordstrata.core.records import LABEL_SEPARATOR, Notices
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.spreadsheet_csv import read_sheet, write_sheet
from wordstrata.sources.spans import fold

USUAL_OVERLAP = 0.2
"""The share of the uses that two annotators get, unless `--overlap` says otherwise."""


@dataclass(frozen=True)
class Assignment:
    """One use that one annotator was asked to review, which is a row of assignments.csv."""

    annotator: str
    word: str
    id: str
    tag: str
    label: str
    fingerprint: str
    drawn: str
    """"random" for a use of the random sample, and otherwise "ranked"."""
    round: str = ""
    """A stamp that identifies the packet's random sample and queue, if it had a sample. See
    rounds.py."""


_COLUMNS = [column.name for column in fields(Assignment)]


@dataclass(frozen=True)
class Team:
    """The annotators of one round, and the share of the uses that two of them review."""

    names: list[str]
    overlap: float

    @classmethod
    def of(cls, annotators: str, overlap: float | None) -> "Team":
        """Make a team from the options `--annotators` and `--overlap`, or raise a UserError."""
        names = [" ".join(name.split()) for name in annotators.split(",")]
        if not all(names) or LABEL_SEPARATOR in annotators:
            raise UserError(f"--annotators is {annotators!r}. Separate the names by commas.")
        counts = Counter(map(fold, names))
        if twice := [name for name in names if counts[fold(name)] > 1]:
            raise UserError(f"--annotators has {twice[-1]!r} twice. Give each a different name.")
        if overlap is not None and not 0 <= overlap <= 1:
            raise UserError(f"--overlap is {overlap:g}. Give a share from 0 to 1, such as 0.2.")
        if overlap and not names[1:]:
            raise UserError("--overlap needs two annotators. Name another, or leave it out.")
        return cls(names, USUAL_OVERLAP * bool(names[1:]) if overlap is None else overlap)

    def split(self, sizes: Sequence[int], kinds: Sequence[str]) -> list[tuple[int, ...]]:
        """Return the positions of the one or two annotators who get each card.

        The caller must shuffle the cards, since the first cards make up the overlap. `sizes` has
        each card's number of uses, and workloads are balanced in uses. `kinds` has a category for
        each card, and every annotator gets a similar share of each category.
        """
        room, doubled = round(self.overlap * sum(sizes)), set()
        for card, size in enumerate(sizes):
            if size <= room:
                doubled.add(card)
                room -= size
        loads, used = [0] * len(self.names), Counter[tuple[int, ...]]()
        chosen: list[tuple[int, ...]] = [()] * len(sizes)
        # The smallest cards are assigned last, so that they even out the workloads.
        order = sorted(range(len(sizes)), key=lambda at: (at not in doubled, -sizes[at], kinds[at]))
        for card in order:
            is_doubled = card in doubled
            chosen[card] = min(
                combinations(range(len(loads)), 1 + is_doubled),
                key=lambda people: (used[people] * is_doubled, sum(loads[at] for at in people)),
            )
            used[chosen[card]] += 1
            for annotator in chosen[card]:
                loads[annotator] += sizes[card]
        return chosen


def as_sheet(assignments: Iterable[Assignment]) -> bytes:
    """Return the content of assignments.csv."""
    return write_sheet(_COLUMNS, map(asdict, assignments))


def assignments_in(files: Iterable[SourceFile], notices: Notices) -> list[Assignment]:
    """Read the assignments from those `files` that hold any, without duplicates."""
    required = [name for name in _COLUMNS if name != "round"]
    sheets = (read_sheet(file, required, notices) for file in files if holds_assignments(file))
    return list(dict.fromkeys(_assignment(row.cells) for sheet in sheets for row in sheet))


def _assignment(cells: Mapping[str, str]) -> Assignment:
    values = {name: cells.get(name, "").strip() for name in _COLUMNS}
    # Earlier releases left e-mail addresses in these fields, where the corpus now has pseudonyms.
    values |= {name: pseudonymised(values[name]) for name in ("id", "tag", "label")}
    return Assignment(**values)


def still_open(
    assignments: Iterable[Assignment], decisions: Iterable[Decision]
) -> list[Assignment]:
    """Return the assignments that are not yet answered. "Unsure" is an answer, a comment is not."""
    answered = {
        (fold(decision.annotator), decision.word, decision.id, decision.tag, decision.fingerprint)
        for decision in decisions
        if decision.action != "none" and not decision.is_ruling
    }
    return [
        assignment
        for assignment in assignments
        if (
            fold(assignment.annotator),
            assignment.word,
            assignment.id,
            assignment.tag,
            assignment.fingerprint,
        )
        not in answered
    ]
