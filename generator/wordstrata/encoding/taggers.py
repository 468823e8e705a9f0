"""Labels a corpus's uses with the classifiers that the config lists under `[[taggers]]`.

A tagger of the kind "tokens" gives labels such as parts of speech or entity types, and one of the
kind "senses" chooses a WordNet sense. Each label is cached. Taggers of the kind "examples" are only
checked here, and `run/tagging.py` runs them.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from wordstrata.compute.cache import Cache, digest
from wordstrata.core.errors import UserError
from wordstrata.core.progress import step
from wordstrata.core.records import Corpus, Instance, Notices, Word
from wordstrata.encoding.model import Model
from wordstrata.encoding.model_lookup import resolve_model
from wordstrata.encoding.setups import Setup
from wordstrata.encoding.wordnet_senses import WordNetSenses, lemma_of, local_wordnet
from wordstrata.settings import Config, TaggerSettings
from wordstrata.sources.corpus.datasets import DATASETS

TAGGING_VERSION = 2
_CHUNK = 256
"""How many uses go to a worker at once."""

_HEADS = {
    "tokens": ("TokenClassification", "a token classifier, such as dslim/bert-base-NER"),
    "senses": ("SequenceClassification", "a sentence-pair classifier, such as kanishka/GlossBERT"),
}


@dataclass(frozen=True)
class _TaggerInput:
    """One use for a tagger to label."""

    instance: Instance
    glosses: Mapping[str, str]
    """For a sense tagger, the candidate glosses by sense key. Otherwise it is empty."""


def apply_taggers(corpus: Corpus, config: Config, cache: Cache, notices: Notices) -> Corpus:
    """Return the corpus with the labels of every token tagger and sense tagger added.

    Taggers run in the config's order, so a sense tagger can use an earlier tagger's parts of
    speech.
    """
    for tagger in config.taggers:
        if tagger.kind != "examples":
            model = _classifier(tagger, config, cache)
            setup = Setup.of(model, config, tagger.kind)
            corpus = _apply(corpus, tagger, setup, config, cache, notices)
    return corpus


def resolve_taggers(config: Config, cache: Cache, listed: Sequence[Model] = ()) -> list[Model]:
    """Find each tagger's model, and raise `UserError` for mistakes that show without its weights.

    `listed` are the config's `models`, already resolved, which a tagger from examples may reuse.
    """
    tags = [tagger.tag for tagger in config.taggers]
    if repeated := [tag for tag in tags if tags.count(tag) > 1]:
        raise UserError(f"{config.file}: taggers has the tag {repeated[0]!r} twice. Rename one.")
    return [
        _encoder(tagger, config, cache, listed)
        if tagger.kind == "examples"
        else _classifier(tagger, config, cache)
        for tagger in config.taggers
    ]


def _encoder(
    tagger: TaggerSettings, config: Config, cache: Cache, listed: Sequence[Model]
) -> Model:
    """Return the model whose vectors a tagger of the kind "examples" compares."""
    settings = tagger.model or next(iter(config.models), None)
    if settings is None or (settings.is_precomputed and settings not in config.models):
        raise UserError(
            f"{config.file}: the tagger of {tagger.tag!r} has no model that it can run. Name a "
            "model in taggers.model, or list its file of vectors in models."
        )
    if settings.is_precomputed and tagger.reference:
        raise UserError(
            f"{config.file}: {settings.name} has no vectors for taggers.reference. Name a model "
            "in taggers.model, or put the examples into the corpus's table."
        )
    local_wordnet(tagger, config)
    if settings in config.models and listed:
        return listed[config.models.index(settings)]
    return resolve_model(settings, config, cache, "taggers.model")


def _classifier(tagger: TaggerSettings, config: Config, cache: Cache) -> Model:
    """Return a token or sense tagger's model, after checking that it has the right kind of head."""
    assert tagger.model
    model = resolve_model(tagger.model, config, cache, "taggers.model")
    subject = f"{config.file}: taggers.model has {model.name!r}"
    head, wanted = _HEADS[tagger.kind]
    # Weights alone cannot tell: BERT's token and sequence heads have the same name and shape.
    is_named = model.architectures and not model.trust_remote_code
    if is_named and not any(head in name for name in model.architectures):
        raise UserError(
            f'{subject}, a {model.architectures[0]}, but kind = "{tagger.kind}" needs '
            f"{wanted}. Change the model or the kind."
        )
    if tagger.kind == "senses":
        if model.outputs > 2:
            raise UserError(
                f"{subject}, which has {model.outputs} outputs, but a gloss is scored by one "
                f"or two. Name {wanted}."
            )
        local_wordnet(tagger, config)
    return model


def _apply(
    corpus: Corpus,
    tagger: TaggerSettings,
    setup: Setup,
    config: Config,
    cache: Cache,
    notices: Notices,
) -> Corpus:
    """Return the corpus with one tagger's labels on the uses that lack its tag, and add notices."""
    tag, model = tagger.tag, setup.model
    uses = [(word.name, instance) for word in corpus.words for instance in word.instances]
    # Reviewed uses are tagged even outside the sample, to check each decision against the label.
    uses += [
        (word, instance)
        for (word, _), versions in corpus.reviewed.items()
        for instance in (versions.original, versions.present)
    ]
    candidates = None
    if tagger.kind == "senses":
        candidates = WordNetSenses(tagger, config, {lemma_of(*use) for use in uses})

    def question(word: str, instance: Instance) -> _TaggerInput:
        return _TaggerInput(instance, candidates.of(word, instance) if candidates else {})

    def key(word: str, instance: Instance) -> str:
        content = (instance.text, instance.start, instance.end, question(word, instance).glosses)
        return digest(TAGGING_VERSION, setup.key, content)

    questions = {key(*use): question(*use) for use in uses if not use[1].labels(tag)}
    labels = dict(_predicted_labels(questions, setup, cache))

    def tagged(word: str, instance: Instance) -> Instance:
        label = "" if instance.labels(tag) else labels[key(word, instance)]
        return replace(instance, tags={**instance.tags, tag: label}) if label else instance

    def tagged_word(word: Word) -> Word:
        instances = tuple(tagged(word.name, instance) for instance in word.instances)
        unlabelled = [instance for instance in instances if not instance.labels(tag)]
        for instance in unlabelled:
            lemma = lemma_of(word.name, instance)
            notices.add(f"WordNet lacks {lemma!r}, so its uses get no {tag} label", instance.place)
        is_main = tag == config.review.tag or word.main_tag is None
        is_main = is_main and len(unlabelled) < len(instances)
        return replace(word, instances=instances, main_tag=tag if is_main else word.main_tag)

    name = model.label if model.folder or model.given_label else model.name
    notices.add(f"The tag {tag!r} is model-labelled, by {name} at revision {model.revision[:8]}")
    credit, wordnet = corpus.credit, DATASETS["wordnet"].credit
    if candidates and wordnet not in credit and not (config.corpus and config.corpus.credit):
        credit = f"{credit} {wordnet}".strip()
    return replace(
        corpus,
        credit=credit,
        words=tuple(map(tagged_word, corpus.words)),
        glosses={**(candidates.glosses if candidates else {}), **corpus.glosses},
        model_labelled={**corpus.model_labelled, tag: name},
        reviewed={
            (word, id_): replace(
                versions,
                original=tagged(word, versions.original),
                present=tagged(word, versions.present),
            )
            for (word, id_), versions in corpus.reviewed.items()
        },
    )


def _predicted_labels(
    questions: Mapping[str, _TaggerInput], setup: Setup, cache: Cache
) -> Iterator[tuple[str, str]]:
    """Yield each input's key and label, from the cache or the model.

    The label is "" for a word that has no WordNet sense.
    """
    missing = []
    for key, question in questions.items():
        if setup.use == "senses" and len(question.glosses) < 2:
            yield key, next(iter(question.glosses), "")
        elif (entry := cache.get("tags", key)) is not None:
            yield key, str(entry["label"])
        else:
            missing.append(key)
    if not missing:
        return
    missing.sort(key=lambda key: -len(questions[key].instance.text))
    chunks = (missing[first : first + _CHUNK] for first in range(0, len(missing), _CHUNK))
    calls = (
        partial(_tag_chunk, setup.use, {key: questions[key] for key in keys}) for keys in chunks
    )
    with step(f"Tagging with {setup.model.label}", len(missing)) as advance:
        for labels in setup.run(calls, cache):
            for key, label in labels.items():
                cache.put("tags", key, {"label": label})
                yield key, label
            advance(len(labels))


def _tag_chunk(kind: str, questions: dict[str, _TaggerInput], tagger: Any) -> dict[str, str]:
    """Return each input's label by key. `tagger` is the loaded `TokenTagger` or `SenseTagger`."""
    if kind == "senses":
        return {key: tagger.choose(ask.instance, ask.glosses) for key, ask in questions.items()}
    keys, uses = list(questions), [question.instance for question in questions.values()]
    return {keys[number]: label for number, label in tagger.tag(uses)}
