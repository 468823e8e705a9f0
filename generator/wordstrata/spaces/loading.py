"""The entry point to a run's spaces, which loads or computes each of them once, when first needed.

A space is a vocabulary with a vector for each word. It comes from a file, from counts, or from a
model's layer.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from wordstrata.compute.cache import Cache
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notice, Notices, Word
from wordstrata.encoding.layers import choose_layers
from wordstrata.encoding.model import Model, plain_model, plain_models
from wordstrata.encoding.model_lookup import resolve_model
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.settings import Config
from wordstrata.settings.neighbors import SpaceSettings
from wordstrata.spaces.common_vocabulary import vocabulary_in_context
from wordstrata.spaces.counted import counted_spaces
from wordstrata.spaces.inputs import SpaceInputs
from wordstrata.spaces.late_notices import report_notices
from wordstrata.spaces.model_layers import ModelLayers
from wordstrata.spaces.model_vectors import VocabularyVectors
from wordstrata.spaces.space import Space
from wordstrata.spaces.study_vocabulary import gloss_words, study_vocabulary
from wordstrata.spaces.texts import TextCollection, background_files
from wordstrata.spaces.tokens import CorpusTokens, corpus_tokens
from wordstrata.spaces.vector_files import space_files, stored_space
from wordstrata.spaces.vocabulary import Vocabulary, listed_words, lone_vocabulary


def check_spaces(config: Config, notices: Notices) -> None:
    """Raise `UserError` for mistakes in the config's spaces that show without reading
    any vectors.
    """
    listed_words(config, "vocabulary", notices)
    background = background_files(config, Notices())
    if config.neighbors.vectors == "context" and not (config.corpus or background):
        raise UserError(
            f'{config.file}: neighbors.vectors is "context", but there is no text. Name some in '
            "neighbors.background, or remove the key."
        )
    for space in config.spaces:
        if space.path:
            space_files(space, config)
        elif space.model:
            _model_and_layer(space, config, Cache())


def _model_and_layer(space: SpaceSettings, config: Config, cache: Cache) -> tuple[Model, int]:
    """Return the model that a `[[spaces]]` entry names, and its layer counted from 0."""
    assert space.model
    settings = config.model_named_by(space) or space.model
    subject = f"{config.file}: the space {space.name!r}"
    if settings.is_precomputed:
        raise UserError(f"{subject} has a file as its model. Name a file of word vectors in path.")
    model = resolve_model(settings, config, cache, "spaces.model")
    if not -model.depth - 1 <= space.layer <= model.depth:
        raise UserError(
            f"{subject} has layer {space.layer}, but {model.name} has layers 0 to {model.depth}. "
            "Choose among those, or write -1 for the last."
        )
    return model, space.layer % (model.depth + 1)


class Spaces:
    """All the spaces of one run, and the vocabularies behind those that come from models."""

    def __init__(self, inputs: SpaceInputs) -> None:
        self._inputs = inputs
        self._layers: dict[tuple[str, ...], ModelLayers] = {}
        self._vectors: dict[tuple[tuple[str, ...], str | None], VocabularyVectors] = {}
        """By model, and by the studied word that adds the words. The common vocabulary has None."""
        self.vocabulary: Vocabulary | None = None
        """The common vocabulary of all models, or None until a model's layer is first used."""

    @cached_property
    def all(self) -> list[Space]:
        """The config's `[[spaces]]`, or else each model's first, middle and last
        displayed layer.
        """
        spaces = list(self._configured() if self._inputs.config.spaces else self._of_models())
        for name, count in Counter(space.name for space in spaces).items():
            if count > 1:
                raise UserError(
                    f"{self._inputs.config.file}: two spaces are called {name!r}. Rename one."
                )
        return spaces

    def layers_of(self, model: Model) -> ModelLayers:
        """Return a model's layers, with the common words and the words that all studies add."""
        if model.identity not in self._layers:
            self._layers[model.identity] = self._layers_with(model, self._inputs.corpus.words)
        return self._layers[model.identity]

    def layers_around(self, word: Word, model: Model) -> ModelLayers:
        """Return a model's layers, with the common words and only those that one study adds.

        The result therefore stays the same when other words are studied.
        """
        return self._layers_with(model, [word])

    def consumers(self, model: Model, words: Iterable[Word]) -> list[VocabularyVectors]:
        """Return the vocabularies to encode in the same pass as the studies, to share sentences.

        They are the common vocabulary, and what each of `words` adds to it. One that is read in
        8-bit arithmetic cannot share a pass, so it is encoded now, while the model is loaded.
        """
        shared = []
        for vectors in (self._common(model), *self._additions(model, words)):
            if vectors.is_eight_bit:
                vectors.encode_alone()
            else:
                shared.append(vectors)
        return shared

    @property
    def model_layers(self) -> list[ModelLayers]:
        """The layers of each model for which `layers_of` has been called."""
        return list(self._layers.values())

    @cached_property
    def texts(self) -> TextCollection | None:
        """The sentences of the corpus and the background text, or None if the config
        has neither.
        """
        inputs = self._inputs
        has_text = inputs.config.corpus or inputs.config.neighbors.background
        return TextCollection(inputs.config, inputs.cache, inputs.notices) if has_text else None

    @cached_property
    def in_context(self) -> Vocabulary | None:
        """The common vocabulary with its sentences, or None if words are to be encoded alone."""
        if self._inputs.config.neighbors.vectors != "alone" and self.texts:
            if vocabulary := vocabulary_in_context(self._inputs.config, self.texts):
                return vocabulary
            message = (
                f"There is too little text in {self.texts.name} to average words over sentences, "
                "so each word is given to the model alone"
            )
            notice = Notice(message, remedy="Add text in neighbors.background")
            report_notices([notice], self._inputs.notices)
        return None

    def _layers_with(self, model: Model, words: Sequence[Word]) -> ModelLayers:
        common = self._common(model)
        added, description = list(self._additions(model, words)), common.vocabulary.description
        if added and self._inputs.config.neighbors.vocabulary is None:
            whose = "the studied words'" if words[1:] else "the studied word's"
            has_glosses = bool(gloss_words(words, self._inputs.corpus))
            description += f", and more from {whose} sentences" + " and glosses" * has_glosses
        return ModelLayers(model, [common, *added], description, self._inputs)

    def _common(self, model: Model) -> VocabularyVectors:
        """Return the model's vectors for the common vocabulary."""
        if (key := (model.identity, None)) not in self._vectors:
            self.vocabulary = self.vocabulary or self._choose_vocabulary(model)
            wanted = [*self._displayed, *((m, (layer,)) for m, layer in self._named.values())]
            of_model = (some for other, some in wanted if other.identity == model.identity)
            layers = sorted({layer for some in of_model for layer in some})
            self._vectors[key] = VocabularyVectors(model, layers, self.vocabulary, self._inputs)
        return self._vectors[key]

    def _additions(self, model: Model, words: Iterable[Word]) -> Iterator[VocabularyVectors]:
        """Yield the extra vocabulary of each of these words that adds any."""
        if not (self.in_context and self.texts):
            return
        for word in words:
            if (key := (model.identity, word.name)) not in self._vectors:
                added = study_vocabulary(word, self._common(model), self.texts, self._inputs)
                self._vectors[key] = VocabularyVectors(model, (), added, self._inputs)
            if self._vectors[key].vocabulary.words:
                yield self._vectors[key]

    def _choose_vocabulary(self, model: Model) -> Vocabulary:
        """Choose one vocabulary for all models, so that their spaces can be compared."""
        return self.in_context or lone_vocabulary(
            self._inputs, model, list(self._stored.values()), self._corpus_words
        )

    def _corpus_words(self) -> tuple[list[str], frozenset[str]]:
        """Return the corpus's words, the commonest first, and those that may not be published."""
        if not (self._inputs.config.corpus and self.texts):
            return [], frozenset()
        return self._corpus.words, self.texts.withheld(self._corpus.words)

    def _configured(self) -> Iterator[Space]:
        config, cache, notices = self._inputs.config, self._inputs.cache, self._inputs.notices
        for at, settings in enumerate(config.spaces):
            if settings.counted:
                yield from counted_spaces(settings, self._corpus, config, cache, notices)
            elif settings.model:
                model, layer = self._named[at]
                yield self.layers_of(model).space(settings.name, layer)
            else:
                yield self._stored[at]

    def _of_models(self) -> Iterator[Space]:
        for model, layers in self._displayed:
            for layer in dict.fromkeys((layers[0], layers[len(layers) // 2], layers[-1])):
                yield self.layers_of(model).space(f"{model.label}, layer {layer}", layer)

    @cached_property
    def _displayed(self) -> list[tuple[Model, tuple[int, ...]]]:
        """Each distinct model that has weights, with its displayed layers."""
        models = plain_models(self._inputs.models)
        layers = zip(models, choose_layers(self._inputs.config, models, Notices()), strict=True)
        return [(model, shown) for model, shown in layers if not isinstance(model, VectorFile)]

    @cached_property
    def _named(self) -> dict[int, tuple[Model, int]]:
        """The model and layer of each `[[spaces]]` entry that names a model, by its position."""
        config, models = self._inputs.config, self._inputs.models
        named = {
            at: _model_and_layer(settings, config, self._inputs.cache)
            for at, settings in enumerate(config.spaces)
            if settings.model
        }
        return {at: (plain_model(model, models), layer) for at, (model, layer) in named.items()}

    @cached_property
    def _stored(self) -> dict[int, Space]:
        """The space of each `[[spaces]]` entry that names a file, by its position."""
        inputs = self._inputs
        return {
            at: stored_space(settings, inputs.config, inputs.cache, inputs.notices)
            for at, settings in enumerate(inputs.config.spaces)
            if settings.path
        }

    @cached_property
    def _corpus(self) -> CorpusTokens:
        return corpus_tokens(self._inputs.config, self._inputs.cache, self._inputs.notices)
