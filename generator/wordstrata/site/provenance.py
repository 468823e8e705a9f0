"""Records what a site was made from, so that a reader can check it and repeat the build.

The record has the config, each input with its checksum, each model's revision and the versions of
packages. It is published on the methods page, and as config.json and config.toml. Local paths are
replaced with file names, since a path could reveal the author.
"""

import platform
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from importlib.metadata import version
from itertools import count, dropwhile
from pathlib import Path, PurePath
from typing import Any

from wordstrata.compute.cache import file_checksum
from wordstrata.compute.entry_points import plugin_versions
from wordstrata.core.email_addresses import pseudonymised
from wordstrata.core.errors import UserError
from wordstrata.core.records import Notice, Notices, Place
from wordstrata.core.version import __version__
from wordstrata.encoding.model import Model
from wordstrata.encoding.model_lookup import resolve_model
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.encoding.revisions import revision_in_words
from wordstrata.run.run import Run
from wordstrata.settings import ModelSettings
from wordstrata.site.inputs import CORPUS_KEYS, FILE_KEYS, WORD_LISTS
from wordstrata.site.published_config import published_values
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.files.finding import SourceFile, find_files

_PACKAGES = (
    "altair", "highspy", "numba", "numpy", "pillow", "scikit-learn", "scipy",
    "tokenizers", "torch", "transformers", "vl-convert-python",
)  # fmt: skip
_WITHHELD = "withheld"
_QUOTED = re.compile(r"""(?<!\w)(['"])(?:\\.|(?!\1).)*\1""")


@dataclass(frozen=True)
class Input:
    """A file, folder or local model that a build read."""

    key: str
    """The config key that names it, such as "corpus.glosses"."""
    name: str
    """Its published name, without the folders that lead to it."""
    sha256: str
    """The checksum of its only file, or else of the lines that `sha256sum` prints for `files`."""
    files: dict[str, str]
    """The checksum of each of its files, by name."""


class Provenance:
    """The publishable record of one build: its `config`, `inputs`, `models` and sections."""

    def __init__(self, run: Run, sections: Mapping[str, object], file_keys: Iterable[str]) -> None:
        """Collect the record of a run, which includes computing its inputs' checksums.

        `sections` maps the name of each built section to its `Section`. `file_keys` are the keys in
        which any known section takes files.
        """
        self._file_keys = {*FILE_KEYS, *file_keys}
        self._declarations = list(sections.values())
        self._run, self._config = run, run.config
        self.inputs: list[Input] = []
        self.models: list[tuple[str, Model]] = []
        """Each model, after the config key that names it."""
        self._names: dict[Path, str] = {}
        self._add_corpus()
        if run.plan.pairs and (files := run.plan.pairs.companions):
            self.inputs.append(
                self._input("ratings.gold", pseudonymised(files[-1].base_name), files)
            )
        self.built = list(sections)
        values = published_values(run, self.built)
        self.config: dict[str, Any] = self._resolved(values, "")
        self._refer_to_listed_models()

    def revisions_in_words(self) -> list[str]:
        """Return lines for the terminal that say which commit of each Hugging Face model was used.

        They may hold dates that differ between builds, so they do not go into the site.
        """
        from_hub = (
            model for _, model in self.models if not (model.folder or isinstance(model, VectorFile))
        )
        return list(dict.fromkeys(revision_in_words(model, self._run.cache) for model in from_hub))

    def package_versions(self) -> dict[str, str]:
        """Return the versions of Python, wordstrata and the packages that affect results."""
        import vl_convert

        return {
            "wordstrata": __version__,
            "python": platform.python_version(),
            **{name: version(name) for name in _PACKAGES},
            "vega": vl_convert.get_vega_version(),
            "vega-lite": vl_convert.get_vegalite_versions()[-1],
            **plugin_versions(self._declarations),
        }

    def publishable_notices(self) -> list[Notice]:
        """Return the build's notices about its input, with pseudonyms for e-mail addresses.

        Their remedies are left out, since a site's readers cannot change its config.
        An anonymous site also hides what could reveal an annotator: the names of files of
        decisions, and whatever a notice quotes from a file.
        """
        notices = self._run.notices.all()
        return [
            Notice(
                pseudonymised(notice.message),
                notice.count,
                notice.place and Place(pseudonymised(notice.place.file), notice.place.line),
            )
            for notice in (map(self._anonymous, notices) if self._config.anonymous else notices)
        ]

    def _anonymous(self, notice: Notice) -> Notice:
        if (place := notice.place) is None:
            return notice
        if place.file in self._decision_files:
            place = Place("a decisions file", place.line)
        return Notice(_QUOTED.sub("'…'", notice.message), notice.count, place)

    @cached_property
    def _decision_files(self) -> set[str]:
        paths = map(self._config.locate, self._config.review.decisions)
        return {file.name for path in paths for file in find_files(path, "review.decisions")}

    def _resolved(self, value: Any, key: str) -> Any:
        """Return a config value with paths replaced and models pinned. Record its inputs."""
        if isinstance(value, list):
            is_file_list = not key.endswith(WORD_LISTS)
            return [self._resolved(item, key) for item in value] if is_file_list else value
        if isinstance(value, dict):
            if key in ("models", "taggers.model", "spaces.model"):
                return self._model(value, key)
            return {
                name: self._resolved(child, f"{key}.{name}" if key else name)
                for name, child in value.items()
            }
        if isinstance(value, str) and key in self._file_keys:
            return self._file(value, key)
        return self._name(value) if key in CORPUS_KEYS else value

    def _file(self, written: str, key: str) -> str:
        """Record the input at a path that the config gives, and return its published name."""
        path = self._config.locate(written)
        if written in ("wordnet", "semcor") and not path.exists():
            return written
        is_withheld = self._config.anonymous and key == "review.decisions"
        name = _WITHHELD if is_withheld else self._name(written)
        # A section that is switched off has not read its files, and they need not exist.
        with suppress(UserError):
            recorded = self._input(key, name, find_files(path, key))
            self.inputs.append(Input(key, name, recorded.sha256, {}) if is_withheld else recorded)
        return name

    def _model(self, values: dict[str, Any], key: str) -> dict[str, Any]:
        """Record a model, and return its settings with an exact revision or a published name."""
        settings = ModelSettings.model_validate(values)
        listed = zip(self._config.models, self._run.models, strict=True)
        model = next((resolved for entry, resolved in listed if entry == settings), None)
        model = model or resolve_model(settings, self._config, self._run.cache, key)
        self.models.append((key, model))
        if model.folder or settings.is_precomputed:
            if model.name == settings.name:
                name = self._names.setdefault(self._config.locate(model.name), model.name)
            else:
                name = self._name(settings.name)
            self.inputs.append(Input(key, name, model.revision, {}))
            return values | {"name": name} | ({} if name == model.name else {"label": model.label})
        pinned = settings.model_copy(
            update={"revision": model.revision, "label": model.given_label}
        )
        return pinned.model_dump(exclude_none=True)

    def _refer_to_listed_models(self) -> None:
        """Where a space refers to one of `models`, make it use that model's published name."""
        for space, values in zip(self._config.spaces, self.config["spaces"], strict=True):
            if named := self._config.model_named_by(space):
                listed = self.config["models"][self._config.models.index(named)]
                values["model"] = {"name": listed.get("label", listed["name"])}

    def _add_corpus(self) -> None:
        """Record the files that were read for each source of the corpus."""
        if self._config.corpus is None:
            return
        files = CorpusFiles(self._config, Notices())
        for source, settings in zip(files.sources, files.settings.each_source(), strict=True):
            read = [*(file for file, _ in source.recognised), *source.companions]
            self._declarations += {reader.name: reader for _, reader in source.recognised}.values()
            name = self._name(settings.path[0]) if settings.path else str(settings.dataset)
            self.inputs.append(self._input("corpus", name, read))
        if files.glosses and not self._config.locate(files.settings.glosses or "wordnet").exists():
            self.inputs.append(self._input("corpus.glosses", "wordnet", files.glosses))

    def _name(self, written: str) -> str:
        """Return the name to publish for a path: its last part, or the pattern of a glob.

        If another input already has that name, the result is "2/name", "3/name" and so on.
        """
        path, parts = self._config.locate(written), PurePath(written).parts
        pattern = (
            () if path.exists() else dropwhile(lambda part: not re.search(r"[*?\[]", part), parts)
        )
        last = pseudonymised("/".join(pattern) or PurePath(written).name).replace("..", ".") or "."
        names = (f"{number}/{last}" if number > 1 else last for number in count(1))
        free = next(name for name in names if name not in self._names.values())
        return self._names.setdefault(path, free)

    def _input(self, key: str, name: str, files: Iterable[SourceFile]) -> Input:
        paths = sorted({pseudonymised(file.name_on_disk): file.path for file in files}.items())
        sums = {file: file_checksum(path, self._run.cache) for file, path in paths}
        listing = "".join(f"{checksum}  {file}\n" for file, checksum in sums.items())
        whole = sha256(listing.encode(errors="replace")).hexdigest()
        return Input(key, name, whole if len(sums) > 1 else sums[paths[0][0]], sums)
