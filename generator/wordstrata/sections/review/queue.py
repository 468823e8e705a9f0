"""Builds the queue of cards that an annotator is asked about, from the page's lists of uses.

The queue holds the suspect labels, then groups that may be a missing sense, then unlabelled uses.
With `review.sample`, random uses are mixed in, and everything that would tell them from the
suspects is removed from the page.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from wordstrata.annotation.rounds import Stamps
from wordstrata.audit.results import SPAN_KINDS
from wordstrata.core.review_sample import Key
from wordstrata.run.run import Run
from wordstrata.sections.review.contents import Data, DecisionSubject, UseList
from wordstrata.sources.corpus.random_sample import lot

_MOST_MARKED = 12
_SINGLE: Data = {"kind": "label", "isGroup": False, "score": 0, "judged": False, "nearest": []}
_HIDDEN: Data = {
    "score": 0, "judged": True, "suggestion": "", "evidence": [], "model": 0,
    "surroundings": -1, "pair": -1, "sketch": "", "answered": False,
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class QueueCard:
    """One card of the queue, which asks about one use or a group of uses of a `UseList`."""

    use_list: UseList
    finding: Data
    """The card's page data, as a `Finding` of templates/sections/review/types.d.ts."""
    drawn: str = "ranked"
    """"random" for a use of the random sample, and otherwise "ranked"."""

    @property
    def subjects(self) -> list[DecisionSubject]:
        """What a decision must record about each of the card's uses."""
        return [self.use_list.subjects[member] for member in self.finding["members"]]

    @property
    def keys(self) -> list[Key]:
        """The word and id of each of the card's uses."""
        return [(subject.word, subject.id) for subject in self.subjects]


def ranked_cards(use_lists: Sequence[UseList]) -> list[QueueCard]:
    """Return the suspects with the strongest first, then the groups, then the unlabelled uses."""
    cards = [
        QueueCard(use_list, finding)
        for use_list in use_lists
        for finding in use_list.data["findings"]
    ]
    queued = [card for card in cards if card.finding["queued"] or _is_unlabelled(card)]
    return sorted(queued, key=lambda card: (_part_of_queue(card), -card.finding["score"]))


def _is_unlabelled(card: QueueCard) -> bool:
    is_alone = "names" not in card.use_list.data and not card.finding["isGroup"]
    return is_alone and not card.subjects[0].label


def _part_of_queue(card: QueueCard) -> int:
    """Return 0 for a suspect, 1 for a possible missing sense, and 2 for cards that come last."""
    is_unlabelled = _is_unlabelled(card) or card.finding["kind"] == "induced"
    return (
        2 if is_unlabelled or card.finding.get("answered") else int(card.finding["kind"] == "sense")
    )


def single_cards(use_lists: Sequence[UseList], keys: Sequence[Key]) -> Iterator[QueueCard]:
    """Yield a card about one label for each use in `keys` that the lists hold."""
    wanted = set(keys)
    for use_list in use_lists:
        singles = {
            finding["members"][0]: finding
            for finding in use_list.data["findings"]
            if not finding["isGroup"]
        }
        for row, subject in enumerate(use_list.subjects):
            if subject[:2] in wanted:
                finding = singles.get(row, _SINGLE | {"members": [row]})
                if finding["kind"] != "label":
                    finding = _SINGLE | {"members": [row], "nearest": finding["nearest"]}
                yield QueueCard(use_list, finding)


def queue_of(use_lists: Sequence[UseList], run: Run) -> list[QueueCard]:
    """Return the cards of one round, without the uses that earlier rounds decided.

    With a random sample, the cards are shuffled within each part of the queue.
    """
    sample, decided = run.corpus.sample.keys, run.focus.decided
    drawn = [replace(card, drawn="random") for card in single_cards(use_lists, sample)]
    cards = [card for card in drawn if card.keys[0] not in decided]
    taken = decided.union(sample)
    for card in ranked_cards(use_lists):
        rows = (
            row
            for row, key in zip(card.finding["members"], card.keys, strict=True)
            if key not in taken
        )
        if members := list(rows):
            cards.append(replace(card, finding=card.finding | {"members": members}))
    if not sample:
        return cards
    return sorted(
        cards, key=lambda card: (_part_of_queue(card), lot(run.config.seed, "place", *card.keys[0]))
    )


def stamps_of(use_lists: Sequence[UseList], run: Run) -> Stamps | None:
    """Return the stamps that tell `merge` this round's sample and queue, if there is a sample."""
    config, sample = run.config, run.corpus.sample
    # A ranking that earlier answers have shaped is not independent of the sample.
    is_first = not (run.focus.decided or (config.corpus and config.corpus.corrections))
    queue = _labelled_keys(use_lists) if is_first else []
    return Stamps(config.seed, sample, queue) if sample.drawn else None


def _labelled_keys(use_lists: Sequence[UseList]) -> list[Key]:
    cards = (card for card in ranked_cards(use_lists) if card.finding["kind"] != "missed")
    subjects = (subject for card in cards for subject in card.subjects)
    return list(
        dict.fromkeys(
            (subject.word, subject.id) for subject in subjects if subject.label not in ("", "O")
        )
    )


def page_words(
    use_lists: Sequence[UseList], cards: Sequence[QueueCard], omits_suggestions: bool
) -> list[Data]:
    """Return the page data of each list, with `cards` as the queue.

    Other uses keep a card outside the queue, which annotators can reach by searching.
    """
    words = []
    for use_list in use_lists:
        queued: list[Data] = [
            card.finding | {"queued": True, "place": place}
            for place, card in enumerate(cards, 1)
            if card.use_list is use_list
        ]
        _mark(queued)
        alone = {finding["members"][0] for finding in queued if not finding["isGroup"]}
        others = [
            finding | {"queued": False, "letter": ""}
            for finding in use_list.data["findings"]
            if not finding["isGroup"] and finding["members"][0] not in alone
        ]
        findings = sorted([*queued, *others], key=lambda finding: finding["members"])
        data = use_list.data | {"findings": findings}
        words.append(_without_suggestions(data) if omits_suggestions else data)
    return words


def _mark(findings: Sequence[Data]) -> None:
    """Give the groups and each matrix's first cards a number that is drawn beside the matrix."""
    marked: dict[int, int] = {}
    for finding in findings:
        pair = finding.get("pair", -1)
        marked[pair] = marked.get(pair, 0) + 1
        is_marked = marked[pair] <= _MOST_MARKED or finding["kind"] in ("sense", "induced")
        finding["letter"] = str(finding["place"]) if is_marked else ""


def _without_suggestions(data: Data) -> Data:
    """Remove everything by which a suspect could be told from a use that was drawn at random."""
    is_partial = "names" in data or data.get("isExcerpt")
    findings = []
    for finding in data["findings"]:
        # A card about a span's boundaries makes no sense without the suggested span.
        if finding["kind"] not in SPAN_KINDS:
            nearest = sorted(finding["nearest"])
            if is_partial and "votes" not in finding:
                # These lists have examples of just one other label, which would reveal the
                # suggestion.
                given = data["word"]["tags"][0].values[finding["members"][0]]
                nearest = [row for row in nearest if row[0] in given]
            finding = finding | _HIDDEN | {"nearest": nearest}
        findings.append(finding | {"letter": ""})
    return data | {"findings": findings, "models": []}
