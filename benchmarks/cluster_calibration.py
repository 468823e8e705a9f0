"""How often the flows section is wrong about made-up words. See docs/flows.md."""

import argparse
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import made_up_words
import numpy as np
from made_up_words import MadeUpWord

from wordstrata.analysis import projections
from wordstrata.analysis.clusters import plane_distances
from wordstrata.analysis.distances import Matrix, cosine_distances
from wordstrata.analysis.projection_quality import neighbour_measures, ranked
from wordstrata.analysis.statistics.cluster_support import SupportedClusters, supported_clusters
from wordstrata.analysis.statistics.mutual_information import adjusted_mutual_information
from wordstrata.core.labels import Tag
from wordstrata.sections.flows.analysis.cluster_names import NameSource, name_clusters
from wordstrata.sections.flows.analysis.fidelity import find_islands, grade_projection
from wordstrata.sections.flows.analysis.spanning import spanning_tree
from wordstrata.sections.flows.tag_matches import LayerMatches

LAYERS = 13


def cloud(seed: int, uses: int | None = None) -> MadeUpWord:
    return made_up_words.cloud(seed, uses, LAYERS)


def mixture(seed: int, apart: float = 8) -> MadeUpWord:
    return made_up_words.mixture(seed, layers=1, apart=apart)


def with_outliers(word: MadeUpWord, seed: int) -> MadeUpWord:
    vectors = word.vectors.copy()
    vectors[:3] += np.random.default_rng(seed).normal(0, 3, vectors[:3].shape)
    return replace(word, vectors=vectors)


def around_origin(word: MadeUpWord) -> MadeUpWord:
    return replace(word, vectors=word.vectors - word.vectors.mean(axis=0))


def skewed(word: MadeUpWord) -> MadeUpWord:
    """Make each dimension log-normal, so that the cloud has one peak and is not Gaussian."""
    centred = around_origin(word).vectors
    return replace(word, vectors=np.exp(0.7 * centred / centred.std(axis=0)))


def flattened(word: MadeUpWord) -> MadeUpWord:
    """Lay a cloud's first layer in a plane, where a picture of it can be true."""
    plane = projections.pca(word.vectors[:, 0])
    vectors = np.column_stack([plane, np.full(len(plane), 20)]).astype(np.float32)
    return replace(word, vectors=vectors[:, None])


CLOUDS: dict[str, Callable[[int], MadeUpWord]] = {
    "stretched cloud": cloud,
    "cloud around the origin": lambda seed: around_origin(cloud(seed)),
    "cloud with 3 outliers": lambda seed: with_outliers(cloud(seed), seed),
    "cloud with copies": lambda seed: made_up_words.with_copies(cloud(seed), seed),
    "cloud of 10 to 29 uses": lambda seed: cloud(seed, 10 + seed % 20),
    "skewed cloud": lambda seed: skewed(cloud(seed)),
    "flat cloud": lambda seed: flattened(cloud(seed)),
}
MIXTURES: dict[str, Callable[[int], MadeUpWord]] = {
    "mixture": mixture,
    "mixture with 3 outliers": lambda seed: with_outliers(mixture(seed), seed),
    "mixture 3 widths apart": lambda seed: mixture(seed, 3),
    "mixture 1.5 widths apart": lambda seed: mixture(seed, 1.5),
    "senses follow the form": lambda seed: made_up_words.following_form(seed, layers=1),
}


def supports(word: MadeUpWord, seed: int) -> list[SupportedClusters]:
    layers = word.vectors.swapaxes(0, 1)
    return [supported_clusters(it, cosine_distances(it), seed) for it in layers]


def credit(word: MadeUpWord, found: list[SupportedClusters]) -> dict[str, bool]:
    """Say whether the senses alone are credited with any layer's clusters, or name one."""
    labels = {"form": word.forms, "sense": word.senses}
    sources = [NameSource.of_texts(it, [[str(label)] for label in labels[it]]) for it in labels]
    is_credited = is_named = False
    for support in (it for it in found if it.count > 1):
        scores = [
            (Tag(name, name, [], [], None), adjusted_mutual_information(support.labels, values))
            for name, values in labels.items()
        ]
        best_tags = LayerMatches(0, support, sorted(scores, key=lambda it: -it[1])).best_tags
        is_credited |= [tag.name for tag in best_tags] == ["sense"]
        is_named |= any(
            it and it.source == "sense" for it in name_clusters(support.labels, sources)
        )
    return {"closest to sense alone": is_credited, "a cluster named after a sense": is_named}


def pictures(kind: str, vectors: Matrix, seed: int) -> dict[str, Matrix]:
    """Draw the kinds of word on which verdicts are counted, well and badly."""
    shuffled = np.random.default_rng(seed).permutation
    if kind in ("stretched cloud", "mixture"):
        points = projections.umap(vectors, projections.UmapSettings(15, 0.1, seed))
        return {"UMAP": points, "shuffled UMAP": shuffled(points)}
    if kind != "flat cloud":
        return {}
    points = projections.pca(vectors)
    across = points[:, 0]
    return {
        "PCA": points,
        "PCA torn in two": points + np.outer(across > 0, [np.ptp(across) / 2, 0]),
        "UMAP of 4 neighbours": projections.umap(vectors, projections.UmapSettings(4, 0, seed)),
    }


def grades(kind: str, word: MadeUpWord, support: SupportedClusters, seed: int) -> dict[str, bool]:
    vectors, outcomes = word.vectors[:, 0].astype(np.float64), {}
    for name, points in pictures(kind, vectors, seed).items():
        full, plane = ranked(cosine_distances(vectors)), ranked(plane_distances(points))
        islands = find_islands(points, spanning_tree(plane.distances))
        verdict = grade_projection(neighbour_measures(full, plane, 10), islands, support.labels)
        outcomes[f"{name}: faithful"] = verdict.grade == "faithful"
        outcomes[f"{name}: unfaithful"] = verdict.grade == "unfaithful"
        outcomes[f"{name}: islands of its own"] = bool(verdict.artefacts)
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--words", type=int, default=200)
    words = parser.parse_args().words
    for kind, make in (CLOUDS | MIXTURES).items():
        counts = Counter[str]()
        for number in range(words):
            # The simulated null is kept for each seed, so a few seeds are quicker than many.
            word, seed = make(number), number % 5
            found = supports(word, seed)
            if kind in CLOUDS:
                outcomes = {"clusters in any layer": any(it.count > 1 for it in found)}
            else:
                outcomes = {
                    "right count": found[0].count == word.clusters.max() + 1,
                    "too many": found[0].count > word.clusters.max() + 1,
                }
            outcomes |= credit(word, found) | grades(kind, word, found[0], seed)
            counts.update({name: int(happened) for name, happened in outcomes.items()})
        for name, count in counts.items():
            print(f"{kind:26} {name:42} {count:4} of {words}", flush=True)


if __name__ == "__main__":
    main()
