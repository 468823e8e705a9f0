"""The neighbors section: its first page, and the calls that write the others."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

from wordstrata.analysis.nearest import DENSITY_SAMPLE
from wordstrata.core.records import Notices
from wordstrata.encoding.studies import Study
from wordstrata.run.plan import Plan
from wordstrata.run.run import Run
from wordstrata.sections.neighbors.axes_page import write_axes
from wordstrata.sections.neighbors.charts.buddies import BuddyAxis, buddy_view, filled_buddy_spec
from wordstrata.sections.neighbors.comparison_page import write_comparison
from wordstrata.sections.neighbors.contexts_page import write_contexts
from wordstrata.sections.neighbors.page_set import FOLDER, PAGES, PageSet, write_spaces
from wordstrata.sections.neighbors.results.neighbourhoods import (
    QueryAnswer,
    answer_queries,
    neighbours_in,
)
from wordstrata.sections.neighbors.results.queries import answerable, choose_queries, example_offset
from wordstrata.sections.neighbors.scores_page import write_scores
from wordstrata.sections.neighbors.senses_page import write_senses
from wordstrata.site.rendering import VEGA
from wordstrata.site.writer import Figure, Site, Summary
from wordstrata.sources.benchmarks import read_benchmarks
from wordstrata.spaces.collocates import WINDOW
from wordstrata.spaces.loading import check_spaces
from wordstrata.spaces.queries import Query
from wordstrata.spaces.vocabulary import configured_queries, listed_words

_QUERIES_AT_FIRST = 4


def check(plan: Plan) -> None:
    check_spaces(plan.config, plan.notices)
    for key in ("queries", "axes"):
        configured_queries(plan.config, key)
    listed_words(plan.config, "words", plan.notices)
    read_benchmarks(plan.config, plan.notices)


def write(run: Run, site: Site) -> None:
    spaces = run.spaces.all
    queries, axes = choose_queries(run, spaces), answerable(run, "axes", spaces)
    answers = answer_queries(queries, spaces, run.cache)
    listed = listed_words(run.config, "words", Notices())
    benchmarks = read_benchmarks(run.config, Notices())

    asked = {*listed, *(word for query in (*queries, *axes) for word in query.words)}
    asked.update(word for answer in answers for word in answer["words"])
    views = write_spaces(spaces, asked, run, site)
    absent = {"Comparison": len(spaces) < 2, "Scores": not benchmarks}
    pages = PageSet(run, site, spaces, views, [name for name in PAGES if not absent.get(name)])

    site.navigation[PAGES["Neighbourhoods"]] = "Neighbours"
    site.write_json_lines("data/neighbors/neighbors.jsonl", _records(pages, queries, answers))
    senses = write_senses(run, site)
    opening = _write_neighbourhoods(pages, queries, answers, senses)
    write_comparison(pages)
    write_contexts(pages, queries, answers)
    write_axes(pages, axes, listed, queries, answers)
    scores = write_scores(pages, benchmarks)
    links = [(PAGES[name], name) for name in pages.names]
    site.summaries.append(
        Summary("neighbors/summary.html", opening | {"links": links, "senses": senses})
    )
    methods = {
        "spaces": spaces,
        "layers": run.spaces.model_layers,
        "window": WINDOW if run.spaces.texts else None,
        "scores": scores,
        "density_sample": DENSITY_SAMPLE,
        "has_senses": bool(senses),
    }
    site.methods["neighbors"] = Summary("neighbors/methods.html", methods)


def _records(
    pages: PageSet, queries: Sequence[Query], answers: Sequence[QueryAnswer]
) -> Iterator[dict[str, Any]]:
    for at, space in enumerate(pages.spaces):
        for query, answer in zip(queries, answers, strict=True):
            near = neighbours_in(answer, at, pages.run.config.neighbors.size)
            for rank, (word, distance, holds) in enumerate(near, 1):
                neighbour = {"rank": rank, "word": word, "distance": distance}
                if holds is not None:
                    neighbour["holds"] = holds
                if space.contexts is not None:
                    neighbour["contexts"] = int(space.contexts[space.index[word]])
                yield {"space": space.name, "query": query.text, **neighbour}


def _axes_of(pages: PageSet, query: Query, answer: QueryAnswer) -> dict[int, BuddyAxis]:
    """Return a query's axis in each space that answers it, by the space's position."""
    axes = {}
    for at, (view, neighbourhood) in enumerate(zip(pages.views, answer["spaces"], strict=True)):
        near = [
            neighbour.word
            for neighbour in neighbours_in(answer, at, pages.run.config.neighbors.size)
        ]
        if neighbourhood and near:
            distances = dict(zip(answer["words"], neighbourhood["distances"], strict=True))
            quartiles = view.quartiles["all"][len(near) - 1]
            axes[at] = BuddyAxis(f"{query.text} · {view.name}", near, distances, quartiles)
    return axes


def _headline(pages: PageSet, axes: dict[int, BuddyAxis], answer: QueryAnswer) -> dict[str, Any]:
    """Describe a query in the deepest sound layer of the first model, or in the first space."""
    spaces = pages.spaces
    model = spaces[min(axes)].model
    own = [at for at in axes if spaces[at].model == model]
    at = max(own, key=lambda at: (spaces[at].is_reliable, spaces[at].layer))
    kept = [len({*axes[a].near} & {*axes[b].near}) for a, b in pairwise(own)]
    near = neighbours_in(answer, at, pages.run.config.neighbors.size)
    return {
        "space": spaces[at],
        "axis": axes[at],
        "steady": [neighbour.word for neighbour in near if neighbour.holds is not False],
        "is_resampled": near[0].holds is not None,
        "kept": sum(kept) / len(kept) if kept else None,
    }


def _write_neighbourhoods(
    pages: PageSet,
    queries: Sequence[Query],
    answers: Sequence[QueryAnswer],
    senses: list[tuple[str, Study]],
) -> dict[str, Any]:
    """Write the first page, and return what it and the index open with."""
    site, config = pages.site, pages.run.config
    stacks = [_axes_of(pages, *pair) for pair in zip(queries, answers, strict=True)]
    for query, stack in zip(queries, stacks, strict=True):
        if every := list(stack.values()):
            caption = f"The {len(every[0].near)} nearest words to {query.text}, by cosine distance."
            spec = partial(filled_buddy_spec, every, for_print=True)
            site.figures.append(Figure(("neighbors", "buddies", query.text), spec, caption))
    sound = [at for at, space in enumerate(pages.spaces) if space.is_reliable or config.spaces]
    ticked = sound or range(len(pages.spaces))
    shown = 1 if pages.spaces[1:] else _QUERIES_AT_FIRST
    stacks = [{at: stack[at] for at in ticked if at in stack} for stack in stacks[:shown]]
    opening: dict[str, Any] = {"query": queries[0].text}
    if stacks[0]:
        spec_shown = filled_buddy_spec([axis for stack in stacks for axis in stack.values()])
        picture = site.write_picture(f"{FOLDER}/buddies.svg", spec_shown)
        opening |= {"picture": picture, **_headline(pages, stacks[0], answers[0])}
    data = {
        "spaces": pages.views,
        "buddies": site.write_data(f"{FOLDER}/buddies.js", buddy_view()),
        "queries": [
            {"text": query.text, "answer": site.write_data(f"{FOLDER}/answer-{at}.js", answer)}
            for at, (query, answer) in enumerate(zip(queries, answers, strict=True))
        ],
    }
    pages.add(
        "Neighbourhoods",
        "neighbors/page.html",
        (VEGA, "neighbors-page.js"),
        data,
        opening=opening,
        ticked=ticked,
        senses=senses,
        offset=example_offset(pages.spaces, config.neighbors.live_words),
        layers=pages.run.spaces.model_layers,
        typed=", ".join(query.text for query in queries[:shown]),
    )
    return opening
