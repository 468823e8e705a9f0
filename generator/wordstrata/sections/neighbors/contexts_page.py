"""The neighbors section's page of contexts: counted in the text, and as spaces encode them."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from wordstrata.sections.neighbors.charts.contexts import HUES, contexts_spec, filled_contexts_spec
from wordstrata.sections.neighbors.page_set import FOLDER, PageSet
from wordstrata.sections.neighbors.results.contexts import (
    COLUMNS,
    Collocate,
    ReconstructedContexts,
    collocates_of,
    reconstruct,
)
from wordstrata.sections.neighbors.results.neighbourhoods import QueryAnswer
from wordstrata.site.rendering import VEGA
from wordstrata.site.writer import Figure
from wordstrata.spaces.caching import cached_json
from wordstrata.spaces.collocates import WINDOW, count_collocates
from wordstrata.spaces.queries import Query, written_as_query
from wordstrata.spaces.space import Space

_MOST_ROWS = 6
_COUNTED = "counted in the text (PMI, in bits)"


def write_contexts(
    pages: PageSet, queries: Sequence[Query], answers: Sequence[QueryAnswer]
) -> None:
    run, site = pages.run, pages.site
    asked = list(dict.fromkeys(word for query in queries for word in query.words))
    words = asked[:_MOST_ROWS]
    company = count_collocates(run.spaces.texts, asked) if run.spaces.texts else None
    if company and not any(company["companions"]):
        company = None
    counted = collocates_of(words, company) if company else None
    if len(words) < 2 and not counted:
        words += answers[0]["words"][:2]
    usable = [at for at, neighbourhood in enumerate(answers[0]["spaces"]) if neighbourhood]
    # Beside real counts, a product of two word vectors would only mislead.
    usable = [at for at in usable if not counted or pages.spaces[at].context is not None]
    usable = [at for at in usable if pages.spaces[at].is_reliable] or usable
    shown = sorted({*usable[:1], *usable[-1:]})
    spaces = [pages.spaces[at] for at in shown]
    inputs = {"words": words, "spaces": spaces, "searched": run.config.neighbors.live_words}
    contexts = cached_json("contexts", reconstruct, run.cache, **inputs)
    records = _records(words, counted or {}, spaces, contexts)
    site.write_json_lines("data/neighbors/contexts.jsonl", records)
    if counted:
        share = -(-COLUMNS // len(counted))
        columns = list(
            dict.fromkeys(other for row in counted.values() for other in list(row)[:share])
        )
        found = [counted.get(word, {}) for word in words]
        bits = [
            [row[column].bits if column in row else None for column in columns] for row in found
        ]
        spec = partial(filled_contexts_spec, words, columns, [(_COUNTED, columns, bits)])
        caption = f"The words within {WINDOW} of {', '.join(words)} more often than by chance."
    else:
        names = [
            space.name + (" (approximated)" if space.context is None else "") for space in spaces
        ]
        by_space = list(zip(names, contexts["chosen"], contexts["strengths"], strict=True))
        spec = partial(filled_contexts_spec, words, contexts["columns"], by_space)
        caption = (
            f"Reconstructed co-occurrences of {', '.join(words)}. Full cells are the columns that "
            "vary most between these words in that space."
        )
    site.figures.append(Figure(("neighbors", "contexts"), spec, caption))
    data = {"spaces": pages.views, "spec": contexts_spec(), "hues": HUES, "counted": _COUNTED}
    pages.add(
        "Contexts",
        "neighbors/contexts.html",
        (VEGA, "neighbors-contexts-page.js"),
        data | {"company": company and site.write_data(f"{FOLDER}/company.js", company)},
        words=words,
        typed=", ".join(map(written_as_query, words)),
        counted=counted,
        text=run.spaces.texts and run.spaces.texts.name,
        has_counts=bool(company),
        window=WINDOW,
        shown=shown,
        chosen=contexts["chosen"],
        columns=COLUMNS,
    )


def _records(
    words: Sequence[str],
    counted: Mapping[str, Mapping[str, Collocate]],
    spaces: Sequence[Space],
    contexts: ReconstructedContexts,
) -> Iterator[dict[str, Any]]:
    for word, companions in counted.items():
        for other, (times, bits) in companions.items():
            yield {"space": None, "word": word, "context": other, "strength": bits, "count": times}
    for space, by_word in zip(spaces, contexts["strengths"], strict=True):
        for word, strengths in zip(words, by_word, strict=True):
            for other, strength in zip(contexts["columns"], strengths, strict=True):
                place = {"space": space.name, "word": word, "context": other}
                yield place | {"strength": strength, "count": None}
