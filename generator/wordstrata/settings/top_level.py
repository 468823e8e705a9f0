"""Defines `Config`, which holds all the settings of a build once its TOML file has been checked.

Use `config/loading.py` to read one. The docstring under each field is published in docs/config.md.
"""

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
    """Whether a value can name a layer: a whole number, or a relative depth such as "50%"."""
    is_share = isinstance(value, str) and re.fullmatch(r"(100|\d\d?)%", value)
    return type(value) is int or bool(is_share)


class Config(Table):
    """All the settings of a wordstrata build: the words, models, corpus and sections."""

    # config/schema.py adds the sections' tables, and only that subclass is ever validated.
    model_config = ConfigDict(defer_build=True)

    title: str = "Word embeddings, layer by layer"
    """The site's title."""
    authors: Annotated[list[AuthorSettings], BeforeValidator(as_list)] = []
    """The site's authors, as names or as [tables](#authors)."""
    abstract: str = ""
    """Your own summary for the first page, in Markdown. One of over 300 characters goes below the
    figure."""
    licence: str = Field("", validation_alias=AliasChoices("licence", "license"))
    """The site's licence, preferably as an SPDX name such as `"CC-BY-4.0"`. The key may also be
    spelt `license`."""
    doi: Doi | None = None
    """The site's DOI."""
    url: WebAddress | None = None
    """The web address at which the site or its paper is published."""
    date: Day | None = None
    """The date of publication, such as `2026-12-31`. Default: the date in the environment variable
    `SOURCE_DATE_EPOCH`, or else none."""
    anonymous: bool = False
    """Leave out authors, annotators' names, the DOI and links, for blind review."""
    allowed_names: Texts = Field([], exclude=True)
    """Names of authors or annotators that may appear even though `anonymous` is set. This list
    itself is never published."""
    words: Annotated[list[WordSettings], BeforeValidator(as_list)] = []
    """The words to study, as names or as [tables](#words), or a `.txt` or `.csv` file with one word
    on each line. `"all"` searches every ambiguous word for wrong labels. Together with the section
    `change`, `"all"` compares periods instead, and with `compare` it compares models and layers. To
    study the word *all*, write `["all"]`."""
    models: Annotated[list[ModelSettings], BeforeValidator(as_list)] = []
    """The models, as names or as [tables](#models). Each is a name on Hugging Face, a local folder
    or a file of vectors."""
    layers: Literal["all"] | list[int | str] = "all"
    """The layers to show, as in `[3, "50%", -1]`. 0 is the embedding layer, `"50%"` the middle
    layer and -1 the last."""
    sections: Annotated[list[str], BeforeValidator(as_list)] | None = None
    """The sections of the site to build, as in `["matrices", "senses"]`. Default: every section
    that the config has input for."""
    seed: Annotated[Whole, Field(ge=0, lt=2**32)] = 0
    """The seed of every random choice, such as sampling."""
    precision: Literal["float32", "bfloat16"] = "float32"
    """The number format in which models run. `"bfloat16"` is less exact than `"float32"`, but
    faster on hardware that supports it."""
    device: Literal["auto", "cpu", "cuda", "mps"] = "auto"
    """Where models run: `"cpu"`, `"cuda"` or `"mps"`. `"auto"` takes the best that is available."""
    batch_tokens: Annotated[Whole, Field(ge=1)] | None = None
    """The largest number of tokens that a model processes at once. Default: 1,024 on a CPU, 4,096
    on MPS and 8,192 on CUDA."""
    export_vectors: bool = False
    """Publish the vectors with the site, as a file `vectors.npy` for each word and model."""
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
    _words_file: str = PrivateAttr("")
    _context_of_pairs: int | str = PrivateAttr("all")

    @property
    def file(self) -> Path:
        """The config's own file. Messages name it, and the config's paths are relative to it."""
        return self._file

    @property
    def words_file(self) -> str:
        """The path, as written, of the file from which `words` was read, or "" if there is none."""
        return self._words_file

    @property
    def mode(self) -> Mode:
        """How the words are chosen: from a list, or from the whole corpus for some purpose."""
        return self._mode

    @property
    def chooses_pages_later(self) -> bool:
        """Whether many words are encoded, after which a section chooses a few of them for pages."""
        return self.mode in ("change", "compare")

    @property
    def withheld_authors(self) -> tuple[str, ...]:
        """The names that `anonymous` removed from `authors`, for which the output is searched."""
        return self._withheld_authors

    @property
    def table_file(self) -> Path | None:
        """The temporary Parquet file to which a DataFrame in `corpus.table` was saved, if any."""
        return self._table_file

    @property
    def context(self) -> int | str:
        """The value of `corpus.context`, which also applies to rated pairs without a corpus."""
        return self.corpus.context if self.corpus else self._context_of_pairs

    @property
    def roles(self) -> Roles:
        """The roles of the corpus's columns, from `corpus.roles`, the taggers and `change.by`."""
        added = (tagger.tag for tagger in self.taggers)
        given: dict[str, Role] = {tag: "label" for tag in added if BY_NAME.of(tag) != "pos"}
        for tagger in (tagger for tagger in self.taggers if tagger.kind == "examples"):
            given |= dict.fromkeys(companion_tags(tagger.tag), "ignored")
        if self.change:
            given |= dict.fromkeys((self.change.by, self.change.period_tag), "period")
        given |= self.corpus.roles if self.corpus else {}
        return Roles({tag.lower(): role for tag, role in given.items()})

    def filled_in(self) -> dict[str, Any]:
        """Return the config with all defaults spelt out. It must build the same site."""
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
        """Return the entry of `models` that a space refers to by name or label alone, if any."""
        if not (space.model and space.model.model_fields_set == {"name"}):
            return None
        return next(
            (model for model in self.models if space.model.name in (model.label, model.name)), None
        )

    def has_table(self, name: str) -> bool:
        """Whether the config has a table of this name, as opposed to only its defaults."""
        return name in self.model_fields_set and getattr(self, name) is not None

    def table(self, kind: type[SomeTable]) -> SomeTable:
        """Return the table of the class `kind`, or its defaults if the config lacks it."""
        return next((value for _, value in self if type(value) is kind), None) or kind()

    def locate(self, path: str) -> Path:
        """Resolve a path that the config gives, which is relative to the config's file."""
        return self._file.parent / Path(path).expanduser()

    @model_validator(mode="wrap")
    @classmethod
    def _resolve(cls, values: Any, validate: ModelWrapValidatorHandler[Self]) -> Self:
        """Validate a config, decide its mode, and fill in defaults that depend on other keys.

        The values are validated twice: first as they were written, and then with those defaults.
        """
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
            raise ValueError(
                "review.sample cannot be used with [change], which samples each period "
                "separately; remove one"
            )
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
        """Whether any of the models is a file of ready-made vectors."""
        return any(model.is_precomputed for model in self.models)

    @property
    def has_review(self) -> bool:
        """Whether labels are reviewed: the section is built, or there is a sample or decisions."""
        is_built = self.sections is None or "review" in self.sections
        return is_built or bool(self.review.sample or self.review.decisions)

    @property
    def has_studies(self) -> bool:
        """Whether there are uses of words to study, and models to give them vectors."""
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
