"""Estimates the time, memory, download and size of a build from an empty cache, for `check`.

The rates below were measured on the builds in docs/performance.md. Times are scaled from that
machine to this one by how fast each multiplies matrices.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from wordstrata.compute.processor import has_fast_eight_bit_products, multiply_rate
from wordstrata.core.errors import UserError
from wordstrata.core.records import Instance
from wordstrata.encoding.hub import hub_file, weights_to_download
from wordstrata.encoding.model import Model, plain_models
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.run.plan import Plan, models_of_spaces
from wordstrata.sections.flows.settings import FlowsSettings
from wordstrata.sections.radar.settings import RadarSettings
from wordstrata.sources.files.finding import files_at

_BYTES_IN_A_TOKEN = 4.5
_SHARE_OF_BEST_RATE = 0.65
_COST_IN_EIGHT_BITS = 0.45
_USUAL_WIDTH, _USUAL_VOCABULARY = 768, 50_000
_GLOSSES_OF_A_WORD = 10
_TOKENS_IN_SEMCOR, _TOKENS_FOR_A_WORD = 1e6, 20
_PACKED_STARTS, _MOST_PACKING = (b"\x1f\x8b", b"PK", b"PAR1"), 10
"""The first bytes of gzip, zip and Parquet files, and how many times larger their text may be."""
_REFERENCE_RATE = 480e9
"""The operations a second of the machine that takes the seconds below."""
_SECONDS_TO_START, _SECONDS_TO_LOAD, _SECONDS_FOR_A_VOCABULARY = 5, 2.5, 4
_SECONDS_WITH_PAGES = {
    "matrices": 0.0007,
    "review": 0.00003,
    "flows": 0.0002,
    "radar": 0.0001,
    "neighbors": 0.0001,
    "change": 0.0003,
}
"""By section: the seconds for each use of a word that has pages, in each displayed layer."""
_SECONDS_TO_MEASURE = 0.00013
"""For each use in each layer, where every word is compared, ranked for change or audited."""
_SECONDS_FOR_A_RATED_PAIR = 0.00001
_BYTES_IN_A_MATRIX, _BYTES_IN_A_PROJECTION, _BYTES_FOR_A_CELL = 180, 360, 0.65
_BYTES_FOR_A_RATED_PAIR, _BYTES_FOR_AN_AUDITED_USE, _BYTES_FOR_A_COMPARED_LAYER = 130, 120, 380
_MOST_RATED_TEXTS_SHOWN = 3000
_BYTES_FOR_A_LIVE_WORD = 200
"""In a space from a file, whose width is not known without reading it, and is taken as 300."""
_BASE_MEMORY, _BASE_SIZE, _SIZE_OF_A_SECTION = 1.3e9, 1.2e6, 0.2e6


@dataclass(frozen=True)
class _ModelSize:
    """How large a model is, as far as its config.json tells."""

    width: int
    weights: float
    """How many numbers its layers multiply each token by."""
    memory: float

    @classmethod
    def of(cls, model: Model) -> "_ModelSize":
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
        width = next((width for width in widths if type(width) is int), _USUAL_WIDTH)
        weights = 12 * model.depth * width**2
        return cls(
            width, weights, 4 * (weights + (facts.get("vocab_size") or _USUAL_VOCABULARY) * width)
        )


def studied_uses(plan: Plan) -> Iterator[Instance]:
    """Yield every occurrence of a word that the models will encode, apart from the vocabulary."""
    scope = plan.audit_scope
    if scope and scope.shared_tag:
        yield from (use.instance for use in scope.uses())
    else:
        yield from (use for word in scope or plan.corpus.words for use in word.instances)
    yield from plan.pairs.uses if plan.pairs else ()


def estimates(plan: Plan) -> Iterator[str]:
    """Yield the lines of `wordstrata check` on time, memory, download and size."""
    loaded = [*plain_models(plan.models), *plan.taggers]
    if "neighbors" in plan.sections:
        with suppress(UserError):  # An estimate must not fail a check.
            loaded += models_of_spaces(plan)
    sizes = {model: _ModelSize.of(model) for model in (*plan.models, *loaded)}
    texts = {hash(use.text): _bytes_in(use.text) for use in studied_uses(plan)}
    vocabulary = _vocabulary_tokens(plan, sum(texts.values()) / _BYTES_IN_A_TOKEN)
    most_uses = max((len(word.instances) for word in plan.corpus.words), default=0)
    memory = _BASE_MEMORY + 90 * most_uses**2
    memory += sum(sorted(sizes[model].memory for model in loaded)[-2:])
    memory += bool(vocabulary) * max((size.width for size in sizes.values()), default=0) * 0.7e6
    yield "Rough costs with an empty cache, on this machine's CPU:"
    yield f"  Time: about {_duration(_seconds(plan, sizes, vocabulary))}"
    yield f"  Memory: about {_bytes(memory)}"
    yield f"  Download: {_download(list(dict.fromkeys(loaded)), sizes)}"
    yield f"  Size of the site: about {_bytes(_site_bytes(plan, sizes, vocabulary, texts))}"


def _bytes_in(text: str) -> int:
    return len(text.encode(errors="replace"))


def _tokens(uses: Iterable[Instance], model: Model) -> float:
    """Estimate how many tokens a model reads for these uses, under its readout and markers."""
    is_causal = any("CausalLM" in name or "LMHead" in name for name in model.architectures)
    is_shared = model.readout == "word" and model.marking.is_plain
    longest: dict[int, int] = {}
    for use in uses:
        whole = _bytes_in(use.text)
        last_copy = _bytes_in(use.text[: use.end]) if is_causal else whole
        read = {
            "word": last_copy,
            "repeated": whole + last_copy,
            "template": whole + len(model.readout),
        }
        key = hash(use.text if is_shared else (use.text, use.start))
        longest[key] = max(longest.get(key, 0), read[model.readout_kind])
    return sum(longest.values()) / _BYTES_IN_A_TOKEN + (1 if is_causal else 2) * len(longest)


def _reads_more_text(plan: Plan, own_tokens: float) -> bool:
    """Guess whether a vocabulary will be read from other sentences than the studied ones."""
    is_sampled = any(word.total > len(word.instances) for word in plan.corpus.words)
    settings = plan.config.neighbors
    return bool(is_sampled or settings.background or own_tokens > 0.2 * settings.tokens)


def _vocabulary_tokens(plan: Plan, own_tokens: float) -> float:
    """Estimate how many tokens each model reads for its vocabulary. It is 0 if none is needed."""
    if not ("neighbors" in plan.sections or any(map(plan.needs.neighbours, plan.corpus.words))):
        return 0
    budget = plan.config.neighbors.tokens
    return min(budget, _most_tokens(plan)) if _reads_more_text(plan, own_tokens) else own_tokens


def _most_tokens(plan: Plan) -> float:
    """Estimate from the files' sizes the most tokens that the corpus and background can have."""
    config = plan.config
    sources = config.corpus.each_source() if config.corpus else []
    named = [path for source in sources for path in source.path or ()]
    named += config.neighbors.background
    files = (file for path in named for file in files_at(config.locate(path)))
    size = 0
    for file in files:
        with file.path.open("rb") as stream:
            is_packed = stream.read(4).startswith(_PACKED_STARTS)
        size += file.path.stat().st_size * (_MOST_PACKING if is_packed else 1)
    datasets = sum(not source.path for source in sources)
    return size / _BYTES_IN_A_TOKEN + datasets * _TOKENS_IN_SEMCOR


def _operations(plan: Plan, sizes: dict[Model, _ModelSize], vocabulary: float) -> float:
    """Estimate the multiplications and additions of all models, in units of float32."""
    config, operations = plan.config, 0.0
    for tagger, model in zip(config.taggers, plan.taggers, strict=True):
        readings = _GLOSSES_OF_A_WORD if tagger.kind == "senses" else 1
        operations += 2 * sizes[model].weights * readings * _tokens(studied_uses(plan), model)
    for model, layers in zip(plan.models, plan.layers, strict=True):
        if sizes[model].weights:
            # Such as the control words of the change section.
            further = (
                word for words_of in plan.needs.further_words for word in words_of(plan, model)
            )
            uses = chain(studied_uses(plan), (use for word in further for use in word.instances))
            depth = 1 if plan.needs.all_layers else layers[-1] / model.depth
            runs = 2 if config.matrices.random_weights else 1
            operations += 2 * sizes[model].weights * depth * runs * _tokens(uses, model)
    sample = config.table(RadarSettings).sample_size if "radar" in plan.sections else 0
    tokens = 1.5 * (_USUAL_VOCABULARY if sample == "all" else sample)
    # `vocabulary` counts the tokens read for it. If those are just the studied sentences, they are
    # counted above.
    if vocabulary == config.neighbors.tokens:
        is_fast = has_fast_eight_bit_products() and config.precision == "float32"
        tokens += vocabulary * (_COST_IN_EIGHT_BITS if is_fast else 1)
    elif vocabulary and vocabulary == _most_tokens(plan):
        tokens += vocabulary
    return operations + 2 * tokens * sum(
        sizes[model].weights for model in plain_models(plan.models)
    )


def _seconds(plan: Plan, sizes: dict[Model, _ModelSize], vocabulary: float) -> float:
    """Estimate the wall time of the whole build on this machine."""
    config, sections, paged = plan.config, plan.sections, np.array(plan.page_sizes, np.float64)
    layers = sum(map(len, plan.layers))
    loaded = sum(
        bool(sizes[model].weights) for model in (*plain_models(plan.models), *plan.taggers)
    )
    other = _SECONDS_TO_START + loaded * (
        _SECONDS_TO_LOAD + bool(vocabulary) * _SECONDS_FOR_A_VOCABULARY
    )
    per_use = sum(_SECONDS_WITH_PAGES.get(name, 0) for name in sections)
    if config.matrices.random_weights and "matrices" in sections:
        per_use += _SECONDS_WITH_PAGES["matrices"]
    other += per_use * layers * (paged + paged**2 / 500).sum()
    if plan.audit_scope:
        other += _SECONDS_TO_MEASURE * layers * plan.audit_scope.instances
    elif {"compare", "change"}.intersection(sections):
        other += (
            _SECONDS_TO_MEASURE * layers * sum(len(word.instances) for word in plan.corpus.words)
        )
    other += _SECONDS_FOR_A_RATED_PAIR * layers * (len(plan.pairs.pairs) if plan.pairs else 0)
    rate = multiply_rate()
    multiplying = _operations(plan, sizes, vocabulary) / (_SHARE_OF_BEST_RATE * rate)
    # Other work gains less from a faster machine than multiplying does.
    return float(multiplying + other * (_REFERENCE_RATE / rate) ** 0.5)


def _site_bytes(
    plan: Plan, sizes: dict[Model, _ModelSize], vocabulary: float, texts: dict[int, int]
) -> float:
    """Estimate the size of the site's folder. `texts` has the bytes of each distinct sentence."""
    config, sections, paged = plan.config, plan.sections, np.array(plan.page_sizes, np.float64)
    pairs = len(plan.pairs.pairs) if plan.pairs else 0
    shown_texts = 2 * paged.sum() + min(2 * pairs, _MOST_RATED_TEXTS_SHOWN)
    total = _BASE_SIZE + _SIZE_OF_A_SECTION * len(sections)
    total += shown_texts * sum(texts.values()) / max(len(texts), 1)
    total += _BYTES_FOR_AN_AUDITED_USE * (plan.audit_scope.instances if plan.audit_scope else 0)
    bytes_for_a_use = {
        "matrices": _BYTES_IN_A_MATRIX,
        "flows": _BYTES_IN_A_PROJECTION * len(config.table(FlowsSettings).methods),
    }
    per_use = [count for name, count in bytes_for_a_use.items() if name in sections]
    # Up to 500 uses, the matrices and the flows share one file of distances.
    cells = bool(per_use) * (paged**2).sum() + (len(per_use) > 1) * (paged[paged > 500] ** 2).sum()
    for model, layers in zip(plan.models, plan.layers, strict=True):
        width = sizes[model].width
        in_a_layer = (sum(per_use) + config.export_vectors * 4 * width) * paged.sum()
        in_a_layer += _BYTES_FOR_A_CELL * cells
        in_a_layer += ("radar" in sections) * width * (65 * len(paged) + 50)
        in_a_layer += ("neighbors" in sections) * 40_000 * len(paged)
        in_a_layer += ("compare" in sections) * _BYTES_FOR_A_COMPARED_LAYER * len(plan.corpus.words)
        total += len(layers) * in_a_layer + _BYTES_FOR_A_RATED_PAIR * pairs
    if "neighbors" in sections:
        widths = (sizes[model].width for model in plain_models(plan.models) if sizes[model].weights)
        useful = min(vocabulary, _TOKENS_FOR_A_WORD * config.neighbors.live_words)
        total += 0.13 * useful * sum(widths)
        for path in filter(None, (space.path for space in config.spaces)):
            stored = sum(file.path.stat().st_size for file in files_at(config.locate(path)))
            total += min(stored / 4, _BYTES_FOR_A_LIVE_WORD * config.neighbors.live_words)
    return float(total)


def _download(models: Sequence[Model], sizes: dict[Model, _ModelSize]) -> str:
    wanted = [
        f"about {_bytes(sizes[model].memory)} for {model.label}"
        for model in models
        if sizes[model].weights and not model.folder and weights_to_download(model)
    ]
    return ", ".join(wanted) or "no model"


def _duration(seconds: float) -> str:
    for unit, length, least in (("hours", 3600, 1.5), ("minutes", 60, 1.5)):
        if seconds >= least * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{max(10, round(seconds, -1)):.0f} seconds"


def _bytes(count: float) -> str:
    return f"{count / 1e9:.1f} GB" if count >= 1e9 else f"{float(f'{count / 1e6:.2g}'):.0f} MB"
