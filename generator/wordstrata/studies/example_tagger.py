"""Labels the uses of a word, usually with senses, by comparing them with labelled examples.

A model encodes both the uses and the examples, and each use gets the label whose examples have the
most similar vectors. This is the tagger of the kind "examples" in a config, and it also does the
work of `wordstrata label`.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from wordstrata.analysis.senses.examples import Guesses, Mask, NearestExamples, directions
from wordstrata.analysis.senses.space import Points
from wordstrata.analysis.statistics.label_codes import Integers, numbered
from wordstrata.core.label_origins import (
    CLOSE_CALL,
    MODEL_LABELLED,
    NAMED_GROUP,
    NO_EXAMPLES,
    UNLIKE_EXAMPLES,
    companion_tags,
)
from wordstrata.core.records import Instance, Word
from wordstrata.encoding.extra_uses import ExtraUseEncoder
from wordstrata.encoding.studies import Study
from wordstrata.encoding.wordnet_senses import (
    WordNetSenses,
    class_digits,
    is_wordnet_key,
    of_word_class,
)
from wordstrata.sources.corpus.examples import Examples
from wordstrata.studies.backgrounds import backgrounds
from wordstrata.studies.selection import Selection

CLOSE_BELOW = 0.7
"""A label whose confidence is below this is marked as a close call."""


@dataclass(frozen=True)
class TaggerAccuracy:
    """The cross-validated accuracy of the tagger for one word: a line of `data/taggers.jsonl`.

    Each example is labelled from the examples in other documents, and compared with its true label.
    """

    word: str
    tag: str
    model: str
    examples: int
    labels: int
    left_out: str
    """What is held out at a time: a "document", or a "sentence" if there is no second document."""
    accuracy: float | None
    """None if no label has examples in two different documents or sentences."""
    baseline: float
    """The accuracy of always choosing the commonest label that a use may have."""
    from_groups: bool
    """Whether the examples are named clusters of vectors, which makes the accuracy too high."""

    @property
    def is_no_better(self) -> bool:
        """Whether the tagger had several labels to choose from, and did not beat the baseline."""
        is_measured = self.accuracy is not None and self.baseline < 1
        return is_measured and (self.accuracy or 0) <= self.baseline + 1e-9


class ExampleTagger:
    """Fills in one tag for unlabelled uses, from the labelled examples of the same word."""

    def __init__(
        self,
        tag: str,
        examples: Examples,
        words: Sequence[Word],
        encoder: ExtraUseEncoder,
        wordnet: WordNetSenses | None = None,
    ) -> None:
        """Encode the examples of every label that a use of `words` could get.

        With `wordnet`, a use gets WordNet's first sense if its word has no examples with the same
        part of speech.
        """
        self._tag, self._encoder, self._wordnet = tag, encoder, wordnet
        self._words = {word.name: word for word in words}
        needed = {
            word.name: self._needed(examples.words[word.name], word)
            for word in words
            if word.name in examples.words
        }
        needed = {name: word for name, word in needed.items() if word.instances}
        self._examples = dict(zip(needed, encoder.encode(list(needed.values())), strict=True))
        studies = list(self._examples.values())
        self._backgrounds = studies and backgrounds(studies, encoder.encode, encoder.config.seed)

    def labelled(self, words: Sequence[Word]) -> list[Word]:
        """Return the words with a label added to each use that had none, where one was found."""
        wanting = [self._unlabelled(word) for word in words]
        wanting = [word for word in wanting if word.instances]
        known = [word for word in wanting if word.name in self._examples]
        studies = dict(zip((word.name for word in known), self._encoder.encode(known), strict=True))
        added = {word.name: iter(self._tags(word, studies.get(word.name))) for word in wanting}
        return [
            replace(
                word,
                instances=tuple(
                    use
                    if use.labels(self._tag)
                    else replace(use, tags={**use.tags, **next(added[word.name])})
                    for use in word.instances
                ),
            )
            for word in words
        ]

    def accuracies(self) -> list[TaggerAccuracy]:
        """Cross-validate the tagger for each word that has examples."""
        return [self._accuracy(name) for name in self._examples]

    def _unlabelled(self, word: Word) -> Word:
        """Return the word with only those uses that still need a label."""
        uses = tuple(use for use in word.instances if not use.labels(self._tag))
        return replace(word, instances=uses)

    def _needed(self, examples: Word, word: Word) -> Word:
        """Return the examples without those of labels that no use of `word` can get."""
        labels = list(examples.totals)
        is_needed = self._allowed(word.name, word.instances, labels).sum(axis=0)
        totals = {label: examples.totals[label] for at, label in enumerate(labels) if is_needed[at]}
        uses = (use for use in examples.instances if use.tags[examples.main_tag or ""] in totals)
        return replace(examples, instances=tuple(uses), totals=totals)

    def _allowed(self, name: str, uses: Iterable[Instance], labels: Sequence[str]) -> Mask:
        """Return a (uses, labels) mask of the labels that each use may get.

        A WordNet sense must match the use's part of speech and, in a study of several words, its
        word.
        """
        rows = []
        for use in uses:
            member = use.tags.get("word", "").lower().replace(" ", "_")
            own = [
                label
                for label in labels
                if is_wordnet_key(label) and label.startswith(f"{member}%")
            ]
            fitting = of_word_class(own or labels, use)
            if not (fitting or self._first_sense(name, use)):
                fitting = list(labels)
            rows.append([label in fitting for label in labels])
        return np.array(rows, np.bool_)

    def _first_sense(self, name: str, use: Instance) -> str:
        return self._wordnet.first(name, use) if self._wordnet else ""

    def _points(self, study: Study) -> Points:
        return directions(study.vectors(), self._encoder.layers, self._backgrounds or [])

    def _fitted(self, name: str) -> "FittedExamples":
        study = self._examples[name]
        return FittedExamples(study.word, self._points(study))

    def _tags(self, word: Word, study: Study | None) -> list[Mapping[str, str]]:
        """Return the tags to add to each use: its label, with its origin, confidence and doubt."""
        found = [("", 0.0, False)] * len(word.instances)
        if study:
            fitted = self._fitted(word.name)
            allowed = self._allowed(word.name, word.instances, fitted.names)
            guesses = fitted.guess(word.instances, self._points(study), allowed)
            names = [fitted.names[at] if at >= 0 else "" for at in guesses.labels]
            found = list(zip(names, guesses.confidence, guesses.is_unlike, strict=True))
        tags: list[Mapping[str, str]] = []
        for use, (label, confidence, is_unlike) in zip(word.instances, found, strict=True):
            doubt = UNLIKE_EXAMPLES if is_unlike else CLOSE_CALL * bool(confidence < CLOSE_BELOW)
            values = label, MODEL_LABELLED, f"{confidence:.2f}", doubt
            if not label:
                label = self._first_sense(word.name, use)
                values = label, MODEL_LABELLED, "0.00", NO_EXAMPLES
            pairs = zip((self._tag, *companion_tags(self._tag)), values, strict=True)
            tags.append({tag: value for tag, value in pairs if value and label})
        return tags

    def _accuracy(self, name: str) -> TaggerAccuracy:
        fitted, examples = self._fitted(name), self._examples[name].word
        labels, totals = fitted.labels, fitted.totals
        # Parts of speech may help in this test only if the uses to be labelled have them too.
        allowed = np.ones((len(labels), len(totals)), np.bool_)
        if any(map(class_digits, self._words[name].instances)):
            allowed = self._allowed(name, examples.instances, fitted.names)
        # Examples are sampled per label, so weight them back to the labels' true frequencies.
        weights = (totals / np.bincount(labels))[labels]
        documents, unit = fitted.documents
        guessed = fitted.means.held_out(documents, allowed).labels
        is_testable = len(set(zip(labels, documents, strict=True))) > len(totals)
        return TaggerAccuracy(
            word=name,
            tag=self._tag,
            model=self._encoder.model.label,
            examples=len(labels),
            labels=len(totals),
            left_out=unit,
            accuracy=float(np.average(guessed == labels, weights=weights)) if is_testable else None,
            baseline=float(np.average((allowed * totals).argmax(1) == labels, weights=weights)),
            from_groups=NAMED_GROUP in examples.origins(examples.main_tag or ""),
        )


class FittedExamples:
    """A classifier for one word, fitted to the vectors (`points`) of its labelled examples."""

    def __init__(self, examples: Word, points: Points) -> None:
        self._examples, self.names = examples, list(examples.totals)
        given = (use.tags[examples.main_tag or ""] for use in examples.instances)
        self.labels: Integers = np.array([self.names.index(label) for label in given])
        self.totals: Integers = np.array(list(examples.totals.values()))
        self.means = NearestExamples(points, self.labels, self.totals)

    @cached_property
    def documents(self) -> tuple[Integers, str]:
        """A number for each example's held-out unit, and "document" or "sentence" for its kind."""
        selection = Selection(self._examples)
        if any(selection.document_names) and selection.documents.max():
            return selection.documents, "document"
        return numbered(selection.sentences.tolist()), "sentence"

    def guess(self, uses: Sequence[Instance], points: Points, allowed: Mask) -> Guesses:
        """Choose a label for each use, among those that the (uses, labels) mask `allowed` permits.

        A use that is itself an example is labelled from the examples in other documents, so that it
        cannot simply find itself.
        """
        guesses = self.means.guess(points, allowed)
        known = {use.fingerprint: at for at, use in enumerate(self._examples.instances)}
        rows = [row for row, use in enumerate(uses) if use.fingerprint in known]
        if rows and self.documents[0].max():
            twins = [known[uses[row].fingerprint] for row in rows]
            mask = np.ones((len(self.labels), len(self.names)), np.bool_)
            mask[twins] = allowed[rows]
            held = self.means.held_out(self.documents[0], mask)
            guesses.labels[rows], guesses.is_unlike[rows] = (
                held.labels[twins],
                held.is_unlike[twins],
            )
            guesses.confidence[rows] = held.confidence[twins]
        return guesses
