"""Reads the corpus and checks the config, before any model's weights are loaded.

The result is a `Plan`. Making it is quick, so users learn of mistakes before the slow work starts.
"""

import sqlite3
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

from wordstrata.annotation.decisions import configured_decisions
from wordstrata.annotation.outcomes import Review, combine_decisions
from wordstrata.annotation.spreadsheet_repairs import wanted_keys
from wordstrata.compute.cache import Cache
from wordstrata.core.errors import UserError, explain_write_error
from wordstrata.core.progress import say
from wordstrata.core.records import Corpus, Notices, Word
from wordstrata.core.review_sample import ReviewFocus
from wordstrata.core.timing import timed
from wordstrata.encoding.layers import choose_layers
from wordstrata.encoding.model import Model
from wordstrata.encoding.model_lookup import resolve_model
from wordstrata.encoding.precomputed import open_vector_file
from wordstrata.encoding.taggers import resolve_taggers
from wordstrata.settings import Config
from wordstrata.sources.corpus.audit_scope import USES_OF_A_SUSPECT_WORD, AuditScope
from wordstrata.sources.corpus.corrections import Correction
from wordstrata.sources.corpus.examples import check_references
from wordstrata.sources.corpus.loading import CorpusLoader
from wordstrata.sources.pairs.loading import load_pairs
from wordstrata.sources.pairs.records import RatedPairs
from wordstrata.studies.given_names import NamedUse, named_uses
from wordstrata.studies.notes import check_notes
from wordstrata.studies.senses import wants_senses


@dataclass(frozen=True)
class Needs:
    """What the site's sections together require from a run, so that nothing else is computed.

    The defaults suit a run that builds no sections.
    """

    all_layers: bool = True
    """Whether all layers are needed. Otherwise, models stop at the deepest displayed layer."""
    orders: bool = True
    """Whether a section needs each study's uses ordered by similarity, as for the matrices."""
    senses: bool = True
    """Whether a section shows induced senses."""
    neighbours: Callable[[Word], bool] = lambda word: False
    """Whether the site shows this word's nearest neighbours."""
    further_words: Sequence[Callable[["Plan", Model], Iterable[Word]]] = ()
    """Functions that give other uses which sections will encode, to run in the studies' pass."""


@dataclass(frozen=True)
class Plan:
    """What a build will do: its config, sampled corpus, models, layers and sections."""

    config: Config
    corpus: Corpus = field(default_factory=lambda: Corpus((), {}))
    """The words that are analysed. In an audit it has only those of `audit.pages`."""
    models: Sequence[Model] = ()
    layers: Sequence[tuple[int, ...]] = ()
    """Each model's displayed layers."""
    review: Review | None = None
    """The combined outcome of the annotators' decisions that the config names, if any."""
    notices: Notices = field(default_factory=Notices)
    audit_scope: AuditScope | None = None
    """In an audit: every audited word."""
    taggers: Sequence[Model] = ()
    """The model of each of the config's taggers."""
    cache: Cache = field(default_factory=Cache)
    focus: ReviewFocus | None = None
    """For a page for annotators: the uses to ask about. Such a page shows no decisions or notes."""
    sections: tuple[str, ...] = ()
    """The names of the sections that are built."""
    needs: Needs = Needs()
    pairs: RatedPairs | None = None
    """The rated pairs of uses, if the site is to have them."""
    named_uses: Mapping[str, Sequence[NamedUse]] = field(default_factory=dict)
    """For each word, the example uses through which people gave names to its induced senses."""

    def wants_senses(self, word: Word) -> bool:
        """Tell whether senses are to be induced for a word, by clustering its uses."""
        return wants_senses(word, self.config, self.needs.senses)

    @property
    def page_sizes(self) -> list[int]:
        """The number of uses of each word with pages: an estimate if those are chosen later."""
        config, sizes = self.config, [len(word.instances) for word in self.corpus.words]
        if self.audit_scope and config.audit:
            suspects = min(config.audit.most_suspect, len(self.audit_scope.names) - len(sizes))
            return sizes + [USES_OF_A_SUSPECT_WORD] * suspects
        choosing = config.change or config.compare
        return sizes[: choosing.pages] if config.chooses_pages_later else sizes


def models_of_spaces(plan: Plan) -> list[Model]:
    """Find the models that only `[[spaces]]` entries name, or raise `UserError`."""
    return [
        resolve_model(space.model, plan.config, plan.cache, "spaces.model")
        for space in plan.config.spaces
        if space.model and not plan.config.model_named_by(space)
    ]


@timed("reading")
def make_plan(
    config: Config,
    cache: Cache,
    focus: ReviewFocus | None = None,
    settled: Sequence[Correction] | None = None,
) -> Plan:
    """Read the corpus and decisions, find the models, and check the config against them all.

    Pass a `focus` to plan a page for annotators. After earlier rounds of review, pass their
    corrections as `settled`, to be applied in place of those that the config names.
    """
    try:
        return _plan(config, cache, focus, settled)
    except UserError as error:
        if config.table_file:
            error.args = (str(error).replace(str(config.table_file), "corpus.table"),)
        raise
    except sqlite3.OperationalError as error:
        why = explain_write_error(error, "point TMPDIR at another disk")
        raise UserError(f"The corpus cannot be stored in {tempfile.gettempdir()}: {why}") from None


def _plan(
    config: Config, cache: Cache, focus: ReviewFocus | None, settled: Sequence[Correction] | None
) -> Plan:
    notices, corpus, review, scope = Notices(), Corpus((), {}), None, None
    if config.has_studies:
        say("Reading the corpus")
    decisions = [] if focus else configured_decisions(config, notices)
    if config.has_studies:
        loader = CorpusLoader(config, notices, wanted_keys(decisions), bool(focus), settled)
        corpus, scope = loader.load(cache), loader.audit_scope
    if config.review.decisions and not focus:
        model_tags = [tagger.tag for tagger in config.taggers]
        review = combine_decisions(decisions, corpus.reviewed, model_tags, notices)
        for decision, reason in review.unused:
            notices.add(f"A decision does not count, because {reason}", decision.place)
    models = [
        open_vector_file(settings, config, corpus, cache)
        if settings.is_precomputed
        else resolve_model(settings, config, cache)
        for settings in config.models
    ]
    layers = choose_layers(config, models, notices) if models else []
    taggers = resolve_taggers(config, cache, models)
    check_references(config)
    if not focus:
        check_notes(config, corpus, list(zip(models, layers, strict=True)))
    plan = Plan(config, corpus, models, layers, review, notices, scope, taggers, cache, focus)
    plan = replace(plan, named_uses={} if scope else named_uses(corpus.words, config, notices))
    studied = [] if scope else [word.name for word in corpus.words]
    return plan if focus else replace(plan, pairs=load_pairs(config, studied, notices))
