"""Products in 8 bits, against exact ones, and the trial that allows them for a vocabulary."""

import numpy as np
import pytest
import torch
from transformers.pytorch_utils import Conv1D

from support import write_config, write_table
from wordstrata.compute.processor import has_fast_eight_bit_products
from wordstrata.config.loading import load_config
from wordstrata.encoding import eight_bit, onednn
from wordstrata.run.run import start_run

pytestmark = pytest.mark.skipif(not torch.backends.mkl.is_available(), reason="only beside MKL")


@pytest.mark.parametrize("kind", ["linear", "unbiased", "conv"])
def test_each_token_is_within_two_percent_whatever_its_size(kind):
    torch.manual_seed(0)
    layer = Conv1D(50, 70) if kind == "conv" else torch.nn.Linear(70, 50, kind == "linear")
    rows = torch.randn(3, 4, 70) * torch.tensor([0, 1e-3, 1, 1e4])[:, None]
    with torch.inference_mode():
        right = layer(rows)
        onednn.multiply_by_onednn(layer)
        with eight_bit.in_eight_bits():
            found = layer(rows)
        after = layer(rows)
    assert ((found - right).norm(dim=-1) <= 0.02 * right.norm(dim=-1)).all()
    assert (found - right).norm() > 1e-3 * right.norm() > 100 * (after - right).norm()


@pytest.mark.skipif(not has_fast_eight_bit_products(), reason="needs AVX-512 VNNI")
def test_only_a_vocabulary_is_rounded_and_only_if_that_is_accurate(
    tmp_path, real_model, monkeypatch
):
    words = "cell door wall king queen river bank money music table green water house dog cat"
    words = [*words.split(), *(f"{word}s" for word in words.split())]
    random = np.random.default_rng(0)
    rows = [{"text": " ".join(random.choice(words, 8, replace=False))} for _ in range(150)]
    write_table(tmp_path / "corpus.csv", rows)
    config = write_config(
        tmp_path, models=[real_model], sections=["neighbors"], neighbors={"tokens": 600}
    )
    monkeypatch.setattr("wordstrata.spaces.model_vectors._FEWEST_TOKENS_FOR_EIGHT_BITS", 100)

    def vectors(is_rounded):
        with start_run(load_config(config)) as run:
            last = run.spaces.all[-1].vectors
            assert run.spaces.model_layers[0].is_eight_bit == is_rounded
            return last, np.array(run.studies[0].vectors())

    rounded, studied = vectors(is_rounded=True)
    with monkeypatch.context() as patch:  # The same cache, on another CPU.
        patch.setattr("wordstrata.spaces.model_vectors.has_fast_eight_bit_products", lambda: False)
        exact, _ = vectors(is_rounded=False)
    assert 1e-3 < np.linalg.norm(rounded - exact) / np.linalg.norm(exact) < 0.15
    monkeypatch.setenv("WORDSTRATA_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(eight_bit, "_LARGEST_CODE", 3)  # As if the model had huge outliers.
    refused, studied_again = vectors(is_rounded=False)
    np.testing.assert_allclose(refused, exact, atol=1e-3)
    np.testing.assert_allclose(studied, studied_again, atol=1e-4)
