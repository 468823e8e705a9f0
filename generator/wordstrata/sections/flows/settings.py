"""The keys of the flows section."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from wordstrata.settings.values import Table, Whole, Word, as_list


def _as_lists(value: Any) -> Any:
    """Read one plain list of words as a list of one such list."""
    lists = as_list(value)
    return [lists] if lists and all(isinstance(entry, str) for entry in lists) else lists


def _several(words: list[str]) -> list[str]:
    if len(set(words)) < 2:
        raise ValueError(f"needs two or more different words in each list, not {words!r}")
    return list(dict.fromkeys(words))


class FlowsSettings(Table):
    methods: Annotated[
        list[Literal["pca", "umap", "aligned-umap"]],
        BeforeValidator(as_list),
        Field(min_length=1),
        AfterValidator(lambda methods: list(dict.fromkeys(methods))),
    ] = ["pca", "umap"]
    """The projections: `"pca"`, `"umap"` and `"aligned-umap"`."""
    standardise: bool = False
    """Give each dimension mean 0 and variance 1 over a page's uses, before all else."""
    together: Annotated[
        list[Annotated[list[Word], AfterValidator(_several)]], BeforeValidator(_as_lists)
    ] = []
    """Lists of words that also share a projection, such as `[["cell", "prison"]]`."""
    n_neighbors: Annotated[Whole, Field(ge=2)] = 15
    """UMAP's neighbourhood size."""
    min_dist: Annotated[float, Field(ge=0, le=1)] = 0.1
    """How tightly UMAP may pack points."""
    alignment_regularisation: Annotated[float, Field(ge=0, le=1)] = 0.01
    """How strongly Aligned UMAP holds a point in place from layer to layer."""
    alignment_window: Annotated[Whole, Field(ge=1)] = 3
    """How many layers on each side Aligned UMAP looks at."""
    k: Annotated[Whole, Field(ge=1, le=50)] = 10
    """The number of neighbours in the quality measures, and the most that the page can link."""
    distance_2d: Literal["euclidean", "cosine"] = "euclidean"
    """For clusters in 2D. `"cosine"` is the paper's, but depends on where the origin is."""
