"""Combines annotators' decisions with a config's earlier corrections into the current corrections.

`merge` writes the result to files, and `packet` uses it to prepare a later round.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from wordstrata.annotation.decisions import Decision
from wordstrata.annotation.outcomes import WITHDRAWN, Review, combine_decisions, name_code
from wordstrata.annotation.spreadsheet_repairs import wanted_keys
from wordstrata.core.label_origins import NAMED_GROUP, origin_tag
from wordstrata.core.records import Instance, Notices, ReviewedUse, same_labels, split_labels
from wordstrata.core.review_sample import Key
from wordstrata.settings import Config
from wordstrata.sources.corpus.corpus_files import CorpusFiles
from wordstrata.sources.corpus.corrections import Correction, Corrections
from wordstrata.sources.readers.reader import Edit


@dataclass(frozen=True)
class ResolvedDecisions:
    """The decisions' outcomes, and the corrections that follow from them."""

    review: Review
    corrections: list[Correction]
    """The config's earlier corrections, updated by the decisions."""
    edits: list[Edit]
    """The changes that the corpus's files need in order to hold the corrected labels."""
    instances: dict[Key, ReviewedUse]
    """The uses that have a decision or a correction, by word and id."""


def resolve_decisions(
    config: Config, corpus: CorpusFiles, decisions: Sequence[Decision], notices: Notices
) -> ResolvedDecisions:
    """Find the decided uses in the corpus, and work out the corrections and the edits."""
    earlier, wanted = Corrections(config, notices), wanted_keys(decisions)
    uses = corpus.with_whole_sentences().instances()
    on_disk: dict[Key, Instance] = {
        (word, use.id): use for word, use in uses if earlier.observe(word, use, wanted)
    }
    instances = {key: earlier.review(key[0], instance) for key, instance in on_disk.items()}
    earlier.report_unmatched()
    review = combine_decisions(
        decisions, instances, [tagger.tag for tagger in config.taggers], notices
    )
    withdrawn = _withdrawn_corrections(review, earlier)
    edits = [
        Edit(on_disk[key], tag, label)
        for key, tag, label in _final_labels(review, earlier, instances, withdrawn)
        if not same_labels(on_disk[key].tags.get(tag, ""), label)
    ]
    corrections = [
        correction for correction in _corrections(review, earlier) if correction not in withdrawn
    ]
    # Record that a named induced sense came from a cluster, so that nobody takes it for a gold
    # label.
    edits += [
        Edit(on_disk[correction.word, correction.id], origin_tag(correction.tag), NAMED_GROUP)
        for correction in corrections
        if correction.fingerprint
        and earlier.names_groups(correction.word, correction.tag, correction.old)
        if (correction.word, correction.id) in on_disk
        and correction.fits(on_disk[correction.word, correction.id])
    ]
    if config.anonymous:
        corrections = list(map(_without_names, corrections))
    return ResolvedDecisions(review, corrections, edits, instances)


def _withdrawn_corrections(review: Review, earlier: Corrections) -> list[Correction]:
    """Return the earlier corrections whose authors have all withdrawn their decisions."""
    decided = {
        (outcome.word, outcome.instance.id, outcome.tag)
        for outcome in review.outcomes
        if outcome.status != "unsure"
    }
    withdrawers: dict[Correction, set[str]] = {}
    for decision in (made for made, reason in review.unused if reason == WITHDRAWN):
        correction = earlier.by_instance.get((decision.word, decision.id), {}).get(decision.tag)
        if correction and same_labels(correction.new, decision.new_label):
            withdrawers.setdefault(correction, set()).add(name_code(decision.annotator))
    return [
        correction
        for correction, names in withdrawers.items()
        if (correction.word, correction.id, correction.tag) not in decided
        and set() < set(map(name_code, split_labels(correction.annotators))) <= names
    ]


def _without_names(correction: Correction) -> Correction:
    codes = dict.fromkeys(map(name_code, split_labels(correction.annotators)))
    return replace(correction, annotators="; ".join(codes))


def _corrections(review: Review, earlier: Corrections) -> list[Correction]:
    """Return the earlier corrections, with rows added, replaced or removed by the outcomes."""
    every = {
        (*key, tag): c for key, by_tag in earlier.by_instance.items() for tag, c in by_tag.items()
    }
    for outcome in review.outcomes:
        key = (outcome.word, outcome.instance.id, outcome.tag)
        if outcome.is_ruling or outcome.status == "unsure":
            continue
        if same_labels(outcome.label, outcome.old):
            every.pop(key, None)
        elif outcome.status == "changed":
            names, comments = outcome.deciders, [decision.comment for decision in outcome.decisions]
            if key in every and same_labels(every[key].new, outcome.label):
                names = [*split_labels(every[key].annotators), *names]
                comments = [*every[key].comment.split(" | "), *comments]
            every[key] = Correction(
                *key,
                outcome.old,
                outcome.label,
                outcome.instance.fingerprint,
                "; ".join(dict.fromkeys(names)),
                " | ".join(dict.fromkeys(filter(None, comments))),
            )
    return [every[key] for key in sorted(every)]


def _final_labels(
    review: Review,
    earlier: Corrections,
    instances: dict[Key, ReviewedUse],
    withdrawn: Sequence[Correction],
) -> list[tuple[Key, str, str]]:
    """Return the use, the tag and the resulting label for every decided or corrected label."""
    labels = {
        (key, tag): instances[key].present.tags.get(tag, "")
        for key in earlier.by_instance.keys() & instances.keys()
        for tag in earlier.by_instance[key]
    }
    labels |= {
        ((outcome.word, outcome.instance.id), outcome.tag): outcome.label
        for outcome in review.outcomes
    }
    labels |= {
        ((correction.word, correction.id), correction.tag): correction.old
        for correction in withdrawn
    }
    return [(key, tag, label) for (key, tag), label in sorted(labels.items())]
