"""That the model which a config names is the one that loads, and loads whole."""

import io
import json
import os
import threading
from datetime import datetime
from types import SimpleNamespace

import huggingface_hub
import pytest
import sentencepiece
import torch
import transformers
from tiny_models import save_tiny, tiny_config

from support import resolve_models, write_config
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.core.records import Instance
from wordstrata.encoding.encoder import Encoder
from wordstrata.encoding.hub import hub_file
from wordstrata.encoding.revisions import refreshing_models, revision_in_words
from wordstrata.encoding.tokenizer_loading import load_tokenizer


def resolve(folder, name):
    return resolve_models(load_config(write_config(folder, models=[name])), Cache(folder / "c"))[0]


@pytest.fixture
def snapshot(tmp_path, monkeypatch):
    """The folder of me/tiny in a Hub cache, with no network."""
    repository = tmp_path / "hub" / "models--me--tiny"
    (repository / "refs").mkdir(parents=True)
    (repository / "refs" / "main").write_text("c" * 40)
    monkeypatch.setattr(huggingface_hub.constants, "HF_HUB_CACHE", str(tmp_path / "hub"))
    monkeypatch.setattr(huggingface_hub.constants, "HF_HUB_OFFLINE", True)
    return repository / "snapshots" / ("c" * 40)


def test_a_namesake_in_the_working_directory_is_not_loaded(tmp_path, snapshot, monkeypatch):
    network = save_tiny(snapshot, tiny_config(transformers.BertConfig))
    elsewhere = tmp_path / "elsewhere"
    save_tiny(elsewhere / "me/tiny", tiny_config(transformers.BertConfig, num_hidden_layers=1), 1)
    monkeypatch.chdir(elsewhere)
    encoder = Encoder(resolve(tmp_path, "me/tiny"))
    assert encoder.model.depth == 3
    assert torch.equal(next(encoder.network.parameters()), next(network.parameters()))


def test_missing_tokenizer_settings_are_fetched_or_refused(tmp_path, snapshot, monkeypatch):
    save_tiny(snapshot, tiny_config(transformers.BertConfig))
    vocabulary = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", "Cell", "cell", "a", "b"]
    numbered = {token: number for number, token in enumerate(vocabulary)}
    transformers.BertTokenizer(numbered, do_lower_case=False).save_pretrained(snapshot)
    file, model = snapshot / "tokenizer_config.json", resolve(tmp_path, "me/tiny")
    file.rename(tmp_path / file.name)
    with pytest.raises(UserError, match=r"lacks tokenizer_config\.json"):
        load_tokenizer(model)
    monkeypatch.setattr(
        huggingface_hub, "hf_hub_download", lambda _, name, **__: (tmp_path / name).rename(file)
    )
    assert load_tokenizer(model).tokenize("Cell") == ["Cell"]


def test_a_mirrors_plain_not_found_means_that_a_model_has_no_such_file(
    tmp_path, snapshot, monkeypatch
):
    save_tiny(snapshot, tiny_config(transformers.BertConfig))
    (snapshot / "tokenizer.json").rename(tmp_path / "tokenizer.json")

    def download(_, name, **__):
        if (tmp_path / name).exists():
            return (tmp_path / name).rename(snapshot / name)
        answer = OSError()
        answer.response = SimpleNamespace(status_code=404)
        raise huggingface_hub.errors.LocalEntryNotFoundError("") from answer

    monkeypatch.setattr(huggingface_hub, "hf_hub_download", download)
    monkeypatch.setattr(huggingface_hub, "get_hf_file_metadata", lambda address: None)
    assert hub_file("me/tiny", "added_tokens.json", None) is None
    assert load_tokenizer(resolve(tmp_path, "me/tiny")).tokenize("w1") == ["w1"]


def test_added_tokens_are_no_vocabulary(tmp_path):
    save_tiny(tmp_path / "model", tiny_config(transformers.GPT2Config))
    (tmp_path / "model/tokenizer.json").unlink()
    added = {n: {"content": f"<{n}>", "special": True} for n in range(17)}
    settings = {"tokenizer_class": "GPT2Tokenizer", "added_tokens_decoder": added}
    (tmp_path / "model/tokenizer_config.json").write_text(json.dumps(settings))
    with pytest.raises(UserError, match="has no tokenizer files"):
        load_tokenizer(resolve(tmp_path, "model"))


@pytest.mark.parametrize("has_base", [True, False])
@pytest.mark.parametrize("is_local", [True, False])
def test_an_adapter_is_refused_with_the_remedy(tmp_path, snapshot, has_base, is_local):
    snapshot.mkdir(parents=True)
    (snapshot / "adapter_config.json").write_text('{"peft_type": "LORA"}')
    if has_base:
        save_tiny(snapshot, tiny_config(transformers.BertConfig))
    else:
        absent = snapshot.parents[1] / ".no_exist" / snapshot.name
        absent.mkdir(parents=True)
        (absent / "config.json").touch()
    with pytest.raises(UserError, match="Merge it into its base model"):
        Encoder(resolve(tmp_path, str(snapshot) if is_local else "me/tiny"))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_sentencepiece_file_serves_as_a_tokenizer(tmp_path):
    folder, pieces = tmp_path / "model", io.BytesIO()
    network = save_tiny(folder, tiny_config(transformers.DebertaV2Config))
    sentencepiece.SentencePieceTrainer.train(
        sentence_iterator=iter(["a cell divides", "the prison cell"] * 9),
        model_writer=pieces,
        vocab_size=30,
        hard_vocab_limit=False,
        control_symbols=["[PAD]", "[CLS]", "[SEP]", "[MASK]"],
        unk_piece="[UNK]",
        minloglevel=2,
    )
    (folder / "spm.model").write_bytes(pieces.getvalue())
    (folder / "tokenizer.json").unlink()
    (folder / "tokenizer_config.json").write_text(json.dumps({"vocab_type": "spm"}))
    encoder = Encoder(resolve(tmp_path, "model"))
    (encoded,) = encoder.encode([Instance("", "cell", 0, 4, {})])
    right = network(encoder.tokenizer("cell", return_tensors="pt")["input_ids"])[0][0, 1:-1]
    assert encoded.remarks == ()
    assert encoded.vectors[-1] == pytest.approx(right.mean(dim=0).tolist(), abs=1e-4)


def test_cached_bin_weights_load_with_no_request(tmp_path, snapshot, monkeypatch):
    network = save_tiny(snapshot, tiny_config(transformers.BertConfig))
    (snapshot / "model.safetensors").unlink()
    torch.save(network.state_dict(), snapshot / "pytorch_model.bin")
    (absent := snapshot.parents[1] / ".no_exist" / snapshot.name).mkdir(parents=True)
    for name in ("special_tokens_map.json", "added_tokens.json", "adapter_config.json"):
        (absent / name).touch()
    requests, threads = [], set(threading.enumerate())

    def refuse(_, request, **__):
        requests.append(request.url)
        raise OSError

    monkeypatch.delenv("DISABLE_SAFETENSORS_CONVERSION", raising=False)
    monkeypatch.setattr(huggingface_hub.constants, "HF_HUB_OFFLINE", False)
    monkeypatch.setattr(type(huggingface_hub.get_session()), "send", refuse)
    Encoder(resolve(tmp_path, "me/tiny"))
    for thread in set(threading.enumerate()) - threads:
        if "conversion" in thread.name:
            thread.join()
    assert requests == []


def test_a_revision_is_dated_and_is_renewed_only_on_request(tmp_path, snapshot, monkeypatch):
    newer, cache = snapshot.with_name("d" * 40), Cache(tmp_path / "c")
    for folder in (snapshot, newer):
        save_tiny(folder, tiny_config(transformers.BertConfig))
    noon = datetime(2025, 3, 4, 12).timestamp()
    os.utime(snapshot / "config.json", (noon, noon))
    with refreshing_models(), pytest.raises(UserError, match="leave out --refresh-models"):
        resolve(tmp_path, "me/tiny")

    def download(*_, **__):
        (snapshot.parents[1] / "refs/main").write_text(newer.name)

    info = SimpleNamespace(last_modified=datetime(2026, 5, 6))
    monkeypatch.setattr(huggingface_hub, "get_hf_file_metadata", lambda address: None)
    monkeypatch.setattr(huggingface_hub, "hf_hub_download", download)
    monkeypatch.setattr(huggingface_hub, "model_info", lambda *_, **__: info)
    said = revision_in_words(resolve(tmp_path, "me/tiny"), cache)
    assert "me/tiny at revision cccccccc, downloaded on 2025-03-04" in said
    with refreshing_models():
        resolve(tmp_path, "me/tiny")
    said = revision_in_words(resolve(tmp_path, "me/tiny"), cache)
    assert "me/tiny at revision dddddddd, committed on 2026-05-06" in said


@pytest.mark.parametrize("name", ["vectors.safetensors", "vectors.pt", "vectors.h5", "vectors.tsv"])
def test_a_file_in_another_format_is_not_looked_for_on_the_hub(tmp_path, snapshot, name):
    (tmp_path / name).write_text("1\t2")
    with pytest.raises(UserError, match=r"save them as a \.npy file") as refusal:
        resolve(tmp_path, name)
    assert "network" not in str(refusal.value)
