"""The record of a publication that a generated site cites in its references."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Work:
    """A paper, book or program to cite, with the fields of its BibTeX entry."""

    key: str
    """Its BibTeX key."""
    authors: Sequence[str]
    """Each author's name, written as "Family, Given"."""
    title: str
    details: Mapping[str, str] = field(default_factory=dict)
    """Further BibTeX fields by name, such as `year` and `doi`."""
    organisations: Sequence[str] = ()
    """The entries of `authors` that are organisations, whose names must not be reordered."""

    @property
    def names(self) -> list[str]:
        """The authors' names in reading order, as "Given Family"."""
        return [
            name if name in self.organisations else " ".join(reversed(split_name(name))).strip()
            for name in self.authors
        ]


def split_name(name: str) -> tuple[str, str]:
    """Split "Family, Given" or "Given Family" into the family name and the given names."""
    if "," in name:
        family, _, given = name.partition(",")
    else:
        given, _, family = name.rpartition(" ")
    return family.strip(), given.strip()
