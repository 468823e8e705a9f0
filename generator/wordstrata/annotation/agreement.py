"""Measures agreement between annotators, as Krippendorff's alpha and Cohen's kappa.

The records are written to agreement.json. A coefficient is None if only one label was ever chosen.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from wordstrata.analysis.annotator_agreement import (
    Interval,
    chance_corrected_interval,
    cohen_kappa,
    krippendorff_alpha,
)
from wordstrata.core.records import same_labels


@dataclass(frozen=True)
class PairAgreement:
    """How often two annotators agree, on the uses that both decided."""

    annotators: tuple[str, str]
    instances: int
    agreed: int
    kappa: float | None
    interval: Interval | None
    """The 95% confidence interval of `kappa`."""


@dataclass(frozen=True)
class Confusion:
    """Two labels between which annotators disagreed."""

    labels: tuple[str, str]
    instances: int
    """The number of uses on which one annotator chose the first label and another the second."""


@dataclass(frozen=True)
class AnnotatorAgreement:
    """The agreement among all annotators of a review, with 95% confidence intervals."""

    annotators: list[str]
    instances: int
    """How many uses at least two annotators decided."""
    alpha: float | None
    """Krippendorff's alpha for the chosen label."""
    alpha_on_error: float | None
    """Krippendorff's alpha for whether the original label is wrong."""
    pairs: list[PairAgreement]
    alpha_interval: Interval | None
    alpha_on_error_interval: Interval | None
    confusions: list[Confusion]


def measure_agreement(
    annotators: list[str], instances: Sequence[tuple[str, Mapping[str, str]]]
) -> AnnotatorAgreement:
    """Measure agreement on the uses that at least two annotators decided.

    `instances` has each use's original label, and the label that each annotator chose.
    """
    shared = [(old, verdicts) for old, verdicts in instances if len(verdicts) > 1]
    pairs = []
    for a, b in combinations(annotators, 2):
        if both := [(v[a], v[b]) for _, v in shared if a in v and b in v]:
            agreed, kappa = sum(one == other for one, other in both), cohen_kappa(both)
            interval = chance_corrected_interval(both, is_pooled=False)
            pairs.append(PairAgreement((a, b), len(both), agreed, kappa, interval))
    labels = [list(verdicts.values()) for _, verdicts in shared]
    errors = [
        [same_labels(old, verdict) for verdict in verdicts.values()] for old, verdicts in shared
    ]
    confused = Counter(pair for given in labels for pair in combinations(sorted(set(given)), 2))
    return AnnotatorAgreement(
        annotators,
        len(shared),
        krippendorff_alpha(labels),
        krippendorff_alpha(errors),
        pairs,
        chance_corrected_interval(labels, is_pooled=True),
        chance_corrected_interval(errors, is_pooled=True),
        [
            Confusion(*entry)
            for entry in sorted(confused.items(), key=lambda entry: (-entry[1], entry[0]))
        ],
    )
