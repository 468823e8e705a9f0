"""Collects the features of a word's uses after which a cluster can be named.

They are the word form, the corpus's tags, the position in the sentence and the surrounding words.
`analysis.cluster_names` chooses among them.
"""

from collections.abc import Sequence

from wordstrata.core.labels import FORM, POSITION, Tag
from wordstrata.core.records import INDUCED, Word
from wordstrata.sections.flows.analysis.cluster_names import NameSource, text_sources


def naming_sources(word: Word, tags: Sequence[Tag]) -> list[NameSource]:
    """Return the kinds of feature that can name a cluster of this word's uses.

    The word form comes first and so wins near ties, because it is the simplest explanation of a
    cluster. Nearby words are taken from the text as it is published, so that a name never reveals
    withheld text.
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
    """Combine word form and part of speech, for names such as "works (verb)"."""
    texts = [
        [f"{form.labels[a].name} ({word_class.labels[b].label})" for a in forms for b in classes]
        for forms, classes in zip(form.values, word_class.values, strict=True)
    ]
    return NameSource.of_texts(form.title, texts)
