"""Loads the rated sentence pairs that a config asks for, and checks that models can be scored on
them.

The pairs come from the files in `ratings.path`, or from the judgments that come with a DWUG corpus
(Diachronic Word Usage Graphs). `load_pairs` is the entry point.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

from wordstrata.core.email_addresses import pseudonymised
from wordstrata.core.errors import UserError
from wordstrata.core.progress import say
from wordstrata.core.records import Notices
from wordstrata.settings import Config, SourceSettings, WordSettings
from wordstrata.settings.ratings import RatingsSettings
from wordstrata.sources.files.finding import SourceFile, find_files, single_file
from wordstrata.sources.pairs.judgments import judged_uses, read_judgments
from wordstrata.sources.pairs.records import RatedPair, RatedPairs, key_of, merge_judgments
from wordstrata.sources.pairs.table import holds_pairs, read_table
from wordstrata.sources.readers.reading import Reading

FEWEST_PAIRS, MOST_USES = 6, 100_000
_FILES_TRIED = 5
_SHARED_KEYS = re.compile(r"corpus\.(?=on_error|offsets|first_token|token_split|encoding|marker)")
"""Finds `[corpus]` keys in a reader's message that for rated pairs are set under `[ratings]`."""


def load_pairs(config: Config, studied: Sequence[str], notices: Notices) -> RatedPairs | None:
    """Return the rated pairs, or None if the site is to have no section on ratings.

    A DWUG corpus gives the pairs of the `studied` words, even if the config does not ask for them.
    In that case, unusable judgments give a notice and not an error.
    """
    is_asked_for = (
        "ratings" in config.sections if config.sections is not None else bool(config.ratings)
    )
    settings = config.ratings or RatingsSettings()
    if is_asked_for and settings.path:
        try:
            return _usable(_named(config, settings, notices), config, settings, notices)
        except UserError as error:
            error.args = (_SHARED_KEYS.sub("ratings.", str(error)),)
            raise
    if is_asked_for:
        return _usable(_of_corpus(config, studied, notices), config, settings, notices)
    if config.sections is None and studied and not config.has_precomputed_vectors:
        try:
            if (found := _of_corpus(config, studied, notices)).companions:
                return _usable(found, config, settings, notices)
        except UserError:
            notices.add(
                "The human judgments that come with the corpus cannot be used",
                remedy="To see why, ask for the section ratings in the config",
            )
    return None


def are_pairs(files: Sequence[SourceFile], settings: RatingsSettings) -> bool:
    """Whether some files are rated pairs and not a corpus.

    A DWUG folder counts as a corpus, but its `judgments.csv` alone counts as pairs.
    """
    if judged_uses(files):
        return not any(file.base_name.startswith("uses.") for file in files)
    return any(holds_pairs(file, settings) for file in files[:_FILES_TRIED])


def _named(config: Config, settings: RatingsSettings, notices: Notices) -> RatedPairs:
    """Read the pairs from the files in `ratings.path`."""
    say("Reading the rated pairs")
    role = f"ratings.path in {config.file}"
    files = [file for path in settings.path for file in find_files(config.locate(path), role)]
    if judged_uses(files):
        return _judged(files, Reading([], settings.as_source(), notices), settings)
    gold = single_file(config.locate(settings.gold), "ratings.gold") if settings.gold else None
    files = [file for file in files if not (gold and file.location == gold.location)]
    tables = [file for file in files if holds_pairs(file, settings)] if files[1:] else files
    if gold and tables[1:]:
        raise UserError(
            f"{config.file}: ratings.gold can go with only one file of pairs, but ratings.path "
            "has several. Name only the right one."
        )
    rows, golds, kinds = list[tuple[RatedPair, str]](), list[SourceFile](), dict[bool, SourceFile]()
    for table in tables:
        found, own_gold = read_table(table, gold, settings, notices)
        prefix = f"{pseudonymised(table.name)}:" if tables[1:] else ""
        rows += [(_renamed(pair, prefix), annotator) for pair, annotator in found]
        golds += [own_gold] if own_gold and not gold else []
        kinds[{pair.rating for pair, _ in found} <= {0, 1}] = table
    if len(kinds) > 1:
        raise kinds[True].fault(
            None,
            f"it has ratings of yes or no, but {kinds[False].name} has graded ones. "
            "Give each its own config.",
        )
    read = {file.location for file in (*tables, *golds)}
    for file in (file for file in files if file.location not in read):
        notices.add("Ignored: a file with no rated pairs of sentences", file.place())
    if any(annotator for _, annotator in rows):
        return RatedPairs(merge_judgments(rows), golds)
    distinct = {frozenset((key_of(pair.first), key_of(pair.second))) for pair, _ in rows}
    if repeats := len(rows) - len(distinct):
        notices.add(f"{repeats:,} of the rows repeat an earlier pair, and count again")
    return RatedPairs([pair for pair, _ in rows], golds)


def _renamed(pair: RatedPair, prefix: str) -> RatedPair:
    """Return the pair with `prefix` before the ids of its two uses."""
    first, second = (replace(use, id=prefix + use.id) for use in (pair.first, pair.second))
    return replace(pair, first=first, second=second)


def _of_corpus(config: Config, studied: Sequence[str], notices: Notices) -> RatedPairs:
    """Read the DWUG judgments that lie among the files of the config's corpus."""
    words = config.words or [WordSettings(name=name) for name in studied]
    sources: list[SourceSettings] = config.corpus.each_source() if config.corpus else []
    parts = [
        _judged(
            find_files(config.locate(source.path[0]), "corpus.path"),
            Reading(words, source, notices),
            config.ratings or RatingsSettings(),
        )
        for source in sources
        if source.path
    ]
    return RatedPairs(
        [pair for part in parts for pair in part.pairs],
        [file for part in parts for file in part.companions],
    )


def _judged(files: Sequence[SourceFile], reading: Reading, settings: RatingsSettings) -> RatedPairs:
    """Read the DWUG judgments that belong to these files."""
    judged = judged_uses(files)
    if judged and (settings.columns or settings.gold or settings.annotators):
        reading.notices.add(
            "DWUG's judgments have fixed columns, "
            "so any columns or gold file that the config names are ignored"
        )
    pairs = [pair for both in judged for pair in read_judgments(*both, reading, settings.undecided)]
    return RatedPairs(pairs, [file for both in judged for file in both])


def _usable(
    found: RatedPairs, config: Config, settings: RatingsSettings, notices: Notices
) -> RatedPairs:
    """Return the pairs ready for scoring, or raise UserError if they cannot be used.

    `ratings.reverse` is applied here, so that a higher rating always means more similar.
    """
    pairs = found.pairs
    if settings.reverse:
        ratings = [pair.rating for pair in pairs]
        ends = min(ratings, default=0) + max(ratings, default=0)
        pairs = [
            replace(
                pair, rating=ends - pair.rating, each={k: ends - v for k, v in pair.each.items()}
            )
            for pair in pairs
        ]
    found = _by_majority(replace(found, pairs=pairs), notices)
    pairs = found.pairs
    if not (pairs or settings.path or found.companions):
        fault = "the corpus has no DWUG judgments. Name a table of pairs in ratings.path"
    elif len(pairs) < FEWEST_PAIRS:
        fault = (
            f"only {len(pairs)} rated pairs of sentences were found. Give at least {FEWEST_PAIRS}"
        )
    elif len({pair.rating for pair in pairs}) == 1:
        fault = "all pairs have the same rating. Check ratings.columns.rating"
    elif len(found.uses) > MOST_USES:
        fault = f"the pairs have more than the limit of {MOST_USES:,} uses. Give a part of them"
    elif all(model.is_precomputed for model in config.models):
        fault = "rated pairs need a model that can encode sentences. Add one to models"
    else:
        return found
    raise UserError(f"{config.file}: {fault}.")


def _by_majority(found: RatedPairs, notices: Notices) -> RatedPairs:
    """If annotators answered yes or no, replace each pair's mean by the majority's answer.

    Pairs on which the annotators are evenly divided move to `RatedPairs.split`.
    """
    answers = sorted({rating for pair in found.pairs for rating in pair.each.values()})
    are_means = all(pair.each and pair.rating == fmean(pair.each.values()) for pair in found.pairs)
    if len(answers) != 2 or not are_means:
        return found
    middle, decided, split = sum(answers) / 2, [], []
    for pair in found.pairs:
        if abs(pair.rating - middle) < 1e-9:
            notices.add("Skipped: a pair on which the annotators split evenly", pair.first.place)
            split.append(pair)
        else:
            decided.append(replace(pair, rating=answers[pair.rating > middle]))
    return replace(found, pairs=decided, split=split)
