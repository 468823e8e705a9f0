"""Lists how the tests treat each column of a corpus: as a label, a document, a confound and so on.

`wordstrata check` prints this list and the methods page shows it, so that users can correct a wrong
guess in `corpus.roles`.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from wordstrata.core.records import INDUCED, Word
from wordstrata.core.roles import ROLE_TITLES, Roles

NO_DOCUMENTS = (
    "No documents or writers are known, so the tests take different sentences to be independent"
)
"""The warning for a corpus that does not say which sentences come from the same source."""


@dataclass(frozen=True)
class RoleReport:
    """The role of each column of a corpus, ready to be shown to users."""

    columns: dict[str, str]
    """Each column's role as a phrase, such as "part of speech"."""
    given: set[str]
    """The columns whose role the config states. The other roles were guessed."""
    lacks_documents: bool
    """Whether no use has a known document or writer."""

    @classmethod
    def of(cls, words: Iterable[Word], roles: Roles) -> "RoleReport":
        """Collect the roles of all the columns that these words' uses have, even withheld ones."""
        columns: dict[str, str] = {}
        main_tags: set[str] = set()
        for word in words:
            columns |= {tag: ROLE_TITLES[roles.of(tag)] for tag in word.uncut.tags}
            main_tags |= {word.main_tag} if word.main_tag else set()
        columns |= dict.fromkeys(main_tags, ROLE_TITLES["label"])
        columns.pop(INDUCED, None)
        lacks_documents = bool(words) and not roles.among(columns, "document", "writer")
        return cls(columns, set(filter(roles.is_given, columns)), lacks_documents)
