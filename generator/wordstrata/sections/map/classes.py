"""Gives the gold classes and the user's clusterings their colours and legends on the word map."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from wordstrata.core.labels import GREY, MAIN_COLOURS, OTHER_COLOURS
from wordstrata.core.records import most_frequent_first
from wordstrata.sections.map.analysis.class_fit import Contingency, contingency
from wordstrata.sections.map.charts import UNCLASSED
from wordstrata.sections.map.feature_sets import ClassesByWord
from wordstrata.sections.map.files.word_classes import Classes
from wordstrata.sections.map.inputs import MapInputs
from wordstrata.site.rendering import readable


@dataclass(frozen=True)
class Classification:
    """One way to sort words into classes: the gold standard, or a clustering from a file.

    A class has the same colour on every map of the site.
    """

    key: str
    """The name of the classification in the page's URL fragment."""
    title: str
    colours: dict[str, str]
    """The colour of each class, the largest class first."""
    against_gold: Contingency | None = None
    """How a clustering compares with the gold classes, if the two have words in common."""

    @property
    def heading(self) -> str:
        """The title as a reader sees it, with a capital and without a file extension."""
        words = readable(self.title)
        return words[:1].upper() + words[1:]

    def view(self, labels: ClassesByWord) -> dict[str, Any]:
        """Return the classes and their words as a `MapGrouping` of sections/map/types.d.ts."""
        members: dict[str, list[int]] = {name: [] for name in self.colours}
        for at, classes in enumerate(labels):
            for name in classes:
                members[name].append(at)
        groups = [
            {"name": name, "colour": colour, "members": members[name]}
            for name, colour in self.colours.items()
            if members[name]
        ]
        return {"key": self.key, "title": self.heading, "groups": groups}

    def legend(self, labels: ClassesByWord) -> tuple[list[str], dict[str, str]]:
        """Return each word's entry in the legend of a fixed picture, and the entries' colours.

        A word that is in several classes goes under the largest.
        """
        colours = {name: colour for name, colour in self.colours.items() if colour != GREY}
        rare, none = (_unlike(text, self.colours) for text in ("other classes", "no class"))
        entries = [
            next((name for name in colours if name in names), rare if names else none)
            for names in labels
        ]
        colours |= {rare: GREY, none: UNCLASSED}
        used = set(entries)
        return entries, {name: colour for name, colour in colours.items() if name in used}


def _unlike(text: str, names: dict[str, str]) -> str:
    """Put brackets around `text` until it differs from the names of all the user's classes."""
    return _unlike(f"({text})", names) if text in names else text


def gold_classification(inputs: MapInputs) -> Classification:
    """Return the gold classes with their colours. It has no classes if there is no gold file."""
    return Classification("gold", "Gold classes", _colours(inputs.gold, MAIN_COLOURS))


def cluster_classifications(inputs: MapInputs) -> list[Classification]:
    """Return each of the user's clusterings, with its comparison against the gold classes."""
    groupings = []
    for number, (name, classes) in enumerate(inputs.clusterings.items(), 1):
        table = contingency(inputs.gold, classes)
        colours = _colours(classes, OTHER_COLOURS)
        groupings.append(
            Classification(f"clusters{number}", name, colours, table if table.words else None)
        )
    return groupings


def _colours(classes: Classes, palette: Sequence[str]) -> dict[str, str]:
    names = most_frequent_first(name for of_word in classes.values() for name in of_word)
    return {name: palette[at] if at < len(palette) else GREY for at, name in enumerate(names)}
