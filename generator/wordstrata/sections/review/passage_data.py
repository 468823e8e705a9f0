"""Packs sentences token by token for the review page, where annotators edit spans in them.

A packet may hold tens of thousands of tokens. To keep it small, a token's id, word and label are
stored only where the page's passages.js could not derive them.
"""

from dataclasses import replace
from typing import Any

from wordstrata.audit.passages import cut_passage
from wordstrata.core.labels import Label, Tag, spare_colour
from wordstrata.core.records import OTHER_WORDS, Instance, TokenisedPassage, Word
from wordstrata.run.run import Run
from wordstrata.sources.readers import bio

NO_SPAN = Label("O", "O", "not in a span", "#ffffff", 0)
"""The label O, as pages show it."""


def passage_data(passage: TokenisedPassage, tag: str) -> dict[str, Any]:
    """Pack one sentence as a `PackedPassage` of templates/sections/review/types.d.ts."""
    prefix = passage.uses[0][1].id.rpartition(":")[0]
    runs = [(use.tokens, word, use) for word, use in passage.uses if use.tokens]
    spans = [entry for entry in runs if entry[0][0] < entry[0][1]]
    tokens = [entry for entry in runs if entry[0][0] == entry[0][1]]
    inside = {at for (first, last), _, _ in spans for at in range(first, last + 1)}
    text, lengths, end = "", [], 0
    for _, _, use in tokens:
        # What lies between two tokens is either white space, or text that is withheld.
        gap = " … " if use.text[end : use.start].strip() else use.text[end : use.start]
        text, end = text + gap + use.target, use.end
        lengths += [
            len(part.encode("utf-16-le", "surrogatepass")) // 2 for part in (gap, use.target)
        ]
    common = OTHER_WORDS if passage.listed else ""
    unusual, number = {}, -1
    for at, ((first, last), word, use) in enumerate([*tokens, *spans]):
        facts = {"id": use.id, "word": word, "label": use.tags.get(tag, ""), "number": first}
        usual: dict[str, object] = {
            "id": f"{prefix}:{first + 1}" + f"-{last + 1}" * (last > first),
            "word": common or _usual_word(use),
        }
        usual |= {
            "label": "" if first in inside else "O",
            "number": first if last > first else number + 1,
        }
        if differing := {name: fact for name, fact in facts.items() if fact != usual[name]}:
            unusual[at] = differing
        number = first
    listed = [
        {"word": word, "id": use.id, "fingerprint": use.fingerprint, "own": use.tokens}
        | {"label": use.tags.get(tag, ""), "first": first, "last": last}
        for word, use, (first, last) in passage.listed
    ]
    return {
        "prefix": prefix,
        "document": passage.document,
        "text": text + " …" * bool(runs[0][2].text[end:].strip()),
        "lengths": lengths,
        "spans": [run for run, _, _ in spans],
        "fingerprints": "".join(use.fingerprint for _, _, use in (*tokens, *spans)),
        "unusual": unusual,
    } | ({"word": common, "listed": listed} if listed else {})


def listed_span_data(word: Word, tag: Tag, run: Run) -> dict[str, Any]:
    """Return the further page data that a listed word needs if its labels are spans."""
    if tag.name not in run.corpus.span_tags or word.name not in run.corpus.passages:
        return {}
    sampled, passages, labels = {use.id for use in word.instances}, [], dict[str, str]()
    for whole in run.corpus.passages[word.name]:
        shown = [use for name, use, _ in whole.listed if name == word.name and use.id in sampled]
        labels |= {use.id: use.tags.get(tag.name, "") for use in shown}
        if (passage := cut_passage(whole, shown, tag.name, run.config.context)).listed:
            passages.append(passage_data(passage, tag.name))
    return {
        "passages": passages,
        "spanTypes": further_span_types(tag, run),
        # Only the passages have the boundaries that corrections gave to the word's uses.
        "labels": [labels.get(use.id, use.tags.get(tag.name, "")) for use in word.instances],
    }


def further_span_types(tag: Tag, run: Run) -> list[Label]:
    """Return the span types that occur in the passages but not in `tag`, and the label O."""
    passages = [passage for own in run.corpus.passages.values() for passage in own]
    uses = [use for passage in passages for _, use in passage.uses]
    uses += [use for passage in passages for _, use, _ in passage.listed]
    names = {bio.split_extent(label)[0] for use in uses for label in use.labels(tag.name)}
    own, types = {label.label for label in tag.labels}, list[Label]()
    for name in sorted(names - own - bio.OUTSIDE):
        colour = spare_colour(label.colour for label in (*tag.labels, *types))
        types.append(replace(run.labelling.label(tag.name, name), colour=colour))
    return types + [NO_SPAN] * ("O" not in own)


def _usual_word(use: Instance) -> str:
    """Return a use's text with ASCII letters in lower case, as passages.js also computes it."""
    return "".join(letter.lower() if letter.isascii() else letter for letter in use.target)
