"""The kinds of run. They differ in which words are analysed, and in which of those get pages."""

from typing import Any, Literal

from wordstrata.settings.values import as_list

Mode = Literal["listed", "audit", "change", "compare"]
"""Where the config lists its words, each gets pages. The other modes serve `words = "all"`."""

USUAL_SAMPLE_SIZES: dict[Mode, int] = {"listed": 500, "audit": 500, "change": 100, "compare": 50}
"""The default of `corpus.max_instances`."""


def resolve_mode(values: dict[str, Any]) -> tuple[Mode, dict[str, Any]]:
    """Return the mode of an unchecked config, and its values with the tables that the mode reads.

    A section is asked for if `sections` names it, or if there is no such list and it has a table.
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
        tables = " or ".join(f"[{mode}]" for mode in modes)
        raise ValueError(f'words = "all" serves {tables}; give each its own config')
    mode = modes[0] if modes else "audit"
    unused = () if mode == "change" else ("change",)
    values = {key: value for key, value in values.items() if key not in unused}
    return mode, values | {"words": [], mode: {} if values.get(mode) is None else values[mode]}
