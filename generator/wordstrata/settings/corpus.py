"""Defines the `[[words]]` and `[corpus]` tables of a config: what to study, and in which files."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from wordstrata.core.roles import Role
from wordstrata.settings.values import Named, Table, Text, Texts, Whole, Word, as_list

MAX_INSTANCES = 5000
"""The upper limit of `corpus.max_instances`. A matrix grows with the square of that number."""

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
    """A word to study, or several words that are studied together."""

    name: Word
    """The word. If `words` lists several, this is the name for all of them together."""
    words: Annotated[list[Word], BeforeValidator(as_list)] = []
    """Several words to study together, as if they were one. Each use gets the tag `word`, which
    says which of them it is."""
    forms: Annotated[list[Word], BeforeValidator(as_list)] = []
    """Further forms of the word to look for, such as its plural in a corpus with no lemmas."""
    where: dict[str, Texts] = {}
    """Keeps only the uses with one of these labels, as in `{pos = ["NN", "VB"]}`."""


class SourceSettings(Table):
    """Where one corpus is, and how its files are read."""

    path: Annotated[Texts, Field(min_length=1)] | None = None
    """The corpus: a file, folder, glob or zip, or a list of them."""
    dataset: Literal["semcor"] | None = None
    """Write `"semcor"` here, instead of a `path`, to use SemCor. It is downloaded unless NLTK
    already has a copy."""
    name: Text | None = None
    """When corpora are combined, the label that this corpus's uses get in the tag `source`.
    Default: the file's name."""
    format: Text | None = None
    """The files' format, such as `"text"`. [Corpora](corpora.md) lists the formats. Default:
    detected from the content."""
    key: Texts = []
    """Separate files that hold the labels: key files for WSD XML, Senseval or a table, or DWUG's
    clusters. Default: those that lie beside the corpus."""
    columns: dict[str, str] = {}
    """What your table calls the columns that wordstrata expects, as in `{text = "sentence", sense =
    "Meaning"}`."""
    fields: Texts = []
    """The names of the columns, in order, for a file with no header. A file with one token on each
    line needs `form`, and a table of sentences needs `text`."""
    marker: Annotated[Texts, Field(min_length=1, max_length=2)] | None = None
    """The marks before and after the studied word in a table's text, as in `["[", "]"]`."""
    first_token: Literal[0, 1] | None = None
    """Whether a table's `token` column counts from 0 or from 1. Default: whichever points at the
    studied words."""
    token_split: TokenSplit | None = None
    """How the text was split into the tokens that a table's `token` column counts.
    [Corpora](corpora.md) lists the choices. Default: whichever points at the studied words."""
    offsets: Annotated[list[OffsetTrait], BeforeValidator(as_list)] = []
    """How the columns `start` and `end` count, as in `["utf-16", "from-1", "inclusive"]`. Default:
    whichever way points at the studied words."""
    match: Literal["lemma", "form"] = "lemma"
    """Whether to find a word by its `"lemma"`, or by its `"form"` as written. In a corpus with no
    lemmas, forms are used."""
    untagged: bool = False
    """In a sense-tagged corpus, also include the uses that have no sense."""
    encoding: Encoding | None = None
    """The text encoding of files that are not Unicode, such as `"cp1251"`."""
    on_error: Literal["stop", "skip"] = "stop"
    """By default, a faulty row stops the build. With `"skip"`, such rows are left out, and the site
    says how many there were."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(map(bool, (self.path, self.dataset, getattr(self, "sources", None)))) != 1:
            raise ValueError("needs either path or dataset, and not both")
        if self.key and self.path and len(self.path) > 1:
            raise ValueError("has a key for several paths; pair them under [[corpus.sources]]")
        if len({"characters", "utf-16", "bytes"}.intersection(self.offsets)) > 1:
            raise ValueError("has offsets with two units; keep one of characters, utf-16 and bytes")
        return self


class CorpusSettings(SourceSettings):
    """The corpus: its files, how its uses are sampled, and how much of its text is published."""

    sources: list[SourceSettings] = []
    """Several corpora to combine, instead of `path`. Each `[[corpus.sources]]` table takes the keys
    above, and inherits from `[corpus]` any that it leaves out."""
    glosses: Text | None = None
    """Where to find definitions of the labels: a WordNet folder or zip, a table with the columns
    `label` and `gloss`, or `"wordnet"` to download WordNet 3.0."""
    corrections: Texts = []
    """Files of corrected labels, as `wordstrata merge` writes them. Their labels replace those of
    the corpus."""
    roles: dict[str, Role] = {}
    """What each column means, as in `{participant = "writer", subsense = "label"}`. A column's
    [role](controls.md#the-roles-of-columns) decides how the tests treat it. Default: guessed from
    the column's name."""
    max_instances: Annotated[Whole, Field(ge=1, le=MAX_INSTANCES)] = 500
    """The largest number of uses of one word to analyse. A word with more uses is sampled at
    random, as equally as possible from each label. With `words = "all"`, the default is 100 for
    `change` and 50 for `compare`."""
    context: Literal["all", "ids"] | Annotated[Whole, Field(ge=0)] = "all"
    """How much of each sentence the site publishes: `"all"`, a number of words on each side of the
    studied word, or `"ids"` for no text. Models always read the whole sentence."""
    credit: str = ""
    """Who wrote and labelled the corpus. This is shown at the foot of every page."""

    @field_validator("context", mode="before")
    @classmethod
    def _words_or_name(cls, value: Any) -> Any:
        if not (value in ("all", "ids") or (type(value) is int and value >= 0)):
            raise ValueError(f'must be a number of words, "ids" or "all", not {value!r}')
        return value

    def each_source(self) -> list[SourceSettings]:
        """Return separate settings for each path or dataset, with inherited keys filled in."""
        shared = {key: getattr(self, key) for key in SourceSettings.model_fields}
        sources = []
        for source in self.sources or [self]:
            values = shared | source.model_dump(include=source.model_fields_set & set(shared))
            paths = [[path] for path in source.path] if source.path else [None]
            sources += [SourceSettings.model_validate(values | {"path": path}) for path in paths]
        return sources
