"""What a corpus reader is given: which words are wanted, and where to report trouble."""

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
    """A study that wants a token. Each entry of the config's `words` is a study."""

    study: str
    word: str
    """Which of the study's words it is."""


Found = tuple[Match, Instance]


def _spelled_as(written: str, known: dict[str, list[Match]]) -> Sequence[Match]:
    for key in spellings(written):
        if key in known:
            return known[key]
    return ()


class Reading:
    """One pass over one source: it tells a reader which words are wanted, and takes its faults.

    With no `words`, every lemma or named word is wanted.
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
        """The source's files, each with the name of its format."""
        self._results: dict[object, Any] = {}
        self.whole_rows = whole_rows
        """Each row of a table is one instance, because vectors were computed for the rows."""
        self.every_form = every_form
        """Each word of running text is wanted too."""
        self.whole_sentences = False
        """Where spans are tagged, all tokens and spans beside a listed word are wanted too."""
        self.rows = 0
        self.span_tags: set[str] = set()
        """The tags that have been read as spans of tokens."""
        self.vocabulary: Counter[str] = Counter()
        self.matched_by_form = False
        self._by_name: dict[str, list[Match]] = {}
        self._by_extra_form: dict[str, list[Match]] = {}
        self.forms = [form for w in words for form in (*(w.words or [w.name]), *w.forms)]
        """Every way that a studied word is written in the config."""
        self._spellings = {w.name: [*(w.words or [w.name]), *w.forms] for w in words}
        for word in words:
            for member in dict.fromkeys(word.words or [word.name]):
                self._by_name.setdefault(spelling(member), []).append(Match(word.name, member))
            for form in word.forms:
                self._by_extra_form.setdefault(spelling(form), []).append(Match(word.name, form))

    @property
    def keys(self) -> Sequence[SourceFile]:
        """The files that `corpus.key` names."""
        return self._keys if self.settings.key else ()

    def once(self, key: object, work: Callable[[], Result]) -> Result:
        """Return the result of `work`, which is done once for all the files of this pass."""
        if key not in self._results:
            self._results[key] = work()
        return cast(Result, self._results[key])

    def matches(self, form: str, lemma: str | None = None) -> Sequence[Match]:
        """Return a match for each study that wants this token, and count it for spelling hints.

        The lemma is compared if there is one and `corpus.match` is "lemma", or else the form.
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
        """Find whole-word uses in running text, of the studies in `among`, or of all if None."""
        if among is None and self.every_form:
            spans = (span for span in whole_words(text) if is_plain(text[slice(*span)]))
            return [(match, span) for span in spans for match in self.matches(text[slice(*span)])]
        if among is None:
            for token in words_in(text):
                # A Korean word with its particle is found below, and so is no near miss.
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
        """Return a copy that discards its notices and counts, for reading a file again."""
        twin = copy(self)
        twin.notices, twin.vocabulary, twin._results = Notices(), Counter(), {}
        return twin

    def text(self, source: SourceFile) -> TextFile:
        """Return the file as text, in its detected encoding or that of `corpus.encoding`."""
        return open_text(source, self.settings.encoding, self.notices)

    def keys_for(self, source: SourceFile, *usual_names: str) -> list[SourceFile]:
        """Return the config's key files, or else the first of `usual_names` beside `source`."""
        existing = (key for name in usual_names if (key := beside(source, name)))
        return list(self.keys or islice(existing, 1))

    def reject(self, file: SourceFile, line: int | None, kind: str, detail: str) -> None:
        """Raise UserError for a faulty record, or only note it if `corpus.on_error` is "skip".

        The error says `detail`: what is wrong and what to do. The notice says "Skipped: `kind`".
        """
        if self.settings.on_error == "stop":
            raise file.fault(
                line, f'{detail} To leave out such records, set corpus.on_error = "skip".'
            )
        self.notices.add(f"Skipped: {kind}", file.place(line))
