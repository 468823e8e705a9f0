"""Every benchmark of docs/performance.md, or those named, as rows of a Markdown table."""

import argparse
import os
import tempfile
from importlib import import_module
from pathlib import Path

MODULES = {
    "speed_extraction": ("extraction", "cold_build"),
    "speed_builds": ("orders", "small_study", "rebuilds", "compiling", "start_up"),
    "speed_curves": ("compare", "ratings"),
    "speed_release": ("demo", "semcor", "large_matrix"),
    "speed_pages": ("first_paint",),
    "speed_scale": ("whole_corpus", "more_words", "large_study"),
}


def main() -> None:
    modules = {name: module for module, names in MODULES.items() for name in names}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(modules))
    parser.add_argument("--keep", type=Path, help="a new folder in which to keep the sites")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(modules):
        parser.error(f"no benchmark is called {min(unknown)}")
    print("| Work | wordstrata | Beside it | Result |\n|---|---|---|---|")
    for name in arguments.names or modules:
        with tempfile.TemporaryDirectory() as scratch:
            (folder := Path(arguments.keep or scratch, name).resolve()).mkdir(parents=True)
            os.environ["WORDSTRATA_CACHE"] = str(folder / "cache")
            getattr(import_module(modules[name]), name)(folder)


if __name__ == "__main__":
    main()
