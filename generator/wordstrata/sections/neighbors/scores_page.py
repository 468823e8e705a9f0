"""The neighbors section's pages that need no live vectors: the comparison, and scores."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from wordstrata.sections.neighbors.charts.scores import scores_spec
from wordstrata.sections.neighbors.page_set import FOLDER, PageSet
from wordstrata.sections.neighbors.results.scores import MEASURES, BenchmarkScore, score_of
from wordstrata.site.rendering import VEGA
from wordstrata.site.writer import Figure
from wordstrata.sources.benchmarks import Benchmark


@dataclass(frozen=True)
class BenchmarkResult:
    name: str
    measure: str
    scores: list[tuple[str, BenchmarkScore]]
    """By the space's name."""
    chart: str

    @property
    def best(self) -> tuple[str, BenchmarkScore] | None:
        scored = (pair for pair in self.scores if pair[1]["score"] is not None)
        return max(scored, key=lambda pair: pair[1]["score"] or 0, default=None)


def write_scores(pages: PageSet, benchmarks: Sequence[Benchmark]) -> list[BenchmarkResult]:
    run, site, results = pages.run, pages.site, []
    for number, benchmark in enumerate(benchmarks):
        scores = [
            (space.name, score_of(space, benchmark, run.config.neighbors.lowercase, run.cache))
            for space in pages.spaces
        ]
        measure = MEASURES[benchmark.task]
        bars = [(name, score["score"], score["covered"], score["total"]) for name, score in scores]
        spec = partial(scores_spec, measure[0].upper() + measure[1:], bars)
        caption = f"Scores on {benchmark.name}: {measure}, over the questions that a space covers."
        site.figures.append(Figure(("neighbors", "scores", benchmark.name), spec, caption))
        chart = site.write_chart(f"{FOLDER}/scores-{number}", spec())
        results.append(BenchmarkResult(benchmark.name, measure, scores, chart))
    records = (
        {"space": name, "benchmark": result.name, **score, "task": benchmark.task}
        for result, benchmark in zip(results, benchmarks, strict=True)
        for name, score in result.scores
    )
    if results:
        site.write_json_lines("data/neighbors/scores.jsonl", records)
        pages.add(
            "Scores",
            "neighbors/scores.html",
            (VEGA, "plain-charts-page.js"),
            {},
            results=results,
        )
    return results
