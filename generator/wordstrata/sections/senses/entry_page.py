"""An entry together with what a reader must know before trusting its senses."""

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
    induced: InducedSenses | None = None
    """None if the senses come from labels."""
    confound: str | None = None
    """A column, such as the genre, whose values nearly coincide with the induced senses."""
    accuracy: TaggerAccuracy | None = None
    """How well the tagger did, if a tagger filled in missing labels from examples."""

    @property
    def is_unreliable(self) -> bool:
        """Whether some labels are from a tagger that does no better than the commonest sense."""
        is_poor = self.accuracy and self.accuracy.is_no_better
        return bool(is_poor) and MODEL_LABELLED in self.entry.origins

    @property
    def is_forced(self) -> bool:
        """Whether a tagger had only one sense to choose, so that a share of 100% says nothing."""
        is_tagged = not self.induced and MODEL_LABELLED in self.entry.origins
        return is_tagged and not self.entry.senses[1:]

    @property
    def verdict(self) -> Verdict | None:
        """Whether the uses form several groups, or None if no test decided the senses.

        Labelled senses are not tested, and nor are groups that a person joined or divided by
        naming them.
        """
        if not self.induced or any(sense.is_named for sense in self.induced.senses):
            return None
        if not self.induced.senses[1:]:
            return "unclear"
        return "confounded" if self.confound else "supported"
