"""Tiny random models of each kind, beside one sentence at a time straight through transformers."""

import random
from dataclasses import replace

import numpy as np
import pytest
import torch
import transformers
from tiny_models import WORDS, instance, plain_layers, save_tiny, save_tokenizer, tiny_config

from wordstrata.core.errors import UserError
from wordstrata.encoding.encoder import Encoder
from wordstrata.encoding.loading import read_outline
from wordstrata.encoding.lone_words import text_windows
from wordstrata.encoding.model import Model
from wordstrata.encoding.network_state import in_float32
from wordstrata.encoding.passes import Request
from wordstrata.encoding.sense_tagger import SenseTagger
from wordstrata.encoding.token_tagger import TokenTagger
from wordstrata.encoding.vocabulary import ALONE, RunningSums, VocabularyUse

TEXTS = [random.Random(n).sample(WORDS, size) for n, size in enumerate((5, 9, 9, 12, 150, 161))]
EXPERTS = {"num_experts_per_tok": 4, "initializer_range": 0.5}
LONG_ROPE = {
    "rope_type": "longrope",
    "rope_theta": 1e4,
    "original_max_position_embeddings": 128,
    "short_factor": [1.0] * 8,
    "long_factor": [4.0] * 8,
}


def tiny(folder, name, seed=0, loader=None, **changes):
    network = save_tiny(
        folder, tiny_config(transformers.CONFIG_MAPPING[name], **changes), seed, loader
    )
    model = Model("tiny", "tiny", folder, "", 0)
    return network, replace(model, depth=read_outline(model)[0])


def assert_close(found, right):
    right = np.asarray(right)
    assert found.shape == right.shape
    assert (np.linalg.norm(found - right, axis=-1) / np.linalg.norm(right, axis=-1)).max() < 1e-3


def assert_right(encoder, network):
    places = [len(words) * 2 // 3 for words in TEXTS]
    instances = list(map(instance, TEXTS, places))
    right = [plain_layers(network, words)[at] for words, at in zip(TEXTS, places, strict=True)]
    for depth in (1, encoder.model.depth):
        # Short texts first, which must leave no trace in how long ones are run.
        for some in (slice(0, 4), slice(4, None)):
            encoded = sorted(encoder.encode(instances[some], depth), key=lambda it: it.number)
            assert_close(
                np.stack([it.vectors for it in encoded]), torch.stack(right[some])[:, : depth + 1]
            )


@pytest.mark.parametrize(
    ("name", "changes", "batching", "causal", "cuts"),
    [
        ("bert", {}, "padded", False, False),
        ("bert", {"initializer_range": 0.02, "hidden_size": 8}, "padded", False, False),
        ("llama", {}, "padded", True, True),
        ("mamba", {}, "padded", True, True),
        ("rwkv", {"rescale_every": 2}, "padded", True, True),
        ("fnet", {}, "equal", False, False),
        ("convbert", {}, "equal", False, False),
        ("nystromformer", {}, "equal", False, False),
        ("yoso", {}, "equal", False, False),
        ("big_bird", {}, "equal", False, False),
        (
            "phi3",
            {"rope_parameters": LONG_ROPE, "original_max_position_embeddings": 128},
            "equal",
            True,
            False,
        ),
        ("opt", {"word_embed_proj_dim": 32}, "padded", True, True),
        ("clip", {}, "padded", True, True),
        ("siglip", {}, "padded", False, False),
        ("t5gemma", {}, "padded", False, False),
        ("granite_speech", {}, "padded", True, True),
    ],
)
def test_each_kind_gives_right_vectors_by_the_shortcuts_that_it_allows(
    tmp_path, name, changes, batching, causal, cuts
):
    network, model = tiny(tmp_path, name, **changes)
    encoder = Encoder(model)
    traits = encoder.traits
    assert (traits.batching, traits.causal, traits.cuts) == (batching, causal, cuts)
    assert_right(encoder, network)


@pytest.mark.parametrize(
    ("name", "changes", "packs"),
    [
        ("gpt2", {}, True),
        ("llama", {}, True),
        ("mistral", {"sliding_window": 60}, False),
        ("gpt_neo", {"window_size": 60}, False),
        ("bloom", {}, False),
        ("mamba", {}, False),
        ("bert", {}, False),
    ],
)
def test_short_texts_share_a_sequence_only_where_that_changes_nothing(
    tmp_path, name, changes, packs
):
    network, model = tiny(tmp_path, name, **changes)
    encoder, draw = Encoder(model), random.Random(0)
    assert encoder.traits.packs == packs
    texts = [(draw.sample(WORDS, at + 4), at) for at in (0, 0, 1, 2, 5, 8, 8, 20, 33, 70, 85, 95)]
    encoded = encoder.encode([instance(words, at) for words, at in texts])
    found = [it.vectors for it in sorted(encoded, key=lambda it: it.number)]
    right = [plain_layers(network, words)[at] for words, at in texts]
    assert_close(np.stack(found), torch.stack(right))


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("name", "experts"), [("mixtral", "num_local_experts"), ("qwen2_moe", "num_experts")]
)
def test_rounding_in_experts_decides_nothing(tmp_path, name, experts, seed):
    network, model = tiny(tmp_path, name, seed, **EXPERTS, **{experts: 16})
    network.norm.weight.data.fill_(8)
    network.save_pretrained(tmp_path)
    save_tokenizer(tmp_path, is_framing=False)
    encoder = Encoder(model, "bfloat16" if seed % 2 else "float32")
    assert (encoder.traits.batching, encoder.traits.cuts) == ("padded", True)
    assert encoder.frame.prefix == (encoder.tokenizer.bos_token_id,)
    if not seed:
        assert_right(encoder, network)


@pytest.mark.parametrize("name", ["bert", "convbert", "rwkv", "big_bird"])
def test_a_probe_in_bfloat16_finds_the_same_and_leaves_no_trace(tmp_path, name):
    _, model = tiny(tmp_path, name, **{"rescale_every": 2} if name == "rwkv" else {})
    probed = Encoder(model, "bfloat16")
    assert probed.traits == Encoder(model).traits
    unprobed = Encoder(model, "bfloat16", traits=probed.traits)
    (one,), (other,) = (it.encode([instance(TEXTS[-1], 100)]) for it in (probed, unprobed))
    assert np.array_equal(one.vectors, other.vectors)
    assert {weight.dtype for weight in probed.network.parameters()} == {torch.bfloat16}


@pytest.mark.parametrize("name", ["llama", "gemma3_text"])
def test_only_one_block_is_widened_at_a_time(tmp_path, name):
    network, wide = tiny(tmp_path, name)[0].bfloat16(), []
    weights = [it.mlp.up_proj.weight for it in network.layers] + [network.embed_tokens.weight]
    for block in network.layers:
        block.register_forward_hook(lambda *_: wide.append([it.element_size() for it in weights]))
    with in_float32(network), torch.no_grad():
        assert network(torch.tensor([[5, 6]])).last_hidden_state.dtype == torch.float32
    assert wide == [[4, 2, 2, 2], [2, 4, 2, 2], [2, 2, 4, 2]]


def test_a_table_that_is_read_without_a_call_is_widened_too(tmp_path):
    changes = {"relative_attention": True, "pos_att_type": ["c2p"], "position_buckets": 32}
    network = tiny(tmp_path, "deberta-v2", **changes)[0].bfloat16()
    with in_float32(network), torch.no_grad():
        assert network(torch.tensor([[5, 6]])).last_hidden_state.dtype == torch.float32


def test_a_model_that_cannot_compute_in_bfloat16_is_told_so(tmp_path):
    with pytest.raises(UserError, match='Set precision = "float32"'):
        Encoder(tiny(tmp_path, "fnet")[1], "bfloat16", "cpu")


@pytest.mark.parametrize("name", ["mamba", "rwkv"])
def test_layer_0_is_the_embedding_layer_and_the_last_is_the_output(tmp_path, name):
    network, model = tiny(tmp_path, name)
    (encoded,) = Encoder(model).encode([instance(["w0", "w1"], 1)])
    assert_close(encoded.vectors[0], network.embeddings.weight[5].detach())
    assert_close(encoded.vectors[3], network(torch.tensor([[1, 4, 5]]))[0][0, 2].detach())


def test_the_limit_comes_from_the_text_config(tmp_path):
    config = tiny_config(transformers.Gemma3Config)
    config.text_config.max_position_embeddings = 1024
    network, words = save_tiny(tmp_path, config), WORDS * 2
    (encoded,) = Encoder(Model("tiny", "tiny", tmp_path, "", 3)).encode([instance(words, 590)])
    assert encoded.remarks == ()
    assert_close(encoded.vectors, plain_layers(network, words)[590])


def test_pooled_layers_are_refused(tmp_path):
    with pytest.raises(UserError, match="state for each token"):
        Encoder(tiny(tmp_path, "funnel")[1])


def altered(monkeypatch, change):
    """Make BERT's feed-forward layers pass their output through `change`."""
    layer = transformers.models.bert.modeling_bert.BertIntermediate
    forward = layer.forward
    monkeypatch.setattr(layer, "forward", lambda self, states: change(forward(self, states)))


def test_a_model_that_mixes_a_batchs_sentences_runs_each_alone(tmp_path, monkeypatch):
    altered(monkeypatch, lambda states: states + states.mean(dim=0))
    network, model = tiny(tmp_path, "bert")
    encoder = Encoder(model)
    assert encoder.traits.batching == "alone"
    assert_right(encoder, network)


def test_a_text_longer_than_any_trial_is_not_padded(tmp_path, monkeypatch):
    altered(monkeypatch, lambda states: states + (states.shape[1] > 120) * states.mean(1, True))
    network, model = tiny(tmp_path, "bert")
    encoder = Encoder(model)
    assert encoder.traits.batching == "padded"
    assert_right(encoder, network)


def test_a_causal_model_that_minds_length_is_not_cut(tmp_path, monkeypatch):
    altered(monkeypatch, lambda states: states * states.shape[1] ** 0.1)
    network, model = tiny(tmp_path, "bert", is_decoder=True)
    encoder = Encoder(model)
    assert (encoder.traits.causal, encoder.traits.cuts) == (True, False)
    assert_right(encoder, network)


def test_a_model_that_does_not_repeat_itself_is_refused(tmp_path, monkeypatch):
    altered(monkeypatch, torch.nn.functional.dropout)
    with pytest.raises(UserError, match="different results each time"):
        Encoder(tiny(tmp_path, "bert")[1])


def test_a_model_that_is_random_only_for_longer_texts_is_refused(tmp_path):
    changes = {"attn_layers": ["lsh"] * 3, "lsh_attn_chunk_length": 16, "num_buckets": 4}
    with pytest.raises(UserError, match="different results each time"):
        Encoder(tiny(tmp_path, "reformer", **changes)[1])
    network, model = tiny(tmp_path, "reformer", hash_seed=0, **changes)
    assert_right(Encoder(model), network)


def test_batches_shrink_until_they_fit_in_memory(tmp_path, monkeypatch):
    network, model = tiny(tmp_path, "bert")
    encoder, instances = Encoder(model), [instance(WORDS[n : n + 8], 3) for n in range(20)]

    def in_little_memory(states):
        if states.shape[:2].numel() > 45:
            raise torch.OutOfMemoryError("CUDA out of memory.")
        return states

    altered(monkeypatch, in_little_memory)
    encoded = list(encoder.encode(instances))
    assert sorted(it.number for it in encoded) == list(range(20))
    for it in encoded[::7]:
        assert_close(it.vectors, plain_layers(network, WORDS[it.number :][:8])[3])
    with pytest.raises(UserError, match="ran out of cpu memory on 152 tokens"):
        list(encoder.encode([instance(TEXTS[4], 3)]))


def test_weights_that_do_not_fit_get_a_remedy_that_is_still_open(tmp_path, monkeypatch):
    def full(*_):
        raise torch.OutOfMemoryError("CUDA out of memory.")

    model = tiny(tmp_path, "bert")[1]
    monkeypatch.setattr(transformers.BertModel, "to", full)
    for precision, remedy in (("float32", "bfloat16"), ("bfloat16", "a smaller model")):
        with pytest.raises(UserError, match=f"do not fit in cpu memory.*{remedy}"):
            Encoder(model, precision, "cpu")


def test_batch_tokens_bounds_a_batch(tmp_path):
    encoder = Encoder(tiny(tmp_path, "bert")[1], batch_tokens=25)
    windows, _ = encoder.plan([instance(WORDS[n : n + 8], 3) for n in range(5)])
    assert list(encoder.in_batches(windows, len)) == [2, 2, 1]


def test_vocabularies_and_running_text_are_not_padded_either(tmp_path):
    network, model = tiny(tmp_path, "fnet")
    encoder, texts = Encoder(model), [TEXTS[0], TEXTS[1]]
    requests = [
        Request("_".join(words), [], [VocabularyUse(0, ALONE, 0, 0, 1, 0)]) for words in texts
    ]
    alone = RunningSums(encoder, requests).windows
    for windows in (alone, text_windows(encoder, list(map(" ".join, texts)), None, 0)):
        found = [it for batch in encoder.token_states(windows, range(4)) for it in batch.values()]
        for states, words in zip(sorted(found, key=len), texts, strict=True):
            assert_close(states, plain_layers(network, words))


def test_a_token_tagger_is_not_padded_either(tmp_path):
    loader = transformers.AutoModelForTokenClassification
    network, model = tiny(tmp_path, "fnet", loader=loader, num_labels=20)
    tagger, instances, right = TokenTagger(model), [], []
    for words in TEXTS[:4]:
        instances += [instance(words, at) for at in range(len(words))]
        ids = tagger.tokenizer(" ".join(words), return_tensors="pt")["input_ids"]
        right += [f"LABEL_{best}" for best in network(ids).logits[0, 1:-1].argmax(dim=1)]
    assert [label for _, label in sorted(tagger.tag(instances))] == right


@pytest.mark.parametrize("name", ["fnet", "gpt2"])
def test_a_sense_tagger_is_not_padded_either(tmp_path, name):
    loader = transformers.AutoModelForSequenceClassification
    network, model = tiny(tmp_path, name, loader=loader, num_labels=1)
    tagger, glosses = SenseTagger(model), [" ".join(words) for words in TEXTS[:4]]
    pairs = [tagger.tokenizer('w1 " w2 "', f"w2 : {it}", return_tensors="pt") for it in glosses]
    right = [network(**pair).logits.item() for pair in pairs]
    assert tagger.scores(instance(["w1", "w2"], 1), glosses) == pytest.approx(right, abs=1e-4)
