"""Each study's ranking of its labels, and the findings that a word's models add up to."""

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
    """A study's `Ranking`, without its similarities. Labels are positions in the tag's labels."""

    study: Study
    score: NDArray[np.float64]
    suggested: Indices
    judged: NDArray[np.bool_]
    layers: Indices
    holds: NDArray[np.bool_]
    nearest: Indices
    """(n, labels with examples, 1 + examples): a label, then its nearest instances. -1 pads."""
    group: Indices
    """(n,): the instance's group, best first, or -1."""
    surroundings: Indices
    """(groups,): another label that each group resembles, or -1."""
    p: NDArray[np.float64]
    """(groups,): each group's p-value, which allows for this study's whole search."""
    obstacle: str = ""
    """Why no label can be judged, if so."""


@dataclass(frozen=True)
class SuspectFinding:
    members: list[int]
    model: int
    """The position of the study whose suggestion is shown."""
    score: float
    is_group: bool = False
    surroundings: int = -1


def group_level(config: Config) -> float:
    """Return the p-value that a group needs: a word's models share its allowance of errors."""
    return WORD_LEVEL / len(config.models)


def rank_studies(
    studies: Sequence[tuple[Study, Tag]], config: Config, cache: Cache, with_groups: bool = True
) -> list[Suspects]:
    """Rank each study's labels of a tag, and look for groups that may be a missing sense."""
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
    """Return a ranking without its claims, which only reflect how frequent each label is."""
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
    """Return `Suspects.nearest`: other sentences with the suggested, own and nearest labels."""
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
    """Return (n, any number): all instances that could serve as a row's examples."""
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
    """Return each instance's finding: the models' mean score, and the surest one's suggestion."""
    scores = np.stack([suspects.score for suspects in models])
    return [
        SuspectFinding([row], int(column.argmax()), float(column.mean()))
        for row, column in enumerate(scores.T)
    ]


def group_findings(models: Sequence[Suspects], lead: int) -> list[SuspectFinding]:
    """Return the leading model's groups, then other models' that are about other instances."""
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
