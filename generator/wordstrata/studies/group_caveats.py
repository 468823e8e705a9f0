"""What else a possible missing sense may be: one document, or one word form."""

from collections import Counter
from collections.abc import Sequence

from wordstrata.core.labels import FORM, Tag, document_tag
from wordstrata.core.records import Word
from wordstrata.studies.built_in_tags import built_in_tags

_MOSTLY = 0.75


def group_caveats(word: Word, tag: Tag, members: Sequence[int]) -> list[str]:
    """Return a sentence for a document or form that most members share, unlike their label."""
    shared = set.intersection(*(set(tag.values[row]) for row in members))
    carrying = {row for row, given in enumerate(tag.values) if shared.intersection(given)}
    rest = carrying.difference(members)
    document = document_tag(word.tags) or ""
    documents = [use.tags.get(document, "") for use in word.instances]
    rivals = {
        "are from one document, {}": (documents, "a topic or an author's habit"),
        "have one word form, “{}”": (built_in_tags(word)[FORM], "a matter of grammar"),
    }
    caveats = []
    for wording, (values, instead) in rivals.items():
        value, inside = Counter(values[row] for row in members).most_common(1)[0]
        outside = sum(values[row] == value for row in rest)
        if value and inside >= _MOSTLY * len(members) and outside < _MOSTLY * len(rest):
            share = "All" if inside == len(members) else f"{inside} of the"
            caveats.append(
                f"{share} {len(members)} {wording.format(value)}, against {outside} of the "
                f"label's other {len(rest)}. So this may be {instead}, and no sense."
            )
    return caveats
