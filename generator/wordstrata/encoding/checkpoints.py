"""Checks that the network which transformers loaded is the one saved in the checkpoint.

transformers skips weights and settings that it does not know, and fills in missing weights at
random, with a warning at most. The vectors of such a network look plausible but have little to do
with the real model, so these checks raise a `UserError` instead.
"""

import re
import zipfile
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import torch
import transformers
from transformers.modeling_utils import load_state_dict

from wordstrata.core.errors import UserError
from wordstrata.encoding.hub import files_of
from wordstrata.encoding.model import Model
from wordstrata.encoding.pretrained import plain_errors

_UNQUANTISED = "Name the model from which this one was quantised."
_OWN_CODE = "If the model has code of its own, set trust_remote_code = true."
# Older versions of transformers saved these constants in checkpoints. A network now computes them
# itself, so it is harmless that they are not loaded.
_CONSTANTS = re.compile(
    r"(^|\.)(position_ids|token_type_ids|masked_bias|causal_mask|inv_freq|(cos|sin)_cached|version"
    r"|embed_positions\.weights|num_batches_tracked|_\w+)$"
)
# These parts come after the last layer, or attend to another network, so they are never run.
_NEVER_RUN = re.compile(r"pooler|cross_?attention|cross_attn|lm_head|predictions|(^|\.)cls\.")
# A quantiser that restores full weights does not need the scales for rounding activations.
_ACTIVATION_SCALES = re.compile(r"\.(input|activation|[qkv]|kv)_scale$")
_NORM = re.compile(r"(\w*norm|ln(_f)?)\.(weight|bias)", re.IGNORECASE)
_TAGGING_LAYER = re.compile(r"crf|lstm|gru|rnn", re.IGNORECASE)
_BIDIRECTIONAL_CLASS = re.compile(r"Bi(directional|Model|For)|EncoderModel")
_CAUSAL_KEYS = ("is_causal", "causal", "causal_attention")
_BIDIRECTIONAL_KEYS = ("bidirectional", "is_bidirectional", "use_bidirectional_attention")


def check_weights(
    model: Model, whole: Any, part: Any, report: Mapping[str, Any], head: str | None = None
) -> None:
    """Raise `UserError` if any weight that will be run is missing, misshapen or left unloaded.

    `whole` is the loaded network, and `part` is the piece of it that will be run, such as its
    encoder. `report` is the loading report of transformers. For a tagger, `head` names the task of
    its classification head. Quantised weights that were read as plain numbers are refused too.
    """
    is_quantised = getattr(whole, "hf_quantizer", None) is not None
    if not is_quantised and (method := _quantisation(whole.config) or _quantisation(part.config)):
        raise UserError(
            f"The model {model.name} is quantised by a method ({method}) that transformers does "
            f"not apply, so its results would be wrong. {_UNQUANTISED}"
        )
    # A pooler comes after the last layer, and many checkpoints rightly have none.
    run = {id(weight) for name, weight in part.named_parameters() if head or "pooler" not in name}
    # Marian's table of sinusoidal positions is computed, so its checkpoints leave it out.
    computed = (module for module in part.modules() if "Sinusoidal" in type(module).__name__)
    run -= {id(weight) for module in computed for weight in module.parameters()}
    weights = {name: weight for name, weight in whole.named_parameters() if id(weight) in run}
    unused = [
        name
        for name in _unused(whole, part, report["unexpected_keys"], has_head=bool(head))
        if not (is_quantised and _ACTIVATION_SCALES.search(name))
    ]
    remedy = f"Use a complete checkpoint. {_OWN_CODE}"
    _refuse(
        model,
        weights.keys() & report["missing_keys"],
        "lacks {} of the weights that it needs",
        f"In taggers, name a model that was trained for {head}." if head else remedy,
        "random",
    )
    _refuse(
        model,
        weights.keys() & {name for name, *_ in report["mismatched_keys"]},
        "has another shape than its config.json implies for {} of its weights",
        "Use the config.json that was saved with these weights, and a model that is not quantised.",
    )
    _refuse(
        model,
        unused,
        "has weights in its layers that transformers would leave out: {} in all",
        "Use a checkpoint that matches its config.json, with no quantisation and with any adapter "
        f"merged into it. {_OWN_CODE}",
    )
    _refuse(
        model,
        [] if is_quantised else [name for name, weight in weights.items() if _holds_codes(weight)],
        "has whole numbers with no scale in {} of its matrices",
        _UNQUANTISED,
    )
    _refuse(
        model,
        [] if is_quantised else _stored_as_fp8(model),
        "stores {} of its weights as FP8, with no scale that transformers applies",
        _UNQUANTISED,
    )


def _refuse(
    model: Model, names: Collection[str], fault: str, remedy: str, outcome: str = "wrong"
) -> None:
    """Raise `UserError` if `names` lists any weights. Their count fills the {} in `fault`."""
    if names:
        raise UserError(
            f"The model {model.name} {fault.format(len(names))}, such as {min(names)}, so its "
            f"results would be {outcome}. {remedy}"
        )


def _quantisation(config: Any) -> str | None:
    """Return the name of the quantisation that a config states, if it states one."""
    for key in ("quantization_config", "quantization"):  # The second is MLX's.
        if isinstance(stated := getattr(config, key, None), dict) and stated:
            return str(stated.get("quant_method", "unnamed"))
    return None


def _holds_codes(weight: torch.Tensor) -> bool:
    """Tell whether a matrix holds only whole numbers, as unscaled quantisation codes do."""
    if weight.ndim != 2 or not weight.numel():
        return False
    sample = weight.detach()[:: 1 + len(weight) // 16]
    return bool(torch.equal(sample, sample.round()) and sample.abs().max() > 1)


def _stored_as_fp8(model: Model) -> list[str]:
    """Return the names of FP8 tensors, which transformers would load without their scales."""
    folder = files_of(model)
    files = [*folder.glob("model.safetensors")] or [*folder.glob("model*-of-*.safetensors")]
    # torch's older format, which is no zip, came before FP8 and would have to be read whole.
    files = files or [*filter(zipfile.is_zipfile, folder.glob("pytorch_model*.bin"))]
    with plain_errors(model):
        tensors = (pair for file in files for pair in load_state_dict(file, "meta").items())
        return [name for name, tensor in tensors if "float8" in str(tensor.dtype)]


def _unused(whole: Any, part: Any, names: Collection[str], has_head: bool) -> Iterator[str]:
    """Yield those of the unloaded tensors' `names` that belong to a module which will be run."""
    modules, inside = dict(whole.named_modules(remove_duplicate=False)), set(part.modules())
    prefix = f"{whole.base_model_prefix}."
    for name in names:
        if _CONSTANTS.search(name) or _NEVER_RUN.search(name):
            continue
        # A checkpoint names its tensors from its own class, or from peft's wrapper around that.
        bare = name.removeprefix("base_model.model.").removeprefix(prefix)
        owner, rest = _owner(modules, bare)
        if owner is whole and whole.base_model is not whole:
            owner, rest = _owner(modules, prefix + bare)
        if owner in (whole, whole.base_model):
            # A tensor outside the layers belongs to an unused head, unless it is a final
            # normalisation or a tagger's extra layer, such as a CRF.
            is_final_norm = name.startswith(prefix) and _NORM.fullmatch(rest)
            is_run = bool(is_final_norm or (has_head and _TAGGING_LAYER.search(rest)))
        elif isinstance(owner, torch.nn.ModuleList):
            # DeepSeek and GLM keep a layer for predicting further tokens after their last one.
            is_run = not getattr(part.config, "num_nextn_predict_layers", 0)
        else:
            # In GPT's family, the `bias` of a whole attention module is its causal mask.
            is_run = rest != "bias" or not any(owner.children())
        if is_run and owner in inside:
            yield name


def _owner(modules: Mapping[str, Any], name: str) -> tuple[Any, str]:
    """Return the deepest module along a tensor's dotted name, and the rest of the name."""
    path = name
    while path not in modules:
        path = path.rpartition(".")[0]
    return modules[path], name.removeprefix(f"{path}.")


def check_positions(model: Model, config: Any) -> None:
    """Raise `UserError` if config.json asks for position embeddings that its class ignores."""
    key = "position_embedding_type"
    stated = getattr(config, key, None)
    if stated in (None, "absolute") or model.trust_remote_code is not None:
        return
    # Some classes with rotary positions do not declare the key, and yet agree with it.
    is_rotary = getattr(config, "rope_parameters", None) and stated in ("rope", "rotary")
    if not is_rotary and not hasattr(type(config), key):
        raise _ignored(model, f"{key} = {stated!r}")


def check_causal(model: Model, config: Any) -> None:
    """Raise `UserError` if config.json describes a bidirectional model.

    Call this once test runs have shown that the loaded network is causal (left to right).
    """
    if model.trust_remote_code is not None:
        return
    claims = [f"{key} = false" for key in _CAUSAL_KEYS if getattr(config, key, None) is False]
    claims += [f"{key} = true" for key in _BIDIRECTIONAL_KEYS if getattr(config, key, None) is True]
    claims += [
        f"the class {name}"
        for name in model.architectures
        if _BIDIRECTIONAL_CLASS.search(name) and not hasattr(transformers, name)
    ]
    if claims:
        raise _ignored(model, f"{claims[0]}, for attention in both directions")


def _ignored(model: Model, setting: str) -> UserError:
    return UserError(
        f"The config.json of {model.name} has {setting}, which transformers' built-in class "
        "ignores. Run the model with its own code, and name a .npy file of its vectors in models. "
        "To use the built-in class all the same, set trust_remote_code = false in its table."
    )
