"""The `[flows]` table of a config. The docstrings of its keys become docs/config.md."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from wordstrata.settings.values import Table, Whole, Word, as_list


def _as_lists(value: Any) -> Any:
    """Accept `["cell", "prison"]` as short for `[["cell", "prison"]]`."""
    lists = as_list(value)
    return [lists] if lists and all(isinstance(entry, str) for entry in lists) else lists


def _several(words: list[str]) -> list[str]:
    if len(set(words)) < 2:
        raise ValueError(f"needs two or more different words in each list, not {words!r}")
    return list(dict.fromkeys(words))


class FlowsSettings(Table):
    """The `[flows]` table of a config."""

    methods: Annotated[
        list[Literal["pca", "umap", "aligned-umap"]],
        BeforeValidator(as_list),
        Field(min_length=1),
        AfterValidator(lambda methods: list(dict.fromkeys(methods))),
    ] = ["pca", "umap"]
    """The projections to draw: any of `"pca"`, `"umap"` and `"aligned-umap"`."""
    standardise: bool = False
    """Whether to give each dimension a mean of 0 and a variance of 1 over a word's uses, before
    clustering and projecting them."""
    together: Annotated[
        list[Annotated[list[Word], AfterValidator(_several)]], BeforeValidator(_as_lists)
    ] = []
    """Lists of studied words that also get a page on which they share one projection, such as
    `[["cell", "prison"]]`."""
    n_neighbors: Annotated[Whole, Field(ge=2)] = 15
    """How many nearest neighbours of each use UMAP tries to keep close."""
    min_dist: Annotated[float, Field(ge=0, le=1)] = 0.1
    """The smallest distance that UMAP aims for between points. Lower values give tighter
    clusters."""
    alignment_regularisation: Annotated[float, Field(ge=0, le=1)] = 0.01
    """How strongly Aligned UMAP holds a point in place from layer to layer."""
    alignment_window: Annotated[Whole, Field(ge=1)] = 3
    """How many layers on each side Aligned UMAP looks at."""
    k: Annotated[Whole, Field(ge=1, le=50)] = 10
    """How many nearest neighbours the quality measures compare. The page can draw lines to at most
    this many."""
    distance_2d: Literal["euclidean", "cosine"] = "euclidean"
    """The distance by which projected points are clustered. The LayerFlow paper uses `"cosine"`,
    which depends on where the origin of the picture lies."""
