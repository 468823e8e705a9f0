"""Plain sentences that sections offer to the overview, and the rules that choose among them.

The overview reads like the abstract of a paper. Each section appends `Statement`s to
`Site.statements`. Those about the whole study compete for the few sentences of the abstract, and
those about one word make up that word's line.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import count
from typing import Any

from wordstrata.core.verdicts import Verdict

MOST_IN_ABSTRACT, MOST_ABOUT_A_WORD = 5, 3
CHART_FIGURE = "site/chart-figure.html"

FIRMEST_FIRST: tuple[Verdict | None, ...] = ("supported", "confounded", None, "unclear", "absent")


class Importance(IntEnum):
    """How strong a statement's claim to a place is. Lower values are chosen first."""

    MAIN = 0
    """The answer to the question that a study of this kind asks, such as which words changed."""
    USUAL = 1
    """A section's chief result."""
    DETAIL = 2
    """A further result, which takes any place that is left."""
    ASIDE = 3
    """A description, which takes a place only where nothing more important was found."""


@dataclass(frozen=True)
class Illustration:
    """A figure that can open the overview: a template, and what the template gets as `context`."""

    template: str
    context: Any

    @classmethod
    def of_chart(cls, path: str, caption: str) -> "Illustration":
        """Show a chart that `Site.write_chart` wrote to `path`."""
        return cls(CHART_FIGURE, {"path": path, "caption": caption})


@dataclass(frozen=True, kw_only=True)
class Statement:
    """One finding, as a single sentence that is true when it is quoted alone."""

    section: str
    text: str
    """Plain text that ends in a full stop."""
    verdict: Verdict | None
    """It only decides the order of the sentences. None is for a description with no test."""
    link: str
    """The page that shows the claim, with the fragment that opens the right view."""
    importance: Importance = Importance.USUAL
    word: str = ""
    """The word on whose line the sentence stands. Without one, it is about the whole study."""
    statistics: str = ""
    """Sentences with the numbers behind the claim, which are shown on request."""
    illustration: Illustration | None = None


def abstract_of(statements: Sequence[Statement]) -> list[Statement]:
    """Choose the opening sentences, and put the supported ones first."""
    return _chosen([each for each in statements if not each.word], MOST_IN_ABSTRACT)


def lines_of_words(
    statements: Sequence[Statement], words: Sequence[str]
) -> dict[str, list[Statement]]:
    """Choose each word's sentences. The words with the firmest findings come first.

    `words` get a line even if no statement is about them, and they keep their order in a tie.
    """
    offered: dict[str, list[Statement]] = {word: [] for word in words}
    for statement in statements:
        if statement.word:
            offered.setdefault(statement.word, []).append(statement)
    lines = {word: _chosen(own, MOST_ABOUT_A_WORD) for word, own in offered.items()}
    last = (len(Importance), 0)
    return dict(sorted(lines.items(), key=lambda line: min(map(_priority, line[1]), default=last)))


def illustration_of(statements: Sequence[Statement]) -> Illustration | None:
    """Choose the overview's figure: that of the abstract's first sentence that has a figure.

    If none has, any other statement about the whole study supplies it.
    """
    others = sorted((each for each in statements if not each.word), key=_priority)
    figures = (each.illustration for each in (*abstract_of(statements), *others))
    return next(filter(None, figures), None)


def _chosen(statements: Sequence[Statement], most: int) -> list[Statement]:
    """Take the most important statements, and order them by verdict and then by section.

    Among equally important statements, the sections take turns. Otherwise, one section's sentences
    about several models could crowd out another section's only finding.
    """
    findings = [each for each in statements if each.importance < Importance.ASIDE]
    turns: defaultdict[tuple[str, int], Iterator[int]] = defaultdict(count)
    taken = sorted(
        sorted(findings or statements, key=_priority),
        key=lambda each: (each.importance, next(turns[each.section, each.importance])),
    )[:most]
    sections = list(dict.fromkeys(each.section for each in taken))
    return sorted(
        taken, key=lambda each: (FIRMEST_FIRST.index(each.verdict), sections.index(each.section))
    )


def _priority(statement: Statement) -> tuple[int, int]:
    return statement.importance, FIRMEST_FIRST.index(statement.verdict)
