"""Writes the page that shows which words co-occur with the queried words.

Co-occurrences are counted in the corpus if there is one, and are also estimated from each space.
"""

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
from wordstrata.sections.neighbors.wording import collocates_sentence, contexts_sentence, quoted
from wordstrata.site.rendering import VEGA
from wordstrata.site.writer import Figure
from wordstrata.spaces.caching import cached_json
from wordstrata.spaces.collocates import WINDOW, count_collocates
from wordstrata.spaces.queries import Query, written_as_query
from wordstrata.spaces.space import Space

_MOST_ROWS = 6
_COUNTED = "counted in the text (pointwise mutual information, bits)"


def write_contexts(
    pages: PageSet, queries: Sequence[Query], answers: Sequence[QueryAnswer]
) -> None:
    """Write the page, which opens with the first few words of `queries`, and its data file."""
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
    # Where there are real counts, spaces that can only give similarities start switched off.
    usable = [at for at in usable if not counted or pages.spaces[at].context is not None]
    usable = [at for at in usable if pages.spaces[at].is_reliable] or usable
    shown = sorted({*usable[:1], *usable[-1:]})
    spaces = [pages.spaces[at] for at in shown]
    inputs = {"words": words, "spaces": spaces, "searched": run.config.neighbors.live_words}
    contexts = cached_json("contexts", reconstruct, run.cache, **inputs)
    records = _records(words, counted or {}, spaces, contexts)
    site.write_json_lines("data/neighbors/contexts.jsonl", records)
    text = run.spaces.texts.name if run.spaces.texts else ""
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
        caption = (
            f"The words that occur within {WINDOW} words of {quoted(words)} "
            "more often than by chance."
        )
        headline = collocates_sentence(text, counted)
    else:
        names = [
            space.name + (" (similarity)" if space.context is None else "") for space in spaces
        ]
        by_space = list(zip(names, contexts["chosen"], contexts["strengths"], strict=True))
        spec = partial(filled_contexts_spec, words, contexts["columns"], by_space)
        caption = (
            f"How strongly {quoted(words)} go with other words, estimated from their vectors. "
            "Large squares mark the columns that differ most between the rows in that space."
        )
        headline = " ".join(
            contexts_sentence(
                [word for word in words if space.find(word) is not None], space, chosen
            )
            for space, chosen in zip(spaces[:1], contexts["chosen"], strict=False)
        )
    site.figures.append(Figure(("neighbors", "contexts"), spec, caption))
    data = {"spaces": pages.views, "spec": contexts_spec(), "hues": HUES, "counted": _COUNTED}
    # The browser's compressed vectors could rank close columns in another order than the data file.
    data |= {"text": text, "exact": list(zip(shown, contexts["chosen"], strict=True))}
    pages.add(
        "Co-occurrence",
        "neighbors/contexts.html",
        (VEGA, "neighbors-contexts-page.js"),
        data | {"company": company and site.write_data(f"{FOLDER}/company.js", company)},
        headline=headline,
        typed=", ".join(map(written_as_query, words)),
        counted=counted,
        has_counts=bool(company),
        window=WINDOW,
        shown=shown,
        columns=COLUMNS,
    )


def _records(
    words: Sequence[str],
    counted: Mapping[str, Mapping[str, Collocate]],
    spaces: Sequence[Space],
    contexts: ReconstructedContexts,
) -> Iterator[dict[str, Any]]:
    """Yield the lines of data/neighbors/contexts.jsonl: the counted pairs, then the estimated
    ones.
    """
    for word, companions in counted.items():
        for other, (times, bits) in companions.items():
            yield {"space": None, "word": word, "context": other, "strength": bits, "count": times}
    for space, by_word in zip(spaces, contexts["strengths"], strict=True):
        for word, strengths in zip(words, by_word, strict=True):
            for other, strength in zip(contexts["columns"], strengths, strict=True):
                place = {"space": space.name, "word": word, "context": other}
                yield place | {"strength": strength, "count": None}
