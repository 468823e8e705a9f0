"""Re-ranks suspect labels by learning from the answers that annotators have already given.

Real errors come in families, such as one confusion of two labels. A logistic regression starts from
each label's place in the original ranking, and learns a weight for each feature that a family may
share: the label, the suggestion, the word and the vector. The review page's learning.js does the
same after every answer.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

CANDIDATES = 3000
"""How many of the most suspect labels are re-ranked."""

_DIMENSIONS = 128
# The variances of the weights' Gaussian priors. They are small, so that a few answers move little.
_LABEL, _SUGGESTION, _PAIR, _WORD = 0.1, 0.1, 0.3, 0.3
_VECTOR, _VECTOR_WITH_LABEL = 0.5, 2.0
_ODDS_FOR_A_POINT = 0.3


class Suspect(NamedTuple):
    """A use's possibly wrong label, with the suggested label and the original ranking's score."""

    word: str
    label: str
    suggested: str
    score: float
    sketch: str = ""
    """The use's vector in the compact form that `sketch_of` gives."""

    def before(self, correction_of: str) -> "Suspect":
        """Return the suspect as it was before a correction, when its label was `correction_of`."""
        if correction_of == self.label:
            return self
        return self._replace(label=correction_of, suggested=self.label, score=-self.score)


def sketch_of(point: NDArray[np.floating[Any]]) -> str:
    """Encode the direction of a vector's first 128 dimensions as one hexadecimal digit each."""
    leading = point[:_DIMENSIONS].astype(float)
    scaled = 3 * leading / max(np.sqrt(np.mean(leading**2)), 1e-9)
    return "".join(
        f"{digit:x}" for digit in (np.floor(scaled).clip(-8, 7) + 8).astype(int).tolist()
    )


def prior_odds(places: Floats, scores: Floats) -> Floats:
    """Return each label's log odds of being wrong, from its score and its 0-based place
    in the ranking.
    """
    odds: Floats = 3.5 - 0.8 * np.log(places + 30) + _ODDS_FOR_A_POINT * np.minimum(scores, 0)
    return odds


def learnt_shifts(suspects: Sequence[Suspect], priors: Floats, errors: Sequence[float]) -> Floats:
    """Fit the regression, and return what it adds to each suspect's prior log odds.

    `errors` has the answers for the first suspects: 1 if the label was wrong, and 0 if it was
    right.
    """
    from scipy.optimize import minimize
    from scipy.special import expit

    features = _features(suspects)
    answered, offsets, wrong = features[: len(errors)], priors[: len(errors)], np.array(errors)

    def loss(weights: Floats) -> tuple[float, Floats]:
        odds = offsets + answered @ weights
        value = np.logaddexp(0, odds).sum() - wrong @ odds + weights @ weights / 2
        return value, answered.T @ (expit(odds) - wrong) + weights

    start = np.zeros(features.shape[1])
    fit = minimize(loss, start, jac=True, method="L-BFGS-B", options={"ftol": 1e-12})
    shifts: Floats = features @ fit.x
    return shifts


def _features(suspects: Sequence[Suspect]) -> Any:
    """Return a sparse row for each suspect, scaled so that every weight's prior variance is 1."""
    from scipy.sparse import csr_matrix

    starts, width = dict[tuple[str, ...], int](), 0
    columns, values, ends = [], [], [0]
    for word, label, suggested, _, sketch in suspects:
        vector = np.array([int(digit, 16) - 7.5 for digit in sketch])
        vector /= np.linalg.norm(vector) or 1
        traits = {
            ("label", label): np.sqrt([_LABEL]),
            ("suggestion", suggested): np.sqrt([_SUGGESTION]),
            ("pair", label, suggested): np.sqrt([_PAIR]),
            ("word", word, label): np.sqrt([_WORD]),
            ("vector",): np.sqrt(_VECTOR) * vector,
            ("vector", label): np.sqrt(_VECTOR_WITH_LABEL) * vector,
        }
        for trait, value in traits.items():
            if trait not in starts and len(value):
                starts[trait], width = width, width + len(value)
            columns.append(starts.get(trait, 0) + np.arange(len(value)))
            values.append(value)
        ends.append(ends[-1] + sum(map(len, traits.values())))
    return csr_matrix((np.concatenate(values), np.concatenate(columns), ends))


def learnt_scores(ranked: Sequence[Suspect], answered: Sequence[tuple[Suspect, bool]]) -> Floats:
    """Return new scores for the `ranked` suspects, which are sorted with the most suspect first.

    `answered` pairs suspects with whether each proved to be an error. The new log odds are mapped
    back to the score that the original ranking has at the same odds.
    """
    scores = np.array([suspect.score for suspect in ranked])
    if not (answered and ranked):
        return scores
    suspects = [*(suspect for suspect, _ in answered), *ranked]
    every = np.array([suspect.score for suspect in suspects])
    priors = prior_odds(np.searchsorted(-scores, -every).astype(float), every)
    shifts = learnt_shifts(suspects, priors, [is_error for _, is_error in answered])
    fixed = priors[len(answered) :]
    odds = fixed + shifts[len(answered) :]
    beyond = (odds - odds.clip(fixed[-1], fixed[0])) / _ODDS_FOR_A_POINT
    learnt: Floats = np.interp(odds, fixed[::-1], scores[::-1]) + beyond
    return learnt
