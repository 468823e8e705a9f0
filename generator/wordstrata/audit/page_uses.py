"""Fetches the sentences that the review page of an audit across words shows.

The audit itself keeps only numbers for most uses. This module reads the uses of the cards, their
examples and the matrices' samples from the store, and cuts them to what may be published.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wordstrata.audit.card_selection import SelectedCards
from wordstrata.audit.cards import CardMaker
from wordstrata.audit.passages import passages_of
from wordstrata.audit.results import LABEL_KINDS, AuditCard, PairSample
from wordstrata.audit.scoring import ScoredLabels
from wordstrata.audit.use_table import UseTable
from wordstrata.core.records import Instance, TokenisedPassage, Word
from wordstrata.settings import Config
from wordstrata.sources.corpus.audit_scope import AuditScope
from wordstrata.studies.withholding import cut_instance

MOST_PAIRS = 8
"""At most this many pairs of confused labels get a matrix."""
_SUSPECTS_IN_SAMPLE, _USES_OF_A_LABEL = 26, 40
# All sentences together get this many bytes, so that a packet can be sent by e-mail.
_ROOM_FOR_TEXT = 1_300_000
_BESIDE_A_SUSPECT, _BESIDE_AN_EXAMPLE = 300, 120


class PageUses(NamedTuple):
    """The fields of `AcrossWordsAudit` that hold uses, or refer to them by position in `shown`."""

    shown: Word
    words: list[str]
    documents: list[str]
    cards: list[AuditCard]
    reserve: list[AuditCard]
    unqueued: list[AuditCard]
    proposals: Mapping[int, Instance]
    samples: list[PairSample]
    passages: list[TokenisedPassage]


def sample_pairs(
    scored: ScoredLabels, maker: CardMaker, cards: Sequence[AuditCard], seed: int
) -> list[PairSample]:
    """Sample the uses of the label pairs that the cards confuse most often, for their matrices.

    Each sample has some of the pair's queued suspects, and random uses of both labels.
    """
    by_pair: dict[tuple[str, str], list[AuditCard]] = {}
    for card in (card for card in cards if card.kind in LABEL_KINDS):
        own = scored.labels[scored.uses.labels[maker.use_of[card.members[0]]]]
        by_pair.setdefault((min(own, card.suggested), max(own, card.suggested)), []).append(card)
    sizes = Counter({pair: sum(len(card.members) for card in by_pair[pair]) for pair in by_pair})
    random, samples = np.random.default_rng(seed), []
    for pair, _ in sizes.most_common(MOST_PAIRS):
        rows = [row for card in by_pair[pair] for row in card.members[:3]][:_SUSPECTS_IN_SAMPLE]
        for label in map(scored.labels.index, pair):
            uses = maker.ranked[scored.uses.labels[maker.ranked] == label]
            rows += scored.rows[random.permutation(uses)[:_USES_OF_A_LABEL]].tolist()
        members = sorted(set(rows))
        points = scored.uses.points[maker.use_of[members]].astype(np.float32)
        samples.append(PairSample(pair, members, points))
    return samples


def fetch_page_uses(
    table: UseTable,
    scope: AuditScope,
    chosen: SelectedCards,
    samples: Sequence[PairSample],
    maker: CardMaker,
    config: Config,
) -> PageUses:
    """Fetch and cut the uses that the page needs, and renumber the cards' rows to match.

    If the text is withheld, examples lose their id, word and document and are reordered by a hash.
    Otherwise a reader could piece the text together from them.
    """
    cards, reserve, extra, _ = chosen
    is_withheld = config.context != "all"
    if is_withheld:
        # Every use that is shown with its position gives away a piece of the text.
        samples = []
    if config.context == "ids":
        cards, extra = ([replace(card, examples={}) for card in some] for some in (cards, extra))
    every = [*cards, *reserve, *extra]
    alone = {card.members[0] for card in every if not card.members[1:]}
    members = {row for card in every for row in card.members}
    sampled = {row for sample in samples for row in sample.members}
    examples = {row for card in every for rows in card.examples.values() for row in rows}
    # A span of one token has two rows in the table, but is one use on the page.
    by_position = {int(table["position"][row]): row for row in sorted(members | sampled | examples)}
    decidable = {int(table["position"][row]) for row in members}
    unplaced = by_position.keys() - decidable if is_withheld else set()
    positions = sorted(by_position.keys() - unplaced)
    positions += sorted(unplaced, key=lambda position: scope.use_at(position).fingerprint)
    number = {position: at for at, position in enumerate(positions)}

    def renumbered(rows: Sequence[int]) -> list[int]:
        return [number[int(table["position"][row])] for row in rows]

    def card_of(card: AuditCard) -> AuditCard:
        near = {label: renumbered(rows) for label, rows in card.examples.items()}
        return replace(card, members=renumbered(card.members), examples=near)

    rows = [by_position[position] for position in number]
    whole = [scope.use_at(position) for position in number]
    for reach in range(_BESIDE_AN_EXAMPLE, 0, -20):
        wide = reach * _BESIDE_A_SUSPECT // _BESIDE_AN_EXAMPLE
        uses = [
            _published(_labelled(use, table), wide if row in members else reach, config)
            for row, use in zip(rows, whole, strict=True)
        ]
        if sum(len(use.text.encode()) for use in uses) <= _ROOM_FOR_TEXT:
            break
    # An example needs only its label and the words around it.
    placed = len(rows) - len(unplaced)
    uses[placed:] = [replace(use, id="", cut_from=None) for use in uses[placed:]]
    queue = list(map(card_of, cards))
    proposals = {
        at: _published(replace(whole[at], start=card.extent[0], end=card.extent[1]), wide, config)
        for card in queue
        if card.extent
        for at in card.members
    }
    unqueued = [card_of(card) for card in (*extra, *map(maker.card_of, sorted(sampled - alone)))]
    return PageUses(
        Word("", tuple(uses), len(uses), table.tag, roles=config.roles),
        [table.words[row] for row in rows[:placed]] + [""] * len(unplaced),
        [table.documents[row] for row in rows[:placed]] + [""] * len(unplaced),
        queue,
        list(map(card_of, reserve)),
        unqueued,
        proposals,
        [replace(sample, members=renumbered(sample.members)) for sample in samples],
        passages_of(table, scope, rows[:placed], config.context) if table.has_tokens else [],
    )


def _labelled(use: Instance, table: UseTable) -> Instance:
    return replace(use, tags={table.tag: use.tags[table.tag]} if table.tag in use.tags else {})


def _published(use: Instance, reach: int, config: Config) -> Instance:
    """Cut a use as `corpus.context` requires, and to `reach` characters on each side."""
    cut = cut_instance(use, config.context)
    before, after = cut.text[: cut.start], cut.text[cut.end :]
    if len(before) > reach:
        before = "…" + before[-reach:]
    if len(after) > reach:
        after = after[:reach] + "…"
    text, end = before + cut.target + after, len(before + cut.target)
    return replace(cut, text=text, start=len(before), end=end, cut_from=use)
