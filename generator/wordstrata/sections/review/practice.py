"""Reads the practice cards that `review.practice` names: sentences with known answers.

An annotator tries them before the real queue, and gets the right answer at once.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.labels import Label
from wordstrata.core.records import Notices, Place
from wordstrata.settings import Config
from wordstrata.sources.files.finding import single_file
from wordstrata.sources.files.spreadsheet_csv import read_sheet
from wordstrata.sources.spans import find_forms


@dataclass(frozen=True)
class PracticeCard:
    """One practice sentence, with its right label and an explanation."""

    word: str
    sentence: tuple[str, str, str]
    """The text before the word, the word itself, and the text after it."""
    label: str
    """The label that the card shows as the current one, or ""."""
    answer: str
    explanation: str
    place: Place

    def card(self, labels: Sequence[Label]) -> dict[str, object]:
        """Return the card as a `Practice` of templates/sections/review/types.d.ts.

        `labels` are the choices to offer. Raise a UserError if the card names another label.
        """
        known = [label.label for label in labels]
        for value in filter(None, (self.answer, self.label)):
            if value not in known:
                hint = (
                    did_you_mean(value, known)
                    or f" Its labels are: {', '.join(known[:20]) or 'none'}."
                )
                raise UserError(f"{self.place}: {self.word!r} has no label {value!r}.{hint}")
        shown = {
            name: getattr(self, name) for name in ("sentence", "label", "answer", "explanation")
        }
        return shown | {"labels": labels}


def read_practice(config: Config) -> list[PracticeCard]:
    """Read and check the table of practice cards, if the config names one."""
    if not config.review.practice:
        return []
    file = single_file(config.locate(config.review.practice), f"review.practice in {config.file}")
    cards = []
    for row in read_sheet(file, ["word", "text", "answer"], Notices()):
        word, text, label, answer, explanation = (
            row.cells.get(name, "").strip()
            for name in ("word", "text", "label", "answer", "explanation")
        )
        if not (word and text and answer):
            raise file.fault(row.line, "a practice card needs a word, a text and an answer.")
        if marked := re.fullmatch(r"([^\[\]]*)\[([^\[\]]+)\]([^\[\]]*)", text):
            sentence = marked[1], marked[2], marked[3]
        elif len(spans := list(find_forms(text, [word]))) == 1:
            sentence = text[: spans[0][0]], text[slice(*spans[0])], text[spans[0][1] :]
        else:
            problem = f"the text has {word!r} {len(spans)} times"
            raise file.fault(
                row.line, f"{problem}. Put [square brackets] around the word to judge."
            )
        cards.append(PracticeCard(word, sentence, label, answer, explanation, file.place(row.line)))
    return cards
