"""Prepares an audit across words for display, with coloured labels and the review page's data.

The review page normally has a list of uses for each word. Here, the uses of all words form one
list, with one set of labels.
"""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.distances import DISTANCES
from wordstrata.analysis.ordering.path import ALGORITHM_VERSION, Ordering, shortest_path
from wordstrata.audit.results import LABEL_KINDS, AcrossWordsAudit, AuditCard, PairSample
from wordstrata.compute.tasks import Task, run_tasks
from wordstrata.core.labels import GREY, Label, Tag, spare_colour
from wordstrata.core.records import Instance, split_labels
from wordstrata.run.run import Run
from wordstrata.sections.review.passage_data import NO_SPAN, passage_data
from wordstrata.site.writer import Site
from wordstrata.sources.readers import bio
from wordstrata.views import matrix, pictures
from wordstrata.views.packing import pack_distances

_MOST_CONFUSED = 14


class AcrossWordsView:
    """An `AcrossWordsAudit` with the labels, counts and matrices that pages show."""

    def __init__(self, across: AcrossWordsAudit, run: Run) -> None:
        self.across, self._run = across, run
        self.tag_name = across.shown.main_tag or ""
        self.labels: dict[str, Label] = {}
        """Every label with its name and colour, the most common first."""
        for tally in sorted(across.by_label, key=lambda tally: -tally.instances):
            self._add_label(tally.name, tally.instances)
        for label in across.labels:  # Those that only the reference has.
            self._add_label(label)
        self._has_tokens = across.reproduced is not None
        if self._has_tokens:
            self.labels["O"] = NO_SPAN

    def _add_label(self, name: str, count: int = 0) -> None:
        if name not in self.labels:
            label = self._run.labelling.label(self.tag_name, name, count)
            # The site's colours differ only within each word, but here all labels appear together.
            colour = spare_colour(other.colour for other in self.labels.values())
            self.labels[name] = replace(label, colour=colour)

    def given(self, use: Instance) -> list[Label]:
        """Return a use's current labels. In a corpus of spans, a token outside spans has O."""
        value = use.tags.get(self.tag_name, "")
        if self._has_tokens:
            value = bio.split_extent(value)[0] if value not in bio.OUTSIDE else "O"
        return [self.label(label) for label in split_labels(value)]

    def label(self, value: str) -> Label:
        """Return the label for a value. For LOC@3-5 it looks like LOC, but keeps the full value."""
        plain = bio.split_extent(value)[0] if self._has_tokens else value
        self._add_label(plain)
        return replace(self.labels[plain], label=value)

    @cached_property
    def queued(self) -> Counter[tuple[str, str]]:
        """The number of uses in the queue, by current and suggested label."""
        uses = self.across.shown.instances
        return Counter(
            (self.given(uses[member])[0].label, card.suggested)
            for card in self.across.cards
            if card.kind in LABEL_KINDS
            for member in card.members
        )

    @cached_property
    def documents(self) -> list[str]:
        """The documents that have a use in the queue."""
        members = (member for card in self.across.cards for member in card.members)
        return sorted({self.across.documents[member] for member in members} - {""})

    @cached_property
    def confused(self) -> list[Label]:
        """The labels that are most often suspect or suggested, for the table of confusions."""
        counts = Counter[str]()
        for pair, count in self.across.confusions.items():
            counts.update(dict.fromkeys(pair, count))
        return [self.label(label) for label, _ in counts.most_common(_MOST_CONFUSED)]

    @cached_property
    def tag(self) -> Tag:
        """The tag under review, with the labels of each use that the page holds."""
        given = list(map(self.given, self.across.shown.instances))
        position = {label: at for at, label in enumerate(self.labels)}
        values = [[position[label.label] for label in labels] for labels in given]
        return Tag(self.tag_name, self.tag_name, list(self.labels.values()), values, 0)

    def data(self, site: Site | None) -> dict[str, Any]:
        """Return the fields of the scripts' `UseList` that only an audit across words has.

        With a `site`, the matrices of the confused label pairs are written to it.
        """
        across = self.across
        position = {label.label: at for at, label in enumerate(self.tag.labels)}
        evidence = sorted({name for card in self._cards for name in card.evidence})
        findings = [self._finding(card, position, evidence) for card in self._cards]
        for card, finding in zip(across.cards, findings, strict=False):
            finding |= {"queued": True, "pair": self._pair_of(card), "answered": card.is_answered}
            if card.extent:
                use = across.proposals[card.members[0]]
                finding["proposal"] = use.text[: use.start], use.target, use.text[use.end :]
        for finding in findings[len(across.cards) :][: len(across.reserve)]:
            finding["reserve"] = True
        return {
            "documents": across.documents,
            "pairs": self._pairs(site) if site else [],
            "findings": findings,
            "evidence": evidence,
            "passages": [passage_data(passage, self.tag_name) for passage in across.passages],
        }

    @property
    def _cards(self) -> list[AuditCard]:
        return [*self.across.cards, *self.across.reserve, *self.across.unqueued]

    def _pair_of(self, card: AuditCard) -> int:
        """Return the position of the sample that shows a card among its two labels, or -1."""
        first = card.members[0]
        labels = {self.given(self.across.shown.instances[first])[0].label, card.suggested}
        samples = enumerate(self.across.samples)
        return next(
            (
                at
                for at, sample in samples
                if {*sample.labels} == labels and first in sample.members
            ),
            -1,
        )

    def _finding(
        self, card: AuditCard, position: dict[str, int], evidence: list[str]
    ) -> dict[str, Any]:
        return {
            "kind": card.kind,
            "members": card.members,
            "score": round(card.score, 3),
            "isGroup": len(card.members) > 1,
            "queued": False,
            "judged": card.judged,
            "suggestion": card.suggested,
            "evidence": list(map(evidence.index, card.evidence)),
            "nearest": [[position[label], *rows] for label, rows in card.examples.items()],
            "sketch": card.sketch,
        }

    def _pairs(self, site: Site) -> list[dict[str, Any]]:
        """Order each sample of two confused labels, and write its distance matrix."""
        settings, samples = self._run.config.matrices, self.across.samples
        inputs = {"distance": settings.distance, "seed": self._run.config.seed}
        tasks = [
            Task(
                name="pair-orders",
                version=(ALGORITHM_VERSION,),
                function=_order,
                inputs={"points": sample.points, **inputs},
            )
            for sample in samples
        ]
        pairs = []
        for number, entry in enumerate(run_tasks("Ordering label pairs", tasks, self._run.cache)):
            distances = entry.pop("distances")
            ordering = Ordering(order=entry.pop("order"), **{k: v.item() for k, v in entry.items()})
            packed = pack_distances(distances)
            layer = {
                "layer": 0,
                "order": ordering.order,
                "top": pictures.colour_limit(distances),
                "optimal": ordering.optimal,
                "badge": matrix.badge(ordering),
                "distances": site.write_data(f"view/audit/pair-{number}.js", packed),
            }
            labels = self._told_apart(samples[number])
            pairs.append({"labels": labels, "members": samples[number].members, "layer": layer})
        return pairs

    def _told_apart(self, sample: PairSample) -> list[Label]:
        """Return a pair's two labels, giving a spare colour to any that is grey."""
        labels = [self.label(label) for label in sample.labels]
        for at, label in enumerate(labels):
            if label.colour == GREY:
                labels[at] = replace(label, colour=spare_colour(other.colour for other in labels))
        return labels


def _order(points: NDArray[np.float32], distance: str, seed: int) -> dict[str, Any]:
    """Order (uses, dimensions) `points` by similarity, and return the reordered distances too."""
    distances = DISTANCES[distance](points)
    ordering = shortest_path(distances, seed=seed, prove=False)
    return vars(ordering) | {"distances": distances[np.ix_(ordering.order, ordering.order)]}
