"""A site being written: its files, pages and manifest."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, Any

from wordstrata.archive.opening import FORMAT, MANIFEST
from wordstrata.compute.cache import Arrays, code_digest
from wordstrata.compute.entry_points import plugin_digest
from wordstrata.compute.packing import as_array
from wordstrata.compute.tasks import Task
from wordstrata.core.checksums import sha256_of
from wordstrata.core.json_text import json_lines, to_json
from wordstrata.core.labels import Tag
from wordstrata.core.records import Word
from wordstrata.core.version import __version__
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.site.chart_style import Spec
from wordstrata.site.citing import publication_date, site_as_work
from wordstrata.site.findings import FindingRow
from wordstrata.site.output_guard import GENERATOR
from wordstrata.site.rendering import STYLES, data_script, environment, security_policy, static_text
from wordstrata.site.statements import Statement
from wordstrata.site.still_pictures import StillPictures

_SHARED = "shared"


@dataclass(frozen=True)
class Summary:
    """A section's part of the gallery or of the methods page."""

    template: str
    context: Any


@dataclass(frozen=True)
class Figure:
    """A chart for a paper, which `wordstrata figures` draws with no browser."""

    name: tuple[str, ...]
    """The section, then what tells its figures apart, such as a word, a model and a layer."""
    spec: Callable[[], Spec]
    """Vega-Lite or Vega that holds its data and legends. Only called if the figure is drawn."""
    caption: str
    """Plain text."""


def data_folder(study: Study) -> str:
    return f"data/{study.key}"


def word_view(word: Word, tags: Sequence[Tag]) -> dict[str, Any]:
    """Return a `Word` of templates/shared/types.d.ts."""
    # Cut here, because scripts count UTF-16 units and offsets count code points.
    parts = [(use.text[: use.start], use.target, use.text[use.end :]) for use in word.instances]
    ids = [instance.id for instance in word.instances]
    return {"name": word.name, "ids": ids, "sentences": parts, "tags": tags}


class Site:
    def __init__(self, folder: Path, run: Run, packages: Mapping[str, str]) -> None:
        """Start an empty site. `packages` names, by outside section, where its templates are."""
        self._packages = packages
        self.navigation: dict[str, str] = {"index.html": "Overview"}
        self.summaries: list[Summary] = []
        """The sections' parts of the gallery, which shows all words side by side."""
        self.statements: list[Statement] = []
        """The sentences from which the overview is put together."""
        self.findings: list[FindingRow] = []
        """The rows of the table of findings."""
        self.figures: list[Figure] = []
        self.tables: dict[str, str] = {}
        """By section, a table for a paper, as LaTeX."""
        self.methods: dict[str, Summary] = {}
        """By section: its part of the methods page."""
        self._views: dict[str, dict[str, str]] = {study.key: {} for study in run.studies}
        """Each study's pages, by the name of the view."""
        self.folder, self._run, self._jinja = folder, run, environment(packages)
        self._checksums: dict[str, str] = {}
        self._pages: dict[str, tuple[str, dict[str, Any]]] = {}
        self._section = _SHARED
        self._owners: dict[str, str] = {}
        """For each file, the section that first needed it."""
        self._sizes: dict[str, int] = {}
        self._pictures = StillPictures(run.cache)

    def replace_run(self, run: Run) -> None:
        """Take a run with other prose, for the pages that are rendered from now on."""
        self._run = run

    def page_context(self, path: str) -> dict[str, Any]:
        """Return what a page will be rendered with, to read or to change."""
        return self._pages[path][1]

    def has_section(self, name: str) -> bool:
        """Say whether a section wrote anything. The review writes nothing without labels."""
        return name in self.methods or name in self._owners.values()

    @contextmanager
    def section(self, name: str) -> Iterator[None]:
        self._section = name
        yield
        self._section = _SHARED

    @contextmanager
    def drawing(self) -> Iterator[None]:
        """Allow `write_picture` in the block, and wait for the pictures at its end."""
        with closing(self._pictures):
            yield
            for path, svg in self._pictures.collect():
                self.write(path, svg)

    def size_report(self) -> str:
        sizes = Counter[str]()
        for path, size in self._sizes.items():
            sizes[self._owners[path]] += size
        return "Size in MB: " + ", ".join(f"{name} {n / 1e6:.1f}" for name, n in sizes.items())

    @contextmanager
    def open(self, path: str) -> Iterator[IO[bytes]]:
        file = self.folder / path
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("wb") as stream:
            yield stream
        self._owners.setdefault(path, self._section)
        self._sizes[path], self._checksums[path] = file.stat().st_size, sha256_of(file)

    def write(self, path: str, content: str | bytes) -> str:
        with self.open(path) as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
        return path

    def write_json(self, path: str, value: Any) -> str:
        return self.write(path, to_json(value) + "\n")

    def write_json_lines(self, path: str, records: Iterable[Any]) -> str:
        return self.write(path, json_lines(records))

    def write_data(self, path: str, value: Any) -> str:
        """Write `value` for a page's `loadData(path)`, and return `path`."""
        return self.write(path, data_script(path, value))

    def write_cached(self, path: str, make: Callable[..., str | bytes], /, **inputs: object) -> str:
        """Write what `make(**inputs)` returns, cached as a task with those inputs."""
        return self.write(path, self.cached(path, make, **inputs))

    def cached(self, path: str, make: Callable[..., str | bytes], /, **inputs: object) -> bytes:
        """Return what `write_cached` would write. It may be called from several threads."""
        version = (code_digest(), plugin_digest(), path)
        task = Task(name="files", version=version, function=partial(_content, make), inputs=inputs)
        return task.result(self._run.cache)["content"].tobytes()

    def write_picture(self, path: str, spec: Spec) -> str:
        """Have a chart drawn as SVG, and return `path`. The file comes after the last section."""
        self._owners.setdefault(path, self._section)
        self._pictures.begin(path, spec)
        return path

    def write_chart(self, path: str, spec: Spec) -> str:
        """Write `path`.js for the page's script and `path`.svg for readers without scripts."""
        self.write_picture(f"{path}.svg", spec)
        self.write_data(f"{path}.js", spec)
        return path

    def has(self, path: str) -> bool:
        return path in self._checksums

    def files(self) -> list[str]:
        return sorted(self._checksums.keys() - {MANIFEST})

    def files_in(self, folder: str) -> list[str]:
        return sorted(path for path in self._checksums if path.startswith(f"{folder}/"))

    def word_data(self, word: Word) -> str:
        """Write, once, the sentences and labels that a word's pages share. Return their path."""
        path = f"view/{word.key}/word.js"
        if not self.has(path):
            self.write_data(path, word_view(word, self._run.labelling.tags(word)))
        return path

    def add_page(
        self, path: str, template: str, scripts: Sequence[str] = (), **context: Any
    ) -> None:
        """Add a page. It is rendered last, when the navigation is known."""
        self._owners[path] = self._section
        self._pages[path] = (template, {"scripts": scripts, **context})

    def add_study_page(
        self,
        study: Study,
        view: str,
        path: str,
        template: str,
        scripts: Sequence[str],
        **context: Any,
    ) -> None:
        """Add a page that extends study.html, and so links to other words, models and views."""
        self.link_study(study, view, path)
        self.add_page(
            path, template, scripts, study=study, view=view, downloads=data_folder(study), **context
        )

    def link_study(self, study: Study, view: str, path: str) -> None:
        """List a page among the views of a study."""
        self._views[study.key][view] = path

    def views_of(self, study: Study) -> dict[str, str]:
        """Return a study's pages by the name of the view. Later sections may still add to it."""
        return self._views[study.key]

    def page_of(self, study: Study) -> str:
        """Return a study's first page of its own, or else any page that is about it."""
        paths = self._views[study.key].values()
        return min(
            paths, key=lambda path: "study" not in self._pages[path][1], default="index.html"
        )

    def _links(self, study: Study, view: str) -> dict[str, list[tuple[str, str]]]:
        pages = [
            (self._views[s.key][view], s) for s in self._run.studies if view in self._views[s.key]
        ]
        return {
            "words": [(path, s.word.name) for path, s in pages if s.model is study.model],
            "models": [(path, s.model.label) for path, s in pages if s.word is study.word],
            "views": [(path, name) for name, path in self._views[study.key].items()],
        }

    def as_one_file(self, page: str) -> str:
        """Render a page with its styles, its scripts and all of the site's page data inside."""
        cache, (_, context) = self._run.cache, self._pages[page]
        scripts = [static_text(name, cache) for name in context["scripts"]]
        data = (path for path in self.files_in("view") if path.endswith(".js"))
        scripts += [(self.folder / path).read_text("utf-8") for path in data]
        scripts = [re.sub(r"<(?=/script|!--)", r"\\x3C", script) for script in scripts]
        inline = {"styles": [static_text(name, cache) for name in STYLES], "scripts": scripts}
        return self._render(page, navigation={}, inline=inline, policy=security_policy(scripts))

    def _entry_for(self, page: str) -> str:
        """Return the entry of the navigation under which a page stands."""
        if self._owners[page] == _SHARED:
            return page
        related = (
            entry for entry in self.navigation if self._owners.get(entry) == self._owners[page]
        )
        return page if page in self.navigation else next(related, "")

    def _render(self, page: str, **changes: Any) -> str:
        template, context = self._pages[page]
        shared = {
            "config": self._run.config,
            "credit": self._run.corpus.credit,
            "navigation": self.navigation,
            "current": self._entry_for(page),
            "policy": security_policy(),
            "own_work": site_as_work(self._run.config),
            "date": publication_date(self._run.config),
            "styles": STYLES,
            "path": page,
            "inline": None,
            "links": "view" in context and self._links(context["study"], context["view"]),
        }
        return self._jinja.get_template(template).render(shared | context | changes)

    def finish(self) -> None:
        for path in self._pages:
            self.write(path, self._render(path))
        scripts = {name for _, context in self._pages.values() for name in context["scripts"]}
        for name in (*STYLES, *sorted(scripts)):
            self.write(f"static/{name}", static_text(name, self._run.cache, self._packages))
        self.write_manifest()

    def write_manifest(self) -> None:
        self.write(MANIFEST, to_json(self._manifest(), indent=1) + "\n")

    def _manifest(self) -> dict[str, Any]:
        studies = [
            {
                "word": study.word.name,
                "model": study.model.name,
                "label": study.model.label,
                "revision": study.model.revision,
                "layers": study.layers,
                "page": self.page_of(study),
                "data": data_folder(study),
            }
            for study in self._run.studies
        ]
        return {
            "format": FORMAT,
            "generator": GENERATOR,
            "version": __version__,
            "studies": studies,
            "files": {path: self._checksums[path] for path in self.files()},
        }


def _content(make: Callable[..., str | bytes], /, **inputs: object) -> Arrays:
    return {"content": as_array(make(**inputs))}
