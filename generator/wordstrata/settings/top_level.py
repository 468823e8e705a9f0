"""A whole config."""

import re
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    AliasChoices,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    PrivateAttr,
    field_validator,
    model_validator,
)

from wordstrata.core.label_origins import companion_tags
from wordstrata.core.roles import BY_NAME, Role, Roles
from wordstrata.settings.change import ChangeSettings
from wordstrata.settings.compare import CompareSettings
from wordstrata.settings.corpus import CorpusSettings, WordSettings
from wordstrata.settings.models import ModelSettings, TaggerSettings
from wordstrata.settings.modes import USUAL_SAMPLE_SIZES, Mode, resolve_mode
from wordstrata.settings.neighbors import NeighborsSettings, SpaceSettings
from wordstrata.settings.publishing import AuthorSettings, Day, Doi, NoteSettings, WebAddress
from wordstrata.settings.ratings import RatingsSettings
from wordstrata.settings.studies import (
    AuditSettings,
    MatricesSettings,
    ReviewSettings,
    SensesSettings,
)
from wordstrata.settings.values import Named, Table, Texts, Whole, as_list

SomeTable = TypeVar("SomeTable", bound=Table)


def is_layer(value: Any) -> bool:
    is_share = isinstance(value, str) and re.fullmatch(r"(100|\d\d?)%", value)
    return type(value) is int or bool(is_share)


class Config(Table):
    # config/schema.py adds the sections' tables, and only that subclass is ever validated.
    model_config = ConfigDict(defer_build=True)

    title: str = "Word embeddings, layer by layer"
    """The site's title."""
    authors: Annotated[list[AuthorSettings], BeforeValidator(as_list)] = []
    """Names, or tables with a name."""
    abstract: str = ""
    """Markdown, for the first page."""
    licence: str = Field("", validation_alias=AliasChoices("licence", "license"))
    """The site's licence, best as an SPDX name such as `"CC-BY-4.0"`. Also spelt `license`."""
    doi: Doi | None = None
    """The site's DOI."""
    url: WebAddress | None = None
    """Where the site or its paper is published."""
    date: Day | None = None
    """The day of publication. Default: that of `SOURCE_DATE_EPOCH`, or else none."""
    anonymous: bool = False
    """Leave out authors, annotators' names, the DOI and links, for blind review."""
    allowed_names: Texts = Field([], exclude=True)
    """Names of authors or annotators that may appear although `anonymous` is set. No site holds
    this list."""
    words: Annotated[list[WordSettings], BeforeValidator(as_list)] = []
    """The words to study, as names or tables, or a `.txt` or `.csv` file with one on each line.
    `"all"` audits every ambiguous word. With the section `change` it compares periods instead, and
    with `compare` models and layers. `["all"]` studies the word *all*."""
    models: Annotated[list[ModelSettings], BeforeValidator(as_list)] = []
    """Hugging Face names, local folders or files of vectors, as names or tables."""
    layers: Literal["all"] | list[int | str] = "all"
    """The layers shown. 0 is the embedding layer, -1 the last, and `"50%"` the middle one."""
    sections: Annotated[list[str], BeforeValidator(as_list)] | None = None
    """The sections to build. Default: every section that the config has input for."""
    seed: Annotated[Whole, Field(ge=0, lt=2**32)] = 0
    """Seeds every sample and search."""
    precision: Literal["float32", "bfloat16"] = "float32"
    """The arithmetic that models run in. `"bfloat16"` is faster where the hardware has it."""
    device: Literal["auto", "cpu", "cuda", "mps"] = "auto"
    """Where models run: `"cpu"`, `"cuda"`, `"mps"`, or the best that is present."""
    batch_tokens: Annotated[Whole, Field(ge=1)] | None = None
    """The most tokens that a model runs at once. Default: 1,024 on a CPU, 4,096 on MPS and 8,192
    on CUDA."""
    export_vectors: bool = False
    """Write each study's `vectors.npy` into the site."""
    corpus: CorpusSettings | None = None
    taggers: list[TaggerSettings] = []
    matrices: MatricesSettings = MatricesSettings()
    review: ReviewSettings = ReviewSettings()
    audit: AuditSettings | None = None
    senses: SensesSettings = SensesSettings()
    change: ChangeSettings | None = None
    compare: CompareSettings = CompareSettings()
    ratings: RatingsSettings | None = None
    spaces: list[SpaceSettings] = []
    neighbors: NeighborsSettings = NeighborsSettings()
    notes: list[NoteSettings] = []

    _file: Path = PrivateAttr(Path("config.toml"))
    _mode: Mode = PrivateAttr("listed")
    _withheld_authors: tuple[str, ...] = PrivateAttr(())
    _table_file: Path | None = PrivateAttr(None)
    _context_of_pairs: int | str = PrivateAttr("all")

    @property
    def file(self) -> Path:
        return self._file

    @property
    def mode(self) -> Mode:
        return self._mode

    @property
    def chooses_pages_later(self) -> bool:
        """Whether many words are encoded, after which a section chooses a few of them for pages."""
        return self.mode in ("change", "compare")

    @property
    def withheld_authors(self) -> tuple[str, ...]:
        """The names that `anonymous` took out of `authors`."""
        return self._withheld_authors

    @property
    def table_file(self) -> Path | None:
        """The temporary file that stands for `corpus.table`."""
        return self._table_file

    @property
    def context(self) -> int | str:
        return self.corpus.context if self.corpus else self._context_of_pairs

    @property
    def roles(self) -> Roles:
        """The roles of the corpus's columns. A tagger's column is a label, or a part of speech."""
        added = (tagger.tag for tagger in self.taggers)
        given: dict[str, Role] = {tag: "label" for tag in added if BY_NAME.of(tag) != "pos"}
        for tagger in (tagger for tagger in self.taggers if tagger.kind == "examples"):
            given |= dict.fromkeys(companion_tags(tagger.tag), "ignored")
        if self.change:
            given |= dict.fromkeys((self.change.by, self.change.period_tag), "period")
        given |= self.corpus.roles if self.corpus else {}
        return Roles({tag.lower(): role for tag, role in given.items()})

    def filled_in(self) -> dict[str, Any]:
        """Return the keys with every default and inherited value. They build the same site."""
        values = self.model_dump(mode="json", exclude_none=True)
        values["spaces"] = [space.in_effect() for space in self.spaces]
        for space, entry in zip(self.spaces, values["spaces"], strict=True):
            if named := self.model_named_by(space):
                entry["model"] = named.model_dump(exclude_none=True)
        if self.corpus and self.corpus.sources:
            sources = self.corpus.each_source()
            values["corpus"]["sources"] = [each.model_dump(exclude_none=True) for each in sources]
        if self._context_of_pairs != "all":
            values["corpus"] = {"context": self._context_of_pairs}
        return values if self.mode == "listed" else values | {"words": "all"}

    def model_named_by(self, space: SpaceSettings) -> ModelSettings | None:
        """Return the one of `models` that a space refers to, by its label or its name alone."""
        if not (space.model and space.model.model_fields_set == {"name"}):
            return None
        return next(
            (model for model in self.models if space.model.name in (model.label, model.name)), None
        )

    def has_table(self, name: str) -> bool:
        return name in self.model_fields_set and getattr(self, name) is not None

    def table(self, kind: type[SomeTable]) -> SomeTable:
        """Return a section's settings, which are the defaults if the config has no such table."""
        return next((value for _, value in self if type(value) is kind), None) or kind()

    def locate(self, path: str) -> Path:
        """Resolve a path that the config gives, which is relative to the config's file."""
        return self._file.parent / Path(path).expanduser()

    @model_validator(mode="wrap")
    @classmethod
    def _resolve(cls, values: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Decide the kind of run, and fill in the defaults that depend on other keys."""
        if not isinstance(values, dict):
            return validate(values)
        mode, values = resolve_mode(values)
        # Rated pairs need no corpus, and `corpus.context` still says how much text is published.
        corpus = values.get("corpus")
        is_bare = "ratings" in values and isinstance(corpus, dict) and corpus.keys() == {"context"}
        written = validate(values | {"corpus": {**corpus, "path": "."}} if is_bare else values)
        if mode == "change" and written.has_precomputed_vectors:
            mode = "listed"  # The rows of the table say which words there are.
        is_named = "senses" in (written.sections or ())
        values = values | {"senses": {"every_word": is_named, **values.get("senses", {})}}
        if is_bare:
            del values["corpus"]
        elif written.corpus:
            values["corpus"] = {"max_instances": USUAL_SAMPLE_SIZES[mode], **values["corpus"]}
        if written.anonymous:
            values |= {"authors": [], "doi": None, "url": None}
        config = validate(values)
        config._mode = mode
        config._context_of_pairs = written.context if is_bare else "all"
        if written.anonymous:
            config._withheld_authors = tuple(author.name for author in written.authors)
        return config

    @model_validator(mode="after")
    def _one_way_to_sample(self) -> Self:
        if self.change and self.review.sample:
            raise ValueError("[change] samples by period, which review.sample cannot; remove one")
        return self

    @field_validator("layers", mode="before")
    @classmethod
    def _layer_list(cls, value: Any) -> Any:
        if value == "all":
            return value
        layers = as_list(value)
        if not layers or not all(map(is_layer, layers)):
            raise ValueError('must be "all" or a list of layers, such as [3, "50%", -1]')
        return layers

    @field_validator("words", "models")
    @classmethod
    def _no_repeats(cls, entries: list[Named]) -> list[Named]:
        seen = set()
        for entry in entries:
            # One model may be listed again with another label, revision or readout.
            variant = (getattr(entry, key, None) for key in ("label", "revision", "readout"))
            key = (entry.name.lower(), *variant)
            if key in seen:
                raise ValueError(f"lists {entry.name!r} twice; remove one")
            seen.add(key)
        return entries

    @property
    def has_precomputed_vectors(self) -> bool:
        return any(model.is_precomputed for model in self.models)

    @property
    def has_review(self) -> bool:
        """Whether labels are reviewed, on the site or in rounds that the config records."""
        is_built = self.sections is None or "review" in self.sections
        return is_built or bool(self.review.sample or self.review.decisions)

    @property
    def has_studies(self) -> bool:
        """Whether there are instances of words, and models to give them vectors."""
        has_words = self.words or self.mode != "listed" or self.has_precomputed_vectors
        return bool(self.corpus and self.models and has_words)

    @property
    def has_only_pairs(self) -> bool:
        """Whether rated pairs are all the input that the config names."""
        return bool(self.ratings and not (self.words or self.mode != "listed" or self.spaces))

    @property
    def has_spaces(self) -> bool:
        """Whether there are vocabularies with vectors: in `[[spaces]]`, or from a model."""
        return bool(self.spaces) or any(not model.is_precomputed for model in self.models)
