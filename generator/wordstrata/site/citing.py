"""Describes a site as a citable work, and writes BibTeX entries for it and for its references."""

import datetime
import os
import re

from wordstrata.core.errors import UserError
from wordstrata.core.publications import Work, split_name
from wordstrata.settings import Config
from wordstrata.site.latex import latex_text


def bibtex_entry(work: Work) -> str:
    """Return a work's BibTeX entry. Its type, such as @article, follows from its details."""
    kinds = {"journal": "article", "booktitle": "inproceedings", "publisher": "book"}
    kind = next((kind for key, kind in kinds.items() if key in work.details), "misc")
    names = (_bibtex_name(name, name in work.organisations) for name in work.authors)
    # Braces keep a title's capitals.
    fields = {"author": " and ".join(names), "title": f"{{{latex_text(work.title)}}}"}
    for key, value in work.details.items():
        is_verbatim = key in ("doi", "url")
        fields[key] = re.sub(r"[{}\\]", _url_code, value) if is_verbatim else latex_text(value)
    lines = "".join(f"  {key} = {{{value}}},\n" for key, value in fields.items() if value)
    return f"@{kind}{{{work.key},\n{lines}}}\n"


def _bibtex_name(name: str, is_organisation: bool) -> str:
    """Escape an author's name, with braces around whatever BibTeX would misread.

    BibTeX takes "and" for the start of another name and "others" for "et al.", and it refuses a
    third comma.
    """
    text = latex_text(name)
    if is_organisation or text == "others":
        return f"{{{text}}}"
    *parts, last = re.sub(r"(?i)\band\b", r"{\g<0>}", text).split(",", 2)
    return ",".join([*parts, last.replace(",", "{,}")])


def _url_code(character: re.Match[str]) -> str:
    return f"%{ord(character[0]):02X}"


def publication_date(config: Config) -> datetime.date | None:
    """Return the config's `date`, or else the date in `SOURCE_DATE_EPOCH`, or else None.

    The clock is never read, so that building again gives an identical site.
    """
    seconds = os.environ.get("SOURCE_DATE_EPOCH", "").strip()
    if config.date or not seconds:
        return config.date
    try:
        return datetime.datetime.fromtimestamp(int(seconds), datetime.UTC).date()
    except (ValueError, OverflowError, OSError):
        raise UserError(
            f"SOURCE_DATE_EPOCH is {seconds!r}. Set it to a number of seconds since 1970."
        ) from None


def site_as_work(config: Config) -> Work:
    """Return the site's bibliographic record, from the config's title, authors and so on."""
    date = publication_date(config)
    details = {"year": date and str(date.year), "doi": config.doi, "url": config.url}
    names = [
        author.name
        if author.organisation
        else ", ".join(filter(None, split_name(author.name))) or author.name
        for author in config.authors
    ]
    return Work(
        key="site",
        authors=names,
        organisations=[author.name for author in config.authors if author.organisation],
        title=config.title,
        details={key: value for key, value in details.items() if value},
    )
