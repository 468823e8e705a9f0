"""Defines the `[matrices]`, `[senses]`, `[review]` and `[audit]` tables of a config.

They are defined here, outside their sections, because sampling and the shared analyses in
`studies/` read them too.
"""

import unicodedata
from typing import Annotated, Literal

from pydantic import Field, field_validator

from wordstrata.settings.publishing import WebAddress
from wordstrata.settings.values import Table, Text, Texts, Whole, Word


class MatricesSettings(Table):
    """How a word's uses are ordered by similarity, and drawn as a matrix of distances."""

    distance: Literal["signature", "cosine"] = "signature"
    """The distance between two uses: `"signature"`, as in the [P.STAR method](matrices.md), or
    `"cosine"`."""
    solver: Literal["builtin", "concorde"] = "builtin"
    """The program that finds the order of the uses. `"concorde"` needs the package pyconcorde."""
    prove: bool = True
    """Try to prove that each order is the shortest possible. With `false`, the site only says how
    far from the shortest it could be."""
    bars: Texts | None = None
    """The tags to draw as coloured bars beside a matrix, starting with the innermost. Default: part
    of speech (or else document), and then sense."""
    standardise: bool = False
    """Rescale each dimension to mean 0 and variance 1 over a word's uses, so that no dimension
    dominates the distances."""
    random_weights: bool = False
    """Also run an untrained copy of each model, as a baseline. This doubles the time for encoding
    and ordering."""


class SenseNameSettings(Table):
    """Your own name for an induced sense, which is recognised by a few example uses."""

    word: Word
    """The studied word."""
    name: Text
    """The name of the sense on every page and in every file. Induced senses that get the same name
    are merged."""
    examples: Annotated[Texts, Field(min_length=1)]
    """The ids of a few uses of the sense. Copy them from the word's dictionary entry on the site.
    They need not be in the current sample."""
    definition: str = ""
    """A definition to show in the word's dictionary entry."""

    @field_validator("name")
    @classmethod
    def _one_label(cls, name: str) -> str:
        if ";" in name:
            raise ValueError("has a semicolon, which separates labels; write a comma")
        return " ".join(unicodedata.normalize("NFC", name).split())


class SensesSettings(Table):
    """How senses are induced, by clustering a word's uses, and how they are named and defined."""

    distance: Annotated[float, Field(ge=0, le=2)] | None = None
    """The smallest cosine distance between two induced senses. A lower value gives more and finer
    senses. Default: 0.25, or 0.05 for a model with fewer than 12 layers."""
    every_word: bool = False
    """Also induce senses for words whose senses are already labelled. This is true by default if
    `sections` lists `senses`."""
    reference: Texts = []
    """A corpus whose senses have definitions: files, folders, globs or `"semcor"`. An induced sense
    gets the definition of the most similar sense there, if one is close enough."""
    glosses: Text | None = None
    """The definitions of the senses in `reference`: a WordNet folder or zip, or a table with the
    columns `label` and `gloss`. Default: the reference's column `gloss`, or else `corpus.glosses`,
    or else a download of WordNet."""
    names: list[SenseNameSettings] = []


class ReviewSettings(Table):
    """Which labels are checked for errors, and what annotators see when they review them."""

    tag: Text | None = None
    """The main tag, whose labels are tested and reviewed. Samples are drawn equally from its
    labels. Default: `sense`, or else the tag that looks most like a label."""
    queue: Annotated[Whole, Field(ge=0)] = 25
    """How many of each word's most suspect labels annotators are asked to check. They can still
    look at every other use."""
    blind: bool = False
    """Start in blind mode, which hides the model's suggestion until the annotator has answered."""
    decisions: Texts = []
    """The files that annotators sent back, as files, folders or globs, and optionally
    `assignments.csv`. The site then lists the confirmed errors, and new packets for `--annotators`
    leave out what is already decided."""
    sample: Annotated[Whole, Field(ge=0, le=5000)] = 0
    """How many labelled uses to add to the queue at random, so that the share of wrong labels can
    be estimated. Annotators then see no suggestions."""
    instructions: str = ""
    """Instructions in Markdown, which annotators read first."""
    guidelines: WebAddress | None = None
    """The web address of your annotation guidelines."""
    return_to: Text | None = None
    """Where annotators should send their answers, such as an e-mail address. Packets show it, and
    the site does not."""
    practice: Text | None = None
    """A table of practice questions for annotators, with the columns `word`, `text` and `answer`,
    and optionally `label` and `explanation`."""

    @property
    def hides_suggestions(self) -> bool:
        """Whether annotators answer without seeing which label the model suggests."""
        return self.blind or bool(self.sample)


class AuditSettings(Table):
    """How a whole corpus is searched for wrong labels, if `words` is "all"."""

    across: bool | None = None
    """With `words = "all"`: judge each label against the uses of all words, and not only against
    other uses of the same word. Default: true if different words share their labels, as with parts
    of speech."""
    reference: Texts = []
    """A corpus with trusted labels in the same tag, from which to learn: files, folders, globs or
    `"semcor"`."""
    min_instances: Annotated[Whole, Field(ge=1)] | None = None
    """How many uses a word needs in order to be audited. Default: 20, or 1 with `across` or a
    `reference`."""
    min_labels: Annotated[Whole, Field(ge=1)] | None = None
    """How many different labels a word needs in order to be audited. Default: 2, or 1 with
    `across`."""
    pages: Texts = []
    """Words that get their own pages in every section."""
    most_suspect: Annotated[Whole, Field(ge=1)] = 5
    """How many of the words with the most suspect labels also get their own pages."""
    queue: Annotated[Whole, Field(ge=0, le=5000)] = 500
    """How many suspect labels of the words without pages are added to the review queue."""
