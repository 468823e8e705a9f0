"""A last search of anonymous output for people's names, before it replaces the earlier output."""

import html
import json
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from wordstrata.core.errors import UserError
from wordstrata.core.records import Instance
from wordstrata.core.works import split_name
from wordstrata.run.run import Run
from wordstrata.settings import Config
from wordstrata.sources.spans import fold

_WORD = re.compile(r"[^\W_]+")
_UNSPACED = re.compile("[\u0e00-\u0eff\u2e80-\ud7ff]")
"""Scripts in which letters may touch a name."""
_NOT_USERS_TEXT = re.compile(
    r"<script>(?!receiveData\().*?</script>|<style>.*?</style>|base64,[\w+/=]+"
    r"|</?(?:mark|b|em|strong)>",
    re.DOTALL,
)
_JSON_ESCAPES = re.compile(r"(?:\\u[0-9a-fA-F]{4}|\\[nrt\\])+")
_SKIPPED = re.compile(r"static/.*|third-party-licences\.txt|.*\.(png|npy|pdf|zip)")
_CONTEXT = 12
"""How many letters beside a name show that it stands in one of the corpus's sentences."""
_SHORTEST_IN_ANY_CASE = 6
_FILES_NAMED = 4


def refuse_names(run: Run, files: Mapping[str, Path], recipient: str = "") -> None:
    """Refuse a run's files if they name anyone but their recipient. The keys name the files."""
    people = {name for name in run.people if fold(name) != fold(recipient)}
    refuse_names_among(people, run.config, uses_of(run), files)


def files_in(folder: Path) -> dict[str, Path]:
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path for path in files}


def uses_of(run: Run) -> list[Instance]:
    """Return every use whose sentence a run's pages may show."""
    words = list(run.corpus.words)
    if run.audit:
        words += [excerpt.word for excerpt in run.audit.excerpts]
        words += [run.audit.across.shown] if run.audit.across else []
    reviewed = [outcome.instance for outcome in run.review.outcomes] if run.review else []
    return [*(use for word in words for use in word.instances), *reviewed]


def refuse_names_among(
    people: Iterable[str], config: Config, uses: Sequence[Instance], files: Mapping[str, Path]
) -> None:
    """Raise a UserError that says where the files name these people, outside the sentences."""
    allowed = {_in_any_order(name) for name in config.allowed_names}
    names = [name for name in people if _in_any_order(name) not in allowed]
    if not (found := names and find_names(names, {use.text for use in uses}, files)):
        return
    origins = {*_config_texts(config.filled_in())}
    is_withheld = config.roles.names_annotators
    tags = {pair for use in uses for pair in use.tags.items() if not is_withheld(pair[0])}
    origins |= {(f"the tag {tag!r}", f"{tag} {label}") for tag, label in tags}
    reports = []
    for name, places in found.items():
        sought = _Name(name)
        sources = sorted({origin for origin, text in origins if any(sought.contexts(text))})
        source = f" comes from {' and '.join(sources)}, and" if sources else ""
        more = f" and {len(places) - _FILES_NAMED:,} more" if places[_FILES_NAMED:] else ""
        reports.append(f"{name!r}{source} is in {', '.join(places[:_FILES_NAMED])}{more}")
    raise UserError(
        f"{config.file}: anonymous is set, but the name {'; the name '.join(reports)}. Nothing was "
        f"written. Remove the name, or if it gives nobody away, put it in allowed_names."
    )


def _in_any_order(name: str) -> frozenset[str]:
    return frozenset(_WORD.findall(fold(name)))


def _config_texts(value: object, key: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, child in value.items():
            yield from _config_texts(child, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list):
        for child in value:
            yield from _config_texts(child, key)
    elif isinstance(value, str):
        yield f"the key {key}", unicodedata.normalize("NFC", value)


def find_names(
    names: Iterable[str], sentences: Iterable[str], files: Mapping[str, Path]
) -> dict[str, list[str]]:
    """Return, for each name that stands whole outside the sentences, the files that hold it."""
    people = [_Name(name) for name in sorted(names) if _is_telling(name)]
    corpus = [unicodedata.normalize("NFC", sentence) for sentence in sentences]
    in_corpus: dict[str, set[tuple[str, str]]] = {}
    found: dict[str, list[str]] = {}
    for shown, path in sorted(files.items()):
        if _SKIPPED.fullmatch(shown):
            continue
        text = _readable(path)
        words = set(_WORD.findall(text.lower()))
        for name in (it for it in people if it.may_be_among(words)):
            if name.written not in in_corpus:
                in_corpus[name.written] = {it for line in corpus for it in name.contexts(line)}
            if not all(_is_quoted(it, in_corpus[name.written]) for it in name.contexts(text)):
                found.setdefault(name.written, []).append(shown)
    return found


def _is_telling(name: str) -> bool:
    """Tell a name from a number or an initial, which any page holds."""
    letters = _letters(name)
    is_number = re.fullmatch(r"(?i:annotator|adjudicator)?\d*", letters)
    return not is_number and len(letters) >= (3 if letters.isascii() else 2)


class _Name:
    def __init__(self, written: str) -> None:
        self.written, name = written, unicodedata.normalize("NFC", written)
        self._words, self._is_unspaced = _WORD.findall(name), bool(_UNSPACED.search(name))

    def may_be_among(self, words: set[str]) -> bool:
        return self._is_unspaced or all(word.lower() in words for word in self._words)

    def contexts(self, text: str) -> Iterator[tuple[str, str]]:
        """Yield the letters before and after each place at which the whole name stands."""
        for found in re.finditer(self._pattern(), text):
            before = _letters(text[max(0, found.start() - 200) : found.start()])
            yield before[-_CONTEXT:], _letters(text[found.end() : found.end() + 200])[:_CONTEXT]

    def _pattern(self) -> str:
        first = self._words[0]
        if not self._words[1:]:
            # "Mark" is a name and "mark" is not, except within a file's name or an address.
            joined = rf"(?<=\w[_-]){first}|{first}(?=[_@]|\.[a-z]{{2}})"
            forms = f"{first}|{first.capitalize()}"
            forms += f"|(?i:{joined})" if len(first) >= _SHORTEST_IN_ANY_CASE else ""
        else:
            family, given = map(_WORD.findall, split_name(" ".join(self.written.split())))
            gap = r"[\W_]{0,8}" if self._is_unspaced else r"[\W_]{1,8}"
            orders = (self._words, family + given, given + family)
            forms = f"(?i:{'|'.join(map(gap.join, orders))})"
        return forms if self._is_unspaced else rf"(?<![^\W_])(?:{forms})(?![^\W_])"


def _is_quoted(context: tuple[str, str], in_corpus: set[tuple[str, str]]) -> bool:
    """Tell whether both sides of a name are as in a sentence, or one long side, in an excerpt."""
    for sides in in_corpus:
        agree = context[0].endswith(sides[0]), context[1].startswith(sides[1])
        is_long = (len(side) == _CONTEXT and ok for side, ok in zip(sides, agree, strict=True))
        if (all(agree) and any(sides)) or any(is_long):
            return True
    return False


def _letters(text: str) -> str:
    return "".join(_WORD.findall(text))


def _readable(path: Path) -> str:
    """Return a file's text without its escapes, and without the styles and code that are ours."""
    text = _NOT_USERS_TEXT.sub("", path.read_bytes().decode(errors="replace"))
    text = _JSON_ESCAPES.sub(lambda found: json.loads(f'"{found[0]}"'), text)
    return unicodedata.normalize("NFC", html.unescape(text))
