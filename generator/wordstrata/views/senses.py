"""Prepares induced senses for display, with a colour, typical sentences and counts of word forms.

An induced sense is a cluster of a word's uses that was found without labels. The senses and change
sections both show them.
"""

from dataclasses import dataclass

from wordstrata.core.labels import FORM, GREY, MAIN_COLOURS, Label, Tag
from wordstrata.core.records import INDUCED, Instance, most_frequent_first
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.site.writer import Site, data_folder
from wordstrata.spaces.sense_neighbours import neighbour_layer as neighbour_layer
from wordstrata.studies.built_in_tags import built_in_tags
from wordstrata.studies.senses import Sense
from wordstrata.studies.withholding import cut_instance

_TYPICAL, _WORDS_ON_A_SIDE = 3, 18


@dataclass(frozen=True)
class ShownSense:
    """An induced sense, with what a page needs to show it."""

    sense: Sense
    label: Label
    """The sense's display name, colour and number of uses."""
    typical: list[Instance]
    """A few of the sense's most typical uses, cut to a length that can be quoted."""
    forms: dict[str, int]
    """How many of its uses have each form, the commonest first."""


class SenseViews:
    """Looks up the induced senses of a run's studies, and prepares them for display."""

    def __init__(self, run: Run) -> None:
        self._run = run

    def of(self, study: Study) -> list[ShownSense]:
        """Return the senses of one word in one model, the largest first."""
        senses, word = self._run.senses[study.key].senses, study.word
        forms, colours = built_in_tags(word)[FORM], [*MAIN_COLOURS, *[GREY] * len(senses)]
        return [
            ShownSense(
                sense,
                Label(sense.label, sense.name, "", colour, len(sense.rows)),
                examples([word.instances[row] for row in sense.rows]),
                most_frequent_first(forms[row] for row in sense.rows),
            )
            for sense, colour in zip(senses, colours, strict=False)
        ]


def write_sense_records(study: Study, shown: list[ShownSense], site: Site) -> None:
    """Write a study's descriptions.jsonl, which has a line that describes each induced sense."""
    records = (
        {
            "sense": sense.sense.label,
            "name": sense.sense.name,
            "definition": sense.sense.definition,
            "phrases": sense.sense.phrases,
            "uses": len(sense.sense.rows),
            "typical": [use.id for use in sense.typical],
            "context_words": sense.sense.words,
            "neighbors": sense.sense.neighbours,
            "forms": sense.forms,
        }
        for sense in shown
    )
    site.write_json_lines(f"{data_folder(study)}/descriptions.jsonl", records)


def entry_page(run: Run, study: Study) -> str | None:
    """Return the path of a study's entry of induced senses, or None without the senses section."""
    return f"senses-{study.key}.html" if "senses" in run.plan.sections else None


def examples(uses: list[Instance]) -> list[Instance]:
    """Return the first few uses that have different sentences, each cut to a few lines."""
    different: dict[str, Instance] = {}
    for use in uses:
        different.setdefault(use.uncut.text, use)
    return [cut_instance(use, _WORDS_ON_A_SIDE) for use in list(different.values())[:_TYPICAL]]


def senses_tag(shown: list[ShownSense], numbers: list[int], bar: int) -> Tag:
    """Return induced senses as a colour bar beside a matrix. `numbers` has each use's sense."""
    return Tag(
        INDUCED, INDUCED, [sense.label for sense in shown], [[number] for number in numbers], bar
    )
