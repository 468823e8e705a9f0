"""The scripts' imports run one way. Imports of types count, which Biome does not see."""

import re
from graphlib import TopologicalSorter

from browser.modules import TEMPLATES

SOURCES = [file for file in TEMPLATES.rglob("*.[jt]s") if file.parent.name != "bundles"]
IMPORT = re.compile(r'import (?:(?:type )?(\{[^}]*\}|[\w* ]+) from )?"([^"]+)"')
BELOW = {"sections": {"views", "shared"}, "views": {"views", "shared"}, "site": {"shared"}}


def imports_of(file):
    """Return each file that `file` imports, with the names that it takes."""
    return [
        ((file.parent / path).resolve(), re.findall(r"\w+", names))
        for names, path in IMPORT.findall(file.read_text("utf-8"))
    ]


def layer_of(file):
    return file.relative_to(TEMPLATES).parts[0]


def test_a_script_imports_only_from_its_folder_and_from_below():
    upward = [
        (file, imported)
        for file in SOURCES
        for imported, _ in imports_of(file)
        if imported.parent != file.parent
        and layer_of(imported) not in BELOW.get(layer_of(file), ())
    ]
    assert SOURCES and upward == []


def test_no_scripts_import_each_other_in_a_loop():
    graph = {file: [imported for imported, _ in imports_of(file)] for file in SOURCES}
    TopologicalSorter(graph).prepare()


def test_a_script_exports_only_what_is_imported():
    taken = {(at, name) for file in SOURCES for at, names in imports_of(file) for name in names}
    exported = {
        (file, name)
        for file in SOURCES
        if file.suffix == ".js"
        for name in re.findall(r"^export (?:async )?\w+ (\w+)", file.read_text("utf-8"), re.M)
    }
    assert exported and exported - taken == set()
