"""Turns a model's entry in the config into a `Model`, without loading any weights.

This finds the model in a folder or on the Hugging Face Hub, pins its exact revision, reads its
depth, and chooses the label that pages show. Mistakes in the config are therefore reported early.
"""

import re
from dataclasses import replace
from pathlib import Path, PurePath

from wordstrata.compute.cache import Cache, digest, file_checksum
from wordstrata.core.errors import UserError, did_you_mean, explain_write_error
from wordstrata.core.timing import timed
from wordstrata.encoding.hub import ADAPTER, adapter_fault, hub_file
from wordstrata.encoding.model import Marking, Model, model_files
from wordstrata.encoding.remote_code import check_remote_code
from wordstrata.encoding.revisions import hub_commit
from wordstrata.encoding.setups import model_key
from wordstrata.settings import Config, ModelSettings

_WELL_KNOWN = (
    "google-bert/bert-base-uncased",
    "google-bert/bert-base-cased",
    "google-bert/bert-base-multilingual-cased",
    "distilbert/distilbert-base-uncased",
    "distilbert/distilgpt2",
    "openai-community/gpt2",
    "FacebookAI/roberta-base",
    "FacebookAI/xlm-roberta-base",
    "google-t5/t5-small",
    "sentence-transformers/all-MiniLM-L6-v2",
)


def resolve_model(
    settings: ModelSettings, config: Config, cache: Cache, key: str = "models"
) -> Model:
    """Find a model in a folder or on the Hub, or raise `UserError`.

    `key` is the config key that lists the model, for use in messages.
    """
    subject = f"{config.file}: {key} has {settings.name!r}"
    path = config.locate(settings.name)
    folder = path if path.is_dir() else None
    if path.suffix and path.is_file():
        raise UserError(
            f"{subject}, a file that is not NumPy's. If it holds vectors, save them as a .npy file "
            "with numpy.save. If it holds a model's weights, name the model's folder."
        )
    if folder and settings.revision:
        raise UserError(f"{subject}, a folder, which has no revisions. Remove its revision.")
    if folder and (folder / ADAPTER).is_file():
        raise adapter_fault(f"{subject}, which")
    if folder and not (folder / "config.json").is_file():
        raise UserError(
            f"{subject}, but {folder} holds no config.json. "
            "Name the folder that save_pretrained wrote."
        )
    if settings.readout != "word" and settings not in config.models:
        raise UserError(f"{subject} with a readout, which applies only to studied uses. Remove it.")
    label = model_label(settings, config)
    model = Model(
        published_name(settings, config),
        label,
        folder,
        _folder_revision(folder, cache) if folder else _hub_revision(settings, subject, cache),
        depth=0,
        given_label=label if _has_other_revisions(settings, config) else settings.label,
        trust_remote_code=settings.trust_remote_code,
        marking=Marking(tuple(settings.markers or ()), settings.pooling, settings.max_tokens),
        readout=settings.readout,
        step=settings.step,
    )
    check_remote_code(model)
    return _with_outline(model, cache)


def published_name(settings: ModelSettings, config: Config) -> str:
    """Return the model's name as a site may show it, which never reveals a private local path."""
    if not _is_local_path(settings.name):
        return settings.name
    return PurePath(settings.name).name if settings.label else _short_name(settings, config)


def _is_local_path(name: str) -> bool:
    """Tell whether a name is a path that reaches outside the config's folder."""
    path = PurePath(name)
    return bool(path.anchor or ".." in path.parts or name.startswith("~"))


def model_label(settings: ModelSettings, config: Config) -> str:
    """Return the name that pages show: the config's label, or else a short distinctive name."""
    label = settings.label or _default_label(settings, config)
    others = (other for other in config.models if other != settings)
    if settings in config.models and any(other.label == label for other in others):
        raise UserError(f"{config.file}: models has the label {label!r} twice. Change one.")
    return label


def _default_label(settings: ModelSettings, config: Config) -> str:
    """Return the short name, followed by the revision or readout where that is needed."""
    label = _short_name(settings, config)
    if settings.revision and _has_other_revisions(settings, config):
        is_commit = re.fullmatch("[0-9a-f]{40}", settings.revision)
        label += f" ({settings.revision[:8] if is_commit else settings.revision})"
    if settings.readout in ("word", "repeated"):
        return label + " (repeated)" * (settings.readout == "repeated")
    readouts = dict.fromkeys(twin.readout for twin in _twins(settings, config))
    templates = [readout for readout in readouts if readout not in ("word", "repeated")]
    number = f" {templates.index(settings.readout) + 1}" if len(templates) > 1 else ""
    return f"{label} (template{number})"


def _twins(settings: ModelSettings, config: Config) -> list[ModelSettings]:
    """Return the unlabelled entries of `models` with the same name as this one, itself included."""
    if settings.label or settings not in config.models:
        return [settings]
    return [other for other in config.models if other.name == settings.name and not other.label]


def _has_other_revisions(settings: ModelSettings, config: Config) -> bool:
    return any(twin.revision != settings.revision for twin in _twins(settings, config))


def _short_name(settings: ModelSettings, config: Config) -> str:
    """Return the shortest ending of a model's name, such as "gpt2", that no other model shares."""
    twins, endings = _twins(settings, config), _endings(settings, config)
    # A tagger's model is never shown beside the listed models, so its name need not differ.
    rivals = [other for other in config.models if other not in twins and settings in config.models]
    taken = {ending for other in rivals for ending in _endings(other, config)}
    if free := [ending for ending in endings if ending not in taken]:
        return free[0]
    if any(_endings(other, config)[-1] == endings[-1] for other in rivals):
        return f"{endings[-1]} ({config.models.index(twins[0]) + 1})"
    return endings[-1]


def _endings(settings: ModelSettings, config: Config) -> list[str]:
    """Return the endings of a model's name, shortest first: "c", "b/c" and "a/b/c" for "a/b/c"."""
    if settings.label:
        return [settings.label]
    path = PurePath(settings.name)
    parts = [part for part in path.parts if part not in (path.anchor, "..", "~")]
    parts = parts or [config.locate(settings.name).resolve().name]
    parts = parts[-1:] if _is_local_path(settings.name) else parts
    return ["/".join(parts[-count:]) for count in range(1, len(parts) + 1)]


def _with_outline(model: Model, cache: Cache) -> Model:
    """Fill in the model's depth, architectures and outputs. Caching them avoids importing torch."""
    key = model_key(model)
    if (entry := cache.get("outlines", key)) is not None:
        depth, outputs = int(entry["depth"]), int(entry["outputs"])
        architectures = tuple(entry["architectures"].tolist())
    else:
        with timed("loading models"):
            from wordstrata.encoding.loading import read_outline

            depth, architectures, outputs = read_outline(model)
        cache.put(
            "outlines", key, {"depth": depth, "architectures": architectures, "outputs": outputs}
        )
    return replace(model, depth=depth, architectures=architectures, outputs=outputs)


def _hub_revision(settings: ModelSettings, subject: str, cache: Cache) -> str:
    """Return the commit of a model on the Hub, or raise `UserError` if it cannot be fetched."""
    name, revision, adapter = settings.name, settings.revision, None
    try:
        if commit := hub_commit(name, revision, cache):
            return commit
        adapter = hub_file(name, ADAPTER, revision)
    except UserError:
        raise
    except Exception as error:  # The Hub's client raises many unrelated types.
        if getattr(error, "filename", None):
            why = explain_write_error(error, "point HF_HOME at another disk")
            raise UserError(f"{subject}, which cannot be stored: {why}") from None
    if adapter:
        raise adapter_fault(f"{subject}, which")
    at, checks = (f" at revision {revision!r}", ", the revision") if revision else ("", "")
    hint = "" if name in _WELL_KNOWN else did_you_mean(name, _WELL_KNOWN)
    raise UserError(
        f"{subject}, which is neither a folder nor a model that could be fetched from "
        f"Hugging Face{at}.{hint} Check the name{checks} and the network, and log in for a "
        "gated model."
    )


def _folder_revision(folder: Path, cache: Cache) -> str:
    return digest([(file.name, file_checksum(file, cache)) for file in model_files(folder)])
