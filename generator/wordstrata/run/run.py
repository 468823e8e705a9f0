"""`Run`, which gives every section of a site the corpus, its vectors and the results they share.

`running` turns a `Plan` into a run: it applies the taggers, audits the labels if asked, encodes the
words, and induces senses. Other shared results are computed when a section first asks.
"""

import sqlite3
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from wordstrata.annotation.outcomes import Review
from wordstrata.audit.results import Audit
from wordstrata.compute.cache import Cache
from wordstrata.compute.scratch import scratch_folder
from wordstrata.core.errors import UserError, explain_write_error
from wordstrata.core.labels import Labelling
from wordstrata.core.progress import say
from wordstrata.core.records import INDUCED, Corpus, Notices, Word
from wordstrata.core.review_sample import ReviewFocus
from wordstrata.core.timing import timed
from wordstrata.encoding.extraction import Extraction
from wordstrata.encoding.model import Model, plain_models
from wordstrata.encoding.model_pool import model_pool_scope
from wordstrata.encoding.studies import Study
from wordstrata.encoding.taggers import apply_taggers
from wordstrata.run.extracting import encode_untrained, encode_words
from wordstrata.run.plan import Needs, Plan, make_plan
from wordstrata.run.senses import induced_senses, named_senses
from wordstrata.run.tagging import tag_from_examples
from wordstrata.settings import Config
from wordstrata.sources.corpus.audit_scope import AuditScope
from wordstrata.spaces.inputs import SpaceInputs
from wordstrata.spaces.loading import Spaces
from wordstrata.studies.agreement import OrderedStudy, measure_agreement, opening_without_orders
from wordstrata.studies.built_in_tags import built_in_tags
from wordstrata.studies.example_tagger import TaggerAccuracy
from wordstrata.studies.orders import LayerOrders, order_studies
from wordstrata.studies.people import people_named
from wordstrata.studies.role_report import RoleReport
from wordstrata.studies.senses import InducedSenses, with_senses
from wordstrata.studies.withholding import cut_corpus, publishable_review


@dataclass(frozen=True)
class Run:
    """The words of one build with their vectors, and the analyses that several sections share."""

    plan: Plan
    corpus: Corpus
    """The words that get pages, with their sentences cut to what may be published."""
    studies: tuple[Study, ...] = ()
    """A `Study` for each word under each model, sorted by word and then by model."""
    review: Review | None = None
    """The combined outcome of the annotators' decisions, as far as it may be published."""
    audit: Audit | None = None
    people: frozenset[str] = frozenset()
    """If the site is anonymous: the names of authors and annotators, which it must not hold."""
    focus: ReviewFocus = field(default_factory=ReviewFocus)
    senses: Mapping[str, InducedSenses] = field(default_factory=dict)
    """Induced senses by study key, for words without sense labels or compared between periods."""
    whole: "Run | None" = None
    """If this run was `narrowed` to the words that get pages: the original run, with all words."""
    scratch: Path = Path()
    """The temporary folder that holds the vectors' files."""
    begun_spaces: Spaces | None = None
    """The `Spaces` that were used while encoding, for `spaces` to reuse."""
    accuracies: Sequence[TaggerAccuracy] = ()
    """The accuracy, for each word, of the taggers that label from examples."""

    @property
    def config(self) -> Config:
        """The plan's config."""
        return self.plan.config

    @property
    def models(self) -> tuple[Model, ...]:
        """The plan's models, in the config's order."""
        return tuple(self.plan.models)

    @property
    def notices(self) -> Notices:
        """The notices of this build, to which sections may add."""
        return self.plan.notices

    @property
    def cache(self) -> Cache:
        """The disk cache of this build."""
        return self.plan.cache

    def encode(self, words: Sequence[Word], model: Model) -> list[Study]:
        """Encode extra words with one of the run's models, and return their studies.

        Their names must differ from the corpus's words, whose files would otherwise be overwritten.
        """
        layers = self.plan.layers[self.models.index(model)]
        depth = model.depth if self.plan.needs.all_layers else layers[-1]
        extraction = Extraction(model, depth, self.config, self.cache, self.scratch)
        extraction.extract(words)
        return [extraction.study(word, layers) for word in words]

    def with_config(self, config: Config) -> "Run":
        """Return a copy with another config and the same results. Only its prose may differ."""
        run = copy(self)
        vars(run).update(plan=replace(self.plan, config=config))
        return run

    def narrowed(self, names: Sequence[str]) -> "Run":
        """Return a run in which only the named words get pages, in the order given."""
        by_name = {word.name: word for word in self.corpus.words}
        corpus = replace(self.corpus, words=tuple(by_name[name] for name in names))
        studies = tuple(study for word in corpus.words for study in self.studies_of(word))
        run = replace(self, corpus=corpus, studies=studies, whole=self, begun_spaces=None)
        return _with_senses(run) if self.config.mode == "compare" else _with_names(run)

    def studies_of(self, word: Word) -> list[Study]:
        """Return a word's studies, one for each model."""
        return [study for study in self.studies if study.word is word]

    @cached_property
    def labelling(self) -> Labelling:
        """Each word's tags and labels, as the pages show them."""
        return Labelling(self.corpus, self.config.matrices.bars, built_in_tags)

    @cached_property
    def role_report(self) -> RoleReport:
        """Which columns of the corpus were taken as the label, the document and other roles."""
        return RoleReport.of((self.whole or self).corpus.words, self.config.roles)

    @cached_property
    def orders(self) -> dict[str, LayerOrders]:
        """For each study's key, the order of its uses by similarity in each displayed layer."""
        return order_studies(self.studies, self.config, self.cache)

    @cached_property
    def untrained(self) -> dict[str, Study]:
        """For each study's key, the same study under random weights, if the config asks for it."""
        uncut = replace(self.corpus, words=tuple(word.uncut for word in self.corpus.words))
        with _plain_errors():
            return encode_untrained(self.plan, uncut, self.cache, self.scratch)

    @cached_property
    def untrained_orders(self) -> dict[str, LayerOrders]:
        """The orders under random weights, by the key of the study that they are a control for."""
        orders = order_studies(list(self.untrained.values()), self.config, self.cache)
        return {key: orders[study.key] for key, study in self.untrained.items()}

    def ordered(self, study: Study) -> OrderedStudy:
        """Return a study with its orders, and how well its tags agree with them."""
        return measure_agreement(study, self.labelling.tags(study.word), self.orders[study.key])

    def opening_layer(self, study: Study) -> int:
        """Return the layer that a study's pages show first.

        It is the displayed layer in which the main tag agrees best with the order of the uses. A
        site that computes no orders goes by nearest neighbours instead.
        """
        if self.plan.needs.orders:
            return self.ordered(study).opening_layer
        return opening_without_orders(study, self.labelling.tags(study.word))

    @cached_property
    def spaces(self) -> Spaces:
        """The run's spaces of word vectors, for nearest neighbours."""
        inputs = SpaceInputs(self.config, self.corpus, self.models, self.cache, self.notices)
        return self.begun_spaces or Spaces(inputs)


def start_run(
    config: Config, checks: Iterable[Callable[[Plan], None]] = (), needs: Needs | None = None
) -> AbstractContextManager[Run]:
    """Plan a run that builds no site, and return a context manager that yields the `Run`.

    Each of `checks` is called with the plan before any weights load.
    """
    plan = replace(make_plan(config, Cache()), needs=needs or Needs())
    for check in checks:
        check(plan)
    return running(plan)


@contextmanager
def running(plan: Plan, *, tells_notices: bool = True) -> Iterator[Run]:
    """Encode a plan's words, and yield a `Run` whose vectors last until the `with` block ends.

    An audit ranks its words a few at a time, so its run has only the words that get pages. Any
    other run has all its words, until `Run.narrowed` keeps those that a section has chosen. With
    `tells_notices`, the plan's notices are printed.
    """
    config, cache = plan.config, plan.cache
    corpus = apply_taggers(plan.corpus, config, cache, plan.notices)
    everyone = plan.audit_scope or plan.corpus.words
    people = frozenset(people_named(config, everyone, plan.review) if config.anonymous else ())
    if config.anonymous and plan.pairs:
        people |= {name for pair in plan.pairs.pairs for name in pair.each}
    focus = plan.focus or ReviewFocus(answers=plan.review.answers if plan.review else {})
    focus = replace(focus, wanted={**dict.fromkeys(corpus.sample.keys, ()), **focus.wanted})
    with scratch_folder() as scratch, model_pool_scope():
        audit = None
        with _plain_errors():
            corpus, accuracies = tag_from_examples(corpus, plan, scratch)
            for notice in plan.notices.all() if tells_notices else ():
                say(f"Note: {notice}.")
            if plan.audit_scope:
                audit = _audit(plan, plan.audit_scope, focus, cache, scratch)
                corpus = replace(corpus, words=tuple(map(plan.audit_scope.page_word, audit.pages)))
            cut = cut_corpus(corpus, config, plan.notices)
            spaces = Spaces(SpaceInputs(config, cut, tuple(plan.models), cache, plan.notices))
            studies_of = encode_words(
                plan, corpus, corpus.words, plan.needs, cache, scratch, spaces
            )
        studies = tuple(study for word in cut.words for study in studies_of(word))
        review = publishable_review(plan.review, config)
        run = Run(plan, cut, studies, review, audit, people, focus)
        run = replace(run, scratch=scratch, begun_spaces=spaces, accuracies=accuracies)
        # A comparison chooses its pages without senses, so only the chosen words get them.
        yield run if config.mode == "compare" else _with_senses(run)
    if cache.write_error:
        say(
            f"Note: the cache in {cache.folder} could not be written "
            f"({cache.write_error.strerror}). Set WORDSTRATA_CACHE to keep results between builds."
        )


def _with_senses(run: Run) -> Run:
    """Return the run with induced senses. Each word is tagged with the first model's senses."""
    with _plain_errors():
        senses = induced_senses(run.studies, (run.whole or run).studies, run.plan, run.scratch)
    words = {word.name: word for word in run.corpus.words}
    for study in (
        study for study in run.studies if study.model is run.models[0] and study.key in senses
    ):
        words[study.word.name] = with_senses(study.word, senses[study.key], run.config)
    if run.models[1:] and any(INDUCED in word.tags for word in words.values()):
        run.notices.add(
            f"Under every model, the tag {INDUCED!r} shows the senses that were found with "
            f"{run.models[0].label}"
        )
    corpus = replace(run.corpus, words=tuple(words.values()))
    studies = tuple(replace(study, word=words[study.word.name]) for study in run.studies)
    return _with_names(replace(run, corpus=corpus, studies=studies, senses=senses))


def _with_names(run: Run) -> Run:
    """Return the run with names for its induced senses, which `Run.whole` gets too."""
    spaces = run.spaces if run.whole or not run.config.chooses_pages_later else None
    with _plain_errors():
        senses, corpus = named_senses(
            run.senses, run.studies, run.corpus, run.plan, run.scratch, spaces
        )
    whole = run.whole and replace(run.whole, senses={**run.whole.senses, **senses})
    return replace(run, corpus=corpus, senses=senses, whole=whole, begun_spaces=run.spaces)


@timed("audit")
def _audit(plan: Plan, scope: AuditScope, focus: ReviewFocus, cache: Cache, scratch: Path) -> Audit:
    """Rank the corpus's labels by how suspect they are: across all words, or word by word."""
    from wordstrata.audit.across_words import audit_across
    from wordstrata.audit.word_by_word import audit_words

    (folder := scratch / "audit").mkdir()
    if scope.shared_tag:
        models = plain_models(plan.models)  # Readouts do not apply across words.
        return audit_across(scope, models, focus, plan.config, cache, plan.notices, folder)
    studies_of = encode_words(plan, plan.corpus, scope, Needs(), cache, folder)
    return audit_words(
        scope, plan.corpus, studies_of, focus, plan.config, cache, plan.notices, folder
    )


@contextmanager
def _plain_errors() -> Iterator[None]:
    """Turn a failure to write temporary files, such as a full disk, into a `UserError`."""
    try:
        yield
    except (OSError, sqlite3.OperationalError) as error:
        why = explain_write_error(error, "point TMPDIR at another disk")
        raise UserError(f"Vectors cannot be written to {tempfile.gettempdir()}: {why}") from None
