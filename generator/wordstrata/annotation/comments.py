"""Comments that an annotator has rewritten. decision-versions.js keeps the counts."""

import re
from collections.abc import Sequence
from dataclasses import replace

from wordstrata.annotation.decisions import Decision


def without_deleted_text(decisions: Sequence[Decision]) -> list[Decision]:
    """Bring the comments on one instance up to date, from several files of each annotator.

    A line that its writer has deleted is removed, and versions of one decision become one.
    """
    counts: dict[tuple[str, str], int] = {}
    for decision in decisions:
        written = {_line_hash(line) for line in decision.comment.split("\n")}
        for name, count in re.findall(r"(h[0-9a-f]+):(\d{1,9})", decision.edits):
            # An odd count means that the line stands. It may have been typed again in a sheet.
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
    """Return the FNV-1a hash of a line."""
    value = 0x811C9DC5
    for byte in line.strip().encode():
        value = ((value ^ byte) * 16777619) & 0xFFFFFFFF
    return f"h{value:x}"
