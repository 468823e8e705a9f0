"""Checks the authors' `[[notes]]` in a config, and finds the pages and uses that each is about.

A note with only text goes on the overview. A note that names a word, a model or a layer appears
beside the matching matrices. If it also names uses, they get a bracket with a letter.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, product
from string import ascii_lowercase

from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.records import Corpus
from wordstrata.encoding.model import Model
from wordstrata.encoding.studies import Study
from wordstrata.settings import Config
from wordstrata.settings.publishing import NoteSettings
from wordstrata.studies.orders import LayerOrders

ShownLayers = list[tuple[Model, tuple[int, ...]]]
"""Each model, with the layers that the site shows."""


@dataclass(frozen=True)
class Note:
    """An author's note, as it appears on the page of one word under one model."""

    text: str
    layer: int | None
    """The layer that the note is about, or None for every layer."""
    members: list[int]
    """The positions, among the word's uses, of the uses that get a bracket."""
    letter: str
    """The letter of that bracket, or "" if there are no members."""


def letters() -> Iterator[str]:
    """Yield a, b, ..., z, aa, ab and so on without end."""
    return ("".join(parts) for size in count(1) for parts in product(ascii_lowercase, repeat=size))


def site_notes(config: Config) -> list[str]:
    """Return the texts of the notes that are about the whole site."""
    return [note.text for note in config.notes if _is_about_site(note)]


def check_notes(config: Config, corpus: Corpus, shown: ShownLayers) -> None:
    """Raise `UserError` if a note names a word, model, layer or use that the site will not show."""
    for number, note in enumerate(config.notes, 1):
        if not _is_about_site(note):
            _check(note, f"{config.file}: note {number}", config, corpus, shown)


def notes_on(study: Study, orders: LayerOrders, config: Config) -> list[Note]:
    """Return the notes for one study's page, with letters for those that mark uses."""
    notes, unused_letters = [], letters()
    for note in config.notes:
        if _is_on(note, study):
            layer, members = _layer(note, study.model), _members(note, study, orders)
            notes.append(Note(note.text, layer, members, next(unused_letters) if members else ""))
    return notes


def range_reports(study: Study, orders: LayerOrders, config: Config) -> Iterator[str]:
    """Yield a message for each note with a `range`, which says how many uses it now covers.

    A range names only its two ends, so it covers other uses whenever the order changes.
    """
    for number, note in enumerate(config.notes, 1):
        if note.range and _is_on(note, study):
            count = len(_members(note, study, orders))
            yield (
                f"The range of note {number} now covers {count:,} use{'s' * (count != 1)} of "
                f"{study.word.name!r}, and will cover others if the matrix is reordered. To keep "
                "the note with these uses, click its letter on the page, and copy the ids from "
                "above the list of sentences"
            )


def _is_on(note: NoteSettings, study: Study) -> bool:
    """Whether a note belongs on this study's page."""
    is_here = note.word in (None, study.word.name) and _names(note, study.model)
    is_shown = _layer(note, study.model) in (None, *study.layers)
    return is_here and is_shown and not _is_about_site(note)


def _members(note: NoteSettings, study: Study, orders: LayerOrders) -> list[int]:
    """Return the positions of the uses that a note lists, or that its range covers."""
    rows = {instance.id: row for row, instance in enumerate(study.word.instances)}
    layer = _layer(note, study.model)
    if not note.range or layer is None:
        return [rows[name] for name in note.ids]
    order: list[int] = orders[layer].order.tolist()
    first, last = sorted(order.index(rows[name]) for name in note.range)
    return order[first : last + 1]


def _is_about_site(note: NoteSettings) -> bool:
    return (note.word, note.model, note.layer) == (None, None, None)


def _names(note: NoteSettings, model: Model) -> bool:
    """Whether a note applies to this model."""
    return note.model in (None, model.name, model.label)


def _layer(note: NoteSettings, model: Model) -> int | None:
    """Return a note's layer, with a negative number counted back from the model's last layer."""
    return note.layer + model.depth + 1 if note.layer and note.layer < 0 else note.layer


def _check(
    note: NoteSettings, subject: str, config: Config, corpus: Corpus, shown: ShownLayers
) -> None:
    words = {word.name: word for word in corpus.words}
    if not config.has_studies:
        raise UserError(
            f"{subject} names a word, model or layer, but the config studies no words in a "
            "corpus. Keep only the note's text."
        )
    if note.word and note.word not in words:
        hint = did_you_mean(note.word, words) or " Add it to words, or to audit.pages."
        raise UserError(f"{subject} has the word {note.word!r}, which is not studied.{hint}")
    models = [(model, layers) for model, layers in shown if _names(note, model)]
    labels = ", ".join(model.label for model, _ in shown)
    if not models:
        raise UserError(f"{subject} has the model {note.model!r}. Choose among {labels}.")
    if not any(_layer(note, model) in (None, *layers) for model, layers in models):
        raise UserError(f"{subject} has layer {note.layer}, which is not shown. Add it to layers.")
    if note.range and len(models) > 1:
        raise UserError(f"{subject} has a range, and so needs a model. Choose among {labels}.")
    ids = {instance.id for instance in words[note.word].instances} if note.word else set()
    for name in (*note.ids, *(note.range or ())):
        if name not in ids:
            hint = did_you_mean(name, ids) or " Copy the id from under its sentence on the page."
            raise UserError(f"{subject} has the id {name!r}, which is not in the sample.{hint}")
