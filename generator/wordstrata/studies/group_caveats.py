"""Warns when a suspected missing sense may only be a word form, such as the plural.

A use is one occurrence of a word. The review section looks for groups of uses that share a label,
but whose vectors lie far from those of the label's other uses. Such a group may be a sense that the
labels lack, or may only differ in grammar.
"""

from collections import Counter
from collections.abc import Sequence

from wordstrata.core.labels import FORM, Tag
from wordstrata.core.records import Word
from wordstrata.studies.built_in_tags import built_in_tags

_MOSTLY = 0.75


def group_caveats(word: Word, tag: Tag, members: Sequence[int]) -> list[str]:
    """Return a warning, or [], for a group of uses. `members` are indices in `word.instances`.

    There is a warning if at least three quarters of the members have one word form, and a smaller
    share than that of the other uses with the same label have it.
    """
    shared = set.intersection(*(set(tag.values[row]) for row in members))
    with_same_label = {row for row, labels in enumerate(tag.values) if shared.intersection(labels)}
    rest, forms = with_same_label.difference(members), built_in_tags(word)[FORM]
    form, inside = Counter(forms[row] for row in members).most_common(1)[0]
    outside = sum(forms[row] == form for row in rest)
    if inside < _MOSTLY * len(members) or outside >= _MOSTLY * len(rest):
        return []
    share = "All" if inside == len(members) else f"{inside} of the"
    return [
        f"{share} {len(members)} uses have the word form “{form}”, compared with {outside} of the "
        f"other {len(rest)} with this label. So the group may differ in grammar, and not in sense."
    ]
