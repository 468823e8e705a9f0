"""The senses section: a page for each study with induced senses."""

from wordstrata.core.verdicts import Verdict
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.site.findings import FindingRow
from wordstrata.site.writer import Site, Summary
from wordstrata.studies.selection import Selection
from wordstrata.studies.senses import Induced
from wordstrata.views.senses import SenseViews, neighbour_layer, write_sense_records


def write(run: Run, site: Site) -> None:
    studies = [study for study in run.studies if study.key in run.senses]
    if not studies or site.has_section("change"):  # Its pages show the senses.
        return
    views, listed = SenseViews(run), []
    for study in studies:
        page, induced, shown = f"senses-{study.key}.html", run.senses[study.key], views.of(study)
        main = run.labelling.tag(study.word, study.word.main_tag or "")
        source = Selection(study.word).source_of(induced.numbers, main)
        context = {"induced": induced, "senses": shown, "source": source}
        context["neighbour_layer"] = neighbour_layer(study)
        site.add_study_page(study, "Senses", page, "senses/page.html", (), **context)
        write_sense_records(study, shown, site)
        listed.append((study, page, induced, shown, source))
        site.findings += [_finding(study, induced, source, page)] if induced.is_tested else []
    site.navigation[listed[0][1]] = "Senses"
    site.summaries.append(Summary("senses/summary.html", listed))
    site.methods["senses"] = Summary("views/senses/methods.html", None)


def _finding(study: Study, induced: Induced, source: str | None, page: str) -> FindingRow:
    count, word = len(induced.senses), study.word
    verdict: Verdict = "supported" if count > 1 else "unclear"
    claim = "Several induced senses" if count > 1 else "No separate senses were found"
    if source:
        verdict, claim = "confounded", f"Several groups of uses, but {source} could explain them"
    return FindingRow(
        section="senses",
        word=word.name,
        model=study.model.label,
        claim=claim,
        verdict=verdict,
        measure="groups of uses" if count > 1 else "group of uses",
        effect=count,
        style="{:.0f}",
        link=page,
    )
