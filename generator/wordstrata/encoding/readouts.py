"""Rewrites a use so that a left-to-right model sees the whole sentence before its vector is read.

The config's `readout` chooses how. "repeated" gives the model the sentence twice, and reads the
word in the second copy. A template, such as 'In "{text}", "{word}" means', is filled in and read at
its last word. Either way, the result is a new use with a longer text and another span.
"""

import re
from bisect import bisect_left
from dataclasses import replace

from wordstrata.core.errors import UserError
from wordstrata.core.records import Instance
from wordstrata.encoding.tokens import Tokeniser
from wordstrata.encoding.windows import Frame

_FIELD = re.compile(r"(\{text\}|\{word\})")
_LAST_WORD = re.compile(r"(\b\w+|\S)\s*\Z")


def apply_readout(use: Instance, readout: str) -> Instance:
    """Return the use with its text repeated or put into the template, and the span to read."""
    if readout == "repeated":
        shift = len(use.text) + 1
        text = f"{use.text} {use.text}"
        return replace(use, text=text, start=use.start + shift, end=use.end + shift)
    # The template is split before it is filled, so that braces in the user's text stay text.
    parts = [part for part in _FIELD.split(readout) if part]
    filled = [{"{text}": use.text, "{word}": use.target}.get(part, part) for part in parts]
    text, last_word = "".join(filled), _LAST_WORD.search(filled[-1])
    start, end = last_word.span(1) if last_word and parts[-1] != "{word}" else (0, len(filled[-1]))
    shift = len(text) - len(filled[-1])
    return replace(use, text=text, start=start + shift, end=end + shift)


def apply_readout_within_limit(
    use: Instance, readout: str, tokeniser: Tokeniser, frame: Frame
) -> tuple[Instance, bool]:
    """Return `apply_readout`'s result, cut to fit the model, and whether it had to be cut.

    The sentence loses the tokens that are furthest from the target. The template stays whole.
    """

    def fits(candidate: Instance) -> bool:
        tokens = tokeniser.split(candidate.text)
        seen = sum(token.start < candidate.end for token in tokens) if frame.causal else len(tokens)
        return seen <= frame.room

    if fits(whole := apply_readout(use, readout)):
        return whole, False
    tokens = tokeniser.split(use.text)
    starts = [token.start for token in reversed(tokens) if token.end <= use.start]
    ends = [token.end for token in tokens if token.start >= use.end]

    def within(reach: int) -> Instance:
        """Return the use, rewritten with at most `reach` tokens on each side of its target."""
        first, last = min([use.start, *starts[:reach]]), max([use.end, *ends[:reach]])
        part = replace(use, text=use.text[first:last], start=use.start - first, end=use.end - first)
        return apply_readout(part, readout)

    too_far = bisect_left(range(frame.room), True, key=lambda reach: not fits(within(reach)))
    if not too_far:
        raise UserError(
            f"{use.place}: with the readout {readout[:40]!r}, the target {use.target[:40]!r} alone "
            f"needs more than the model's {frame.room} tokens. Shorten the template or the target, "
            "or raise the model's max_tokens."
        )
    return within(too_far - 1), True
