"""Keeps annotators' old decisions usable where release 0.1.0 misread the labels that they saw.

That release showed some labels as raw text: B-LOC for LOC, 1.0 for 1, or ['a', 'b'] for a;b. A
stored decision or correction records the label that was `seen` and the label that was `chosen`.
These functions translate both to today's reading, or explain why that cannot be done.
"""

import re

from wordstrata.core.records import LABEL_SEPARATOR, Instance, is_numeric, same_labels
from wordstrata.sources.readers import bio


def as_now_read(seen: str, chosen: str, tag: str, instance: Instance) -> tuple[str, str]:
    """Return `seen` and `chosen`, translated to the way in which the corpus is read today.

    They are returned unchanged unless `seen` was misread and both can be translated with certainty.
    """
    present = instance.tags.get(tag, "")
    # A corrected CoNLL-U copy holds the labels Acc;Dat as Acc,Dat.
    if "," in present and same_labels(present.replace(",", ";"), chosen.replace(",", ";")):
        return seen, present
    if not seen and _is_token(instance) and present and not bio.is_span_tag(present):
        return seen, bio.plain_label(chosen)
    if bio.is_span_tag(seen) and present in map(bio.plain_label, (seen, chosen or seen)):
        # Another prefix would move the span's boundary, and O takes only this token out of it.
        is_alike = chosen[:2] == seen[:2] or not (chosen == "O" or bio.is_span_tag(chosen))
        if is_alike and (present != chosen or present == bio.plain_label(seen)):
            return bio.plain_label(seen), bio.plain_label(chosen)
    elif seen and not same_labels(seen, present) and same_labels(_unwrapped(seen), present):
        return present, _unwrapped(chosen)
    return seen, chosen


def why_misread(seen: str, chosen: str, tag: str, instance: Instance | None) -> str | None:
    """Return why a decision cannot be applied, if the cause is a misread label, or else None.

    Call it on the labels that `as_now_read` returned. The result is a clause for a message.
    """
    present = instance.tags.get(tag, "") if instance else None
    if present is not None and same_labels(seen, present):
        is_token = instance and _is_token(instance) and present == "O"
        return _moves_boundary(seen, chosen) if is_token and bio.is_span_tag(chosen) else None
    if bio.is_span_tag(seen) and present in (None, "", bio.plain_label(seen)):
        return _moves_boundary(seen, chosen)
    if re.fullmatch(r"-?\d+", seen) and present is not None and not is_numeric(present):
        if present or seen == "-1":
            return f"it was made on the number {seen}, and classes are now read by name"
    elif re.match(r"[\[{]|\d+;\d+;", seen):
        return f"it was made on {seen[:40]!r}, which was misread as a label"
    return None


def _is_token(instance: Instance) -> bool:
    """Whether a use is one token of a tokenised corpus. In a table, B-LOC is an ordinary label."""
    return instance.tokens is not None and instance.tokens[0] == instance.tokens[1]


def _moves_boundary(seen: str, chosen: str) -> str:
    """Return the reason for refusing a decision that would move the boundary of a span."""
    return (
        f"it was made on one token's tag ({seen}, decided as {chosen or seen}), "
        "and such tags are now read as whole spans"
    )


def _unwrapped(label: str) -> str:
    """Return a misread label as it is read today.

    "1.0" becomes "1", "['a', 'b']" becomes "a;b", and PARSEME's "1:VID" becomes "VID".
    """
    if re.fullmatch(r"-?\d+\.0", label):
        return label[:-2]
    if re.fullmatch(r"""\[(\s*('[^']*'|"[^"]*"),?)*\s*\]""", label):
        return LABEL_SEPARATOR.join(
            quoted[1:-1] for quoted in re.findall(r"""'[^']*'|"[^"]*\"""", label)
        )
    return "" if label == "*" else re.sub(r"(?<![^;])\d+:(?=[A-Z])", "", label)
