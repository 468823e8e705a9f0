"""What the pages of the neighbors section share: the links between them, and their vector files.

A page answers typed queries in the browser. So the first words of each space are written to the
site in compressed form, and a page loads them when it needs them.
"""

import base64
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wordstrata.compute.tasks import on_threads
from wordstrata.run.run import Run
from wordstrata.sections.neighbors.analysis.quantise import Quantised, principal_axes, quantise
from wordstrata.sections.neighbors.results.neighbourhoods import radius_quartiles_of
from wordstrata.sections.neighbors.results.queries import example_queries
from wordstrata.sections.neighbors.wording import phrase_for
from wordstrata.site.rendering import data_script
from wordstrata.site.writer import Site
from wordstrata.spaces.space import Space
from wordstrata.views.packing import deflated_integers

FOLDER = "view/neighbors"
PAGES = {
    "Nearest words": "neighbors.html",
    "Agreement": "neighbors-change.html",
    "Co-occurrence": "neighbors-contexts.html",
    "Concept axes": "neighbors-axes.html",
    "Scores": "neighbors-scores.html",
}


@dataclass(frozen=True)
class SpaceView:
    """What a page's script knows about a space before it loads the space's vectors.

    templates/sections/neighbors/types.d.ts has the same type.
    """

    name: str
    phrase: str
    """The name as it stands in a sentence."""
    total: int
    """How many words the space has."""
    searched: int
    """How many of its first words a page can search."""
    vectors: str
    """The path of the data file with the words and their compressed vectors."""
    context: str | None
    """The path of the data file with the context vectors, if the space has any."""
    quartiles: dict[str, list[list[float]]]
    """The results of `radius_quartiles_of`, among `all` words and among the `searched` words."""
    is_reliable: bool


@dataclass(frozen=True)
class PageSet:
    """The pages of the neighbors section that are about whole spaces, and what they all need."""

    run: Run
    site: Site
    spaces: list[Space]
    views: list[SpaceView]
    names: list[str]
    """The keys of PAGES that this site has."""

    def add(
        self, name: str, template: str, scripts: Sequence[str], data: dict[str, Any], **context: Any
    ) -> None:
        """Add the page that `PAGES` lists as `name`. Its script gets `data`, and its template
        `context`.
        """
        page = PAGES[name]
        path = self.site.write_data(f"{FOLDER}/{page.removesuffix('.html')}.js", data)
        links = [(PAGES[other], other) for other in self.names]
        examples = example_queries(self.spaces, self.run.config.neighbors.live_words)
        shared = {"view_links": links, "spaces": self.views, "examples": examples}
        self.site.add_page(page, template, scripts, data=path, **shared, **context)


def write_spaces(
    spaces: Sequence[Space], asked: Collection[str], run: Run, site: Site
) -> list[SpaceView]:
    """Write the compressed vectors that pages search, and describe each space for their scripts.

    A file holds the first `neighbors.live_words` words of a space. It also holds any later word in
    `asked`, which a reader can then type, although a search does not find it.
    """

    def view_and_files(space: Space) -> tuple[SpaceView, dict[str, bytes]]:
        total = len(space.words)
        searched = min(run.config.neighbors.live_words, total)
        found = (space.find(word) for word in asked)
        rows = sorted({*range(searched), *(row for row in found if row is not None)})
        vectors = f"{FOLDER}/{space.key}-vectors.js"
        context = None if space.context is None else f"{FOLDER}/{space.key}-context.js"
        files = {
            path: site.cached(path, make, script=path, space=space, rows=rows)
            for path, make in ((vectors, _vectors_script), (context, _context_script))
            if path
        }
        quartiles = {
            name: radius_quartiles_of(space, count, run.config.seed, run.cache)
            for name, count in (("all", total), ("searched", searched))
        }
        view = SpaceView(
            space.name,
            phrase_for(space),
            total,
            searched,
            vectors,
            context,
            quartiles,
            space.is_reliable,
        )
        return view, files

    prepared = on_threads(view_and_files, spaces)
    for path, content in (file for _, files in prepared for file in files.items()):
        site.write(path, content)
    return [view for view, _ in prepared]


def _vectors_script(script: str, space: Space, rows: list[int]) -> str:
    words = [space.words[row] for row in rows]
    vectors = space.vectors[rows]
    return data_script(
        script, {"words": words} | _packed(quantise(vectors, principal_axes(vectors)))
    )


def _context_script(script: str, space: Space, rows: list[int]) -> str:
    assert space.context is not None
    # Pages multiply them by the word vectors, so both must be turned alike.
    axes = principal_axes(space.vectors[rows])
    return data_script(script, _packed(quantise(space.context[rows], axes, may_be_coarse=False)))


def _packed(small: Quantised) -> dict[str, Any]:
    """Return rounded vectors as the `QuantisedVectors` that space.js reads."""
    floats = np.concatenate([small.centre, small.steps, small.norms]).astype("<f4")
    return {
        "size": len(small.centre),
        "floats": base64.b64encode(floats.tobytes()).decode(),
        "codes": deflated_integers(small.codes),
    }
