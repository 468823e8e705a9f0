"""Gathers the uses, labels and possible cards that a review page can show.

The page's data is a few `UseList`s: one for each word, or a single one in an audit across words.
queue.py then chooses which of their cards an annotator is asked about.
"""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from wordstrata.audit.results import LABEL_KINDS, WordExcerpt
from wordstrata.core.labels import Label, Tag
from wordstrata.core.records import NAMED_SENSE, Instance, Word
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.sections.review.across_view import AcrossWordsView
from wordstrata.sections.review.passage_data import further_span_types, listed_span_data
from wordstrata.site.writer import Site, word_view
from wordstrata.studies.suspect_labels import (
    SuspectFinding,
    Suspects,
    rank_studies,
    single_findings,
)
from wordstrata.views.matrix import LayerMatrix
from wordstrata.views.suspects import WordReview, review_words

Data = dict[str, Any]

_WORD_CLASSES = {"1": "noun", "2": "verb", "3": "adjective", "4": "adverb", "5": "adjective"}
_EXAMPLES_FOR_A_GROUP = 2
_TO_NAME: Data = {
    "kind": "induced", "isGroup": True, "queued": True, "judged": False, "model": 0, "score": 0,
    "surroundings": -1, "caveats": [], "nearest": [],
}  # fmt: skip


class DecisionSubject(NamedTuple):
    """The fields by which a stored decision identifies a use and its current label."""

    word: str
    id: str
    tag: str
    label: str
    fingerprint: str


@dataclass(frozen=True)
class UseList:
    """The uses of one word on the review page, with their labels and possible cards."""

    data: Data
    """The page data, as a `UseList` of templates/sections/review/types.d.ts."""
    subjects: list[DecisionSubject]
    """For each use, what a decision on it must record."""

    @classmethod
    def of(cls, word: Word, tag: Tag, names: list[str] | None = None, **data: Any) -> "UseList":
        """Make the list for a word's uses.

        `data` adds or replaces fields of the page data. In an audit across words, `names` has the
        word of each use.
        """
        subjects = [
            DecisionSubject(name, use.id, tag.name, use.tags.get(tag.name, ""), use.fingerprint)
            for name, use in zip(
                names or [word.name] * len(word.instances), word.instances, strict=True
            )
        ]
        usual = {
            "word": word_view(word, [tag]),
            "fingerprints": [subject.fingerprint for subject in subjects],
            "labels": [subject.label for subject in subjects],
            "unusedLabels": [],
            "classes": [],
            "matrix": None,
            "models": [],
        }
        return cls(usual | ({} if names is None else {"names": names}) | data, subjects)


class LeadingSuspect(NamedTuple):
    """A queued use with its current labels and the suggested label, as a row of a table."""

    use: Instance
    current: list[Label]
    suggested: Label


class ReviewContents:
    """Everything that a run offers for review, computed on first use."""

    def __init__(self, run: Run) -> None:
        self._run, audit = run, run.audit
        self.across = AcrossWordsView(audit.across, run) if audit and audit.across else None
        """The audit, if it compared labels across words."""

    @cached_property
    def studied(self) -> list[WordReview]:
        """The ranked labels of each labelled word that has pages."""
        return review_words(
            [word for word in self._run.corpus.words if word.is_labelled], self._run
        )

    @cached_property
    def to_name(self) -> list[Study]:
        """For each unlabelled word with induced senses to name, its study in the first model."""
        run = self._run
        firsts = (run.studies_of(word)[0] for word in run.corpus.words if not word.is_labelled)
        return [study for study in firsts if study.key in run.senses]

    @cached_property
    def groups_by_word(self) -> dict[str, int]:
        """For each word with no labels, the number of its induced senses that need a name."""
        studies = [] if self.across else self.to_name
        return {study.word.name: len(self._run.senses[study.key].senses) for study in studies}

    @property
    def groups_to_name(self) -> int:
        """How many induced senses need a name, over all words."""
        return sum(self.groups_by_word.values())

    def leading_suspects(self) -> list[LeadingSuspect]:
        """Return the queued uses that have a suggested label, the most suspect first."""
        if view := self.across:
            uses = view.across.shown.instances
            firsts = ((uses[card.members[0]], card) for card in view.across.cards)
            return [
                LeadingSuspect(use, view.given(use), view.label(card.suggested))
                for use, card in firsts
                if card.kind in LABEL_KINDS and card.suggested
            ]
        queued = [(suspect, review) for review in self.reviews for suspect in review.suspects]
        return [
            LeadingSuspect(
                review.word.instances[suspect.members[0]],
                [review.tag.labels[at] for at in review.tag.values[suspect.members[0]]],
                review.tag.labels[review.suggestion(suspect)],
            )
            for suspect, review in sorted(queued, key=lambda pair: -pair[0].score)
            if review.suggestion(suspect) >= 0
        ]

    def label_on_cards(self, word: str, tag: str, label: str) -> Label | None:
        """Return a label with the name and colour that the cards give it, if they have it."""
        if self.across:
            return self.across.labels.get(label) if tag == self.across.tag_name else None
        return self._labels_on_cards.get((word, tag, label))

    @cached_property
    def _labels_on_cards(self) -> dict[tuple[str, str, str], Label]:
        labels = {}
        for review in self.reviews:
            tag, has_spans = review.tag, review.tag.name in self._run.corpus.span_tags
            for label in (*tag.labels, *(further_span_types(tag, self._run) if has_spans else ())):
                labels[review.word.name, tag.name, label.label] = label
        return labels

    def rankings(self) -> list[tuple[Suspects, Tag]]:
        """Return the ranking and the tag of each labelled study, for its suspects.jsonl."""
        run = self._run
        if not self.across:
            return [(suspects, review.tag) for review in self.studied for suspects in review.models]
        # No page shows these words' matrices, so the costly ordering of their uses is skipped.
        tagged = [
            (study, run.labelling.tags(study.word)[0])
            for study in run.studies
            if study.word.is_labelled
        ]
        ranked = rank_studies(tagged, run.config, run.cache, with_groups=False)
        return [(suspects, tag) for suspects, (_, tag) in zip(ranked, tagged, strict=True)]

    @cached_property
    def reviews(self) -> list[WordReview]:
        """The labelled words that have their own list of uses on the review page."""
        if not (audit := self._run.audit):
            return self.studied
        return [*(() if audit.has_own_queue else self.studied), *map(_of_excerpt, audit.excerpts)]

    @property
    def matrices(self) -> list[LayerMatrix]:
        """The distance matrices of the words whose uses are all on the review page."""
        return [review.matrix for review in self.reviews if review.matrix]

    def use_lists(self, site: Site | None) -> list[UseList]:
        """Return the page's lists of uses. With a `site`, their matrices are written to it too."""
        if view := self.across:
            use_list = UseList.of(view.across.shown, view.tag, view.across.words, **view.data(site))
            # The page rebuilds these uses' sentences from their passages, so do not send them
            # twice.
            held = {use.id for passage in view.across.passages for _, use in passage.uses}
            word = use_list.data["word"]
            pairs = zip(word["ids"], word["sentences"], strict=True)
            word["sentences"] = [() if name in held else parts for name, parts in pairs]
            return [use_list]
        return [
            *(_use_list(review, self._run, site) for review in self.reviews),
            *(_naming_use_list(study, self._run, site) for study in self.to_name),
        ]


def _naming_use_list(study: Study, run: Run, site: Site | None) -> UseList:
    """Return a word's uses as unlabelled ones, with a card for each induced sense."""
    senses, word = run.senses[study.key].senses, study.word
    use_list = UseList.of(
        word,
        Tag(NAMED_SENSE, NAMED_SENSE, [], [[] for _ in word.instances], None),
        findings=[
            _TO_NAME | {"members": sense.rows, "words": sense.words, "of": [number, len(senses)]}
            for number, sense in enumerate(senses, 1)
        ],
    )
    if not site:
        return use_list
    layer = LayerMatrix(run, study, run.opening_layer(study)).write_view(site)
    matrix = {"model": study.model.label, "layer": layer}
    return replace(use_list, data=use_list.data | {"matrix": matrix})


def _of_excerpt(excerpt: WordExcerpt) -> WordReview:
    """Present an audit's excerpt of a word like a word with pages, but with no matrix or groups."""
    singles = single_findings(excerpt.models)
    queued = [singles[row] for row in excerpt.queued]
    singles = singles[: excerpt.word.own_count]  # The reference's uses are only examples.
    return WordReview(excerpt.word, excerpt.tag, excerpt.models, None, [], singles, queued)


def _use_list(review: WordReview, run: Run, site: Site | None) -> UseList:
    """Return a labelled word's uses, with a possible card for each use and for each group."""
    word, tag = review.word, review.tag
    in_queue = set(map(id, (*review.groups, *review.suspects)))
    present = {label.label for label in tag.labels}
    lemmas = tuple({label.partition("%")[0] + "%" for label in present if "%" in label})
    unused = sorted(
        key for key in run.corpus.glosses if key.startswith(lemmas) and key not in present
    )
    use_list = UseList.of(
        word,
        tag,
        unusedLabels=[run.labelling.label(tag.name, key) for key in unused],
        classes=_word_classes(word, tag, run),
        isExcerpt=not review.matrix,
        models=[
            {
                "name": suspects.study.model.label,
                "layers": suspects.layers,
                "suggested": suspects.suggested,
                "holds": ["".join("01"[held] for held in row) for row in suspects.holds.tolist()],
            }
            for suspects in review.models
        ],
        findings=[
            {
                "kind": "sense" if finding.is_group else "label",
                "members": finding.members,
                "model": finding.model,
                "score": round(finding.score, 3),
                "isGroup": finding.is_group,
                "surroundings": finding.surroundings,
                "caveats": review.caveats(finding),
                "queued": id(finding) in in_queue,
                "judged": review.models[finding.model].judged[finding.members[0]],
                "nearest": (_group_examples if finding.is_group else _examples)(review, finding),
            }
            for finding in (*review.singles, *review.groups)
        ],
        **listed_span_data(word, tag, run),
    )
    if not (site and review.matrix):
        return use_list
    matrix = {"model": review.matrix.study.model.label, "layer": review.matrix.write_view(site)}
    return replace(use_list, data=use_list.data | {"word": site.word_data(word), "matrix": matrix})


def _word_classes(word: Word, tag: Tag, run: Run) -> list[str]:
    """Return each label's part of speech, so that a card can warn of a change of word class.

    The list is empty unless the labels have different parts of speech.
    """
    keys = [re.search(r"%([1-5]):\d\d:", label.label) for label in tag.labels]
    classes = [_WORD_CLASSES[key[1]] if key else "" for key in keys]
    name = word.roles.first(word.tags, "pos")
    if name and not any(classes) and word.roles.of(tag.name) != "pos":
        for at, label in enumerate(tag.labels):
            # An audit's excerpt has all of the word's labels, but not all of its uses.
            uses = (use for use in word.instances if label.label in use.labels(tag.name))
            counts = Counter(use.tags.get(name, "") for use in uses)
            usual = max(counts, key=counts.__getitem__, default="")
            if usual and counts[usual] >= 0.9 * counts.total():
                classes[at] = run.labelling.label(name, usual).name
    return classes if len(set(classes) - {""}) > 1 else []


def _examples(review: WordReview, finding: SuspectFinding) -> list[list[int]]:
    """Return a row for each label: its position, followed by its uses most like the card's use."""
    rows = review.models[finding.model].nearest[finding.members[0]].tolist()
    return [[number for number in row if number >= 0] for row in rows if row[0] >= 0]


def _group_examples(review: WordReview, finding: SuspectFinding) -> list[list[int]]:
    """Return rows of examples for a group: of the nearest other label, then of its own label."""
    suspects, values, members = review.models[finding.model], review.tag.values, finding.members
    own = Counter(label for row in members for label in values[row]).most_common(1)[0][0]
    rest = [row for row in range(len(values)) if own in values[row] and row not in members]
    typical = [own, *sorted(rest, key=suspects.score.__getitem__)[:_EXAMPLES_FOR_A_GROUP]]
    suggestions = Counter(
        int(label) for label in suspects.suggested[members] if label not in (own, -1)
    )
    if not suggestions:
        return [typical]
    other = finding.surroundings if finding.surroundings >= 0 else suggestions.most_common(1)[0][0]
    listed = (row for row in suspects.nearest[members].reshape(-1, 3).tolist() if row[0] == other)
    near = Counter(at for row in listed for at in row[1:] if at >= 0)
    return [[other, *(at for at, _ in near.most_common(_EXAMPLES_FOR_A_GROUP))], typical]
