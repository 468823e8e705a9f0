"""Induces the senses of a word by clustering the vectors of its uses, and describes each cluster.

The clustering itself is in `analysis/senses/`. This module runs it as cached tasks, applies any
names that people gave, finds typical words and phrases, and adds the result to the uses as a tag,
so that every section can show it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from wordstrata.analysis.clusters import largest_first
from wordstrata.analysis.senses.induction import ALGORITHM_VERSION, induce_senses, usual_distance
from wordstrata.analysis.senses.space import Background, Points, sense_layers, sense_space
from wordstrata.analysis.statistics.label_codes import Integers, numbered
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
    """One induced sense: a cluster of a word's uses, with what describes it to a reader."""

    label: str
    """Its name in data files: the name that a person gave, or else the word and a number."""
    rows: list[int]
    """The positions of its uses among the word's uses, the most typical first."""
    words: list[str]
    """The context words that distinguish it from the other senses, the strongest first."""
    phrases: list[str]
    """Its typical phrases, such as "electric power", the most typical first."""
    is_named: bool = False
    """Whether a person gave its name."""
    neighbours: Sequence[str] = ()
    """The words nearest to it in the model's vocabulary, if a section computed them."""
    built_name: str = ""
    """A name made from its phrases and neighbours, for a sense that nobody has named."""
    definition: str = ""
    is_guessed: bool = False
    """Whether `definition` was taken from the most similar sense of a reference corpus."""

    @property
    def name(self) -> str:
        """The name that pages show."""
        return self.label if self.is_named else self.built_name or self.label


@dataclass(frozen=True)
class InducedSenses:
    """The senses that were induced for one word under one model."""

    senses: list[Sense]
    """The sense with the most uses comes first."""
    numbers: Integers
    """(uses,): the index in `senses` of each use's sense."""
    layers: list[int]
    """The layers whose vectors were clustered."""
    backgrounds: list[Background]
    """For each layer from 0, the mean and spread that standardise its vectors. May be empty."""
    is_tested: bool
    """False where there are too few different sentences to tell one sense from two."""


@dataclass(frozen=True)
class LayerVectors:
    """A study's vectors in some layers, in a form that a cached task can take as an input."""

    vectors: list[StoredVectors]
    backgrounds: list[Background]

    @classmethod
    def of(
        cls, study: Study, layers: Sequence[int], backgrounds: Sequence[Background]
    ) -> "LayerVectors":
        """Select `layers` from a study, and from the `backgrounds` of all its model's layers."""
        return cls(
            [study.stored(layer) for layer in layers],
            [backgrounds[layer] for layer in layers if backgrounds],
        )

    def points(self, rows: Integers) -> Points:
        """Return a point for each use in `rows`. Inner products are mean cosines over layers."""
        return sense_space([stored.load()[rows] for stored in self.vectors], self.backgrounds)


def wants_senses(word: Word, config: Config, are_shown: bool = True) -> bool:
    """Whether senses should be induced for this word.

    By default they are if the word has no labelled senses, and no other tag is under review. They
    also are if the config names senses of the word. If a section shows induced senses
    (`are_shown`), then `senses.every_word` or a comparison of periods asks for them for all words.
    """
    is_labelled = not set(word.uncut.tags).isdisjoint(SENSE_TAGS)
    if NAMED_GROUP in word.origins(NAMED_SENSE) and not all(word.labels(NAMED_SENSE)):
        is_labelled = False  # The names are carried over to the rest of the sample.
    is_reviewed = config.audit or config.review.tag not in (None, NAMED_SENSE)
    has_names = any(entry.word == word.name for entry in config.senses.names)
    is_asked = has_names or (are_shown and (config.senses.every_word or config.change))
    return bool(is_asked) or not (is_labelled or is_reviewed)


def least_distance(study: Study, config: Config) -> float:
    """Return the cosine distance below which two clusters count as one sense."""
    chosen = config.senses.distance
    return usual_distance(study.model.depth) if chosen is None else chosen


def grouping_task(
    study: Study, layers: Sequence[int], backgrounds: Sequence[Background], config: Config
) -> Task:
    """Return the cached task that clusters a study's uses by their vectors in these layers."""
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
    forms: Integers,
    sentences: Integers,
    blocks: Integers,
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
    """Induce and describe the senses of the studies in `wanting`, and return them by `Study.key`.

    `studies` are all the studies of the same model, which together show how its vectors should be
    standardised. `named` has each word's uses that people have named. Clusters that get the same
    name are merged.
    """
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
    word: Word, numbers: Integers, typicality: Points, given: Sequence[str], config: Config
) -> list[Sense]:
    """Make a `Sense` of each cluster. `given` has each use's name from a person, or ""."""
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
    """Return the senses with their nearest words (`neighbours`) and automatic names filled in."""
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
    """Return the word with each use's induced sense added as a tag.

    That tag becomes the main tag if the word has none or, when periods are compared, has only a
    period or a part of speech. No tag is added if just one sense was found, or if the word has
    labelled senses and `senses.every_word` is off.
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
    """Return the records of a study's data file `senses.jsonl`, one for each use."""
    return [
        {"id": use.id, "sense": induced.senses[number].label}
        for use, number in zip(word.instances, induced.numbers, strict=True)
    ]
