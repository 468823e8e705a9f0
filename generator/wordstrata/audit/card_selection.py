"""Selects the cards that the review page of an audit across words holds.

A corpus can have a million labels, while the page must stay small enough to send by e-mail. So the
page gets a queue, a limited reserve of further candidates, and a few examples for each card.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.reranking import CANDIDATES
from wordstrata.analysis.shared_labels.evidence import Integers
from wordstrata.audit.cards import CardMaker, merged_queue
from wordstrata.audit.results import AuditCard
from wordstrata.audit.scoring import ScoredLabels
from wordstrata.audit.use_table import UseTable
from wordstrata.core.review_sample import ReviewFocus
from wordstrata.settings import Config

_RESERVE_FOR_A_CARD = 5
# These sizes are in bytes. A page for a corpus of spans holds whole sentences, token by token.
_ROOM_FOR_SENTENCES = 1_400_000
_FOR_A_TOKEN, _FOR_A_SPAN, _FOR_A_LEMMA = 21, 50, 18


class SelectedCards(NamedTuple):
    """The cards that go onto the review page, and the findings for the data file."""

    cards: list[AuditCard]
    """The queue."""
    reserve: list[AuditCard]
    """The next most suspect labels, which the annotator's answers can move into the queue."""
    extra: list[AuditCard]
    """Cards that are needed whatever their rank, such as those of the random sample."""
    others: list[list[AuditCard]]
    """For each kind of card other than a single label, all such cards, queued or not."""


def select_cards(
    scored: ScoredLabels,
    maker: CardMaker,
    pages: Sequence[str],
    answered: Mapping[int, bool],
    focus: ReviewFocus,
    config: Config,
) -> SelectedCards:
    """Select the queue and its reserve, and give every card its examples.

    `pages` are the words that get pages. `answered` has the rows that annotators decided in an
    earlier round, and says whether each was suspect.
    """
    assert config.audit
    table, left_out = scored.table, set(scored.table.rows_of(focus.decided))
    decided = left_out.union(answered)
    queued = _queued(scored, maker, pages, decided, config)
    others = [maker.extents(), maker.habits(), maker.repeats(queued), maker.identical()]
    singles = map(maker.single, queued.tolist())
    cards = merged_queue(singles, others, decided, -(-config.audit.queue // 10))
    taken = left_out.union(*(card.members for card in cards))
    again = (row for row, is_doubted in answered.items() if is_doubted and row not in taken)
    cards += [replace(maker.card_of(row), is_answered=True) for row in again]
    wanted = {row: () for row in answered if row not in left_out} | {
        row: focus.wanted[key] for row, key in table.rows_of(focus.wanted).items()
    }
    alone = {card.members[0] for card in cards if not card.members[1:]}
    extra = [maker.card_of(row) for row in wanted if row not in alone]
    # The reserve and the vectors would reveal more of a withheld text, and a random sample needs a
    # fixed queue.
    is_open = config.context == "all" and not config.review.sample
    size = min(CANDIDATES - len(queued), _RESERVE_FOR_A_CARD * len(queued))
    size = max(size, 0) if is_open and not focus.is_assigned else 0
    unused = maker.ranked[~np.isin(scored.rows[maker.ranked], [*taken, *decided, *wanted])]
    reserve = list(map(maker.single, unused[:size].tolist()))
    among = np.ones(len(table.ids), bool)
    if table.has_tokens:
        reserve, among = _within_whole_sentences(table, [*cards, *extra], reserve)
    count = 2 if len(cards) + len(extra) <= 1000 else 1
    cards, extra = (maker.with_examples(some, count, wanted, among) for some in (cards, extra))
    if not table.has_tokens:
        # The reserve reuses the queue's examples, and so adds few sentences to the page.
        among[:] = False
        among[[row for card in cards for rows in card.examples.values() for row in rows]] = True
    reserve = maker.with_examples(reserve, 1, {}, among)
    if is_open:
        cards, reserve = (list(map(maker.with_sketch, some)) for some in (cards, reserve))
    return SelectedCards(cards, reserve, extra, others)


def _queued(
    scored: ScoredLabels, maker: CardMaker, pages: Sequence[str], decided: set[int], config: Config
) -> Integers:
    """Return the `audit.queue` most suspect uses, plus `review.queue` for each word with pages."""
    assert config.audit
    words = scored.table.words
    doubted = maker.doubted[~np.isin(scored.rows[maker.doubted], list(decided))]
    of_use = words.codes[scored.rows[doubted]]
    is_queued = np.arange(len(of_use)) < config.audit.queue
    for number in (at for at, name in enumerate(words.names) if name in pages):
        is_queued[np.flatnonzero(of_use == number)[: config.review.queue]] = True
    return doubted[is_queued]


def _within_whole_sentences(
    table: UseTable, needed: Sequence[AuditCard], reserve: Sequence[AuditCard]
) -> tuple[list[AuditCard], NDArray[np.bool_]]:
    """Limit a page of spans to the sentences that fit into `_ROOM_FOR_SENTENCES`.

    The sentences of the `needed` cards are always kept. Return the reserve cards whose sentences
    also fit, and a mask of the rows that may serve as examples.
    """
    sentences = table["copy"]
    sizes = np.bincount(
        sentences[: table.own], [_size(table, row) for row in range(table.own)], sentences.max() + 1
    )
    is_held = np.full(len(sizes), sizes.sum() <= _ROOM_FOR_SENTENCES)
    is_held[sentences[[row for card in needed for row in card.members]]] = True
    room, kept = _ROOM_FOR_SENTENCES - sizes[is_held].sum(), []
    for card in reserve:
        sentence = sentences[card.members[0]]
        if not is_held[sentence] and sizes[sentence] <= room:
            is_held[sentence], room = True, room - sizes[sentence]
        kept += [card] * bool(is_held[sentence])
    return kept, is_held[sentences] | (np.arange(len(sentences)) >= table.own)


def _size(table: UseTable, row: int) -> int:
    """Return about how many bytes a token or a span takes in the page's data."""
    form, word = table.target(row), table.words[row]
    is_guessed = word == form or (form.isascii() and word == form.lower())
    size = _FOR_A_SPAN if table.values[row] else _FOR_A_TOKEN + len(form.encode())
    return size + (0 if is_guessed else _FOR_A_LEMMA + len(word.encode()))
