"""Defines the `[[authors]]` and `[[notes]]` tables of a config, and checks DOIs and dates."""

import datetime
import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from wordstrata.core.email_addresses import pseudonymised
from wordstrata.settings.values import Named, Table, Text, Texts, Whole


def _doi(written: str) -> str:
    """Check a DOI, and remove any "doi:" or "https://doi.org/" before it."""
    doi = re.sub(r"^(https?://(dx\.)?doi\.org/|doi:\s*)", "", written, flags=re.IGNORECASE)
    if not re.fullmatch(r"10\.\d{4,9}(\.\d+)*/\S+", doi):
        raise ValueError(f'must look like "10.5281/zenodo.1234567", not {written!r}')
    return doi


def _orcid(written: str) -> str:
    """Check an ORCID iD, and remove the web address before it."""
    orcid = written.rpartition("orcid.org/")[2]
    if not re.fullmatch(r"(\d{4}-){3}\d{3}[\dX]", orcid, re.ASCII):
        raise ValueError(f'must look like "0000-0000-0000-0000", not {written!r}')
    return orcid


def _web_address(written: str) -> str:
    if not re.fullmatch(r"https?://\S+", written):
        raise ValueError(f"must be an address that starts with https://, not {written!r}")
    return written


def _date(value: Any) -> datetime.date:
    try:
        return datetime.date.fromisoformat(str(value)[:10])
    except ValueError:
        raise ValueError(f"must be a day, written as 2026-12-31, not {value!r}") from None


# E-mail addresses in the corpus's ids become pseudonyms, so a note's ids must change likewise.
_Ids = Annotated[Texts, AfterValidator(lambda ids: list(map(pseudonymised, ids)))]
Doi = Annotated[Text, AfterValidator(_doi)]
WebAddress = Annotated[Text, AfterValidator(_web_address)]
Day = Annotated[datetime.date, BeforeValidator(_date)]


class AuthorSettings(Named):
    """An author of the site, who is named on the first page and in its citation."""

    name: Text
    """The author's name, as `"Given Family"`. If the family name has several words, write `"van
    Family, Given"`."""
    affiliation: Text | None = None
    """The author's institution, which is shown after the name."""
    orcid: Annotated[Text, AfterValidator(_orcid)] | None = None
    """The author's ORCID iD."""
    organisation: bool = False
    """Whether the author is an organisation, whose name is then not split into given and family
    names."""


class NoteSettings(Table):
    """A remark by the authors, about the whole site or about a word, model, layer or some uses."""

    text: Text
    """The note, in Markdown without HTML, images or headings. A note with no other key appears on
    the first page."""
    word: Text | None = None
    """The word that the note is about."""
    model: Text | None = None
    """The name or label of the model that the note is about. Default: every model."""
    layer: Whole | None = None
    """The layer that the note is about, which must be one of `layers`."""
    ids: _Ids = []
    """The ids of some uses of `word`, which get a bracket with a letter beside the matrix. Select
    uses on the page to get a list that you can copy."""
    range: Annotated[_Ids, Field(min_length=2, max_length=2)] | None = None
    """Instead of `ids`: the ids of the first and the last use of a block in the matrix of `layer`.
    If the order of that matrix changes, the range covers other uses."""

    @model_validator(mode="after")
    def _instances_have_a_place(self) -> Self:
        if self.ids and self.range:
            raise ValueError("can have ids or a range, not both; make two notes")
        if (self.ids or self.range) and not self.word:
            raise ValueError("names a use but no word; add the word that the use belongs to")
        if self.range and self.layer is None:
            raise ValueError("has a range but no layer; add the layer whose order it follows")
        return self
