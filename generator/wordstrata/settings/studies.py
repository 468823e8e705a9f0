"""The keys of the sections about a word's uses."""

import unicodedata
from typing import Annotated, Literal

from pydantic import Field, field_validator

from wordstrata.settings.publishing import WebAddress
from wordstrata.settings.values import Table, Text, Texts, Whole, Word


class MatricesSettings(Table):
    distance: Literal["signature", "cosine"] = "signature"
    """The distance that is ordered and drawn: the paper's, or `"cosine"`."""
    solver: Literal["builtin", "concorde"] = "builtin"
    """What finds the shortest path. `"concorde"` needs pyconcorde."""
    prove: bool = True
    """Try to prove each order optimal. Without it, only the gap to a lower bound is given."""
    bars: Texts | None = None
    """The tags drawn beside a matrix, innermost first. Default: part of speech, or else
    document, and then sense."""
    standardise: bool = False
    """Give each dimension mean 0 and variance 1 over a word's uses, so that none dominates."""
    random_weights: bool = False
    """Also run each model's architecture with seeded random weights, as a control. This doubles
    the encoding and the ordering."""


class SenseNameSettings(Table):
    word: Word
    """The studied word."""
    name: Text
    """What every page and file calls the sense. Induced senses with one name are one sense."""
    examples: Annotated[Texts, Field(min_length=1)]
    """The ids of a few uses of the sense, which the word's entry shows. They need not be in the
    sample."""
    definition: str = ""
    """The definition that the word's entry shows."""

    @field_validator("name")
    @classmethod
    def _one_label(cls, name: str) -> str:
        if ";" in name:
            raise ValueError("has a semicolon, which separates labels; write a comma")
        return " ".join(unicodedata.normalize("NFC", name).split())


class SensesSettings(Table):
    distance: Annotated[float, Field(ge=0, le=2)] | None = None
    """The least cosine distance between two induced senses. Lower gives finer ones. Default: 0.25,
    or 0.05 for a model of under 12 layers."""
    every_word: bool = False
    """Also induce senses for the words that have labelled ones. It is true by default if `sections`
    names `senses`."""
    reference: Texts = []
    """A corpus with glossed senses, from which induced senses get definitions: files, folders,
    globs, or `"semcor"`."""
    glosses: Text | None = None
    """The reference's glosses: a WordNet folder or zip, or a `label,gloss` table. Default: its
    column `gloss`, `corpus.glosses`, or a download of WordNet."""
    names: list[SenseNameSettings] = []


class ReviewSettings(Table):
    tag: Text | None = None
    """The tag under review, which also balances samples. Default: `sense`, or the likeliest tag."""
    queue: Annotated[Whole, Field(ge=0)] = 25
    """The most suspects of one word in the queue. Annotators can still reach every instance."""
    blind: bool = False
    """Start in blind mode, which hides a suggestion until the annotator has chosen."""
    decisions: Texts = []
    """Annotators' files, folders or globs, and optionally `assignments.csv`. The site then
    publishes the errors they confirm, and packets for `--annotators` leave out what is
    decided."""
    sample: Annotated[Whole, Field(ge=0, le=5000)] = 0
    """How many labelled instances are drawn at random into the queue, to estimate the share of
    wrong labels. No card then shows a suggestion."""
    instructions: str = ""
    """Markdown, which annotators read first."""
    guidelines: WebAddress | None = None
    """The address of the annotation guidelines."""
    return_to: Text | None = None
    """To whom annotators send their file, such as an e-mail address. Only packets show it."""
    practice: Text | None = None
    """A table of practice cards: `word`, `text`, `answer`, and optionally `label` and
    `explanation`."""

    @property
    def hides_suggestions(self) -> bool:
        return self.blind or bool(self.sample)


class AuditSettings(Table):
    across: bool | None = None
    """With `words = "all"`: judge each label against the whole corpus, and not only against its
    word's other uses. Default: where words share their labels."""
    reference: Texts = []
    """A trusted corpus with the same tag to learn from: files, folders, globs, or `"semcor"`."""
    min_instances: Annotated[Whole, Field(ge=1)] | None = None
    """The fewest instances that an audited word has. Default: 20, or 1 with `across` or a
    `reference`."""
    min_labels: Annotated[Whole, Field(ge=1)] | None = None
    """The fewest different labels that it has. Default: 2, or 1 with `across`."""
    pages: Texts = []
    """Words that get pages of their own in every section."""
    most_suspect: Annotated[Whole, Field(ge=1)] = 5
    """How many of the most suspect words get such pages too."""
    queue: Annotated[Whole, Field(ge=0, le=5000)] = 500
    """How many suspects of the other words join the review queue."""
