"""Combines the models' rankings of a word's labels into one list of suspects and groups.

The review section and the radar pages both show this list. A label is suspect if its score is
positive, which means that another label fits its use better.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from wordstrata.core.label_origins import DOUBTS, confidence_tag, doubt_tag
from wordstrata.core.labels import Tag
from wordstrata.core.records import Word
from wordstrata.run.run import Run
from wordstrata.studies.group_caveats import group_caveats
from wordstrata.studies.suspect_labels import (
    SuspectFinding,
    Suspects,
    group_findings,
    rank_studies,
    single_findings,
)
from wordstrata.views.matrix import LayerMatrix


@dataclass(frozen=True)
class WordReview:
    """One word's labels under review, with the suspects that are queued."""

    word: Word
    tag: Tag
    models: list[Suspects]
    """Each model's ranking of the labels."""
    matrix: LayerMatrix | None
    """The matrix of the model and layer that separate the labels best, or None in an excerpt."""
    groups: list[SuspectFinding]
    """The groups of uses that may be a missing sense."""
    singles: list[SuspectFinding]
    """A finding for each use, in the order of the word's uses."""
    suspects: list[SuspectFinding]
    """The `singles` that are queued: first those that a tagger doubts, then the most suspect."""

    @property
    def obstacle(self) -> str:
        """Why no model can judge any of the word's labels, as a clause, or "" if one can."""
        if all(suspects.obstacle for suspects in self.models):
            return self.models[0].obstacle
        return "there is only one label" if len(self.tag.labels) == 1 else ""

    @property
    def suspect_count(self) -> int:
        """How many labelled uses have a positive score, whether or not they are queued."""
        labelled = (single for single in self.singles if self.tag.values[single.members[0]])
        return sum(single.score > 0 for single in labelled)

    def caveats(self, finding: SuspectFinding) -> list[str]:
        """Return warnings, as sentences, that a group may be something other than a sense."""
        return group_caveats(self.word, self.tag, finding.members) if finding.is_group else []

    def suggestion(self, finding: SuspectFinding) -> int:
        """Return the position in `tag.labels` of a use's suggested label, or -1."""
        return int(self.models[finding.model].suggested[finding.members[0]])


def review_words(words: list[Word], run: Run) -> list[WordReview]:
    """Rank each word's labels in all models, and choose the suspects and groups to queue."""
    by_word = [[run.ordered(study) for study in run.studies_of(word)] for word in words]
    inputs = [(result.study, result.tags[0]) for results in by_word for result in results]
    ranked = iter(rank_studies(inputs, run.config, run.cache))
    reviews = []
    for word, results in zip(words, by_word, strict=True):
        models = [next(ranked) for _ in results]
        lead = int(np.argmax([r.agreements[0].share if r.agreements else 0 for r in results]))
        tag = results[0].tags[0]
        groups, singles = group_findings(models, lead), single_findings(models)
        grouped = {member for group in groups for member in group.members}
        doubted = [
            single
            for row, single in enumerate(singles)
            if tag.values[row] and single.score > 0 and row not in grouped
        ]
        decided = {
            row
            for row, use in enumerate(word.instances)
            if (word.name, use.id) in run.focus.decided
        }
        doubted = [single for single in doubted if single.members[0] not in decided]
        doubted.sort(key=lambda single: -single.score)
        close = [row for row in _close_calls(word, tag) if row not in decided | grouped]
        others = [single for single in doubted if single.members[0] not in close]
        doubted = [*(singles[row] for row in close), *others]
        matrix = LayerMatrix(run, results[lead].study, results[lead].opening_layer)
        queued = doubted[: run.config.review.queue]
        reviews.append(WordReview(word, tag, models, matrix, groups, singles, queued))
    return reviews


def _close_calls(word: Word, tag: Tag) -> list[int]:
    """Return the uses whose label a tagger was unsure of, the least confident first."""
    confidences = {
        row: use.uncut.tags.get(confidence_tag(tag.name), "")
        for row, use in enumerate(word.instances)
        if tag.values[row] and use.uncut.tags.get(doubt_tag(tag.name)) in DOUBTS
    }
    return sorted(confidences, key=confidences.__getitem__)


def suspect_records(suspects: Suspects, tag: Tag) -> list[dict[str, Any]]:
    """Return the lines of a study's suspects.jsonl: its labelled uses, the most suspect first."""
    instances = suspects.study.word.instances
    return [
        {
            "id": instances[row].id,
            "label": instances[row].tags[tag.name],
            "suggested": tag.labels[at].label if (at := suspects.suggested[row]) >= 0 else None,
            "score": float(suspects.score[row]),
            "judged": bool(suspects.judged[row]),
            "group": number if (number := int(suspects.group[row])) >= 0 else None,
            "group_p": float(suspects.p[number]) if number >= 0 else None,
        }
        for row in np.argsort(-suspects.score, kind="stable")
        if tag.values[row]
    ]
