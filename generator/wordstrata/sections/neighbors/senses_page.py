"""Writes a page for each word and model, which shows the nearest words to each of the word's
labels.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from wordstrata.compute.tasks import Keyed
from wordstrata.core.json_text import json_lines
from wordstrata.core.labels import GREY, Label
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.sections.neighbors.charts.buddies import BuddyAxis, filled_buddy_spec
from wordstrata.sections.neighbors.page_set import FOLDER
from wordstrata.sections.neighbors.results.neighbourhoods import (
    Neighbour,
    Neighbourhood,
    QueryAnswer,
    neighbours_in,
)
from wordstrata.sections.neighbors.results.senses import (
    FEWEST_SENTENCES,
    SenseNeighbours,
    sense_neighbours,
)
from wordstrata.sections.neighbors.wording import quoted
from wordstrata.site.chart_style import Spec
from wordstrata.site.rendering import VEGA, data_script
from wordstrata.site.statements import Importance, Statement
from wordstrata.site.writer import Figure, Site, data_folder
from wordstrata.sources.spans import word_spans
from wordstrata.spaces.model_layers import ModelLayers, has_vocabulary
from wordstrata.views.packing import deflated_fields

_MOST_LABELS = 9
_NAMED, _LISTED = 3, 5
_WORDS_BESIDE = 9
_CANDIDATES = 10
_SMALL_VOCABULARY = 1000


@dataclass(frozen=True)
class NamedNeighbours:
    """The neighbours that the page names for one label, in the layer that it opens on."""

    label: Label
    doubt: str
    """Why none is named, or "". Besides the values of `SenseNeighbours.doubts`, it can be
    "unsteady" (no neighbour is stable) or "shared" (none is specific to the label).
    """
    named: list[tuple[str, tuple[str, str, str] | None]]
    """Each word, with any example sentence as the text before it, the word, and the text after
    it.
    """


def write_senses(run: Run, site: Site) -> list[tuple[str, Study]]:
    """Write a page for each study whose model can encode other words, and return (path, study)
    pairs.
    """
    studies = [study for study in run.studies if has_vocabulary(study.model)]
    for model in run.models:
        if model.readout != "word":
            run.notices.add(
                f"No nearest words are shown for the senses in {model.label}. That model reads a "
                "use's vector from a repeated sentence or a template, so the vector cannot be "
                "compared with the vectors of other words"
            )
    lines: dict[str, Statement] = {}
    for study in studies:
        layers = run.spaces.layers_around(study.word, study.model)
        if statement := _write_study(study, layers, run, site):
            lines.setdefault(study.word.name, statement)
    site.statements += lines.values()
    return [(_page(study), study) for study in studies]


def _page(study: Study) -> str:
    return f"neighbors-{study.key}.html"


def _groups(study: Study, run: Run) -> tuple[list[Label], list[list[int]], int]:
    """Return the most frequent labels, the positions of their uses, and how many labels are
    left out.
    """
    word = study.word
    tag = run.labelling.tag(word, word.main_tag) if word.main_tag else None
    if not (tag and tag.labels):
        count = len(word.instances)
        return [Label("", "all uses", "", GREY, count)], [list(range(count))], 0
    labels = tag.labels[:_MOST_LABELS]
    members = [[n for n, held in enumerate(tag.values) if at in held] for at in range(len(labels))]
    return labels, members, len(tag.labels) - len(labels)


def _write_study(study: Study, layers: ModelLayers, run: Run, site: Site) -> Statement | None:
    """Write one study's page and data. Return its sentence for the word's line in the overview."""
    labels, members, rarer = _groups(study, run)
    usual = run.opening_layer(study)
    reliable = [layer for layer in study.layers if layers.is_reliable(layer)]
    opening = min(reliable or [usual], key=lambda layer: abs(layer - usual))
    found = sense_neighbours(study, members, layers, opening, run.config.seed, run.cache)
    answers, size = found["answers"], run.config.neighbors.size
    word, model = study.word.name, study.model.label
    for label, answer in zip(labels, answers["mean"], strict=True):
        if answer["words"]:
            name = ("neighbors", "senses", word, model, label.label or label.name)
            caption = (
                f"The words nearest to the mean vector of “{word}” ({label.name}) "
                f"in each layer of {model}."
            )
            site.figures.append(Figure(name, partial(_figure, answer, study.layers, size), caption))
    site.write_cached(
        f"{data_folder(study)}/neighbors.jsonl",
        _records,
        answers=Keyed(found["fingerprint"], answers),
        labels=[label.label for label in labels],
        layers=study.layers,
        size=size,
    )
    folder, at = f"view/{study.key}/neighbors", study.layers.index(opening)

    def write_view(path: str, answer: QueryAnswer) -> str:
        return site.write_cached(path, _script, script=path, of=Keyed(found["fingerprint"], answer))

    data = {
        "buddies": f"{FOLDER}/buddies.js",
        "layers": study.layers,
        "opening": opening,
        "word": word,
        "model": model,
        "answers": {
            kind: [write_view(f"{folder}/{kind}-{n}.js", answer) for n, answer in enumerate(group)]
            for kind, group in answers.items()
        },
    }
    senses = list(_senses(found, labels, at, is_published=run.config.context == "all"))
    claim = _claim(study, opening, senses)
    site.add_study_page(
        study,
        "Neighbours",
        _page(study),
        "neighbors/senses.html",
        (VEGA, "neighbors-senses-page.js"),
        data=site.write_data(f"{folder}/page.js", data),
        senses=senses,
        claim=claim,
        vocabulary=found["vocabulary_size"],
        is_small=found["vocabulary_size"] < _SMALL_VOCABULARY,
        rarer=rarer,
        opening=opening,
        usual=usual,
        fewest=FEWEST_SENTENCES,
        nearest={kind: _nearest(group, len(study.layers)) for kind, group in answers.items()},
        layers=layers,
    )
    if not (claim and reliable):
        return None
    text, searched = _claim(study, opening, senses, most=1), found["vocabulary_size"]
    if searched < _SMALL_VOCABULARY:
        text = f"{text.removesuffix('.')}, in a vocabulary of only {searched} words."
    return Statement(
        section="neighbors",
        word=word,
        text=text,
        verdict=None,
        link=_page(study),
        importance=Importance.ASIDE,
    )


def _claim(study: Study, layer: int, senses: Sequence[NamedNeighbours], most: int = 3) -> str:
    """Name the neighbours of the first `most` labels that have any, or return ""."""
    sentences: list[str] = []
    for sense in [sense for sense in senses if sense.named][:most]:
        uses = f"uses of “{study.word.name}”" if not sentences else "uses"
        uses += f" labelled “{sense.label.name}”" if sense.label.label else ""
        start = "The" if sentences else f"In layer {layer} of {study.model.label}, the"
        sentences.append(f"{start} {uses} lie near {quoted(word for word, _ in sense.named)}.")
    return " ".join(sentences)


def _script(script: str, of: Keyed[QueryAnswer]) -> str:
    spaces = [space and _with_short_distances(space) for space in of.value["spaces"]]
    return data_script(script, {"words": of.value["words"]} | deflated_fields({"spaces": spaces}))


def _shortened(distance: float, decimals: int) -> float:
    """Round a distance. A small one keeps as many digits, so that a tight space still shows."""
    return round(distance, decimals) if distance >= 0.1 else float(f"{distance:.{decimals}g}")


def _with_short_distances(space: Neighbourhood) -> Neighbourhood:
    """Round the distances of far words, which mostly just place the dots of a plot."""
    listed, near = set(space["near"][:10]), set(space["near"])
    distances = [
        distance and _shortened(distance, 6 if position in listed else 4 if position in near else 3)
        for position, distance in enumerate(space["distances"])
    ]
    return space | {"distances": distances}


def _senses(
    found: SenseNeighbours, labels: list[Label], at: int, is_published: bool
) -> Iterator[NamedNeighbours]:
    """Choose the neighbours to name for each label, in the displayed layer at position `at`.

    A word can be near a label merely because it is near the studied word in all its senses, as
    "column" is near every "cell". So a named word must also be near what sets the label apart.
    """
    answers, offsets = next(iter(found["answers"].values())), found["answers"].get("offset")
    for number, (label, doubt) in enumerate(zip(labels, found["doubts"], strict=True)):
        near = neighbours_in(answers[number], at, _CANDIDATES)
        stable = words = [each.word for each in near if each.holds]
        if offsets:
            apart = {each.word for each in neighbours_in(offsets[number], at, 2 * _CANDIDATES)}
            words = [word for word in stable if word in apart]
        doubt = doubt or ("" if words else "shared" if stable else "unsteady")
        examples = found["examples"][number] if is_published else {}
        named = [
            (word, _excerpt(*examples[word]) if word in examples else None)
            for word in _distinct_stems(words)[:_NAMED]
        ]
        yield NamedNeighbours(label, doubt, [] if doubt else named)


def _distinct_stems(words: Sequence[str]) -> list[str]:
    """Keep the first of words that differ only in a short ending, as "says" and "saying" do."""

    def is_alike(one: str, other: str) -> bool:
        stem = max(3, len(one) - 3, len(other) - 3)
        return one[:stem] == other[:stem]

    return [
        word for at, word in enumerate(words) if not any(is_alike(word, to) for to in words[:at])
    ]


def _excerpt(text: str, start: int, end: int) -> tuple[str, str, str]:
    """Return a few words before `text[start:end]`, that span itself, and a few words after it."""
    before, after = word_spans(text[:start]), word_spans(text[end:])
    first = before[-_WORDS_BESIDE][0] if len(before) > _WORDS_BESIDE else 0
    last = end + after[_WORDS_BESIDE - 1][1] if len(after) > _WORDS_BESIDE else len(text)
    return (
        "…" * bool(first) + text[first:start],
        text[start:end],
        text[end:last] + "…" * (last < len(text)),
    )


def _nearest(answers: Sequence[QueryAnswer], layers: int) -> list[list[list[Neighbour]]]:
    """Return the nearest words by label, then by layer."""
    return [[neighbours_in(answer, at, _LISTED) for at in range(layers)] for answer in answers]


def _records(
    answers: Keyed[dict[str, list[QueryAnswer]]],
    labels: list[str],
    layers: Sequence[int],
    size: int,
) -> str:
    """Return the text of a study's neighbors.jsonl."""
    return json_lines(
        {"label": label or None, "vector": kind, "layer": layer, "rank": rank, **near._asdict()}
        for kind, group in answers.value.items()
        for label, answer in zip(labels, group, strict=True)
        for at, layer in enumerate(layers)
        for rank, near in enumerate(neighbours_in(answer, at, size), 1)
    )


def _figure(answer: QueryAnswer, layers: Sequence[int], size: int) -> Spec:
    """Return a buddy plot of one label's neighbours, with a row for each layer."""
    axes = [
        BuddyAxis(
            f"layer {layer}",
            [near.word for near in neighbours_in(answer, at, size)],
            dict(zip(answer["words"], neighbourhood["distances"], strict=True)),
        )
        for at, (layer, neighbourhood) in enumerate(zip(layers, answer["spaces"], strict=True))
        if neighbourhood and neighbourhood["near"]
    ]
    return filled_buddy_spec(axes, for_print=True)
