"""Holds one page of the senses section, and decides which warnings that page needs.

The page shows an `Entry`, which lists a word's senses with their shares and quotations, like a
dictionary. The senses are either labelled in the corpus or *induced*, which means found by
clustering the word's vectors. A *tagger* is a model that fills in missing labels.
"""

from dataclasses import dataclass

from wordstrata.core.label_origins import MODEL_LABELLED
from wordstrata.core.verdicts import Verdict
from wordstrata.sections.senses.entries import Entry
from wordstrata.studies.example_tagger import TaggerAccuracy
from wordstrata.studies.senses import InducedSenses


@dataclass(frozen=True)
class EntryPage:
    """One page of the senses section: a word's labelled senses, or one model's induced senses."""

    entry: Entry
    path: str
    """The page's file name in the site."""
    induced: InducedSenses | None = None
    """The result of the clustering, or None if the senses come from labels."""
    confound: str | None = None
    """A column, such as the genre, whose values nearly coincide with the induced senses."""
    accuracy: TaggerAccuracy | None = None
    """How well the tagger did, if a tagger filled in missing labels from examples."""

    @property
    def is_unreliable(self) -> bool:
        """Whether a tagger gave labels, yet is no better than always guessing the commonest one."""
        is_poor = self.accuracy and self.accuracy.is_no_better
        return bool(is_poor) and MODEL_LABELLED in self.entry.origins

    @property
    def is_forced(self) -> bool:
        """Whether a tagger filled in labels, and the entry has only one sense.

        The tagger may have had no other sense to choose, so a share of 100% then proves nothing.
        """
        is_tagged = not self.induced and MODEL_LABELLED in self.entry.origins
        return is_tagged and not self.entry.senses[1:]

    @property
    def verdict(self) -> Verdict | None:
        """The verdict on the claim that the word's uses form several groups.

        It is "supported" if clustering found several, "confounded" if those follow `confound`, and
        "unclear" if it found only one. It is None if no test decided the senses, because they are
        labelled or because a person joined or divided the groups by naming them.
        """
        if not self.induced or any(sense.is_named for sense in self.induced.senses):
            return None
        if not self.induced.senses[1:]:
            return "unclear"
        return "confounded" if self.confound else "supported"
