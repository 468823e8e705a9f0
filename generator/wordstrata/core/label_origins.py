"""The columns that record where a label came from, if a model's vectors had a part in it."""

from collections.abc import Mapping

NAMED_GROUP = "named group"
"""A person gave the label to a whole induced sense."""
MODEL_LABELLED = "model-labelled"
"""The label is that of the most similar examples."""

CLOSE_CALL, UNLIKE_EXAMPLES, NO_EXAMPLES = "close call", "unlike examples", "no examples"
DOUBTS = (CLOSE_CALL, UNLIKE_EXAMPLES, NO_EXAMPLES)


def origin_tag(tag: str) -> str:
    return f"{tag}_origin"


def confidence_tag(tag: str) -> str:
    return f"{tag}_confidence"


def doubt_tag(tag: str) -> str:
    return f"{tag}_doubt"


def companion_tags(tag: str) -> tuple[str, str, str]:
    return origin_tag(tag), confidence_tag(tag), doubt_tag(tag)


def origin_of(tags: Mapping[str, str], tag: str) -> str:
    """Return `NAMED_GROUP` or `MODEL_LABELLED`, or "" for a label that owes nothing to vectors."""
    origin = tags.get(origin_tag(tag), "")
    return origin if origin in (NAMED_GROUP, MODEL_LABELLED) else ""


def gold_label(tags: Mapping[str, str], tag: str) -> str:
    """Return a use's label if a model may be scored against it, and otherwise ""."""
    return "" if origin_of(tags, tag) else tags.get(tag, "")
