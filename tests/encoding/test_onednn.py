"""Linear layers under oneDNN, against products in float64."""

import numpy as np
import pytest
import torch
from hypothesis import given
from hypothesis import strategies as st
from transformers.pytorch_utils import Conv1D

from wordstrata.encoding import onednn

pytestmark = pytest.mark.skipif(not torch.backends.mkl.is_available(), reason="only beside MKL")


@given(
    kind=st.sampled_from(["linear", "unbiased", "conv"]),
    shape=st.lists(st.integers(0, 40), max_size=3),
    sizes=st.tuples(st.integers(1, 70), st.integers(1, 70)),
    layout=st.sampled_from(["plain", "every other", "transposed", "repeated"]),
)
def test_any_shape_and_layout_of_rows_gives_the_product(kind, shape, sizes, layout):
    torch.manual_seed(0)
    inner, outer = sizes
    layer = Conv1D(outer, inner) if kind == "conv" else torch.nn.Linear(*sizes, kind == "linear")
    for weight in layer.parameters():
        torch.nn.init.normal_(weight)
    weight = layer.weight.detach().double().numpy()
    bias = 0 if layer.bias is None else layer.bias.detach().numpy()
    rows = {
        "plain": torch.randn(*shape, inner),
        "every other": torch.randn(*shape, 2 * inner)[..., ::2],
        "transposed": torch.randn(inner, *shape).movedim(0, -1),
        "repeated": torch.randn(inner).expand(*shape, inner),
    }[layout]
    onednn.multiply_by_onednn(layer)
    with torch.inference_mode():
        found = layer(rows).numpy()
    right = rows.numpy() @ (weight if kind == "conv" else weight.T) + bias
    np.testing.assert_allclose(found, right, atol=1e-4, strict=False)
    assert found.shape == right.shape and np.array_equal(layer.weight.detach(), weight)


class Doubling(torch.nn.Linear):
    def forward(self, rows):
        return 2 * super().forward(rows)


def test_only_plain_layers_in_float32_go_to_onednn(monkeypatch):
    layers = [torch.nn.Linear(3, 1), Conv1D(2, 3), Doubling(3, 4), torch.nn.Linear(3, 5).bfloat16()]
    onednn.multiply_by_onednn(torch.nn.ModuleList(layers))
    widths = []
    monkeypatch.setattr(onednn, "_product", lambda _, weight, __: widths.append(len(weight)))
    with torch.inference_mode():
        for layer in layers:
            layer(torch.ones(2, 3, dtype=layer.weight.dtype))
    assert widths == [1, 2]


@pytest.mark.parametrize("fault", [lambda *_: torch.ops.mkldnn.gone(), lambda rows, *_: rows])
def test_a_torch_whose_operation_is_gone_or_wrong_keeps_its_default(monkeypatch, fault):
    monkeypatch.setattr(onednn, "_product", fault)
    monkeypatch.setattr(onednn, "_onednn_works", onednn._onednn_works.__wrapped__)
    onednn.multiply_by_onednn(layer := torch.nn.Linear(3, 2))
    assert type(layer) is torch.nn.Linear
