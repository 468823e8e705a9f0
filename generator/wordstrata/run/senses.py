"""Induces the senses of a run's words by clustering their uses, and then names and defines them.

The methods are in `wordstrata.studies`. This module supplies them with a run's models and spaces.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from wordstrata.core.records import Corpus, gloss_key
from wordstrata.encoding.extra_uses import ExtraUseEncoder
from wordstrata.encoding.model import Model
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.encoding.studies import Study
from wordstrata.run.plan import Plan
from wordstrata.run.tagging import with_credit
from wordstrata.spaces.loading import Spaces
from wordstrata.spaces.model_layers import has_vocabulary
from wordstrata.spaces.sense_neighbours import words_around
from wordstrata.studies.definitions import ReferenceDictionary
from wordstrata.studies.senses import InducedSenses, induce, with_built_names

Senses = dict[str, InducedSenses]
"""Induced senses, by the key of their study."""


def induced_senses(
    studies: Sequence[Study], every: Sequence[Study], plan: Plan, scratch: Path
) -> Senses:
    """Induce senses for those of `studies` whose words need them.

    `every` has all the run's studies, whose words can serve as the reference for standardising.
    """
    senses: Senses = {}
    for model in plan.models:
        wanting = [
            study for study in studies if study.model is model and plan.wants_senses(study.word)
        ]
        of_model = [study for study in every if study.model is model]
        senses |= induce(wanting, of_model, _encoder(model, plan, scratch), plan.named_uses)
    return senses


def named_senses(
    senses: Mapping[str, InducedSenses],
    studies: Sequence[Study],
    corpus: Corpus,
    plan: Plan,
    scratch: Path,
    spaces: Spaces | None,
) -> tuple[Senses, Corpus]:
    """Name the studies' induced senses, and define them if the config has a reference corpus.

    Returns the senses, and the corpus with the first model's names added as glosses. `spaces` is
    None until the words with pages are chosen. Nearest words and definitions, which are slow, are
    skipped until then.
    """
    named, studies = dict(senses), [study for study in studies if study.key in senses]
    for study in studies:
        rows = [sense.rows for sense in senses[study.key].senses]
        near: list[list[str]] = [[] for _ in rows]
        if spaces and plan.needs.senses and plan.needs.neighbours(study.word):
            near = words_around(study, rows, spaces) if has_vocabulary(study.model) else near
        named[study.key] = with_built_names(study.word, senses[study.key], near)
    if studies and spaces and plan.needs.senses and plan.config.senses.reference:
        words = list(dict.fromkeys(study.word.name for study in studies))
        dictionary = ReferenceDictionary.of(words, plan.config, plan.notices)
        named |= _defined(named, studies, dictionary, plan, scratch)
        corpus = with_credit(corpus, dictionary.credits)
    names = {
        gloss_key(study.word.name, sense.label): sense.name
        for study in studies
        for sense in named[study.key].senses
        if study.model is plan.models[0] and not sense.is_named
    }
    return named, replace(corpus, glosses={**corpus.glosses, **names})


def _defined(
    senses: Senses, studies: list[Study], dictionary: ReferenceDictionary, plan: Plan, scratch: Path
) -> Senses:
    """Return the senses with definitions, for the studies whose words the dictionary has."""
    defined: Senses = {}
    for model in plan.models:
        of_model = (study for study in studies if study.model is model)
        known = [study for study in of_model if study.word.name in dictionary.examples.words]
        if isinstance(model, VectorFile):
            plan.notices.add(
                f"{model.label} is a file of vectors, so its senses get no definitions"
            )
        elif known:
            found = [senses[study.key] for study in known]
            found = dictionary.define(known, found, _encoder(model, plan, scratch))
            defined |= zip((study.key for study in known), found, strict=True)
    return defined


def _encoder(model: Model, plan: Plan, scratch: Path) -> ExtraUseEncoder:
    """Return an encoder for extra uses, which gives the same layers as the model's studies have."""
    depth = model.depth if plan.needs.all_layers else plan.layers[plan.models.index(model)][-1]
    layers = tuple(range(depth + 1))
    return ExtraUseEncoder(model, layers, plan.config, plan.cache, scratch, plan.corpus.rows)
