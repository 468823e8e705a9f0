"""The keys that name words and corpora."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from wordstrata.core.roles import Role
from wordstrata.settings.values import Named, Table, Text, Texts, Whole, Word, as_list

MAX_INSTANCES = 5000

TokenSplit = Literal["spaces", "single-spaces", "punctuation", "treebank", "every-mark", "words"]
OffsetTrait = Literal["characters", "utf-16", "bytes", "from-1", "inclusive"]


def _known_encoding(name: str) -> str:
    try:
        "".encode(name)
    except LookupError:
        raise ValueError("must name a text encoding, such as 'utf-8' or 'cp1252'") from None
    return name


Encoding = Annotated[str, AfterValidator(_known_encoding)]


class WordSettings(Named):
    name: Word
    """The word, or the name of a study of several."""
    words: Annotated[list[Word], BeforeValidator(as_list)] = []
    """Several words that form one study. Each instance gets its own as the tag `word`."""
    forms: Annotated[list[Word], BeforeValidator(as_list)] = []
    """Extra forms that match as they are written, such as plurals in a corpus with no lemmas."""
    where: dict[str, Texts] = {}
    """Keeps only the instances with one of these labels, as in `{pos = ["NN", "VB"]}`."""


class SourceSettings(Table):
    path: Annotated[Texts, Field(min_length=1)] | None = None
    """A file, folder, glob or zip, or a list of them. Formats are detected from the content."""
    dataset: Literal["semcor"] | None = None
    """`"semcor"`, instead of `path`: NLTK's copy if there is one, else a download."""
    name: Text | None = None
    """Its label in the tag `source`, when corpora are combined. Default: the file's name."""
    format: Text | None = None
    """The files' format, such as `"text"`: see [Corpora](corpora.md). Default: detected."""
    key: Texts = []
    """Key files for WSD XML, Senseval or a table, or DWUG clusters. Default: beside the corpus."""
    columns: dict[str, str] = {}
    """Your names for a table's columns, as in `{text = "sentence", sense = "Meaning"}`."""
    fields: Texts = []
    """The columns of a file with no header, in order. Tokens need `form`, and a table `text`."""
    marker: Annotated[Texts, Field(min_length=1, max_length=2)] | None = None
    """What stands before and after the target in a table's text, as in `["[", "]"]`."""
    first_token: Literal[0, 1] | None = None
    """The number of a text's first token in a table's `token` column. Default: told from words."""
    token_split: TokenSplit | None = None
    """What a table's `token` column counts: see [Corpora](corpora.md). Default: told from words."""
    offsets: Annotated[list[OffsetTrait], BeforeValidator(as_list)] = []
    """How offsets count, as in `["utf-16", "from-1", "inclusive"]`. Default: told from words."""
    match: Literal["lemma", "form"] = "lemma"
    """Compare words with lemmas, or with `"form"`. A corpus with no lemmas uses forms."""
    untagged: bool = False
    """Include the tokens of a sense-tagged corpus that have no sense."""
    encoding: Encoding | None = None
    """The text encoding of files that are not Unicode, such as `"cp1251"`."""
    on_error: Literal["stop", "skip"] = "stop"
    """A faulty row stops the build. With `"skip"` it is left out and counted on the site."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(map(bool, (self.path, self.dataset, getattr(self, "sources", None)))) != 1:
            raise ValueError("needs either path or dataset, and not both")
        if self.key and self.path and len(self.path) > 1:
            raise ValueError("has a key for several paths; pair them under [[corpus.sources]]")
        if len({"characters", "utf-16", "bytes"}.intersection(self.offsets)) > 1:
            raise ValueError("has offsets with two units; keep one")
        return self


class CorpusSettings(SourceSettings):
    sources: list[SourceSettings] = []
    """Corpora to combine, instead of `path`. Each takes the keys above, and inherits them."""
    glosses: Text | None = None
    """A WordNet folder or zip, a `label,gloss` table, or `"wordnet"` to fetch WordNet 3.0."""
    corrections: Texts = []
    """Corrections files, as `wordstrata merge` writes them. They replace the corpus's labels."""
    roles: dict[str, Role] = {}
    """What columns stand for, as in `{participant = "writer", subsense = "label"}`. The
    [roles](controls.md#the-roles-of-columns) decide what each test allows for."""
    max_instances: Annotated[Whole, Field(ge=1, le=MAX_INSTANCES)] = 500
    """The most uses of one word. Past it, a seeded sample is taken, equally per label. With
    `words = "all"` the default is 100 for `change`, and 50 for `compare`."""
    context: Literal["all", "ids"] | Annotated[Whole, Field(ge=0)] = "all"
    """The text that is published: so many words on each side of a target, or `"ids"` for none."""
    credit: str = ""
    """Who wrote and labelled the corpus. Shown on every page."""

    @field_validator("context", mode="before")
    @classmethod
    def _words_or_name(cls, value: Any) -> Any:
        if not (value in ("all", "ids") or (type(value) is int and value >= 0)):
            raise ValueError(f'must be a number of words, "ids" or "all", not {value!r}')
        return value

    def each_source(self) -> list[SourceSettings]:
        """Return the settings of each path or dataset, with what it inherits filled in."""
        shared = {key: getattr(self, key) for key in SourceSettings.model_fields}
        sources = []
        for source in self.sources or [self]:
            values = shared | source.model_dump(include=source.model_fields_set & set(shared))
            paths = [[path] for path in source.path] if source.path else [None]
            sources += [SourceSettings.model_validate(values | {"path": path}) for path in paths]
        return sources
