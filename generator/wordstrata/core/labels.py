"""Decides which tags a word's pages show, and gives each label a name and a colour.

A tag is a column of annotation, such as `sense`, and a label is one of its values. A word's main
tag is the one that its pages test. One `Labelling` serves the whole site, so that a label has the
same colour on every page.
"""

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

# The main tag uses Paul Tol's muted palette. Other tags use Okabe and Ito's, plus Tol's pale cyan,
# so that two tags drawn side by side do not look related. Both are colour-blind-safe.
MAIN_COLOURS = (
    "#cc6677", "#332288", "#ddcc77", "#117733", "#88ccee",
    "#882255", "#44aa99", "#999933", "#aa4499",
)  # fmt: skip
OTHER_COLOURS = (
    "#e69f00", "#0072b2", "#009e73", "#d55e00", "#56b4e9",
    "#cc79a7", "#f0e442", "#222222", "#99ddff",
)  # fmt: skip
GREY = "#c4c4c4"
"""The colour that the rarest labels share once a palette has run out."""
UNLABELLED = "#ffffff"

FORM, POSITION = "form", "position"
BUILT_IN_TITLES = {FORM: "word form", POSITION: "position in the sentence"}
"""The titles of the built-in tags, which are computed from the sentences themselves."""
BUILT_IN_PREFIX = "built-in "
"""Is put before a built-in tag's name if the corpus already has a tag of that name."""

TAG_TITLES = {
    "pos": "part of speech",
    "upos": "part of speech (UPOS)",
    "xpos": "part of speech (XPOS)",
}
_MOST_TAGS_SHOWN = 6


@dataclass(frozen=True)
class Label:
    """One label as a page shows it, with its display name, colour and number of uses."""

    label: str
    """The label as the corpus writes it."""
    name: str
    """The display name: the label itself, or for a code its gloss or a typical sentence."""
    detail: str
    """Secondary text: the code, or else the gloss. It has both if `name` is a shortened gloss."""
    colour: str
    count: int

    @property
    def whole_name(self) -> str:
        """The display name, but with the whole gloss if `name` is a shortened gloss."""
        ending = f" ({self.label})"
        is_short = self.name != self.label and self.detail.endswith(ending)
        return self.detail.removesuffix(ending) if is_short else self.name


@dataclass(frozen=True)
class Tag:
    """One tag of one word as a page shows it: the tag's labels, and which use has which."""

    name: str
    title: str
    labels: list[Label]
    """The tag's labels, the most frequent first."""
    values: list[list[int]]
    """For each use of the word, the indices in `labels` of the use's labels."""
    bar: int | None
    """Its position among the colour bars beside a matrix, 0 being innermost. None if it has no bar
    when the page opens."""
    built_in: str = ""
    """`FORM` or `POSITION` for a tag that is computed from the sentences, and otherwise ""."""
    is_from_vectors: bool = False
    """Whether some labels came from a model's vectors: see `label_origins`."""

    @property
    def groups_instances(self) -> bool:
        """Whether the tag forms groups: it has several labels, and some uses share one."""
        return len(self.labels) > 1 and self.labels[0].count > 1

    @property
    def is_testable(self) -> bool:
        """Whether it is meaningful to test if the vectors separate this tag's labels.

        The labels must form groups, and must not have come from the vectors themselves.
        """
        return self.groups_instances and self.name != INDUCED and not self.is_from_vectors

    @property
    def is_quantity(self) -> bool:
        """Whether the labels are many different numbers, and so measurements and not classes."""
        return len(self.labels) > 12 and all(is_numeric(label.label) for label in self.labels)

    def with_numbered_labels(self) -> "Tag":
        """Return the tag with its labels renamed "value 1", "value 2" and so on.

        A tag whose values must not be published, such as annotators' names, is shown like this.
        """
        labels = [
            Label(f"value {number}", f"value {number}", "", label.colour, label.count)
            for number, label in enumerate(self.labels, 1)
        ]
        return replace(self, labels=labels)

    def legend(self) -> dict[str, str]:
        """Return each legend entry's text with its colour. The grey labels share one entry."""
        named = [label for label in self.labels if label.colour != GREY]
        entries: dict[str, str] = {}
        for label in named:
            text = f"{label.whole_name} ({label.count})"
            entries[f"{text}, {label.label}" if text in entries else text] = label.colour
        if rest := len(self.labels) - len(named):
            entries[f"{rest} rarer {'labels' if rest > 1 else 'label'}"] = GREY
        return entries

    def colours(self) -> list[str]:
        """Return the colour of each use, which is that of its first label."""
        return [self.labels[value[0]].colour if value else UNLABELLED for value in self.values]


class Labelling:
    """Names and colours the tags and labels of a whole corpus, and remembers the results."""

    def __init__(
        self,
        corpus: Corpus,
        bars: Sequence[str] | None,
        built_in_tags: Callable[[Word], Mapping[str, Sequence[str]]] = lambda word: {},
    ) -> None:
        """Prepare to describe the tags of `corpus`.

        `bars` names the tags to draw as colour bars beside a matrix, or is None to choose them.
        `built_in_tags` returns, for `FORM` and `POSITION`, the label of each of a word's uses.
        """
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
        """Return the tags that a word's pages show: the main tag first, the built-in ones last."""
        if word.name not in self._tags:
            self._tags[word.name] = self._choose_tags(word)
        return self._tags[word.name]

    def _with_built_ins(self, word: Word) -> Word:
        """Return a copy of the word whose uses have the built-in tags and no others."""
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
        """Describe one built-in tag of a word. `bars` are the tags that are drawn as bars."""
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
        """Choose and describe the main tag, the bars' tags, and a few others that form groups."""
        # Withheld tags take part in the choice, so that withholding changes no statistic.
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
        """Describe the tag `name` of a word, with its title, labels and colours.

        `uncut` is the same word with nothing withheld. If it is given, the labels are counted in
        it, but quotations still come only from `word`.
        """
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
        """Return one label with its display name and colour.

        A sense code that has no gloss is named by a quotation from one of `word`'s uses.
        """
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
        """Return a label's shortened gloss, or the full gloss if two would shorten alike."""
        name = word.name if word else ""
        if word and (tag, name) not in self._short_names:
            glosses = {self._corpus.gloss(name, other) for other in word.label_counts(tag)}
            self._short_names[tag, name] = Counter(map(short_gloss, glosses))
        gloss = self._corpus.gloss(name, label)
        short = short_gloss(gloss)
        return gloss if self._short_names.get((tag, name), {}).get(short, 0) > 1 else short

    def _bar_tags(self, word: Word) -> list[str]:
        """Return the tags to draw as colour bars beside a word's matrix.

        Unless the config lists them, they are the main tag and one likely confound: the part of
        speech, or else the document, or else the period.
        """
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
    """Return, for each use, the indices of its labels in the order of `Word.label_counts`."""
    position = {label: index for index, label in enumerate(word.label_counts(tag))}
    return [[position[label] for label in labels] for labels in word.labels(tag)]


def spare_colour(taken: Iterable[str], palette: Sequence[str] = MAIN_COLOURS) -> str:
    """Return the palette's first colour that is not taken, or else grey."""
    used = set(taken)
    return next((colour for colour in palette if colour not in used), GREY)


def _assign_colours(words: Sequence[Word], tag: str) -> dict[str, str]:
    """Return a colour for each label of a tag, so that no two labels of one word look alike.

    Frequent labels choose first. Labels that never meet in one word may share a colour, and a label
    for which no colour is left is grey.
    """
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
