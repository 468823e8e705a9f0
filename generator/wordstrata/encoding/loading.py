"""Loading a model and its tokenizer through transformers."""

import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any

import torch
import transformers
from transformers import activations

from wordstrata.compute.memory import keep_freed_memory
from wordstrata.core.errors import UserError
from wordstrata.encoding.hub import complete_tokenizer, from_hub
from wordstrata.encoding.model import Model
from wordstrata.encoding.products import multiply_by_onednn

_LIMIT_WHEN_UNSTATED = 512
_LONGEST_WINDOW = 4096
_TOKENS_WITHOUT_FILES = 2
_LIMIT_KEYS = ("max_encoder_position_embeddings", "max_position_embeddings", "max_seq_len")


def read_outline(model: Model) -> tuple[int, tuple[str, ...], int]:
    """Return `Model.depth`, `Model.architectures` and `Model.outputs`, without loading weights."""
    with _plain_errors(model):
        config = _pretrained(transformers.AutoConfig, model)
        depth = int(_text_config(config).num_hidden_layers)
        return depth, tuple(config.architectures or ()), config.num_labels


def _text_config(config: Any) -> Any:
    """Return the part of a config that is about the network that reads the text."""
    # Beside a text model, an encoder is one of sound or images.
    for name in ("text_config", "text_encoder", "encoder", "encoder_config"):
        if isinstance(part := getattr(config, name, None), transformers.PreTrainedConfig):
            return _text_config(part)
    return config


def load_tokenizer(model: Model) -> Any:
    if not model.folder:
        complete_tokenizer(model)
    with _plain_errors(model):
        # Spelled out in a corpus, "[SEP]" is ordinary text.
        tokenizer = _pretrained(transformers.AutoTokenizer, model, split_special_tokens=True)
    if not tokenizer.is_fast:
        raise UserError(
            f"{model.name} has no fast tokenizer, so its tokens have no character offsets. "
            "Use a version of the model that has a tokenizer.json."
        )
    if not _has_vocabulary(tokenizer):
        raise UserError(f"{model.name} has no tokenizer files. Save its tokenizer beside it.")
    return tokenizer


def _has_vocabulary(tokenizer: Any) -> bool:
    """Tell whether a tokenizer's files were found. Without them it loads, but nearly empty."""
    added = {*tokenizer.all_special_ids, *tokenizer.added_tokens_decoder}
    return len(tokenizer) > len(added) + _TOKENS_WITHOUT_FILES


def load_network(model: Model, precision: str, device: torch.device) -> Any:
    """Load the model without any head: of an encoder-decoder or a multimodal one, its text part."""
    with _plain_errors(model):
        config = _pretrained(transformers.AutoConfig, model)
    # T5's family has classes for the encoder alone, so its decoder is never read.
    lone = transformers.MODEL_FOR_TEXT_ENCODING_MAPPING.get(type(config), None)
    has_lone_encoder = getattr(lone, "__name__", "").endswith("EncoderModel")
    if has_lone_encoder and not model.trust_remote_code:
        network, missing = _load_weights(lone, model, precision, is_encoder_decoder=False)
    else:
        network, missing = _load_weights(transformers.AutoModel, model, precision)
    network = _text_part(network)
    # A pooler comes after the last layer, and many checkpoints rightly have none.
    used = {id(weight) for name, weight in network.named_parameters() if "pooler" not in name}
    _refuse_random_weights(
        model,
        [name for name, weight in missing.items() if id(weight) in used],
        "Use a complete checkpoint. If it has code of its own, set trust_remote_code = true.",
    )
    _fuse_activations(network)
    return _ready(network, model, precision, device)


def _text_part(network: Any) -> Any:
    if network.config.is_encoder_decoder:
        config, network = network.config, network.get_encoder()
        network.config = getattr(network, "config", config)  # FSMT's is a bare module.
    if (wanted := _text_config(network.config)) is network.config:
        return network
    parts = (it for it in network.modules() if isinstance(it, transformers.PreTrainedModel))
    part = next((it for it in parts if type(it.config) is type(wanted) and it is not network), None)
    return network if part is None else _text_part(part.base_model)


def _fuse_activations(network: Any) -> None:
    """Replace GPT-2's GELU, which takes seven tensor operations, with torch's single one."""
    for parent in list(network.modules()):
        for name, child in parent.named_children():
            if type(child) is activations.NewGELUActivation:
                setattr(parent, name, torch.nn.GELU(approximate="tanh"))


def _ready(network: Any, model: Model, precision: str, device: torch.device) -> Any:
    network.config.use_cache = False
    network.config.return_dict = True
    if device.type == "cpu":
        multiply_by_onednn(network)
        keep_freed_memory()
    try:
        return network.to(device).eval()
    except RuntimeError as error:
        if not is_out_of_memory(error):
            raise
        raise UserError(
            f"The weights of {model.name} do not fit in {device.type} memory. "
            f"{memory_remedy(precision)}"
        ) from None


def load_classifier(model: Model, head: str, precision: str, device: torch.device) -> Any:
    """Load the model with its `head`: "TokenClassification" or "SequenceClassification"."""
    network, missing = _load_weights(getattr(transformers, f"AutoModelFor{head}"), model, precision)
    _refuse_random_weights(model, missing, f"In taggers, name a model that was trained for {head}.")
    return _ready(network, model, precision, device)


def position_limit(network: Any, tokenizer: Any) -> int:
    """Return the most tokens that one sequence may hold, special ones included."""
    config = _text_config(network.config)
    positions = next(filter(None, (getattr(config, key, None) for key in _LIMIT_KEYS)), 0)
    embeddings = getattr(getattr(network, "base_model", network), "embeddings", None)
    table = getattr(embeddings, "position_embeddings", None)
    if (padding := getattr(table, "padding_idx", None)) is not None:
        positions -= padding + 1  # RoBERTa's positions start after its padding index.
    if positions <= 0:
        stated = tokenizer.model_max_length
        positions = stated if stated < 10**7 else _LIMIT_WHEN_UNSTATED
    return int(min(positions, _LONGEST_WINDOW))


def rescales_positions(network: Any, limit: int) -> bool:
    """Tell whether rotary positions change with a text's length, for some length up to `limit`."""
    rope = getattr(_text_config(network.config), "rope_parameters", None) or {}
    return any(
        kind.get("rope_type") == "longrope"
        and kind.get("original_max_position_embeddings", 0) < limit
        for kind in (rope, *rope.values())
        if isinstance(kind, dict)
    )


def is_out_of_memory(error: Exception) -> bool:
    # Only CUDA has a class for it.
    is_said = "out of memory" in str(error) or "can't allocate memory" in str(error)
    return is_said or isinstance(error, torch.OutOfMemoryError | MemoryError)


def memory_remedy(precision: str) -> str:
    narrower = 'set precision = "bfloat16"' if precision == "float32" else "use a smaller model"
    return f"Free some, {narrower}, or choose another device."


def first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0].rstrip(".") or type(error).__name__


def busy_cores(device: str) -> int:
    return torch.get_num_threads() if choose_device(device).type == "cpu" else 1


def choose_device(wanted: str) -> torch.device:
    present = {
        "cuda": torch.cuda.is_available(),
        "mps": torch.backends.mps.is_available(),
        "cpu": True,
    }
    if wanted == "auto":
        return torch.device(next(name for name, is_there in present.items() if is_there))
    if not present[wanted]:
        raise UserError(f'device is "{wanted}", which torch cannot find here. Set it to "auto".')
    return torch.device(wanted)


def _load_weights(
    loader: Any, model: Model, precision: str, **options: Any
) -> tuple[Any, dict[str, Any]]:
    """Return the network, and those of its weights that the checkpoint lacks."""
    with _plain_errors(model):
        if model.random_seed is not None:
            return _untrained(loader, model, **options).to(getattr(torch, precision)), {}
        network, report = _pretrained(
            loader, model, dtype=getattr(torch, precision), output_loading_info=True, **options
        )
    missing = set(report["missing_keys"])
    return network, {name: weight for name, weight in network.named_parameters() if name in missing}


def _untrained(loader: Any, model: Model, **options: Any) -> Any:
    """Build the network as its architecture starts training, from the model's seed."""
    config = _pretrained(transformers.AutoConfig, model, **options)
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(model.random_seed)
        if loader is not transformers.AutoModel:
            return loader(config)
        auto: Any = loader  # transformers gives this method no types.
        trusted = model.trust_remote_code
        return auto.from_config(config, dtype=torch.float32, trust_remote_code=trusted)


def _refuse_random_weights(model: Model, names: Collection[str], remedy: str) -> None:
    """Raise UserError for missing weights: transformers' random ones give plausible nonsense."""
    if names:
        raise UserError(
            f"The model {model.name} lacks {len(names)} of the weights that it needs, such as "
            f"{min(names)}, so its results would be random. {remedy}"
        )


def _pretrained(loader: Any, model: Model, **options: Any) -> Any:
    # Never None, which would make transformers ask on the terminal.
    options["trust_remote_code"] = model.trust_remote_code
    if model.folder:
        return loader.from_pretrained(model.folder, **options)
    is_whole = _has_vocabulary if loader is transformers.AutoTokenizer else lambda _: True
    return from_hub(loader, model, is_whole, options)


@contextmanager
def quietly() -> Iterator[None]:
    """Hide transformers' warnings, such as that a task head is left unused, as it should be."""
    logging: Any = transformers.logging
    verbosity = logging.get_verbosity()
    logging.set_verbosity_error()
    try:
        yield
    finally:
        logging.set_verbosity(verbosity)


@contextmanager
def _plain_errors(model: Model) -> Iterator[None]:
    logging: Any = transformers.logging
    if not sys.stderr.isatty():
        logging.disable_progress_bar()
    try:
        with quietly():
            yield
    except Exception as error:  # A damaged or foreign model fails in many ways.
        if "trust_remote_code" in str(error) and not model.trust_remote_code:
            raise UserError(
                f"The model {model.name} needs to run Python code of its own. Read that code, "
                "and if you trust it, set trust_remote_code = true in the model's table."
            ) from None
        raise UserError(
            f"The model {model.name} could not be loaded: {first_line(error)}. "
            "Check that it is a complete text model that transformers supports."
        ) from None
