"""What a build would cost from an empty cache, roughly. docs/building.md says how well."""

import json
import timeit
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from wordstrata.encoding.hub import hub_file, weights_to_download
from wordstrata.encoding.model import Model
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.run.plan import Plan
from wordstrata.sections.flows.settings import FlowsSettings
from wordstrata.sections.radar.settings import RadarSettings

_BYTES_IN_A_TOKEN = 4.2
_SHARE_OF_PEAK = 0.7
_USUAL_WIDTH, _USUAL_VOCABULARY = 768, 50_000
_GLOSSES_OF_A_WORD = 10
_REFERENCE_RATE = 70e9
"""The multiply rate of a machine that takes the seconds below."""
_SECONDS_TO_START, _SECONDS_TO_LOAD = 12, 4
# For each use in each displayed layer.
_SECONDS = {
    "matrices": 0.0018,
    "review": 0.0002,
    "flows": 0.0015,
    "radar": 0.0006,
    "neighbors": 0.001,
    "change": 0.001,
}
_BYTES_IN_A_MATRIX, _BYTES_IN_A_PROJECTION = 250, 450
_BYTES_FOR_A_CELL = 0.65
_BASE_MEMORY, _BASE_SIZE = 1.3e9, 2e6


@dataclass(frozen=True)
class _Shape:
    width: int
    weights: float
    """How many numbers its layers multiply each token by."""
    memory: float

    @classmethod
    def of(cls, model: Model) -> "_Shape":
        if isinstance(model, VectorFile):
            return cls(model.width, 0, 0)
        name = "config.json"
        facts: dict[str, Any] = {}
        with suppress(Exception):  # An estimate must not fail a check.
            file = (
                model.folder / name if model.folder else hub_file(model.name, name, model.revision)
            )
            facts = json.loads(file.read_bytes()) if file else {}
        widths = (facts.get(key) for key in ("hidden_size", "n_embd", "dim", "d_model"))
        width = next((it for it in widths if type(it) is int), _USUAL_WIDTH)
        weights = 12 * model.depth * width**2
        return cls(
            width, weights, 4 * (weights + (facts.get("vocab_size") or _USUAL_VOCABULARY) * width)
        )


def estimates(plan: Plan, texts: dict[int, int]) -> Iterator[str]:
    """Yield the lines on time, memory, download and size. `texts` has each one's bytes."""
    config, sections, rate = plan.config, plan.sections, _multiply_rate()
    sizes = np.array([len(word.instances) for word in plan.corpus.words], np.float64)
    paged = np.array(plan.page_sizes, np.float64)
    own = sum(texts.values()) / _BYTES_IN_A_TOKEN + 2 * len(texts)
    is_sampled = any(word.total > len(word.instances) for word in plan.corpus.words)
    is_whole = not (
        is_sampled or config.neighbors.background or own > 0.2 * config.neighbors.tokens
    )
    has_senses = any(not word.main_tag for word in plan.corpus.words) and "senses" in sections
    has_vocabulary = has_senses or {"neighbors", "change"}.intersection(sections)
    contexts = (own if is_whole else config.neighbors.tokens) if has_vocabulary else 0
    sample = config.table(RadarSettings).sample_size if "radar" in sections else 0
    # The studies' sentences run once, also where they are the vocabulary's too.
    tokens = own + contexts * (not is_whole)
    tokens += 1.5 * (_USUAL_VOCABULARY if sample == "all" else sample)
    shapes, taggers = list(map(_Shape.of, plan.models)), list(map(_Shape.of, plan.taggers))
    bytes_for_a_use = {
        "matrices": _BYTES_IN_A_MATRIX,
        "flows": _BYTES_IN_A_PROJECTION * len(config.table(FlowsSettings).methods),
    }
    per_use = [count for name, count in bytes_for_a_use.items() if name in sections]
    operations, other, size = 0.0, float(_SECONDS_TO_START), _BASE_SIZE + 2 * sum(texts.values())
    for tagger, shape in zip(config.taggers, taggers, strict=True):
        operations += (
            2 * shape.weights * own * (_GLOSSES_OF_A_WORD if tagger.kind == "senses" else 1)
        )
        other += _SECONDS_TO_LOAD
    # Random weights are run and ordered like a second model.
    controls = config.matrices.random_weights and "matrices" in sections
    for shape, layers in zip(shapes, plan.layers, strict=True):
        cells, pairs = len(layers) * paged.sum(), len(layers) * (paged**2).sum()
        operations += 2 * shape.weights * (tokens + own * controls)
        other += _SECONDS_TO_LOAD * bool(shape.weights)
        other += sum(_SECONDS.get(name, 0) for name in sections) * (cells + pairs / 500)
        other += controls * _SECONDS["matrices"] * (cells + pairs / 500)
        size += config.export_vectors * 4 * shape.width * cells
        size += sum(per_use) * cells + bool(per_use) * _BYTES_FOR_A_CELL * pairs
        size += (
            (len(per_use) > 1) * _BYTES_FOR_A_CELL * len(layers) * (paged[paged > 500] ** 2).sum()
        )
        size += ("radar" in sections) * shape.width * len(layers) * (85 * len(paged) + 100)
        size += ("neighbors" in sections and bool(shape.weights)) * shape.width * 0.3 * contexts
    # Other work gains less from a faster machine than multiplying does.
    seconds = operations / (_SHARE_OF_PEAK * rate) + other * (_REFERENCE_RATE / rate) ** 0.5
    memory = _BASE_MEMORY + 90 * sizes.max(initial=0) ** 2
    memory += sum(sorted(it.memory for it in (*shapes, *taggers))[-2:])
    memory += bool(contexts) * max((it.width for it in shapes), default=0) * 0.7e6
    yield "Rough costs with an empty cache, on this machine's CPU:"
    yield f"  Time: about {_duration(seconds)}"
    yield f"  Memory: about {_bytes(memory)}"
    yield f"  Download: {_download([*plan.models, *plan.taggers], [*shapes, *taggers])}"
    yield f"  Size of the site: about {_bytes(size)}"


def _download(models: Sequence[Model], shapes: Sequence[_Shape]) -> str:
    wanted = [
        f"about {_bytes(shape.memory)} for {model.label}"
        for model, shape in zip(models, shapes, strict=True)
        if shape.weights and not model.folder and weights_to_download(model)
    ]
    return ", ".join(wanted) or "no model"


def _multiply_rate() -> float:
    """Return how many operations a second this CPU does, in products such as a model's."""
    tokens, weights = np.ones((2048, 768), np.float32), np.ones((768, 3072), np.float32)
    product = tokens @ weights
    best = min(timeit.repeat(lambda: np.matmul(tokens, weights, out=product), number=1, repeat=4))
    return 2 * tokens.size * weights.shape[1] / best


def _duration(seconds: float) -> str:
    for unit, length, least in (("hours", 3600, 1.5), ("minutes", 60, 1.5)):
        if seconds >= least * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{max(10, round(seconds, -1)):.0f} seconds"


def _bytes(count: float) -> str:
    return f"{count / 1e9:.1f} GB" if count >= 1e9 else f"{float(f'{count / 1e6:.2g}'):.0f} MB"
