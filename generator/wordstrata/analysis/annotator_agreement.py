"""Chance-corrected agreement between annotators: Krippendorff's alpha and Cohen's kappa.

A "unit" is one item that was labelled. Labels are nominal: they are either equal or different.
"""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from math import sqrt

Interval = tuple[float, float]

_Z = 1.96


def krippendorff_alpha(units: Iterable[Sequence[Hashable]]) -> float | None:
    """Return Krippendorff's alpha, given each unit's labels. None if only one label ever occurs."""
    totals: Counter[Hashable] = Counter()
    observed = 0.0
    for labels in units:
        if len(labels) > 1:
            totals.update(labels)
            observed += _differing_pairs(Counter(labels)) / (len(labels) - 1)
    expected = _differing_pairs(totals)
    return 1 - observed * (totals.total() - 1) / expected if expected else None


def cohen_kappa(pairs: Sequence[tuple[Hashable, Hashable]]) -> float | None:
    """Return Cohen's kappa, given two annotators' labels for each unit. None if only one occurs."""
    first, second = Counter(a for a, _ in pairs), Counter(b for _, b in pairs)
    expected = len(pairs) ** 2 - sum(count * second[label] for label, count in first.items())
    return 1 - len(pairs) * sum(a != b for a, b in pairs) / expected if expected else None


def chance_corrected_interval(
    units: Sequence[Sequence[Hashable]], is_pooled: bool
) -> Interval | None:
    """Return a 95% confidence interval for alpha if `is_pooled`, or else for two annotators' kappa.

    Both equal 1 - observed disagreement / expected disagreement. The expected disagreement is held
    fixed, and the observed one gets Wilson's interval, so a few units that all agree do not give
    certainty. Returns None if no disagreement is expected.
    """
    if is_pooled:
        totals = Counter(label for labels in units for label in labels)
        expected = _differing_pairs(totals) / max(1, totals.total() * (totals.total() - 1))
    else:
        first, second = (Counter(labels[side] for labels in units) for side in (0, 1))
        expected = (
            1 - sum(count * second[label] for label, count in first.items()) / len(units) ** 2
        )
    if expected < 1e-12:
        return None
    differing = sum(_differing_pairs(Counter(labels)) / (len(labels) - 1) for labels in units)
    observed, pull = differing / sum(map(len, units)), _Z**2 / len(units)
    centre = (observed + pull / 2) / (1 + pull)
    margin = sqrt(pull * observed * (1 - observed) + pull**2 / 4) / (1 + pull)
    return max(-1.0, 1 - (centre + margin) / expected), min(1.0, 1 - (centre - margin) / expected)


def _differing_pairs(counts: Counter[Hashable]) -> int:
    """Count the ordered pairs of labels that differ, given how often each label occurs."""
    return counts.total() ** 2 - sum(count**2 for count in counts.values())
