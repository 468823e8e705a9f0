"""The change section: the ranking, its data files, and a page for each of the first words."""

from dataclasses import replace
from functools import partial

from wordstrata.run.run import Run
from wordstrata.sections.change import records
from wordstrata.sections.change.charts import MOST_CHARTED, ranking_spec
from wordstrata.sections.change.evaluation import evaluate
from wordstrata.sections.change.gold import read_gold
from wordstrata.sections.change.results import measure_changes
from wordstrata.sections.change.word_page import write_word_pages
from wordstrata.sections.change.wording import ChangeWording
from wordstrata.site.rendering import VEGA
from wordstrata.site.writer import Figure, Site, Summary

PAGE = "change.html"


def write(run: Run, site: Site) -> None:
    assert run.config.change
    whole = run.whole or run
    by_model, gold = measure_changes(whole), read_gold(run.config, whole.corpus.words, run.notices)
    paged, charts = {study.key for study in run.studies}, []
    # Only the senses of words with pages are given names.
    by_model = [
        [
            replace(change, induced=run.senses.get(change.study.key, change.induced))
            for change in changes
        ]
        for changes in by_model
    ]
    every = [change for changes in by_model for change in changes]
    wording = ChangeWording(run.config, [change.sample for change in every])
    site.write_json_lines("data/change/words.jsonl", map(records.word_record, every))
    senses = (record for change in every for record in records.sense_records(change))
    site.write_json_lines("data/change/shares.jsonl", senses)
    agreements = [
        agreement for changes in by_model if (agreement := evaluate(changes, gold, whole))
    ]
    if agreements:
        site.write_json_lines("data/change/gold.jsonl", records.agreement_records(agreements))
    write_word_pages([change for change in every if change.study.key in paged], wording, run, site)
    for number, changes in enumerate(by_model, 1):
        model, folder = changes[0].study.model.label, f"data/change/semeval-{number}"
        records.write_answers(changes, gold, folder, run.config.change.language, site)
        spec = partial(ranking_spec, changes, wording.changed)
        charts.append(site.write_chart(f"view/change/ranking-{number}", spec()))
        caption = f"Each word's shift in {model} above its threshold, with its 95% interval."
        site.figures.append(Figure(("change", model, "ranking"), spec, caption))
        site.findings += records.findings(
            [change for change in changes if change.study.key in paged], wording
        )
    context = {"by_model": by_model, "paged": paged, "wording": wording}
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
    site.navigation[PAGE] = "Change"
    site.summaries.append(Summary("change/summary.html", context))
    site.methods["change"] = Summary(
        "change/methods.html", context | {"order": every[0].sample.order}
    )
