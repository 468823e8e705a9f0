"""Defines `Reading`, through which a corpus reader learns what is wanted and reports problems.

A reader offers each token to `Reading.matches`, or each untokenised text to `Reading.occurrences`,
and yields a use (an `Instance`, which is one occurrence of a word) for each `Match` that it gets
back. So no reader needs to know how words are matched.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from copy import copy
from itertools import islice
from typing import Any, NamedTuple, Self, TypeVar, cast

from wordstrata.core.records import Instance, Notices
from wordstrata.settings import SourceSettings, WordSettings
from wordstrata.sources.files.finding import SourceFile, beside
from wordstrata.sources.files.text import TextFile, open_text
from wordstrata.sources.spans import Span, find_forms, fold, words_in
from wordstrata.sources.spelling import spelling, spellings
from wordstrata.sources.whole_words import is_plain, whole_words

_MAX_VOCABULARY = 200_000

Result = TypeVar("Result")


class Match(NamedTuple):
    """Says that a token is wanted, and for which entry of the config's `words`."""

    study: str
    """The entry's name. An entry may group several words, as "seat" may group sofa and couch."""
    word: str
    """The word or listed form of that entry which the token matched."""


Found = tuple[Match, Instance]
"""What a reader yields: a use, with the match that says which word it belongs to."""


def _spelled_as(written: str, known: dict[str, list[Match]]) -> Sequence[Match]:
    """Look up a written word in `known`, whose keys are normalised by `spelling`."""
    for key in spellings(written):
        if key in known:
            return known[key]
    return ()


class Reading:
    """The options and shared state for reading the files of one corpus.

    It tells a reader which words are wanted, opens files in the right encoding, and handles faulty
    records. If `words` is empty, every word that a reader offers is wanted.
    """

    def __init__(
        self,
        words: Sequence[WordSettings],
        settings: SourceSettings,
        notices: Notices,
        keys: Sequence[SourceFile] = (),
        whole_rows: bool = False,
        every_form: bool = False,
    ) -> None:
        self.words, self.settings, self.notices, self._keys = words, settings, notices, keys
        self.files: list[tuple[SourceFile, str]] = []
        """All files of this corpus, each with the name of its format."""
        self._results: dict[object, Any] = {}
        self.whole_rows = whole_rows
        """Whether each table row is exactly one use, as when users bring a vector for each row."""
        self.every_form = every_form
        """Whether every ordinary word of untokenised text is wanted."""
        self.whole_sentences = False
        """Whether all tokens and tagged spans in a listed word's sentence are wanted too."""
        self.rows = 0
        """The number of table rows that have been read."""
        self.span_tags: set[str] = set()
        """The tags that readers have found to mark spans, as B-LOC does."""
        self.vocabulary: Counter[str] = Counter()
        """How often each word was offered, for suggestions when a wanted word is not found."""
        self.matched_by_form = False
        """Whether any token had no lemma, so that inflected forms may have been missed."""
        self._by_name: dict[str, list[Match]] = {}
        self._by_extra_form: dict[str, list[Match]] = {}
        self.forms = [form for w in words for form in (*(w.words or [w.name]), *w.forms)]
        """Every word and form that the config lists."""
        self._spellings = {w.name: [*(w.words or [w.name]), *w.forms] for w in words}
        for word in words:
            for member in dict.fromkeys(word.words or [word.name]):
                self._by_name.setdefault(spelling(member), []).append(Match(word.name, member))
            for form in word.forms:
                self._by_extra_form.setdefault(spelling(form), []).append(Match(word.name, form))

    @property
    def keys(self) -> Sequence[SourceFile]:
        """The separate files that hold the corpus's labels, if `corpus.key` names any."""
        return self._keys if self.settings.key else ()

    def once(self, key: object, work: Callable[[], Result]) -> Result:
        """Call `work` the first time that `key` is asked for, and return the same result later."""
        if key not in self._results:
            self._results[key] = work()
        return cast(Result, self._results[key])

    def matches(self, form: str, lemma: str | None = None) -> Sequence[Match]:
        """Return a match for each entry of `words` that wants this token.

        Usually none does. The lemma is compared if there is one and `corpus.match` is "lemma".
        Otherwise the form is. Every token that is offered is also counted in `vocabulary`.
        """
        by_lemma = lemma and self.settings.match == "lemma"
        written = lemma if lemma and by_lemma else form
        name = fold(written)
        self.matched_by_form |= lemma is None
        if len(self.vocabulary) < _MAX_VOCABULARY or name in self.vocabulary:
            self.vocabulary[name] += 1
        if not self.words:
            return [Match(name, name)]
        by_name = _spelled_as(written, self._by_name)
        if self._by_extra_form:
            both = (*_spelled_as(form, self._by_extra_form), *by_name)
            return list({match.study: match for match in both}.values())
        return by_name

    def occurrences(self, text: str, among: Sequence[Match] | None) -> list[tuple[Match, Span]]:
        """Return the match and span of each wanted word in an untokenised text.

        `among` limits the search to those words. If it is None, all wanted words are looked for.
        """
        if among is None and self.every_form:
            spans = (span for span in whole_words(text) if is_plain(text[slice(*span)]))
            return [(match, span) for span in spans for match in self.matches(text[slice(*span)])]
        if among is None:
            for token in words_in(text):
                # This only counts the vocabulary. A wanted Korean word with a particle is left out
                # of the count, since it is found below and must not be reported as a missed form.
                if not ("가" <= token[-1] <= "힣" and any(find_forms(token, self.forms))):
                    self.matches(token)
        hits = []
        for study in self._spellings if among is None else [match.study for match in among]:
            for span in find_forms(text, self._spellings.get(study, [study])):
                form = " ".join(fold(text[slice(*span)]).split())
                named = _spelled_as(" ".join(text[slice(*span)].split()), self._by_name)
                of_study = (m for m in (among or named) if m.study == study)
                hits.append((next(of_study, Match(study, form)), span))
        return hits

    def quiet(self) -> Self:
        """Return a copy that discards its notices and word counts, for reading a file again."""
        twin = copy(self)
        twin.notices, twin.vocabulary, twin._results = Notices(), Counter(), {}
        return twin

    def text(self, source: SourceFile) -> TextFile:
        """Return a file ready to be read as text, in its detected encoding or `corpus.encoding`."""
        return open_text(source, self.settings.encoding, self.notices)

    def keys_for(self, source: SourceFile, *usual_names: str) -> list[SourceFile]:
        """Return the config's key files, or else the first of `usual_names` beside `source`."""
        existing = (key for name in usual_names if (key := beside(source, name)))
        return list(self.keys or islice(existing, 1))

    def reject(self, file: SourceFile, line: int | None, kind: str, detail: str) -> None:
        """Handle a faulty record: raise UserError, or add a notice if `corpus.on_error` is "skip".

        The error says `detail`, which is what is wrong and what to do. The notice says "Skipped: "
        and `kind`, a short phrase such as "a row with no text".
        """
        if self.settings.on_error == "stop":
            raise file.fault(
                line, f'{detail} To leave out such records, set corpus.on_error = "skip".'
            )
        self.notices.add(f"Skipped: {kind}", file.place(line))
