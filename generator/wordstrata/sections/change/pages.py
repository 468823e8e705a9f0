"""Writes the change section: the index that ranks the words, their pages, and the data files."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from wordstrata.run.run import Run
from wordstrata.sections.change import records
from wordstrata.sections.change.charts import MOST_CHARTED, ranking_spec
from wordstrata.sections.change.evaluation import evaluate
from wordstrata.sections.change.gold import read_gold
from wordstrata.sections.change.results import WordChange, measure_changes
from wordstrata.sections.change.statements import PAGE, study_statements, word_statements
from wordstrata.sections.change.word_page import write_word_pages
from wordstrata.sections.change.wording import ChangeWording
from wordstrata.site.rendering import VEGA
from wordstrata.site.statements import Illustration
from wordstrata.site.writer import Figure, Site, Summary


def write(run: Run, site: Site) -> None:
    """Measure the change of every word, and add the section's pages and statements to `site`."""
    assert run.config.change
    whole = run.whole or run
    by_model, gold = measure_changes(whole), read_gold(run.config, whole.corpus.words, run.notices)
    paged, rankings = {study.key for study in run.studies}, []
    # Only words with pages have had their senses named, and the narrowed run holds those names.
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
    with_pages = [change for change in every if change.study.key in paged]
    shares = write_word_pages(with_pages, wording, run, site)
    for number, changes in enumerate(by_model, 1):
        folder = f"data/change/semeval-{number}"
        records.write_answers(changes, gold, folder, run.config.change.language, site)
        rankings.append(_write_ranking(changes, number, wording, site))
        site.findings += records.findings(
            [change for change in changes if change.study.key in paged], wording
        )
    answer = study_statements(by_model, wording, rankings, shares)
    # A study that compares periods is about change, so its sentences and figure open the overview.
    site.statements[:0] = [*answer, *word_statements(with_pages, wording, run)]
    context = {"by_model": by_model, "paged": paged, "wording": wording}
    site.add_page(
        PAGE,
        "change/index.html",
        (VEGA, "plain-charts-page.js"),
        data=site.write_data("view/change/index.js", {}),
        answer=answer,
        rankings=rankings,
        gold=gold,
        agreements=agreements,
        **context,
    )
    site.navigation[PAGE] = "Change"
    site.summaries.append(Summary("change/summary.html", context))
    site.methods["change"] = Summary("change/methods.html", context)


def _write_ranking(
    changes: Sequence[WordChange], number: int, wording: ChangeWording, site: Site
) -> Illustration:
    """Write the chart of one model's ranked words. `number` counts the models from 1."""
    model, spec = changes[0].study.model.label, partial(ranking_spec, changes, wording)
    caption = (
        f"The words ranked by {wording.noun} of meaning in {model}. A word's shift is the extra "
        f"distance between two of its uses if they come from different {wording.groups}, and not "
        f"from the same one. To count as a {wording.noun} of meaning, the shift must pass the "
        "word's threshold, which includes a margin for chance. The lines are 95% confidence "
        "intervals. Where a line crosses its tick, another sample could give the other verdict."
    )
    if changes[MOST_CHARTED:] and not changes[MOST_CHARTED].obstacle:
        caption += f" The first {MOST_CHARTED} words are drawn."
    site.figures.append(Figure(("change", model, "ranking"), spec, caption))
    return Illustration.of_chart(site.write_chart(f"view/change/ranking-{number}", spec()), caption)
