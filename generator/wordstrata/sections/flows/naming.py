"""The features of a word's uses that may name a cluster."""

from collections.abc import Sequence

from wordstrata.core.labels import FORM, POSITION, Tag
from wordstrata.core.records import INDUCED, Word
from wordstrata.sections.flows.analysis.cluster_names import NameSource, text_sources


def naming_sources(word: Word, tags: Sequence[Tag]) -> list[NameSource]:
    """Return the sources of names, the word form first: it needs no model to explain it.

    Words are taken from the text as it is published, so that no name gives away more.
    """
    forms = [tag for tag in tags if tag.built_in == FORM]
    classes = [tag for tag in tags if word.roles.of(tag.name) == "pos"][:1]
    return [
        *map(_of_tag, forms),
        *(_of_tag(tag) for tag in tags if tag.built_in != FORM and tag.name != INDUCED),
        *(_of_both(form, tag) for form in forms for tag in classes),
        *text_sources([(use.text[: use.start], use.text[use.end :]) for use in word.instances]),
    ]


def _of_tag(tag: Tag) -> NameSource:
    title = "position" if tag.built_in == POSITION else tag.title
    return NameSource(title, [label.name for label in tag.labels], tag.values)


def _of_both(form: Tag, word_class: Tag) -> NameSource:
    """Return a source of names such as "works (verb)"."""
    texts = [
        [f"{form.labels[a].name} ({word_class.labels[b].label})" for a in forms for b in classes]
        for forms, classes in zip(form.values, word_class.values, strict=True)
    ]
    return NameSource.of_texts(form.title, texts)
