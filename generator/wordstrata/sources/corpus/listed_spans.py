"""The sentences of listed words, token by token, so that annotators can edit their spans.

A listed word has the label of the span that it is in, and a decision on the word is about that
span. Every other token and span of the sentence is a use of `OTHER_WORDS`.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from wordstrata.core.records import OTHER_WORDS, Instance, TokenisedPassage, Word
from wordstrata.sources.corpus.corrections import Corrections
from wordstrata.sources.corpus.store import CorpusStore
from wordstrata.sources.readers import bio

Uses = list[tuple[str, Instance]]


def labelled_run(use: Instance, tag: str, spans: Iterable[Instance]) -> tuple[int, int]:
    """Return the tokens that a use's label is on: those of the shortest span that holds the use."""
    assert use.tokens
    first, last = use.tokens
    runs = (
        span.tokens for span in spans if span.tokens and span.tags.get(tag, "") not in bio.OUTSIDE
    )
    around = [run for run in runs if tag in use.tags and run[0] <= first and last <= run[1]]
    return min(around, key=lambda run: run[1] - run[0], default=use.tokens)


def without_extent(use: Instance, span_tags: Collection[str]) -> Instance:
    """Return a use with only its type, if a correction has also moved its span."""
    tags = {tag: bio.split_extent(label)[0] for tag, label in use.tags.items() if tag in span_tags}
    return replace(use, tags={**use.tags, **tags}) if tags else use


def listed_passages(
    store: CorpusStore, words: Sequence[Word], corrections: Corrections
) -> dict[str, list[TokenisedPassage]]:
    """Return, by word, the sentences of its sample with their corrections."""
    tags = {(word.name, use.id): word.main_tag or "" for word in words for use in word.instances}
    passages: dict[str, list[TokenisedPassage]] = {}
    for listed, others in _sentences(store):
        sampled = {name: tags[name, use.id] for name, use in listed if (name, use.id) in tags}
        for name, tag in sampled.items():
            passages.setdefault(name, []).append(_passage(listed, others, tag, corrections))
    return passages


def _sentences(store: CorpusStore) -> Iterator[tuple[Uses, list[Instance]]]:
    """Yield each sentence's listed uses, with the tokens and spans that were read after them."""
    listed: Uses = []
    others: list[Instance] = []
    for _, word, _, use in store.uses():
        if word != OTHER_WORDS and listed and (others or listed[0][1].text != use.text):
            yield from [(listed, others)] * bool(others)
            listed, others = [], []
        if word != OTHER_WORDS:
            listed.append((word, use))
        elif listed and listed[0][1].text == use.text:
            others.append(use)
    yield from [(listed, others)] * bool(others)


def _passage(
    listed: Uses, others: list[Instance], tag: str, corrections: Corrections
) -> TokenisedPassage:
    def corrected(word: str, use: Instance) -> Instance:
        tags = corrections.apply(word, use).tags
        return replace(use, tags={tag: tags[tag]} if tag in tags else {})

    # The spans of other tags are left out.
    kept = [
        (OTHER_WORDS, corrected(OTHER_WORDS, use))
        for use in others
        if use.tokens
        and (use.tokens[0] == use.tokens[1] or use.tags.get(tag, "") not in bio.OUTSIDE)
    ]
    # Of several uses in one span, the page shows the label of the first, so corrected ones lead.
    ordered = sorted(listed, key=lambda pair: corrections.apply(*pair) == pair[1])
    own = [(word, corrected(word, use), labelled_run(use, tag, others)) for word, use in ordered]
    return TokenisedPassage("", kept, own)
