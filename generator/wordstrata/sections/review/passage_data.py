"""Sentences token by token, in the compact form that the review page's passages.js reads."""

from typing import Any

from wordstrata.audit.results import Passage
from wordstrata.core.records import Instance


def passage_data(passage: Passage, tag: str) -> dict[str, Any]:
    """Return a `PackedPassage` of templates/sections/review/types.d.ts."""
    prefix = passage.uses[0][1].id.rpartition(":")[0]
    runs = [(use.tokens, word, use) for word, use in passage.uses if use.tokens]
    spans = [it for it in runs if it[0][0] < it[0][1]]
    tokens = [it for it in runs if it[0][0] == it[0][1]]
    inside = {at for (first, last), _, _ in spans for at in range(first, last + 1)}
    text, lengths, end = "", [], 0
    for _, _, use in tokens:
        # What lies between two tokens is either white space, or text that is withheld.
        gap = " … " if use.text[end : use.start].strip() else use.text[end : use.start]
        text, end = text + gap + use.target, use.end
        lengths += [
            len(part.encode("utf-16-le", "surrogatepass")) // 2 for part in (gap, use.target)
        ]
    unusual, number = {}, -1
    for at, ((first, last), word, use) in enumerate([*tokens, *spans]):
        facts = {"id": use.id, "word": word, "label": use.tags.get(tag, ""), "number": first}
        usual: dict[str, object] = {
            "id": f"{prefix}:{first + 1}" + f"-{last + 1}" * (last > first),
            "word": _usual_word(use),
        }
        usual |= {
            "label": "" if first in inside else "O",
            "number": first if last > first else number + 1,
        }
        if differing := {name: it for name, it in facts.items() if it != usual[name]}:
            unusual[at] = differing
        number = first
    return {
        "prefix": prefix,
        "document": passage.document,
        "text": text + " …" * bool(runs[0][2].text[end:].strip()),
        "lengths": lengths,
        "spans": [run for run, _, _ in spans],
        "fingerprints": "".join(use.fingerprint for _, _, use in (*tokens, *spans)),
        "unusual": unusual,
    }


def _usual_word(use: Instance) -> str:
    """Return a use's text with small ASCII letters, on which Python and every browser agree."""
    return "".join(letter.lower() if letter.isascii() else letter for letter in use.target)
