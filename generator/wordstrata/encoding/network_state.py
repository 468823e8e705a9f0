"""Makes or undoes temporary changes to a torch network, so that one run cannot affect the next.

`Snapshot` undoes a network's swaps of its own modules. `in_float32` raises the precision for a
while, for the test runs in `probe`.
"""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import torch


class Snapshot:
    """A record of a network's modules and their attributes, taken before a forward pass."""

    def __init__(self, network: torch.nn.Module) -> None:
        self._saved = [
            (module, dict(vars(module)), dict(module._modules)) for module in network.modules()
        ]

    def restore(self) -> bool:
        """Put back any modules that were swapped since the snapshot, and tell whether any were.

        BigBird, for example, swaps its attention modules for good when it meets a short text.
        """
        # A change of attributes alone must stay: RWKV records in one that it has rescaled its
        # weights.
        if all(module._modules == children for module, _, children in self._saved):
            return False
        for module, attributes, children in self._saved:
            vars(module).update(attributes)
            module._modules.clear()
            module._modules.update(children)
        return True


@contextmanager
def in_float32(network: torch.nn.Module) -> Iterator[None]:
    """Make a bfloat16 network compute in float32 within the `with` block.

    To save memory, only one transformer block at a time has its weights converted.
    """
    if not _narrow(network.parameters()):
        yield
        return
    blocks = list(_blocks(network))
    tables = _word_tables(network)
    passing = {id(weight) for part in (*blocks, *tables) for weight in part.parameters()}
    with ExitStack() as undo, ExitStack() as undo_block:

        def enter(block: torch.nn.Module, _: Any) -> None:
            undo_block.close()
            _widen(block.parameters(), undo_block)

        _widen((weight for weight in network.parameters() if id(weight) not in passing), undo)
        for block in blocks:
            undo.enter_context(block.register_forward_pre_hook(enter))
        for table in tables:
            undo.enter_context(table.register_forward_hook(_widen_rows))
        yield


def _word_tables(network: torch.nn.Module) -> list[torch.nn.Embedding]:
    """Return the embedding tables with the most rows, whose output a hook can convert.

    Shorter tables are left out, because DeBERTa reads one without calling it, so no hook would run.
    """
    tables = [module for module in network.modules() if isinstance(module, torch.nn.Embedding)]
    most_rows = max((len(table.weight) for table in tables), default=0)
    return [table for table in tables if len(table.weight) == most_rows]


def _widen_rows(_: torch.nn.Module, __: Any, rows: Any) -> Any:
    return rows.float() if isinstance(rows, torch.Tensor) else rows


def _blocks(module: torch.nn.Module) -> Iterator[torch.nn.Module]:
    """Yield the transformer blocks, taken to be the members of the outermost `ModuleList`s."""
    for child in module.children():
        is_block = isinstance(module, torch.nn.ModuleList) and not isinstance(
            child, torch.nn.ModuleList | torch.nn.ModuleDict
        )
        yield from [child] if is_block else _blocks(child)


def _narrow(weights: Iterable[torch.Tensor]) -> list[torch.Tensor]:
    return [weight for weight in weights if weight.dtype == torch.bfloat16]


def _widen(weights: Iterable[torch.Tensor], undo: ExitStack) -> None:
    """Convert bfloat16 weights to float32, and register on `undo` how to put them back."""
    for weight in _narrow(weights):
        undo.callback(setattr, weight, "data", weight.data)
        weight.data = weight.data.float()
