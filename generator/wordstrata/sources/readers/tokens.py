"""Finds the uses of the wanted words in tokenised sentences, for every format that lists tokens.

The readers of CoNLL-U, CoNLL columns, vertical text and others only parse their files into
`TokenSentence`s. This module does the rest. A use may be one token, a span that BIO tags mark, or a
phrase that the config lists, such as "New York".
"""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import ClassVar

from wordstrata.core.records import LABEL_SEPARATOR, OTHER_WORDS, Instance
from wordstrata.sources.files.finding import SourceFile
from wordstrata.sources.files.limits import MAX_USES_IN_TEXT
from wordstrata.sources.files.text import TextFile
from wordstrata.sources.readers import bio
from wordstrata.sources.readers.reading import Found, Match, Reading
from wordstrata.sources.spans import Span, join_tokens
from wordstrata.sources.spelling import spelling

TokenRun = tuple[int, int]
"""A range of tokens in a sentence, as the indices of the first and the last, from 0."""

STOPS = frozenset(".!?。！？")
"""The tokens that end a sentence in a file that does not mark its sentences."""

# Finds what may be a tag such as B-LOC. Matching the letter first and then looking back is several
# times as fast as the other way round.
_MAY_MARK_SPANS = re.compile(r"[BISU](?:[-_]\w(?<![^\t =|/_]...)|(?<=[\t _-]B)(?:\s|$))")
_LINES_SAMPLED = 500


@dataclass
class TokenSentence:
    """One sentence as a list of tagged tokens.

    A format's subclass may override any method. In the methods, `at` is a token's index in the
    sentence.
    """

    name: str
    """The sentence's id, with which the ids of its uses start."""
    lines: list[int]
    """Each token's line number in the file, from 1."""
    tokens: list[dict[str, str]]
    """Each token's cells by column name. The column `form` is the token itself."""
    marked_document: str = field(default="", kw_only=True)
    """The name of its document, if the file marks documents."""
    skipped: int = field(default=0, kw_only=True)
    """The number of tokens before this part, if a mark such as <p> has cut a sentence in parts."""
    by_character: ClassVar[bool] = False
    """Whether each token is one character, as in many Chinese corpora."""

    def token_id(self, at: int) -> str:
        """Return a token's id within its sentence, which by default is its number from 1."""
        return str(self.skipped + at + 1)

    def token_number(self, at: int) -> int:
        """Return a token's number from 0 in the whole sentence, including any `skipped` part."""
        return int(self.token_id(at)) - 1

    def lemma(self, at: int) -> str | None:
        """Return a token's lemma, or None if it has none."""
        return self.tokens[at].get("lemma", "").strip("_") or None

    def tags(self, at: int) -> dict[str, str]:
        """Return a token's annotations by name, including its document."""
        return ({"document": self.marked_document} if self.marked_document else {}) | {
            name: cell
            for name, cell in self.tokens[at].items()
            if name not in ("form", "id", "head", "deps", "_") and cell not in ("", "_")
        }

    def layout(self) -> tuple[str, list[Span]]:
        """Return the sentence as text, and each token's span in it."""
        return join_tokens([token["form"] for token in self.tokens])

    def column(self, tag: str) -> list[str]:
        """Return every token's value of one tag, with "" where a token has none."""
        return [self.tags(at).get(tag, "") for at in range(len(self.tokens))]

    def run_id(self, first: int, last: int) -> str:
        """Return the id of the use that covers these tokens, such as `s1:3` or `s1:3-4`."""
        return f"{self.name}:{self.token_id(first)}" + f"-{self.token_id(last)}" * (last > first)


Parser = Callable[[TextFile, Reading], Iterator[TokenSentence]]
"""A format's function that parses a file into sentences."""


def _may_mark_span(line: str) -> bool:
    """Whether a line may hold a tag such as B-LOC. This quick test spares most files a parse."""
    if not _MAY_MARK_SPANS.search(line) or line.startswith("# "):
        return False
    cells = line.split("\t")
    if len(cells) < 10 or not cells[0].isdigit():
        return True
    # A treebank's word, such as B-52, and its lemma.
    return any(_MAY_MARK_SPANS.search(f"\t{cell}") for cell in cells if cell != cells[1])


def span_columns(file: TextFile, parse: Parser, reading: Reading) -> list[str]:
    """Return the tags of a file whose values mark spans, as B-LOC does."""
    numbers = (n for n, line in enumerate(file.lines(), 1) if _may_mark_span(line))
    if not (sampled := set(islice(numbers, _LINES_SAMPLED))):
        return []
    last = max(sampled)
    kinds: dict[str, Counter[str]] = defaultdict(Counter)
    for sentence in parse(file, reading.quiet()):
        if sentence.lines[0] > last:
            break
        for at in range(len(sentence.tokens) * (not sampled.isdisjoint(sentence.lines))):
            for tag, value in sentence.tags(at).items():
                is_outside = value in bio.OUTSIDE
                kinds[tag]["O" if is_outside else value[0] if bio.is_span_tag(value) else ""] += 1
    return [
        tag
        for tag, seen in kinds.items()
        if seen.total() - seen["O"] > 2 * seen[""]
        and (seen["B"] or seen["I"] or seen["O"])
        and tag not in ("lemma", "document")
    ]


def read_tokens(file: TextFile, parse: Parser, reading: Reading) -> Iterator[Found]:
    """Yield the uses of the wanted words in a file, which `parse` splits into sentences.

    A use of several tokens comes after the use of its first token.
    """
    columns = span_columns(file, parse, reading)
    for tag in columns:
        reading.notices.add(
            f"The tags in {tag!r} are read as spans, without their B- or I-", file.place()
        )
    phrases = Phrases(reading)
    for sentence in parse(file, reading):
        for match, instance, _ in sentence_instances(
            sentence, columns, phrases, file.source, reading
        ):
            yield match, instance


def sentence_instances(
    sentence: TokenSentence,
    columns: list[str],
    phrases: "Phrases",
    source: SourceFile,
    reading: Reading,
) -> Iterator[tuple[Match, Instance, TokenRun]]:
    """Yield (match, use, token range) for each wanted token, tagged span and phrase of a sentence.

    `columns` are the tags that mark spans. If `reading.whole_sentences` is set, all tokens and
    spans of such a sentence follow, as uses of `OTHER_WORDS`.
    """
    forms = [token["form"] for token in sentence.tokens]
    reading.span_tags.update(columns)
    hits = {
        (at, at): found
        for at, form in enumerate(forms)
        if form.strip() and (found := reading.matches(form, sentence.lemma(at)))
    }
    layers = {tag: bio.spans_of(sentence.column(tag)) for tag in columns}
    longer = {s[:2] for spans in layers.values() for s in spans if s.last > s.first}
    runs = phrases.find(forms, sentence.by_character)
    listed = {run: found for run, found in runs if not _crosses(run, longer)}
    if not (longer or listed or hits):
        return
    if len(hits) + len(listed) > MAX_USES_IN_TEXT:
        limit = f"the limit of {MAX_USES_IN_TEXT:,} uses of the words"
        detail = f"the sentence has more than {limit}. Split it."
        reading.reject(source, sentence.lines[0], "a text with too many uses", detail)
        return
    text, offsets = sentence.layout()
    for first, last in sorted(longer):
        form = text[offsets[first][0] : offsets[last][1]]
        lemmas = [sentence.lemma(at) or "" for at in range(first, last + 1)]
        hits[first, last] = reading.matches(form) or (
            reading.matches(form, " ".join(lemmas)) if all(lemmas) else ()
        )
    for run, found in listed.items():
        hits[run] = hits.get(run) or found
    wanted = [
        (run, matches, bool(reading.words)) for run, matches in sorted(hits.items()) if matches
    ]
    if wanted and columns and reading.whole_sentences:
        every = longer.union((at, at) for at, form in enumerate(forms) if form.strip())
        wanted += [(run, [Match(OTHER_WORDS, OTHER_WORDS)], False) for run in sorted(every)]
    for (first, last), matches, of_parts in wanted:
        tags = _tags(sentence, (first, last), layers, of_parts)
        name, place = sentence.run_id(first, last), source.place(sentence.lines[first])
        span = offsets[first][0], offsets[last][1]
        numbers = sentence.token_number(first), sentence.token_number(last)
        instance = Instance(name, text, *span, tags, place, tokens=numbers)
        yield from ((match, instance, (first, last)) for match in matches)


def _crosses(run: TokenRun, spans: set[TokenRun]) -> bool:
    """Whether a range of tokens partly overlaps one of the spans."""
    return any(a < run[0] <= b < run[1] or run[0] < a <= run[1] < b for a, b in spans)


def spans_around(run: TokenRun, spans: Sequence[bio.TaggedSpan]) -> list[bio.TaggedSpan]:
    """Return the shortest spans that contain a range of tokens. Several may be equally short."""
    around = [span for span in spans if span.first <= run[0] and run[1] <= span.last]
    shortest = min((span.last - span.first for span in around), default=0)
    return [span for span in around if span.last - span.first == shortest]


def _tags(
    sentence: TokenSentence, run: TokenRun, layers: dict[str, list[bio.TaggedSpan]], of_parts: bool
) -> dict[str, str]:
    """Return the tags of a use that covers the tokens in `run`.

    An ordinary tag is kept if all those tokens have the same value. `layers` has the spans of each
    tag that marks spans. The use gets the label of a span that it equals, or with `of_parts` also
    of a span that contains it.
    """
    first, *others = (sentence.tags(at) for at in range(run[0], run[1] + 1))
    tags = {}
    for tag, value in first.items():
        around = spans_around(run, layers.get(tag, ()))
        if around and (of_parts or around[0][:2] == run):
            tags[tag] = LABEL_SEPARATOR.join(dict.fromkeys(span.label for span in around))
        elif not (tag in layers and bio.is_span_tag(value)) and not around:
            tags |= {tag: value} if all(other.get(tag) == value for other in others) else {}
    return tags


class Phrases:
    """Finds the config's words that a corpus writes as several tokens, such as "New York"."""

    def __init__(self, reading: Reading) -> None:
        self._wanted: dict[str, dict[str, Match]] = {}
        self._spaced: set[str] = set()
        for word in reading.words:
            for member in (*(word.words or [word.name]), *word.forms):
                key = spelling(member).replace(" ", "")
                self._wanted.setdefault(key, {})[word.name] = Match(word.name, member)
                self._spaced |= {key} if re.search(r"\w[ -]+\w", spelling(member)) else set()
        self._starts = {key[:end] for key in self._wanted for end in range(1, len(key))}

    def find(
        self, forms: Sequence[str], by_character: bool
    ) -> Iterator[tuple[TokenRun, list[Match]]]:
        """Yield the token range and matches of each such phrase among a sentence's tokens.

        With `by_character`, the tokens are characters, and any listed word may span several.
        """
        by_character |= (
            not "".join(forms).isascii()
            and all(len(form) == 1 or form.isascii() for form in forms)
            and (sum(len(form) == 1 and form >= "\u0e00" for form in forms) > len(forms) / 2)
        )
        keys = [spelling(form) for form in forms] if self._spaced or by_character else []
        for first, joined in enumerate(keys):
            for last in range(first + 1, len(keys)):
                if joined not in self._starts:
                    break
                joined += keys[last]
                if keys[last] and joined in (self._wanted if by_character else self._spaced):
                    yield (first, last), list(self._wanted[joined].values())
