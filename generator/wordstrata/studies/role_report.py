"""The roles of a corpus's columns, as `check` and the site report them."""

from collections.abc import Iterable
from dataclasses import dataclass

from wordstrata.core.records import INDUCED, Word
from wordstrata.core.roles import ROLE_TITLES, Roles

NO_DOCUMENTS = (
    "No documents or writers are known, so the tests take different sentences to be independent"
)


@dataclass(frozen=True)
class RoleReport:
    columns: dict[str, str]
    """The role of each column, in words."""
    given: set[str]
    """The columns whose role comes from the config."""
    lacks_documents: bool
    """Whether no use has a known document or writer."""

    @classmethod
    def of(cls, words: Iterable[Word], roles: Roles) -> "RoleReport":
        columns: dict[str, str] = {}
        main_tags: set[str] = set()
        for word in words:
            columns |= {tag: ROLE_TITLES[roles.of(tag)] for tag in word.uncut.tags}
            main_tags |= {word.main_tag} if word.main_tag else set()
        columns |= dict.fromkeys(main_tags, ROLE_TITLES["label"])
        columns.pop(INDUCED, None)
        lacks_documents = bool(words) and not roles.among(columns, "document", "writer")
        return cls(columns, set(filter(roles.is_given, columns)), lacks_documents)
