"""Runs a network's linear layers in 8-bit integers, which is over twice as fast on some CPUs.

Each token's input and each row of weights is rounded to 255 levels of its own. That moves a vector
by about a tenth of what tells tokens apart. It is far too much for a studied use, but is lost in
the noise of a vocabulary's means over a few sentences, which is all that it is used for.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import torch

_is_on = ContextVar("eight_bit", default=False)
_LARGEST_CODE = 127


@contextmanager
def in_eight_bits(is_on: bool = True) -> Iterator[None]:
    """Within the block, the layers that `onednn` has taken over multiply in 8 bits."""
    token = _is_on.set(is_on)
    try:
        yield
    finally:
        _is_on.reset(token)


def is_in_eight_bits() -> bool:
    """Tell whether the caller is inside `in_eight_bits`."""
    return _is_on.get()


def eight_bit_product(
    layer: torch.nn.Module, rows: torch.Tensor, weight: torch.Tensor, bias: torch.Tensor | None
) -> torch.Tensor:
    """Return about `rows @ weight.T + bias`. The rounded weights are kept on `layer`."""
    if "_rounded_weight" not in vars(layer):
        vars(layer)["_rounded_weight"] = _rounded(weight.contiguous())
    weight_codes, weight_steps = vars(layer)["_rounded_weight"]
    codes, steps = _rounded(rows.reshape(-1, rows.shape[-1]).contiguous())
    product = torch._int_mm(codes, weight_codes.T).float().mul_(steps)
    if bias is None:
        product *= weight_steps.T
    else:
        torch.addcmul(bias, product, weight_steps.T, out=product)
    return product.view(*rows.shape[:-1], -1)


def _rounded(rows: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
    """Return int8 codes for (n, d) rows, and the (n, 1) value of one step in each row."""
    scratch = rows.abs()
    steps = scratch.amax(dim=1, keepdim=True).clamp_(min=1e-30).div_(_LARGEST_CODE)
    return torch.div(rows, steps, out=scratch).round_().to(torch.int8), steps
