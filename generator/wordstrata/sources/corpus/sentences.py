"""Reads every sentence of a corpus as a list of tokens, for counting words and their contexts.

The format readers normally yield only the uses of the studied words. Here they are made to yield
everything, and the result is grouped into sentences.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby

from wordstrata.core.email_addresses import pseudonymised
from wordstrata.core.records import Instance, Notices, split_labels
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.store import SentenceCounter
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.readers.reading import Match, Reading
from wordstrata.sources.spans import Span, fold, words_in

_ANY = Match("", "")
_APOSTROPHE = re.compile(r"(?<=\w)['’](?=\w)")


@dataclass
class CorpusSentence:
    """One sentence of a corpus, with its tokens and its tags."""

    text: str
    tokens: list[str]
    """Its words in lower case, without punctuation."""
    tags: dict[str, set[str]] = field(default_factory=dict)
    """By tag, the labels that the sentence or any of its tokens has."""
    spans: list[Span] = field(default_factory=list)
    """The position in `text` of each of `tokens`. It is empty unless the corpus is tokenised."""


class _EveryText(Reading):
    """A `Reading` that wants every token, or in an untokenised format every whole text."""

    def matches(self, form: str, lemma: str | None = None) -> Sequence[Match]:
        """Accept every token."""
        return [_ANY]

    def occurrences(self, text: str, among: Sequence[Match] | None) -> list[tuple[Match, Span]]:
        """Report the whole text as one occurrence."""
        return [(_ANY, (0, len(text)))]

    def reject(self, file: SourceFile, line: int | None, kind: str, detail: str) -> None:
        """Raise UserError for a faulty record, or note that the word counts leave it out."""
        if self.settings.on_error == "stop":
            super().reject(file, line, kind, detail)
        self.notices.add(f"Left out of the word counts: {kind}", file.place(line))


def read_sentences(
    files: CorpusFiles, tags: Sequence[str], notices: Notices, skip_faults: bool
) -> Iterator[CorpusSentence]:
    """Yield every sentence of the corpus that has any words.

    Only the tags in `tags` get their labels. Any other tag is present with an empty set. With
    `skip_faults`, a faulty record is left out with a notice and does not stop the reading.
    """
    documents = files.documents()
    for source in files.sources:
        original = source.reading
        # `untagged` keeps the tokens that have no sense label, so that sentences are complete.
        changes = {"untagged": True} | ({"on_error": "skip"} if skip_faults else {})
        settings = original.settings.model_copy(update=changes)
        reading = _EveryText([], settings, notices, original.keys, original.whole_rows)
        reading.files = original.files
        for file, reader in source.recognised:
            found = reader.read(file, reading)
            uses = (files.addresses.hide(documents.tagged(use, file)) for _, use in found)
            for _, of_sentence in groupby(uses, SentenceCounter().number):
                sentence = _sentence(list(of_sentence), reader.tokenised, tags)
                if files.sources[1:]:
                    sentence.tags["source"] = {pseudonymised(source.name)}
                if sentence.tokens:
                    yield sentence


def _sentence(uses: Sequence[Instance], is_tokenised: bool, tags: Sequence[str]) -> CorpusSentence:
    """Assemble a sentence from the uses that a reader yielded for it."""
    text, values, ends = uses[0].text, dict[str, set[str]](), dict[int, int]()
    for use in uses:
        # Readers yield a span of several tokens after its first token, so the token's end is kept.
        ends.setdefault(use.start, use.end)
        for tag, value in use.tags.items():
            values.setdefault(tag, set()).update(split_labels(value) if tag in tags else ())
    if not is_tokenised:
        return CorpusSentence(text, _tokens(text), values)
    spans = [span for span in ends.items() if any(map(str.isalnum, text[slice(*span)]))]
    return CorpusSentence(text, [fold(text[start:end]) for start, end in spans], values, spans)


def _tokens(text: str) -> list[str]:
    """Split untokenised text into lower-case words. "don't" stays one word."""
    # `fold` removes all underscores, so an underscore can stand in for an apostrophe for a moment.
    return [word.replace("_", "'") for word in words_in(_APOSTROPHE.sub("_", fold(text)))]
