"""The option `--words`, as an override of the config's `words`."""

import json
import re
from collections.abc import Sequence

from wordstrata.core.errors import UserError


def with_words(overrides: Sequence[str], words: str | None) -> list[str]:
    """Add the override for a value such as "power/powers,union", "all" or "words.txt"."""
    if words is None:
        return list(overrides)
    if words == "all" or re.fullmatch(r"(?i)[^,]+\.(txt|[ct]sv|xlsx)", words):
        return [*overrides, f"words={_quoted(words)}"]
    entries = []
    for entry in re.split("[,，、]", words):
        if forms := [_quoted(form.strip()) for form in entry.split("/") if form.strip()]:
            name, *others = forms
            entries.append(f"{{name = {name}, forms = [{', '.join(others)}]}}" if others else name)
    if not entries:
        raise UserError("--words names no word. Write it as in --words power,union.")
    return [*overrides, f"words=[{', '.join(entries)}]"]


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
