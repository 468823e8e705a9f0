"""Made-up words with sentences and columns, in which something other than sense moves the vectors.

Each kind takes a seed, and returns the rows of a corpus with their (uses, layers, dimensions)
vectors. With `real=True`, the vectors follow the sense as well.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import made_up_words
import numpy as np
from made_up_words import DIMENSIONS, MadeUpWord, Numbers
from numpy.typing import NDArray

from wordstrata.core.records import Instance, Word

Rows = list[dict[str, Any]]
Study = tuple[Rows, NDArray[np.float32]]

_SYLLABLES = [a + b for a in "bdfgklmnprst" for b in "aeiou"]
_ENDINGS = ("", "s", "ed", "ing")


def as_word(rows: Rows) -> Word:
    fields = ("id", "text", "start", "end")
    uses = tuple(
        Instance(
            *(row[key] for key in fields),
            {key: str(row[key]) for key in row if key not in (*fields, "word")},
        )
        for row in rows
    )
    return Word(rows[0]["word"], uses, len(uses), "sense")


def plain(word: MadeUpWord, seed: int) -> Study:
    """Give a made-up word random sentences, and its documents as a column."""
    random = np.random.default_rng([seed, 10])
    sides = [(_words(random, 1, 8), _words(random, 4, 12)) for _ in range(word.sentences.max() + 1)]
    rows = [
        _row(row, *sides[sentence], word.senses[row], _ENDINGS[word.forms[row]])
        | {"document": f"text {word.documents[row]}"}
        for row, sentence in enumerate(word.sentences)
    ]
    return rows, word.vectors


def by_column(
    seed: int, column: str = "participant", values: int = 12, loyalty: float = 1, real: bool = False
) -> Study:
    """Move the vectors by a column whose values each keep to one sense, with chance `loyalty`."""
    random, groups = np.random.default_rng([seed, 11]), np.arange(120) % values
    senses = (random.permutation(values) % 2)[groups] ^ (random.random(120) > loyalty)
    rows = [
        _row(row, _words(random, 1, 8), _words(random, 4, 12), senses[row])
        | {column: f"p{groups[row]}", "post_id": f"post {row}"}
        for row in range(120)
    ]
    return rows, _vectors(seed, groups, senses if real else None)


def by_template(seed: int, real: bool = False) -> Study:
    """Move the vectors by twelve templates with two slots each, and one sense for each template."""
    random, templates = np.random.default_rng([seed, 12]), np.arange(120) % 12
    senses = (random.permutation(12) % 2)[templates]
    frames = [_words(random, 7, 7) for _ in range(12)]
    fillers, rows = _words(random, 30, 30), []
    for row, template in enumerate(templates):
        (first, second), frame = random.choice(fillers, 2), frames[template]
        before, after = [frame[0], first, *frame[1:3]], [*frame[3:5], second, *frame[5:]]
        rows.append(_row(row, before, after, senses[row]))
    return rows, _vectors(seed, templates, senses if real else None)


def by_length(seed: int) -> Study:
    """Move the vectors steadily with the sentence's length. Long sentences have the other sense."""
    random = np.random.default_rng([seed, 13])
    lengths = random.integers(4, 40, 120)
    rows = [
        _row(row, _words(random, 2, 2), _words(random, length, length), int(length > 20))
        for row, length in enumerate(lengths)
    ]
    direction = random.normal(size=DIMENSIONS) / np.sqrt(DIMENSIONS)
    vectors = made_up_words.cloud(seed, 120).vectors + 0.8 * lengths[:, None, None] * direction
    return rows, vectors.astype(np.float32)


def with_gloss(seed: int) -> Study:
    """Draw real senses, beside a column that only renames them."""
    rows, vectors = plain(made_up_words.mixture(seed), seed)
    return [row | {"definition": f"what {row['sense']} means"} for row in rows], vectors


CONFOUNDED: dict[str, Callable[[int], Study]] = {
    "senses follow the writer": partial(by_column, column="author"),
    "senses follow an unknown column": by_column,
    "senses partly follow an unknown column": partial(by_column, loyalty=0.75),
    "senses follow one of four values": partial(by_column, values=4),
    "senses follow the template": by_template,
    "senses follow the length": by_length,
}
REAL: dict[str, Callable[[int], Study]] = {
    "mixture with a gloss column": with_gloss,
    "mixture whose senses follow an unknown column": partial(by_column, values=24, real=True),
    "mixture whose senses follow the template": partial(by_template, real=True),
}


def _words(random: np.random.Generator, fewest: int, most: int) -> list[str]:
    shape = (random.integers(fewest, most + 1), 3)
    return ["".join(syllables) for syllables in random.choice(_SYLLABLES, shape)]


def _row(
    number: int, before: list[str], after: list[str], sense: int, ending: str = ""
) -> dict[str, Any]:
    start, form = len(" ".join(before)) + 1, f"blick{ending}"
    text = " ".join([*before, form, *after]) + "."
    use = {"id": f"u{number}", "word": "blick", "text": text, "start": start}
    return use | {"end": start + len(form), "sense": f"sense {'abcdef'[sense]}"}


def _vectors(seed: int, groups: Numbers, senses: Numbers | None) -> NDArray[np.float32]:
    random = np.random.default_rng([seed, 14])
    vectors = made_up_words.cloud(seed, len(groups)).vectors
    for parts, size in ((groups, 0.6), (senses, 1.2)):
        if parts is not None:
            vectors = vectors + size * random.normal(size=(parts.max() + 1, 1, DIMENSIONS))[parts]
    return vectors.astype(np.float32)
