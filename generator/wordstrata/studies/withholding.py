"""Removes what a site must not publish: text that may not be shared, and annotators' names.

`corpus.context` limits how much of each sentence is published, and `anonymous` hides names for
blind review. Each use keeps a link to its full version (`Instance.uncut`), from which the models
and statistics work. So withholding changes what is written, but never a result.
"""

from collections.abc import Collection
from dataclasses import replace

from wordstrata.annotation.outcomes import Review
from wordstrata.core.records import Corpus, Instance, Notices, Word
from wordstrata.settings import Config
from wordstrata.sources.spans import fold, word_spans, wording
from wordstrata.studies.overlap import context_words
from wordstrata.studies.people import with_numbered_names

_WORDS_IN_A_PHRASE = 3


def cut_corpus(corpus: Corpus, config: Config, notices: Notices) -> Corpus:
    """Return the corpus with only the text and tags that may be published."""
    return replace(corpus, words=tuple(cut_word(word, config, notices) for word in corpus.words))


def cut_word(word: Word, config: Config, notices: Notices) -> Word:
    """Return a word whose uses have only the text and tags that may be published.

    A tag is dropped, with a notice, if it would give away withheld text or an annotator's name.
    """
    left_out = []
    for tag in (tag for tag in word.tags if tag not in (word.main_tag, word.sampled_by)):
        if config.context != "all" and _holds_text(word, tag):
            notices.add(f"The tag {tag!r} holds running text, so it is withheld with the sentences")
            left_out.append(tag)
        elif config.anonymous and word.roles.names_annotators(tag):
            notices.add(f"The tag {tag!r} names annotators, so an anonymous site withholds it")
            left_out.append(tag)
    instances = tuple(cut_instance(use, config.context, left_out) for use in word.instances)
    return replace(word, instances=instances)


def cut_instance(whole: Instance, context: int | str, left_out: Collection[str] = ()) -> Instance:
    """Return a use with its sentence shortened, and without the tags in `left_out`.

    `context` is the number of words to keep on each side, or "all", or "ids" to keep no text.
    """
    tags = {tag: value for tag, value in whole.tags.items() if tag not in left_out}
    if context == "all":
        return replace(whole, tags=tags, cut_from=whole) if left_out else whole
    if isinstance(context, str):
        return replace(whole, text="", start=0, end=0, tags=tags, cut_from=whole)
    before, after = whole.text[: whole.start], whole.text[whole.end :]
    if len(spans := word_spans(before)) > context:
        before = "… " + (before[spans[-context][0] :] if context else "")
    if len(spans := word_spans(after)) > context:
        after = (after[: spans[context - 1][1]] if context else "") + " …"
    text, end = before + whole.target + after, len(before + whole.target)
    return replace(whole, text=text, start=len(before), end=end, tags=tags, cut_from=whole)


def _holds_text(word: Word, tag: str) -> bool:
    """Whether a tag quotes the sentences, or holds free text such as a translation."""

    def runs(text: str) -> set[tuple[str, ...]]:
        words = [fold(text[start:end]) for start, end in word_spans(text)]
        return set(zip(*(words[at:] for at in range(_WORDS_IN_A_PHRASE)), strict=False))

    phrases = [use for use in word.instances if runs(use.tags.get(tag, ""))]
    are_varied = len({use.tags[tag] for use in phrases}) > len(phrases) / 2
    return (
        are_varied
        or _is_mostly_quoted(word, tag)
        or any(runs(use.tags[tag]) & runs(use.text) for use in phrases)
    )


def _is_mostly_quoted(word: Word, tag: str) -> bool:
    """Whether most of a tag's values occur in the sentence, as with a column of previous words."""
    uses = [use for use in word.instances if use.tags.get(tag)]
    found = [f" {wording(use.tags[tag])} " in f" {context_words(use)} " for use in uses]
    return 2 * sum(found) > len(found)


def publishable_review(review: Review | None, config: Config) -> Review | None:
    """Return annotators' decisions as a site may show them.

    Sentences are shortened, decisions that were not used are dropped, and on an anonymous site the
    annotators are numbered.
    """
    if review is None:
        return None
    review = with_numbered_names(review)[0] if config.anonymous else review
    outcomes = [
        replace(outcome, instance=cut_instance(outcome.instance, config.context))
        for outcome in review.outcomes
    ]
    return Review(outcomes, [], review.agreement)
