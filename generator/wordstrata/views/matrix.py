"""Writes one layer's ordered distance matrix in the forms that pages and figures need.

Several sections show a matrix. Each makes a `LayerMatrix`, which gives the data for the page's
script (templates/views/matrix/), a still picture, or a chart that stands alone.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from wordstrata.analysis.distances import DISTANCES, Matrix, cosine_distances
from wordstrata.analysis.ordering.path import Ordering
from wordstrata.compute.cache import Arrays, code_digest
from wordstrata.compute.packing import as_array
from wordstrata.compute.tasks import Task
from wordstrata.core.labels import Tag
from wordstrata.encoding.studies import StoredVectors, Study
from wordstrata.run.run import Run
from wordstrata.site.chart_style import Spec
from wordstrata.site.rendering import data_script
from wordstrata.site.writer import Site
from wordstrata.studies.notes import Note
from wordstrata.studies.withholding import cut_instance
from wordstrata.views import pictures
from wordstrata.views.matrix_chart import filled_matrix_spec, matrix_spec
from wordstrata.views.packing import gives_signatures, pack_distances

_THUMBNAIL_PIXELS = 144
_POSTER_PIXELS, _POSTER_SHADES = 624, 24
_PRINT_PIXELS = 1900
_WORDS_ON_HOVER = 25
# A matrix with more rows loads too slowly for a change of layer, and so opens as a sketch:
# the distances among a sample of evenly spaced rows.
_MOST_UNSKETCHED, _SKETCH_ROWS = 2000, 1000
# Up to this many rows, a page derives signature distances in about a tenth of a second. The site
# then needs only the cosine distances, which the flows show too.
_MOST_DERIVED = 500
# A signature distance averages away the rounding of many cosine distances. So a larger matrix
# stores those more coarsely, to about 0.0005, which saves a quarter of its size.
_MOST_ALWAYS_FINE, _COARSE_STRIDE = 200, 5


def write_spec(run: Run, site: Site) -> str:
    """Write the empty chart that all matrices share, unless it is written, and return its path."""
    path = "view/matrix-spec.js"
    distance = run.config.matrices.distance
    return path if site.has(path) else site.write_data(path, matrix_spec(distance))


def badge(ordering: Ordering) -> str:
    """Say in a few words whether an order is proved to be the shortest path through the uses."""
    return (
        "Row order is optimal"
        if ordering.optimal
        else f"Row order within {gap(ordering)} of optimal"
    )


def gap(ordering: Ordering) -> str:
    """Return, as a percentage, the most by which another order could be shorter."""
    # Rounded up, since it is a guarantee.
    return f"{max(ordering.gap + 0.00005, 0.0001):.2%}"


@dataclass(frozen=True)
class OrderedDistances:
    """A layer's (n, n) distances, with rows and columns in `order`. They are computed on demand."""

    vectors: StoredVectors
    distance: str
    """The kind of distance: "signature" or "cosine"."""
    order: NDArray[np.intp]

    @cached_property
    def matrix(self) -> Matrix:
        """The (n, n) distances. One thread is used, so that rounding is the same everywhere."""
        with threadpool_limits(1):
            return DISTANCES[self.distance](self.vectors.load())[np.ix_(self.order, self.order)]

    def packed(self, top: float) -> dict[str, Any]:
        """Return the distances compressed for a page, whose colour scale will end at `top`.

        The result is a `PackedDistances` of templates/views/matrix/types.d.ts.
        """
        if self.distance == "signature" and len(self.order) <= _MOST_DERIVED:
            cosines = cosine_distances(self.vectors.load())
            ordered = cosines[np.ix_(self.order, self.order)]
            for stride in (_COARSE_STRIDE, 1) if len(ordered) > _MOST_ALWAYS_FINE else (1,):
                if gives_signatures(ordered, self.matrix, top, stride):
                    return pack_distances(cosines, self.order, stride) | {"givesSignatures": True}
        return pack_distances(self.matrix)


def _draw(distances: OrderedDistances, path: str) -> dict[str, Any]:
    packed = distances.packed(top := pictures.colour_limit(distances.matrix))
    return {
        "top": top,
        "has_cosines": "givesSignatures" in packed,
        "thumbnail": pictures.resample(distances.matrix, _THUMBNAIL_PIXELS),
        "script": as_array(data_script(path, packed)),
    }


def _draw_sketch(distances: OrderedDistances, path: str) -> dict[str, Any]:
    rows = ((np.arange(_SKETCH_ROWS) + 0.5) * len(distances.order) / _SKETCH_ROWS).astype(int)
    packed = pack_distances(distances.matrix[np.ix_(rows, rows)])
    return {"script": as_array(data_script(path, packed))}


def _draw_poster(distances: OrderedDistances, bars: list[list[str]], top: float) -> dict[str, Any]:
    cells = pictures.resample(distances.matrix, _POSTER_PIXELS)
    return {"png": as_array(pictures.matrix_png(cells, bars, top, _POSTER_SHADES))}


@dataclass(frozen=True)
class LayerMatrix:
    """The ordered matrix of one word in one layer of one model."""

    run: Run
    study: Study
    layer: int
    own_ordering: Ordering | None = None
    """An order that the section computed itself, so that it need not wait for every layer's."""

    @property
    def ordering(self) -> Ordering:
        """The order of the rows, with its length and its lower bound."""
        return self.own_ordering or self.run.orders[self.study.key][self.layer]

    @cached_property
    def distances(self) -> OrderedDistances:
        """The distances between the uses, standardised if the config asks for that."""
        settings = self.run.config.matrices
        vectors = self.study.stored(self.layer, settings.standardise)
        return OrderedDistances(vectors, settings.distance, self.ordering.order)

    @property
    def top(self) -> float:
        """The distance at which the layer's own colour scale ends."""
        return float(self._drawing["top"])

    @property
    def thumbnail(self) -> NDArray[np.float32]:
        """The ordered distances, resized to (240, 240)."""
        return self._drawing["thumbnail"]

    @cached_property
    def _drawing(self) -> Arrays:
        return self._cached("drawings", _draw, path=self._path)

    @property
    def _path(self) -> str:
        return f"view/{self.study.key}/{self.layer}.js"

    def _cached(self, name: str, draw: Callable[..., dict[str, Any]], **more: object) -> Arrays:
        inputs = {"distances": self.distances, **more}
        task = Task(name=name, version=(code_digest(),), function=draw, inputs=inputs)
        return task.result(self.run.cache)

    def bars(self, given: Sequence[Tag] = ()) -> list[list[str]]:
        """Return the colour of each row in each label bar, innermost bar first."""
        every = given or self.run.labelling.tags(self.study.word)
        tags = {tag.bar: tag for tag in every if tag.bar is not None}
        colours = [tags[slot].colours() for slot in sorted(tags)]
        return [[bar[index] for index in self.ordering.order] for bar in colours]

    def standalone_spec(
        self, notes: Sequence[Note] = (), for_print: bool = False, with_sentences: bool = False
    ) -> Spec:
        """Return the matrix as a chart that holds its own data, title and legends.

        `for_print` enlarges the image so that a PDF shows sharp cells. `with_sentences` adds each
        row's sentence as a tooltip.
        """
        tags = sorted(
            (t for t in self.run.labelling.tags(self.study.word) if t.bar is not None),
            key=lambda t: t.bar or 0,
        )
        return filled_matrix_spec(
            self.run.config.matrices.distance,
            f"{self.study.word.name} in {self.study.model.label}, layer {self.layer}",
            self.distances.matrix,
            self.top,
            list(zip(tags, self.bars(), strict=True)),
            [(note.letter, np.isin(self.ordering.order, note.members).tolist()) for note in notes],
            _PRINT_PIXELS if for_print else 0,
            [self._hover_row(row, tags) for row in self.ordering.order] if with_sentences else (),
        )

    def _hover_row(self, row: int, tags: Sequence[Tag]) -> dict[str, str]:
        use = cut_instance(self.study.word.instances[row], _WORDS_ON_HOVER)
        marked = f"{use.text[: use.start]}[{use.target}]{use.text[use.end :]}" if use.text else ""
        names = (tag.labels[at].name for tag in reversed(tags) for at in tag.values[row])
        return {"sentence": marked, "labels": "; ".join(names), "id": use.id}

    def write_poster(self, site: Site, tags: Sequence[Tag] = (), path: str = "") -> str:
        """Write the matrix as a PNG, which is shown until scripts run, and return its path.

        A caller that gives its own `tags` as bars must also give its own `path`.
        """
        path = path or f"view/{self.study.key}/{self.layer}-poster.png"
        if not site.has(path):
            poster = self._cached("posters", _draw_poster, bars=self.bars(tags), top=self.top)
            site.write(path, poster["png"].tobytes())
        return path

    def write_view(self, site: Site) -> dict[str, Any]:
        """Write the distances for a page's script, and return what the script needs to find them.

        The result is a `Layer` of templates/views/matrix/types.d.ts.
        """
        if not site.has(self._path):
            site.write(self._path, self._drawing["script"].tobytes())
        return {
            "layer": self.layer,
            "model": self.study.model.label,
            "order": self.ordering.order,
            "top": self.top,
            "badge": badge(self.ordering),
            "distances": self._path,
        } | self._write_sketch(site)

    def written_cosines(self, site: Site, vectors: StoredVectors) -> str | None:
        """Return the file in which `write_view` put these vectors' cosine distances, if it did."""
        is_same = site.has(self._path) and self.distances.vectors.fingerprint == vectors.fingerprint
        return self._path if is_same and self._drawing["has_cosines"] else None

    def _write_sketch(self, site: Site) -> dict[str, Any]:
        if len(self.ordering.order) <= _MOST_UNSKETCHED:
            return {}
        if not site.has(path := f"view/{self.study.key}/{self.layer}-sketch.js"):
            site.write(path, self._cached("drawings", _draw_sketch, path=path)["script"].tobytes())
        return {"sketch": {"distances": path, "size": _SKETCH_ROWS}}
