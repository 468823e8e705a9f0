"""Every sentence of a corpus as tokens, whichever words are studied."""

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
) -> Iterator[CorpusSentence]:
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
            for _, of_sentence in groupby(uses, SentenceCounter().number):
                sentence = _sentence(list(of_sentence), reader.tokenised, tags)
                if files.sources[1:]:
                    sentence.tags["source"] = {pseudonymised(source.name)}
                if sentence.tokens:
                    yield sentence


def _sentence(uses: Sequence[Instance], is_tokenised: bool, tags: Sequence[str]) -> CorpusSentence:
    text, values, ends = uses[0].text, dict[str, set[str]](), dict[int, int]()
    for use in uses:
        ends.setdefault(use.start, use.end)  # A tagged span comes after its first token.
        for tag, value in use.tags.items():
            values.setdefault(tag, set()).update(split_labels(value) if tag in tags else ())
    if not is_tokenised:
        return CorpusSentence(text, _tokens(text), values)
    spans = [span for span in ends.items() if any(map(str.isalnum, text[slice(*span)]))]
    return CorpusSentence(text, [fold(text[start:end]) for start, end in spans], values, spans)


def _tokens(text: str) -> list[str]:
    # Folding leaves no underscores, so one can hold "don't" together.
    return [word.replace("_", "'") for word in words_in(_APOSTROPHE.sub("_", fold(text)))]
