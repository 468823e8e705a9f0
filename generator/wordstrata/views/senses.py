"""A study's induced senses as pages show them: by sentences, context words and neighbours."""

from dataclasses import dataclass

import numpy as np

from wordstrata.analysis.nearest import lengths, nearest, unit
from wordstrata.core.labels import FORM, GREY, MAIN_COLOURS, Label, Tag
from wordstrata.core.records import INDUCED, Instance, most_frequent_first
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.site.writer import Site, data_folder
from wordstrata.sources.spans import fold
from wordstrata.sources.whole_words import is_form_of
from wordstrata.spaces.layers import has_vocabulary
from wordstrata.studies.built_in_tags import built_in_tags
from wordstrata.studies.senses import Sense
from wordstrata.studies.withholding import cut_instance

_TYPICAL, _WORDS_ON_A_SIDE = 3, 18
_NEIGHBOURS, _NEAR_IN_A_HALF = 6, 15


@dataclass(frozen=True)
class ShownSense:
    sense: Sense
    label: Label
    typical: list[Instance]
    forms: dict[str, int]
    """How many of its uses have each form, the commonest first."""
    neighbours: list[str]


class SenseViews:
    """Shows the senses of a run's studies."""

    def __init__(self, run: Run) -> None:
        self._run = run

    def of(self, study: Study) -> list[ShownSense]:
        senses, word = self._run.senses[study.key].senses, study.word
        forms, colours = built_in_tags(word)[FORM], [*MAIN_COLOURS, *[GREY] * len(senses)]
        return [
            ShownSense(
                sense,
                Label(sense.label, sense.name, "", colour, len(sense.rows)),
                examples([word.instances[row] for row in sense.rows]),
                most_frequent_first(forms[row] for row in sense.rows),
                neighbours,
            )
            for sense, colour, neighbours in zip(
                senses, colours, self._neighbours(study, senses), strict=False
            )
        ]

    def _neighbours(self, study: Study, senses: list[Sense]) -> list[list[str]]:
        """Return the words near each sense, if they are near both halves of its uses too."""
        if not has_vocabulary(study.model):
            return [[] for _ in senses]
        number = neighbour_layer(study)
        (layer,) = self._run.spaces.layers_around(study.word, study.model).load([number])
        vocabulary, points = layer.vectors, layer.scaled(study.vectors()[:, number])
        own = {fold(study.word.name), *(fold(it.uncut.target) for it in study.word.instances)}
        left_out = [
            row for row, it in enumerate(layer.words) if any(is_form_of(fold(it), f) for f in own)
        ]
        # Half of what the senses share is taken out, or the word's rhymes would head every list.
        shared = np.mean([points[it.rows].mean(axis=0) for it in senses], axis=0) / 2
        found = []
        for rows in (sense.rows for sense in senses):
            parts = (rows, rows[::2], rows[1::2] or rows)
            means = np.array([points[part].mean(axis=0) for part in parts]) - shared * (
                len(senses) > 1
            )
            norms = lengths(vocabulary).clip(min=1e-20)
            whole, *halves = nearest(
                vocabulary, norms, unit(means), _NEAR_IN_A_HALF, [left_out] * 3
            )
            steady = (row for row in whole if all(row in half for half in halves))
            found.append([layer.words[row] for row in steady][:_NEIGHBOURS])
        return found


def write_sense_records(study: Study, shown: list[ShownSense], site: Site) -> None:
    records = (
        {
            "sense": it.sense.label,
            "uses": len(it.sense.rows),
            "typical": [use.id for use in it.typical],
            "context_words": it.sense.words,
            "neighbors": it.neighbours,
            "forms": it.forms,
        }
        for it in shown
    )
    site.write_json_lines(f"{data_folder(study)}/descriptions.jsonl", records)


def neighbour_layer(study: Study) -> int:
    """Return the displayed layer nearest the middle, where a small vocabulary is still sound."""
    return min(study.layers, key=lambda layer: abs(layer - study.model.depth // 2))


def examples(uses: list[Instance]) -> list[Instance]:
    """Return the first few uses that have different sentences, each cut to a few lines."""
    different: dict[str, Instance] = {}
    for use in uses:
        different.setdefault(use.uncut.text, use)
    return [cut_instance(use, _WORDS_ON_A_SIDE) for use in list(different.values())[:_TYPICAL]]


def senses_tag(shown: list[ShownSense], numbers: list[int], bar: int) -> Tag:
    """Return one model's senses as a bar for its matrix."""
    return Tag(INDUCED, INDUCED, [it.label for it in shown], [[it] for it in numbers], bar)
