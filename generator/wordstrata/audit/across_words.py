"""Runs an audit across words, in which each label is compared with the whole corpus.

This suits labels that many words share, such as parts of speech and entity types. The steps are in
their own modules: use_table.py reads the uses, scoring.py scores the labels, cards.py and
card_selection.py make the review queue, and page_uses.py fetches the sentences to show.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from wordstrata.analysis.shared_labels.evidence import Integers
from wordstrata.audit.card_selection import select_cards
from wordstrata.audit.cards import CardMaker
from wordstrata.audit.page_uses import fetch_page_uses, sample_pairs
from wordstrata.audit.reranking import rescored_by_answers
from wordstrata.audit.results import (
    SUSPECTS_IN_SCORE,
    AcrossWordsAudit,
    Audit,
    AuditCard,
    AuditedWord,
    SuspectCount,
)
from wordstrata.audit.scoring import ScoredLabels, score_labels, tag_evidence
from wordstrata.audit.use_table import TextColumn, UseTable, read_table
from wordstrata.compute.cache import Cache
from wordstrata.core.json_text import to_json
from wordstrata.core.records import Notices
from wordstrata.core.review_sample import ReviewFocus
from wordstrata.encoding.model import Model
from wordstrata.encoding.pooled import pooled_layers
from wordstrata.settings import Config
from wordstrata.sources.corpus.audit_scope import USUAL_INSTANCES, USUAL_LABELS, AuditScope

# If the text is withheld, a list of all its rare words would give much of the text away.
_USES_TO_BE_NAMED = 10


def audit_across(
    scope: AuditScope,
    models: Sequence[Model],
    focus: ReviewFocus,
    config: Config,
    cache: Cache,
    notices: Notices,
    scratch: Path,
) -> Audit:
    """Rank every label, choose the cards of the queue, and choose the words that get pages.

    The full ranking is too large to keep in memory, so it is written to a file in `scratch`.
    """
    table = read_table(scope, config.roles)
    scored = score_labels(table, models, config, cache, notices)
    is_reported = _reported(table, scope, config, notices)
    maker = CardMaker(scored, is_reported)
    words = _words(scored, maker, scope)
    pages = _pages(words, scope, config)
    answers = {key: answer for key, answer in focus.answers.items() if answer.tag == table.tag}
    answer_of = {row: answers[key] for row, key in table.rows_of(answers).items()}
    with threadpool_limits(1):
        learnt = rescored_by_answers(scored, maker, answer_of)
        ranking = maker if learnt is scored else CardMaker(learnt, is_reported)
        if config.review.sample:
            # The estimate of the error rate needs a queue that is independent of the answers.
            chosen = select_cards(scored, maker, pages, {}, focus, config)
        else:
            was_doubted = {row: maker.card_of(row).score > 0 for row in answer_of}
            chosen = select_cards(learnt, ranking, pages, was_doubted, focus, config)
    samples = sample_pairs(scored, maker, chosen.cards, config.seed)
    queued_rows = {row for card in chosen.cards for row in card.members}
    left_out = scored.left_out[is_reported[scored.left_out]]
    with (path := scratch / "suspects.jsonl").open("wb") as file:
        records = _records(learnt, ranking.ranked, left_out, queued_rows, config)
        for row, record in records:
            if answers:
                fixed = maker.card_of(row).score if maker.use_of[row] >= 0 else record["score"]
                record |= {"fixed_score": round(fixed, 5), "decided": row in answer_of}
            file.write(f"{to_json(record)}\n".encode())
    result, doubted = scored.judgement, maker.doubted
    weights = dict(zip(scored.evidence, result.weights.tolist(), strict=True))
    pairs = zip(
        scored.uses.labels[doubted].tolist(), result.suggested[doubted].tolist(), strict=True
    )
    across = AcrossWordsAudit(
        **fetch_page_uses(table, scope, chosen, samples, maker, config)._asdict(),
        labels=scored.labels,
        by_label=_tallies(scored.labels, scored.uses.labels, maker),
        by_document=_by_document(table.documents, scored, maker),
        confusions={
            (scored.labels[a], scored.labels[b]): count
            for (a, b), count in Counter(pairs).most_common()
        },
        findings=[
            _finding(table, card)
            for kind in chosen.others
            for card in sorted(kind, key=_most_first)
        ],
        evidence={name: weight for name, weight in weights.items() if weight},
        ignored=[tag for tag in table.columns if not weights[tag_evidence(tag)]],
        layers={model.label: pooled_layers(model.depth) for model in models},
        accuracy=result.accuracy,
        commonest=float(scored.uses.prior.max()),
        is_informed=result.is_informed,
        are_spans=scored.are_spans,
        reproduced=scored.redrawn.reproduced if scored.redrawn else None,
    )
    if config.context != "all":
        named = {*across.words, *pages}
        words = [word for word in words if word.total >= _USES_TO_BE_NAMED or word.word in named]
    unjudged = len(left_out) + int((~result.judged[maker.ranked]).sum())
    trusted = int((scored.rows >= table.own).sum())
    instances = len(maker.ranked) + len(left_out)
    return Audit(words, pages, [], path, instances, unjudged, trusted, across)


def _most_first(card: AuditCard) -> float:
    return -card.score


def _reported(
    table: UseTable, scope: AuditScope, config: Config, notices: Notices
) -> NDArray[np.bool_]:
    """Return a mask of the rows that the audit reports on.

    It excludes the reference corpus, and words with fewer uses or labels than the config asks for.
    """
    assert config.audit
    fewest, fewest_labels = config.audit.min_instances or 1, config.audit.min_labels or 1
    is_own = np.arange(len(table.ids)) < table.own
    if fewest == fewest_labels == 1:
        return is_own
    has_label = is_own & np.array(list(map(bool, table.values.names)))[table.values.codes]
    pairs = np.unique([table.words.codes[has_label], table.values.codes[has_label]], axis=1)
    labels = np.bincount(pairs[0], minlength=len(table.words))
    totals = np.array([scope.totals[word] for word in table.words.names])
    is_kept = (totals >= fewest) & (labels >= fewest_labels)
    is_kept |= np.isin(table.words.names, scope.asked)
    if rest := int((~is_kept & (labels > 0)).sum()):
        wanted = f"{fewest:,} uses and {fewest_labels} labels"
        notices.add(f"Not audited: {rest:,} of {(labels > 0).sum():,} words, which lack {wanted}")
    reported: NDArray[np.bool_] = is_own & is_kept[table.words.codes]
    return reported


def _words(scored: ScoredLabels, maker: CardMaker, scope: AuditScope) -> list[AuditedWord]:
    """Count each word's labels and suspects, and return the words with the most suspect first."""
    table, size = scored.table, len(scored.table.words)
    of_use = table.words.codes[scored.rows]
    counts = np.bincount(of_use[maker.ranked], minlength=size).tolist()
    pairs = np.unique([of_use[maker.ranked], scored.uses.labels[maker.ranked]], axis=1)
    labels = np.bincount(pairs[0].astype(int), minlength=size).tolist()
    doubts, sums = [0] * size, [0.0] * size
    scores = scored.judgement.score[maker.doubted].tolist()
    for word, score in zip(of_use[maker.doubted].tolist(), scores, strict=True):
        sums[word] += score / SUSPECTS_IN_SCORE if doubts[word] < SUSPECTS_IN_SCORE else 0
        doubts[word] += 1
    words = [
        AuditedWord(
            name, table.tag, scope.totals[name], counts[at], labels[at], doubts[at], sums[at]
        )
        for at, name in enumerate(table.words.names)
        if counts[at]
    ]
    return sorted(words, key=lambda word: (-word.score, word.word))


def _pages(words: Sequence[AuditedWord], scope: AuditScope, config: Config) -> list[str]:
    """Return the words that get pages: those that the config lists, and the most suspect.

    Words with enough uses and labels for a useful matrix are preferred.
    """
    assert config.audit
    ranked = sorted(
        words, key=lambda word: word.instances < USUAL_INSTANCES or word.labels < USUAL_LABELS
    )
    return list(
        dict.fromkeys([*scope.asked, *(word.word for word in ranked[: config.audit.most_suspect])])
    )


def _records(
    scored: ScoredLabels, ranked: Integers, left_out: Integers, queued: set[int], config: Config
) -> Iterator[tuple[int, dict[str, Any]]]:
    """Yield each table row with its line of suspects.jsonl. Unjudged rows come last."""
    table, result = scored.table, scored.judgement

    def record(
        row: int, suggested: str | None, score: float, is_judged: bool
    ) -> tuple[int, dict[str, Any]]:
        return row, {
            "word": table.words[row] if config.context == "all" or row in queued else None,
            "id": table.ids[row],
            "label": table.values[row],
            "suggested": suggested,
            "score": round(score, 5),
            "judged": is_judged,
        }

    columns = (
        column[ranked].tolist()
        for column in (scored.rows, result.suggested, result.score, result.judged)
    )
    for row, suggested, score, is_judged in zip(*columns, strict=True):
        yield record(
            row, scored.labels[suggested] if result.is_informed else None, score, is_judged
        )
    lowest = min(0.0, float(result.score[ranked].min(initial=0)))
    yield from (record(row, None, lowest, False) for row in left_out.tolist())


def _finding(table: UseTable, card: AuditCard) -> dict[str, object]:
    """Return a card as a line of findings.jsonl."""
    return {
        "kind": card.kind,
        "ids": [table.ids[row] for row in card.members],
        "labels": [table.values[row] or "O" for row in card.members],
        "suggested": card.suggested or None,
        "score": round(card.score, 5),
    }


def _tallies(names: Sequence[str], of_use: Integers, maker: CardMaker) -> list[SuspectCount]:
    """Count the uses and the suspects for each of `names`, which `of_use` indexes."""
    counts, doubts = (
        np.bincount(of_use[uses], minlength=len(names)).tolist()
        for uses in (maker.ranked, maker.doubted)
    )
    tallies = (SuspectCount(*row) for row in zip(names, counts, doubts, strict=True))
    return sorted(
        (tally for tally in tallies if tally.instances), key=lambda tally: -tally.suspects
    )


def _by_document(
    documents: TextColumn, scored: ScoredLabels, maker: CardMaker
) -> list[SuspectCount]:
    tallies = _tallies(documents.names, documents.codes[scored.rows], maker)
    return [tally for tally in tallies if tally.name]
