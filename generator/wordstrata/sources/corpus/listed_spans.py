"""Collects the sentences of the studied words token by token, so that annotators can edit spans.

This matters in corpora whose labels are on spans, such as named entities. A *listed* word is one
that the config lists. It has the label of the span that it is in: *York* has the label of *New
York*. An annotator's decision on the word is about that span. All other tokens and spans of the
sentence are read as uses of the placeholder word `OTHER_WORDS`.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from wordstrata.core.records import OTHER_WORDS, Instance, TokenisedPassage, Word
from wordstrata.sources.corpus.corrections import Corrections
from wordstrata.sources.corpus.store import CorpusStore
from wordstrata.sources.readers import bio

Uses = list[tuple[str, Instance]]


def labelled_run(use: Instance, tag: str, spans: Iterable[Instance]) -> tuple[int, int]:
    """Return the first and last token of the span from which a use has its label in `tag`.

    That is the shortest labelled span that contains the use, or else the use itself.
    """
    assert use.tokens
    first, last = use.tokens
    runs = (
        span.tokens for span in spans if span.tokens and span.tags.get(tag, "") not in bio.OUTSIDE
    )
    around = [run for run in runs if tag in use.tags and run[0] <= first and last <= run[1]]
    return min(around, key=lambda run: run[1] - run[0], default=use.tokens)


def without_extent(use: Instance, span_tags: Collection[str]) -> Instance:
    """Return the use with plain span labels: LOC in place of LOC@3-5.

    A correction that moves a span's boundaries writes the new token range after the label.
    """
    tags = {tag: bio.split_extent(label)[0] for tag, label in use.tags.items() if tag in span_tags}
    return replace(use, tags={**use.tags, **tags}) if tags else use


def listed_passages(
    store: CorpusStore, words: Sequence[Word], corrections: Corrections
) -> dict[str, list[TokenisedPassage]]:
    """Return each word's sampled sentences as tokens and spans, with corrections applied."""
    tags = {(word.name, use.id): word.main_tag or "" for word in words for use in word.instances}
    passages: dict[str, list[TokenisedPassage]] = {}
    for listed, others in _sentences(store):
        sampled = {name: tags[name, use.id] for name, use in listed if (name, use.id) in tags}
        for name, tag in sampled.items():
            passages.setdefault(name, []).append(_passage(listed, others, tag, corrections))
    return passages


def _sentences(store: CorpusStore) -> Iterator[tuple[Uses, list[Instance]]]:
    """Yield, for each stored sentence, the uses of listed words and all its tokens and spans."""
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
    """Return one sentence's corrected tokens, spans and listed uses, with only the tag `tag`."""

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
    # If a span holds several uses, the page shows the first one's label. So corrected uses go
    # first.
    ordered = sorted(listed, key=lambda pair: corrections.apply(*pair) == pair[1])
    own = [(word, corrected(word, use), labelled_run(use, tag, others)) for word, use in ordered]
    return TokenisedPassage("", kept, own)
