"""Detects models that ship their own Python code, and makes the user decide whether to run it.

Such a model has an `auto_map` in its JSON files. Without that code, transformers may silently use a
built-in class that gives other vectors.
"""

from wordstrata.core.errors import UserError
from wordstrata.encoding.hub import settings_in
from wordstrata.encoding.model import Model


def remote_code_loaders(model: Model, file: str = "config.json") -> list[str]:
    """Return the auto classes, such as "AutoModel", that a model's own code replaces."""
    mapped = settings_in(model, file).get("auto_map") or ()
    if isinstance(mapped, list):  # Older tokenizers list their slow and their fast class.
        return ["AutoTokenizer"]
    return [name for name in mapped if name.startswith(("AutoConfig", "AutoModel", "AutoToken"))]


def check_remote_code(model: Model, file: str = "config.json") -> None:
    """Raise `UserError` if a model has its own code and the config sets no `trust_remote_code`."""
    if model.trust_remote_code is None and remote_code_loaders(model, file):
        raise UserError(
            f"The model {model.name} has Python code of its own, which auto_map in its {file} "
            "names. Read that code, and if you trust it, set trust_remote_code = true in the "
            "model's table. With trust_remote_code = false, a class of transformers runs in its "
            "place, which may give other vectors."
        )
