"""Extraction beside minicons, alone and within a whole build."""

import gc
import time
import timeit
from collections.abc import Callable, Sequence
from pathlib import Path
from unittest.mock import patch

import numpy as np
import torch
from measuring import BERT, GPT2, build, report, write_config
from minicons import cwe

from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.records import Instance
from wordstrata.encoding.encoder import Encoder
from wordstrata.encoding.onednn import multiply_by_onednn
from wordstrata.run.plan import make_plan

WORDS = ["state", "work", "cell", "interest"]
SENTENCES = 1000
SENTENCES_PER_CHUNK = 256


def minicons_seconds(model: str, instances: Sequence[Instance], layer: object) -> float:
    """As its README shows, but without gradients, which would only slow it."""
    extractor = cwe.CWE(model)
    pairs = [(use.text, (use.start, use.end)) for use in instances]
    start = time.perf_counter()
    with torch.no_grad():
        for first in range(0, len(pairs), 32):
            extractor.extract_representation(pairs[first : first + 32], layer=layer)
    return time.perf_counter() - start


def plain_instances(instances: Sequence[Instance]) -> list[Instance]:
    """minicons searches for a word's token ids, and fails where punctuation changes them."""
    return [use for use in instances if use.start == 0 or use.text[use.start - 1] == " "]


def our_vectors(
    encoder: Encoder, instances: Sequence[Instance], between: Callable[[], None] = lambda: None
) -> tuple[float, np.ndarray]:
    """In chunks about as large as a build's. What is done `between` them is not timed."""
    seconds, ordered, found = 0.0, sorted(instances, key=lambda use: -len(use.text)), {}
    for first in range(0, len(ordered), SENTENCES_PER_CHUNK):
        between()
        start = time.perf_counter()
        for encoded in encoder.encode(ordered[first : first + SENTENCES_PER_CHUNK]):
            found[first + encoded.number] = encoded.vectors
        seconds += time.perf_counter() - start
    between()
    return seconds, np.stack([found[at] for at in sorted(found)])


def multiply_rate() -> float:
    """Return the most float32 operations a second that a model's layer reaches on this CPU."""
    layer, rows = torch.nn.Linear(768, 3072), torch.ones(1024, 768)
    multiply_by_onednn(layer)
    with torch.inference_mode():
        seconds = min(timeit.repeat(lambda: layer(rows), number=1, repeat=12))
    return 2 * len(rows) * layer.weight.numel() / seconds


def useful_operations(encoder: Encoder, instances: Sequence[Instance]) -> float:
    """Those of the layers' weight matrices, for the tokens that are needed."""
    windows, _ = encoder.plan(instances)
    tokens = sum(len(window.ids) for window in windows)
    return 2 * tokens * encoder.model.depth * 12 * encoder.network.config.hidden_size**2


def extraction(folder: Path) -> None:
    config = write_config(folder, words=[*WORDS, "point"], models=[BERT, GPT2])
    plan = make_plan(load_config(config), Cache(folder / "cache"))
    every = plain_instances([use for word in plan.corpus.words for use in word.instances])
    instances = list({use.text: use for use in every}.values())[:SENTENCES]
    has_bfloat16 = torch.cpu._is_avx512_bf16_supported() or torch.cpu._is_amx_tile_supported()
    for model in plan.models:
        work = f"{model.label}, all layers, {len(instances):,} sentences"
        theirs = minicons_seconds(model.name, instances, "all")
        gc.collect()
        encoder = Encoder(model, device="cpu")
        # On shared cores one reading of the CPU's rate can be slower than the extraction itself.
        peaks = []
        ours, exact = our_vectors(
            encoder, instances, lambda rates=peaks: rates.append(multiply_rate())
        )
        rate = useful_operations(encoder, instances) / ours
        share = f"{rate / max(peaks):.0%} of the best of {len(peaks)} readings"
        spread = f"{min(peaks) / 1e9:.0f} to {max(peaks) / 1e9:.0f} GFLOPS"
        result = f"{theirs / ours:.2f} times, at {share}, {spread}"
        report(work, f"{ours:.1f} s", f"{theirs:.1f} s", result)
        with patch("wordstrata.encoding.loading.multiply_by_onednn"):
            slower, plain = our_vectors(Encoder(model, device="cpu"), instances)
        differences = f"no value differs by over {np.abs(plain - exact).max():.0e}"
        report("The same without oneDNN", f"{slower:.1f} s", "", differences)
        # Without the hardware it is only slow, so a sample will do for its accuracy.
        some = instances if has_bfloat16 else instances[::20]
        exact = exact if has_bfloat16 else our_vectors(encoder, some)[1]
        half, rough = our_vectors(Encoder(model, "bfloat16", "cpu"), some)
        lengths = np.linalg.norm(exact, axis=2) * np.linalg.norm(rough, axis=2)
        cosine = f"least cosine {((exact * rough).sum(axis=2) / lengths).min():.4f}"
        speed = f"{theirs / half:.1f} times" if has_bfloat16 else "not in this CPU"
        shown = f"{half:.1f} s" if has_bfloat16 else ""
        report("The same in bfloat16", shown, "", f"{speed}; {cosine}")


def cold_build(folder: Path) -> None:
    config = write_config(folder, words=WORDS, models=[BERT], layers=[-1], sections=["matrices"])
    words = make_plan(load_config(config), Cache(folder / "plan")).corpus.words
    instances = plain_instances([use for word in words for use in word.instances])
    ours, theirs = build(config).seconds, minicons_seconds(BERT, instances, 12)
    work = "A cold build of four words' matrices, BERT's last layer"
    report(work, f"{ours:.1f} s", f"{theirs:.1f} s", f"{theirs / ours:.2f} times")
