"""Searches the files of an anonymous site for people's names, and refuses it if it has any.

With `anonymous = true`, wordstrata leaves out the authors and annotators that it knows of. But a
name can still arrive through a title, a file's name or a comment. This search is the last check
before the output is put in place. A name inside one of the corpus's sentences is allowed.
"""

import html
import json
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from operator import itemgetter
from pathlib import Path

from wordstrata.core.errors import UserError
from wordstrata.core.records import Instance
from wordstrata.run.run import Run
from wordstrata.settings import Config
from wordstrata.site.name_forms import (
    WORD,
    NamePattern,
    as_written,
    family_mentions,
    family_name,
    unaccented,
    whole_name,
)
from wordstrata.sources.spans import fold
from wordstrata.studies.withholding import cut_instance

_NOT_USERS_TEXT = re.compile(
    r"<script>(?!receiveData\().*?</script>|<style>.*?</style>|base64,[\w+/=]+"
    r"|</?(?:mark|b|em|strong)>",
    re.DOTALL,
)
_JSON_ESCAPES = re.compile(r"(?:\\u[0-9a-fA-F]{4}|\\[nrt\\])+")
_SKIPPED = re.compile(r"static/.*|third-party-licences\.txt|.*\.(png|npy|pdf|zip)")
_CONTEXT = 12
"""How many letters beside a name must match a sentence of the corpus to count as quoting it."""
_LOCAL_FOLDER = re.compile(r"^(?:[A-Za-z]:|~|\.\.)?[/\\](?:.*[/\\](?=.))?")
_FILE_NAMES = "a file's name"
_FILES_NAMED = 4
_NUMBER = re.compile(r"(?i:annotator|adjudicator)?\d*")


def refuse_names(run: Run, files: Mapping[str, Path], recipient: str = "") -> None:
    """Raise `UserError` if `files` name any of the run's authors or annotators.

    The keys of `files` are what the message calls each file. A packet may name its `recipient`.
    """
    people = {name for name in run.people if fold(name) != fold(recipient)}
    outcomes = run.review.outcomes if run.review else ()
    comments = [decision.comment for outcome in outcomes for decision in outcome.decisions]
    refuse_names_among(people, run.config, uses_of(run), files, comments)


def files_in(folder: Path) -> dict[str, Path]:
    """Return every file below a folder, keyed by its relative path."""
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path for path in files}


def uses_of(run: Run) -> list[Instance]:
    """Return every use whose sentence a run's pages may show."""
    words = list(run.corpus.words)
    if run.audit:
        words += [excerpt.word for excerpt in run.audit.excerpts]
        words += [run.audit.across.shown] if run.audit.across else []
    reviewed = [outcome.instance for outcome in run.review.outcomes] if run.review else []
    rated = (
        [cut_instance(use, run.config.context) for use in run.plan.pairs.uses]
        if run.plan.pairs
        else []
    )
    return [*(use for word in words for use in word.instances), *reviewed, *rated]


def refuse_names_among(
    people: Iterable[str],
    config: Config,
    uses: Sequence[Instance],
    files: Mapping[str, Path],
    comments: Iterable[str] = (),
) -> None:
    """Raise `UserError` if `files` name any of `people`, outside the sentences of `uses`.

    Full names are searched for first. If there are none, family names are searched for too, but
    only those that occur in the config, the tags, the corpus's file names or the annotators'
    `comments`. The message says where each name is and, if possible, where it came from.
    """
    allowed = {_in_any_order(name) for name in config.allowed_names}
    names = [
        name for name in sorted(people) if _is_telling(name) and _in_any_order(name) not in allowed
    ]
    if not names:
        return
    sentences, texts = {use.text for use in uses}, _users_texts(config, uses, comments)
    sought = {name: whole_name(name) for name in names}
    if not (found := find_names(sought, sentences, files)):
        families = _family_names(names, texts, sentences)
        sought = {name: families[name] for name in families if _in_any_order(name) not in allowed}
        if not (found := find_names(sought, sentences, files)):
            return
    reports = []
    for name, places in found.items():
        sources = [
            origin for origin, text in texts.items() if re.search(sought[name].pattern, text)
        ]
        source = f" comes from {' and '.join(sources)}, and" if sources else ""
        more = f" and {len(places) - _FILES_NAMED:,} more" if places[_FILES_NAMED:] else ""
        reports.append(f"{name!r}{source} is in {', '.join(places[:_FILES_NAMED])}{more}")
    raise UserError(
        f"{config.file}: anonymous is set, but the name {'; the name '.join(reports)}. Nothing was "
        f"written. Remove the name, or if it gives nobody away, put it in allowed_names."
    )


def _in_any_order(name: str) -> frozenset[str]:
    """Return a name's words as a set, so that "Given Family" equals "Family, Given"."""
    return frozenset(WORD.findall(fold(unaccented(name))))


def _users_texts(
    config: Config, uses: Sequence[Instance], comments: Iterable[str]
) -> dict[str, str]:
    """Return the user's own text that a site may show, by origin, such as "the key title"."""
    given = config.model_dump(mode="json", exclude_defaults=True, exclude={"allowed_names"})
    pieces = {*_config_texts(given)}
    pieces |= {("an annotator's comment", comment) for comment in comments}
    pieces |= {(_FILE_NAMES, use.place.file) for use in uses}
    pieces |= {
        # A tag such as the lemma only repeats a part of the sentence.
        (f"the tag {tag!r}", tag if label in use.text else f"{tag} {label}")
        for use in uses
        for tag, label in use.tags.items()
        if not config.roles.names_annotators(tag)
    }
    by_origin = groupby(sorted(pieces), itemgetter(0))
    return {origin: unaccented("\n".join(text for _, text in group)) for origin, group in by_origin}


def _family_names(
    names: Iterable[str], texts: Mapping[str, str], sentences: Iterable[str]
) -> dict[str, NamePattern]:
    """Return a pattern for each family name in the user's `texts`, as it is spelt there.

    A family name that occurs only elsewhere, as in our references or in a model's vocabulary, gives
    nobody away.
    """
    words = set(WORD.findall(unaccented("\n".join(sentences))))
    mentions: dict[str, set[str]] = {}
    for name in names:
        if not (family := family_name(name)) or _NUMBER.fullmatch(family):
            continue
        for origin, text in texts.items():
            if written := family_mentions(name, text, words, any_case=origin == _FILE_NAMES):
                mentions.setdefault(family, set()).update(written)
    return {family: as_written(written) for family, written in mentions.items()}


def _config_texts(value: object, key: str = "") -> Iterator[tuple[str, str]]:
    """Yield each string of a config with its origin. Paths lose their folders, as on the site."""
    if isinstance(value, dict):
        for name, child in value.items():
            yield from _config_texts(child, f"{key}.{name}".lstrip("."))
    elif isinstance(value, list):
        for child in value:
            yield from _config_texts(child, key)
    elif isinstance(value, str):
        yield f"the key {key}", _LOCAL_FOLDER.sub("", value)


def find_names(
    names: Mapping[str, NamePattern], sentences: Collection[str], files: Mapping[str, Path]
) -> dict[str, list[str]]:
    """Return each name that occurs outside `sentences`, with the files that hold it."""
    corpus = list(map(unaccented, sentences))
    in_corpus: dict[str, set[tuple[str, str]]] = {}
    found: dict[str, list[str]] = {}
    for shown, path in sorted(files.items()) if names else ():
        if _SKIPPED.fullmatch(shown):
            continue
        text = _readable(path)
        words = set(WORD.findall(text.lower()))
        for name, sought in names.items():
            if sought.words and words.isdisjoint(sought.words):
                continue
            if name not in in_corpus:
                in_corpus[name] = {sides for line in corpus for sides in _contexts(sought, line)}
            if not all(_is_quoted(sides, in_corpus[name]) for sides in _contexts(sought, text)):
                found.setdefault(name, []).append(shown)
    return found


def _is_telling(name: str) -> bool:
    """Whether a name is worth searching for. Numbers and initials would be found on any page."""
    letters = _letters(name)
    return not _NUMBER.fullmatch(letters) and len(letters) >= (3 if letters.isascii() else 2)


def _contexts(sought: NamePattern, text: str) -> Iterator[tuple[str, str]]:
    """Yield the letters before and after each occurrence of a name in `text`."""
    for found in re.finditer(sought.pattern, text):
        before = _letters(text[max(0, found.start() - 200) : found.start()])
        yield before[-_CONTEXT:], _letters(text[found.end() : found.end() + 200])[:_CONTEXT]


def _is_quoted(context: tuple[str, str], in_corpus: set[tuple[str, str]]) -> bool:
    """Whether the letters around a name show that it is part of one of the corpus's sentences.

    Both sides must match. One full-length side is enough too, since a page may show only an
    excerpt.
    """
    for sides in in_corpus:
        agree = context[0].endswith(sides[0]), context[1].startswith(sides[1])
        is_long = (len(side) == _CONTEXT and ok for side, ok in zip(sides, agree, strict=True))
        if (all(agree) and any(sides)) or any(is_long):
            return True
    return False


def _letters(text: str) -> str:
    return "".join(WORD.findall(text))


def _readable(path: Path) -> str:
    """Return a file's text with escapes decoded, and without our own scripts and styles."""
    text = _NOT_USERS_TEXT.sub("", path.read_bytes().decode(errors="replace"))
    text = _JSON_ESCAPES.sub(lambda found: json.loads(f'"{found[0]}"'), text)
    return unaccented(html.unescape(text))
