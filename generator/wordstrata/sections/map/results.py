"""Computes the t-SNE maps of a feature set, and how well its vectors fit the gold classes."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import Matrix
from wordstrata.analysis.statistics import LEVEL
from wordstrata.analysis.suspects import ALGORITHM_VERSION, rank_by_cosines
from wordstrata.analysis.tsne import distortion, distortion_neighbours, suitable_perplexity, tsne
from wordstrata.compute.cache import Arrays, Cache
from wordstrata.compute.packing import packed, unpacked
from wordstrata.compute.tasks import Task, run_tasks
from wordstrata.core.records import Notices
from wordstrata.sections.map.analysis.class_fit import agreement_p_value, nearest_classed
from wordstrata.sections.map.analysis.feature_weights import word_distances
from wordstrata.sections.map.feature_sets import FeatureSet, saved_runs
from wordstrata.sections.map.inputs import MapInputs
from wordstrata.views.packing import pack_distances

# Part of cache keys: raise it with any change that may give another map or other measures.
_VERSION = 4
_DECIMALS = 4


@dataclass(frozen=True)
class MapRun:
    """One t-SNE layout of the words. Runs differ in their random start."""

    run: int
    points: Matrix
    """(words, 2)"""
    distortion: NDArray[np.float64]
    """(words,) the share of each word's nearest neighbours on the map that are not among its
    nearest by cosine distance."""


@dataclass(frozen=True)
class ClassFit:
    """How well one word fits its gold class, judged from the other words that have a class."""

    word: str
    classes: tuple[str, ...]
    suggested: str | None
    """The other class that fits the word best."""
    score: float
    """Above 0 if `suggested` fits better than the word's own classes."""
    judged: bool
    """False if the word's class is too small for the score to be trusted."""
    nearest: str | None
    """The most similar other word that has a gold class, or None if its cosine with that word is
    0."""
    agrees: bool
    """Whether it shares a class with `nearest`."""


@dataclass(frozen=True)
class WordMap:
    """All the results for one feature set."""

    source: FeatureSet
    layouts: list[MapRun]
    perplexity: float | None
    """None if the coordinates were read from a file."""
    distances: dict[str, Any]
    """The cosine distances between all the words, as `pack_distances` writes them for a page."""
    fits: list[ClassFit]
    """The worst fit first. Empty if fewer than two words have a gold class, or if all have the
    same."""
    p: float
    """The p-value of `agreeing`, with Bonferroni's correction for the number of maps on the site.
    It is 1 if there are no `fits`."""

    @property
    def classes_agree(self) -> bool:
        """Whether words share a class with their most similar word more often than by chance."""
        return self.p <= LEVEL

    @property
    def neighbours(self) -> int:
        """How many nearest neighbours of a word its distortion is measured on."""
        return distortion_neighbours(len(self.source.shown.words))

    @property
    def kept(self) -> list[float]:
        """For each run, the share of nearest neighbours on the map that are true neighbours."""
        return [1 - float(layout.distortion.mean()) for layout in self.layouts]

    @property
    def agreeing(self) -> int:
        """How many words share a gold class with their most similar word."""
        return sum(fit.agrees for fit in self.fits)

    @property
    def chance(self) -> float:
        """The share of pairs of words that have a gold class in common."""
        kinds = Counter(frozenset(fit.classes) for fit in self.fits)
        pairs = sum(m * n for a, m in kinds.items() for b, n in kinds.items() if a & b)
        return (pairs - len(self.fits)) / (len(self.fits) * (len(self.fits) - 1))

    @property
    def misfits(self) -> list[ClassFit]:
        """The words that fit another class better than their own, the clearest case first."""
        return [fit for fit in self.fits if fit.score > 0]


def compute_map(
    source: FeatureSet, inputs: MapInputs, maps: int, cache: Cache, notices: Notices
) -> WordMap:
    """Lay out a feature set by t-SNE or from saved runs, and compare it with the gold classes.

    `maps` is how many feature sets the site has, since each of them is tested.
    """
    vectors, size = source.vectors, len(source.shown.words)

    def task(name: str, function: Callable[..., dict[str, Any]], **more: object) -> Task:
        versions = (_VERSION, ALGORITHM_VERSION, version("scikit-learn"))
        inputs = {"vectors": vectors, **more}
        return Task(name=name, version=versions, function=function, inputs=inputs, size=size)

    saved, perplexity = saved_runs(source, inputs, notices), None
    tasks = {run: task("saved-maps", _measure_saved, points=xy) for run, xy in saved.items()}
    if not tasks:
        perplexity = _perplexity(source, inputs.settings.perplexity, notices)
        for run in range(inputs.settings.runs):
            seed = inputs.config.seed + run
            tasks[run + 1] = task("maps", _lay_out, perplexity=perplexity, seed=seed)
    entries = run_tasks(f"Mapping {source.name}", list(tasks.values()), cache)
    layouts = [MapRun(run, **entry) for run, entry in zip(tasks, entries, strict=True)]

    names = sorted({name for classes in source.shown.gold for name in classes})
    number = {name: at for at, name in enumerate(names)}
    labels = [[number[name] for name in classes] for classes in source.shown.gold]
    fitting = task("map-distances", _fit, labels=labels, seed=inputs.config.seed)
    (entry,) = run_tasks(f"Measuring {source.name}", [fitting], cache)
    distances = unpacked(entry["distances"])
    p = min(1.0, maps * float(entry.get("p", 1)))
    return WordMap(source, layouts, perplexity, distances, _fits(entry, source, names), p)


def _perplexity(source: FeatureSet, wanted: float | None, notices: Notices) -> float:
    """Return the config's perplexity, or a default that suits the number of words."""
    size = len(source.shown.words)
    usual = suitable_perplexity(size)
    if wanted and wanted >= size:
        notices.add(
            f"The chosen perplexity is not below the {size:,} words of {source.name}, "
            f"so t-SNE uses a perplexity of {usual:.3g} instead",
            remedy="Lower map.perplexity",
        )
        return usual
    return wanted or usual


def _lay_out(vectors: Any, perplexity: float, seed: int) -> dict[str, Any]:
    distances = word_distances(vectors)
    # Rounded before it is measured, so that saved coordinates give the very same site.
    points = tsne(distances, perplexity, seed).round(_DECIMALS) + 0.0
    return {"points": points, "distortion": distortion(distances, points)}


def _measure_saved(vectors: Any, points: Matrix) -> dict[str, Any]:
    return {"points": points, "distortion": distortion(word_distances(vectors), points)}


def _fit(vectors: Any, labels: Sequence[Sequence[int]], seed: int) -> dict[str, Any]:
    """Compute the distances between words, and judge each word that has gold classes.

    `labels` has the numbers of each word's classes.
    """
    distances = word_distances(vectors)
    entry: dict[str, Any] = {"distances": packed(pack_distances(distances))}
    classed = np.flatnonzero([bool(classes) for classes in labels])
    if len(classed) < 2 or len({label for classes in labels for label in classes}) < 2:
        return entry
    nearest, apart = nearest_classed(distances, classed)
    cosines = 1 - distances[np.ix_(classed, classed)]
    own_classes = [classes for classes in labels if classes]
    ranking = rank_by_cosines(cosines, own_classes)
    among_classed = np.where(apart == 1, -1, np.searchsorted(classed, nearest))
    entry["p"] = agreement_p_value(among_classed, own_classes, seed)
    entry |= {"classed": classed, "nearest": np.where(apart == 1, -1, nearest)}
    return entry | dict(zip(("score", "suggested", "judged"), ranking, strict=True))


def _fits(entry: Arrays, source: FeatureSet, names: list[str]) -> list[ClassFit]:
    if "classed" not in entry:
        return []
    words, gold = source.shown.words, source.shown.gold
    columns = (
        entry[key].tolist() for key in ("classed", "suggested", "score", "judged", "nearest")
    )
    fits = [
        ClassFit(
            words[at],
            gold[at],
            names[suggested] if suggested >= 0 else None,
            score,
            judged,
            words[near] if near >= 0 else None,
            near >= 0 and bool(set(gold[at]) & set(gold[near])),
        )
        for at, suggested, score, judged, near in zip(*columns, strict=True)
    ]
    return sorted(fits, key=lambda fit: -fit.score)
