"""Loads a model's weights through transformers, checks them, and moves them to a device.

`load_network` gives the bare network for vectors, and `load_classifier` gives a tagger's network
with its classification head. The other public functions read facts from a model's config.
"""

from typing import Any

import torch
import transformers
from transformers import activations

from wordstrata.compute.memory import keep_freed_memory
from wordstrata.core.errors import UserError
from wordstrata.encoding.checkpoints import check_positions, check_weights
from wordstrata.encoding.devices import OutOfMemory, is_out_of_memory, memory_remedy
from wordstrata.encoding.model import Model
from wordstrata.encoding.onednn import multiply_by_onednn
from wordstrata.encoding.pretrained import plain_errors, pretrained
from wordstrata.encoding.remote_code import remote_code_loaders

_LIMIT_WHEN_UNSTATED = 512
_LONGEST_WINDOW = 4096
_LIMIT_KEYS = ("max_encoder_position_embeddings", "max_position_embeddings", "max_seq_len")


def read_outline(model: Model) -> tuple[int, tuple[str, ...], int]:
    """Return a model's depth, architecture names and number of output labels, from its config.

    No weights are loaded.
    """
    config = pretrained(transformers.AutoConfig, model)
    with plain_errors(model):
        depth = int(_text_config(config).num_hidden_layers)
        return depth, tuple(config.architectures or ()), config.num_labels


def _text_config(config: Any) -> Any:
    """Return the part of a nested config that describes the network which reads text."""
    # The order matters: in a config that has a text model, "encoder" is for sound or images.
    for name in ("text_config", "text_encoder", "encoder", "encoder_config"):
        if isinstance(part := getattr(config, name, None), transformers.PreTrainedConfig):
            return _text_config(part)
    return config


def load_network(model: Model, precision: str, device: torch.device) -> Any:
    """Load the network that gives a model's hidden states, without any task head.

    Only the encoder of an encoder-decoder is kept, and only the text part of a multimodal model.
    """
    config = pretrained(transformers.AutoConfig, model)
    # T5's family has classes for the encoder alone, so its decoder is never read.
    lone = transformers.MODEL_FOR_TEXT_ENCODING_MAPPING.get(type(config), None)
    has_lone_encoder = getattr(lone, "__name__", "").endswith("EncoderModel")
    own = _own_networks(model)
    if own and "AutoModel" not in own:
        # The model's code has only a network with a head. AutoModel would pick a built-in class.
        whole, report = _load_weights(own[0], model, precision)
    elif has_lone_encoder and not model.trust_remote_code:
        whole, report = _load_weights(lone, model, precision, is_encoder_decoder=False)
    else:
        whole, report = _load_weights("AutoModel", model, precision)
    network = _text_part(whole.base_model if own and "AutoModel" not in own else whole)
    if report:
        check_weights(model, whole, network, report)
    check_positions(model, network.config)
    _fuse_activations(network)
    return _ready(network, model, precision, device)


def _own_networks(model: Model) -> list[str]:
    """Return the names of the AutoModel classes that the model's trusted remote code provides."""
    names = remote_code_loaders(model) if model.trust_remote_code else ()
    return [name for name in names if name.startswith("AutoModel")]


def _text_part(network: Any) -> Any:
    """Return the text encoder inside a network, or the network itself if it has no such part."""
    if network.config.is_encoder_decoder:
        config, network = network.config, network.get_encoder()
        network.config = getattr(network, "config", config)  # FSMT's is a bare module.
    if (wanted := _text_config(network.config)) is network.config:
        return network
    parts = (
        module for module in network.modules() if isinstance(module, transformers.PreTrainedModel)
    )
    part = next(
        (part for part in parts if type(part.config) is type(wanted) and part is not network), None
    )
    return network if part is None else _text_part(part.base_model)


def _fuse_activations(network: Any) -> None:
    """Replace GPT-2's GELU, which takes seven tensor operations, with torch's single one."""
    for parent in list(network.modules()):
        for name, child in parent.named_children():
            if type(child) is activations.NewGELUActivation:
                setattr(parent, name, torch.nn.GELU(approximate="tanh"))


def _ready(network: Any, model: Model, precision: str, device: torch.device) -> Any:
    """Prepare a loaded network for inference, and move it to the device."""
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
        raise OutOfMemory(
            f"The weights of {model.name} do not fit in {device.type} memory. "
            f"{memory_remedy(precision)}"
        ) from None


def load_classifier(model: Model, head: str, precision: str, device: torch.device) -> Any:
    """Load a model with its classification head, for use as a tagger.

    `head` is "TokenClassification" or "SequenceClassification".
    """
    loader = f"AutoModelFor{head}"
    if (own := _own_networks(model)) and loader not in own:
        raise UserError(
            f"The code of {model.name} has no class for {head}, so a class of transformers would "
            f"run in its place. In taggers, name a model that was trained for {head}."
        )
    network, report = _load_weights(loader, model, precision)
    check_weights(model, network, network, report, head)
    check_positions(model, network.config)
    return _ready(network, model, precision, device)


def position_limit(network: Any, tokenizer: Any) -> int:
    """Return the most tokens that one input may have, special tokens included. The cap is 4,096."""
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
    """Tell whether the network uses LongRoPE scaling for some input of up to `limit` tokens.

    A token's state then depends on the input's length, so padding or cutting a text would change
    it.
    """
    rope = getattr(_text_config(network.config), "rope_parameters", None) or {}
    return any(
        kind.get("rope_type") == "longrope"
        and kind.get("original_max_position_embeddings", 0) < limit
        for kind in (rope, *rope.values())
        if isinstance(kind, dict)
    )


def _load_weights(
    loader: Any, model: Model, precision: str, **options: Any
) -> tuple[Any, dict[str, Any]]:
    """Return the network and transformers' loading report, which is empty for random weights.

    `loader` is a network's class, or the name of one of transformers' automatic loaders.
    """
    dtype = getattr(torch, precision)
    if model.random_seed is not None:
        return _untrained(loader, model, **options).to(dtype), {}
    with plain_errors(model):
        loader = getattr(transformers, loader) if isinstance(loader, str) else loader
    # Weights of the wrong shape then come in the report, where `check_weights` names them.
    options |= {"output_loading_info": True, "ignore_mismatched_sizes": True}
    network, report = pretrained(loader, model, dtype=dtype, **options)
    return network, report


def _untrained(loader: Any, model: Model, **options: Any) -> Any:
    """Build the model's architecture with freshly initialised weights, from `model.random_seed`."""
    config = pretrained(transformers.AutoConfig, model, **options)
    with plain_errors(model), torch.random.fork_rng(devices=[]):
        torch.manual_seed(model.random_seed)
        if not isinstance(loader, str):
            return loader(config)
        return getattr(transformers, loader).from_config(
            config, dtype=torch.float32, trust_remote_code=bool(model.trust_remote_code)
        )
