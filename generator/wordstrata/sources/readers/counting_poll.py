"""Decides how a file counts positions, by letting all of its rows vote.

A table may count character offsets or token numbers from 0 or from 1, in bytes or in characters,
and so on. Each such convention is a *way*. A way *fits* a row if it selects the row's word.
`offsets` and `token_numbers` list the ways, and this module picks the one that fits best.
"""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Generic, TypeVar

from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.spans import Span

Way = TypeVar("Way", bound=Hashable)

_FEWEST_FOR_A_PATTERN = 3


class CountingPoll(Generic[Way]):
    """Tallies which ways of counting fit each row of a file, and picks the winner."""

    def __init__(self, ways: Sequence[Way], source: SourceFile, what: str, remedy: str) -> None:
        """Start a poll among `ways`, of which the first wins a tie.

        For error messages, `what` names the things counted, and `remedy` says how to state the way.
        """
        self._ways, self._source, self._what, self._remedy = ways, source, what, remedy
        # A row's vote has an entry for each way: None if the way does not fit, or else a number
        # that is equal for ways which select the same span.
        self._votes: Counter[tuple[int | None, ...]] = Counter()
        self._first_lines: dict[tuple[int | None, ...], int] = {}
        self._misses: Counter[Way] = Counter()
        self._judged = 0

    def add(self, line: int, fitting: Mapping[Way, Span]) -> None:
        """Record a row's vote: the ways that fit it best, each with the span that it selects."""
        spans = [fitting.get(way) for way in self._ways]
        vote = tuple(span and spans.index(span) for span in spans)
        self._votes[vote] += 1
        self._first_lines.setdefault(vote, line)

    def judge(self, missing: Sequence[Way]) -> None:
        """Record a row whose word is known, with the ways that clearly miss the word."""
        self._judged += 1
        self._misses.update(missing)

    def winner(self, default: Way | None) -> Way:
        """Return the way that fits the most rows.

        It raises UserError if that way misses the word in most rows, or if many rows count in
        another way. It also does if an equally good way selects other spans, unless the winner is
        `default`.
        """
        fits = [self._count(at, None)[0] for at in range(len(self._ways))]
        best = fits.index(max(fits))
        way = self._ways[best]
        if self._misses[way] >= max(_FEWEST_FOR_A_PATTERN, self._judged // 2 + 1):
            counts = f"{self._misses[way]:,} of {self._judged:,} rows"
            raise self._source.fault(
                None,
                f"its {self._what} miss their word in {counts}, if they count {way}. Check that "
                f"they were counted so, and in this very text, or remove them. {self._remedy}",
            )
        for at in sorted(range(len(fits)), key=lambda at: -fits[at]):
            (ours, our_line), (theirs, their_line) = self._count(best, at), self._count(at, best)
            # One stray row is that row's fault, not the file's.
            if theirs > max(1, ours / 4):
                raise self._source.fault(
                    None,
                    f"in {ours:,} rows (first in line {our_line}) its {self._what} count {way}, "
                    f"but in {theirs:,} (first in line {their_line}) they count {self._ways[at]}. "
                    f"Make them alike, or split the file. {self._remedy}",
                )
            if way != default and fits[at] == fits[best] and self._differ(best, at):
                both = f"{way}, or {self._ways[at]}"
                raise self._source.fault(None, f"its {self._what} may count {both}. {self._remedy}")
        return way

    def is_sure_of(self, way: Way) -> bool:
        """Whether at least ten rows were judged, and the way misses at most a tenth of them."""
        return self._judged >= 10 * max(1, self._misses[way])

    def has_evidence(self) -> bool:
        """Whether any way fits any row."""
        return any(choice is not None for vote in self._votes for choice in vote)

    def _count(self, fitting: int, misfitting: int | None) -> tuple[int, int]:
        """Return how many rows fit one way but not another, and the line of the first such row.

        The ways are given by index. If `misfitting` is None, all rows that fit are counted.
        """
        votes = [
            vote
            for vote in self._votes
            if vote[fitting] is not None and (misfitting is None or vote[misfitting] is None)
        ]
        first_line = min((self._first_lines[vote] for vote in votes), default=0)
        return sum(self._votes[vote] for vote in votes), first_line

    def _differ(self, one: int, other: int) -> bool:
        """Whether two ways, given by index, disagree on any row."""
        return any(vote[one] != vote[other] for vote in self._votes)
