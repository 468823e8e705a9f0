"""Reads every layer's hidden states from a transformers network, whatever its architecture.

`output_hidden_states` does not mean the same in all networks: some omit the embedding layer, and
some project the last layer to another width. `locate_layers` finds out once where the layers are.
`read_layers` then collects them, with forward hooks where needed.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from typing import Any

import torch

from wordstrata.encoding.traits import LayerLocations

Run = Callable[..., Any]
"""Runs the network on a fixed input, with any further keyword options, and returns its output."""


class _DeepEnough(BaseException):
    """Raised by a hook to stop a forward pass once the deepest wanted layer is known.

    It derives from BaseException, so that no `except Exception` on the way treats it as a failure.
    """


def read_layers(
    network: Any, layout: LayerLocations, run: Run, depth: int, deepest: int
) -> list[Any]:
    """Run the network, and return a (rows, tokens, dimensions) state for layers 0 to `deepest`.

    `depth` is the number of the network's last layer. The run stops early where that is possible.
    The list is empty if a full run does not give `depth` + 1 states.
    """
    blocks = [] if layout.blocks is None else list(network.get_submodule(layout.blocks))
    if blocks and deepest < depth:
        with _inputs(blocks[: deepest + 1], stop=True) as entering, suppress(_DeepEnough):
            run()
        return entering
    projections = [] if layout.projection is None else [network.get_submodule(layout.projection)]
    with (
        _inputs([] if layout.reports_layers else blocks) as entering,
        _inputs(projections) as projected,
    ):
        output = run(output_hidden_states=layout.reports_layers)
    reported = list(getattr(output, "hidden_states", None) or ())
    inner = reported[:-1] if layout.reports_layers else entering
    width = _width(inner[0]) if inner else 0
    # Reformer's output joins two streams, so there the last reported state has to serve.
    ends = (*projected, getattr(output, "last_hidden_state", None), *reported[-1:])
    states = [*inner, next((state for state in ends if _width(state) == width), None)]
    return states[: deepest + 1] if len(states) == depth + 1 else []


def locate_layers(network: Any, run: Run, depth: int, tokens: int) -> LayerLocations:
    """Find which modules hold a network's layers, by test runs of one sequence of
    `tokens` tokens.
    """
    output = run(output_hidden_states=True)
    reported = list(getattr(output, "hidden_states", None) or ())
    layout = LayerLocations(projection=_projection(network, run, output, reported))
    for name, blocks in network.named_modules():
        if not isinstance(blocks, torch.nn.ModuleList) or len(blocks) != depth:
            continue
        with _inputs(blocks) as entering, _outputs(blocks[:1]) as leaving:
            run()
        if not are_token_states(entering, depth, 1, tokens):
            continue
        if len(reported) == depth + 1 and _same(entering, reported[:-1], tokens):
            return replace(layout, blocks=name)
        # Mamba and RWKV list each block's output, and so start one layer too deep.
        if not reported or _same([state for _, state in leaving], reported[:1], tokens):
            return replace(layout, blocks=name, reports_layers=False)
    return layout


def are_token_states(states: Sequence[Any], layers: int, rows: int, tokens: int) -> bool:
    """Tell whether `states` are `layers` tensors of shape (rows, tokens, one common width).

    A tensor may have more tokens than that, since some networks pad their input.
    """
    return len(states) == layers and all(
        isinstance(state, torch.Tensor)
        and state.ndim == 3
        and state.shape[::2] == (rows, states[0].shape[-1])
        and state.shape[1] >= tokens
        for state in states
    )


def _width(state: Any) -> int:
    return state.shape[-1] if isinstance(state, torch.Tensor) else 0


def _projection(network: Any, run: Run, output: Any, reported: Sequence[Any]) -> str | None:
    """Return the name of the linear module that projects the last layer to another
    width, if any.
    """
    width = _width(getattr(output, "last_hidden_state", None))
    if not reported or width in (0, _width(reported[0])):
        return None
    names = {
        module: name
        for name, module in network.named_modules()
        if isinstance(module, torch.nn.Linear)
    }
    with _outputs(list(names)) as leaving:
        last = run().last_hidden_state
    return next((names[module] for module, state in leaving if torch.equal(state, last)), None)


def _same(some: Sequence[Any], others: Sequence[Any], tokens: int) -> bool:
    """Tell whether two runs gave the same states, allowing for a GPU's rounding differences."""
    return len(some) == len(others) and all(
        are_token_states([one, other], 2, 1, tokens)
        and (one[:, :tokens] - other[:, :tokens]).norm() <= 1e-5 * other[:, :tokens].norm()
        for one, other in zip(some, others, strict=True)
    )


@contextmanager
def _inputs(modules: Any, stop: bool = False) -> Iterator[list[Any]]:
    """Yield a list that fills with each module's input. With `stop`, the last module never runs."""
    inputs = []

    def note(_: object, arguments: tuple[Any, ...], named: dict[str, Any]) -> None:
        state = arguments[0] if arguments else named.get("hidden_states")
        # A block may add to its input in place.
        inputs.append(state.clone() if isinstance(state, torch.Tensor) else None)
        if stop and len(inputs) == len(modules):
            raise _DeepEnough

    with ExitStack() as hooks:
        for module in dict.fromkeys(modules):
            hooks.enter_context(module.register_forward_pre_hook(note, with_kwargs=True))
        yield inputs


@contextmanager
def _outputs(modules: Any) -> Iterator[list[tuple[Any, Any]]]:
    """Yield a list that fills with (module, output) for each of the modules that runs."""
    outputs = []

    def note(module: torch.nn.Module, _: object, output: Any) -> None:
        outputs.append((module, output[0] if isinstance(output, tuple | list) else output))

    with ExitStack() as hooks:
        for module in modules:
            hooks.enter_context(module.register_forward_hook(note))
        yield outputs
