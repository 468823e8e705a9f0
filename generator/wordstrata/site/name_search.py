"""A last search of anonymous output for people's names, before it replaces the earlier output."""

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
"""How many letters beside a name show that it stands in one of the corpus's sentences."""
_LOCAL_FOLDER = re.compile(r"^(?:[A-Za-z]:|~|\.\.)?[/\\](?:.*[/\\](?=.))?")
_FILE_NAMES = "a file's name"
_FILES_NAMED = 4
_NUMBER = re.compile(r"(?i:annotator|adjudicator)?\d*")


def refuse_names(run: Run, files: Mapping[str, Path], recipient: str = "") -> None:
    """Refuse a run's files if they name anyone but their recipient. The keys name the files."""
    people = {name for name in run.people if fold(name) != fold(recipient)}
    outcomes = run.review.outcomes if run.review else ()
    comments = [decision.comment for outcome in outcomes for decision in outcome.decisions]
    refuse_names_among(people, run.config, uses_of(run), files, comments)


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
    """Raise a UserError that says where the files name these people, outside the sentences."""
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
    return frozenset(WORD.findall(fold(unaccented(name))))


def _users_texts(
    config: Config, uses: Sequence[Instance], comments: Iterable[str]
) -> dict[str, str]:
    """Return what the user wrote and a site may show, by the place that a message gives for it."""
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
    """Return the family names in the user's own texts, to be sought as those texts write them.

    Elsewhere, as in our references or a model's vocabulary, a family name alone names nobody.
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
    """Return, for each name that stands outside the sentences, the files that hold it."""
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
    """Tell a name from a number or an initial, which any page holds."""
    letters = _letters(name)
    return not _NUMBER.fullmatch(letters) and len(letters) >= (3 if letters.isascii() else 2)


def _contexts(sought: NamePattern, text: str) -> Iterator[tuple[str, str]]:
    """Yield the letters before and after each place at which a name stands."""
    for found in re.finditer(sought.pattern, text):
        before = _letters(text[max(0, found.start() - 200) : found.start()])
        yield before[-_CONTEXT:], _letters(text[found.end() : found.end() + 200])[:_CONTEXT]


def _is_quoted(context: tuple[str, str], in_corpus: set[tuple[str, str]]) -> bool:
    """Tell whether both sides of a name are as in a sentence, or one long side, in an excerpt."""
    for sides in in_corpus:
        agree = context[0].endswith(sides[0]), context[1].startswith(sides[1])
        is_long = (len(side) == _CONTEXT and ok for side, ok in zip(sides, agree, strict=True))
        if (all(agree) and any(sides)) or any(is_long):
            return True
    return False


def _letters(text: str) -> str:
    return "".join(WORD.findall(text))


def _readable(path: Path) -> str:
    """Return a file's text without its escapes, and without the styles and code that are ours."""
    text = _NOT_USERS_TEXT.sub("", path.read_bytes().decode(errors="replace"))
    text = _JSON_ESCAPES.sub(lambda found: json.loads(f'"{found[0]}"'), text)
    return unaccented(html.unescape(text))
