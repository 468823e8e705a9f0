"""`Site`, the object to which sections write their pages, data files and findings.

A build makes one `Site`, and hands it to each section in turn. Files are written at once. Pages are
rendered at the end, by `Site.finish`, when all the links between them are known.
"""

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
    """A template with its context: one section's part of the gallery or the methods page."""

    template: str
    context: Any


@dataclass(frozen=True)
class Figure:
    """A chart for a paper, which `wordstrata figures` draws with no browser."""

    name: tuple[str, ...]
    """The section's name, followed by what identifies the figure, such as a word and a layer."""
    spec: Callable[[], Spec]
    """Makes the Vega-Lite or Vega spec, with its data. Called only if the figure is drawn."""
    caption: str
    """The caption, as plain text."""


def data_folder(study: Study) -> str:
    """Return the folder of a site that holds the data files of one word under one model."""
    return f"data/{study.key}"


def word_view(word: Word, tags: Sequence[Tag]) -> dict[str, Any]:
    """Return a word's sentences and labels, as `Word` in templates/shared/types.d.ts."""
    # Cut here, because scripts count UTF-16 units and offsets count code points.
    parts = [(use.text[: use.start], use.target, use.text[use.end :]) for use in word.instances]
    ids = [instance.id for instance in word.instances]
    return {"name": word.name, "ids": ids, "sentences": parts, "tags": tags}


class Site:
    """A site that is being written into a folder.

    Every `path` is relative to that folder. The methods that write a file return its path, so that
    a template can link to it. The site records each file's checksum for manifest.json.
    """

    def __init__(self, folder: Path, run: Run, packages: Mapping[str, str]) -> None:
        """Start an empty site. `packages` maps each plugin's section to its Python package."""
        self._packages = packages
        self.navigation: dict[str, str] = {"index.html": "Overview"}
        """The links at the top of every page: each page's path, with the text of its link."""
        self.summaries: list[Summary] = []
        """The sections' parts of the gallery, which shows all words side by side."""
        self.statements: list[Statement] = []
        """The sentences from which the overview is put together."""
        self.findings: list[FindingRow] = []
        """The rows of the table of findings."""
        self.figures: list[Figure] = []
        self.tables: dict[str, str] = {}
        """By section, a LaTeX table that `wordstrata figures` exports."""
        self.methods: dict[str, Summary] = {}
        """By section: its part of the methods page."""
        self._views: dict[str, dict[str, str]] = {study.key: {} for study in run.studies}
        """For each study's key, the paths of its pages by the name of the view, such as "Matrix".
        """
        self.folder, self._run, self._jinja = folder, run, environment(packages)
        self._checksums: dict[str, str] = {}
        self._pages: dict[str, tuple[str, dict[str, Any]]] = {}
        self._section = _SHARED
        self._owners: dict[str, str] = {}
        """For each file, the section that first needed it."""
        self._sizes: dict[str, int] = {}
        self._pictures = StillPictures(run.cache)

    def replace_run(self, run: Run) -> None:
        """Render pages with another run from now on. A preview does so if only prose changed."""
        self._run = run

    def page_context(self, path: str) -> dict[str, Any]:
        """Return the variables with which a page will be rendered. The caller may change them."""
        return self._pages[path][1]

    def has_section(self, name: str) -> bool:
        """Whether a section wrote anything. The review, say, writes nothing without labels."""
        return name in self.methods or name in self._owners.values()

    @contextmanager
    def section(self, name: str) -> Iterator[None]:
        """Count the files and pages that are added in the block as those of the section `name`."""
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
        """Return a line for the terminal with the size of each section's files."""
        sizes = Counter[str]()
        for path, size in self._sizes.items():
            sizes[self._owners[path]] += size
        return "Size in MB: " + ", ".join(f"{name} {n / 1e6:.1f}" for name, n in sizes.items())

    @contextmanager
    def open(self, path: str) -> Iterator[IO[bytes]]:
        """Open a new file of the site for writing bytes, and record its checksum when it closes."""
        file = self.folder / path
        file.parent.mkdir(parents=True, exist_ok=True)
        with file.open("wb") as stream:
            yield stream
        self._owners.setdefault(path, self._section)
        self._sizes[path], self._checksums[path] = file.stat().st_size, sha256_of(file)

    def write(self, path: str, content: str | bytes) -> str:
        """Write a file, with text as UTF-8."""
        with self.open(path) as stream:
            stream.write(content.encode() if isinstance(content, str) else content)
        return path

    def write_json(self, path: str, value: Any) -> str:
        """Write `value` as a JSON file."""
        return self.write(path, to_json(value) + "\n")

    def write_json_lines(self, path: str, records: Iterable[Any]) -> str:
        """Write a JSON Lines file, with one record on each line."""
        return self.write(path, json_lines(records))

    def write_data(self, path: str, value: Any) -> str:
        """Write `value` as a script that a page can read with `loadData(path)`."""
        return self.write(path, data_script(path, value))

    def write_cached(self, path: str, make: Callable[..., str | bytes], /, **inputs: object) -> str:
        """Write the result of `make(**inputs)`, cached by `inputs` and the code's version."""
        return self.write(path, self.cached(path, make, **inputs))

    def cached(self, path: str, make: Callable[..., str | bytes], /, **inputs: object) -> bytes:
        """Return the bytes that `write_cached` would write. This is safe in threads."""
        version = (code_digest(), plugin_digest(), path)
        task = Task(name="files", version=version, function=partial(_content, make), inputs=inputs)
        return task.result(self._run.cache)["content"].tobytes()

    def write_picture(self, path: str, spec: Spec) -> str:
        """Start to draw a chart as SVG. The file is written when the `drawing` block ends."""
        self._owners.setdefault(path, self._section)
        self._pictures.begin(path, spec)
        return path

    def write_chart(self, path: str, spec: Spec) -> str:
        """Write a chart as `path`.js for scripts, and as `path`.svg for use without them."""
        self.write_picture(f"{path}.svg", spec)
        self.write_data(f"{path}.js", spec)
        return path

    def has(self, path: str) -> bool:
        """Whether a file has been written."""
        return path in self._checksums

    def files(self) -> list[str]:
        """Return the paths of all the files written so far, except the manifest."""
        return sorted(self._checksums.keys() - {MANIFEST})

    def files_in(self, folder: str) -> list[str]:
        """Return the paths of the files written so far below one folder of the site."""
        return sorted(path for path in self._checksums if path.startswith(f"{folder}/"))

    def word_data(self, word: Word) -> str:
        """Return the path of a word's sentences and labels for scripts, written only once."""
        path = f"view/{word.key}/word.js"
        if not self.has(path):
            self.write_data(path, word_view(word, self._run.labelling.tags(word)))
        return path

    def add_page(
        self, path: str, template: str, scripts: Sequence[str] = (), **context: Any
    ) -> None:
        """Add a page, which `finish` renders from `template` with the variables in `context`.

        `scripts` names the scripts that the page loads.
        """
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
        """Add a page about one word under one model, whose template extends study.html.

        `view` names the kind of page. The page links to the same view of other words and models,
        and to the study's other views.
        """
        self.link_study(study, view, path)
        self.add_page(
            path, template, scripts, study=study, view=view, downloads=data_folder(study), **context
        )

    def link_study(self, study: Study, view: str, path: str) -> None:
        """Add a link to the page at `path`, with the text `view`, to the pages of a study."""
        self._views[study.key][view] = path

    def views_of(self, study: Study) -> dict[str, str]:
        """Return a study's pages by the name of the view. Later sections may still add to it."""
        return self._views[study.key]

    def page_of(self, study: Study) -> str:
        """Return a study's first page, or else a shared page about it, or else the overview."""
        paths = self._views[study.key].values()
        return min(
            paths, key=lambda path: "study" not in self._pages[path][1], default="index.html"
        )

    def _links(self, study: Study, view: str) -> dict[str, list[tuple[str, str]]]:
        """Return the (path, text) links from a study's page to other words, models and views."""
        pages = [
            (self._views[s.key][view], s) for s in self._run.studies if view in self._views[s.key]
        ]
        return {
            "words": [(path, s.word.name) for path, s in pages if s.model is study.model],
            "models": [(path, s.model.label) for path, s in pages if s.word is study.word],
            "views": [(path, name) for name, path in self._views[study.key].items()],
        }

    def as_one_file(self, page: str) -> str:
        """Render a page with its styles, scripts and data inside, as for a review packet."""
        cache, (_, context) = self._run.cache, self._pages[page]
        scripts = [static_text(name, cache) for name in context["scripts"]]
        data = (path for path in self.files_in("view") if path.endswith(".js"))
        scripts += [(self.folder / path).read_text("utf-8") for path in data]
        scripts = [re.sub(r"<(?=/script|!--)", r"\\x3C", script) for script in scripts]
        inline = {"styles": [static_text(name, cache) for name in STYLES], "scripts": scripts}
        return self._render(page, navigation={}, inline=inline, policy=security_policy(scripts))

    def _entry_for(self, page: str) -> str:
        """Return the path of the navigation link to highlight on a page."""
        if self._owners[page] == _SHARED:
            return page
        return page if page in self.navigation else self.entry_of_section(self._owners[page])

    def entry_of_section(self, name: str) -> str:
        """Return the path of a section's first navigation link, or "" if it has none."""
        return next((entry for entry in self.navigation if self._owners.get(entry) == name), "")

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
        """Render all pages, and write the stylesheets, the scripts and the manifest."""
        for path in self._pages:
            self.write(path, self._render(path))
        scripts = {name for _, context in self._pages.values() for name in context["scripts"]}
        for name in (*STYLES, *sorted(scripts)):
            self.write(f"static/{name}", static_text(name, self._run.cache, self._packages))
        self.write_manifest()

    def write_manifest(self) -> None:
        """Write manifest.json, which lists the studies and the checksum of every file."""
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
