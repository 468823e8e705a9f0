"""Checks the position that a row gives for its target, and finds targets that are marked in the
text.

The target is the occurrence of the studied word. A marker is a pair of strings around it, such as
<b> and </b>.
"""

import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher

from wordstrata.sources.files.limits import shortened
from wordstrata.sources.files.values import whole
from wordstrata.sources.spans import Span, fold, resembles, splits_word

COMMON_MARKERS = (
    ("<head>", "</head>"), ("<target>", "</target>"), ("<t>", "</t>"), ("<word>", "</word>"),
    ("<b><i>", "</i></b>"), ("<b>", "</b>"), ("<strong>", "</strong>"),
    ("[TGT]", "[/TGT]"), ("[TGT]", "[TGT]"), ("[[", "]]"), ("**", "**"),
)  # fmt: skip
"""The markers that are recognised even if `corpus.marker` names none."""


class RowFault(Exception):
    """Raised for a row that cannot be read.

    Its arguments are those of `Reading.reject`. They are `kind`, a short phrase for a notice, and
    `detail`, a sentence for an error.
    """


def whole_number(cells: Mapping[str, str], column: str) -> int:
    """Return the whole number in a row's column, or raise RowFault."""
    written = cells.get(column, "").strip()
    if (number := whole(written)) is None:
        raise RowFault(
            "an offset that is not a whole number",
            f"{column} is {shortened(written) if written else 'empty'}. Write a whole number.",
        )
    return number


def trimmed(text: str, start: int, end: int) -> Span:
    """Return a span without white space at its ends, which a double click often selects too."""
    target = text[start:end]
    return end - len(target.lstrip()), start + len(target.rstrip())


def is_partial(text: str, start: int, end: int) -> bool:
    """Whether a span starts or ends in the middle of a written word."""
    return splits_word(text, start) or splits_word(text, end)


def checked_span(
    text: str, start: int, end: int, words: Sequence[str] = (), is_named: bool = True
) -> Span:
    """Return a span without white space at its ends, or raise RowFault if it cannot be a target.

    A span must lie inside the text, and may be part of a written word only if that part is like one
    of `words`. `is_named` says whether the row itself names those words. If it does not, a span
    that touches none of them is accepted too.
    """
    offsets = f"start {start} and end {end}"
    remedy = "Count characters from 0, with end just past the word."
    if not (0 <= start <= len(text) and 0 <= end <= len(text)):
        detail = f"{offsets} lie outside the text, which has {len(text)} characters. {remedy}"
        raise RowFault("offsets outside the text", detail)
    target = text[start:end]
    if not target.strip():
        raise RowFault("offsets that select nothing", f"{offsets} select nothing. {remedy}")
    start, end = trimmed(text, start, end)
    if is_partial(text, start, end) and not _is_part_asked_for(text, start, end, words, is_named):
        detail = f"{offsets} select {shortened(target)}, which cuts through a word. {remedy}"
        raise RowFault("offsets that cut through a word", detail)
    return start, end


def _is_part_asked_for(
    text: str, start: int, end: int, words: Sequence[str], is_named: bool
) -> bool:
    """Whether a span that cuts a written word seems deliberate, like the "do" of "don't"."""
    selected = fold(text[start:end])
    if re.search("[\u0300-\u036f]", text[start] + text[end : end + 1]):
        return False  # An accent belongs to its letter.
    if re.match("n['’]t\\b", fold(text[end : end + 4])) or re.fullmatch("n['’]t", selected):
        return True
    touched = False
    for word in map(fold, words):
        is_there = word in fold(text[max(0, start - len(word) + 1) : end + len(word) - 1])
        if selected == word or (selected.startswith(word) and not splits_word(text, end)):
            return True
        # Where the word is not there as it is spelled, a like part is an inflection or a misprint.
        if not is_there and SequenceMatcher(None, selected[:100], word[:100]).ratio() >= 0.6:
            return True
        touched |= is_there
    return not (is_named or touched)


def is_marked_word(form: str, word: str, studied: Sequence[str]) -> bool:
    """Whether marked text could be the target, so that a marker can be trusted without being
    stated.

    `word` is the word that the row names, or "", and `studied` are the config's words. Bold type
    around other text is probably just formatting.
    """
    if word or not studied:
        return len(form.split()) <= max(1, len(word.split()))
    return any(resembles(form.strip(), known.split()[0]) for known in studied)


def marked_targets(
    text: str, stated: Sequence[str] | None, word: str, studied: Sequence[str]
) -> tuple[str, list[Span], Sequence[str]]:
    """Return a text without its markers, the spans that they enclosed, and the marker that was
    found.

    `stated` is `corpus.marker`. Without it, the common markers are tried. If none is found, the
    text is returned unchanged, with no spans.
    """
    for marker in [stated] if stated else COMMON_MARKERS:
        if marker[0] in text:
            plain, spans = remove_markers(text, marker)
            forms = (plain[slice(*span)] for span in spans)
            if spans and (stated or any(is_marked_word(form, word, studied) for form in forms)):
                return plain, spans, marker
            if stated:
                raise RowFault("an unclosed marker", f"{marker[0]} is not closed. Close it.")
    return text, [], ()


def remove_markers(text: str, marker: Sequence[str]) -> tuple[str, list[Span]]:
    """Return the text without one kind of marker, and the spans that the markers enclosed."""
    before, after = map(re.escape, (marker[0], marker[-1]))
    # Searching past the last closing marker would take quadratic time.
    end = text.rfind(marker[-1]) + len(marker[-1]) if marker[-1] in text else 0
    pieces = re.split(f"{before}(.*?){after}", text[:end], flags=re.DOTALL)
    pieces[-1] += text[end:]
    plain, spans = pieces[0], []
    for target, rest in zip(pieces[1::2], pieces[2::2], strict=True):
        # "a [TGT] cell [TGT] is" must not leave doubled spaces.
        target = target.lstrip() if plain.endswith(" ") or not plain else target
        target = target.rstrip() if rest.startswith(" ") or not rest else target
        spans.append((len(plain), len(plain) + len(target)))
        plain += target + rest
    return plain, spans
