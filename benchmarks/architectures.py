"""Every text architecture that AutoModel builds tiny, beside one sentence at a time.

Name model types to try only those. Each outcome and its reason go to stderr.
"""

import gc
import inspect
import multiprocessing
import random
import resource
import sys
import tempfile
import warnings
from collections import defaultdict
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

import torch
import transformers
from tiny_models import (
    MOST_WEIGHTS,
    SHAPES,
    WORDS,
    count_weights,
    instance,
    plain_layers,
    save_tiny,
    tiny_config,
)
from transformers.models.auto.modeling_auto import MODEL_MAPPING_NAMES

from wordstrata.core.errors import UserError
from wordstrata.encoding.encoder import Encoder
from wordstrata.encoding.loading import read_outline
from wordstrata.encoding.model import Model
from wordstrata.encoding.probe import relative_error

LENGTHS = (5, 9, 9, 12, 150, 161)
TOLERANCE = 0.001
MOST_BYTES, MOST_SECONDS = 6 * 2**30, 120
LAST_ONLY = "Right in the last layer, and transformers omits others"
NOT_TEXT, UNRUN = "Takes no text", "Refused, and no plain run gives a state for each token"


class Outcome(NamedTuple):
    group: str
    error: float = 0
    detail: str = ""


def try_out(name: str, folder: Path) -> Outcome:
    """Return the outcome for the first shape that transformers itself can run, or else build."""
    texts = [random.Random(seed).sample(WORDS, length) for seed, length in enumerate(LENGTHS)]
    built, right, fault = None, [], ""
    for shape in SHAPES:
        try:
            kind = transformers.CONFIG_MAPPING[name]
            networks = transformers.MODEL_MAPPING[kind]
            first = networks[0] if isinstance(networks, tuple | list) else networks
            if "input_ids" not in inspect.signature(first.forward).parameters:
                return Outcome(NOT_TEXT)
            config = tiny_config(kind, shape)
            if (weights := count_weights(config)) > MOST_WEIGHTS:
                raise ValueError(f"{weights:,} weights")
            save_tiny(folder / shape, config)
            network = transformers.AutoModel.from_pretrained(folder / shape, dtype=torch.float32)
            built = built or folder / shape
            # Two thirds along, so that a causal model's text is cut.
            right = [plain_layers(network, words)[len(words) * 2 // 3] for words in texts]
            built = folder / shape
            break
        except Exception as error:
            fault = fault or repr(error)
    if not built:
        return Outcome("Not built tiny", detail=fault)
    try:
        return compare(built, texts, right)
    except UserError as error:
        return Outcome("Refused" if right else UNRUN, detail=str(error))
    except Exception as error:
        return Outcome("TRACEBACK", detail=repr(error))


def compare(folder: Path, texts: list[list[str]], right: list[torch.Tensor]) -> Outcome:
    depth = read_outline(Model("tiny", "tiny", folder, "", 0))[0]
    encoder = Encoder(Model("tiny", "tiny", folder, "", depth), device="cpu")
    instances = [instance(words, len(words) * 2 // 3) for words in texts]
    found = [*encoder.encode(instances), *encoder.encode(instances, 1)]
    if encoder.frame.limit < len(WORDS):  # A limit that is too high fails here.
        list(encoder.encode([instance(WORDS, len(WORDS) - 1)]))
    if not right:
        return Outcome("Runs, with nothing to compare it to")
    if len(right[0]) != depth + 1:
        lasts = [
            (torch.from_numpy(it.vectors[-1]), right[it.number][-1]) for it in found[: len(texts)]
        ]
        error = max(relative_error(*pair) for pair in lasts)
        return Outcome(LAST_ONLY if error < TOLERANCE else "WRONG", error)
    error = max(
        relative_error(torch.from_numpy(it.vectors), right[it.number][: len(it.vectors)])
        for it in found
    )
    if not error < TOLERANCE:
        return Outcome("WRONG", error, str(encoder.traits))
    traits = encoder.traits
    ways = {
        "unpadded": traits.batching == "equal",
        "one at a time": traits.batching == "alone",
        "uncut": traits.causal and not traits.cuts,
        "unpacked": traits.cuts and not traits.packs,
        "layers read from blocks": not traits.layout.reports_layers,
        "before a projection": traits.layout.projection is not None,
    }
    kind = "causal" if traits.causal else "bidirectional"
    return Outcome(", ".join(["Right", kind, *(way for way in ways if ways[way])]), error)


def _in_child(name: str, folder: Path, answer: Connection) -> None:
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_BYTES, MOST_BYTES))
    answer.send(try_out(name, folder))


def guarded(name: str) -> Outcome:
    """Try one architecture in a process of its own, since some configs stay huge."""
    ours, theirs = multiprocessing.Pipe()
    with tempfile.TemporaryDirectory() as folder:
        arguments = (name, Path(folder), theirs)
        child = multiprocessing.get_context("fork").Process(target=_in_child, args=arguments)
        child.start()
        child.join(MOST_SECONDS)
        child.kill()
        return ours.recv() if ours.poll() else Outcome("Over the limit of time or memory")


def main(names: list[str]) -> None:
    warnings.simplefilter("ignore")
    transformers.logging.set_verbosity(transformers.logging.CRITICAL)
    transformers.logging.disable_progress_bar()
    torch.set_num_threads(1)
    # For some model types, AutoTokenizer would rebuild the tiny tokenizer as one of another kind.
    transformers.AutoTokenizer.from_pretrained = (
        transformers.PreTrainedTokenizerFast.from_pretrained
    )
    with tempfile.TemporaryDirectory() as folder:
        for name in ("bert", "mixtral", "clip"):
            try_out(name, Path(folder, name))  # Children then inherit what these import.
    gc.freeze()
    groups: dict[str, dict[str, float]] = defaultdict(dict)
    for name in names or MODEL_MAPPING_NAMES:
        if (outcome := guarded(name)).group != NOT_TEXT:
            groups[outcome.group][name] = outcome.error
            detail = " ".join(outcome.detail.split())[:200]
            print(f"{name}: {outcome.group} {outcome.error:.0e} {detail}", file=sys.stderr)
    print("| Outcome | Count | Largest error | Model types |\n|---|---|---|---|")
    for group, errors in sorted(groups.items(), key=lambda it: ("Right" not in it[0], it[0])):
        worst = f"{max(errors.values()):.0e}" if any(errors.values()) else ""
        print(f"| {group} | {len(errors)} | {worst} | {', '.join(errors)} |")
    if {"WRONG", "TRACEBACK"} & set(groups):
        sys.exit(1)


if __name__ == "__main__":
    main(sys.argv[1:])
