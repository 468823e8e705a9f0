"""Implements `wordstrata check`, which reports what a build would do and what it would cost.

It reads the config and the corpus, but loads no model's weights and downloads no corpus.
"""

from collections.abc import Iterator
from itertools import chain

from wordstrata.commands.estimates import estimates, studied_uses
from wordstrata.compute.cache import Cache
from wordstrata.config.registry import chosen_sections
from wordstrata.core.labels import Labelling
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.run.plan import Plan, make_plan
from wordstrata.sections.planning import checked
from wordstrata.settings import Config
from wordstrata.sources.corpus.datasets import WouldDownload, without_downloads
from wordstrata.sources.corpus.main_tag import is_sense_tag
from wordstrata.studies.role_report import NO_DOCUMENTS, RoleReport

_LABELS_LISTED = 15


def check(config: Config) -> Iterator[str]:
    """Return the lines of the report, or raise `UserError` for a fault in the config or corpus."""
    sections = chosen_sections(config)
    with without_downloads() as addresses:
        try:
            plan = make_plan(config, Cache())
        except WouldDownload:
            return iter(
                [*_downloads(addresses), "The corpus can be checked only after that download."]
            )
    return chain(_describe(checked(plan, sections)), _downloads(addresses))


def _downloads(addresses: set[str]) -> list[str]:
    return [f"A build would download {address}" for address in sorted(addresses)]


def _roles(report: RoleReport) -> Iterator[str]:
    """Yield the lines that say how the tests will treat each column of the corpus."""
    if report.columns:
        yield "How the tests will treat each column (to change this, set corpus.roles):"
        yield from (f"  {column}: {role}" for column, role in report.columns.items())
    if report.lacks_documents:
        yield f"{NO_DOCUMENTS}. If a column names them, say so in corpus.roles."


def _describe(plan: Plan) -> Iterator[str]:
    """Yield the report on each word's uses and labels, the columns, the work and its cost."""
    words, labelling = plan.corpus.words, Labelling(plan.corpus, None)
    if plan.config.chooses_pages_later:
        count = sum(len(word.instances) for word in words)
        yield f"To compare: {count:,} uses of {len(words):,} words"
    for word in () if plan.config.chooses_pages_later else words:
        sampled = f", sampled from {word.total:,}" if word.total > len(word.instances) else ""
        yield f"{word.name}: {len(word.instances):,} use{'s' * (len(word.instances) != 1)}{sampled}"
        if shown := word.main_tag or next(filter(is_sense_tag, word.tags), None):
            tag = labelling.tag(word, shown)
            others = [name for name in word.tags if name != tag.name]
            heading = f"by {shown}" if word.main_tag else f"not divided by {shown}"
            yield f"  {heading}" + (f" (other tags: {', '.join(others)})" if others else "")
            for label in tag.labels[:_LABELS_LISTED]:
                gloss = plan.corpus.gloss(word.name, label.label)
                yield f"  {label.count:>7,}  {label.label}  {gloss[:60]}".rstrip()
            if rest := tag.labels[_LABELS_LISTED:]:
                yield f"  {sum(label.count for label in rest):>7,}  in {len(rest)} more labels"
            if unlabelled := sum(not value for value in tag.values):
                yield f"  {unlabelled:>7,}  with no label"
        elif word.tags:
            yield f"  no main tag (tags: {', '.join(word.tags)}). To choose one, set review.tag"
    if rated := plan.pairs:
        kind = "yes-or-no" if rated.is_yes_or_no else "graded"
        yield f"Rated pairs: {len(rated.pairs):,} with {kind} ratings, of {len(rated.uses):,} uses"
    if scope := plan.audit_scope:
        yield f"To audit: {scope.instances:,} uses of {len(scope.names):,} words"
    yield from _roles(RoleReport.of(scope or words, plan.config.roles))
    yield from (f"Note: {notice}." for notice in plan.notices.all())
    sentences = len({hash(use.text) for use in studied_uses(plan)})
    yield "Planned work (a build skips whatever is already in the cache):"
    for tagger, model in zip(plan.config.taggers, plan.taggers, strict=True):
        yield f"  {tagger.model or model.label}: tag {sentences:,} sentences with {tagger.tag}"
    for model, layers in zip(plan.models, plan.layers, strict=True):
        is_file = isinstance(model, VectorFile)
        work = "read vectors" if is_file else f"encode {sentences:,} sentences"
        shown = ", ".join(map(str, layers))
        yield f"  {model.label} ({model.revision[:8]}): {work}; analyse layers {shown}"
    matrices = len(plan.page_sizes) * sum(map(len, plan.layers))
    drawn = f"{matrices:,} {'matrix' if matrices == 1 else 'matrices'}; "
    yield f"  {drawn * ('matrices' in plan.sections)}sections: {', '.join(plan.sections) or 'none'}"
    yield from estimates(plan)
