"""Applies the names that people gave to induced senses (clusters of a word's uses).

Clusters change when the sample or the model does, so a name is stored with example uses and not
with a cluster. Names come from `senses.names` in the config, or from annotators' answers in a
corrections file. This module collects the named uses, and passes their names on to the clusters of
the current build.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wordstrata.analysis.senses.examples import directions
from wordstrata.analysis.senses.naming import spread_names
from wordstrata.analysis.senses.space import Background
from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.label_origins import MODEL_LABELLED, NAMED_GROUP, gold_label, origin_of
from wordstrata.core.records import NAMED_SENSE, Instance, Notices, Word
from wordstrata.encoding.extra_uses import ExtraUseEncoder
from wordstrata.encoding.studies import Study
from wordstrata.settings import Config
from wordstrata.sources.corpus.examples import own_uses


@dataclass(frozen=True)
class NamedUse:
    """A use of a word, with the name that a person gave to its sense."""

    use: Instance
    name: str
    is_chosen: bool
    """Whether the name comes from `senses.names` in the config, and not from the corpus's labels.
    """


def named_uses(
    words: Sequence[Word], config: Config, notices: Notices
) -> dict[str, list[NamedUse]]:
    """Return each word's named uses, including those outside the sample.

    A name in the config overrides an annotator's. An unknown id in `senses.names`, or a use with
    two names there, raises `UserError`.
    """
    studied = [word.name for word in words]
    chosen: dict[tuple[str, str], str] = {}
    for entry in config.senses.names:
        if entry.word not in studied and config.mode == "listed":
            fault = f"senses.names has the word {entry.word!r}, which is not studied"
            if hint := did_you_mean(entry.word, studied):
                raise UserError(f"{config.file}: {fault}.{hint}")
            notices.add(fault)
        for example in entry.examples if entry.word in studied else ():
            if (other := chosen.setdefault((entry.word, example), entry.name)) != entry.name:
                raise UserError(
                    f"{config.file}: senses.names gives the use {example!r} to both {other!r} and "
                    f"{entry.name!r}. Keep one."
                )
    has_corrections = bool(config.corpus and config.corpus.corrections)
    with_examples = {word for word, _ in chosen}
    names = [
        word.name
        for word in words
        if word.name in with_examples
        or NAMED_GROUP in word.origins(NAMED_SENSE)
        or (
            has_corrections and not any(gold_label(use.tags, NAMED_SENSE) for use in word.instances)
        )
    ]
    found: dict[str, list[NamedUse]] = defaultdict(list)
    with_groups = set()
    for word, use in own_uses(config, names) if names else ():
        origin = origin_of(use.tags, NAMED_SENSE)
        with_groups |= {word} if origin == NAMED_GROUP else set()
        if name := chosen.pop((word, use.id), ""):
            found[word].append(NamedUse(use, name, is_chosen=True))
        elif origin != MODEL_LABELLED and (labels := use.labels(NAMED_SENSE)):
            found[word].append(NamedUse(use, labels[0], is_chosen=False))
    for (word, example), name in chosen.items():
        raise UserError(
            f"{config.file}: senses.names gives {name!r} the example {example!r}, but no use of "
            f"{word!r} has that id. Copy an id from the word's entry."
        )
    # Labels from the corpus count as names only for a word whose clusters an annotator has named.
    # Otherwise they must stay independent, since the induced senses are compared with them.
    return {
        word: _renamed([entry for entry in uses if entry.is_chosen or word in with_groups])
        for word, uses in found.items()
    }


def _renamed(uses: list[NamedUse]) -> list[NamedUse]:
    """Replace an annotator's name everywhere if the config gives its uses a single other name."""
    earlier = defaultdict(set)
    for entry in uses:
        if entry.is_chosen and origin_of(entry.use.tags, NAMED_SENSE) == NAMED_GROUP:
            earlier[entry.use.tags[NAMED_SENSE]].add(entry.name)
    new = {old: min(names) for old, names in earlier.items() if len(names) == 1}
    return [
        entry if entry.is_chosen else NamedUse(entry.use, new.get(entry.name, entry.name), False)
        for entry in uses
    ]


def names_of_uses(
    study: Study,
    groups: Integers,
    named: Sequence[NamedUse],
    encoder: ExtraUseEncoder,
    backgrounds: Sequence[Background],
) -> list[str]:
    """Return a name for each use of a study, or "" if nobody has named its cluster.

    `groups` is (uses,), with each use's cluster. Named uses outside the sample are encoded here, so
    that they can be matched to a cluster by their vectors.
    """
    row_of = {use.id: row for row, use in enumerate(study.word.instances)}
    rows = np.array([row_of.get(entry.use.id, -1) for entry in named])
    points = directions(study.vectors(), encoder.layers, backgrounds)
    examples = points[rows]
    if outside := tuple(entry.use for entry in named if entry.use.id not in row_of):
        (others,) = encoder.encode([Word(study.word.name, outside, len(outside), None)])
        examples[rows < 0] = directions(others.vectors(), encoder.layers, backgrounds)
    names, numbers = np.unique([entry.name for entry in named], return_inverse=True)
    is_chosen = np.array([entry.is_chosen for entry in named])
    spread = spread_names(points, groups, examples, rows, numbers, is_chosen)
    return [str(names[number]) if number >= 0 else "" for number in spread]
