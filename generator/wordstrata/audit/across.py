"""`words = "all"` where words share their labels: each is judged against the whole corpus."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from wordstrata.analysis.shared_labels.evidence import Numbers
from wordstrata.audit.cards import Findings
from wordstrata.audit.choosing import choose_cards
from wordstrata.audit.judging import Judged, judge_table
from wordstrata.audit.results import SUSPECTS_IN_SCORE, Across, Audit, AuditedWord, Card, Tally
from wordstrata.audit.rounds import with_lessons
from wordstrata.audit.showing import sample_pairs, show_uses
from wordstrata.audit.table import Names, Table, read_table
from wordstrata.compute.cache import Cache
from wordstrata.core.json_text import to_json
from wordstrata.core.records import Notices
from wordstrata.core.review_sample import ReviewFocus
from wordstrata.encoding.model import Model
from wordstrata.encoding.pooled import pooled_layers
from wordstrata.settings import Config
from wordstrata.sources.corpus.audit_scope import USUAL_INSTANCES, USUAL_LABELS, AuditScope

# With the text withheld, a list of every token's word would give it away.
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
    """Rank every label, and choose the cards of the queue and the words that get pages."""
    table = read_table(scope, config.roles)
    judged = judge_table(table, models, config, cache, notices)
    is_reported = _reported(table, scope, config, notices)
    findings = Findings(judged, is_reported)
    words = _words(judged, findings, scope)
    pages = _pages(words, scope, config)
    answers = {key: it for key, it in focus.answers.items() if it.tag == table.tag}
    answer_of = {row: answers[key] for row, key in table.rows_of(answers).items()}
    with threadpool_limits(1):
        learnt = with_lessons(judged, findings, answer_of)
        ranking = findings if learnt is judged else Findings(learnt, is_reported)
        if config.review.sample:
            # The estimate needs a queue that does not depend on the answers to the sample.
            chosen = choose_cards(judged, findings, pages, {}, focus, config)
        else:
            was_doubted = {row: findings.card_of(row).score > 0 for row in answer_of}
            chosen = choose_cards(learnt, ranking, pages, was_doubted, focus, config)
    samples = sample_pairs(judged, findings, chosen.cards, config.seed)
    queued_rows = {row for card in chosen.cards for row in card.members}
    left_out = judged.left_out[is_reported[judged.left_out]]
    with (path := scratch / "suspects.jsonl").open("wb") as file:
        records = _records(learnt, ranking.ranked, left_out, queued_rows, config)
        for row, record in records:
            if answers:
                fixed = (
                    findings.card_of(row).score if findings.use_of[row] >= 0 else record["score"]
                )
                record |= {"fixed_score": round(fixed, 5), "decided": row in answer_of}
            file.write(f"{to_json(record)}\n".encode())
    result, doubted = judged.judgement, findings.doubted
    weights = dict(zip(judged.evidence, result.weights.tolist(), strict=True))
    pairs = zip(
        judged.uses.labels[doubted].tolist(), result.suggested[doubted].tolist(), strict=True
    )
    across = Across(
        **show_uses(table, scope, chosen, samples, findings, config)._asdict(),
        labels=judged.labels,
        by_label=_tallies(judged.labels, judged.uses.labels, findings),
        by_document=_by_document(table.documents, judged, findings),
        confusions={
            (judged.labels[a], judged.labels[b]): count
            for (a, b), count in Counter(pairs).most_common()
        },
        findings=[
            _finding(table, it) for kind in chosen.others for it in sorted(kind, key=_most_first)
        ],
        evidence={name: weight for name, weight in weights.items() if weight},
        ignored=[tag for tag in table.columns if not weights[f"its {tag}"]],
        layers={model.label: pooled_layers(model.depth) for model in models},
        accuracy=result.accuracy,
        commonest=float(judged.uses.prior.max()),
        is_informed=result.is_informed,
        are_spans=judged.are_spans,
        reproduced=judged.redrawn.reproduced if judged.redrawn else None,
    )
    if config.context != "all":
        named = {*across.words, *pages}
        words = [it for it in words if it.total >= _USES_TO_BE_NAMED or it.word in named]
    unjudged = len(left_out) + int((~result.judged[findings.ranked]).sum())
    trusted = int((judged.rows >= table.own).sum())
    instances = len(findings.ranked) + len(left_out)
    return Audit(words, pages, [], path, instances, unjudged, trusted, across)


def _most_first(card: Card) -> float:
    return -card.score


def _reported(
    table: Table, scope: AuditScope, config: Config, notices: Notices
) -> NDArray[np.bool_]:
    """Mark the corpus's rows, less those of words that the config's limits leave out."""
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
        wanted = f"{fewest:,} instances and {fewest_labels} labels"
        notices.add(f"Not audited: {rest:,} of {(labels > 0).sum():,} words, which lack {wanted}")
    reported: NDArray[np.bool_] = is_own & is_kept[table.words.codes]
    return reported


def _words(judged: Judged, findings: Findings, scope: AuditScope) -> list[AuditedWord]:
    table, size = judged.table, len(judged.table.words)
    of_use = table.words.codes[judged.rows]
    counts = np.bincount(of_use[findings.ranked], minlength=size).tolist()
    pairs = np.unique([of_use[findings.ranked], judged.uses.labels[findings.ranked]], axis=1)
    labels = np.bincount(pairs[0].astype(int), minlength=size).tolist()
    doubts, sums = [0] * size, [0.0] * size
    scores = judged.judgement.score[findings.doubted].tolist()
    for word, score in zip(of_use[findings.doubted].tolist(), scores, strict=True):
        sums[word] += score / SUSPECTS_IN_SCORE if doubts[word] < SUSPECTS_IN_SCORE else 0
        doubts[word] += 1
    words = [
        AuditedWord(
            name, table.tag, scope.totals[name], counts[at], labels[at], doubts[at], sums[at]
        )
        for at, name in enumerate(table.words.names)
        if counts[at]
    ]
    return sorted(words, key=lambda it: (-it.score, it.word))


def _pages(words: Sequence[AuditedWord], scope: AuditScope, config: Config) -> list[str]:
    """Return the words that get pages. Those with enough uses and labels to draw come first."""
    assert config.audit
    ranked = sorted(
        words, key=lambda it: it.instances < USUAL_INSTANCES or it.labels < USUAL_LABELS
    )
    return list(
        dict.fromkeys([*scope.asked, *(it.word for it in ranked[: config.audit.most_suspect])])
    )


def _records(
    judged: Judged, ranked: Numbers, left_out: Numbers, queued: set[int], config: Config
) -> Iterator[tuple[int, dict[str, Any]]]:
    table, result = judged.table, judged.judgement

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
        it[ranked].tolist() for it in (judged.rows, result.suggested, result.score, result.judged)
    )
    for row, suggested, score, is_judged in zip(*columns, strict=True):
        yield record(
            row, judged.labels[suggested] if result.is_informed else None, score, is_judged
        )
    lowest = min(0.0, float(result.score[ranked].min(initial=0)))
    yield from (record(row, None, lowest, False) for row in left_out.tolist())


def _finding(table: Table, card: Card) -> dict[str, object]:
    return {
        "kind": card.kind,
        "ids": [table.ids[row] for row in card.members],
        "labels": [table.values[row] or "O" for row in card.members],
        "suggested": card.suggested or None,
        "score": round(card.score, 5),
    }


def _tallies(names: Sequence[str], of_use: Numbers, findings: Findings) -> list[Tally]:
    counts, doubts = (
        np.bincount(of_use[uses], minlength=len(names)).tolist()
        for uses in (findings.ranked, findings.doubted)
    )
    tallies = (Tally(*it) for it in zip(names, counts, doubts, strict=True))
    return sorted((it for it in tallies if it.instances), key=lambda it: -it.suspects)


def _by_document(documents: Names, judged: Judged, findings: Findings) -> list[Tally]:
    tallies = _tallies(documents.names, documents.codes[judged.rows], findings)
    return [it for it in tallies if it.name]
