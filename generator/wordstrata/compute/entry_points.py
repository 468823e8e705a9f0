"""Loads the plugins (sections and corpus readers) that packages declare as entry points."""

from collections.abc import Callable, Collection
from functools import cache
from hashlib import sha256
from importlib.metadata import EntryPoint, entry_points
from importlib.util import find_spec
from pathlib import Path
from typing import Protocol, TypeVar

from wordstrata.core.errors import UserError

SECTIONS, READERS = "wordstrata.sections", "wordstrata.readers"


class _HasName(Protocol):
    """A plugin's declaration, of which only the name matters here."""

    @property
    def name(self) -> str: ...


Declaration = TypeVar("Declaration", bound=_HasName)


def load_plugins(
    group: str,
    expected: type[Declaration],
    taken: Collection[str],
    flaw: Callable[[Declaration], str | None] = lambda _: None,
) -> list[Declaration]:
    """Import the plugins of an entry-point group, and return them sorted by name.

    Raise `UserError` for a plugin that fails to import, is not of the `expected` type, or has a
    name that is `taken`. `flaw` may describe a further problem with a plugin, which is raised too.
    """
    by_name: dict[str, Declaration] = {}
    for point in _points(group):
        try:
            declared = point.load()
        except Exception as error:  # A package's import can fail in any way.
            raise _fault(point, f"could not be loaded ({type(error).__name__}: {error})") from None
        if not isinstance(declared, expected):
            raise _fault(point, f"is not a wordstrata.plugins.{expected.__name__}")
        if declared.name in taken or declared.name in by_name:
            raise _fault(point, f"has the name {declared.name!r}, which is taken")
        if problem := flaw(declared):
            raise _fault(point, problem)
        by_name[declared.name] = declared
    return [by_name[name] for name in sorted(by_name)]


def plugin_versions(used: Collection[object]) -> dict[str, str]:
    """Return, by package name, the version of each package that provides a plugin in `used`."""
    points = (point for group in (SECTIONS, READERS) for point in _points(group))
    return {
        point.dist.name: point.dist.version
        for point in points
        if point.dist and point.load() in used
    }


@cache
def plugin_digest() -> str:
    """Return a hash of all plugins' versions and code, so that an edit invalidates the cache."""
    content = sha256()
    for point in (*_points(SECTIONS), *_points(READERS)):
        content.update(f"{point.value} {point.dist and point.dist.version}".encode())
        spec = find_spec(point.module.partition(".")[0])
        folders = (spec and spec.submodule_search_locations) or ()
        files = [file for folder in folders for file in Path(folder).rglob("*.py")]
        for file in sorted(files) or ([Path(spec.origin)] if spec and spec.origin else []):
            content.update(file.read_bytes() if file.is_file() else b"")
    return content.hexdigest()


@cache
def _points(group: str) -> list[EntryPoint]:
    return sorted(entry_points(group=group), key=lambda point: (point.name, point.value))


def _fault(point: EntryPoint, problem: str) -> UserError:
    package = point.dist.name if point.dist else point.module
    return UserError(
        f"The package {package} adds {point.value} to {point.group}, but that {problem}. "
        f"Upgrade the package, or remove it with: pip uninstall {package}"
    )
