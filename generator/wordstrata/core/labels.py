"""How tags and labels are named and coloured, the same way throughout a site."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from wordstrata.core.label_names import LabelNames, short_gloss
from wordstrata.core.label_origins import MODEL_LABELLED, companion_tags, confidence_tag
from wordstrata.core.records import (
    INDUCED,
    Corpus,
    Word,
    gloss_key,
    is_numeric,
    most_frequent_first,
)

# Paul Tol's muted scheme for a word's main tag, and Okabe and Ito's, with Tol's pale cyan,
# for the others, so that two bars side by side do not look related. All are colour-blind-safe.
MAIN_COLOURS = (
    "#cc6677", "#332288", "#ddcc77", "#117733", "#88ccee",
    "#882255", "#44aa99", "#999933", "#aa4499",
)  # fmt: skip
OTHER_COLOURS = (
    "#e69f00", "#0072b2", "#009e73", "#d55e00", "#56b4e9",
    "#cc79a7", "#f0e442", "#222222", "#99ddff",
)  # fmt: skip
GREY = "#c4c4c4"
UNLABELLED = "#ffffff"

FORM, POSITION = "form", "position"
BUILT_IN_TITLES = {FORM: "word form", POSITION: "position in the sentence"}
BUILT_IN_PREFIX = "built-in "
"""Starts a built-in tag's name where the corpus has a tag of that name."""

TAG_TITLES = {
    "pos": "part of speech",
    "upos": "part of speech (UPOS)",
    "xpos": "part of speech (XPOS)",
}
_MOST_TAGS_SHOWN = 6


@dataclass(frozen=True)
class Label:
    label: str
    name: str
    """What readers see first: the label, or for a code its gloss or a typical sentence."""
    detail: str
    """The code or the gloss, whichever `name` is not. Beside a shortened gloss, it has both."""
    colour: str
    count: int


@dataclass(frozen=True)
class Tag:
    """One tag of one word."""

    name: str
    title: str
    labels: list[Label]
    """Most frequent first."""
    values: list[list[int]]
    """For each instance, its positions in `labels`."""
    bar: int | None
    """Its place beside a matrix, 0 being innermost, if it is drawn at first."""
    built_in: str = ""
    """`FORM` or `POSITION`, if it is read off the sentences and is none of the corpus's tags."""
    is_from_vectors: bool = False
    """Whether its labels name induced senses, or were given by likeness to examples."""

    @property
    def groups_instances(self) -> bool:
        return len(self.labels) > 1 and self.labels[0].count > 1

    @property
    def is_testable(self) -> bool:
        """Whether it says anything that the vectors follow it. Induced senses do by design."""
        return self.groups_instances and self.name != INDUCED and not self.is_from_vectors

    @property
    def is_quantity(self) -> bool:
        """Whether it has many different numbers: measurements, where equal labels say little."""
        return len(self.labels) > 12 and all(is_numeric(label.label) for label in self.labels)

    def with_numbered_labels(self) -> "Tag":
        """Return the tag with its labels told apart but not spelt, as a withheld tag is shown."""
        labels = [
            Label(f"value {number}", f"value {number}", "", label.colour, label.count)
            for number, label in enumerate(self.labels, 1)
        ]
        return replace(self, labels=labels)

    def legend(self) -> dict[str, str]:
        """Map each line of a legend to its colour."""
        named = [label for label in self.labels if label.colour != GREY]
        entries: dict[str, str] = {}
        for label in named:
            text = f"{label.name} ({label.count})"
            entries[f"{text}, {label.label}" if text in entries else text] = label.colour
        if rest := len(self.labels) - len(named):
            entries[f"{rest} rarer {'labels' if rest > 1 else 'label'}"] = GREY
        return entries

    def colours(self) -> list[str]:
        return [self.labels[value[0]].colour if value else UNLABELLED for value in self.values]


class Labelling:
    def __init__(
        self,
        corpus: Corpus,
        bars: Sequence[str] | None,
        built_in_tags: Callable[[Word], Mapping[str, Sequence[str]]] = lambda word: {},
    ) -> None:
        self._corpus, self._bars, self._built_in_tags = corpus, bars, built_in_tags
        self._uncut_words = [word.uncut for word in corpus.words]
        taken = {tag for word in self._uncut_words for tag in word.tags}
        self._built_in = {
            BUILT_IN_PREFIX + kind if kind in taken else kind: kind for kind in BUILT_IN_TITLES
        }
        self._colours: dict[str, dict[str, str]] = {}
        self._tags: dict[str, list[Tag]] = {}
        self._built_in_copies: dict[str, Word] = {}
        self._names: dict[tuple[str, str], LabelNames] = {}
        self._short_names: dict[tuple[str, str], Mapping[str, int]] = {}

    def tags(self, word: Word) -> list[Tag]:
        """Return the tags worth showing, the main one first and the built-in ones last."""
        if word.name not in self._tags:
            self._tags[word.name] = self._choose_tags(word)
        return self._tags[word.name]

    def _with_built_ins(self, word: Word) -> Word:
        """Return a copy whose only tags are the built-in ones."""
        if word.name in self._built_in_copies:
            return self._built_in_copies[word.name]
        labels = self._built_in_tags(word)
        names = {name: labels[kind] for name, kind in self._built_in.items() if kind in labels}
        uses = (
            replace(use, tags={name: values[row] for name, values in names.items()})
            for row, use in enumerate(word.instances)
        )
        return self._built_in_copies.setdefault(word.name, replace(word, instances=tuple(uses)))

    def _built_in_tag(self, word: Word, name: str, bars: Sequence[str]) -> Tag:
        if name not in self._colours:
            words = [self._with_built_ins(other) for other in self._corpus.words]
            self._colours[name] = _assign_colours(words, name)
        word, colours = self._with_built_ins(word), self._colours[name]
        counts = word.label_counts(name)
        labels = [
            Label(label, label, "", colours.get(label, GREY), count)
            for label, count in counts.items()
        ]
        bar, kind = bars.index(name) if name in bars else None, self._built_in[name]
        return Tag(name, BUILT_IN_TITLES[kind], labels, _values(word, name), bar, kind)

    def _choose_tags(self, word: Word) -> list[Tag]:
        # Tags are chosen as on an open site, so that withholding changes no statistic.
        uncut, published = word.uncut, word.tags
        confidences = {confidence_tag(tag) for tag in uncut.tags if uncut.origins(tag)}
        bars, names = self._bar_tags(uncut), [tag for tag in uncut.tags if tag not in confidences]
        first = [tag for tag in (word.main_tag, *reversed(bars)) if tag in names]
        tags = [self.tag(word, name, bars, uncut) for name in dict.fromkeys(first + names)]
        shown = [
            tag
            for tag in tags
            if tag.labels and (tag.name in first or (tag.groups_instances and not tag.is_quantity))
        ]
        built_in = (self._built_in_tag(word, name, bars) for name in self._built_in)
        shown = shown[: max(_MOST_TAGS_SHOWN, len(set(first)))]
        return [
            *(tag if tag.name in published else tag.with_numbered_labels() for tag in shown),
            *(tag for tag in built_in if tag.groups_instances or tag.bar is not None),
        ]

    def tag(
        self, word: Word, name: str, bars: Sequence[str] = (), uncut: Word | None = None
    ) -> Tag:
        """Describe one tag. Its labels come from `uncut` if given, and quotations from `word`."""
        counts = (uncut or word).label_counts(name)
        title, base = TAG_TITLES.get(name, name), name.rpartition("_")[0]
        origins = word.origins(name)
        if name in self._corpus.model_labelled or MODEL_LABELLED in origins:
            title += " (model-labelled)"
        return Tag(
            name,
            title,
            [self.label(name, label, count, word) for label, count in counts.items()],
            _values(uncut or word, name),
            bars.index(name) if name in bars else None,
            is_from_vectors=bool(origins or (name in companion_tags(base) and word.origins(base))),
        )

    def label(self, tag: str, label: str, count: int = 0, word: Word | None = None) -> Label:
        """Name and colour a label. One of `word`'s uses names a sense key that has no gloss."""
        if tag not in self._colours:
            self._colours[tag] = _assign_colours(self._uncut_words, tag)
        names = self._names.setdefault((tag, word.name if word else ""), LabelNames(tag, word))
        gloss = self._corpus.gloss(word.name if word else "", label)
        name, detail = names.name_and_detail(label, gloss)
        if tag == INDUCED and word:
            name, detail = self._corpus.glosses.get(gloss_key(word.name, label), label), ""
        elif name == gloss and (short := self._short_name(tag, label, word)) != gloss:
            name, detail = short, f"{gloss} ({label})"
        name = re.sub(r"(?<=.)@\d+-\d+$", ", with other boundaries", name)
        return Label(label, name, detail, self._colours[tag].get(label, GREY), count)

    def _short_name(self, tag: str, label: str, word: Word | None) -> str:
        """Return a label's short gloss, or the whole one if another label would look the same."""
        name = word.name if word else ""
        if word and (tag, name) not in self._short_names:
            glosses = {self._corpus.gloss(name, other) for other in word.label_counts(tag)}
            self._short_names[tag, name] = Counter(map(short_gloss, glosses))
        gloss = self._corpus.gloss(name, label)
        short = short_gloss(gloss)
        return gloss if self._short_names.get((tag, name), {}).get(short, 0) > 1 else short

    def _bar_tags(self, word: Word) -> list[str]:
        present = [*word.tags, *self._built_in]
        wanted: Sequence[str | None] | None = self._bars
        if wanted is None:
            varied = [tag for tag in word.tags if len(set(word.labels(tag))) > 1]
            beside, document = (word.roles.first(varied, role) for role in ("pos", "document"))
            if not beside and document and max(word.label_counts(document).values()) > 1:
                beside = document
            if not (beside or word.is_labelled) and word.sampled_by in varied:
                beside = word.sampled_by  # The period.
            wanted = (beside, word.main_tag if word.main_tag in varied else None)
        return [tag for tag in dict.fromkeys(wanted) if tag in present]


def _values(word: Word, tag: str) -> list[list[int]]:
    position = {label: index for index, label in enumerate(word.label_counts(tag))}
    return [[position[label] for label in labels] for labels in word.labels(tag)]


def spare_colour(taken: Iterable[str], palette: Sequence[str] = MAIN_COLOURS) -> str:
    """Return the palette's first colour that is not taken, or else grey."""
    used = set(taken)
    return next((colour for colour in palette if colour not in used), GREY)


def _assign_colours(words: Sequence[Word], tag: str) -> dict[str, str]:
    """Colour labels, frequent ones first, avoiding the colours of all that share a word."""
    is_main = tag == INDUCED or any(word.main_tag == tag for word in words)
    palette = MAIN_COLOURS if is_main else OTHER_COLOURS
    words_of: dict[str, list[int]] = {}
    for number, word in enumerate(words):
        for label in word.label_counts(tag):
            words_of.setdefault(label, []).append(number)
    taken: list[set[str]] = [set() for _ in words]
    colours = {}
    every_use = (label for word in words for labels in word.labels(tag) for label in labels)
    for label in most_frequent_first(every_use):
        colours[label] = spare_colour((c for at in words_of[label] for c in taken[at]), palette)
        for number in words_of[label]:
            taken[number].add(colours[label])
    return colours
