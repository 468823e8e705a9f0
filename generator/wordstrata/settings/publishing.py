"""The keys that say whose a site is, and what its authors have to add."""

import datetime
import re
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from wordstrata.core.email_addresses import pseudonymised
from wordstrata.settings.values import Named, Table, Text, Texts, Whole


def _doi(written: str) -> str:
    doi = re.sub(r"^(https?://(dx\.)?doi\.org/|doi:\s*)", "", written, flags=re.IGNORECASE)
    if not re.fullmatch(r"10\.\d{4,9}(\.\d+)*/\S+", doi):
        raise ValueError(f'must look like "10.5281/zenodo.1234567", not {written!r}')
    return doi


def _orcid(written: str) -> str:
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


# The corpus's ids have pseudonyms in place of e-mail addresses.
_Ids = Annotated[Texts, AfterValidator(lambda ids: list(map(pseudonymised, ids)))]
Doi = Annotated[Text, AfterValidator(_doi)]
WebAddress = Annotated[Text, AfterValidator(_web_address)]
Day = Annotated[datetime.date, BeforeValidator(_date)]


class AuthorSettings(Named):
    name: Text
    """`"Given Family"`, or `"van Family, Given"` if the family name has several words."""
    affiliation: Text | None = None
    """Shown after the name."""
    orcid: Annotated[Text, AfterValidator(_orcid)] | None = None
    """An ORCID iD."""
    organisation: bool = False
    """The name is an organisation's, and is cited whole."""


class NoteSettings(Table):
    text: Text
    """Markdown, without HTML, images or headings. With no other key, it is about the whole site."""
    word: Text | None = None
    """The word that it is about."""
    model: Text | None = None
    """A model's name or label. Default: every model."""
    layer: Whole | None = None
    """A displayed layer."""
    ids: _Ids = []
    """Uses of `word`, which get a lettered bracket beside its matrix. The page offers this list
    for any selection."""
    range: Annotated[_Ids, Field(min_length=2, max_length=2)] | None = None
    """Instead of `ids`: the ids at the two ends of a block, in the order of `layer`. It covers
    other uses when that order changes."""

    @model_validator(mode="after")
    def _instances_have_a_place(self) -> Self:
        if self.ids and self.range:
            raise ValueError("can have ids or a range, not both; make two notes")
        if (self.ids or self.range) and not self.word:
            raise ValueError("has instances but no word; add the word that they belong to")
        if self.range and self.layer is None:
            raise ValueError("has a range but no layer; add the layer whose order it follows")
        return self
