"""Finds the labels of a word's uses that are probably wrong, for annotators to review.

A label is suspect if the vectors of other uses predict a different one. A group of uses that lies
apart from the rest of its label may also be a sense that the labels lack. The algorithms are in
`analysis/suspects.py` and `analysis/missing_senses.py`. This module runs them as cached tasks, and
combines the results of a word's models.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.kernel_ridge import Indices
from wordstrata.analysis.missing_senses import WORD_LEVEL, find_groups
from wordstrata.analysis.suspects import ALGORITHM_VERSION, rank_labels
from wordstrata.compute.cache import Cache
from wordstrata.compute.tasks import Task, run_tasks
from wordstrata.core.labels import Tag
from wordstrata.encoding.studies import StoredVectors, Study
from wordstrata.settings import Config
from wordstrata.studies.built_in_tags import spellings
from wordstrata.studies.selection import Selection

_NEAREST_PER_LABEL = 2
_LABELS_WITH_EXAMPLES = 12
_MOST_GROUPS = 4


@dataclass(frozen=True)
class Suspects:
    """How suspect the label of each of a word's n uses is, under one model.

    A label is given as its index in the tag's list of labels, and a use as its index in the word's
    list of uses.
    """

    study: Study
    score: NDArray[np.float64]
    """(n,): higher is more suspect, and above 0 if another label fits better than the given one."""
    suggested: Indices
    """(n,): the best label other than the given one, or -1."""
    judged: NDArray[np.bool_]
    """(n,): False where the label has too few other examples for the score to be trusted."""
    layers: Indices
    """The layers on which the scores are based."""
    holds: NDArray[np.bool_]
    """(n, all layers): whether that layer alone also prefers the suggested label."""
    nearest: Indices
    """(n, 12, 3): for each use, some labels, each followed by its two nearest examples. -1 pads."""
    group: Indices
    """(n,): the possible missing sense that a use belongs to, numbered from the best, or -1."""
    surroundings: Indices
    """(groups,): another label that each group resembles, or -1."""
    p: NDArray[np.float64]
    """(groups,): each group's p-value, which allows for this study's whole search."""
    obstacle: str = ""
    """A clause that says why no label can be judged, or "" if labels can be."""


@dataclass(frozen=True)
class SuspectFinding:
    """One item for annotators to review: a single suspect use, or a possible missing sense."""

    members: list[int]
    """The positions of its uses among the word's uses."""
    model: int
    """The index, among the word's models, of the model whose suggestion is shown."""
    score: float
    is_group: bool = False
    surroundings: int = -1
    """For a group, another label that it resembles, or -1."""


def group_level(config: Config) -> float:
    """Return the significance level for a missing sense, Bonferroni-corrected for the models."""
    return WORD_LEVEL / len(config.models)


def rank_studies(
    studies: Sequence[tuple[Study, Tag]], config: Config, cache: Cache, with_groups: bool = True
) -> list[Suspects]:
    """Score how suspect each label is, for each pair of a study and a tag.

    With `with_groups`, also search for groups of uses that may be a missing sense.
    """
    tasks, obstacles = [], []
    for study, tag in studies:
        selection = Selection(study.word)
        sentences = selection.sentences.tolist()
        obstacles.append(_obstacle(study, tag, sentences))
        inputs: dict[str, Any] = {"labels": tag.values, "sentences": sentences}
        inputs["held_out"] = selection.held_out(tag).groups.tolist()
        if with_groups:
            forms = np.unique(spellings(study.word), return_inverse=True)[1].tolist()
            inputs |= {"forms": forms, "level": group_level(config), "seed": config.seed}
            inputs["documents"] = selection.documents
            inputs["sources"] = [source.strata for source in selection.sources(tag)]
        tasks.append(
            Task(
                name="suspects",
                version=(ALGORITHM_VERSION,),
                function=_rank,
                inputs={"vectors": study.stored(), **inputs},
                size=len(sentences),
            )
        )
    results = run_tasks("Ranking labels", tasks, cache)
    ranked = []
    for (study, _), entry, obstacle in zip(studies, results, obstacles, strict=True):
        suspects = Suspects(study, **entry, obstacle=obstacle)
        ranked.append(_unjudged(suspects) if suspects.obstacle else suspects)
    return ranked


def _obstacle(study: Study, tag: Tag, sentences: list[int]) -> str:
    """Return why none of a study's labels can be judged, as a clause, or ""."""
    if len(sentences) > 1 and max(study.variety) == 1:
        return "all the vectors are the same"
    uses = {(label, at) for at, given in zip(sentences, tag.values, strict=True) for label in given}
    if max(Counter(label for label, _ in uses).values(), default=0) > 1:
        return ""
    is_repeated = len(uses) < sum(map(len, tag.values))
    return "no label has a second example" + (" in another sentence" if is_repeated else "")


def _unjudged(suspects: Suspects) -> Suspects:
    """Clear the scores and groups of a study that cannot be judged, since they mean nothing."""
    return replace(
        suspects,
        score=np.zeros_like(suspects.score),
        judged=np.zeros_like(suspects.judged),
        holds=np.zeros_like(suspects.holds),
        group=np.full_like(suspects.group, -1),
        surroundings=suspects.surroundings[:0],
        p=suspects.p[:0],
    )


def _rank(
    vectors: StoredVectors,
    labels: list[list[int]],
    sentences: list[int],
    held_out: list[int],
    **search: Any,
) -> dict[str, Any]:
    """Compute the arrays of `Suspects`. `search` has the further arguments of `find_groups`."""
    points = vectors.load()
    ranking = rank_labels(points, labels, held_out)
    groups = find_groups(points, ranking, labels, sentences, **search) if search else []
    membership = np.full(len(labels), -1)
    for number, group in enumerate(groups):
        membership[list(group.members)] = number
    return {
        **{name: getattr(ranking, name) for name in ("score", "suggested", "judged", "holds")},
        "layers": ranking.layers,
        "nearest": nearest_by_label(ranking.similarity, labels, held_out, ranking.suggested),
        "group": membership,
        "surroundings": np.array([group.surroundings for group in groups], np.intp),
        "p": np.array([group.p for group in groups], np.float64),
    }


def nearest_by_label(
    similarity: NDArray[np.float32],
    labels: Sequence[Sequence[int]],
    sentences: Sequence[int],
    suggested: Indices,
) -> Indices:
    """Choose the examples to show beside each use, from the (n, n) `similarity` of the uses.

    The result is `Suspects.nearest`. It lists the suggested label, the use's given labels and then
    the nearest other labels. Each is followed by its two most similar uses in other sentences.
    """
    nearest = np.full((len(labels), _LABELS_WITH_EXAMPLES, 1 + _NEAREST_PER_LABEL), -1)
    candidates = _nearest_of_each_label(similarity, labels, np.asarray(sentences))
    for row, given in enumerate(labels):
        others = np.unique(candidates[row])
        examples: dict[int, list[int]] = {
            label: [] for label in (suggested[row], *given) if label >= 0
        }
        for other in others[np.argsort(-similarity[row, others], kind="stable")].tolist():
            for label in labels[other] if sentences[other] != sentences[row] else ():
                if len(chosen := examples.setdefault(label, [])) < _NEAREST_PER_LABEL:
                    chosen.append(other)
        for slot, (label, chosen) in enumerate(list(examples.items())[:_LABELS_WITH_EXAMPLES]):
            nearest[row, slot, : 1 + len(chosen)] = label, *chosen
    return nearest


def _nearest_of_each_label(
    similarity: NDArray[np.float32], labels: Sequence[Sequence[int]], sentences: Indices
) -> Indices:
    """Return (n, candidates): for each use, itself and the nearest uses with each label."""
    members: dict[int, list[int]] = {}
    for row, given in enumerate(labels):
        for label in given:
            members.setdefault(label, []).append(row)
    candidates = [np.arange(len(labels))]
    for columns in map(np.array, members.values()):
        near = np.where(sentences[:, None] == sentences[columns], -np.inf, similarity[:, columns])
        for _ in range(_NEAREST_PER_LABEL):
            best = near.argmax(axis=1)
            near[np.arange(len(near)), best] = -np.inf
            candidates.append(columns[best])
    return np.stack(candidates, axis=1)


def single_findings(models: Sequence[Suspects]) -> list[SuspectFinding]:
    """Return a finding for each use, with its mean score over a word's models.

    The suggestion comes from the model that finds the use most suspect.
    """
    scores = np.stack([suspects.score for suspects in models])
    return [
        SuspectFinding([row], int(column.argmax()), float(column.mean()))
        for row, column in enumerate(scores.T)
    ]


def group_findings(models: Sequence[Suspects], lead: int) -> list[SuspectFinding]:
    """Return up to four possible missing senses of a word, from all its models.

    The groups of the model at index `lead` come first. Another model's group is added only if it
    shares no use with an earlier group.
    """
    findings: list[SuspectFinding] = []
    taken: set[int] = set()
    for model in sorted(range(len(models)), key=lambda model: model != lead):
        suspects = models[model]
        for number, surroundings in enumerate(suspects.surroundings.tolist()):
            members = np.flatnonzero(suspects.group == number).tolist()
            if taken.isdisjoint(members):
                taken.update(members)
                score = float(suspects.score[members].mean())
                findings.append(SuspectFinding(members, model, score, True, surroundings))
    return findings[:_MOST_GROUPS]
