"""Chooses the uses of a word that are compared between periods, and the texts to encode."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wordstrata.analysis.statistics.label_codes import Integers
from wordstrata.core.labels import Tag
from wordstrata.core.records import YEAR, Instance, Word
from wordstrata.encoding.model import Model
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.run.plan import Plan
from wordstrata.sections.change.contexts import equal_contexts
from wordstrata.sections.change.control_words import ControlUse, choose_controls
from wordstrata.sections.change.respelling import differ_in_case, respelt
from wordstrata.settings import Config
from wordstrata.sources.corpus.period_order import PeriodOrder, period_order
from wordstrata.sources.corpus.periods import fewest_in_period
from wordstrata.sources.corpus.years import year_in
from wordstrata.studies.selection import Selection

_CONTROLS_FOR_A_USE, _FEWEST_CONTROLS, _MOST_CONTROLS = 3, 300, 500
_CONTROLS_READ_APART = 150
"""The number of control uses for a model with markers or a template.

Such a model reads a sentence again for every control word in it, so it gets fewer.
"""


@dataclass(frozen=True)
class PeriodSample:
    """The uses of one word that lie in periods with enough uses to be compared."""

    word: Word
    order: PeriodOrder
    """The order of all the corpus's periods, and whether that is an order in time."""
    periods: list[str]
    """The names of the periods in which this word has enough uses, in order."""
    rows: Integers
    """The positions of the compared uses among the word's uses."""
    numbers: Integers
    """For each of `rows`, the position of its period in `periods`."""
    years: Integers | None
    """For each of `rows`, its year. None unless the years agree with the order of the periods."""

    @classmethod
    def of(cls, word: Word, order: PeriodOrder, config: Config) -> "PeriodSample":
        """Return the sample of a word, which may have fewer than two periods."""
        assert config.change
        given = [use.tags[config.change.period_tag] for use in word.instances]
        counts = Counter(given)
        periods = [period for period in order.periods if counts[period] >= fewest_in_period(config)]
        rows = np.flatnonzero([period in periods for period in given])
        numbers = np.array([periods.index(given[row]) for row in rows], np.intp)
        tag = config.change.by if config.change.bins else YEAR
        years = [year_in(word.instances[row].uncut.tags.get(tag, "")) for row in rows]
        return cls(
            word, order, periods, rows, numbers, np.array(years) if order.has_years else None
        )

    @property
    def is_compared(self) -> bool:
        """Whether the word has enough uses in at least two periods."""
        return len(self.periods) > 1

    @property
    def times(self) -> Integers | None:
        """Each use's year, or else its period's position.

        None if the periods have no order in time.
        """
        if not self.order.is_time:
            return None
        return self.numbers if self.years is None else self.years

    @cached_property
    def differs_in_case(self) -> bool:
        """Whether only some periods are written all in capitals or all in lower case."""
        return self.is_compared and differ_in_case(self.word, self.rows, self.numbers)

    @cached_property
    def has_one_document_a_period(self) -> bool:
        """Whether each period is one document, so that a finding is about those documents alone."""
        names = np.array(Selection(self.word).document_names)[self.rows]
        periods = range(len(self.periods))
        return all(names) and all(len(set(names[self.numbers == at])) == 1 for at in periods)

    def units(self, period_tag: Tag) -> tuple[Integers, str]:
        """Number the units that a test shuffles whole, and name them: "document" or "sentence"."""
        selection, rows = Selection(self.word), self.rows
        # Any column that groups the uses within periods, such as the writer, is shuffled whole.
        units = min(selection.documents, selection.held_out(period_tag).groups, key=np.max)
        documents, sentences = units[rows], selection.sentences[rows]
        # Where each period is one file, the question is whether those files differ.
        if (
            self.has_one_document_a_period
            or selection.document_tag == period_tag.name
            or len(set(documents)) == len(set(sentences))
        ):
            return sentences, "sentence"
        return documents, "document"


@dataclass(frozen=True)
class ComparedTexts:
    """The texts that one model reads to compare a word's periods: its uses and control words."""

    word: Word
    """The sample's uses, respelt and cut where the periods differ in spelling or in length."""
    is_respelt: bool
    is_cut: bool
    controls: list[ControlUse]

    @classmethod
    def of(cls, sample: PeriodSample, model: Model, seed: int) -> "ComparedTexts":
        """Respell and cut a sample's uses, and choose control words.

        A file of vectors gets neither.
        """
        written = [sample.word.instances[row].uncut for row in sample.rows]
        if isinstance(model, VectorFile) or not sample.is_compared:
            return cls(_word(sample, "compared", written), False, False, [])
        spelt = respelt(sample.word, sample.rows, sample.numbers)
        cut = equal_contexts(spelt, sample.numbers)
        most = min(max(_CONTROLS_FOR_A_USE * len(cut), _FEWEST_CONTROLS), _MOST_CONTROLS)
        if not model.marking.is_plain or model.readout_kind == "template":
            most = _CONTROLS_READ_APART
        controls = choose_controls(cut, sample.numbers.tolist(), most, seed)
        return cls(_word(sample, "compared", cut), spelt != written, cut != spelt, controls)

    def to_encode(self, sample: PeriodSample) -> dict[str, Word]:
        """Return the extra uses to encode: any altered ones ("compared"), and the "controls"."""
        words = {"compared": self.word} if self.is_respelt or self.is_cut else {}
        uses = [control.use for control in self.controls]
        return words | ({"controls": _word(sample, "controls", uses)} if uses else {})


def further_words(plan: Plan, model: Model) -> Iterator[Word]:
    """Yield every word's altered uses and control words, so that one pass can encode them all."""
    order = period_order(plan.corpus.words, plan.config)
    for word in plan.corpus.words:
        sample = PeriodSample.of(word, order, plan.config)
        yield from ComparedTexts.of(sample, model, plan.config.seed).to_encode(sample).values()


def _word(sample: PeriodSample, part: str, uses: list[Instance]) -> Word:
    """Wrap some uses as a `Word`, under a name that no real word can have."""
    return Word(f"{sample.word.name}\0{part}", tuple(uses), len(uses), None)
