import json

import huggingface_hub.constants
import numpy as np
import pytest
import torch
import transformers

from support import MINILM, command, resolve_models, write_config, write_table
from wordstrata.compute.cache import Cache
from wordstrata.config.loading import load_config
from wordstrata.core.errors import UserError
from wordstrata.core.records import Instance, file_key
from wordstrata.encoding.encoder import Encoder
from wordstrata.encoding.model_lookup import model_label
from wordstrata.run.run import start_run

TINY = {"hidden_size": 8, "num_attention_heads": 2, "num_hidden_layers": 2, "intermediate_size": 8}
OWN_CODE = """
from pathlib import Path
from transformers import BertConfig, BertModel

Path({witness!r}).touch()

class OwnConfig(BertConfig):
    model_type = "own"

class OwnModel(BertModel):
    config_class = OwnConfig
"""


def save(folder, network, **changes):
    network.save_pretrained(folder)
    transformers.AutoTokenizer.from_pretrained(MINILM).save_pretrained(folder)
    file = folder / "config.json"
    file.write_text(json.dumps(json.loads(file.read_text()) | changes))


def tiny_bert():
    return transformers.BertModel(transformers.BertConfig(**TINY))


def resolve(folder, *models):
    return resolve_models(load_config(write_config(folder, models=list(models))), Cache())


@pytest.mark.parametrize(
    ("models", "labels"),
    [
        (["a/one", "/home/me/two/"], ["one", "two"]),
        (["/home/me/a/best", "/home/me/b/best"], ["best (1)", "best (2)"]),
        (["best", "runs/best"], ["best", "runs/best"]),
        (["best", "../best"], ["best (1)", "best (2)"]),
        (["a/one", {"name": "b/two", "label": "one"}], ["a/one", "one"]),
        (["a/one", {"name": "a/one", "label": "early"}], ["one", "early"]),
        (["a/m", {"name": "a/m", "readout": "repeated"}], ["m", "m (repeated)"]),
        ([{"name": "a/m", "readout": "{text} {word}"}, "b/m"], ["a/m (template)", "b/m"]),
        (
            [{"name": "m", "readout": f"{{text}} {{word}} {end}"} for end in ("is", "means")],
            ["m (template 1)", "m (template 2)"],
        ),
        (
            ["a/m", {"name": "a/m", "revision": "step1"}, {"name": "a/m", "revision": "c" * 40}],
            ["m", "m (step1)", "m (cccccccc)"],
        ),
        (["run/checkpoint-0", "run/checkpoint-500"], ["checkpoint-0", "checkpoint-500"]),
    ],
)
def test_labels_are_short_and_distinct(tmp_path, models, labels):
    config = load_config(write_config(tmp_path, models=models))
    assert [model_label(model, config) for model in config.models] == labels


def test_two_models_cannot_share_a_label(tmp_path):
    with pytest.raises(UserError, match="label 'x' twice"):
        resolve(tmp_path, {"name": "a/one", "label": "x"}, {"name": "a/two", "label": "x"})


@pytest.mark.usefixtures("real_model")
def test_each_revision_is_its_own_study(tmp_path, monkeypatch):
    """On a Hub cache that holds two commits of one model."""
    repository, commits = tmp_path / "hub" / "models--me--tiny", {"main": "a", "early": "b"}
    (repository / "refs").mkdir(parents=True)
    for branch, digit in commits.items():
        save(repository / "snapshots" / (digit * 40), tiny_bert())
        (repository / "refs" / branch).write_text(digit * 40)
    monkeypatch.setattr(huggingface_hub.constants, "HF_HUB_CACHE", str(tmp_path / "hub"))
    monkeypatch.setattr(huggingface_hub.constants, "HF_HUB_OFFLINE", True)
    write_table(tmp_path / "corpus.csv", [{"text": "A cell."}])
    models = ["me/tiny", {"name": "me/tiny", "revision": "early", "label": "Early"}]
    with start_run(load_config(write_config(tmp_path, models=models))) as run:
        new, old = run.studies
        assert (new.model.revision, old.model.revision) == ("a" * 40, "b" * 40)
        assert old.key != new.key == file_key("cell", "me/tiny")
        assert not np.allclose(new.vectors(), old.vectors())
    early, final = resolve(tmp_path, {"name": "me/tiny", "revision": "early", "step": 0}, "me/tiny")
    assert (early.step, final.step) == (0, None) and early.identity != final.identity
    with pytest.raises(UserError, match="at revision 'late'"):
        resolve(tmp_path, {"name": "me/tiny", "revision": "late"})


def test_a_folder_has_no_revisions(tmp_path):
    with pytest.raises(UserError, match="Remove its revision"):
        resolve(tmp_path, {"name": ".", "revision": "main"})


@pytest.mark.usefixtures("real_model")
def test_a_models_own_code_runs_only_when_allowed(tmp_path, monkeypatch):
    monkeypatch.setenv("HF_MODULES_CACHE", str(tmp_path / "modules"))
    classes = {"AutoConfig": "own.OwnConfig", "AutoModel": "own.OwnModel"}
    save(tmp_path / "own", tiny_bert(), model_type="own", auto_map=classes)
    witness = tmp_path / "ran"
    (tmp_path / "own" / "own.py").write_text(OWN_CODE.format(witness=str(witness)))
    with pytest.raises(UserError, match="set trust_remote_code = true"):
        resolve(tmp_path, "own")
    assert not witness.exists()
    write_table(tmp_path / "corpus.csv", [{"text": "A cell."}, {"text": "One more cell."}])
    trusted = {"name": str(tmp_path / "own"), "trust_remote_code": True}
    result = command("build", write_config(tmp_path, models=[trusted]), "-o", tmp_path / "site")
    assert result.returncode == 0, result.stderr
    assert witness.exists()
    pages = [page for page in (tmp_path / "site").rglob("*") if page.suffix in (".html", ".js")]
    assert pages
    assert not any(str(tmp_path) in page.read_text("utf-8") for page in pages)
    with pytest.raises(UserError, match="set trust_remote_code = true"):
        resolve(tmp_path, "own")


@pytest.mark.usefixtures("real_model")
def test_missing_weights_are_refused(tmp_path):
    save(tmp_path / "model", tiny_bert(), num_hidden_layers=3)
    with pytest.raises(UserError, match=r"lacks 16 of the weights .* encoder\.layer\.2"):
        Encoder(*resolve(tmp_path, "model"))


@pytest.mark.parametrize("kind", ["BartModel", "T5ForConditionalGeneration", "T5EncoderModel"])
@pytest.mark.usefixtures("real_model")
def test_an_encoder_decoder_gives_its_encoder_alone(tmp_path, kind):
    if kind == "BartModel":
        config = transformers.BartConfig(d_model=16, encoder_layers=2, decoder_layers=1)
    else:
        config = transformers.T5Config(d_model=16, num_layers=2, num_decoder_layers=1)
    whole = getattr(transformers, kind)(config).eval()
    save(tmp_path / "model", whole)
    encoder = Encoder(*resolve(tmp_path, "model"))
    (encoded,) = encoder.encode([Instance("1", "A cell.", 2, 6, {})])
    ids = encoder.tokenizer("A cell.", return_tensors="pt")["input_ids"]
    with torch.no_grad():
        states = whole.encoder(ids, output_hidden_states=True).hidden_states
    np.testing.assert_allclose(encoded.vectors, torch.cat(states)[:, 2], atol=1e-4)
    assert not any("decoder" in name for name, _ in encoder.network.named_modules())
