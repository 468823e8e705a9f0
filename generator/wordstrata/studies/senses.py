"""The senses that a model's vectors give a word, and the tag that shows them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from wordstrata.analysis.clusters import largest_first
from wordstrata.analysis.senses.induction import ALGORITHM_VERSION, induce_senses, usual_distance
from wordstrata.analysis.senses.space import Background, Points, sense_layers, sense_space
from wordstrata.analysis.statistics.label_codes import Numbers, numbered
from wordstrata.compute.tasks import Task, run_tasks
from wordstrata.core.label_origins import NAMED_GROUP
from wordstrata.core.records import INDUCED, LABEL_SEPARATOR, NAMED_SENSE, Word
from wordstrata.core.timing import timed
from wordstrata.encoding.extra_uses import ExtraUseEncoder
from wordstrata.encoding.studies import StoredVectors, Study
from wordstrata.settings import Config
from wordstrata.sources.corpus.main_tag import SENSE_TAGS
from wordstrata.studies.backgrounds import backgrounds
from wordstrata.studies.built_in_tags import form_numbers
from wordstrata.studies.distinctive_words import distinctive_words
from wordstrata.studies.given_names import NamedUse, names_of_uses
from wordstrata.studies.phrases import built_names, typical_phrases
from wordstrata.studies.selection import Selection


@dataclass(frozen=True)
class Sense:
    label: str
    """What data files call it: the name that a person gave, or else the word and a number."""
    rows: list[int]
    """Its uses, the most typical first."""
    words: list[str]
    """Those that set its contexts apart, the most telling first."""
    phrases: list[str]
    """The phrases with the word that are typical of it, the most typical first."""
    is_named: bool = False
    """Whether a person gave its name."""
    neighbours: Sequence[str] = ()
    """The nearest words, if a section shows them."""
    built_name: str = ""
    definition: str = ""
    is_guessed: bool = False
    """Whether its definition is that of the most similar sense of a reference corpus."""

    @property
    def name(self) -> str:
        return self.label if self.is_named else self.built_name or self.label


@dataclass(frozen=True)
class InducedSenses:
    """One study's senses."""

    senses: list[Sense]
    """The largest first."""
    numbers: Numbers
    """(n,) each use's position in `senses`."""
    layers: list[int]
    backgrounds: list[Background]
    """The model's, in each layer from 0, if they are known."""
    is_tested: bool
    """False where there are too few different sentences to tell one sense from two."""


@dataclass(frozen=True)
class LayerVectors:
    """Some of a study's layers, as an input for a task."""

    vectors: list[StoredVectors]
    backgrounds: list[Background]

    @classmethod
    def of(
        cls, study: Study, layers: Sequence[int], backgrounds: Sequence[Background]
    ) -> "LayerVectors":
        return cls(
            [study.stored(layer) for layer in layers],
            [backgrounds[layer] for layer in layers if backgrounds],
        )

    def points(self, rows: Numbers) -> Points:
        return sense_space([stored.load()[rows] for stored in self.vectors], self.backgrounds)


def wants_senses(word: Word, config: Config, are_shown: bool = True) -> bool:
    """Whether a word's senses are induced.

    A word with no labelled senses gets them. So does every word if the config asks for that or
    compares periods, and if a section shows induced senses.
    """
    is_labelled = not set(word.uncut.tags).isdisjoint(SENSE_TAGS)
    if NAMED_GROUP in word.origins(NAMED_SENSE) and not all(word.labels(NAMED_SENSE)):
        is_labelled = False  # The names are carried over to the rest of the sample.
    is_reviewed = config.audit or config.review.tag not in (None, NAMED_SENSE)
    has_names = any(entry.word == word.name for entry in config.senses.names)
    is_asked = has_names or (are_shown and (config.senses.every_word or config.change))
    return bool(is_asked) or not (is_labelled or is_reviewed)


def least_distance(study: Study, config: Config) -> float:
    chosen = config.senses.distance
    return usual_distance(study.model.depth) if chosen is None else chosen


def grouping_task(
    study: Study, layers: Sequence[int], backgrounds: Sequence[Background], config: Config
) -> Task:
    """Return the task that groups a study's uses by their vectors in these layers."""
    selection = Selection(study.word)
    inputs = {
        "layers": LayerVectors.of(study, layers, backgrounds),
        "forms": form_numbers(study.word, with_openings=True),
        "sentences": selection.sentences,
        "blocks": selection.blocks,
        "least": least_distance(study, config),
        "seed": config.seed,
    }
    version, size = (ALGORITHM_VERSION,), len(study.word.instances) // 4
    return Task(name="groupings", version=version, function=_group, inputs=inputs, size=size)


def _group(
    layers: LayerVectors,
    forms: Numbers,
    sentences: Numbers,
    blocks: Numbers,
    least: float,
    seed: int,
) -> dict[str, Any]:
    vectors = [stored.load() for stored in layers.vectors]
    return asdict(induce_senses(vectors, layers.backgrounds, forms, sentences, blocks, least, seed))


@timed("senses")
def induce(
    wanting: Sequence[Study],
    studies: Sequence[Study],
    encoder: ExtraUseEncoder,
    named: Mapping[str, Sequence[NamedUse]],
) -> dict[str, InducedSenses]:
    """Return the senses of some studies, by key. `studies` are all those of the same model."""
    if not wanting:
        return {}
    config, layers = encoder.config, sense_layers(studies[0].layers, studies[0].model.depth)
    found = backgrounds(studies, encoder.encode, config.seed)
    tasks = [grouping_task(study, layers, found, config) for study in wanting]
    induced = {}
    entries = run_tasks("Inducing senses", tasks, encoder.cache)
    for study, entry in zip(wanting, entries, strict=True):
        numbers, given = entry["labels"], [""] * len(study.word.instances)
        if uses := named.get(study.word.name):
            in_layers = replace(encoder, layers=tuple(layers))
            given = names_of_uses(study, numbers, uses, in_layers, found)
            joined = (name or number for name, number in zip(given, numbers.tolist(), strict=True))
            numbers = largest_first(numbered(joined))
        senses = _described(study.word, numbers, entry["typicality"], given, config)
        induced[study.key] = InducedSenses(senses, numbers, layers, found, bool(entry["is_tested"]))
    return induced


def _described(
    word: Word, numbers: Numbers, typicality: Points, given: Sequence[str], config: Config
) -> list[Sense]:
    """Describe each sense by its text. `given` has each use's name from a person, or ""."""
    typical_first, senses = np.argsort(-typicality, kind="stable"), []
    entries = (
        entry for entry in config.senses.names if entry.word == word.name and entry.definition
    )
    definitions = {entry.name: entry.definition for entry in entries}
    descriptions = zip(
        distinctive_words(word, numbers), typical_phrases(word, numbers), strict=True
    )
    for number, (words, phrases) in enumerate(descriptions):
        rows = typical_first[numbers[typical_first] == number].tolist()
        name, label = given[rows[0]], f"{word.name.replace(LABEL_SEPARATOR, ',')} {number + 1}"
        while label in given:  # A person may have typed the same number for another sense.
            label += "a"
        definition = definitions.get(name, "")
        senses.append(Sense(name or label, rows, words, phrases, bool(name), definition=definition))
    return senses


def with_built_names(
    word: Word, induced: InducedSenses, neighbours: Sequence[list[str]]
) -> InducedSenses:
    """Give each sense its nearest words, and a name from those and from its typical phrase."""
    names = built_names(
        word.name,
        [sense.phrases for sense in induced.senses],
        neighbours,
        [sense.words for sense in induced.senses],
    )
    senses = [
        replace(sense, neighbours=near, built_name=name)
        for sense, near, name in zip(induced.senses, neighbours, names, strict=True)
    ]
    return replace(induced, senses=senses)


def with_senses(word: Word, induced: InducedSenses, config: Config) -> Word:
    """Give a word the tag of its induced senses, as its main one if it has none of substance.

    A word with labelled senses gets the tag only with `senses.every_word`.
    """
    no_senses: set[str | None] = {None}
    if config.change:
        no_senses |= {*word.roles.among(word.tags, "period", "pos")}
    is_main = word.main_tag in no_senses and config.review.tag in (None, NAMED_SENSE)
    is_labelled = word.main_tag in SENSE_TAGS and not config.senses.every_word
    if len(induced.senses) == 1 or is_labelled:
        return replace(word, main_tag=None) if is_main else word
    instances = tuple(
        replace(use, tags={INDUCED: induced.senses[number].label, **use.tags})
        for use, number in zip(word.instances, induced.numbers, strict=True)
    )
    return replace(word, instances=instances, main_tag=INDUCED if is_main else word.main_tag)


def sense_records(word: Word, induced: InducedSenses) -> list[dict[str, str]]:
    """Return the content of `senses.jsonl`."""
    return [
        {"id": use.id, "sense": induced.senses[number].label}
        for use, number in zip(word.instances, induced.numbers, strict=True)
    ]
