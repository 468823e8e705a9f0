"""Real models beside one sentence at a time through transformers, and their memory on loading.

Name models to try those instead. Memory is read from /proc, so it needs Linux.
"""

import multiprocessing
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import torch
import transformers
from measuring import report, write_config

from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.records import Instance
from wordstrata.encoding.encoder import Encoder
from wordstrata.encoding.model import Model
from wordstrata.encoding.probe import relative_error
from wordstrata.encoding.tokenizer_loading import load_tokenizer
from wordstrata.run.plan import make_plan

MODELS = ["answerdotai/ModernBERT-base", "HuggingFaceTB/SmolLM2-135M-Instruct"]
SENTENCES = 16


def plain_vectors(network, tokenizer, instance: Instance, start: list[int]) -> torch.Tensor:
    """Return (layers, dimensions) from the whole text, run alone after the `start` tokens."""
    tokens = tokenizer(instance.text, return_offsets_mapping=True)
    start = [] if tokens["input_ids"][:1] == start else start
    with torch.no_grad():
        output = network(torch.tensor([start + tokens["input_ids"]]), output_hidden_states=True)
    positions = [
        at
        for at, (first, last) in enumerate(tokens["offset_mapping"], len(start))
        if max(first, instance.start) < min(last, instance.end)
    ]
    states = [*output.hidden_states[:-1], output.last_hidden_state]
    return torch.stack([state[0, positions].mean(dim=0) for state in states])


def accuracy(model: Model, instances: list[Instance]) -> tuple[float, str]:
    """Return the largest error, of all layers and of a run that stops halfway, and the traits."""
    encoder = Encoder(model, device="cpu")
    found = [*encoder.encode(instances), *encoder.encode(instances, model.depth // 2)]
    network = transformers.AutoModel.from_pretrained(model.name, dtype=torch.float32)
    tokenizer = transformers.AutoTokenizer.from_pretrained(model.name)
    start = list(encoder.frame.prefix) if encoder.traits.causal else []
    right = [plain_vectors(network, tokenizer, instance, start) for instance in instances]
    error = max(
        relative_error(torch.from_numpy(it.vectors), right[it.number][: len(it.vectors)])
        for it in found
    )
    return error, " ".join(encoder.traits.in_words())


def megabytes(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(status.partition(f"{field}:")[2].split()[0]) * 1024 / 1e6


def memory(model: Model, precision: str) -> tuple[float, float]:
    """Return the weights' size, and how far loading and probing raise the peak resident size."""
    transformers.MODEL_MAPPING[type(transformers.AutoConfig.from_pretrained(model.name))]
    load_tokenizer(model)
    Path("/proc/self/clear_refs").write_text("5")  # The imports' peak is forgotten.
    before = megabytes("VmRSS")
    weights = Encoder(model, precision, "cpu").network.parameters()
    return sum(weight.nbytes for weight in weights) / 1e6, megabytes("VmHWM") - before


def in_child(function, *arguments):
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        return pool.submit(function, *arguments).result()


def main(names: list[str]) -> None:
    transformers.logging.set_verbosity_error()
    with tempfile.TemporaryDirectory() as folder:
        config = write_config(Path(folder), most=SENTENCES, words=["cell"], models=names)
        plan = make_plan(load_config(config), Cache())
    instances = list(plan.corpus.words[0].instances)
    # One long text reaches past the trials' length, and past a sliding window.
    before = " ".join(it.text for it in instances[1:9]) + " "
    first = instances[0]
    span = (len(before) + first.start, len(before) + first.end)
    instances.append(Instance("", before + first.text, *span, {}))
    print("| Model | Largest error | Weights in bfloat16 | Peak on loading |\n|---|---|---|---|")
    for model in plan.models:
        weights, peak = in_child(memory, model, "bfloat16")
        error, traits = in_child(accuracy, model, instances)
        report(model.name, f"{error:.0e}", f"{weights:,.0f} MB", f"{peak:,.0f} MB")
        print(traits, file=sys.stderr)


if __name__ == "__main__":
    main(sys.argv[1:] or MODELS)
