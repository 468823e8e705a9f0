"""Implements `wordstrata verify`, which checks that a copy of a site is complete and unchanged.

Each file is compared with its checksum in manifest.json, and each link within the site must lead to
a file.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from html.parser import HTMLParser
from pathlib import Path
from posixpath import dirname, join, normpath
from urllib.parse import unquote, urlsplit

from wordstrata.archive.opening import DAMAGE, MANIFEST, StoredSite, open_site

_LINK_ATTRIBUTES = ("href", "src", "data-page", "data-spec")


@dataclass(frozen=True)
class Verification:
    """The result of checking a site."""

    faults: list[str]
    """A line for each changed file, missing file and broken link."""
    added: list[str]
    """The files that the manifest does not list. They are reported, but are not faults."""
    files: int
    """How many files were checked."""
    links: int
    """How many links were checked."""

    def lines(self) -> Iterator[str]:
        """Yield the report for the terminal."""
        yield from self.faults
        yield from (f"added: {name}" for name in self.added)
        if self.faults:
            yield "The site is not as it was built. Copy it again, or rebuild it in a new place."
        else:
            yield (
                f"The site is intact: {self.files:,} files match their checksums, "
                f"and {self.links:,} links work."
            )


def verify(path: Path) -> Verification:
    """Check the checksums and internal links of the site in a folder, zip or single HTML file."""
    with open_site(path) as site:
        manifest = site.manifest()
        if manifest is None:
            fault = "changed" if MANIFEST in site.names else "missing"
            return Verification([f"{fault}: {MANIFEST}"], [], 0, 0)
        listed: dict[str, str] = manifest["files"]
        changes = {name: _change(site, name, checksum) for name, checksum in listed.items()}
        links = [(MANIFEST, study["page"]) for study in manifest["studies"]]
        links += [(MANIFEST, f"{study['data']}/instances.jsonl") for study in manifest["studies"]]
        for page in listed:
            if page.endswith(".html") and page in site.names:
                links += [(page, target) for target in _links_in(site, page)]
        faults = [f"{change}: {name}" for name, change in changes.items() if change]
        faults += [] if site.opens else [f"changed: the script that unpacks {path.name}"]
        faults += [
            f"broken link: {target}, from {page}"
            for page, target in dict.fromkeys(links)
            if target not in site.names and target not in listed
        ]
        added = _summed_up(site.names - {*listed, MANIFEST})
        return Verification(faults, added, len(listed), len(links))


def _change(site: StoredSite, name: str, checksum: str) -> str | None:
    """Return "missing" or "changed" for a file, or None if it matches its checksum."""
    if name not in site.names:
        return "missing"
    return None if site.checksum(name) == checksum else "changed"


class _Links(HTMLParser):
    """Collects the addresses that an HTML page links to or loads."""

    def __init__(self) -> None:
        super().__init__()
        self.links: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.links += [value for name, value in attrs if name in _LINK_ATTRIBUTES and value]


def _links_in(site: StoredSite, page: str) -> list[str]:
    """Return the files within the site that a page refers to, as paths from the site's root."""
    parser = _Links()
    try:
        parser.feed(site.read(page).decode(errors="replace"))
        addresses = [urlsplit(link) for link in parser.links]
    except DAMAGE:
        return []
    inside = (url.path for url in addresses if url.path and not (url.scheme or url.netloc))
    return [normpath(join(dirname(page), unquote(path))) for path in inside]


def _summed_up(added: frozenset[str]) -> list[str]:
    """List the added files, with one line for a hidden folder such as .git."""
    hidden = Counter(name.partition("/")[0] for name in added if name[0] == "." and "/" in name)
    others = [name for name in added if name.partition("/")[0] not in hidden]
    folders = [f"{name}/ ({n:,} {'file' if n == 1 else 'files'})" for name, n in hidden.items()]
    return sorted(others + folders)
