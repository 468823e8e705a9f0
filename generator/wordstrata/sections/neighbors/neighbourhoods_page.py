"""Writes the first page of the neighbors section, which plots the nearest words to each query."""

from collections.abc import Sequence
from functools import partial
from typing import Any
from urllib.parse import urlencode

from wordstrata.encoding.studies import Study
from wordstrata.sections.neighbors.charts.buddies import BuddyAxis, buddy_view, filled_buddy_spec
from wordstrata.sections.neighbors.page_set import FOLDER, PAGES, PageSet
from wordstrata.sections.neighbors.results.neighbourhoods import QueryAnswer, neighbours_in
from wordstrata.sections.neighbors.wording import agreement_sentence, nearest_sentence
from wordstrata.site.rendering import VEGA, listed
from wordstrata.site.statements import Illustration, Importance, Statement
from wordstrata.site.writer import Figure
from wordstrata.spaces.queries import Query

_QUERIES_AT_FIRST = 4

Rows = dict[int, BuddyAxis]
"""A query's row of the plot in each space that answers it, by the position of the space."""


def write_neighbourhoods(
    pages: PageSet,
    queries: Sequence[Query],
    answers: Sequence[QueryAnswer],
    senses: list[tuple[str, Study]],
) -> dict[str, Any]:
    """Write the page. Return its `headline` and any `picture` and `caption`, for the gallery.

    `senses` are the pages that show the neighbours of each studied word's senses.
    """
    site, config = pages.site, pages.run.config
    by_query = [_rows_of(pages, *pair) for pair in zip(queries, answers, strict=True)]
    for query, rows in zip(queries, by_query, strict=True):
        if rows:
            spec = partial(filled_buddy_spec, list(rows.values()), for_print=True)
            caption = _caption([query], config.neighbors.size)
            site.figures.append(Figure(("neighbors", "buddies", query.text), spec, caption))
    trusted = [at for at, space in enumerate(pages.spaces) if space.is_reliable or config.spaces]
    ticked = trusted or list(range(len(pages.spaces)))
    by_query = [{at: rows[at] for at in ticked if at in rows} for rows in by_query]
    count = 1 if pages.spaces[1:] else _QUERIES_AT_FIRST
    opening: dict[str, Any] = {
        "headline": f"No word is left to be a neighbour of “{queries[0].text}”."
    }
    if first := by_query[0]:
        shown = [row for rows in by_query[:count] for row in rows.values()]
        described = list(first).index(_described_space(pages, first))
        agreement = agreement_sentence([row.near for row in first.values()])
        opening = {
            "headline": f"{_sentence(pages, queries[0], answers[0], first)} {agreement}".strip(),
            "picture": site.write_picture(
                f"{FOLDER}/buddies.svg", filled_buddy_spec(shown, labelled=described)
            ),
            "caption": _caption(queries[:count], config.neighbors.size),
        }
    _offer_statements(pages, queries, answers, by_query, opening, has_senses=bool(senses))
    data = {
        "spaces": pages.views,
        "preferred": _by_preference(pages),
        "buddies": site.write_data(f"{FOLDER}/buddies.js", buddy_view()),
        "queries": [
            {"text": query.text, "answer": site.write_data(f"{FOLDER}/answer-{at}.js", answer)}
            for at, (query, answer) in enumerate(zip(queries, answers, strict=True))
        ],
    }
    pages.add(
        "Nearest words",
        "neighbors/page.html",
        (VEGA, "neighbors-page.js"),
        data,
        opening=opening,
        ticked=ticked,
        senses=senses,
        layers=pages.run.spaces.model_layers,
        typed=", ".join(query.text for query in queries[:count]),
    )
    return opening


def _rows_of(pages: PageSet, query: Query, answer: QueryAnswer) -> Rows:
    rows = {}
    for at, (view, neighbourhood) in enumerate(zip(pages.views, answer["spaces"], strict=True)):
        near = [each.word for each in neighbours_in(answer, at, pages.run.config.neighbors.size)]
        if neighbourhood and near:
            distances = dict(zip(answer["words"], neighbourhood["distances"], strict=True))
            quartiles = view.quartiles["all"][len(near) - 1]
            rows[at] = BuddyAxis(f"{query.text} · {view.name}", near, distances, quartiles)
    return rows


def _by_preference(pages: PageSet) -> list[int]:
    """Rank the spaces for a headline: reliable ones first, then by model, and deep layers first."""
    spaces = pages.spaces
    first_of = {space.model: at for at, space in reversed(list(enumerate(spaces)))}

    def priority(at: int) -> tuple[bool, int, int]:
        space = spaces[at]
        return not space.is_reliable, first_of[space.model] if space.model else at, -space.layer

    return sorted(range(len(spaces)), key=priority)


def _described_space(pages: PageSet, rows: Rows) -> int:
    return next(at for at in _by_preference(pages) if at in rows)


def _sentence(pages: PageSet, query: Query, answer: QueryAnswer, rows: Rows) -> str:
    at = _described_space(pages, rows)
    near = neighbours_in(answer, at, pages.run.config.neighbors.size)
    return nearest_sentence(query.text, pages.spaces[at], near)


def _caption(queries: Sequence[Query], size: int) -> str:
    asked = listed(f"“{query.text}”" for query in queries)
    return (
        f"The words nearest to {asked}. Each dot is a word, and nearer words lie further left. "
        f"A grey bar covers the {size} nearest."
    )


def _offer_statements(
    pages: PageSet,
    queries: Sequence[Query],
    answers: Sequence[QueryAnswer],
    by_query: Sequence[Rows],
    opening: dict[str, Any],
    has_senses: bool,
) -> None:
    """Tell the overview about the first query that has neighbours, and about each queried word.

    A studied word gets its line from the page of its senses instead, if there are such pages.
    """
    offered: list[Statement] = []
    for query, answer, rows in zip(queries, answers, by_query, strict=True):
        if not rows:
            continue
        offer = partial(
            Statement,
            section="neighbors",
            text=_sentence(pages, query, answer, rows),
            verdict=None,
            link=f"{PAGES['Nearest words']}#{urlencode({'q': query.text})}",
            importance=Importance.ASIDE,
        )
        if not offered:
            picture = Illustration("neighbors/illustration.html", opening)
            offered.append(offer(illustration=picture if "picture" in opening else None))
        if len(query.terms) == 1 and queries[1:] and not has_senses:
            offered.append(offer(word=query.words[0]))
    pages.site.statements += offered
