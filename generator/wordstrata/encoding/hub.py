"""Downloads a model's files from the Hugging Face Hub, or finds the copy already on disk.

A downloaded copy is always preferred, so that rebuilds agree and work offline.
"""

import json
import logging
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import chdir, contextmanager, suppress
from pathlib import Path
from typing import Any

from wordstrata.compute.scratch import scratch_folder
from wordstrata.core.errors import UserError
from wordstrata.encoding.model import Model

ADAPTER = "adapter_config.json"
TOKENIZER_SETTINGS = "tokenizer_config.json"

_TOKENIZER_EXTRAS = ("tokenizer.json", "special_tokens_map.json", "added_tokens.json")


def hub_file(name: str, file: str, revision: str | None) -> Path | None:
    """Return the local path of one of a Hub model's files, or None if the model has no such file.

    The Hub is contacted only if the local cache does not know the answer.
    """
    from huggingface_hub import hf_hub_download, try_to_load_from_cache
    from huggingface_hub.errors import LocalEntryNotFoundError, RemoteEntryNotFoundError

    logging.getLogger("huggingface_hub").setLevel(logging.ERROR)
    if (known := try_to_load_from_cache(name, file, revision=revision)) is not None:
        return Path(known) if isinstance(known, str) else None
    try:
        return Path(hf_hub_download(name, file, revision=revision))
    except RemoteEntryNotFoundError:
        return None
    except LocalEntryNotFoundError as error:
        # A mirror may answer without the Hub's own error code.
        if getattr(getattr(error.__cause__, "response", None), "status_code", None) == 404:
            return None
        raise


def files_of(model: Model) -> Path:
    """Return the folder that holds a model's files: its local folder, or its downloaded copy."""
    if model.folder:
        return model.folder
    return (hub_file(model.name, "config.json", model.revision) or Path(model.name)).parent


def settings_in(model: Model, file: str) -> dict[str, Any]:
    """Return the contents of one of a model's JSON files, or {} if the model lacks that file."""
    if not (path := files_of(model) / file).is_file():
        return {}
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        raise UserError(
            f"The model {model.name} could not be loaded: its {file} is not readable as a JSON "
            "object. Save or download the model again."
        ) from None


def weights_to_download(model: Model) -> bool:
    """Tell whether a model's weights have yet to be downloaded."""
    return not any(file.suffix in (".safetensors", ".bin") for file in files_of(model).glob("*"))


def adapter_fault(subject: str) -> UserError:
    """Return the error for a model with a PEFT adapter, which transformers may silently ignore.

    `subject` is the start of the message's first sentence.
    """
    return UserError(
        f"{subject} holds an adapter ({ADAPTER}). Merge it into its base model with peft's "
        "merge_and_unload(), save that and its tokenizer in a new folder, and name the folder."
    )


def complete_tokenizer(model: Model) -> None:
    """Download any tokenizer files that a model's downloaded copy lacks.

    Without them, transformers would silently use default settings, such as lower-casing. This also
    raises `UserError` if the model turns out to have an adapter.
    """
    from huggingface_hub import try_to_load_from_cache

    try:
        hub_file(model.name, TOKENIZER_SETTINGS, model.revision)
    except Exception:  # The Hub's client raises many unrelated types.
        raise UserError(
            f"The downloaded copy of {model.name} lacks {TOKENIZER_SETTINGS}, which could not be "
            "fetched. Build once with the network, or name a folder that holds the whole model."
        ) from None
    # Many models have none of these files, so an offline build goes on without checking for them.
    with suppress(Exception):
        for file in (*_TOKENIZER_EXTRAS, ADAPTER):
            _fetch_if_offered(model, file)
    if isinstance(try_to_load_from_cache(model.name, ADAPTER, revision=model.revision), str):
        raise adapter_fault(f"The model {model.name}")


def _fetch_if_offered(model: Model, file: str) -> None:
    """Download a file if the Hub has it, and fail fast when offline.

    A metadata request comes first, since a download that cannot connect retries for half a minute.
    """
    from huggingface_hub import get_hf_file_metadata, hf_hub_url, try_to_load_from_cache
    from huggingface_hub.errors import HfHubHTTPError

    if try_to_load_from_cache(model.name, file, revision=model.revision) is None:
        with suppress(HfHubHTTPError):  # Any answer shows that the Hub is there.
            get_hf_file_metadata(hf_hub_url(model.name, file, revision=model.revision))
        hub_file(model.name, file, model.revision)


def from_hub(
    loader: Any, model: Model, is_whole: Callable[[Any], bool], options: Mapping[str, Any]
) -> Any:
    """Call `loader.from_pretrained` on the downloaded copy, and go online only if that fails.

    `is_whole` tells whether what was loaded offline is complete.
    """
    from huggingface_hub import constants

    # For .bin weights, transformers would start a thread that asks the Hub to convert them.
    os.environ["DISABLE_SAFETENSORS_CONVERSION"] = "1"
    place = {"revision": model.revision, "cache_dir": Path(constants.HF_HUB_CACHE).absolute()}
    with _away_from(Path(model.name)):
        # Offline, each question to the Hub would be retried for many seconds.
        with suppress(Exception):
            copy = loader.from_pretrained(model.name, local_files_only=True, **place, **options)
            if is_whole(copy):
                return copy
        return loader.from_pretrained(model.name, **place, **options)


@contextmanager
def _away_from(namesake: Path) -> Iterator[None]:
    """Change to an empty directory if a local path has the same name as a Hub model.

    transformers would otherwise load that path in place of the Hub's model.
    """
    if not namesake.exists():
        yield
        return
    with scratch_folder() as empty, chdir(empty):
        yield
