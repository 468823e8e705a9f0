"""Chooses the words, columns, main tag and model of a first config for a corpus.

Each choice comes with a reason, which the command prints and writes into the config as a comment.
`survey.py` gathers the facts about the corpus, and docs/building.md lists the rules.
"""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from os.path import relpath
from pathlib import Path
from typing import Any

from wordstrata.config.loading import apply_overrides, config_from_values
from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.records import NAMED_SENSE, YEAR, Notices
from wordstrata.core.timing import timed
from wordstrata.sources.corpus.main_tag import SENSE_TAGS, is_sense_tag
from wordstrata.sources.files.finding import find_files
from wordstrata.sources.pairs.loading import are_pairs, load_pairs
from wordstrata.sources.spans import fold, words_in
from wordstrata.sources.word_lists import ENDINGS
from wordstrata.starter.column_guesses import guess_columns
from wordstrata.starter.survey import LEAST_ENGLISH_SHARE, Survey, english_share

_ENGLISH_MODEL = "distilbert/distilbert-base-uncased"
_OTHER_MODEL = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"
_FIRST_TOKENS = 20_000


@dataclass(frozen=True)
class StarterConfig:
    """The settings that were chosen for a corpus, with the reasons for them."""

    values: dict[str, Any]
    """The config's keys, ready to be written as TOML."""
    reasons: list[str]
    """Sentences for the user that say what was chosen, and why."""


@timed("choosing")
def choose_config(corpus: str, folder: Path, overrides: Sequence[str]) -> StarterConfig:
    """Read the corpus at the path `corpus`, and choose the settings of a config for it.

    The config will be saved in `folder`, so its paths are relative to that. `overrides` are the
    user's `key=value` strings, which win over any choice. Files of rated sentence pairs get a
    config for the ratings section instead.
    """
    given: dict[str, Any] = {}
    apply_overrides(given, overrides)
    if starter := _for_pairs(corpus, folder, given, overrides):
        return starter
    # Validate the overrides in a dummy config, so that a fault is reported before the slow reading.
    stand_ins = {"words": ["a"], "models": ["a"], "corpus": {"path": corpus}}
    # A file of words is relative to the real config, so the dummy config could not find it.
    is_file = str(given.get("words")).lower().endswith(ENDINGS)
    asked = config_from_values(stand_ins, [*overrides, "words=a"] if is_file else overrides)
    source = {"path": _relative(corpus, folder)} | given.get("corpus", {})
    reasons = []
    if columns := _usual_columns(corpus, source):
        source["columns"] = columns | source.get("columns", {})
        listed = ", ".join(f"{theirs!r} as the {ours}" for ours, theirs in columns.items())
        reasons.append(f"Columns: {listed}, guessed from the headings and the cells.")
    tag = given.get("review", {}).get("tag")
    named = [word.name for word in asked.words] if "words" in given and not is_file else []
    survey = Survey(source, folder, tag, named)
    if tag and "taggers" not in given and tag not in (*survey.tag_names, NAMED_SENSE):
        hint = did_you_mean(tag, survey.tag_names) or " Leave it out to have one chosen."
        raise UserError(f"--set: review.tag is {tag!r}, a tag that {corpus} lacks.{hint}")
    values: dict[str, Any] = {"title": f"Words in {Path(corpus).resolve().name}"}
    if _is_about_years(survey, given):
        values |= _for_years(survey, given, named, reasons)
    if "words" not in given | values:
        if not (words := survey.promising_words()):
            raise UserError(
                f"{corpus} has no repeated word to suggest. Name the words to study with --words."
            )
        values["words"] = list(words)
        listed = ", ".join(f"{word} ({facts})" for word, facts in words.items())
        reasons.append(f"Words: {listed}. {_why_these_words(survey, list(words))}")
    # A tag with only one label for each word may still tell apart words that are studied together.
    is_across = bool(asked.audit and asked.audit.across) or any(
        word.words[1:] for word in asked.words
    )
    if not tag and "change" not in values:
        reasons.append(_why_this_tag(survey, is_across))
    if "models" not in given:
        model, reason = _choose_model(survey.english_share)
        values["models"] = [model]
        reasons.append(reason)
    if survey.has_sense_keys:
        source.setdefault("glosses", "wordnet")
        reasons.append("Glosses: from WordNet, since the labels are WordNet sense keys.")
    if survey.has_faults and "on_error" not in source:
        source["on_error"] = "skip"
        reasons.append(
            "Some rows are faulty. The build will skip them, and say how many it skipped "
            "for the chosen words."
        )
    if "change" in values:
        given["change"] = values["change"] | given.get("change", {})
        if (
            survey.tag or survey.has_only_non_sense_tags
        ):  # Such as a speaker's party, which is no sense.
            given["review"] = {"tag": NAMED_SENSE} | given.get("review", {})
    elif chosen := survey.tag or (survey.has_only_non_sense_tags and not is_across and NAMED_SENSE):
        given["review"] = {"tag": chosen} | given.get("review", {})
    change = given.get("change", {})
    if survey.period and "by" not in change and "change" in given.get("sections", "change"):
        given["change"] = {"by": survey.period} | change
        reasons.append(
            f"Change: the column {survey.period} seems to hold periods, so these will be compared."
        )
    if survey.words_of_text > _FIRST_TOKENS and not given.keys() & {"neighbors", "sections"}:
        given["neighbors"] = {"tokens": _FIRST_TOKENS}
        reasons.append(
            f"Neighbours: from {_FIRST_TOKENS:,} tokens of the text, for a quick first look. "
            "Remove neighbors.tokens for a larger vocabulary."
        )
    return StarterConfig(values | given | {"corpus": source}, reasons)


def _is_about_years(survey: Survey, given: dict[str, Any]) -> bool:
    """Whether the corpus has years and no labelled senses, and the user asks for nothing else."""
    asks_otherwise = (
        given.get("change", {}).get("by", YEAR) != YEAR
        or "change" not in given.get("sections", "change")
        or given.keys() & {"audit", "compare", "review", "taggers"}
        or (given.get("words") == "all" and not given.keys() & {"change", "sections"})
    )
    is_labelled = any(map(is_sense_tag, survey.tag_names))
    return survey.timeline.is_dated and not (survey.period or is_labelled or asks_otherwise)


def _for_years(
    survey: Survey, given: dict[str, Any], words: list[str], reasons: list[str]
) -> dict[str, Any]:
    """Return the settings that compare periods in a dated corpus, and append to `reasons`.

    The result is empty if no word is frequent enough to compare.
    """
    values: dict[str, Any] = {"sections": ["change", "senses"], "change": {"by": YEAR}}
    if "words" not in given:
        words, screened = survey.words_that_may_have_changed()
        if not words:
            reasons.append("Periods: none, since no word is frequent in both early and late texts.")
            return {}
        values["words"] = words
        reasons.append(
            f"Words: {', '.join(words)}. Of {screened:,} frequent words, these differ most in "
            "their neighbouring words between the earlier and the later texts. The build tests "
            "whether their meaning changed. Choose others with --words."
        )
    if "bins" not in given.get("change", {}):
        division = survey.timeline.divide(list(map(fold, words)))
        values["change"]["bins"] = division.bins
        reasons.append(division.reason)
    return values


def _for_pairs(
    path: str, folder: Path, given: dict[str, Any], overrides: Sequence[str]
) -> StarterConfig | None:
    """Return a config for the ratings section if the files hold sentence pairs, or None."""
    if given.keys() & {"words", "change"} or given.get("corpus", {}).keys() - {"context"}:
        return None
    own = [override for override in overrides if override.lstrip().startswith("ratings.")]
    config = config_from_values({"models": ["a"], "ratings": {"path": path}}, own)
    assert config.ratings
    if not are_pairs(find_files(Path(path), "the corpus"), config.ratings):
        return None
    try:
        rated = load_pairs(config, (), Notices())
    except UserError as error:
        raise UserError(
            f"{error} The data were taken for rated pairs. If they are a corpus, add "
            "--set corpus.format=table."
        ) from None
    assert rated
    values: dict[str, Any] = {"title": f"Rated pairs in {Path(path).resolve().name}"}
    reasons = [f"Section: ratings, since the data are {len(rated.pairs):,} rated pairs of uses."]
    if "models" not in given:
        # The two sides of a pair may be in different languages.
        sides = zip(*((pair.first, pair.second) for pair in rated.pairs[:5000]), strict=True)
        texts = (" ".join(use.text.lower() for use in side) for side in sides)
        model, reason = _choose_model(min(english_share(Counter(words_in(text))) for text in texts))
        values["models"] = [model]
        reasons.append(reason)
    ratings = {"path": _relative(path, folder)} | given.get("ratings", {})
    return StarterConfig(values | {"sections": ["ratings"]} | given | {"ratings": ratings}, reasons)


def _choose_model(share_of_english: float) -> tuple[str, str]:
    """Return a small English or multilingual model's name, and the reason for choosing it."""
    is_english = share_of_english >= LEAST_ENGLISH_SHARE
    model, kind = (_ENGLISH_MODEL, "English") if is_english else (_OTHER_MODEL, "multilingual")
    share = f"{share_of_english:.0%} of the text is common English words"
    return model, f"Model: {model}, a small {kind} model, since {share}."


def _why_these_words(survey: Survey, words: list[str]) -> str:
    if any(map(survey.has_labels, words)):
        return "These have many uses, spread most evenly over several labels."
    if survey.is_running_text:
        return "These are frequent, and look like content words. Choose others with --words."
    return "These are the most frequent content words."


def _why_this_tag(survey: Survey, is_across: bool) -> str:
    if survey.tag:
        return f"Tag: {survey.tag}. This column looks most like the labels to study."
    if is_across:
        return "Tag: the build will choose the column of labels. `wordstrata check` shows which."
    if not survey.tag_names.isdisjoint(SENSE_TAGS):
        return "Tag: none, since no word has several senses."
    return "Tag: none, since no word has several labels. Senses will be induced by clustering."


def _relative(corpus: str, folder: Path) -> str:
    """Return the corpus's path relative to the config's folder, if it has such a path."""
    with suppress(ValueError):  # Windows has no relative path between two drives.
        corpus = relpath(corpus, folder)
    return Path(corpus).as_posix()


def _usual_columns(corpus: str, source: dict[str, Any]) -> dict[str, str]:
    """Guess `corpus.columns` if the corpus is a table with other headings than we expect."""
    file, *_ = files = find_files(Path(corpus), "the corpus")
    if re.search(r"\.key(\.txt)?$", file.base_name) and Path(corpus).is_file():
        raise file.fault(None, "this is a key file. Give the XML file that it belongs to.")
    if source.get("fields") or source.get("format", "table") not in ("table", "token-table"):
        return {}
    return guess_columns(files, source.get("columns", {}), source.get("encoding"))
