"""Pins a Hugging Face model to one commit, and reports that commit and its date.

A model that is already downloaded keeps its commit, so that rebuilds agree. The Hub is asked for a
newer commit only under `--refresh-models`.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from datetime import date

from wordstrata.compute.cache import Cache, digest
from wordstrata.core.errors import UserError
from wordstrata.encoding.hub import files_of, hub_file
from wordstrata.encoding.model import Model

_SECONDS_FOR_A_DATE = 5

_refreshed = ContextVar[set[tuple[str, str | None]] | None]("refreshed", default=None)


@contextmanager
def refreshing_models() -> Iterator[None]:
    """Within the `with` block, ask the Hub once for each model's newest commit."""
    token = _refreshed.set(set())
    try:
        yield
    finally:
        _refreshed.reset(token)


def hub_commit(name: str, revision: str | None, cache: Cache) -> str | None:
    """Return the commit to use for a Hub model, or None if the model has no config.json.

    When a commit is first downloaded or refreshed, its date is cached for `revision_in_words`.
    """
    import huggingface_hub as hub

    is_new = not isinstance(hub.try_to_load_from_cache(name, "config.json", revision=revision), str)
    if (refreshed := _refreshed.get()) is not None and (name, revision) not in refreshed:
        refreshed.add((name, revision))
        if not is_new:
            _refresh(name, revision)
        is_new = True
    if (file := hub_file(name, "config.json", revision)) is None:
        return None
    commit = file.parent.name
    if is_new:
        with suppress(Exception):  # Not every mirror knows dates. The download's date then serves.
            info = hub.model_info(name, revision=commit, timeout=_SECONDS_FOR_A_DATE)
            if info.last_modified:
                cache.put("commits", digest(commit), {"date": f"{info.last_modified:%Y-%m-%d}"})
    return commit


def _refresh(name: str, revision: str | None) -> None:
    """Download the newest config.json of a revision, which makes its commit the one in use."""
    import huggingface_hub as hub

    try:
        # A download alone would fall back on the old copy in silence if the Hub gave no answer.
        hub.get_hf_file_metadata(hub.hf_hub_url(name, "config.json", revision=revision))
        hub.hf_hub_download(name, "config.json", revision=revision)
    except Exception:  # The Hub's client raises many unrelated types.
        raise UserError(
            f"Hugging Face could not be asked for the newest revision of {name}. Check the network "
            "and your login, or leave out --refresh-models to use the downloaded copy."
        ) from None


def revision_in_words(model: Model, cache: Cache) -> str:
    """Return the terminal line that names a Hub model's commit and its date."""
    if (entry := cache.get("commits", digest(model.revision))) is not None:
        when = f"committed on {entry['date']}"
    else:
        downloaded = (files_of(model) / "config.json").lstat().st_mtime
        when = f"downloaded on {date.fromtimestamp(downloaded)}"
    return (
        f"Used {model.name} at revision {model.revision[:8]}, {when}. "
        "Build with --refresh-models to look for a newer one."
    )
