import numpy as np
import pytest
from transformers import AutoModel, AutoTokenizer

from support import DISTILGPT2, MINILM, write_config, write_table
from wordstrata.commands.steps import run_for
from wordstrata.config.loading import load_config
from wordstrata.config.registry import chosen_sections
from wordstrata.core.records import Instance
from wordstrata.encoding.encoder import Encoder
from wordstrata.encoding.extraction import study_of_uses
from wordstrata.run.run import start_run

pytestmark = pytest.mark.usefixtures("real_model")


@pytest.fixture
def encoded(monkeypatch):
    """The texts that reach a model."""
    texts, encode = [], Encoder.plan_uses

    def recording(self, instances, *rest):
        texts.extend(instance.text for instance in instances)
        return encode(self, instances, *rest)

    monkeypatch.setattr(Encoder, "plan_uses", recording)
    return texts


def vectors_of(folder, texts, **keys):
    write_table(folder / "corpus.csv", [{"text": text} for text in texts])
    with start_run(load_config(write_config(folder, **{"models": [MINILM]} | keys))) as run:
        return np.array(run.studies[0].vectors())


def test_only_new_sentences_are_encoded(tmp_path, encoded):
    first = vectors_of(tmp_path, ["A cached cell.", "An old cell."])
    second = vectors_of(tmp_path, ["A fresh cell.", "A cached cell."])
    assert encoded == ["A cached cell.", "An old cell.", "A fresh cell."]
    assert first.shape == (2, 7, 384)
    assert np.array_equal(first[0], second[1])


def test_any_uses_get_the_vectors_that_a_study_would_give_them(tmp_path, real_model, encoded):
    texts = ["A rated cell.", "The other rated cell was longer."]
    write_table(tmp_path / "corpus.csv", [{"text": text} for text in texts])
    uses = [Instance("", text, text.index("cell"), text.index("cell") + 4, {}) for text in texts]
    models = [{"name": MINILM, "readout": "repeated"}]
    with start_run(load_config(write_config(tmp_path, models=models))) as run:
        wanted = [uses[1], Instance("", "A new pair.", 6, 10, {}), uses[0], uses[1]]
        found = study_of_uses(
            wanted, run.models[0], (6,), run.config, run.cache, run.scratch
        ).vectors()
        assert isinstance(found, np.memmap) and found.shape == (4, 7, 384)
        assert np.array_equal(found[[0, 2, 3]], run.studies[0].vectors()[[1, 0, 1]])
    assert encoded[2:] == ["A new pair."] and found[1].any(axis=1).all()


def test_changed_weights_are_not_served_from_the_cache(tmp_path):
    network = AutoModel.from_pretrained(MINILM)
    AutoTokenizer.from_pretrained(MINILM).save_pretrained(tmp_path / "model")
    network.save_pretrained(tmp_path / "model")
    before = vectors_of(tmp_path, ["A cell."], models=["model"])
    network.encoder.layer[-1].output.LayerNorm.bias.data += 1
    network.save_pretrained(tmp_path / "model")
    after = vectors_of(tmp_path, ["A cell."], models=["model"])
    np.testing.assert_allclose(after[0, -1] - before[0, -1], 1, atol=1e-5)


def test_layers_that_an_earlier_build_left_out_are_encoded_when_needed(tmp_path):
    write_table(tmp_path / "corpus.csv", [{"text": "A shallow cell."}])
    config = load_config(write_config(tmp_path, models=[MINILM], layers=[2]))
    with run_for(config, chosen_sections(config)) as run:
        shallow = np.array(run.studies[0].vectors())
    deep = vectors_of(tmp_path, ["A shallow cell."], layers=[2])
    assert (shallow.shape[1], deep.shape[1]) == (3, 7)
    assert np.array_equal(shallow, deep[:, :3])


def test_a_fused_gelu_changes_no_vector(tmp_path):
    ours = vectors_of(tmp_path, ["A fused cell"], models=[DISTILGPT2])[0, -1]
    ids = AutoTokenizer.from_pretrained(DISTILGPT2)(
        "<|endoftext|>A fused cell", return_tensors="pt"
    )
    plain = AutoModel.from_pretrained(DISTILGPT2)(**ids).last_hidden_state[0, -1].detach()
    np.testing.assert_allclose(ours, plain, atol=2e-4)
