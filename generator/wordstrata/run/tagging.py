"""Runs the taggers of the kind "examples", which give a use the label of similar examples.

This module gathers the labelled examples, applies an `ExampleTagger`, and reports its accuracy.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from wordstrata.analysis.senses.examples import example_layers
from wordstrata.core.errors import UserError
from wordstrata.core.label_origins import MODEL_LABELLED, UNLIKE_EXAMPLES, doubt_tag, origin_of
from wordstrata.core.records import Corpus, Notices, Word
from wordstrata.core.timing import timed
from wordstrata.encoding.extra_uses import ExtraUseEncoder
from wordstrata.encoding.model import Model
from wordstrata.encoding.wordnet_senses import WordNetSenses, is_wordnet_key, lemma_of
from wordstrata.run.plan import Plan
from wordstrata.settings import TaggerSettings
from wordstrata.sources.corpus.datasets import DATASETS
from wordstrata.sources.corpus.examples import Examples, draw_examples, own_uses, reference_examples
from wordstrata.sources.corpus.main_tag import is_sense_tag
from wordstrata.studies.example_tagger import ExampleTagger, TaggerAccuracy

_WORDS_NAMED = 5


@timed("tagging")
def tag_from_examples(
    corpus: Corpus, plan: Plan, scratch: Path
) -> tuple[Corpus, list[TaggerAccuracy]]:
    """Return the corpus with the labels of all such taggers, and their accuracy for each word."""
    accuracies = []
    for settings, model in zip(plan.config.taggers, plan.taggers, strict=True):
        if settings.kind != "examples":
            continue
        examples = examples_for(settings, corpus.words, plan)
        wordnet = wordnet_for(settings, examples, corpus.words, plan)
        encoder = example_encoder(model, plan, scratch)
        tagger = ExampleTagger(settings.tag, examples, corpus.words, encoder, wordnet)
        words, found = tagger.labelled(corpus.words), tagger.accuracies()
        if all(all(word.labels(settings.tag)) for word in corpus.words):
            remedy = "To see the tagger's labels beside them, give the tagger another tag"
            plan.notices.add(f"Every use already has a {settings.tag} label", remedy=remedy)
        report_labels(settings.tag, words, found, plan.notices)
        credits = examples.credit, DATASETS["wordnet"].credit * bool(wordnet)
        corpus = replace(
            with_credit(corpus, credits),
            words=tuple(_with_main_tag(word, settings.tag, plan) for word in words),
            glosses={**(wordnet.glosses if wordnet else {}), **examples.glosses, **corpus.glosses},
        )
        accuracies += found
    return corpus, accuracies


def with_credit(corpus: Corpus, credits: Sequence[str]) -> Corpus:
    """Return the corpus with these sources added to its credit line, if they are not yet in it."""
    added = (credit for credit in credits if credit not in corpus.credit)
    return replace(corpus, credit=" ".join([corpus.credit, *added]).strip())


def example_encoder(model: Model, plan: Plan, scratch: Path) -> ExtraUseEncoder:
    """Return an encoder for a model's last layers, in which uses are compared with examples."""
    layers = example_layers(model.depth)
    return ExtraUseEncoder(model, layers, plan.config, plan.cache, scratch, plan.corpus.rows)


def examples_for(settings: TaggerSettings, words: Sequence[Word], plan: Plan) -> Examples:
    """Return a tagger's labelled examples of `words`, from its reference or else the corpus."""
    config, names, most = plan.config, [word.name for word in words], settings.max_examples
    if settings.reference:
        paths, key = settings.reference, "taggers.reference"
        return reference_examples(config, paths, key, names, settings.tag, most, plan.notices)
    return draw_examples(own_uses(config, names), settings.tag, most, config)


def wordnet_for(
    settings: TaggerSettings, examples: Examples, words: Sequence[Word], plan: Plan
) -> WordNetSenses | None:
    """Return the words' WordNet senses, or None if WordNet is not needed or not available."""
    labels = (label for word in examples.words.values() for label in word.totals)
    if not (settings.wordnet or examples.credit or any(map(is_wordnet_key, labels))):
        return None
    lemmas = {lemma_of(word.name, use) for word in words for use in word.instances}
    try:
        return WordNetSenses(settings, plan.config, lemmas)
    except UserError:
        if settings.wordnet:
            raise
        remedy = "Build again online, or name a copy in taggers.wordnet"
        plan.notices.add(
            "WordNet could not be loaded, so its glosses and senses are not used", remedy=remedy
        )
        return None


def report_labels(
    tag: str, words: Sequence[Word], accuracies: Sequence[TaggerAccuracy], notices: Notices
) -> None:
    """Add notices that say how many labels a tagger gave, and how far they can be trusted."""
    for word in words:
        if unlabelled := [use for use in word.instances if not use.labels(tag)]:
            message = f"{word.name!r} has no labelled examples, so its uses get no {tag} label"
            notices.add(message, unlabelled[0].place, len(unlabelled))
    uses = (use for word in words for use in word.instances)
    doubts = Counter(
        use.tags.get(doubt_tag(tag), "")
        for use in uses
        if origin_of(use.tags, tag) == MODEL_LABELLED
    )
    if doubts:
        notices.add(
            f"Uses whose {tag!r} is model-labelled from examples: {doubts.total():,}. Doubtful: "
            f"{doubts.total() - doubts['']:,}, including {doubts[UNLIKE_EXAMPLES]:,} that resemble "
            "no example"
        )
    if tested := [
        result for result in accuracies if result.accuracy is not None and result.labels > 1
    ]:
        accuracy = sum(result.accuracy or 0 for result in tested) / len(tested)
        baseline = sum(result.baseline for result in tested) / len(tested)
        units = " or ".join(sorted({result.left_out for result in tested}))
        notices.add(
            f"With one {units} left out at a time, the accuracy on the examples of {tag!r} is "
            f"{accuracy:.0%}, against {baseline:.0%} for the commonest label"
            + f" (the mean of {len(tested):,} words)" * (len(tested) > 1)
            + ". That is too high, because the same vectors grouped the examples"
            * any(result.from_groups for result in tested)
        )
    problems = {
        (
            "does no better than always choosing the commonest label",
            "Add examples, or try another model",
        ): [result for result in accuracies if result.is_no_better],
        (
            "has examples of one label only, so it can give no other",
            "Add examples of the other labels",
        ): [result for result in accuracies if result.labels == 1],
        ("has an unknown accuracy", "Add examples from other sentences and documents"): [
            result for result in accuracies if result.accuracy is None and result.labels > 1
        ],
    }
    for (problem, remedy), found in problems.items():
        if found:
            named = ", ".join(repr(result.word) for result in found[:_WORDS_NAMED])
            more = f" and {len(found) - _WORDS_NAMED:,} more" * (len(found) > _WORDS_NAMED)
            notices.add(f"For {named}{more}, the tagger of {tag!r} {problem}", remedy=remedy)


def _with_main_tag(word: Word, tag: str, plan: Plan) -> Word:
    """Make `tag` the word's main tag if `review.tag` names it, or if the word has no better one."""
    chosen, main = plan.config.review.tag, word.main_tag
    is_better = main is None or (is_sense_tag(tag) and not is_sense_tag(main))
    is_main = tag in word.tags and (tag == chosen if chosen else is_better)
    return replace(word, main_tag=tag) if is_main else word
