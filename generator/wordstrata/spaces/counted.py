"""Builds word vectors from the corpus's co-occurrence counts, by PPMI and SVD, with no model.

One `[[spaces]]` entry gives a single space, one for each value of a tag such as the decade, or one
for each bootstrap resample of the sentences.
"""

import functools
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.ppmi import cooccurrences, factorise, ppmi
from wordstrata.compute.cache import Arrays, Cache
from wordstrata.compute.tasks import Task, run_tasks
from wordstrata.core.errors import UserError, did_you_mean
from wordstrata.core.records import Notice, Notices
from wordstrata.settings import Config
from wordstrata.settings.neighbors import MOST_PARTS, SpaceSettings
from wordstrata.spaces.late_notices import report_notices
from wordstrata.spaces.space import Space
from wordstrata.spaces.tokens import CorpusTokens

# Part of cache keys: raise it with any change to the counting.
_VERSION = 1
_FEWEST_WORDS = 3

Vectors = NDArray[np.float32]
Part = tuple[str, str, NDArray[np.int64]]
"""One space to count: its name, a phrase that describes its sentences, and each sentence's weight.
"""


def counted_spaces(
    space: SpaceSettings, corpus: CorpusTokens, config: Config, cache: Cache, notices: Notices
) -> list[Space]:
    """Return the spaces of one `[[spaces]]` entry that has `counted = true`.

    A space with too little text is left out with a notice. If none is left, `UserError` is raised.
    """
    parts = list(_parts(space, corpus, config, notices))
    method = space.model_dump(include={"dimensions", "window", "min_count"})
    tasks = [
        Task(
            name="counted",
            version=(_VERSION,),
            function=_count,
            inputs={"corpus": corpus, "weights": weights, **method},
        )
        for _, _, weights in parts
    ]
    results = run_tasks(f"Counting the space {space.name}", tasks, cache)
    spaces = []
    for (name, which, weights), task, result in zip(parts, tasks, results, strict=True):
        if len(result["rows"]) < _FEWEST_WORDS:
            notice = Notice(f"The space {name!r} is left out, since it has too little text")
            report_notices([notice], notices)
            continue
        description = (
            f"counted from {which} ({int(weights @ corpus.lengths):,} tokens) with PPMI and SVD, a "
            f"window of {space.window} and a minimum count of {space.min_count}"
        )
        words = [corpus.words[row] for row in result["rows"].tolist()]
        halving = Task(
            name="counted-halves",
            version=(_VERSION,),
            function=_count_halves,
            inputs={"corpus": corpus, "weights": weights, "rows": result["rows"]}
            | {"dimensions": space.dimensions, "window": space.window, "seed": config.seed},
        )
        whole = Space(name, words, result["vectors"], description, task.key, result["context"])
        # The halves depend on the seed, and so does every result that uses them.
        spaces.append(
            replace(whole, fingerprint=halving.key + task.key, halves=_lazy(halving, cache))
        )
    if not spaces:
        raise UserError(
            f"{config.file}: the space {space.name!r} has fewer than {_FEWEST_WORDS} words that "
            f"occur {space.min_count} times beside others. Lower its min_count, or give more text."
        )
    return spaces


def _lazy(task: Task, cache: Cache) -> Callable[[], tuple[Vectors, Vectors]]:
    """Return a function that computes a space's two half-text versions when first called."""
    return functools.cache(lambda: itemgetter("first", "second")(task.result(cache)))


def _parts(
    space: SpaceSettings, corpus: CorpusTokens, config: Config, notices: Notices
) -> Iterator[Part]:
    """Yield a `Part` for each value of the tag `by`, for each resample, or for the whole corpus."""
    total = len(corpus.lengths)
    if space.by:
        values = _values(space.by, space.name, corpus, config)
        for value in sorted(values, key=_in_natural_order):
            which = f"the sentences whose {space.by} is {value}"
            yield f"{space.name} {value}", which, np.bincount(values[value], minlength=total)
        if untagged := total - len({number for part in values.values() for number in part}):
            left_out = f"{untagged:,} of {total:,} sentences, which have no {space.by}"
            report_notices([Notice(f"The spaces of {space.name!r} leave out {left_out}")], notices)
    elif space.resamples:
        for number in range(1, space.resamples + 1):
            drawn = np.random.default_rng([config.seed, number]).integers(max(total, 1), size=total)
            which = f"resample {number} of the corpus's sentences"
            yield f"{space.name} {number}", which, np.bincount(drawn, minlength=total)
    else:
        yield space.name, "the corpus", np.ones(total, np.int64)


def _values(tag: str, name: str, corpus: CorpusTokens, config: Config) -> dict[str, list[int]]:
    """Return the sentence numbers for each value of a tag, or raise `UserError` if it
    cannot serve.
    """
    subject = f"{config.file}: the space {name!r} has by = {tag!r}"
    if not (values := corpus.tags.get(tag)):
        hint = did_you_mean(tag, corpus.tags) or f" It has: {', '.join(corpus.tags) or 'none'}."
        raise UserError(f"{subject}, a tag that the corpus lacks.{hint}")
    if len(values) > MOST_PARTS:
        raise UserError(
            f"{subject}, which has {len(values):,} values. The limit is {MOST_PARTS}, so add a "
            "coarser tag, such as a decade for a year."
        )
    return values


def _in_natural_order(value: str) -> tuple[list[Any], str]:
    """Return a sort key that compares runs of digits as numbers, so that "9" precedes "10"."""
    pieces = re.split(r"([0-9]{1,18})", value)
    return [int(piece) if at % 2 else piece for at, piece in enumerate(pieces)], value


def _count(
    corpus: CorpusTokens, weights: NDArray[np.int64], dimensions: int, window: int, min_count: int
) -> Arrays:
    """Return the word `vectors` and `context` vectors of the sentences with these weights.

    `rows` gives their words as positions in `corpus.words`, the most frequent first.
    """
    counts = np.bincount(corpus.tokens, np.repeat(weights, corpus.lengths), len(corpus.words))
    rows = np.argsort(-counts, kind="stable")[: int((counts >= min_count).sum())]
    if len(rows) < _FEWEST_WORDS:
        return {"rows": rows}
    matrix = _ppmi_of(corpus, weights, rows, window)
    if not matrix.nnz:
        return {"rows": rows[:0]}
    vectors, context = factorise(matrix, dimensions)
    # A word that no kept dimension describes is only rounding noise.
    kept = np.linalg.norm(vectors, axis=1) > 1e-5
    return {"rows": rows[kept], "vectors": vectors[kept], "context": context[kept]}


def _ppmi_of(corpus: CorpusTokens, weights: NDArray[Any], rows: NDArray[Any], window: int) -> Any:
    numbers = np.full(len(corpus.words), -1, np.int32)
    numbers[rows] = np.arange(len(rows))
    return ppmi(cooccurrences(numbers[corpus.tokens], corpus.lengths, weights, len(rows), window))


def _count_halves(
    corpus: CorpusTokens,
    weights: NDArray[np.int64],
    rows: NDArray[np.intp],
    dimensions: int,
    window: int,
    seed: int,
) -> Arrays:
    """Return vectors for the same words from two random halves of the sentences.

    They measure sampling noise. A word that one half lacks has a zero vector there.
    """
    is_first, halves = np.random.default_rng(seed).random(len(weights)) < 0.5, {}
    for name, half in {"first": is_first, "second": ~is_first}.items():
        matrix = _ppmi_of(corpus, weights * half, rows, window)
        empty = np.zeros((len(rows), 1), np.float32)
        halves[name] = factorise(matrix, dimensions)[0] if matrix.nnz else empty
    return halves
