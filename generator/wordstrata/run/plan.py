"""All that can be known and checked before any model's weights are loaded."""

from dataclasses import dataclass

from wordstrata.annotation.decisions import configured_decisions
from wordstrata.annotation.outcomes import Review, combine
from wordstrata.annotation.repairs import wanted_keys
from wordstrata.compute.cache import Cache
from wordstrata.core.errors import UserError
from wordstrata.core.progress import say
from wordstrata.core.records import Corpus, Notices
from wordstrata.core.timing import timed
from wordstrata.encoding.layers import choose_layers
from wordstrata.encoding.model import Model
from wordstrata.encoding.models import resolve_model
from wordstrata.encoding.precomputed import open_vector_file
from wordstrata.encoding.taggers import resolve_taggers
from wordstrata.settings import Config
from wordstrata.sources.corpus.lexicon import Lexicon
from wordstrata.sources.corpus.loading import load_corpus
from wordstrata.studies.notes import check_notes


@dataclass(frozen=True)
class Plan:
    config: Config
    corpus: Corpus
    models: list[Model]
    layers: list[tuple[int, ...]]
    """Each model's displayed layers."""
    review: Review | None
    """What the config's decisions add up to."""
    notices: Notices
    lexicon: Lexicon | None
    """With `words = "all"`: every audited word. `corpus` then has only those of `audit.pages`."""
    taggers: list[Model]

    @property
    def suspect_pages(self) -> int:
        """How many words of an audit may get pages besides those of `corpus`."""
        if not (self.lexicon and self.config.audit):
            return 0
        audited = self.lexicon.totals if self.lexicon.shared_tag else self.lexicon.names
        return min(self.config.audit.most_suspect, max(0, len(audited) - len(self.corpus.words)))


@timed("reading")
def make_plan(config: Config, cache: Cache) -> Plan:
    """Read the corpus and decisions, and check the config against them and the models."""
    try:
        return _plan(config, cache)
    except UserError as error:
        if config.table_file:
            error.args = (str(error).replace(str(config.table_file), "corpus.table"),)
        raise


def _plan(config: Config, cache: Cache) -> Plan:
    notices = Notices()
    if config.has_studies:
        say("Reading the corpus")
    decisions = configured_decisions(config, notices)
    decided = wanted_keys(decisions)
    lexicon = Lexicon(config) if config.audit else None
    corpus = (
        load_corpus(config, notices, decided, lexicon, cache)
        if config.has_studies
        else Corpus((), {})
    )
    model_tags = [tagger.tag for tagger in config.taggers]
    review = None
    if config.review.decisions:
        review = combine(decisions, corpus.reviewed, model_tags, notices)
    for decision, reason in review.unused if review else ():
        notices.add(f"A decision does not count, because {reason}", decision.place)
    models = [
        open_vector_file(settings, config, corpus, cache)
        if settings.is_precomputed
        else resolve_model(settings, config, cache)
        for settings in config.models
    ]
    layers = choose_layers(config, models, notices) if models else []
    taggers = resolve_taggers(config, cache)
    check_notes(config, corpus, list(zip(models, layers, strict=True)), notices)
    return Plan(config, corpus, models, layers, review, notices, lexicon, taggers)
