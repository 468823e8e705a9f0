"""Turns the change section's results into data files, and into rows for the table of findings.

docs/site.md describes the files.
"""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from functools import partial
from math import isnan
from typing import Any

from wordstrata.core.records import INDUCED
from wordstrata.sections.change.analysis.shares import ShareChange
from wordstrata.sections.change.evaluation import GoldAgreement
from wordstrata.sections.change.gold import GoldData
from wordstrata.sections.change.results import WordChange
from wordstrata.sections.change.wording import ChangeWording
from wordstrata.site.findings import FindingRow
from wordstrata.site.writer import Site

_WORDS_WITH_FINDINGS, _SHARE_CHANGES_WITH_FINDINGS = 20, 12


def word_record(change: WordChange) -> dict[str, Any]:
    """Return one word's line of words.jsonl.

    A word that cannot be compared has null for its numbers.
    """
    study, found, judged = change.study, change.comparison, change.judgement
    labels = [sense.label for sense in change.induced.senses]
    return {
        "word": study.word.name,
        "model": study.model.name,
        "label": study.model.label,
        "changed": change.changed,
        "excess": judged and judged.excess,
        **{
            field: found and getattr(found, field)
            for field in ("score", "low", "high", "spread", "shift")
        },
        "p": judged and judged.p,
        "q": change.q,
        "test": judged and _test_record(asdict(judged)),
        "untested": change.obstacle or None,
        "periods": change.sample.periods,
        "ordered": change.sample.order.is_time,
        "senses": labels,
        "counts": [[share.count for share in row] for row in zip(*change.shares, strict=True)],
        **{
            kind: [
                labels[share_change.sense]
                for share_change in change.share_changes
                if change.kind_of(share_change) == kind
            ]
            for kind in ("gained", "lost", "rose", "fell", "differs")
        },
        "form_shift": found and found.form_shift,
        "form_p": found and found.form_p,
        "respelt": change.texts.is_respelt,
        "cut": change.texts.is_cut,
    }


def _test_record(figures: dict[str, Any]) -> dict[str, float | None]:
    names = ("spread", "shift", "chance", "drift", "variation", "threshold")
    return {name: None if isnan(figures[name]) else figures[name] for name in names}


def sense_records(change: WordChange) -> Iterator[dict[str, Any]]:
    """Yield one word's lines of shares.jsonl: each sense's shares, and any rise or fall."""
    share_changes = {share_change.sense: share_change for share_change in change.share_changes}
    for number, shares in enumerate(change.shares):
        sense, share_change = change.induced.senses[number], share_changes.get(number)
        yield {
            "word": change.study.word.name,
            "label": change.study.model.label,
            "sense": sense.label,
            "periods": change.sample.periods,
            "shares": [share.value for share in shares],
            "low": [share.low for share in shares],
            "high": [share.high for share in shares],
            "turn": share_change and _share_change_record(change, share_change),
        }


def _share_change_record(change: WordChange, share_change: ShareChange) -> dict[str, Any]:
    record = {"kind": change.kind_of(share_change), "p": share_change.p}
    record |= {"before": share_change.before.value, "after": share_change.after.value}
    if timing := share_change.timing:
        times = {"at": timing.first_after, "earliest": timing.earliest, "latest": timing.latest}
        is_dated, periods = change.sample.years is not None, change.sample.periods
        record |= {name: time if is_dated else periods[time] for name, time in times.items()}
        record["trend_p"] = timing.trend_p
    return record


def agreement_records(agreements: Sequence[GoldAgreement]) -> Iterator[dict[str, Any]]:
    """Yield the lines of gold.jsonl: one for each model and each set of layers."""
    for agreement in agreements:
        for at, (layers, rho, rand) in enumerate(
            zip(agreement.layers, agreement.spearman, agreement.rand, strict=True)
        ):
            figures = {"spearman": rho, "ari": rand, "ari_of_one_sense": agreement.one_sense}
            yield {"label": agreement.model, "layers": layers, "default": at == 0, **figures}


def write_answers(
    changes: Sequence[WordChange], gold: GoldData, folder: str, language: str, site: Site
) -> None:
    """Write one model's answer files for SemEval-2020 Task 1 into `folder`.

    Subtask 1 asks whether a sense was gained or lost, and subtask 2 asks for a graded score.
    """

    def name(change: WordChange) -> str:
        return " ".join(gold.names.get(change.study.word.name, change.study.word.name).split())

    # The scorer wants every word, so one with no verdict gets 0, and is listed beside the answers.
    answers = sorted(
        (
            name(change),
            int(change.has_new_or_lost_sense),
            round(change.comparison.score, 6) if change.comparison else 0.0,
        )
        for change in changes
    )
    for task in (1, 2):
        lines = "".join(f"{answer[0]}\t{answer[task]}\n" for answer in answers)
        site.write(f"{folder}/answer/task{task}/{language}.txt", lines)
    if untested := sorted(
        f"{name(change)}\t{change.obstacle}\n" for change in changes if change.obstacle
    ):
        site.write(f"{folder}/untested.txt", "".join(untested))


def findings(changes: Sequence[WordChange], wording: ChangeWording) -> Iterator[FindingRow]:
    """Yield rows for the top-ranked words: each verdict, and the senses that rose or fell."""
    tested = [change for change in changes if not change.obstacle][:_WORDS_WITH_FINDINGS]
    for change in tested:
        found, study = change.judgement, change.study
        assert found
        row = partial(
            FindingRow, section="change", word=study.word.name, model=study.model.label,
            link=change.page,
        )  # fmt: skip
        yield row(
            claim=wording.verdict(change),
            verdict=change.verdict,
            measure=f"extra distance between uses from different {wording.groups}",
            effect=found.shift,
            interval=(found.shift - found.shift_margin, found.shift + found.shift_margin),
            baseline=None if found.lacks_scale else ("threshold from other words", found.threshold),
            style="{:.3f}",
        )
        for share_change in change.share_changes[
            : max(1, _SHARE_CHANGES_WITH_FINDINGS // len(tested))
        ]:
            earlier, later = wording.sides(change, share_change)
            doubt = "" if change.senses_are_trusted else ", but topic or style could explain that"
            yield row(
                tag=INDUCED,
                claim=wording.claim(change, share_change) + doubt,
                verdict="confounded" if doubt else "supported",
                measure=f"of the uses {later}",
                effect=share_change.after.value,
                interval=(share_change.after.low, share_change.after.high),
                baseline=(earlier, share_change.before.value),
            )
