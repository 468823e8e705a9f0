"""Translates the class numbers of a Hugging Face data set into names, such as 3 into "B-LOC".

Such a data set stores labels as integers, and lists their names in a `ClassLabel` feature of its
metadata.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from wordstrata.sources.files.delimited import column_name
from wordstrata.sources.files.finding import SourceFile, beside
from wordstrata.sources.files.text import preview, read_text
from wordstrata.sources.files.values import KeyPath, whole

_INFO_FILE = "dataset_info.json"


def dataset_files(source: SourceFile) -> list[SourceFile]:
    """Return the metadata files that Hugging Face's `save_to_disk` has written beside a table.

    A corrected copy of the data set cannot be loaded without them.
    """
    if not beside(source, _INFO_FILE):
        return []
    names = [_INFO_FILE, "state.json", *["../dataset_dict.json"] * ("/" in source.name)]
    return [file for name in names if (file := beside(source, name))]


class ClassLabels:
    """The class names of each column of one table. A table with no ClassLabel has none."""

    def __init__(self, source: SourceFile, metadata: bytes | None = None) -> None:
        """Read the names from an Arrow schema's `metadata`, or else from `dataset_info.json`."""
        info = None if metadata else beside(source, _INFO_FILE)
        try:
            described = json.loads(metadata or (read_text(info) if info else "{}"))
            features = described.get("info", described).get("features") or _of_viewer(source)
            self._names = dict(_names_in(features, ()))
        except (ValueError, AttributeError, KeyError, TypeError, RecursionError):
            detail = "its description of the data set's features is damaged. Save it again."
            raise (info or source).fault(None, detail) from None
        self._columns = {path[0] for path in self._names if path}

    def named(self, record: dict[str, Any]) -> dict[str, Any]:
        """Return a row with names in place of its class numbers. -1, for no label, becomes None."""
        present = self._columns & record.keys()
        return record | {key: self._named(record[key], (key,)) for key in present}

    def _named(self, value: Any, path: tuple[str, ...]) -> Any:
        """Replace the class numbers in a value, which may be nested. `path` has its keys."""
        if isinstance(value, list):
            return [self._named(item, path) for item in value]
        if isinstance(value, dict):
            return {
                key: self._named(member, (*path, column_name(key))) for key, member in value.items()
            }
        if (names := self._names.get(path)) is None or (number := whole(value)) is None:
            return value
        if number >= len(names):
            raise ValueError(f"{path[-1]} is {number}, but its ClassLabel has {len(names)} names")
        return names[number] if number >= 0 else None

    def at(self, path: KeyPath) -> list[str] | None:
        """Return the class names of the value at `path` in a row, or None if it has none."""
        return self._names.get(tuple(column_name(key) for key in path if isinstance(key, str)))


def _of_viewer(source: SourceFile) -> dict[str, Any]:
    """Return the features that are listed in a JSON file from the Hub's data set viewer, or {}."""
    head = preview(source)
    if '"feature_idx"' not in head or not (start := re.search(r'"features":\s*(?=\[)', head)):
        return {}
    listed = json.JSONDecoder().raw_decode(head, start.end())[0]
    return {"row": {feature["name"]: feature["type"] for feature in listed}}


def _names_in(feature: Any, path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], list[str]]]:
    """Yield the path and class names of each ClassLabel in a nested description of features."""
    if isinstance(feature, list):
        for item in feature:
            yield from _names_in(item, path)
    elif not isinstance(feature, dict):
        return
    elif feature.get("_type") == "ClassLabel":
        yield path, [str(name) for name in feature["names"]]
    elif isinstance(feature.get("_type"), str):
        yield from _names_in(feature.get("feature"), path)
    else:
        for key, inner in feature.items():
            yield from _names_in(inner, (*path, column_name(key)))
