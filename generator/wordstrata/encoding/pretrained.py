"""Calls transformers' `from_pretrained`, and turns its errors and warnings into plain messages."""

import logging
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import transformers

from wordstrata.core.address_space import address_limit
from wordstrata.core.errors import UserError
from wordstrata.core.progress import say
from wordstrata.encoding.devices import first_line, is_out_of_memory
from wordstrata.encoding.hub import from_hub
from wordstrata.encoding.model import Model

# Warnings that users need not see. `checkpoints` checks the load report and quantisation itself,
# and `probe` tests padding and BigBird's attention. The rest are about speed, text generation or
# deprecations, and do not affect hidden states.
_HARMLESS = re.compile(
    r"LOAD REPORT|Unknown quantization|automatically padded|attention type 'block_sparse'"
    r"|`attention_mask`|deprecated|fast path|kernel|generation|_token_id|tie_word_embeddings"
    r"|instantiate a model of type",
    re.IGNORECASE,
)

_said: set[str] = set()


def pretrained(
    loader: Any, model: Model, is_whole: Callable[[Any], bool] = lambda _: True, **options: Any
) -> Any:
    """Load a model's config, tokenizer or network with `loader`, a class of transformers.

    For a Hub model, the downloaded copy is used if `is_whole` accepts what it gives.
    """
    # Never None, which would make transformers ask on the terminal.
    options["trust_remote_code"] = bool(model.trust_remote_code)
    with plain_errors(model):
        if model.folder:
            return loader.from_pretrained(model.folder, **options)
        return from_hub(loader, model, is_whole, options)


class _Notes(logging.Handler):
    """A logging handler that prints transformers' warnings about one model as notes."""

    def __init__(self, model: Model) -> None:
        super().__init__(logging.WARNING)
        self._model = model

    def emit(self, record: logging.LogRecord) -> None:
        """Print a warning, unless it is harmless or was printed before."""
        warning = " ".join(record.getMessage().split())
        note = f"Note: transformers warns about {self._model.name}: {warning}"
        # A warning may come again for every batch, with other sizes in it.
        if not _HARMLESS.search(warning) and (kind := re.sub(r"\d+", "", note)) not in _said:
            _said.add(kind)
            say(note)


@contextmanager
def noting_warnings(model: Model) -> Iterator[None]:
    """Show each of transformers' warnings once, as a note, unless it is known to be harmless."""
    logger = logging.getLogger("transformers")
    handlers, logger.handlers = logger.handlers, [_Notes(model)]
    try:
        yield
    finally:
        logger.handlers = handlers


@contextmanager
def plain_errors(model: Model) -> Iterator[None]:
    """Turn any exception raised while loading `model` into a `UserError` with advice."""
    logs: Any = transformers.logging
    if not sys.stderr.isatty():
        logs.disable_progress_bar()
    try:
        with noting_warnings(model):
            yield
    except Exception as error:  # A damaged or foreign model fails in many ways.
        if is_out_of_memory(error):
            room = f"under {limit}" if (limit := address_limit()) else "in this machine's memory"
            raise UserError(
                f"The model {model.name} does not fit {room}. Allow more memory, or use a smaller "
                "model."
            ) from None
        if "trust_remote_code" in str(error) and not model.trust_remote_code:
            raise UserError(
                f"The model {model.name} needs to run Python code of its own. Read that code, "
                "and if you trust it, set trust_remote_code = true in the model's table."
            ) from None
        raise UserError(
            f"The model {model.name} could not be loaded: {first_line(error)}. "
            "Check that it is a complete text model that transformers supports."
        ) from None
