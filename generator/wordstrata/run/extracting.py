"""Encodes a run's words with each of its models, one model at a time."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from wordstrata.compute.cache import Cache
from wordstrata.core.records import Corpus, Word
from wordstrata.core.timing import timed
from wordstrata.encoding.extraction import Extraction
from wordstrata.encoding.model import Model, plain_model, plain_models
from wordstrata.encoding.precomputed import VectorFile, precomputed_study, write_precomputed
from wordstrata.encoding.studies import Study
from wordstrata.run.plan import Needs, Plan
from wordstrata.spaces.loading import Spaces
from wordstrata.spaces.model_layers import has_vocabulary
from wordstrata.studies.backgrounds import background_words


@timed("encoding")
def encode_words(
    plan: Plan,
    corpus: Corpus,
    words: Iterable[Word],
    needs: Needs,
    cache: Cache,
    scratch: Path,
    spaces: Spaces | None = None,
) -> Callable[[Word], list[Study]]:
    """Encode `words` with every model, and return a function that gives a word's studies.

    That function returns one `Study` for each model, in the plan's order. Vocabularies from
    `spaces`, and other uses that sections will need, are encoded in the same pass, so a sentence
    runs once.
    """
    makers: dict[Model, Callable[[Word], Study]] = {}
    layers_of = dict(zip(plan.models, plan.layers, strict=True))
    for plain in plain_models(plan.models):
        # The readouts of one model follow each other, so that its weights are loaded once.
        twins = [model for model in plan.models if plain_model(model, plan.models) == plain]
        for model in twins:
            layers = layers_of[model]
            if isinstance(model, VectorFile):
                write_precomputed(corpus, model, scratch)
                makers[model] = partial(
                    precomputed_study, model=model, layers=layers, scratch=scratch
                )
                continue
            vocabularies = []
            near = list(filter(needs.neighbours, words)) if spaces and has_vocabulary(model) else []
            if spaces and near and spaces.in_context:
                # Only words with pages add to the vocabulary. If those are chosen later, none adds
                # yet.
                vocabularies = spaces.consumers(
                    model, [] if plan.config.chooses_pages_later else near
                )
            depth = model.depth if needs.all_layers else layers[-1]
            extraction = Extraction(model, depth, plan.config, cache, scratch)
            further = (word for of in needs.further_words for word in of(plan, model))
            with_others = chain(words, _background(plan, corpus, model), further)
            extraction.extract(with_others, vocabularies, keep_loaded=model is not twins[-1])
            makers[model] = partial(extraction.study, layers=layers)
    return lambda word: [makers[model](word) for model in plan.models]


def _background(plan: Plan, corpus: Corpus, model: Model) -> list[Word]:
    """Return the reference words that sense induction will need, so that it finds them cached."""
    is_wanted = not plan.audit_scope and any(map(plan.wants_senses, corpus.words))
    return background_words(corpus.words, model, plan.config.seed) if is_wanted else []


def encode_untrained(plan: Plan, corpus: Corpus, cache: Cache, scratch: Path) -> dict[str, Study]:
    """Encode the corpus's words with random weights, as a control, if the config asks for that.

    The result maps the key of each real study to its counterpart under random weights.
    """
    config, studies = plan.config, {}
    if not config.matrices.random_weights:
        return {}
    for model, layers in zip(plan.models, plan.layers, strict=True):
        if isinstance(model, VectorFile):
            plan.notices.add(
                f"{model.label} is a file of vectors, so it cannot be run with random weights"
            )
            continue
        twin = replace(model, label=f"{model.label} with random weights", random_seed=config.seed)
        extraction = Extraction(twin, layers[-1], config, cache, scratch)
        extraction.extract(corpus.words)
        for study in (extraction.study(word, layers) for word in corpus.words):
            studies[replace(study, model=model).key] = study
    return studies
