"""Merges the versions of an annotator's comment, so that deleted text does not come back.

An annotator may send an earlier and a later file. A decision's field `edits` counts, under the hash
of each comment line, how often that line was written or deleted. The review page's
decision-versions.js writes those counts.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

from wordstrata.annotation.decisions import Decision


def without_deleted_text(decisions: Sequence[Decision]) -> list[Decision]:
    """Remove deleted comment lines from the decisions on one use.

    Decisions that then differ only in their comments are merged into one.
    """
    counts: dict[tuple[str, str], int] = {}
    for decision in decisions:
        written = {_line_hash(line) for line in decision.comment.split("\n")}
        for name, count in re.findall(r"(h[0-9a-f]+):(\d{1,9})", decision.edits):
            # An odd count means that the line is present. Edits in a spreadsheet leave the count
            # behind, so it is brought up to date here.
            updated = int(count) + ((name in written) != (int(count) % 2 == 1))
            key = decision.annotator, name
            counts[key] = max(updated, counts.get(key, 0))
    versions: dict[Decision, Decision] = {}
    for decision in decisions:
        act = replace(decision, comment="", edits="")
        earlier = versions[act].comment.split("\n") if act in versions else []
        lines = [
            line
            for line in decision.comment.split("\n")
            if counts.get((decision.annotator, _line_hash(line)), 1) % 2 and line not in earlier
        ]
        comment = "\n".join([*earlier, *lines]).strip("\n")
        versions[act] = replace(versions.get(act, decision), comment=comment)
    return list(versions.values())


def _line_hash(line: str) -> str:
    """Return the FNV-1a hash of a line, exactly as `lineHash` in decision-versions.js does."""
    value = 0x811C9DC5
    for byte in line.strip().encode():
        value = ((value ^ byte) * 16777619) & 0xFFFFFFFF
    return f"h{value:x}"
