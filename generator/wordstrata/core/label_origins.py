"""Tells labels that people gave independently from labels that came from a model's vectors.

Testing a model against labels that came from vectors would be circular. So a tag (column) with such
labels has companion tags. For `sense`, they are `sense_origin`, `sense_confidence` and
`sense_doubt`. This module has their names and values.
"""

from collections.abc import Mapping

NAMED_GROUP = "named group"
"""The origin of a label that a person gave to a whole cluster of vectors (an induced sense)."""
MODEL_LABELLED = "model-labelled"
"""The origin of a label that was copied from the labelled examples with the nearest vectors."""

CLOSE_CALL, UNLIKE_EXAMPLES, NO_EXAMPLES = "close call", "unlike examples", "no examples"
DOUBTS = (CLOSE_CALL, UNLIKE_EXAMPLES, NO_EXAMPLES)
"""The values of a `*_doubt` tag: the reasons why a model's label for a use is doubtful."""


def origin_tag(tag: str) -> str:
    """Return the name of the tag that records where each label of `tag` came from."""
    return f"{tag}_origin"


def confidence_tag(tag: str) -> str:
    """Return the name of the tag that records a model's confidence in each label of `tag`."""
    return f"{tag}_confidence"


def doubt_tag(tag: str) -> str:
    """Return the name of the tag that records why a model's label in `tag` is doubtful."""
    return f"{tag}_doubt"


def companion_tags(tag: str) -> tuple[str, str, str]:
    """Return the names of the origin, confidence and doubt tags that accompany `tag`."""
    return origin_tag(tag), confidence_tag(tag), doubt_tag(tag)


def origin_of(tags: Mapping[str, str], tag: str) -> str:
    """Return where a use's label in `tag` came from, given all of the use's `tags`.

    The result is `NAMED_GROUP` or `MODEL_LABELLED`, or "" if no vectors were involved.
    """
    origin = tags.get(origin_tag(tag), "")
    return origin if origin in (NAMED_GROUP, MODEL_LABELLED) else ""


def gold_label(tags: Mapping[str, str], tag: str) -> str:
    """Return a use's label in `tag`, or "" if it came from vectors and so cannot test a model."""
    return "" if origin_of(tags, tag) else tags.get(tag, "")
