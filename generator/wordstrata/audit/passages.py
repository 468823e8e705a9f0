"""Cuts passages: sentences that are listed token by token, so that annotators can edit spans.

With `corpus.context`, only the tokens near a reviewed use may be published. A span is shown either
whole or not at all.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wordstrata.audit.use_table import UseTable
from wordstrata.core.records import Instance, TokenisedPassage
from wordstrata.sources.corpus.audit_scope import AuditScope
from wordstrata.sources.readers import bio
from wordstrata.studies.withholding import cut_instance


def passages_of(
    table: UseTable, scope: AuditScope, rows: Sequence[int], context: int | str
) -> list[TokenisedPassage]:
    """Return the passages that contain these rows of an audit, cut as `context` requires."""
    sentences, positions = table["copy"], table["position"]
    by_sentence: dict[int, list[int]] = {}
    for row in sorted(row for row in rows if row < table.own and context != "ids"):
        by_sentence.setdefault(int(sentences[row]), []).append(row)
    passages = []
    for sentence, own in by_sentence.items():
        stored = positions[slice(*np.searchsorted(sentences, [sentence, sentence + 1]))]
        shown = set(positions[own].tolist())
        uses = [
            stored_use
            for stored_use in scope.uses_between(int(stored.min()), int(stored.max()))
            if (tokens := stored_use.instance.tokens)
            and (
                tokens[0] == tokens[1]
                or stored_use.position in shown
                or scope.has_label(stored_use.instance)
            )
        ]
        windows = [
            _window(stored_use.instance, context)
            for stored_use in uses
            if stored_use.position in shown
        ]
        visible = _visible_tokens([stored_use.instance for stored_use in uses], windows, table.tag)
        kept = [
            (stored_use.word, stored_use.instance)
            for stored_use in uses
            if _tokens(stored_use.instance, table.tag) <= visible
        ]
        passages += [TokenisedPassage(table.documents[own[0]], kept)] * bool(kept)
    return passages


def cut_passage(
    passage: TokenisedPassage, shown: Sequence[Instance], tag: str, context: int | str
) -> TokenisedPassage:
    """Cut a listed word's passage to what `context` allows around the `shown` uses."""
    listed = [replace(use, tokens=run) for _, use, run in passage.listed]
    every = [*(use for _, use in passage.uses), *listed]
    windows = [_window(use, context) for use in shown if context != "ids"]
    visible = _visible_tokens(every, windows, tag)
    return replace(
        passage,
        uses=[entry for entry in passage.uses if _tokens(entry[1], tag) <= visible],
        listed=[
            entry
            for entry, use in zip(passage.listed, listed, strict=True)
            if _tokens(use, tag) <= visible
        ],
    )


def _window(use: Instance, context: int | str) -> tuple[int, int]:
    """Return the start and end of the characters around a use that may be published."""
    cut = cut_instance(use, context)
    if cut.text == use.text:
        return 0, len(use.text)
    before, after = cut.text[: cut.start].removeprefix("… "), cut.text[cut.end :].removesuffix(" …")
    return use.start - len(before), use.end + len(after)


def _tokens(use: Instance, tag: str) -> set[int]:
    """Return the numbers of a use's tokens, and of those that a correction has moved it to."""
    runs = (use.tokens, bio.split_extent(use.tags.get(tag, ""))[1])
    return {at for run in runs if run for at in range(run[0], run[1] + 1)}


def _visible_tokens(
    uses: Sequence[Instance], windows: Sequence[tuple[int, int]], tag: str
) -> set[int]:
    """Return the tokens in the character `windows`, except those of spans that stick out."""
    hidden = [use for use in uses if not any(a <= use.start and use.end <= b for a, b in windows)]
    every = {at for use in uses for at in _tokens(use, tag)}
    return every.difference(*(_tokens(use, tag) for use in hidden))
