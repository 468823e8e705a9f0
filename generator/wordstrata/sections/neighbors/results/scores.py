"""Scores a vector space on a benchmark: rated word pairs, analogies, synonyms or gaps to fill.

Only the questions whose words the space has are scored.
"""

from collections.abc import Callable
from typing import TypedDict

import numpy as np
from scipy.special import betaincinv, ndtri

from wordstrata.analysis.nearest import nearest, unit
from wordstrata.analysis.ranks import spearman
from wordstrata.compute.cache import Cache
from wordstrata.core.progress import say
from wordstrata.sources.benchmarks import Benchmark
from wordstrata.spaces.caching import cached_json
from wordstrata.spaces.space import Space

Covered = tuple[list[int], list[int], float]
"""A question whose words a space has: the rows of the given words and of the choices, and its
rating.

The right choice comes first.
"""

_FEWEST_FOR_AN_INTERVAL = 10

MEASURES = {
    "similarity": "Spearman's correlation",
    "analogies": "share of analogies solved",
    "synonyms": "share of synonyms chosen",
    "contexts": "share of gaps filled",
}


class BenchmarkScore(TypedDict):
    """One space's score on one benchmark, and how many of the questions it has the words for."""

    score: float | None
    """None if too few questions are covered."""
    covered: int
    total: int
    chance: float | None
    """The score that guessing would get on the covered questions."""


def interval_of(task: str, outcome: BenchmarkScore, level: float) -> tuple[float, float] | None:
    """Return a score's two-sided confidence interval, which misses with probability `level`.

    It takes the questions to be independent. A share gets Clopper and Pearson's interval, and a
    correlation gets Fisher's, with Bonett and Wright's variance for ranks.
    """
    score, count = outcome["score"], outcome["covered"]
    if score is None or count < _FEWEST_FOR_AN_INTERVAL:
        return None
    if task == "similarity":
        reach = ndtri(1 - level / 2) * np.sqrt((1 + score**2 / 2) / (count - 3))
        low, high = np.tanh(np.arctanh(np.clip(score, -0.9999, 0.9999)) + np.array([-reach, reach]))
        return min(float(low), score), max(float(high), score)
    right = round(score * count)
    wrong = count - right
    return (
        float(betaincinv(right, wrong + 1, level / 2)) if right else 0.0,
        float(betaincinv(right + 1, wrong, 1 - level / 2)) if wrong else 1.0,
    )


def score_of(space: Space, benchmark: Benchmark, lowercase: bool, cache: Cache) -> BenchmarkScore:
    """Score a space on a benchmark, from the cache if possible.

    With `lowercase`, a word that the space lacks is also tried in lower case.
    """
    inputs = {"space": space, "benchmark": benchmark, "lowercase": lowercase}
    return cached_json("scores", _score, cache, **inputs)


def _score(space: Space, benchmark: Benchmark, lowercase: bool) -> BenchmarkScore:
    say(f"Scoring {space.name} on {benchmark.name}")
    rows = {w: row for w in benchmark.words if (row := space.find(w, lowercase)) is not None}
    covered: list[Covered] = []
    for question in benchmark.questions:
        given = [rows[word] for word in question.given if word in rows]
        choices = [rows[word] for word in question.choices if word in rows]
        # A gap can be filled from part of its sentence.
        needed = 1 if benchmark.task == "contexts" else len(question.given)
        if len(given) >= needed and len(choices) == len(question.choices):
            covered.append((given, choices, question.rating))
    score = _SCORERS[benchmark.task](space, covered) if covered else None
    chance = None if score is None else _chance(benchmark.task, space, covered)
    total = len(benchmark.questions)
    return BenchmarkScore(score=score, covered=len(covered), total=total, chance=chance)


def _chance(task: str, space: Space, questions: list[Covered]) -> float:
    if task == "similarity":
        return 0.0
    if task == "analogies":
        return 1 / max(len(space.words) - 3, 1)
    return float(np.mean([1 / len(choices) for _, choices, _ in questions]))


def _similarity(space: Space, questions: list[Covered]) -> float | None:
    """Return Spearman's correlation between the pairs' cosines and their ratings."""
    first, second = (
        unit(space.vectors[[question[0][side] for question in questions]]) for side in (0, 1)
    )
    cosines, ratings = (
        (first * second).sum(axis=1).round(12),
        [question[2] for question in questions],
    )
    return spearman(cosines, ratings)


def _analogies(space: Space, questions: list[Covered]) -> float:
    """Return the share of analogies a : b = c : d in which d is the nearest word to b - a + c."""
    given = [rows for rows, _, _ in questions]
    a, b, c = (unit(space.vectors[list(rows)]) for rows in zip(*given, strict=True))
    guesses = nearest(space.vectors, space.norms, unit(b - a + c), 1, given)
    right = [
        guess.tolist() == question[1] for guess, question in zip(guesses, questions, strict=True)
    ]
    return float(np.mean(right))


def _choice(space: Space, questions: list[Covered]) -> float:
    """Return the share of questions whose right choice has the highest mean cosine to the given
    words.

    A tie counts as a wrong answer.
    """
    vectors = space.vectors
    fits = (unit(vectors[rows]) @ unit(vectors[given]).mean(axis=0) for given, rows, _ in questions)
    return float(np.mean([fit[0] > fit[1:].max() for fit in fits]))


def _contexts(space: Space, questions: list[Covered]) -> float:
    """Return the share of gaps whose right choice co-occurs most with the rest of the sentence."""
    if (context := space.context) is None:
        return _choice(space, questions)
    fits = (space.vectors[rows] @ context[given].mean(axis=0) for given, rows, _ in questions)
    return float(np.mean([fit[0] > fit[1:].max() for fit in fits]))


_SCORERS: dict[str, Callable[[Space, list[Covered]], float | None]] = {
    "similarity": _similarity,
    "analogies": _analogies,
    "synonyms": _choice,
    "contexts": _contexts,
}
