"""A run's words through one model after another."""

from collections.abc import Callable, Iterable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from pathlib import Path

from wordstrata.compute.cache import Cache
from wordstrata.compute.head_start import HeadStart
from wordstrata.core.records import Corpus, Word
from wordstrata.core.timing import timed
from wordstrata.encoding.extraction import Extraction
from wordstrata.encoding.model import Model
from wordstrata.encoding.precomputed import VectorFile, precomputed_study, write_precomputed
from wordstrata.encoding.spreading import free_cores
from wordstrata.encoding.studies import Study
from wordstrata.run.plan import Plan
from wordstrata.spaces.layers import has_vocabulary
from wordstrata.spaces.loading import Spaces
from wordstrata.studies.backgrounds import background_words
from wordstrata.studies.orders import order_tasks


@dataclass(frozen=True)
class Needs:
    """What the sections will ask of a run."""

    all_layers: bool = True
    """Without it, models stop at the deepest layer that is displayed."""
    orders: bool = False
    """With it, a model's orders are begun while the next model encodes."""
    neighbours: Callable[[Word], bool] = lambda word: False
    """Tells if a word's are shown. Vocabularies then go first, and serve the studies on the way."""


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
    """Encode words with one model after another, and return what gives a word's studies."""
    makers: list[Callable[[Word], Study]] = []
    with closing(HeadStart(cache)) as head_start:
        for model, layers in zip(plan.models, plan.layers, strict=True):
            if isinstance(model, VectorFile):
                write_precomputed(corpus, model, scratch)
                make = partial(precomputed_study, model=model, layers=layers, scratch=scratch)
            else:
                depth = model.depth if needs.all_layers else layers[-1]
                extraction = Extraction(model, depth, plan.config, cache, scratch)
                others = _background(plan, corpus, model)
                near = list(filter(needs.neighbours, words)) if spaces else []
                if spaces and near and has_vocabulary(model) and spaces.in_context:
                    uses = [use for word in chain(words, others) for use in word.instances]
                    # Only words with pages add to the vocabulary, and these may be chosen later.
                    adding = [] if plan.config.chooses_pages_later else near
                    extraction.unsaved = spaces.read_with(model, adding, uses)
                extraction.extract(chain(words, others))
                make = partial(extraction.study, layers=layers)
            makers.append(make)
            if needs.orders and model is not plan.models[-1] and (cores := free_cores(plan.config)):
                head_start.start(order_tasks(list(map(make, words)), plan.config), cores)
        head_start.finish()
    return lambda word: [make(word) for make in makers]


def _background(plan: Plan, corpus: Corpus, model: Model) -> list[Word]:
    """Return the other words that induced senses will ask for, which they then find cached."""
    is_wanted = not plan.audit_scope and any(map(plan.wants_senses, corpus.words))
    return background_words(corpus.words, model, plan.config.seed) if is_wanted else []


def encode_untrained(plan: Plan, corpus: Corpus, cache: Cache, scratch: Path) -> dict[str, Study]:
    """Return `Run.untrained`."""
    config, studies = plan.config, {}
    if not config.matrices.random_weights:
        return {}
    for model, layers in zip(plan.models, plan.layers, strict=True):
        if isinstance(model, VectorFile):
            plan.notices.add(f"{model.label} is a file of vectors, so it has no random weights")
            continue
        twin = replace(model, label=f"{model.label} with random weights", random_seed=config.seed)
        extraction = Extraction(twin, layers[-1], config, cache, scratch)
        extraction.extract(corpus.words)
        for study in (extraction.study(word, layers) for word in corpus.words):
            studies[replace(study, model=model).key] = study
    return studies
