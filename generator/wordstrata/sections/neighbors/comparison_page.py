"""The neighbors section's pages that need no live vectors: the comparison, and scores."""

from collections.abc import Mapping
from functools import partial
from urllib.parse import urlencode

from wordstrata.sections.neighbors.charts.comparison import grid_spec, kept_spec
from wordstrata.sections.neighbors.page_set import FOLDER, PAGES, PageSet
from wordstrata.site.rendering import VEGA
from wordstrata.site.writer import Figure
from wordstrata.spaces.changes import SpaceComparison, compare_spaces
from wordstrata.spaces.queries import written_as_query


def write_comparison(pages: PageSet) -> None:
    if "Comparison" not in pages.names:
        return
    comparisons = compare_spaces(pages.spaces, pages.run.config.neighbors, pages.run.cache)
    measured = {pair: change for pair, change in comparisons.items() if change}

    _write_records(measured, pages)
    kept = {pair: comparison["mean_kept"] for pair, comparison in measured.items()}
    spaces, charts = pages.spaces, {}
    ranked = sorted(
        kept, key=lambda pair: (not all(spaces[at].is_reliable for at in pair), kept[pair])
    )
    if ranked:
        first, names = measured[ranked[0]], [space.name for space in spaces]
        both = " and ".join(names[at] for at in ranked[0])
        drawn = {"kept": (kept_spec(first["counts"]), f"Neighbours kept between {both}.")}
        if ranked[1:]:
            caption = f"The mean number of a word's {first['size']} nearest that two spaces share."
            drawn["pairs"] = (grid_spec(names, kept, first["size"]), caption)
        for name, (spec, caption) in drawn.items():
            charts[name] = pages.site.write_chart(f"{FOLDER}/comparison-{name}", spec)
            pages.site.figures.append(Figure(("neighbors", name), partial(dict, spec), caption))

    def link(word: str, pair: tuple[int, int]) -> str:
        view = {"q": written_as_query(word), "spaces": "{}_{}".format(*pair), "shared": "on"}
        return f"{PAGES['Neighbourhoods']}#{urlencode(view)}"

    pages.add(
        "Comparison",
        "neighbors/change.html",
        (VEGA, "neighbors-change-page.js"),
        {},
        comparisons=comparisons,
        ranked=ranked,
        grid=charts.get("pairs"),
        histogram=charts.get("kept"),
        link=link,
    )


def _write_records(comparisons: Mapping[tuple[int, int], SpaceComparison], pages: PageSet) -> None:
    pairs, words = [], []
    for pair, comparison in comparisons.items():
        spaces = {"space": pages.spaces[pair[0]].name, "other": pages.spaces[pair[1]].name}
        sampling = comparison["sampling"]
        pairs.append(
            spaces
            | {
                "compared": comparison["compared"],
                "size": comparison["size"],
                "mean_kept": comparison["mean_kept"],
            }
            | {"counts": comparison["counts"], "kept_within": sampling and sampling["within"]}
            | {"kept_across": sampling and sampling["across"]}
            | {"beyond_noise": sampling and sampling["real"]}
        )
        words += [
            spaces
            | {"end": end, "word": word["word"], "kept": word["kept"]}
            | {"beyond_noise": word["is_real"], "neighbors": word["neighbours"]}
            for end, listed in (("most", comparison["most"]), ("least", comparison["least"]))
            for word in listed
        ]
    pages.site.write_json_lines("data/neighbors/comparisons.jsonl", pairs)
    pages.site.write_json_lines("data/neighbors/changes.jsonl", words)
