"""Implements `wordstrata diff`, which says what changed between two builds of a site.

It compares their inputs, settings and package versions, and then each study (one word under one
model): its uses, their order in each layer, and its most suspect labels.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise, takewhile
from pathlib import Path
from typing import Any

from wordstrata.archive.opening import DAMAGE, MANIFEST, StoredSite, open_site
from wordstrata.core.errors import UserError

_TOP_SUSPECTS = 10
_MOST_NAMED = 5
_LONGEST_VALUE = 60
_COMPARED = ("instances.jsonl", "orders.json", "suspects.jsonl")
_AUDIT = "data/audit/suspects.jsonl"

Record = dict[str, Any]


class _Build:
    """One of the two sites being compared, with its checksums, studies, settings and inputs."""

    def __init__(self, site: StoredSite) -> None:
        self._site = site
        if (manifest := site.manifest()) is None:
            raise self._damaged(MANIFEST)
        self.files = {name: site.checksum(name) or "" for name in manifest["files"]}
        if "config.json" not in self.files:
            raise self._damaged("config.json")
        self.studies = {
            f"{study['word']} in {study['label']}": study for study in manifest["studies"]
        }
        made_from = self.load("config.json")
        self.packages: Record = made_from["packages"]
        self.settings = dict(_flattened(made_from["config"], ""))
        self.inputs = {f"{entry['key']} {entry['name']}": entry for entry in made_from["inputs"]}

    def load(self, name: str) -> Any:
        """Parse one of the site's JSON or JSON Lines files. A file that it never had gives []."""
        if name not in self.files:
            return []
        try:
            content = self._site.read(name)
            is_lines = name.endswith(".jsonl")
            return list(map(json.loads, content.splitlines())) if is_lines else json.loads(content)
        except (*DAMAGE, KeyError):
            raise self._damaged(name) from None

    def _damaged(self, name: str) -> UserError:
        return UserError(
            f"{self._site.path}: {name} is missing or damaged. Run `wordstrata verify` on it."
        )


def diff(old_path: Path, new_path: Path) -> list[str]:
    """Compare two sites, each a folder, zip or single file, and return the lines to print."""
    with open_site(old_path) as old_site, open_site(new_path) as new_site:
        old, new = _Build(old_site), _Build(new_site)
        if old.files == new.files:
            return ["The two sites are identical."]
        parts = {
            "Inputs": _inputs(old.inputs, new.inputs),
            "Settings": _values(old.settings, new.settings),
            "Versions": _values(old.packages, new.packages),
            "Studies": _presence(old.studies, new.studies),
            "Uses": _in_studies(old, new, "instances.jsonl", _instances),
            "Orders": _in_studies(old, new, "orders.json", _orders),
            "Suspects": _in_studies(old, new, "suspects.jsonl", _suspects),
            "Other data": _other_data(old, new),
        }
        lines = []
        for title, differences in parts.items():
            changes = [f"  {change}" for change in differences]
            lines += [f"{title}:", *changes] if changes else [f"{title}: unchanged"]
        names = old.files.keys() | new.files.keys()
        different = sum(old.files.get(name) != new.files.get(name) for name in names)
        return [*lines, f"{different:,} of {len(names):,} files differ."]


def _flattened(value: Any, key: str) -> Iterator[tuple[str, str]]:
    """Yield each setting of a nested config as a dotted key and its value in JSON."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = {str(item.get("name", number)): item for number, item in enumerate(value, 1)}
    if isinstance(value, dict):
        for name, child in value.items():
            yield from _flattened(child, f"{key}.{name}" if key else name)
    elif value not in ("", []):
        yield key, json.dumps(value, ensure_ascii=False)


def _values(old: Mapping[str, str], new: Mapping[str, str]) -> Iterator[str]:
    """Yield "key: old -> new" for each changed value, cut to the part where the two differ."""
    for key in dict.fromkeys([*old, *new]):
        if old.get(key) != new.get(key):
            both = old.get(key, "none"), new.get(key, "none")
            same = len(list(takewhile(bool, map(str.__eq__, *both))))
            start = max(0, same - _LONGEST_VALUE // 2)
            parts = (("…" if start else "") + text[start : start + _LONGEST_VALUE] for text in both)
            yield f"{key}: {' -> '.join(parts)}"


def _some(names: Iterable[str]) -> str:
    """Join the first few names, and say how many more there are."""
    listed = list(names)
    more = f" and {len(listed) - _MOST_NAMED:,} more" if len(listed) > _MOST_NAMED else ""
    return ", ".join(listed[:_MOST_NAMED]) + more


def _presence(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[str]:
    """Yield a line for the keys that were added, and a line for those that were removed."""
    for change, one, other in (("added", new, old), ("removed", old, new)):
        if names := [name for name in one if name not in other]:
            yield f"{change}: {_some(names)}"


def _changed(old: Mapping[str, Any], new: Mapping[str, Any], *fields: str) -> list[str]:
    """Return the keys that both mappings have, whose records differ in any of `fields`."""
    return [n for n in new if n in old and any(old[n][field] != new[n][field] for field in fields)]


def _inputs(old: Mapping[str, Record], new: Mapping[str, Record]) -> Iterator[str]:
    """Describe the inputs that were added, removed or changed."""
    yield from _presence(old, new)
    for name in _changed(old, new, "sha256"):
        yield f"changed: {name} ({old[name]['sha256'][:12]} -> {new[name]['sha256'][:12]})"
        before, after = old[name]["files"], new[name]["files"]
        if len(both := before | after) > 1:
            yield f"  in {_some(file for file in both if before.get(file) != after.get(file))}"


def _in_studies(old: _Build, new: _Build, file: str, compare: Any) -> Iterator[str]:
    """Yield what `compare` says about the data file `file`, for each study in which it differs."""
    for name in (name for name in new.studies if name in old.studies):
        before, after = (f"{build.studies[name]['data']}/{file}" for build in (old, new))
        if old.files.get(before) != new.files.get(after):
            changes = compare(old.load(before), new.load(after))
            yield from (f"{name}: {change}" for change in changes)


def _by(field: str, records: Sequence[Record]) -> dict[str, Record]:
    return {str(record[field]): record for record in records}


def _instances(before: list[Record], after: list[Record]) -> Iterator[str]:
    """Describe the uses that were added or removed, or whose text or labels changed."""
    old, new = _by("id", before), _by("id", after)
    yield from _presence(old, new)
    for part, fields in (("text", ("text", "start", "end")), ("labels", ("tags",))):
        if names := _changed(old, new, *fields):
            yield f"changed {part}: {_some(names)}"


def _orders(before: list[Record], after: list[Record]) -> Iterator[str]:
    """Describe each layer whose order of uses changed, by how many adjacent pairs it keeps."""
    old, new = _by("layer", before), _by("layer", after)
    yield from (f"layers {change}" for change in _presence(old, new))
    for layer in _changed(old, new, "order", "length", "optimal"):
        was, now = old[layer], new[layer]
        steps = [set(map(frozenset, pairwise(record["order"]))) for record in (was, now)]
        kept = f"{len(steps[0] & steps[1]):,} of {len(steps[0]):,} neighbouring pairs kept"
        proof = ", no longer proved shortest" if was["optimal"] > now["optimal"] else ""
        proof = ", now proved shortest" if was["optimal"] < now["optimal"] else proof
        yield f"layer {layer}: {kept}, length {was['length']:.6g} -> {now['length']:.6g}{proof}"


def _suspects(before: list[Record], after: list[Record]) -> Iterator[str]:
    """Describe how the most suspect labels, and the suggested corrections, changed."""
    old, new = (_by("id", records[:_TOP_SUSPECTS]) for records in (before, after))
    changes = [f"top {_TOP_SUSPECTS} {change}" for change in _presence(old, new)]
    if not changes and list(old) != list(new):
        changes.append(f"the top {_TOP_SUSPECTS} are in another order")
    if names := _changed(_by("id", before), _by("id", after), "suggested"):
        changes.append(f"changed suggestion: {_some(names)}")
    yield from changes or [f"scores changed, but not the top {_TOP_SUSPECTS}"]


def _other_data(old: _Build, new: _Build) -> Iterator[str]:
    """Name the other data files that differ, and compare the suspects of an audit."""
    folders = {study["data"] for build in (old, new) for study in build.studies.values()}
    compared = {f"{folder}/{file}" for folder in folders for file in _COMPARED}
    data = [name for name in old.files | new.files if name.startswith("data/")]
    names = [name for name in data if name not in compared]
    different = [name for name in names if old.files.get(name) != new.files.get(name)]
    if different:
        yield f"changed, added or removed: {_some(different)}"
    if _AUDIT in different:
        ranked = (sorted(site.load(_AUDIT), key=lambda row: -row["score"]) for site in (old, new))
        yield from (f"all words: {change}" for change in _suspects(*ranked))
