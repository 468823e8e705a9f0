"""Translates the command-line option `--words` into a `--set` override of the config's `words`."""

import json
import re
from collections.abc import Sequence

from wordstrata.core.errors import UserError


def with_words(overrides: Sequence[str], words: str | None) -> list[str]:
    """Return `overrides`, with one more for the value of `--words` if that was given.

    The value is "all", a file such as "words.txt", or a list such as "power/powers,union". Commas
    separate the words, and slashes add further forms of a word.
    """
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
