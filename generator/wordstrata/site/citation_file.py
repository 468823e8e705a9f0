"""Composes a site's CITATION.cff, from which GitHub and Zenodo learn how to cite the site.

The file follows version 1.2.0 of the Citation File Format.
"""

import re
from collections.abc import Iterable, Mapping
from importlib.resources import files
from typing import Any
from urllib.parse import quote

import yaml

from wordstrata.core.publications import Work, split_name
from wordstrata.settings import Config
from wordstrata.site.citing import publication_date
from wordstrata.site.prose import plain_text

_MESSAGE = "Please cite this site as below, and the references for its methods."
_DOI = re.compile(r"10\.[0-9]{4,9}(\.[0-9]+)?/[A-Za-z0-9:/_;.()\[\]\\-]+")
"""The DOIs that the format's schema accepts. Any other DOI is given as a web address."""


def citation_file(config: Config, papers: Iterable[Work]) -> str:
    """Return the text of CITATION.cff, with `papers` as its references.

    A licence that the format does not list is stated in the field `message` instead.
    """
    date, licence = publication_date(config), _known_licence(config.licence)
    authors = [
        _author(author.name, author.organisation)
        | {"location" if author.organisation else "affiliation": author.affiliation}
        | {"orcid": author.orcid and f"https://orcid.org/{author.orcid}"}
        for author in config.authors
    ]
    other_licence = f" Licence: {config.licence}" if config.licence and not licence else ""
    citation = {
        "cff-version": "1.2.0",
        "message": _MESSAGE + other_licence,
        "type": "dataset",
        **_title_and_authors(config.title, authors),
        "abstract": plain_text(config.abstract, config.anonymous),
        "date-released": date and date.isoformat(),
        **_doi_fields(config.doi),
        "url": config.url and _uri(config.url),
        "license": licence,
        "references": _distinct(map(_reference, papers)),
    }
    return yaml.dump(
        _without_empty_fields(citation),
        Dumper=_Dumper,
        allow_unicode=True,
        sort_keys=False,
        width=100,
    )


class _Dumper(yaml.SafeDumper):
    """A YAML writer that quotes text such as 1e3 and 089, which YAML 1.2 would read as numbers."""


_Dumper.add_implicit_resolver(
    "tag:yaml.org,2002:float",
    re.compile(r"^[-+]?(0o[0-7_]+|[0-9_]*\.?[0-9_]*([eE][-+]?[0-9]+)?)$"),
    list("-+.0123456789"),
)


def _author(name: str, is_organisation: bool) -> dict[str, str | None]:
    family, given = split_name(name)
    if is_organisation or not family:
        return {"name": name}
    return {"family-names": family, "given-names": given}


def _title_and_authors(title: str, authors: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    listed = _distinct(authors) or [{"name": "Anonymous"}]
    return {"title": title if title.strip() else "Untitled", "authors": listed}


def _reference(paper: Work) -> dict[str, Any]:
    authors = (_author(name, name in paper.organisations) for name in paper.authors)
    return {
        "type": "book" if "publisher" in paper.details else "article",
        **_title_and_authors(paper.title, authors),
        **{key: paper.details.get(key) for key in ("journal", "volume", "year")},
        **_doi_fields(paper.details.get("doi")),
    }


def _doi_fields(doi: str | None) -> dict[str, Any]:
    if not doi or _DOI.fullmatch(doi):
        return {"doi": doi}
    return {"identifiers": [{"type": "url", "value": f"https://doi.org/{quote(doi)}"}]}


def _uri(address: str) -> str:
    """Percent-encode what a URI cannot hold."""
    parts = re.sub(r"%(?![0-9a-fA-F]{2})", "%25", address).split("#", 1)
    return "#".join(quote(part, safe="%/:?@!$&'()*+,;=") for part in parts)


def _without_empty_fields(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Drop the fields that are empty."""
    return {key: value for key, value in fields.items() if value}


def _distinct(entries: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Drop empty fields and repeated entries, since the format allows neither."""
    return list({repr(entry): entry for entry in map(_without_empty_fields, entries)}.values())


def _known_licence(licence: str) -> str | None:
    """Return a licence's SPDX identifier, if it is among those that the format lists."""
    listed = (files("wordstrata.templates") / "site" / "cff-licences.txt").read_text("utf-8")
    return {name.lower(): name for name in listed.split()}.get("-".join(licence.lower().split()))
