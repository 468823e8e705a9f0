"""A publication that a site cites."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class Work:
    key: str
    """Its BibTeX key."""
    authors: Sequence[str]
    """As "Family, Given"."""
    title: str
    details: Mapping[str, str] = field(default_factory=dict)
    """Further BibTeX fields."""
    organisations: Sequence[str] = ()
    """Those of the authors whose names have no family and given parts."""

    @property
    def names(self) -> list[str]:
        """The authors as "Given Family"."""
        return [
            name if name in self.organisations else " ".join(reversed(split_name(name))).strip()
            for name in self.authors
        ]


def split_name(name: str) -> tuple[str, str]:
    """Return the family name and the given names."""
    if "," in name:
        family, _, given = name.partition(",")
    else:
        given, _, family = name.rpartition(" ")
    return family.strip(), given.strip()
