"""Writes the senses section: a dictionary entry for each word's labelled or induced senses."""

from wordstrata.core.label_origins import MODEL_LABELLED, NAMED_GROUP
from wordstrata.core.records import Word
from wordstrata.core.verdicts import Verdict
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.sections.senses.entries import Entry
from wordstrata.sections.senses.entry_page import EntryPage
from wordstrata.sections.senses.statements import statements
from wordstrata.site.findings import FindingRow
from wordstrata.site.writer import Site, Summary, data_folder, word_view
from wordstrata.sources.corpus.main_tag import is_sense_tag
from wordstrata.studies.example_tagger import CLOSE_BELOW
from wordstrata.views.senses import SenseViews, entry_page, neighbour_layer, write_sense_records


def write(run: Run, site: Site) -> None:
    """Add an entry for each word with sense labels, and one for each study with induced senses."""
    pages = []
    for word in run.corpus.words:
        studies = run.studies_of(word)
        if has_labels := _has_labelled_entry(word, studies[0], run):
            entry = Entry.of_labelled(studies[0], run)
            own = (
                accuracy
                for accuracy in run.accuracies
                if (accuracy.word, accuracy.tag) == (word.name, entry.tag)
            )
            pages.append(EntryPage(entry, f"senses-{word.key}.html", accuracy=next(own, None)))
            _add_page(pages[-1], "Senses", run, site)
            for study in studies[1:]:
                site.link_study(study, "Senses", pages[-1].path)
        for study in (study for study in studies if study.key in run.senses):
            pages.append(_induced_page(study, run, site))
            _add_page(pages[-1], "Induced senses" if has_labels else "Senses", run, site)
    if not pages:
        return
    site.navigation[pages[0].path] = "Senses"
    site.summaries.append(Summary("senses/summary.html", pages))
    site.statements += statements(pages, run, is_aside=site.has_section("change"))
    is_induced = any(page.induced for page in pages)
    context = {
        "is_induced": is_induced,
        "is_told": site.has_section("change"),
        "close": CLOSE_BELOW,
    }
    site.methods["senses"] = Summary("senses/methods.html", context)


def _has_labelled_entry(word: Word, study: Study, run: Run) -> bool:
    """Whether a word's main labels are senses, and so get an entry of their own.

    Names that a person gave to induced groups appear in the entry of the induced senses instead.
    """
    tag = word.main_tag or ""
    origins = word.origins(tag)
    if not word.is_labelled or (origins == {NAMED_GROUP} and study.key in run.senses):
        return False
    is_tagged = any(tagger.tag == tag and tagger.kind == "senses" for tagger in run.config.taggers)
    has_senses = is_sense_tag(tag) or is_tagged or MODEL_LABELLED in origins
    return has_senses and any(word.labels(tag))


def _induced_page(study: Study, run: Run, site: Site) -> EntryPage:
    """Prepare the entry of one study's induced senses, and add its data file and its finding."""
    entry, induced = Entry.of_induced(study, run), run.senses[study.key]
    main = run.labelling.tag(study.word, study.word.main_tag or "")
    page = EntryPage(
        entry,
        entry_page(run, study) or "",
        induced,
        entry.selection.source_of(induced.numbers, main),
    )
    write_sense_records(study, SenseViews(run).of(study), site)
    # Senses that follow the periods are what the change section looks for, and not a confound.
    if site.has_section("change"):
        is_period = study.word.roles.of(page.confound or "") == "period"
        return EntryPage(entry, page.path, induced, None if is_period else page.confound)
    if induced.is_tested and page.verdict:
        site.findings.append(_finding(page, page.verdict))
    return page


def _add_page(page: EntryPage, view: str, run: Run, site: Site) -> None:
    """Write an entry's page and data. `view` is its name among the word's other pages."""
    entry, study = page.entry, page.entry.study
    data = {
        "word": word_view(entry.word, []),
        "senses": [{"label": sense.label, "rows": sense.sense.rows} for sense in entry.senses],
        "years": entry.years,
        "sources": entry.sources,
        "origins": [origin or MODEL_LABELLED * entry.is_classified for origin in entry.origins],
        "doubts": entry.doubts,
    }
    name = "entry" if entry.tag else "induced"
    records = (
        {"sense": sense.sense.label, "definition": sense.sense.definition}
        | {
            "uses": len(sense.sense.rows),
            "share": sense.share,
            "low": sense.low,
            "high": sense.high,
        }
        | {"quotations": [each.use.id for each in sense.quotations]}
        for sense in entry.senses
    )
    file = f"{data_folder(study)}/{'entry' if entry.tag else 'induced_entry'}.jsonl"
    site.add_study_page(
        study,
        view,
        page.path,
        "senses/page.html",
        ("senses-page.js",),
        data=site.write_data(f"view/{study.key}/senses/{name}.js", data),
        entry=entry,
        records=site.write_json_lines(file, records),
        induced=page.induced,
        confound=page.confound,
        accuracy=page.accuracy,
        is_unreliable=page.is_unreliable,
        is_forced=page.is_forced,
        neighbour_layer=neighbour_layer(study),
    )


def _finding(page: EntryPage, verdict: Verdict) -> FindingRow:
    """Return the row that says whether a word's uses form several groups in one model."""
    count, study = len(page.entry.senses), page.entry.study
    claims = {
        "supported": "The uses form several groups, which may be senses",
        "confounded": f"The uses form several groups, but {page.confound} could explain them",
        "unclear": "No separate senses were found",
    }
    return FindingRow(
        section="senses",
        word=study.word.name,
        model=study.model.label,
        claim=claims[verdict],
        verdict=verdict,
        measure="groups of uses" if count > 1 else "group of uses",
        effect=count,
        style="{:.0f}",
        link=page.path,
    )
