"""The change section: the ranking, its data files, and a page for each of the first words."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from wordstrata.run.run import Run
from wordstrata.sections.change.charts import MOST_CHARTED, ranking_spec
from wordstrata.sections.change.evaluation import Agreement, evaluate
from wordstrata.sections.change.gold import Gold, read_gold
from wordstrata.sections.change.results import WordChange, measure_changes
from wordstrata.sections.change.word_page import write_word_pages
from wordstrata.site.findings import FindingRow
from wordstrata.site.rendering import VEGA
from wordstrata.site.writer import Figure, Site, Summary
from wordstrata.sources.corpus.periods import in_order

PAGE = "change.html"
_FINDINGS_OF_A_MODEL = 5


def write(run: Run, site: Site) -> None:
    assert run.config.change
    whole = run.whole or run
    by_model, gold = measure_changes(whole), read_gold(run.config, whole.corpus.words, run.notices)
    every = [change for changes in by_model for change in changes]
    site.write_json_lines("data/change/words.jsonl", (_record(it, whole) for it in every))
    agreements = [it for changes in by_model if (it := evaluate(changes, gold, whole))]
    if agreements:
        site.write_json_lines("data/change/gold.jsonl", _agreement_records(agreements))
    paged, charts = {study.key for study in run.studies}, []
    site.navigation[PAGE] = "Change"
    write_word_pages([it for it in every if it.study.key in paged], run, site)
    for number, changes in enumerate(by_model, 1):
        model = changes[0].study.model.label
        _write_answers(
            changes, gold, f"data/change/semeval-{number}", run.config.change.language, site
        )
        charts.append(site.write_chart(f"view/change/ranking-{number}", ranking_spec(changes)))
        caption = f"Each word's score of change in {model}, with its 95% interval."
        site.figures.append(
            Figure(("change", model, "ranking"), partial(ranking_spec, changes), caption)
        )
        site.findings += _findings([it for it in changes if it.study.key in paged])
    periods = in_order((name for it in every for name in it.sample.periods), run.config.change)
    context = {"by_model": by_model, "periods": periods, "paged": paged, "senses": whole.senses}
    site.add_page(
        PAGE,
        "change/index.html",
        (VEGA, "plain-charts-page.js"),
        data=site.write_data("view/change/index.js", {}),
        charts=charts,
        most_charted=MOST_CHARTED,
        gold=gold,
        agreements=agreements,
        **context,
    )
    site.summaries.append(Summary("change/summary.html", context))
    site.methods["change"] = Summary("change/methods.html", context)


def _record(change: WordChange, run: Run) -> dict[str, Any]:
    """Return a line of words.jsonl. A word that cannot be compared has null for its numbers."""
    study, found, sample = change.study, change.comparison, change.sample
    senses = run.senses[study.key].senses
    numbers = {
        name: found and getattr(found, name)
        for name in ("score", "low", "high", "spread", "shift", "p")
    }
    return {
        "word": study.word.name,
        "model": study.model.name,
        "label": study.model.label,
        **numbers,
        "q": change.q,
        "untested": change.obstacle or None,
        "periods": sample.periods,
        "senses": [sense.label for sense in senses],
        "counts": change.counts(run).tolist() if sample.periods else [],
        **{
            kind: [senses[it.sense].label for it in change.turns if it.kind == kind]
            for kind in ("gained", "lost")
        },
        "form_shift": found and found.form_shift,
        "form_p": found and found.form_p,
        "respelt": change.source is not study,
    }


def _agreement_records(agreements: Sequence[Agreement]) -> Iterator[dict[str, Any]]:
    for it in agreements:
        for at, (layers, rho, rand) in enumerate(zip(it.layers, it.spearman, it.rand, strict=True)):
            figures = {"spearman": rho, "ari": rand, "ari_of_one_sense": it.one_sense}
            yield {"label": it.model, "layers": layers, "default": at == 0, **figures}


def _write_answers(
    changes: Sequence[WordChange], gold: Gold, folder: str, language: str, site: Site
) -> None:
    """Write SemEval's answers: whether a sense was gained or lost, and the graded score."""
    # The scorer wants every word, so one that cannot be compared counts as unchanged.
    answers = sorted(
        (
            " ".join(gold.names.get(it.study.word.name, it.study.word.name).split()),
            int(it.has_new_or_lost_sense),
            round(it.comparison.score, 6) if it.comparison else 0.0,
        )
        for it in changes
    )
    for task in (1, 2):
        lines = "".join(f"{answer[0]}\t{answer[task]}\n" for answer in answers)
        site.write(f"{folder}/answer/task{task}/{language}.txt", lines)


def _findings(changes: Sequence[WordChange]) -> Iterator[FindingRow]:
    """Yield the overview's rows: only the first few words."""
    tested = [it for it in changes if not it.obstacle]
    for change in tested[:_FINDINGS_OF_A_MODEL]:
        assert change.comparison
        kinds = {turn.kind for turn in change.turns}
        claim = "Used differently, with no sense to show for it"
        if absent := sorted(kinds & {"gained", "lost"}):
            claim = f"An induced sense is {' and one is '.join(absent)}"
        elif kinds:
            claim = "The shares of its induced senses differ"
        elif change.passes and change.senses_may_be_case:
            claim = "Used differently, but capitals hide whether a sense changed"
        word, model, found = change.study.word.name, change.study.model.label, change.comparison
        row = partial(
            FindingRow, section="change", word=word, model=model, style="{:.2f}", link=change.page
        )
        if change.passes:
            row = partial(row, effect=found.score, interval=(found.low, found.high))
            yield row(claim=claim, verdict="supported", measure="score of change")
        else:  # Its score would be only its variety.
            claim = "We cannot tell whether its contexts changed"
            yield row(claim=claim, verdict="unclear", measure="shift", effect=found.shift)
