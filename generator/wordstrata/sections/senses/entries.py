"""Builds a word's dictionary entry: its senses, each with a share, word forms and quotations.

The senses come from the corpus's labels, or were induced by clustering one model's vectors.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
import tomli_w
from numpy.typing import NDArray

from wordstrata.analysis.nearest import unit
from wordstrata.analysis.senses.space import sense_layers
from wordstrata.analysis.statistics.shares import share_with_interval
from wordstrata.core.label_origins import (
    MODEL_LABELLED,
    NAMED_GROUP,
    UNLIKE_EXAMPLES,
    doubt_tag,
    origin_of,
)
from wordstrata.core.labels import FORM, Label
from wordstrata.core.records import YEAR, Instance, Word, most_frequent_first
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.sources.corpus.years import year_in
from wordstrata.studies.built_in_tags import built_in_tags
from wordstrata.studies.distinctive_words import distinctive_words
from wordstrata.studies.phrases import has_phrase, typical_phrases
from wordstrata.studies.selection import Selection
from wordstrata.studies.senses import Sense
from wordstrata.studies.withholding import cut_instance
from wordstrata.views.senses import SenseViews

_QUOTATIONS, _WORDS_ON_A_SIDE, _TYPICAL_SHARE = 3, 22, 2 / 3


@dataclass(frozen=True)
class Quotation:
    """A use that an entry quotes for a sense, with its date and source."""

    use: Instance
    year: int | None
    source: str
    is_earliest: bool
    """Whether this is the sense's earliest dated use."""
    is_doubtful: bool
    """Whether a program gave the use this sense, and the use fits the sense poorly."""
    first_with: str
    """The phrase that names the sense, if this use is quoted as that phrase's earliest, or ""."""


@dataclass(frozen=True)
class EntrySense:
    """One sense of an entry, with its share of the uses and that share's 95% interval."""

    sense: Sense
    label: Label
    share: float
    low: float
    high: float
    forms: dict[str, int]
    """How many of the sense's uses have each word form, the commonest first."""
    quotations: list[Quotation]
    """In the order of their years."""


class Entry:
    """One word's senses, the most frequent first.

    It reads only the text and columns that the site may publish, so it cannot leak withheld text.
    """

    def __init__(
        self, study: Study, senses: Sequence[tuple[Sense, Label]], run: Run, tag: str = ""
    ) -> None:
        """Describe each sense. `tag` is the column that labels them, or "" if they are induced."""
        self.study, self.word, self.tag, self._run = study, study.word, tag, run
        self._forms, self.selection = built_in_tags(self.word)[FORM], Selection(self.word)
        described = (self._described(sense, label) for sense, label in senses)
        # Other pages link to an induced sense by its position.
        self.senses = sorted(described, key=lambda sense: -sense.share * bool(tag))

    @classmethod
    def of_induced(cls, study: Study, run: Run) -> "Entry":
        """Return the entry for the senses that were induced from a study's vectors."""
        return cls(study, [(shown.sense, shown.label) for shown in SenseViews(run).of(study)], run)

    @classmethod
    def of_labelled(cls, study: Study, run: Run) -> "Entry":
        """Return the entry for a word's labelled senses.

        The vectors only choose the typical uses.
        """
        word = study.word
        tag = run.labelling.tag(word, word.main_tag or "")
        unlabelled = len(tag.labels)
        groups = np.array([given[0] if len(given) == 1 else unlabelled for given in tag.values])
        words, phrases = distinctive_words(word, groups), typical_phrases(word, groups)
        layers = sense_layers(study.layers, study.model.depth)
        vectors = np.asarray(study.vectors()[:, layers[len(layers) // 2]])
        points, senses = unit(vectors - vectors.mean(axis=0) / 2), []
        for at, label in enumerate(tag.labels):
            rows = np.flatnonzero([at in given for given in tag.values])
            rows = rows[np.argsort(-(points[rows] @ points[rows].mean(axis=0)), kind="stable")]
            own = [found[at] if at in groups else [] for found in (words, phrases)]
            gloss = run.corpus.gloss(word.name, label.label)
            senses.append(
                (Sense(label.label, rows.tolist(), own[0], own[1], definition=gloss), label)
            )
        return cls(study, senses, run, tag.name)

    @cached_property
    def years(self) -> list[int | None]:
        """Each use's year, or None if it has none."""
        return [year_in(use.tags.get(YEAR, "")) for use in self.word.instances]

    @cached_property
    def sources(self) -> list[str]:
        """Each use's document or source, or "" if it has none."""
        tag = self.word.roles.first(self.word.tags, "document") or "source"
        return [use.tags.get(tag, "") for use in self.word.instances]

    @cached_property
    def doubts(self) -> list[str]:
        """For each use, why a tagger was unsure of its sense, such as "close call", or else ""."""
        return [use.tags.get(doubt_tag(self.tag), "") for use in self.word.instances]

    @cached_property
    def origins(self) -> list[str]:
        """For each use, how a model had a part in its sense, or "" if a person labelled it."""
        origins = [origin_of(use.tags, self.tag) for use in self.word.instances]
        if not self.tag:
            named = {
                row for sense in self.senses if sense.sense.is_named for row in sense.sense.rows
            }
            return [NAMED_GROUP if row in named else MODEL_LABELLED for row in range(len(origins))]
        return origins

    @property
    def is_classified(self) -> bool:
        """Whether a trained tagger filled in the senses.

        Such labels are not marked in `origins`.
        """
        return self.tag in self._run.corpus.model_labelled

    @property
    def commonest(self) -> list[EntrySense]:
        """The senses with the largest share: several, if they are tied."""
        largest = max(sense.share for sense in self.senses)
        return [sense for sense in self.senses if np.isclose(sense.share, largest)]

    @cached_property
    def weights(self) -> NDArray[np.float64]:
        """How many uses of the corpus each sampled use stands for.

        The sample takes equally many uses of each label, so unweighted shares would inflate rare
        senses.
        """
        word = self.word
        if word.total == len(word.instances) or self._run.config.change or not word.sampled_by:
            return np.ones(len(word.instances))
        strata = [_stratum(use, word) for use in word.instances]
        sizes = Counter(strata)
        totals = {**word.totals, "": word.total - sum(word.totals.values())}
        return np.array([max(1, totals[stratum] / sizes[stratum]) for stratum in strata])

    @property
    def unlabelled(self) -> int:
        """The number of uses that have no sense."""
        return len(self.word.instances) - len(
            {row for sense in self.senses for row in sense.sense.rows}
        )

    @property
    def naming(self) -> str:
        """TOML that an author can paste into the config to rename the senses.

        Each name is tied to the ids of the sense's most typical uses, so it survives a new
        clustering.
        """
        ids = [use.id for use in self.word.instances]
        tables = (
            {"word": self.word.name, "name": entry_sense.label.name.replace(";", ",")}
            | {"examples": [ids[row] for row in entry_sense.sense.rows[:_QUOTATIONS]]}
            for entry_sense in self.senses
        )
        return "\n".join(f"[[senses.names]]\n{tomli_w.dumps(table)}" for table in tables)

    def _described(self, sense: Sense, label: Label) -> EntrySense:
        is_member = np.isin(range(len(self.word.instances)), sense.rows)
        share = share_with_interval(is_member, self.selection.blocks, self.weights)
        forms = most_frequent_first(self._forms[row] for row in sense.rows)
        return EntrySense(sense, label, *share, forms, self._quotations(sense))

    def _quotations(self, sense: Sense) -> list[Quotation]:
        """Choose a sense's earliest use, and its most typical uses from different documents.

        A reader would take the earliest use to date the phrase that names the sense, so the
        earliest use of that phrase is quoted too.
        """
        rows = [row for row in sense.rows if self.doubts[row] != UNLIKE_EXAMPLES] or sense.rows
        dated = [row for row in rows if self.years[row] is not None]
        dated.sort(key=lambda row: self.years[row] or 0)
        phrase = next((phrase for phrase in sense.phrases if sense.name.startswith(phrase)), "")
        with_phrase = (row for row in dated if has_phrase(self.word.instances[row], phrase))
        earliest, first_with = dated[:1], list(islice(with_phrase, bool(phrase)))
        atypical = rows[max(_QUOTATIONS, round(_TYPICAL_SHARE * len(rows))) :]
        chosen, wanted = list(dict.fromkeys(earliest + first_with)), _QUOTATIONS + len(earliest)
        for units in (self.selection.documents, self.selection.sentences):
            for row in rows:
                if len(chosen) < wanted and units[row] not in units[chosen]:
                    chosen.append(row)
        return [
            Quotation(
                cut_instance(use, _WORDS_ON_A_SIDE)
                if (use := self.word.instances[row]).text
                else use,
                self.years[row],
                self.sources[row],
                row in earliest,
                bool(self.doubts[row]) or (row in earliest and row in atypical and not self.tag),
                phrase * (row in first_with and row not in earliest),
            )
            for row in sorted(chosen, key=lambda row: (self.years[row] is None, self.years[row]))
        ]


def _stratum(use: Instance, word: Word) -> str:
    """Return the label under which a use was sampled, or "" if it was labelled after sampling."""
    label = use.uncut.tags.get(word.sampled_by or "", "")
    is_later = origin_of(use.uncut.tags, word.sampled_by or "") and word.total > sum(
        word.totals.values()
    )
    return label if label in word.totals and not is_later else ""
