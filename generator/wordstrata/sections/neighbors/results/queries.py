"""Chooses the queries that the neighbors section answers, and explains why a space cannot answer
one.
"""

import re
from collections.abc import Sequence

from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.records import Notice
from wordstrata.run.run import Run
from wordstrata.spaces.caching import cached_json
from wordstrata.spaces.late_notices import report_notices
from wordstrata.spaces.queries import Query, word_query, written_as_query
from wordstrata.spaces.space import Space
from wordstrata.spaces.vocabulary import configured_queries, studied_words

_SUGGESTED_FROM = 100_000
_EXAMPLES = 3
_NAMED = 5
_ANALOGIES = (("father", "man", "woman"), ("boy", "he", "she"), ("was", "is", "has"))
_OPPOSITES = (("woman", "man"), ("night", "day"), ("new", "old"), ("she", "he"))


def choose_queries(run: Run, spaces: Sequence[Space]) -> list[Query]:
    """Return the queries for the first page: from the config, or else the studied words.

    If no space has a studied word, a few example words of the first space are used.
    """
    if queries := answerable(run, "queries", spaces):
        return queries
    studied = [word_query(word) for word in studied_words(run.config, run.corpus)]
    for query in studied:
        _report_missing(query, spaces, run)
    known = [query for query in studied if any(not query.missing_from(space) for space in spaces)]
    return known or [word_query(word) for word in example_words(spaces)[:_EXAMPLES]]


def answerable(run: Run, key: str, spaces: Sequence[Space]) -> list[Query]:
    """Return the queries in the config key `neighbors.queries` or `neighbors.axes`.

    A query that no space can answer raises `UserError`. A query that only some spaces lack gets a
    notice.
    """
    queries = configured_queries(run.config, key)
    for query in queries:
        if all(query.direction(space) is None for space in spaces):
            raise UserError(
                f"{run.config.file}: neighbors.{key} has {query.text[:80]!r}, but "
                f"{_why_unanswered(query, spaces[0], run)} Correct the query or remove it."
            )
        _report_missing(query, spaces, run)
    return queries


def example_words(spaces: Sequence[Space]) -> list[str]:
    """Rank words to show when the config names none.

    Longer words that every space has come first. The most frequent tenth comes late, because those
    are mostly function words.
    """
    first = spaces[0].words[:2000]
    start = len(first) // 10
    return sorted(
        first[start:] + first[:start],
        key=lambda word: (
            sum(word not in space.index for space in spaces),
            not (word.isalpha() and len(word) > 4),
        ),
    )


def example_queries(spaces: Sequence[Space], searched: int) -> dict[str, str]:
    """Return an `analogy`, an `average` and an `axis` that a page can answer in every space.

    They show readers how to write a query. `searched` is how many of each space's first words a
    page can search. The result is empty if the spaces have too few words in common.
    """

    def first_known(candidates: Sequence[Sequence[str]], count: int) -> Sequence[str]:
        plain = example_words(spaces)[:count]
        for words in (*candidates, plain):
            rows = [space.find(word) for word in words for space in spaces]
            if len(words) == count and all(row is not None and row < searched for row in rows):
                return [written_as_query(word) for word in words]
        return ()

    three, two = first_known(_ANALOGIES, 3), first_known(_OPPOSITES, 2)
    if not (three and two):
        return {}
    return {
        "analogy": "{} - {} + {}".format(*three),
        "average": "mean({}, {})".format(*two),
        "axis": "{} - {}".format(*two),
    }


def first_few(words: Sequence[str]) -> str:
    """Quote the first few of `words` for a message, and count the rest."""
    more = f" and {len(words) - _NAMED:,} more" if words[_NAMED:] else ""
    return ", ".join(repr(word[:60]) for word in words[:_NAMED]) + more


def _report_missing(query: Query, spaces: Sequence[Space], run: Run) -> None:
    if lacking := [space for space in spaces if query.direction(space) is None]:
        names = first_few([space.name for space in lacking])
        reason = _why_unanswered(query, lacking[0], run).removesuffix(".")
        if reason.endswith("?"):  # A notice always gets a full stop, so it cannot be a question.
            reason = reason.replace(". Did you mean", ", but has", 1).removesuffix("?")
        message = f"The query {query.text[:80]!r} is left out of {names}, because {reason}"
        report_notices([Notice(message)], run.notices)


def _why_unanswered(query: Query, space: Space, run: Run) -> str:
    """Say why a query has no vector in a space, with a hint where there is one."""
    if not (missing := query.missing_from(space)):
        return "its words cancel each other out."
    word = missing[0]
    if "-" in word and all(space.find(part) is not None for part in word.split("-")):
        return (
            f"{space.name} does not have the word {word[:80]!r}. "
            "To subtract, put spaces around the minus."
        )
    hint = cached_json("suggestions", _suggest, run.cache, word=word, space=space)
    return f"{space.name} does not have the word {word[:80]!r}.{hint}"


def _suggest(word: str, space: Space) -> str:
    """Return " Did you mean ...?" with words of the space that resemble `word`, or else ""."""
    # Some files add a language or a part of speech to each word, as in /c/en/bank or bank_NOUN.
    marked = re.compile(rf"(.*[/:_|])?{re.escape(word)}([-/_|#%.].*)?", re.IGNORECASE)
    spellings = [known for known in space.words if marked.fullmatch(known)]
    if spellings and not any(known.isalpha() for known in space.words[:100] if len(known) > 2):
        return f" Did you mean {' or '.join(map(repr, sorted(spellings, key=len)[:3]))}?"
    return did_you_mean(word, space.words[:_SUGGESTED_FROM], 3)
