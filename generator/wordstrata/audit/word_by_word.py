"""Runs an audit word by word, in which each label is compared with the same word's other uses.

This suits labels that belong to one word, such as senses. Words are encoded and ranked a few at a
time, and only their scores are kept. The words that the review page needs are then ranked once
more, mostly from the cache, to get their examples.
"""

import heapq
import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np

from wordstrata.audit.reranking import rerank_file
from wordstrata.audit.results import SUSPECTS_IN_SCORE, Audit, AuditedWord, WordExcerpt
from wordstrata.compute.cache import Cache
from wordstrata.core.json_text import to_json
from wordstrata.core.labels import Labelling, Tag
from wordstrata.core.progress import quietly, step
from wordstrata.core.records import Corpus, Notices, Word
from wordstrata.core.review_sample import ReviewFocus
from wordstrata.encoding.studies import Study
from wordstrata.settings import Config
from wordstrata.sources.corpus.audit_scope import AuditScope
from wordstrata.studies.suspect_labels import (
    SuspectFinding,
    Suspects,
    rank_studies,
    single_findings,
)
from wordstrata.studies.withholding import cut_word

_WORDS_AT_A_TIME = 48
_FEWEST_TO_DRAW = 10


@dataclass(frozen=True)
class _RankedWord:
    """One word's uses, with each model's ranking of their labels."""

    word: Word
    tag: Tag
    models: list[Suspects]

    def findings(self) -> list[SuspectFinding]:
        """Return a finding for each labelled use outside the reference, the most suspect first."""
        own = single_findings(self.models)[: self.word.own_count]
        labelled = [finding for finding in own if self.tag.values[finding.members[0]]]
        return sorted(labelled, key=lambda finding: -finding.score)

    def undecided(self, focus: ReviewFocus) -> list[SuspectFinding]:
        """Return the findings that annotators did not decide in an earlier round."""
        name, uses = self.word.name, self.word.instances
        return [
            finding
            for finding in self.findings()
            if (name, uses[finding.members[0]].id) not in focus.decided
        ]


def audit_words(
    scope: AuditScope,
    corpus: Corpus,
    studies_of: Callable[[Word], list[Study]],
    focus: ReviewFocus,
    config: Config,
    cache: Cache,
    notices: Notices,
    scratch: Path,
) -> Audit:
    """Rank every word's labels, and choose the words that get pages or join the queue.

    `studies_of` encodes one word with every model. The full ranking is written to a file in
    `scratch`.
    """
    settings = config.audit
    assert settings

    def rank(names: Sequence[str]) -> Iterator[_RankedWord]:
        remaining = iter(names)
        while words := [scope[name] for name in islice(remaining, _WORDS_AT_A_TIME)]:
            words = [cut_word(word, config, notices) for word in words if word.main_tag]
            tags = [_main_tag(word, corpus) for word in words]
            tagged = zip(words, tags, strict=True)
            inputs = [(study, tag) for word, tag in tagged for study in studies_of(word)]
            with quietly():
                results = iter(rank_studies(inputs, config, cache, with_groups=False))
            for word, tag in zip(words, tags, strict=True):
                yield _RankedWord(word, tag, [next(results) for _ in config.models])

    audited, doubts, path = [], {}, scratch / "suspects.jsonl"
    unjudged, trusted = scope.unreached, 0
    with path.open("wb") as records, step("Auditing words", len(scope.names)) as advance:
        for ranked in rank(scope.names):
            word, findings, own = ranked.word, ranked.findings(), ranked.word.own_count
            found = [_record(ranked, finding) for finding in findings]
            records.writelines(f"{to_json(record)}\n".encode() for record in found)
            unjudged += sum(not record["judged"] for record in found)
            trusted += len(word.instances) - own
            scores = [finding.score for finding in findings if finding.score > 0]
            score = sum(scores[:SUSPECTS_IN_SCORE]) / SUSPECTS_IN_SCORE
            labels = len({label for given in ranked.tag.values[:own] for label in given})
            counts = word.total, own, labels, len(scores)
            audited.append(AuditedWord(word.name, ranked.tag.name, *counts, score))
            undecided = (finding.score for finding in ranked.undecided(focus) if finding.score > 0)
            doubts[word.name] = list(undecided)[: config.review.queue]
            advance(1)
    audited.sort(key=lambda entry: -entry.score)
    # With a reference, the most suspect word may have too few uses of its own for a figure.
    drawable = sorted(
        audited, key=lambda entry: bool(trusted) and entry.instances < _FEWEST_TO_DRAW
    )
    pages = [*scope.asked, *(entry.word for entry in drawable[: settings.most_suspect])]
    others = ((score, name) for name in doubts if name not in pages for score in doubts[name])
    queued = [name for _, name in heapq.nlargest(settings.queue, others)]
    if trusted:
        queued += [name for name in doubts if name in pages for _ in doubts[name]]
        _sort_by_score(path)
    if focus.answers:
        rerank_file(path, focus.answers)
    wanted = {name for name, _ in focus.wanted if name in doubts and (trusted or name not in pages)}
    shown = rank(sorted(wanted.union(queued)))
    excerpts = [_excerpt(ranked, queued.count(ranked.word.name), focus) for ranked in shown]
    instances = sum(entry.instances for entry in audited)
    return Audit(audited, list(dict.fromkeys(pages)), excerpts, path, instances, unjudged, trusted)


def _sort_by_score(path: Path) -> None:
    lines = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(b"".join(sorted(lines, key=lambda line: -json.loads(line)["score"])))


def _main_tag(word: Word, corpus: Corpus) -> Tag:
    return Labelling(replace(corpus, words=(word,)), None).tag(word, word.main_tag or "")


def _record(ranked: _RankedWord, finding: SuspectFinding) -> dict[str, object]:
    """Return a use's line of suspects.jsonl."""
    row, tag = finding.members[0], ranked.tag
    instance, suggested = ranked.word.instances[row], ranked.models[finding.model].suggested[row]
    return {
        "word": ranked.word.name,
        "id": instance.id,
        "label": instance.tags[tag.name],
        "suggested": tag.labels[suggested].label if suggested >= 0 else None,
        "score": round(finding.score, 5),
        "judged": bool(ranked.models[finding.model].judged[row]),
    }


def _excerpt(ranked: _RankedWord, count: int, focus: ReviewFocus) -> WordExcerpt:
    """Cut a word down to its `count` most suspect uses, any wanted uses, and their examples."""
    keys = [(ranked.word.name, use.id) for use in ranked.word.instances]
    queued = [finding.members[0] for finding in ranked.undecided(focus)[:count]]
    carded = sorted({*queued, *(row for row, key in enumerate(keys) if key in focus.wanted)})
    singles = single_findings(ranked.models)
    shown = [np.full_like(suspects.nearest, -1) for suspects in ranked.models]
    for row in carded:
        # Keep examples of the suggested and current labels, or of all labels for a disputed use.
        labels = slice(None if focus.wanted.get(keys[row]) else 1 + len(ranked.tag.values[row]))
        model = singles[row].model
        shown[model][row, labels] = ranked.models[model].nearest[row, labels]
    examples = {int(row) for nearest in shown for row in nearest[:, :, 1:].ravel() if row >= 0}
    rows = sorted(examples.union(carded))
    # The extra last element maps the padding value -1 to -1.
    new_row = np.full(len(ranked.word.instances) + 1, -1)
    new_row[rows] = range(len(rows))
    word = replace(ranked.word, instances=tuple(ranked.word.instances[row] for row in rows))
    models = []
    for suspects, nearest in zip(ranked.models, shown, strict=True):
        nearest[:, :, 1:] = new_row[nearest[:, :, 1:]]
        by_row = ("score", "suggested", "judged", "holds", "group")
        kept = {name: getattr(suspects, name)[rows] for name in by_row}
        study = replace(suspects.study, word=word)
        models.append(replace(suspects, study=study, nearest=nearest[rows], **kept))
    tag = replace(ranked.tag, values=[ranked.tag.values[row] for row in rows])
    return WordExcerpt(word, tag, models, new_row[queued].tolist())
