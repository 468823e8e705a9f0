"""Speeds up a network on the CPU by running its float32 linear layers through oneDNN.

torch's default library, MKL, uses only a fraction of a recent AMD CPU's speed. The choice between
them never depends on a timing, because they round differently and a rebuild must give the same
bytes.
"""

from functools import cache

import torch
from transformers.pytorch_utils import Conv1D

from wordstrata.encoding.eight_bit import eight_bit_product, is_in_eight_bits


def multiply_by_onednn(network: torch.nn.Module) -> None:
    """Switch a network's linear layers to oneDNN in place, if it works on this machine."""
    for module in network.modules() if _onednn_works() else ():
        if type(module) is torch.nn.Linear:
            module.__class__ = _Linear
        elif type(module) is Conv1D and module.weight.dtype == torch.float32:
            module.__class__ = _Conv1D
            # With its weight laid out in memory like a Linear's, the layer multiplies a third
            # faster.
            module.weight.data = module.weight.data.T.contiguous().T


class _Linear(torch.nn.Linear):
    """A `torch.nn.Linear` that uses oneDNN where the input allows it."""

    def forward(self, input: torch.Tensor) -> torch.Tensor:
        """Return the layer's output, by oneDNN or else by torch's default."""
        if _fits(input, self.weight):
            return _output(self, input, self.weight, self.bias)
        return super().forward(input)


class _Conv1D(Conv1D):
    """GPT-2's linear layer, whose weight is transposed, using oneDNN where the input allows it."""

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        """Return the layer's output, by oneDNN or else by torch's default."""
        if _fits(x, self.weight):
            return _output(self, x, self.weight.T, self.bias)
        return torch.nn.functional.linear(x, self.weight.T, self.bias)


def _fits(rows: torch.Tensor, weight: torch.Tensor) -> bool:
    """Tell whether oneDNN can take these tensors: plain, float32, on the CPU and
    without gradients.
    """
    is_plain = type(rows) is torch.Tensor and type(weight) is torch.nn.Parameter
    return (
        is_plain
        and rows.ndim > 1
        and not torch.is_grad_enabled()
        and all(
            tensor.is_cpu and tensor.dtype == torch.float32 and tensor.numel()
            for tensor in (rows, weight)
        )
    )


def _output(
    layer: torch.nn.Module, rows: torch.Tensor, weight: torch.Tensor, bias: torch.Tensor | None
) -> torch.Tensor:
    if is_in_eight_bits():
        return eight_bit_product(layer, rows, weight, bias)
    return _product(rows, weight, bias)


def _product(rows: torch.Tensor, weight: torch.Tensor, bias: torch.Tensor | None) -> torch.Tensor:
    product: torch.Tensor = torch.ops.mkldnn._linear_pointwise(rows, weight, bias, "none", [], "")
    return product


@cache
def _onednn_works() -> bool:
    """Test one product, because the operation is private to torch and may change or vanish."""
    if not torch.backends.mkl.is_available():  # type: ignore[no-untyped-call]
        return False
    rows, weight = torch.arange(24.0).view(2, 3, 4), torch.arange(20.0).view(4, 5)
    try:
        return torch.equal(_product(rows, weight.T, weight[0]), rows @ weight + weight[0])
    except (AttributeError, RuntimeError):
        return False
