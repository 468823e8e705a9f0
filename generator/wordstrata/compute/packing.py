"""Converts text, JSON and notices to and from byte arrays, since the cache stores only arrays."""

import json
from dataclasses import astuple
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wordstrata.core.records import Notice, Notices, Place


def as_array(content: str | bytes) -> NDArray[np.uint8]:
    """Return bytes, or text encoded as UTF-8, as an array of bytes."""
    return np.frombuffer(content.encode() if isinstance(content, str) else content, np.uint8)


def packed(value: object) -> NDArray[np.uint8]:
    """Return a value as JSON in a byte array. An array of strings would pad each to the longest."""
    return as_array(json.dumps(value, default=vars))


def unpacked(array: NDArray[Any]) -> Any:
    """Return the value that `packed` stored."""
    return json.loads(array.tobytes())


def packed_notices(notices: Notices) -> NDArray[np.uint8]:
    """Return notices as a byte array, so that a cached build reports what the first build did."""
    return packed([astuple(notice) for notice in notices.all()])


def unpacked_notices(array: NDArray[Any]) -> list[Notice]:
    """Return the notices that `packed_notices` stored."""
    return [
        Notice(text, count, place and Place(*place), *rest)
        for text, count, place, *rest in unpacked(array)
    ]
