"""The entry points of the neighbors section: they check its input, and write all its pages."""

from collections.abc import Iterator, Sequence
from typing import Any

from wordstrata.analysis.nearest import DENSITY_SAMPLE
from wordstrata.core.records import Notices
from wordstrata.run.plan import Plan
from wordstrata.run.run import Run
from wordstrata.sections.neighbors.axes_page import write_axes
from wordstrata.sections.neighbors.comparison_page import write_comparison
from wordstrata.sections.neighbors.contexts_page import write_contexts
from wordstrata.sections.neighbors.neighbourhoods_page import write_neighbourhoods
from wordstrata.sections.neighbors.page_set import PAGES, PageSet, write_spaces
from wordstrata.sections.neighbors.results.neighbourhoods import (
    QueryAnswer,
    answer_queries,
    neighbours_in,
)
from wordstrata.sections.neighbors.results.queries import answerable, choose_queries
from wordstrata.sections.neighbors.scores_page import write_scores
from wordstrata.sections.neighbors.senses_page import write_senses
from wordstrata.site.writer import Site, Summary
from wordstrata.sources.benchmarks import read_benchmarks
from wordstrata.spaces.collocates import WINDOW
from wordstrata.spaces.loading import check_spaces
from wordstrata.spaces.queries import Query
from wordstrata.spaces.vocabulary import configured_queries, listed_words


def check(plan: Plan) -> None:
    """Raise `UserError` for faults in the spaces, queries and benchmarks, before any weights
    load.
    """
    check_spaces(plan.config, plan.notices)
    for key in ("queries", "axes"):
        configured_queries(plan.config, key)
    listed_words(plan.config, "words", plan.notices)
    read_benchmarks(plan.config, plan.notices)


def write(run: Run, site: Site) -> None:
    """Write the section's pages and data files, and its parts of the overview and the methods
    page.
    """
    spaces = run.spaces.all
    queries, axes = choose_queries(run, spaces), answerable(run, "axes", spaces)
    answers = answer_queries(queries, spaces, run.cache)
    listed = listed_words(run.config, "words", Notices())
    benchmarks = read_benchmarks(run.config, Notices())

    asked = {*listed, *(word for query in (*queries, *axes) for word in query.words)}
    asked.update(word for answer in answers for word in answer["words"])
    views = write_spaces(spaces, asked, run, site)
    absent = {"Agreement": len(spaces) < 2, "Scores": not benchmarks}
    pages = PageSet(run, site, spaces, views, [name for name in PAGES if not absent.get(name)])

    site.navigation[PAGES["Nearest words"]] = "Neighbours"
    site.write_json_lines("data/neighbors/neighbors.jsonl", _records(pages, queries, answers))
    senses = write_senses(run, site)
    opening = write_neighbourhoods(pages, queries, answers, senses)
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
    """Yield the lines of data/neighbors/neighbors.jsonl."""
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
