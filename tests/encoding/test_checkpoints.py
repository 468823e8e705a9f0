"""What transformers would skip, replace or guess in silence is refused, and sound models load."""

import json
import logging

import pytest
import torch
import transformers
from safetensors.torch import load_file, save_file
from tiny_models import instance, save_tiny, tiny_config

from support import resolve_models, write_config
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.encoding.encoder import Encoder
from wordstrata.encoding.pretrained import noting_warnings
from wordstrata.encoding.token_tagger import TokenTagger
from wordstrata.encoding.tokenizer_loading import load_tokenizer

QUERY = "encoder.layer.1.attention.self.query"
OWN_CODE = """
from transformers import LlamaForCausalLM, LlamaModel

class Own(LlamaModel):
    pass

class OwnWithHead(LlamaForCausalLM):
    def __init__(self, config):
        super().__init__(config)
        self.model = Own(config)
"""


def saved(folder, kind="bert", head="", extra=(), **changes):
    """Save a tiny model with `extra` tensors, and with `changes` to its config.json."""
    config = tiny_config(transformers.CONFIG_MAPPING[kind])
    loader = getattr(transformers, f"AutoModel{head}")
    network = save_tiny(folder / "model", config, loader=loader)
    add_tensors(folder, {name: torch.rand(4, 4) for name in extra})
    change_json(folder / "model/config.json", **changes)
    return network


def add_tensors(folder, tensors):
    file = folder / "model/model.safetensors"
    weights = {name: tensor.clone() for name, tensor in load_file(file).items()}
    save_file(weights | tensors, file, {"format": "pt"})


def change_json(file, **changes):
    file.write_text(json.dumps(json.loads(file.read_text()) | changes))


def resolved(folder, **keys):
    config = load_config(write_config(folder, models=[{"name": "model", **keys}]))
    return resolve_models(config, Cache(folder / "cache"))[0]


@pytest.mark.parametrize(
    ("changes", "dtype", "has_scale", "message"),
    [
        ({"quantization_config": {"quant_method": "modelopt"}}, "float8_e4m3fn", True, "modelopt"),
        ({"quantization_config": {"quant_method": "new"}}, "float32", False, r"quantised .*\(new"),
        ({"quantization": {"bits": 4}}, "float32", False, "is quantised"),
        ({}, "float8_e4m3fn", True, r"leave out.*query\.weight_scale"),
        ({}, "float8_e4m3fn", False, r"as FP8.*query\.weight"),
        ({}, "float8_e5m2", False, r"as FP8.*query\.weight"),
        ({}, "int8", True, r"leave out.*query\.weight_scale"),
        ({}, "int8", False, r"whole numbers .*query\.weight"),
    ],
)
def test_an_unapplied_quantisation_is_refused(tmp_path, changes, dtype, has_scale, message):
    weight = saved(tmp_path, **changes).get_parameter(f"{QUERY}.weight").detach()
    scale = weight.abs().max() / 127
    tensors = {f"{QUERY}.weight": (weight / scale).to(getattr(torch, dtype))}
    add_tensors(tmp_path, tensors | ({f"{QUERY}.weight_scale": scale} if has_scale else {}))
    with pytest.raises(UserError, match=message):
        Encoder(resolved(tmp_path))


@pytest.mark.parametrize(
    ("kind", "head", "name"),
    [
        ("bert", "", f"{QUERY}.lora_A.weight"),
        ("bert", "", f"base_model.model.{QUERY}.lora_A.weight"),
        ("bert", "ForMaskedLM", "bert.encoder.layer.0.output.adapters.task.down.weight"),
        ("bert", "ForMaskedLM", "bert.final_layer_norm.weight"),
        ("bert", "", "encoder.layer.0.attention.self.distance_embedding.weight"),
        ("bert", "", "encoder.layer.3.output.dense.weight"),
        ("llama", "ForCausalLM", "model.layers.0.self_attn.q_proj.bias"),
        ("llama", "ForCausalLM", "model.layers.0.self_attn.q_norm.weight"),
        ("gpt2", "ForCausalLM", "transformer.h.0.mlp.c_fc.SCB"),
        ("t5", "ForSeq2SeqLM", "encoder.block.0.layer.0.SelfAttention.q.weight_scale"),
        ("bart", "ForSeq2SeqLM", "model.encoder.layer_norm.weight"),
        ("clip", "", "text_model.encoder.layers.0.mlp.fc1.weight_scale"),
        ("bert", "ForTokenClassification", f"bert.{QUERY}.weight_scale"),
        ("bert", "ForTokenClassification", "classifier.weight_scale"),
        ("bert", "ForTokenClassification", "crf.transitions"),
    ],
)
def test_unused_weights_in_what_runs_are_refused(tmp_path, kind, head, name):
    saved(tmp_path, kind, head, [name])
    with pytest.raises(UserError, match=f"would leave out: 1 in all, such as .*{name[-12:]}"):
        (TokenTagger if "Token" in head else Encoder)(resolved(tmp_path))


@pytest.mark.parametrize(
    ("kind", "head", "names"),
    [
        ("bert", "ForPreTraining", ["linear.weight", "bert.embeddings.position_ids"]),
        ("distilbert", "ForMaskedLM", []),
        ("electra", "ForPreTraining", ["electra.embeddings_project.weight"]),
        ("gpt2", "ForCausalLM", ["transformer.h.0.attn.masked_bias", "v_head.summary.weight"]),
        ("gpt_neo", "ForCausalLM", ["transformer.h.0.attn.attention.bias"]),
        ("bart", "ForSeq2SeqLM", ["model.encoder.version", "model.decoder.layers.0.fc1.scale"]),
        ("clip", "", ["vision_model.encoder.layers.0.mlp.fc1.weight_scale"]),
        ("bert", "ForTokenClassification", ["bert.pooler.dense.weight", "qa_outputs.weight"]),
    ],
)
def test_heads_poolers_and_saved_constants_are_no_fault(tmp_path, capsys, kind, head, names):
    network = saved(tmp_path, kind, head, names)
    runner = (TokenTagger if "Token" in head else Encoder)(resolved(tmp_path))
    originals = {weight.detach().numpy().tobytes() for weight in network.parameters()}
    assert next(runner.network.parameters()).detach().numpy().tobytes() in originals
    assert "Note" not in capsys.readouterr().err


def test_positions_that_are_computed_need_not_be_saved(tmp_path):
    table = saved(tmp_path, "marian", "ForSeq2SeqLM").model.encoder.embed_positions.weight
    assert not any("positions" in name for name in load_file(tmp_path / "model/model.safetensors"))
    assert torch.equal(Encoder(resolved(tmp_path)).network.embed_positions.weight, table)


def test_a_weight_of_another_shape_is_named(tmp_path):
    saved(tmp_path, extra=[f"{QUERY}.weight"])
    with pytest.raises(UserError, match=rf"another shape .* such as {QUERY}\.weight"):
        Encoder(resolved(tmp_path))


@pytest.mark.parametrize(
    ("kind", "changes"),
    [
        ("bert", {"position_embedding_type": "alibi"}),
        ("llama", {"use_bidirectional_attention": True}),
        ("llama", {"architectures": ["LlamaBiModel"]}),
    ],
)
def test_a_setting_that_the_built_in_class_ignores_needs_consent(tmp_path, kind, changes):
    saved(tmp_path, kind, **changes)
    with pytest.raises(UserError, match="built-in class ignores"):
        Encoder(resolved(tmp_path))
    encoder = Encoder(resolved(tmp_path, trust_remote_code=False))
    assert encoder.traits.causal == (kind == "llama")


@pytest.mark.parametrize(
    "classes", [{"AutoModel": "own.Own"}, {"AutoModelForCausalLM": "own.OwnWithHead"}]
)
def test_own_code_beside_a_built_in_class_needs_a_choice(tmp_path, monkeypatch, classes):
    monkeypatch.setattr("transformers.dynamic_module_utils.HF_MODULES_CACHE", str(tmp_path / "m"))
    monkeypatch.syspath_prepend(tmp_path / "m")
    for mapping in (transformers.MODEL_MAPPING, transformers.MODEL_FOR_CAUSAL_LM_MAPPING):
        monkeypatch.setattr(mapping, "_extra_content", {})
    saved(tmp_path, "llama", "ForCausalLM", auto_map=classes)
    (tmp_path / "model/own.py").write_text(OWN_CODE)
    with pytest.raises(UserError, match=r"trust_remote_code = true.*trust_remote_code = false"):
        resolved(tmp_path)
    for is_trusted, name in ((True, "Own"), (False, "LlamaModel")):
        encoder = Encoder(resolved(tmp_path, trust_remote_code=is_trusted))
        assert type(encoder.network).__name__ == name
    with pytest.raises(UserError, match="has no class for TokenClassification"):
        TokenTagger(resolved(tmp_path, trust_remote_code=True))


def test_a_tokenizers_own_code_needs_a_choice_and_an_image_processors_does_not(tmp_path):
    saved(tmp_path, auto_map={"AutoImageProcessor": "own.Images"})
    assert list(Encoder(resolved(tmp_path)).encode([instance(["w1"], 0)]))
    classes = {"AutoTokenizer": [None, "own.Tokens"]}
    change_json(tmp_path / "model/tokenizer_config.json", auto_map=classes)
    with pytest.raises(UserError, match=r"auto_map in its tokenizer_config\.json"):
        load_tokenizer(resolved(tmp_path))


def test_a_cased_tokenizer_without_its_settings_never_lower_cases(tmp_path, capsys):
    saved(tmp_path)
    words = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "The", "the", "Cell", "cell"]
    numbered, folder = {word: number for number, word in enumerate(words)}, tmp_path / "model"
    transformers.BertTokenizer(numbered, do_lower_case=False).save_pretrained(folder)
    (folder / "tokenizer_config.json").unlink()
    tokenizer = load_tokenizer(resolved(tmp_path))
    assert tokenizer("Cell cell")["input_ids"] == [2, 7, 8, 3] and tokenizer.unk_token_id == 1
    assert "so that file is used as it is" in capsys.readouterr().err
    (folder / "tokenizer.json").unlink()
    (folder / "vocab.txt").write_text("\n".join(words))
    with pytest.raises(UserError, match="would lower-case every text"):
        load_tokenizer(resolved(tmp_path))
    (folder / "tokenizer_config.json").write_text('{"do_lower_case": false}')
    assert load_tokenizer(resolved(tmp_path)).tokenize("Cell") == ["Cell"]


def test_a_warning_that_is_not_known_to_be_harmless_is_shown_once(tmp_path, capsys):
    saved(tmp_path)
    with noting_warnings(resolved(tmp_path)):
        for size in (8, 16):
            logging.getLogger("transformers.new").warning("Skipping %d\nnew things", size)
    notes = [line for line in capsys.readouterr().err.splitlines() if "Skipping" in line]
    assert notes == ["Note: transformers warns about model: Skipping 8 new things"]
