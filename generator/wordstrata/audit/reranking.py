"""Ranks an audit's labels again, using annotators' answers from earlier rounds.

Labels that resemble confirmed errors move up, and labels that resemble kept labels move down.
analysis/reranking.py has the regression that does this.
"""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from wordstrata.analysis.reranking import CANDIDATES, Suspect, learnt_scores, sketch_of
from wordstrata.audit.cards import CardMaker
from wordstrata.audit.scoring import ScoredLabels
from wordstrata.core.json_text import to_json
from wordstrata.core.records import split_labels
from wordstrata.core.review_sample import JudgedLabel, Key
from wordstrata.sources.readers import bio


def suspect_of(scored: ScoredLabels, use: int) -> Suspect:
    """Describe one scored use by the features from which the regression learns."""
    result = scored.judgement
    return Suspect(
        scored.table.words[scored.rows[use]],
        scored.labels[scored.uses.labels[use]],
        scored.labels[result.suggested[use]],
        float(result.score[use]),
        sketch_of(scored.uses.points[use]),
    )


def rescored_by_answers(
    scored: ScoredLabels, maker: CardMaker, answers: Mapping[int, JudgedLabel]
) -> ScoredLabels:
    """Return the scores of an audit across words, adjusted by the `answers` on some rows.

    If there is nothing to learn from, `scored` itself is returned.
    """
    answered = []
    for row, answer in answers.items():
        use, labels = maker.use_of[row], split_labels(answer.label)
        if use >= 0 and labels and labels[0] not in bio.OUTSIDE - {*scored.labels}:
            suspect = suspect_of(scored, use)
            seen = suspect.label if suspect.label in labels else labels[0]
            answered.append((suspect.before(seen), answer.is_error))
    if not (answered and scored.judgement.is_informed):
        return scored
    head = maker.ranked[: CANDIDATES + len(answered)]
    score = scored.judgement.score.copy()
    score[head] = learnt_scores([suspect_of(scored, use) for use in head], answered)
    return replace(scored, judgement=replace(scored.judgement, score=score))


def rerank_file(path: Path, answers: Mapping[Key, JudgedLabel]) -> None:
    """Adjust the scores in a word-by-word audit's suspects.jsonl, and sort the file by them."""
    records = [json.loads(line) for line in path.read_bytes().splitlines()]
    records.sort(key=lambda record: -record["score"])
    suspects, answered = [], []
    for record in records:
        # Two words may have labels of one name that mean different things.
        word, answer = record["word"], answers.get((record["word"], record["id"]))
        labels = (f"{word} {record[name]}" for name in ("label", "suggested"))
        suspects.append(suspect := Suspect(word, next(labels), next(labels), record["score"]))
        if answer and answer.label:
            answered.append((suspect.before(f"{word} {answer.label}"), answer.is_error))
        record |= {"fixed_score": record["score"], "decided": bool(answer)}
    scores = learnt_scores(suspects[: CANDIDATES + len(answered)], answered)
    for record, score in zip(records, scores.tolist(), strict=False):
        record["score"] = round(score, 5)
    records.sort(key=lambda record: -record["score"])
    path.write_bytes("".join(f"{to_json(record)}\n" for record in records).encode())
