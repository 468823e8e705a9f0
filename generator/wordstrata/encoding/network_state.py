"""Running a network without leaving a trace in it."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import torch


class Snapshot:
    """A network's modules and their attributes as they are now."""

    def __init__(self, network: torch.nn.Module) -> None:
        self._saved = [
            (module, dict(vars(module)), dict(module._modules)) for module in network.modules()
        ]

    def restore(self) -> bool:
        """Undo any swap of modules, as BigBird makes for a short text. Tell if there was one."""
        # Attributes alone are left: RWKV notes in one that it has rescaled its weights.
        if all(module._modules == children for module, _, children in self._saved):
            return False
        for module, attributes, children in self._saved:
            vars(module).update(attributes)
            module._modules.clear()
            module._modules.update(children)
        return True


@contextmanager
def in_float32(network: torch.nn.Module) -> Iterator[None]:
    """Make a bfloat16 network compute in float32. Only one block at a time is held that wide."""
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
    """Return the longest embedding tables. DeBERTa reads a shorter one without calling it."""
    tables = [module for module in network.modules() if isinstance(module, torch.nn.Embedding)]
    most_rows = max((len(table.weight) for table in tables), default=0)
    return [table for table in tables if len(table.weight) == most_rows]


def _widen_rows(_: torch.nn.Module, __: Any, rows: Any) -> Any:
    return rows.float() if isinstance(rows, torch.Tensor) else rows


def _blocks(module: torch.nn.Module) -> Iterator[torch.nn.Module]:
    """Yield the members of the outermost lists of modules."""
    for child in module.children():
        is_block = isinstance(module, torch.nn.ModuleList) and not isinstance(
            child, torch.nn.ModuleList | torch.nn.ModuleDict
        )
        yield from [child] if is_block else _blocks(child)


def _narrow(weights: Iterable[torch.Tensor]) -> list[torch.Tensor]:
    return [weight for weight in weights if weight.dtype == torch.bfloat16]


def _widen(weights: Iterable[torch.Tensor], undo: ExitStack) -> None:
    for weight in _narrow(weights):
        undo.callback(setattr, weight, "data", weight.data)
        weight.data = weight.data.float()
