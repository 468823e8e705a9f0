"""Turns the config's `layers` setting into layer numbers for each model.

One list serves models of different depths. An entry is a number, a negative number that counts from
the last layer, or a percentage of the depth, such as "50%".
"""

from collections.abc import Sequence
from typing import Literal

from wordstrata.core.errors import UserError
from wordstrata.core.records import Notices
from wordstrata.encoding.model import Model
from wordstrata.settings import Config

Entries = Literal["all"] | Sequence[int | str]


def choose_layers(
    config: Config, models: Sequence[Model], notices: Notices, radar_layers: Entries | None = None
) -> list[tuple[int, ...]]:
    """Return the layers to display for each model, in ascending order.

    A layer that no model has is an error. If `radar_layers` is given, it is used in place of the
    config's `layers`, and messages name the key `radar.layers`.
    """
    key, entries = (
        ("layers", config.layers) if radar_layers is None else ("radar.layers", radar_layers)
    )
    if entries == "all":
        return [tuple(range(model.depth + 1)) for model in models]
    deepest = max(models, key=lambda model: model.depth, default=None)
    for entry in entries:
        if deepest and layer_number(entry, deepest.depth) is None:
            raise UserError(
                f"{config.file}: {key} has {entry}, but {deepest.name} has layers 0 to "
                f"{deepest.depth}. Choose among those, or write -1 for the last."
            )
    prefix = "" if radar_layers is None else f"{key}: "
    return [_layers_of(model, entries, notices, prefix) for model in models]


def _layers_of(
    model: Model, entries: Sequence[int | str], notices: Notices, prefix: str
) -> tuple[int, ...]:
    """Return one model's layers, and add a notice about the entries that it is too shallow for."""
    layers = {entry: layer_number(entry, model.depth) for entry in entries}
    shown = sorted({layer for layer in layers.values() if layer is not None})
    if absent := [str(entry) for entry, layer in layers.items() if layer is None]:
        notices.add(
            f"{prefix}{model.label} has layers 0 to {model.depth}, so it is shown without "
            f"{'layer' if len(absent) == 1 else 'layers'} {', '.join(absent)}"
            + ("" if shown else ", and at its last layer instead")
        )
    return tuple(shown or [model.depth])


def layer_number(entry: int | str, depth: int) -> int | None:
    """Return the layer that an entry such as 3, -1 or "50%" means, or None if the model
    lacks it.
    """
    if isinstance(entry, str):
        return (int(entry.removesuffix("%")) * depth + 50) // 100
    layer = entry if entry >= 0 else depth + 1 + entry
    return layer if 0 <= layer <= depth else None
