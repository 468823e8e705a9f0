"""Scores a model's graded change and induced senses against gold data that people made."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wordstrata.analysis.ranks import spearman
from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.compute.tasks import run_tasks
from wordstrata.run.run import Run
from wordstrata.sections.change.gold import GoldData
from wordstrata.sections.change.results import WordChange, layer_scores
from wordstrata.studies.senses import grouping_task

_RESAMPLES = 1000


@dataclass(frozen=True)
class GoldAgreement:
    """How well one model agrees with the gold scores of change and with the gold senses.

    `spearman` and `rand` have one value for each item of `layers`.
    """

    model: str
    layers: list[list[int]]
    """The sets of layers that were scored: the site's default set, then each displayed layer alone.
    """
    scored: int
    """How many words have a gold score."""
    spearman: list[float | None]
    """Spearman's correlation between our graded scores and the gold scores, where it can be
    computed.
    """
    interval: tuple[float, float] | None
    """The 95% interval of the first correlation, by a bootstrap over words."""
    clustered: int
    """How many words have gold senses."""
    rand: list[float | None]
    """The mean adjusted Rand index between the induced senses and the gold senses."""
    one_sense: float | None
    """The baseline for `rand`: the same index if every word is given a single sense."""


def evaluate(changes: Sequence[WordChange], gold: GoldData, run: Run) -> GoldAgreement | None:
    """Score one model's words against the gold data, or return None if too few words have any."""
    first = changes[0].study
    layers = [run.senses[first.key].layers, *([layer] for layer in first.layers)]
    scored = [
        change for change in changes if change.comparison and change.study.word.name in gold.scores
    ]
    clustered = [change.study for change in changes if change.study.word.name in gold.senses]
    if len(scored) < 3 and not clustered:
        return None
    correlations: list[float | None] = [None] * len(layers)
    rand, interval, one_sense = correlations, None, None
    if len(scored) >= 3:
        truth = np.array([gold.scores[change.study.word.name] for change in scored])
        joined = np.array([change.comparison.score for change in scored if change.comparison])
        columns = (joined, *np.array(layer_scores(scored, run)).T)
        correlations = [spearman(column.round(6), truth) for column in columns]
        interval = _interval(joined, truth, run.config.seed)
    if clustered:
        backgrounds = run.senses[first.key].backgrounds
        tasks = [
            grouping_task(study, some, backgrounds, run.config)
            for some in layers
            for study in clustered
        ]
        found = iter(run_tasks("Inducing senses in each layer", tasks, run.cache))
        senses = [gold.senses[study.word.name] for study in clustered]
        rand = [
            float(np.mean([_rand(next(found)["labels"], truth) for truth in senses]))
            for _ in layers
        ]
        one_sense = float(
            np.mean([_rand(np.zeros(len(truth), np.intp), truth) for truth in senses])
        )
    return GoldAgreement(
        first.model.label,
        layers,
        len(scored),
        correlations,
        interval,
        len(clustered),
        rand,
        one_sense,
    )


def _interval(scores: Integers, truth: Integers, seed: int) -> tuple[float, float] | None:
    """Return a bootstrap interval for Spearman's correlation, or None for fewer than ten words."""
    draws = np.random.default_rng(seed).integers(len(truth), size=(_RESAMPLES, len(truth)))
    found = [rho for rows in draws if (rho := spearman(scores[rows], truth[rows])) is not None]
    if len(truth) < 10 or not found:
        return None
    low, high = np.quantile(found, [0.025, 0.975]).tolist()
    return low, high


def _rand(labels: Integers, gold: list[str]) -> float:
    """Return the adjusted Rand index over the uses that have a gold sense."""
    from sklearn.metrics import adjusted_rand_score

    known = np.flatnonzero([bool(sense) for sense in gold])
    return float(adjusted_rand_score([gold[row] for row in known], labels[known]))
