"""Writes the page that compares spaces by how many of each word's nearest neighbours they share."""

from collections.abc import Mapping, Sequence
from functools import partial
from urllib.parse import urlencode

from wordstrata.sections.neighbors.charts.comparison import grid_spec, histogram_spec
from wordstrata.sections.neighbors.page_set import FOLDER, PAGES, PageSet
from wordstrata.sections.neighbors.wording import noise_sentence, overlap_sentence, ties_sentence
from wordstrata.site.rendering import VEGA
from wordstrata.site.statements import Importance, Statement
from wordstrata.site.writer import Figure
from wordstrata.spaces.changes import SpaceComparison, compare_spaces, depth_gap
from wordstrata.spaces.queries import written_as_query
from wordstrata.spaces.space import Space

Pair = tuple[int, int]
"""The positions of two spaces."""


def write_comparison(pages: PageSet) -> None:
    """Compare pairs of spaces, and write the page and its data files if there are two or more."""
    if "Agreement" not in pages.names:
        return
    site, spaces = pages.site, pages.spaces
    comparisons = compare_spaces(spaces, pages.run.config.neighbors, pages.run.cache)
    measured = {pair: comparison for pair, comparison in comparisons.items() if comparison}
    _write_records(measured, pages)
    ranked = rank_pairs({pair: found["mean_kept"] for pair, found in measured.items()}, spaces)
    views = [
        {
            "pair": pair,
            "key": "{}_{}".format(*pair),
            "names": " and ".join(pages.views[at].phrase for at in pair),
            "comparison": measured[pair],
            "overlap": overlap_sentence(measured[pair], spaces[pair[0]], spaces[pair[1]]),
            "noise": noise_sentence(measured[pair]),
            "ties": ties_sentence(measured[pair]),
        }
        for pair in ranked
    ]
    charts = _write_charts(measured, ranked, pages) if ranked else {}
    if ranked:
        site.statements.append(
            Statement(
                section="neighbors",
                text=str(views[0]["overlap"]),
                verdict=None,
                link=PAGES["Agreement"],
                importance=Importance.ASIDE,
                statistics=str(views[0]["noise"]),
            )
        )

    def link(word: str, key: str) -> str:
        view = {"q": written_as_query(word), "spaces": key, "shared": "on"}
        return f"{PAGES['Nearest words']}#{urlencode(view)}"

    histograms = [
        {"key": view["key"], "names": view["names"], "counts": measured[pair]["counts"]}
        for pair, view in zip(ranked, views, strict=True)
    ]
    pages.add(
        "Agreement",
        "neighbors/change.html",
        (VEGA, "neighbors-change-page.js"),
        {"pairs": histograms},
        pairs=views,
        unmeasured=[pair for pair in comparisons if pair not in measured],
        charts=charts,
        link=link,
    )


def rank_pairs(shared: Mapping[Pair, float], spaces: Sequence[Space]) -> list[Pair]:
    """Order pairs of spaces by their interest, given how many neighbours each shares on average.

    Reliable spaces come first. Among those, two models at the same depth come before two layers of
    one model, because readers ask how the models differ. Then the least alike come first.
    """

    def priority(pair: Pair) -> tuple[bool, bool, float, float]:
        one, other = (spaces[at] for at in pair)
        is_one_model = bool(one.model) and one.model == other.model
        gap = 0 if is_one_model else depth_gap(one, other, spaces)
        return not (one.is_reliable and other.is_reliable), is_one_model, gap, shared[pair]

    return sorted(shared, key=priority)


def _write_charts(
    measured: Mapping[Pair, SpaceComparison], ranked: Sequence[Pair], pages: PageSet
) -> dict[str, tuple[str, str]]:
    """Write the first pair's histogram and the grid of all pairs. Return each's path and
    caption.
    """
    first = measured[ranked[0]]
    both = " and ".join(pages.views[at].phrase for at in ranked[0])
    nearest = f"{first['size']} nearest neighbours"
    drawn = {
        "kept": (
            histogram_spec(first["counts"]),
            f"How many of each word's {nearest} are the same in {both}.",
        )
    }
    if ranked[1:]:
        shared = {pair: comparison["mean_kept"] for pair, comparison in measured.items()}
        drawn["pairs"] = (
            grid_spec([space.name for space in pages.spaces], shared, first["size"]),
            f"How many of a word's {nearest} each pair of spaces shares, on average.",
        )
    charts = {}
    for name, (spec, caption) in drawn.items():
        charts[name] = (pages.site.write_chart(f"{FOLDER}/comparison-{name}", spec), caption)
        pages.site.figures.append(Figure(("neighbors", name), partial(dict, spec), caption))
    return charts


def _write_records(comparisons: Mapping[Pair, SpaceComparison], pages: PageSet) -> None:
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
