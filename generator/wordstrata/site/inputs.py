"""Finds every file and folder that a config names.

Commands need these paths so that they never overwrite an input, and `wordstrata serve` watches them
for changes. The lists of keys also tell `provenance.py` which values of a config are paths.
"""

import glob
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from wordstrata.settings import Config

# The keys that name the corpus. `CorpusFiles` knows which files under these paths are read.
CORPUS_KEYS = ("corpus.path", "corpus.key", "corpus.sources.path", "corpus.sources.key")
# The other keys that name files, apart from models and the keys that sections declare.
FILE_KEYS = (
    "corpus.glosses", "corpus.corrections", "taggers.wordnet", "spaces.path", "spaces.context",
    "spaces.labels", "audit.reference", "taggers.reference", "senses.reference", "senses.glosses",
)  # fmt: skip
# If a key has one of these endings, a string names a file, but a list holds the words themselves.
WORD_LISTS = (".words", ".vocabulary")
_MODEL_KEYS = ("models.name", "taggers.model.name", "spaces.model.name")


def named_paths(config: Config, section_keys: Iterable[str]) -> list[Path]:
    """Return the config's own file, and the files and folders that it names, with globs expanded.

    `section_keys` are the dotted keys, such as "map.features", in which sections take files. The
    paths need not exist.
    """
    keys, paths = {*CORPUS_KEYS, *FILE_KEYS, *_MODEL_KEYS, *section_keys}, [config.file]
    if config.words_file:
        paths.append(config.locate(config.words_file))
    for key, written in _texts(config.model_dump(), ""):
        if key in keys:
            matches = glob.glob(  # noqa: PTH207
                str(Path(written).expanduser()), root_dir=config.file.parent, recursive=True
            )
            paths += map(config.locate, (written, *matches))
    return paths


def _texts(value: Any, key: str) -> Iterator[tuple[str, str]]:
    """Yield each string in a nested config value, with its dotted key."""
    if isinstance(value, str):
        yield key, value
    elif isinstance(value, dict):
        for name, child in value.items():
            yield from _texts(child, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and not key.endswith(WORD_LISTS):
        for item in value:
            yield from _texts(item, key)
