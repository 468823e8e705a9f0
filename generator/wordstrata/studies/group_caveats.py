"""A warning for a possible missing sense whose uses share one word form."""

from collections import Counter
from collections.abc import Sequence

from wordstrata.core.labels import FORM, Tag
from wordstrata.core.records import Word
from wordstrata.studies.built_in_tags import built_in_tags

_MOSTLY = 0.75


def group_caveats(word: Word, tag: Tag, members: Sequence[int]) -> list[str]:
    """Return a sentence if most members share a form that their label's other uses do not."""
    shared = set.intersection(*(set(tag.values[row]) for row in members))
    carrying = {row for row, given in enumerate(tag.values) if shared.intersection(given)}
    rest, forms = carrying.difference(members), built_in_tags(word)[FORM]
    form, inside = Counter(forms[row] for row in members).most_common(1)[0]
    outside = sum(forms[row] == form for row in rest)
    if inside < _MOSTLY * len(members) or outside >= _MOSTLY * len(rest):
        return []
    share = "All" if inside == len(members) else f"{inside} of the"
    return [
        f"{share} {len(members)} have one word form, “{form}”, against {outside} of the "
        f"label's other {len(rest)}. So the group may be a matter of grammar, and not a sense."
    ]
