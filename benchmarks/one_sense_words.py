"""SemCor words that are each held to one sense, in periods that differ in some other way."""

import csv
import random
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path
from string import ascii_lowercase

from public_words import DATA

from wordstrata.config.loading import config_from_values
from wordstrata.core.records import Instance, Notices
from wordstrata.sources.corpus.loading import load_corpus

CONDITIONS = ("genre", "noise", "length")
NOISE = 0.08
_WORDS = (
    "man day year time way life child hand eye house woman night room world head water face "
    "people word month week place hour thing car door foot body city problem family"
)
_COUNT, _USES_IN_A_PERIOD = 20, 40
# The Brown corpus's categories of fiction. The others are informative prose.
_FICTION = "klmnpr"


def one_sense_words() -> dict[str, list[Instance]]:
    """Return the uses of the commonest sense, for the words best attested in both genres."""
    corpus = {"path": str(DATA / "semcor"), "max_instances": 5000}
    config = config_from_values({"words": _WORDS.split(), "models": ["none"], "corpus": corpus})
    found = {}
    for word in load_corpus(config, Notices()).words:
        sense = next(iter(word.label_counts("sense")))
        found[word.name] = [use for use in word.instances if use.tags.get("sense") == sense]
    scarcest = {
        name: min(Counter(map(_is_fiction, uses))[genre] for genre in (False, True))
        for name, uses in found.items()
    }
    return {name: found[name] for name in sorted(found, key=scarcest.get, reverse=True)[:_COUNT]}


def write_table(words: dict[str, list[Instance]], condition: str, path: Path) -> None:
    rows = list(_rows(words, condition))
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def _is_fiction(use: Instance) -> bool:
    return use.tags["document"].partition("br-")[2][0] in _FICTION


def _rows(words: dict[str, list[Instance]], condition: str) -> Iterator[dict[str, object]]:
    chance, texts = random.Random(0), defaultdict(set)
    for use in (use for uses in words.values() for use in uses):
        texts[use.tags["document"]].add(use.text)
    halves = {document: chance.random() < 0.5 for document in sorted(texts)}
    for word, uses in words.items():
        taken = Counter()
        for use in chance.sample(uses, len(uses)):
            document = use.tags["document"]
            is_later = _is_fiction(use) if condition == "genre" else halves[document]
            taken[is_later] += 1
            if taken[is_later] > _USES_IN_A_PERIOD:
                continue
            before, after = use.text[: use.start], use.text[use.end :]
            if condition == "noise" and not is_later:
                before, after = _misread(before, chance), _misread(after, chance)
            if condition == "length" and is_later:
                first, last = chance.choices(sorted(texts[document]), k=2)
                before, after = f"{first} {before}", f"{after} {last}"
            span = {"start": len(before), "end": len(before + use.target)}
            tags = {"period": 1 + is_later, "document": document}
            yield {"id": use.id, "word": word, "text": before + use.target + after, **span, **tags}


def _misread(text: str, chance: random.Random) -> str:
    return "".join(
        chance.choice(ascii_lowercase) if it.isalpha() and chance.random() < NOISE else it
        for it in text
    )
