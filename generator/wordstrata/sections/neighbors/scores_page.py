"""Writes the page that scores every space on the config's benchmarks, and tells the overview."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from wordstrata.analysis.statistics import LEVEL
from wordstrata.sections.neighbors.charts.scores import scores_spec
from wordstrata.sections.neighbors.page_set import FOLDER, PAGES, PageSet
from wordstrata.sections.neighbors.results.scores import (
    MEASURES,
    BenchmarkScore,
    interval_of,
    score_of,
)
from wordstrata.sections.neighbors.wording import phrase_for
from wordstrata.site.rendering import VEGA, counted, decimal
from wordstrata.site.statements import Illustration, Importance, Statement
from wordstrata.site.writer import Figure
from wordstrata.sources.benchmarks import Benchmark
from wordstrata.spaces.space import Space

_QUESTIONS = {
    "similarity": "word pair",
    "analogies": "analogy question",
    "synonyms": "synonym question",
    "contexts": "gap-filling question",
}


@dataclass(frozen=True)
class BenchmarkResult:
    """Every space's score on one benchmark."""

    name: str
    task: str
    scores: list[tuple[Space, BenchmarkScore]]
    chart: str
    """The path of its chart, without the ending."""

    @property
    def measure(self) -> str:
        """What the score is, such as "share of analogies solved"."""
        return MEASURES[self.task]

    @property
    def caption(self) -> str:
        """The caption of its chart."""
        return (
            f"Each space's score on {self.name} ({self.measure}). "
            "A space is scored only on the questions whose words it has."
        )

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Its lines of data/neighbors/scores.jsonl."""
        return [
            {"space": space.name, "benchmark": self.name, **outcome, "task": self.task}
            | {"low": low, "high": high}
            for space, outcome in self.scores
            for low, high in [interval_of(self.task, outcome, LEVEL) or (None, None)]
        ]

    def statement(self, importance: Importance) -> Statement | None:
        """Describe the best space that beats chance, or say that none is shown to.

        The result is None if no space has a score.
        """
        scored = [pair for pair in self.scores if pair[1]["score"] is not None]
        if not scored:
            return None
        scored.sort(key=lambda pair: -(pair[1]["score"] or 0))
        # Any of the spaces could pass by luck, hence Bonferroni's correction.
        passed = [pair for pair in scored if self._beats_chance(pair[1], LEVEL / len(scored))]
        space, outcome = (passed or scored)[0]
        place, result = phrase_for(space), self._result(outcome)
        if not passed:
            subject = "any space" if scored[1:] else place
            best = f"the highest score is that of {place}, with" if scored[1:] else "it gets"
            text = f"On {self.name}, we cannot tell whether {subject} beats chance: {best} {result}"
        elif scored[1:] and (outcome["score"] or 0) > max(
            other["score"] or 0 for each, other in scored if each is not space
        ):
            text = (
                f"On {self.name}, {place} beats chance and scores highest "
                f"of the {len(scored)} spaces, with {result}"
            )
            if len({other["covered"] for _, other in scored}) > 1:
                text += ", though the spaces were not scored on the same questions"
        else:
            text = f"On {self.name}, {place} beats chance, with {result}"
        return Statement(
            section="neighbors",
            text=f"{text}.",
            verdict="supported" if passed else "unclear",
            link=PAGES["Scores"],
            importance=importance,
            statistics=self._statistics(place, outcome),
            illustration=Illustration.of_chart(self.chart, self.caption),
        )

    def _beats_chance(self, outcome: BenchmarkScore, level: float) -> bool:
        interval = interval_of(self.task, outcome, level)
        return interval is not None and interval[0] > (outcome["chance"] or 0)

    def _written(self, score: float | None) -> str:
        return decimal(score or 0, ".2f" if self.task == "similarity" else ".0%")

    def _result(self, outcome: BenchmarkScore) -> str:
        score = self._written(outcome["score"])
        questions = counted(outcome["covered"], _QUESTIONS[self.task])
        if self.task == "similarity":
            return (
                f"a correlation of {score} between its similarities and the ratings of {questions}"
            )
        return f"{score} of {questions} right"

    def _statistics(self, place: str, outcome: BenchmarkScore) -> str:
        interval = interval_of(self.task, outcome, LEVEL)
        precision = "That is too few for a confidence interval."
        if interval:
            low, high = map(self._written, interval)
            precision = f"The 95% confidence interval of its score is {low} to {high}."
        return (
            f"Of {counted(outcome['total'], _QUESTIONS[self.task])} in {self.name}, {place} has "
            f"the words for {outcome['covered']:,}. {precision} "
            f"Chance would give {self._written(outcome['chance'])}."
        )


def write_scores(pages: PageSet, benchmarks: Sequence[Benchmark]) -> list[BenchmarkResult]:
    """Score every space on each benchmark, and write the page if there is any benchmark."""
    run, site, results = pages.run, pages.site, []
    for number, benchmark in enumerate(benchmarks):
        scores = [
            (space, score_of(space, benchmark, run.config.neighbors.lowercase, run.cache))
            for space in pages.spaces
        ]
        result = BenchmarkResult(
            benchmark.name, benchmark.task, scores, f"{FOLDER}/scores-{number}"
        )
        bars = [(row["space"], row["score"], row["covered"], row["total"]) for row in result.rows]
        spec = partial(scores_spec, result.measure[0].upper() + result.measure[1:], bars)
        site.figures.append(Figure(("neighbors", "scores", benchmark.name), spec, result.caption))
        site.write_chart(result.chart, spec())
        results.append(result)
    statements: list[Statement] = []
    for result in results:
        if statement := result.statement(Importance.DETAIL if statements else Importance.USUAL):
            statements.append(statement)
    site.statements += statements
    if results:
        rows = (row for result in results for row in result.rows)
        site.write_json_lines("data/neighbors/scores.jsonl", rows)
        scripts = (VEGA, "plain-charts-page.js")
        pages.add(
            "Scores", "neighbors/scores.html", scripts, {}, results=results, statements=statements
        )
    return results
