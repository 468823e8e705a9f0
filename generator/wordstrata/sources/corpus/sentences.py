"""Every sentence of a corpus as tokens, whichever words are studied."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from wordstrata.core.addresses import pseudonymised
from wordstrata.core.records import Instance, Notices, split_labels
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.readers.reading import Match, Reading
from wordstrata.sources.spans import Span, fold, words_in

_ANY = Match("", "")
_APOSTROPHE = re.compile(r"(?<=\w)['’](?=\w)")


@dataclass
class Sentence:
    text: str
    tokens: list[str]
    """In lower case, and without punctuation."""
    tags: dict[str, set[str]] = field(default_factory=dict)
    """The values that the sentence, or any of its tokens, has."""
    spans: list[Span] = field(default_factory=list)
    """Of `tokens`, if the corpus is tokenised."""


class _EveryText(Reading):
    """A reading that makes a reader yield every token, or where it has none, every text."""

    def matches(self, form: str, lemma: str | None = None) -> Sequence[Match]:
        return [_ANY]

    def occurrences(self, text: str, among: Sequence[Match] | None) -> list[tuple[Match, Span]]:
        return [(_ANY, (0, len(text)))]

    def reject(self, file: SourceFile, line: int | None, kind: str, detail: str) -> None:
        if self.settings.on_error == "stop":
            super().reject(file, line, kind, detail)
        self.notices.add(f"Left out of the word counts: {kind}", file.place(line))


def read_sentences(
    files: CorpusFiles, tags: Sequence[str], notices: Notices, skip_faults: bool
) -> Iterator[Sentence]:
    """Yield every sentence, with its values of `tags` and the bare names of its other tags."""
    documents = files.documents()
    for source in files.sources:
        original = source.reading
        changes = {"untagged": True} | ({"on_error": "skip"} if skip_faults else {})
        settings = original.settings.model_copy(update=changes)
        reading = _EveryText([], settings, notices, original.keys, original.whole_rows)
        reading.files = original.files
        for file, reader in source.recognised:
            found = reader.read(file, reading)
            uses = (files.addresses.hide(documents.tagged(use, file)) for _, use in found)
            for sentence in _joined(uses, reader.tokenised, tags):
                if files.sources[1:]:
                    sentence.tags["source"] = {pseudonymised(source.name)}
                yield sentence


def _joined(
    uses: Iterable[Instance], is_tokenised: bool, tags: Sequence[str]
) -> Iterator[Sentence]:
    """Yield a sentence for each run of uses that have one text and different targets."""
    sentence, last, spans = Sentence("", []), 0, set[Span]()
    for instance in uses:
        span = (instance.start, instance.end)
        starts_again = instance.start < last if is_tokenised else span in spans
        if instance.text != sentence.text or starts_again:
            if sentence.tokens:
                yield sentence
            sentence = Sentence(instance.text, [] if is_tokenised else _tokens(instance.text))
            spans = set()
        # A tagged span comes after its first token, and is not one more.
        is_token = is_tokenised and not (spans and instance.start == last)
        if is_token and any(map(str.isalnum, instance.target)):
            sentence.tokens.append(fold(instance.target))
            sentence.spans.append(span)
        spans.add(span)
        last = instance.start
        for tag, value in instance.tags.items():
            sentence.tags.setdefault(tag, set()).update(split_labels(value) if tag in tags else ())
    if sentence.tokens:
        yield sentence


def _tokens(text: str) -> list[str]:
    # Folding leaves no underscores, so one can hold "don't" together.
    return [word.replace("_", "'") for word in words_in(_APOSTROPHE.sub("_", fold(text)))]
