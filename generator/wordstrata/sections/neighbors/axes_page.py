"""Writes the page that places words on concept axes.

A concept axis is a direction in a space, usually the difference of two words, such as "woman -
man". A word's position on the axis is its cosine similarity with that direction.
"""

from collections.abc import Sequence
from functools import partial
from itertools import zip_longest

import numpy as np

from wordstrata.analysis.nearest import distances_from
from wordstrata.core.records import Notice
from wordstrata.sections.neighbors.charts.axes import axes_spec, filled_axes_spec
from wordstrata.sections.neighbors.page_set import PageSet
from wordstrata.sections.neighbors.results.neighbourhoods import QueryAnswer
from wordstrata.sections.neighbors.results.queries import example_words, first_few
from wordstrata.sections.neighbors.wording import phrase_for
from wordstrata.site.rendering import VEGA
from wordstrata.site.writer import Figure
from wordstrata.sources.whole_words import is_form_of
from wordstrata.spaces.late_notices import report_notices
from wordstrata.spaces.queries import Query, written_as_query
from wordstrata.spaces.space import Space

_MOST_UNLISTED = 120

Axis = tuple[Query, int]
"""A query, and the position of its space."""


def write_axes(
    pages: PageSet,
    configured: Sequence[Query],
    listed: Sequence[str],
    queries: Sequence[Query],
    answers: Sequence[QueryAnswer],
) -> None:
    """Write the page with the `configured` axes and the `listed` words.

    Without axes in the config, it opens with example axes. Without listed words, it opens with the
    neighbours in `answers`.
    """
    axes = _opening_axes(configured or _example_axes(queries, pages.spaces), pages.spaces)
    spaces = [pages.spaces[at] for _, at in axes]
    poles = {word for query, _ in axes for word in query.words}
    offered = listed or [
        word for word in _neighbours(answers) if not any(is_form_of(word, pole) for pole in poles)
    ]
    known = [word for word in offered if all(space.find(word) is not None for space in spaces)]
    if unknown := sorted(set(listed) - set(known)):
        message = (
            f"The plot of concept axes leaves out {first_few(unknown)}, "
            "which its spaces do not both have"
        )
        report_notices([Notice(message)], pages.run.notices)
    words = known if listed else known[:_MOST_UNLISTED]
    x, y = (_projected(words, query, pages.spaces[at]) for query, at in axes)
    titles = [_title(query, pages.spaces[at]) for query, at in axes]
    names = " and ".join(f"“{query.text}” in {pages.views[at].phrase}" for query, at in axes)
    records = (
        {"axis": query.text, "space": space.name, "word": word, "cosine": cosine}
        for (query, _), space, cosines in zip(axes, spaces, (x, y), strict=True)
        if query.direction(space) is not None
        for word, cosine in zip(words, cosines, strict=True)
    )
    if configured:  # Axes that the config does not name are only examples, and not results.
        pages.site.write_json_lines("data/neighbors/axes.jsonl", records)
    if words:
        spec = partial(filled_axes_spec, list(zip(words, x, y, strict=True)), *titles)
        caption = f"The cosine similarity of {len(words):,} words with the axes {names}."
        pages.site.figures.append(Figure(("neighbors", "axes"), spec, caption))
    varies = len(words) > 2 and len(set(x)) > 1 and len(set(y)) > 1
    pages.add(
        "Concept axes",
        "neighbors/axes.html",
        (VEGA, "neighbors-axes-page.js"),
        {
            "spaces": pages.views,
            "spec": axes_spec(),
            "isExample": not configured,
            # The browser's compressed vectors would give slightly other numbers than the data file.
            "exact": list(zip(words, x, y, strict=True)),
        },
        axes=axes,
        names=names,
        typed=", ".join(map(written_as_query, listed or words)),
        count=len(words),
        is_listed=bool(listed),
        correlation=float(np.corrcoef(x, y)[0, 1]) if varies else None,
    )


def _title(axis: Query, space: Space) -> list[str]:
    """Return the two lines of an axis's title. A difference of two words names its two ends."""
    if [weight for _, weight in axis.terms] != [1, -1]:
        return [f"Similarity to “{axis.text}” →", phrase_for(space)]
    (high, _), (low, _) = axis.terms
    return [f"From “{low}” to “{high}” →", phrase_for(space)]


def _opening_axes(axes: Sequence[Query], spaces: Sequence[Space]) -> list[Axis]:
    """Choose the horizontal and the vertical axis.

    Two queries are shown in one space. A single query is shown in the first and the last space that
    can answer it.
    """
    first, second = axes[0], axes[-1]
    across, up = (_answering(query, spaces) for query in (first, second))
    if first is second:
        return [(first, across[0]), (second, up[-1])]
    both = next((at for at in across if at in up), None)
    return [(first, across[0] if both is None else both), (second, up[0] if both is None else both)]


def _answering(query: Query, spaces: Sequence[Space]) -> list[int]:
    """Return the positions of the spaces that can answer a query, preferring reliable spaces."""
    having = [at for at, space in enumerate(spaces) if query.direction(space) is not None]
    return [at for at in having if spaces[at].is_reliable] or having or [0]


def _example_axes(queries: Sequence[Query], spaces: Sequence[Space]) -> list[Query]:
    """Make up axes from the words of `queries`: one axis if there are several spaces, or else
    two.
    """
    words = [word for query in queries for word in query.words] + example_words(spaces)
    home = max(spaces, key=lambda space: space.find(words[0]) is not None)
    known = {row: word for word in words[::-1] if (row := home.find(word)) is not None}
    chosen = sorted(known.values(), key=words.index)[:4]
    chosen = list(dict.fromkeys([*chosen, *home.words[:4]])) * 2
    return [
        Query(f"{written_as_query(a)} - {written_as_query(b)}", [(a, 1), (b, -1)])
        for a, b in ((chosen[0], chosen[1]), (chosen[2], chosen[3]))[: 1 if spaces[1:] else 2]
    ]


def _neighbours(answers: Sequence[QueryAnswer]) -> list[str]:
    """Return the nearest word of every neighbourhood, then every second nearest, and so on."""
    lists = [
        [a["words"][n] for n in found["near"]] for a in answers for found in a["spaces"] if found
    ]
    return list(dict.fromkeys(word for rank in zip_longest(*lists) for word in rank if word))


def _projected(words: Sequence[str], axis: Query, space: Space) -> list[float]:
    """Return the cosine similarity of each word with an axis, or zeros if the space lacks the
    axis.
    """
    if (direction := axis.direction(space)) is None:
        return [0] * len(words)
    vectors = space.vectors[[space.find(word) or 0 for word in words]]
    return list((1 - distances_from(direction, vectors)).round(6).tolist())
