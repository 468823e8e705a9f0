"""Decides what each column (tag) of a corpus means: document, writer, period, annotator and so on.

Statistical tests need to know, for example, which uses share a document. The config can give a
column's role in `corpus.roles`, and otherwise the column's name suggests it. Analyses should ask
`Roles`, and never look for a column by its name.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

from wordstrata.core.label_origins import origin_tag

Role = Literal[
    "label", "document", "writer", "period", "pos", "grammar", "annotator", "other", "ignored"
]

ROLE_TITLES: dict[Role, str] = {
    "label": "label",
    "document": "document",
    "writer": "writer",
    "period": "period",
    "pos": "part of speech",
    "grammar": "grammatical feature",
    "annotator": "annotator",
    "other": "possible confound",
    "ignored": "ignored",
}
"""Each role's name on pages and in messages."""

_ANNOTATOR = re.compile(
    r"annot(at|ad)(o|eu)r|label+er|(?<![cf])rater|(?<!en)(?<!de)coder|reviewer|worker|turker"
    r"|adjudicator|assessor|curator|\bjudges?(id|name)?\b|\buser ?(id|name)"
    r"|(annotated|label+ed|coded|rated|reviewed|checked|tagged|judged|verified|corrected"
    r"|completed|edited|validated|created|updated|last ?modified|submitted|approved|added|entered"
    r"|collected|transcribed) ?by|assignee|assigned ?to|approver"
)
# A table's headings are read in lower case, so only a treebank's features have capitals.
_GRAMMAR = re.compile(r"deprel|deps|feats|[A-Z][A-Za-z]+(\[\w+\])?")
_NO_LABELS = ("writer", "annotator", "ignored")
_USUAL_NAMES: dict[Role, str] = {
    "document": r"(doc|document|file|article|book|chapter|title|url|thread|conversation)"
    r" ?(id|name|no)?|text ?id",
    "writer": r"(author|writer|speaker|user) ?(id|name)?",
    "period": r"(.+ )?(year|date|decade|century|period|timestamp)( .+)?|grouping",
    "pos": r"[ux]?pos|part of speech",
}


@dataclass(frozen=True)
class Roles:
    """Looks up a column's role: the one that the config gives, or else the one its name suggests.

    A column whose name suggests nothing is not overlooked. Every column that is neither a label nor
    ignored is tested as a confound, whatever its name.
    """

    given: Mapping[str, Role] = field(default_factory=dict)
    """The roles that the config gives, by column name in lower case."""

    def of(self, tag: str) -> Role:
        """Return the role of a tag."""
        return self.given.get(tag.lower()) or _suggested_role(tag)

    def is_given(self, tag: str) -> bool:
        """Whether the config states this tag's role."""
        return tag.lower() in self.given

    def among(self, tags: Iterable[str], *roles: Role) -> list[str]:
        """Return the tags that have one of these roles."""
        return [tag for tag in tags if self.of(tag) in roles]

    def first(self, tags: Iterable[str], role: Role) -> str | None:
        """Return the best of `tags` with this role, or None if none has it.

        A tag whose role the config states comes first, and then one named after the role.
        """
        return min(
            self.among(tags, role),
            key=lambda tag: (not self.is_given(tag), tag not in (role, "upos")),
            default=None,
        )

    def may_be_label(self, tag: str) -> bool:
        """Whether a tag may be chosen automatically as the main tag, whose labels are tested.

        A document never may. A writer may, since some studies compare writers, unless the config
        states that role.
        """
        role = self.of(tag)
        return role != "document" and not (self.is_given(tag) and role in _NO_LABELS)

    def names_annotators(self, tag: str) -> bool:
        """Whether a tag may identify annotators, so that an anonymous site must withhold it.

        That includes a name such as `user_id`, which could mean a writer or an annotator.
        """
        role = self.of(tag)
        return role == "annotator" or (
            role != "label" and bool(_ANNOTATOR.search(_name_as_words(tag)))
        )


BY_NAME = Roles()
"""The roles when the config states none, so that only the columns' names count."""


@cache
def _suggested_role(tag: str) -> Role:
    """Guess a tag's role from its name."""
    if tag == origin_tag("sense"):
        return "ignored"
    words = _name_as_words(tag)
    usual = (role for role, names in _USUAL_NAMES.items() if re.fullmatch(names, words))
    if role := next(usual, "annotator" if _ANNOTATOR.search(words) else None):
        return role
    return "grammar" if _GRAMMAR.fullmatch(tag) else "other"


def _name_as_words(tag: str) -> str:
    """Write a name such as `firstRater_2` as words in lower case."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W\d_]+", " ", tag).lower().strip()
