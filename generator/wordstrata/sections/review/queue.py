"""The cards that an annotator is asked about: the suspects, with the random sample mixed in."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from wordstrata.annotation.rounds import Stamps
from wordstrata.core.review_sample import Key
from wordstrata.run.run import Run
from wordstrata.sections.review.contents import Data, Owner, Subject
from wordstrata.sources.corpus.random_sample import lot

_MOST_MARKED = 12
# These ask about a span's extent, which cannot be done without showing the other one.
_OF_EXTENTS = ("missed", "boundary", "spurious")
_SINGLE: Data = {"kind": "label", "isGroup": False, "score": 0, "judged": False, "nearest": []}
_HIDDEN: Data = {
    "score": 0, "judged": True, "suggestion": "", "evidence": [], "model": 0,
    "surroundings": -1, "pair": -1, "sketch": "", "answered": False,
}  # fmt: skip


@dataclass(frozen=True, eq=False)
class Card:
    owner: Owner
    finding: Data
    drawn: str = "ranked"

    @property
    def subjects(self) -> list[Subject]:
        return [self.owner.subjects[member] for member in self.finding["members"]]

    @property
    def keys(self) -> list[Key]:
        return [(it.word, it.id) for it in self.subjects]


def ranked_cards(owners: Sequence[Owner]) -> list[Card]:
    """Return the suspects, the surest first, then the groups, and then the unlabelled uses."""
    cards = [Card(owner, finding) for owner in owners for finding in owner.data["findings"]]
    queued = [card for card in cards if card.finding["queued"] or _is_unlabelled(card)]
    return sorted(queued, key=lambda card: (_part(card), -card.finding["score"]))


def _is_unlabelled(card: Card) -> bool:
    is_alone = "names" not in card.owner.data and not card.finding["isGroup"]
    return is_alone and not card.subjects[0].label


def _part(card: Card) -> int:
    is_unlabelled = _is_unlabelled(card) or card.finding["kind"] == "induced"
    return (
        2 if is_unlabelled or card.finding.get("answered") else int(card.finding["kind"] == "sense")
    )


def single_cards(owners: Sequence[Owner], keys: Sequence[Key]) -> Iterator[Card]:
    """Yield a plain card for each of these instances that is on the page."""
    wanted = set(keys)
    for owner in owners:
        singles = {it["members"][0]: it for it in owner.data["findings"] if not it["isGroup"]}
        for row, subject in enumerate(owner.subjects):
            if subject[:2] in wanted:
                finding = singles.get(row, _SINGLE | {"members": [row]})
                if finding["kind"] != "label":
                    finding = _SINGLE | {"members": [row], "nearest": finding["nearest"]}
                yield Card(owner, finding)


def queue_of(owners: Sequence[Owner], run: Run) -> list[Card]:
    """Return the cards of a round. With a random sample, the single ones are shuffled."""
    sample, decided = run.corpus.sample.keys, run.focus.decided
    drawn = [replace(it, drawn="random") for it in single_cards(owners, sample)]
    cards = [card for card in drawn if card.keys[0] not in decided]
    taken = decided.union(sample)
    for card in ranked_cards(owners):
        rows = (
            row
            for row, key in zip(card.finding["members"], card.keys, strict=True)
            if key not in taken
        )
        if members := list(rows):
            cards.append(replace(card, finding=card.finding | {"members": members}))
    if not sample:
        return cards
    return sorted(cards, key=lambda it: (_part(it), lot(run.config.seed, "place", *it.keys[0])))


def stamps_of(owners: Sequence[Owner], run: Run) -> Stamps | None:
    """Return the stamps by which `merge` will know this round, if it has a random sample."""
    config, sample = run.config, run.corpus.sample
    # A ranking that earlier answers have shaped is not independent of the sample.
    is_first = not (run.focus.decided or (config.corpus and config.corpus.corrections))
    queue = _labelled_keys(owners) if is_first else []
    return Stamps(config.seed, sample, queue) if sample.drawn else None


def _labelled_keys(owners: Sequence[Owner]) -> list[Key]:
    cards = (card for card in ranked_cards(owners) if card.finding["kind"] != "missed")
    subjects = (it for card in cards for it in card.subjects)
    return list(dict.fromkeys((it.word, it.id) for it in subjects if it.label not in ("", "O")))


def page_words(owners: Sequence[Owner], cards: Sequence[Card], is_sealed: bool) -> list[Data]:
    """Return the owners' data with these cards as the queue. A sealed page holds no suggestion."""
    words = []
    for owner in owners:
        queued: list[Data] = [
            card.finding | {"queued": True, "place": place}
            for place, card in enumerate(cards, 1)
            if card.owner is owner
        ]
        _mark(queued)
        alone = {it["members"][0] for it in queued if not it["isGroup"]}
        others = [
            it | {"queued": False, "letter": ""}
            for it in owner.data["findings"]
            if not it["isGroup"] and it["members"][0] not in alone
        ]
        findings = sorted([*queued, *others], key=lambda it: it["members"])
        data = owner.data | {"findings": findings}
        words.append(_sealed(data) if is_sealed else data)
    return words


def _mark(findings: Sequence[Data]) -> None:
    """Give the groups and the first cards of each matrix their place in the queue as a mark."""
    marked: dict[int, int] = {}
    for finding in findings:
        pair = finding.get("pair", -1)
        marked[pair] = marked.get(pair, 0) + 1
        is_marked = marked[pair] <= _MOST_MARKED or finding["kind"] in ("sense", "induced")
        finding["letter"] = str(finding["place"]) if is_marked else ""


def _sealed(data: Data) -> Data:
    """Remove all by which a suspect could be told from a use that was drawn at random."""
    is_partial = "names" in data or data.get("isExcerpt")
    findings = []
    for finding in data["findings"]:
        if finding["kind"] not in _OF_EXTENTS:
            nearest = sorted(finding["nearest"])
            if is_partial and "votes" not in finding:
                # Only the suggested label has examples besides the present one.
                given = data["word"]["tags"][0].values[finding["members"][0]]
                nearest = [row for row in nearest if row[0] in given]
            finding = finding | _HIDDEN | {"nearest": nearest}
        findings.append(finding | {"letter": ""})
    return data | {"findings": findings, "models": []}
