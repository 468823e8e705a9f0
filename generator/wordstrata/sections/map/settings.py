"""The `[map]` table of a config. The docstrings of its keys become docs/config.md."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from wordstrata.settings.values import Table, Text, Texts, Whole

FEWEST_WORDS, USUAL_WORDS, MOST_WORDS = 2, 2000, 5000


class MapSettings(Table):
    """The `[map]` table of a config."""

    features: Texts = []
    """Files of `word,feature,count` lines. Each file gets its own map."""
    spaces: Texts = []
    """The names of spaces of dense vectors, each of which gets a map. Default, with no `features`:
    every space."""
    gold: Text | None = None
    """A file of `word,class` lines, with the classes that are taken to be correct."""
    clusters: Texts = []
    """Files of `word,class` lines. Each is a clustering, which is compared with `gold`."""
    words: Whole | Text | list[Text] | None = None
    """The words shown: a list, a file with one on each line, or how many of the most frequent.
    Default: the words of `gold`, or else the 2,000 most frequent."""
    weights: Literal["raw", "ppmi"] = "raw"
    """`"raw"` uses the counts as they are. `"ppmi"` uses their positive pointwise mutual
    information, which gives less weight to features that most words have."""
    runs: Annotated[Whole, Field(ge=1, le=20)] = 1
    """How many t-SNE runs each map gets. The first uses `seed`, the next `seed` + 1, and so on."""
    perplexity: Annotated[float, Field(ge=1, allow_inf_nan=False, strict=True)] | None = None
    """t-SNE's perplexity. Default: a third of the other words, and at most 30."""
    coordinates: Text | None = None
    """An earlier site's `coordinates.csv` or `points.jsonl`, whose runs are used as they are."""
    credit: str = ""
    """Who made the features and classes. Shown on the page."""

    @field_validator("words", mode="before")
    @classmethod
    def _words_to_show(cls, value: Any) -> Any:
        if type(value) is int and not FEWEST_WORDS <= value <= MOST_WORDS:
            raise ValueError(f"must be from {FEWEST_WORDS} to {MOST_WORDS}, not {value}")
        entries = value if isinstance(value, list) else [value]
        is_text = entries and all(isinstance(entry, str) and entry.strip() for entry in entries)
        if not (is_text or value is None or type(value) is int):
            raise ValueError("must be a list of words in quotes, a file's name or a whole number")
        return value
