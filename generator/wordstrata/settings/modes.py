"""Decides a config's "mode": how the words to analyse, and the words that get pages, are chosen.

In the mode "listed", the config names its words, and each word gets pages. The other modes are for
`words = "all"`. "audit" looks for wrong labels in the whole corpus, "change" looks for words whose
meaning changed, and "compare" ranks models and layers. Only a few words then get pages.
"""

from typing import Any, Literal

from wordstrata.settings.values import as_list

Mode = Literal["listed", "audit", "change", "compare"]


USUAL_SAMPLE_SIZES: dict[Mode, int] = {"listed": 500, "audit": 500, "change": 100, "compare": 50}
"""The default of `corpus.max_instances` in each mode."""


def resolve_mode(values: dict[str, Any]) -> tuple[Mode, dict[str, Any]]:
    """Return the mode of a config that is not yet validated, and its values adjusted to that mode.

    `words = "all"` becomes an empty list, and the mode's table is added if it is missing. A mode is
    asked for by naming its section in `sections` or, if there is no such list, by giving its table.
    Asking for two modes raises `ValueError`.
    """
    sections = values.get("sections")
    asked = values if sections is None else as_list(sections)
    has_audit = values.get("audit") is not None
    if "change" in asked:
        values = {"change": {}, **values}
    if values.get("words") == "all" and sections is not None and asked == ["ratings"]:
        values = values | {"words": []}  # Every rated word counts unless some are listed.
    if values.get("words") != "all":
        if has_audit:
            raise ValueError('[audit] goes only with words = "all"; set that, or remove the table')
        has_no_words = values.get("change") is not None and not values.get("words")
        return ("change" if has_no_words else "listed"), values
    choices: tuple[Mode, ...] = ("change", "compare")
    modes: list[Mode] = ["audit"] * has_audit
    modes += [mode for mode in choices if mode in asked]
    if modes[1:]:
        tables = " and ".join(f"[{mode}]" for mode in modes)
        raise ValueError(f'words = "all" works with only one of {tables}; give each its own config')
    mode = modes[0] if modes else "audit"
    unused = () if mode == "change" else ("change",)
    values = {key: value for key, value in values.items() if key not in unused}
    return mode, values | {"words": [], mode: {} if values.get(mode) is None else values[mode]}
