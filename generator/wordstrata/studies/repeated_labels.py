"""Recognises columns of a corpus that only repeat its labels, such as a column of glosses.

Tests treat every other column as a possible confound. A column that repeats the senses would seem
to explain any grouping by sense, so `selection.py` leaves such columns out.
"""

from collections import Counter
from collections.abc import Sequence

from wordstrata.core.labels import Tag
from wordstrata.core.records import is_numeric
from wordstrata.sources.spans import wording

# A column merely renames the labels if this share of its cells match. A few may be mistyped.
_SHARE_RENAMED = 0.97
_YES_OR_NO = {"true", "false", "yes", "no", "y", "n", "t", "f"}


def repeats_labels(values: Sequence[str], tag: Tag) -> bool:
    """Whether a column, given as one value for each use, says the same as the labels of `tag`."""
    return any(tag.values) and (_holds_same_labels(values, tag) or _renames(values, tag))


def _renames(values: Sequence[str], tag: Tag) -> bool:
    """Whether a column's values match the labels one to one, as glosses do."""
    cells = zip(values, map(frozenset, tag.values), strict=True)
    pairs = Counter((wording(value), labels) for value, labels in cells if labels)
    # Rare labels may have no gloss at all.
    if len(glossed := {labels for value, labels in pairs if value}) > 1:
        pairs = Counter({pair: count for pair, count in pairs.items() if pair[1] in glossed})
    taken: set[object] = set()
    matched = 0
    for pair, count in pairs.most_common():
        if taken.isdisjoint(pair):
            taken.update(pair)
            matched += count
    return matched >= _SHARE_RENAMED * pairs.total()


def _holds_same_labels(values: Sequence[str], tag: Tag) -> bool:
    """Whether a column uses the tag's own labels, as a second annotator's or a tagger's does."""
    labels = {label.label for label in tag.labels}
    telling = {
        label for label in labels if not is_numeric(label) and label.lower() not in _YES_OR_NO
    }
    return sum(value in telling for value in values) > sum(map(bool, values)) / 2
