"""Turns the scores of an audit across words into cards for the review queue.

Most cards are about one suspect label. Others are about a group of uses that can be decided
together, or about the boundaries of a span. `CardKind` in results.py lists the kinds.

Two kinds of index occur here. The `UseTable` has a row for every occurrence of a word, and a
variable called `row` indexes that table. Only some rows get a score, and a variable called `use`
indexes the shorter arrays of `ScoredLabels`. `scored.rows[use]` and `use_of[row]` convert between
the two. Cards hold rows.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wordstrata.analysis.reranking import sketch_of
from wordstrata.analysis.shared_labels.document_habits import FEWEST_REPEATS, find_habits
from wordstrata.analysis.shared_labels.evidence import Integers
from wordstrata.analysis.shared_labels.neighbours import nearest_with_label
from wordstrata.audit.results import AuditCard, CardKind
from wordstrata.audit.scoring import ScoredLabels
from wordstrata.sources.readers import bio
from wordstrata.sources.spans import word_spans

WORDS_BESIDE = 2
"""Two uses count as identical text if this many words match on each side."""

_MOST_MEMBERS = 100
_CHARACTERS_BESIDE = 80
_SPAN_EVIDENCE = ["a classifier that predicts where spans begin and end"]


class CardMaker:
    """Makes every kind of card from the scored labels of a corpus."""

    def __init__(self, scored: ScoredLabels, is_reported: NDArray[np.bool_]) -> None:
        """`is_reported` is a mask of the table's rows that cards may be about."""
        self._scored, self._table, self._result = scored, scored.table, scored.judgement
        self._may_have_card = is_reported[scored.rows]
        """`is_reported` again, but indexed by scored use."""
        self._can_suggest = scored.judgement.is_informed
        """False if the vectors do not tell the labels apart, so any suggestion would be noise."""
        self._is_reported = is_reported
        labelled = np.flatnonzero(scored.uses.labels >= 0)
        self.use_of = np.full(len(scored.table.ids), -1)
        """For each row of the table, its position among the scored uses, or -1."""
        self.use_of[scored.rows[labelled]] = labelled
        uses = labelled[self._may_have_card[labelled]]
        self.ranked: Integers = uses[np.argsort(-self._result.score[uses], kind="stable")]
        """The labelled uses, most suspect first."""
        self.doubted: Integers = self.ranked[self._result.score[self.ranked] > 0]
        """The start of `ranked`: the uses for which another label fits better."""

    def single(self, use: int) -> AuditCard:
        """Return the card that asks about one scored use's label."""
        result, scored = self._result, self._scored
        bits = int(result.agreeing[use])
        return AuditCard(
            "label",
            [int(scored.rows[use])],
            float(result.score[use]),
            scored.labels[result.suggested[use]] if self._can_suggest else "",
            bool(result.judged[use]),
            [name for bit, name in enumerate(scored.evidence) if bits >> bit & 1],
        )

    def card_of(self, row: int) -> AuditCard:
        """Return the card for a row of the table. A row with no score gets no suggestion."""
        is_judged = self.use_of[row] >= 0
        return (
            self.single(self.use_of[row]) if is_judged else AuditCard("label", [row], 0, "", False)
        )

    def repeats(self, queued: Integers) -> list[AuditCard]:
        """Group the `queued` uses that share a word form, a label and a suggestion.

        A group gets a card if it spans at least `FEWEST_REPEATS` sentences.
        """

        def keys(uses: Integers) -> Iterator[tuple[int, ...]]:
            columns = (self._scored.forms, self._scored.uses.labels, self._result.suggested)
            return zip(*(column[uses].tolist() for column in columns), strict=True)

        sentences = self._scored.uses.sentences[queued].tolist()
        times = Counter(key for key, _ in set(zip(keys(queued), sentences, strict=True)))
        members = defaultdict(list)
        for key, use in zip(keys(queued), queued.tolist(), strict=True):
            if times[key] >= FEWEST_REPEATS:
                members[key].append(use)
        return [self._group("repeat", uses, key[-1]) for key, uses in members.items()]

    def habits(self) -> list[AuditCard]:
        """Return a card for each word that one document labels differently from the others."""
        scored, documents = self._scored, self._table.documents
        if not self._can_suggest:
            return []
        numbers = np.where([bool(name) for name in documents.names], range(len(documents)), -1)
        found = find_habits(scored.uses, scored.forms, numbers[documents.codes[scored.rows]])
        return [
            self._group("habit", habit.rows, habit.usual)
            for habit in found
            if self._may_have_card[habit.rows].all()
        ]

    def identical(self) -> list[AuditCard]:
        """Return a card for each word or span that has different labels in identical contexts."""
        table, rows = self._table, np.flatnonzero(self._is_reported[: self._table.own])
        # In a corpus of spans, a token outside all spans counts as having the label O.
        is_labelled = np.array(list(map(bool, table.values.names)))[table.values.codes[rows]]
        rows = rows[is_labelled | (table["state"][rows] == 0)].tolist()
        part = {row: place for (place, _), members in table.parts.items() for row in members}
        by_target: dict[tuple[str, int], list[int]] = defaultdict(list)
        for row in rows:
            by_target[table.target(row), part.get(row, -1)].append(row)
        cards = []
        for same in (group for group in by_target.values() if self._differ(group)):
            by_context = defaultdict(list)
            for row in same:
                by_context[self._context(row)].append(row)
            for members in filter(self._differ, by_context.values()):
                uses = self.use_of[members]
                score = float(self._result.score[uses[uses >= 0]].max(initial=0))
                cards.append(AuditCard("identical", self._rarest_first(members), score, ""))
        return cards

    def _labels_of(self, row: int) -> frozenset[str]:
        return frozenset(bio.split_extent(self._table.values[row])[0].split(";"))

    def _differ(self, rows: Sequence[int]) -> bool:
        """Return whether these rows have at least two different labels."""
        codes = self._table.values.codes[rows]
        one_each = (rows[at] for at in np.unique(codes, return_index=True)[1]) if rows[1:] else ()
        return len(set(map(self._labels_of, one_each))) > 1

    def _context(self, row: int) -> tuple[str, str]:
        """Return the text of the `WORDS_BESIDE` words before and after a row's use."""
        text, start, end = (
            self._table.texts[row],
            self._table["start"][row],
            self._table["end"][row],
        )
        before = text[max(0, start - _CHARACTERS_BESIDE) : start]
        after = text[end : end + _CHARACTERS_BESIDE]
        left, right = word_spans(before)[-WORDS_BESIDE:], word_spans(after)[:WORDS_BESIDE]
        return (
            before[left[0][0] :] if len(left) == WORDS_BESIDE else before,
            after[: right[-1][1]] if len(right) == WORDS_BESIDE else after,
        )

    def _rarest_first(self, rows: Sequence[int]) -> list[int]:
        """Put the rarest label first, so that a shortened list still shows both labels."""
        counts = Counter(map(self._labels_of, rows))
        return sorted(rows, key=lambda row: (counts[self._labels_of(row)], self._table.values[row]))

    def extents(self) -> list[AuditCard]:
        """Return a card for each span that a token classifier would add, remove or move."""
        scored, table = self._scored, self._table
        if not (scored.redrawn and self._can_suggest):
            return []
        copy, start, end = table["copy"], table["start"], table["end"]
        places = zip(*(column[scored.rows].tolist() for column in (copy, start, end)), strict=True)
        spans = {place: use for use, place in enumerate(places) if scored.uses.labels[use] >= 0}
        missed, cards = iter(np.flatnonzero(scored.uses.labels < 0).tolist()), []
        found = scored.redrawn
        for (a, b), (c, d), score in zip(found.given, found.drawn, found.score, strict=True):
            use = next(missed) if a < 0 else spans.get((copy[a], start[a], end[b]))
            if use is None or not self._may_have_card[use]:
                continue
            card = replace(self.single(use), score=float(score), evidence=_SPAN_EVIDENCE)
            if c < 0:
                cards.append(replace(card, kind="spurious", suggested="O", judged=True))
                continue
            is_type_right = a >= 0 and self._result.score[use] <= 0
            label = scored.labels[scored.uses.labels[use]] if is_type_right else card.suggested
            if a >= 0 or c != d:
                label = bio.with_extent(label, *table["token"][[c, d]].tolist())
            extent = int(start[c]), int(end[d])
            card = replace(card, suggested=label, extent=extent, judged=True)
            cards.append(replace(card, kind="missed" if a < 0 else "boundary"))
        return cards

    def _group(self, kind: CardKind, uses: Sequence[int], suggested: int) -> AuditCard:
        score = float(self._result.score[list(uses)].mean())
        rows = self._scored.rows[list(uses)].tolist()
        return AuditCard(kind, rows, score, self._scored.labels[suggested])

    def with_examples(
        self,
        cards: Sequence[AuditCard],
        count: int,
        further: Mapping[int, Sequence[str]],
        among: NDArray[np.bool_],
    ) -> list[AuditCard]:
        """Give each card `count` example uses for each label that the card mentions.

        The examples are the uses that are most similar to the card's first member. `further` names
        more labels to illustrate, by row. Examples come from the rows that the mask `among` allows,
        unless none of those has the label.
        """
        scored = self._scored
        allowed = replace(scored.uses, is_evidence=scored.uses.is_evidence & among[scored.rows])
        use_of = dict(zip(scored.rows.tolist(), range(len(scored.rows)), strict=True))
        wanted: dict[str, list[int]] = defaultdict(list)
        named = [
            self._labels_to_show(card, further.get(card.members[0], ()))
            if card.members[0] in use_of
            else []
            for card in cards
        ]
        for at, labels in enumerate(named):
            for label in labels:
                wanted[label].append(at)
        nearest: dict[tuple[int, str], list[int]] = {}
        for label, some in wanted.items():
            uses = np.array([use_of[cards[at].members[0]] for at in some])
            number = scored.labels.index(label)
            found = nearest_with_label(allowed, uses, number, count)
            if (lacking := found[:, 0] < 0).any():
                found[lacking] = nearest_with_label(scored.uses, uses[lacking], number, count)
            for place, at in enumerate(some):
                # A group's own members must not serve as examples of their label.
                if cards[at].members[1:] and scored.uses.labels[uses[place]] == number:
                    is_outside = allowed.is_evidence & ~np.isin(scored.rows, cards[at].members)
                    rest = replace(allowed, is_evidence=is_outside)
                    found[place] = nearest_with_label(rest, uses[[place]], number, count)
                nearest[at, label] = scored.rows[found[place][found[place] >= 0]].tolist()
        return [
            replace(card, examples={label: nearest[at, label] for label in named[at]})
            for at, card in enumerate(cards)
        ]

    def with_sketch(self, card: AuditCard) -> AuditCard:
        """Add the rounded vector from which the review page learns which cards are alike."""
        use = self.use_of[card.members[0]]
        return replace(card, sketch=sketch_of(self._scored.uses.points[use])) if use >= 0 else card

    def _labels_to_show(self, card: AuditCard, further: Sequence[str]) -> list[str]:
        if card.kind == "identical":
            return []
        labels = [bio.split_extent(card.suggested)[0], *sorted(self._labels_of(card.members[0]))]
        labels += [bio.split_extent(label)[0] for label in further]
        return [label for label in dict.fromkeys(labels) if label in self._scored.labels]


def merged_queue(
    singles: Iterable[AuditCard],
    others: Sequence[Sequence[AuditCard]],
    decided: set[int],
    most: int,
) -> list[AuditCard]:
    """Merge the cards of single labels with the other kinds, the most suspect first.

    `others` has a list for each kind, and at most `most` cards of each kind are taken. A row
    appears on only one card, and the other kinds take precedence over `singles`. Cards whose rows
    are all `decided` are left out of `others`.
    """
    cards, taken = [], set[int]()
    for kind in others:
        ranked = sorted(
            (card for card in kind if not decided.issuperset(card.members)),
            key=lambda card: -card.score,
        )
        for card in [candidate for candidate in ranked if taken.isdisjoint(candidate.members)][
            :most
        ]:
            cards.append(replace(card, members=card.members[:_MOST_MEMBERS]))
            taken.update(cards[-1].members)
    cards += [card for card in singles if card.members[0] not in taken]
    return sorted(cards, key=lambda card: -card.score)
