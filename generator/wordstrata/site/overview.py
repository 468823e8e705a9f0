"""The pages and files that every site has: the overview, the table of findings and the uses."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from itertools import accumulate
from math import ceil
from typing import Any

import numpy as np

from wordstrata.core.records import INDUCED, Instance, Notice
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.site import glossary
from wordstrata.site.findings import HEADINGS, by_word
from wordstrata.site.rendering import VEGA
from wordstrata.site.statements import (
    CHART_FIGURE,
    Statement,
    abstract_of,
    illustration_of,
    lines_of_words,
)
from wordstrata.site.writer import Site, data_folder
from wordstrata.studies.notes import site_notes
from wordstrata.studies.role_report import NO_DOCUMENTS
from wordstrata.studies.senses import sense_records

FINDINGS_PAGE, GALLERY_PAGE = "findings.html", "gallery.html"
_MOST_WORDS_IN_VIEW, _MOST_NOTICES_IN_VIEW = 30, 4
_MOST_ROWS_IN_VIEW, _CHARACTERS_IN_A_ROW = 60, 150
"""How much text the words' lines may show unfolded, at the page's full width."""
_LONGEST_OPENING = 300
"""An abstract from the config with more characters goes below the figure, to keep that in view."""


def write_overview(run: Run, site: Site, notices: list[Notice]) -> None:
    """Write the overview, the pages that hold its details, and each study's data files."""
    _write_findings(run, site)
    if site.summaries:
        site.add_page(GALLERY_PAGE, "site/gallery.html", summaries=site.summaries, run=run)
    if run.accuracies:
        site.write_json_lines("data/taggers.jsonl", map(asdict, run.accuracies))
    downloads = [(study, _write_study_data(study, run, site)) for study in run.studies]
    of_studies = {file for _, files in downloads for file in files}
    abstract = abstract_of(site.statements)
    illustration = illustration_of(site.statements)
    lines = lines_of_words(site.statements, [word.name for word in run.corpus.words])
    has_chart = illustration is not None and illustration.template == CHART_FIGURE
    context: dict[str, Any] = {
        "abstract": abstract,
        "illustration": illustration,
        "lines": lines,
        "first_pages": {study.word.name: site.page_of(study) for study in reversed(run.studies)},
        "others": _other_results(site, abstract),
        "has_findings": bool(site.findings),
        "has_gallery": bool(site.summaries),
        "most": {
            "words": _words_in_view(lines),
            "notices": _MOST_NOTICES_IN_VIEW,
            "opening": _LONGEST_OPENING,
        },
        "downloads": downloads,
        "other_data": [file for file in _filled(site, "data") if file not in of_studies],
    }
    if has_chart:
        context["data"] = site.write_data("view/overview.js", {})
    site.add_page(
        "index.html",
        "site/index.html",
        (VEGA, "plain-charts-page.js") if has_chart else (),
        run=run,
        no_documents=NO_DOCUMENTS,
        notices=notices,
        notes=site_notes(run.config),
        **context,
    )


def _words_in_view(lines: Mapping[str, Sequence[Statement]]) -> int:
    """Count the words whose lines fit on a short page. The other words are folded away."""
    lengths = (sum(len(statement.text) for statement in line) for line in lines.values())
    rows = accumulate(max(1, ceil(length / _CHARACTERS_IN_A_ROW)) for length in lengths)
    return min(_MOST_WORDS_IN_VIEW, sum(total <= _MOST_ROWS_IN_VIEW for total in rows))


def _other_results(site: Site, abstract: Sequence[Statement]) -> dict[str, list[Statement]]:
    """Group the remaining statements about the whole study by their section's navigation link."""
    groups: dict[str, list[Statement]] = {name: [] for name in site.navigation.values()}
    for statement in site.statements:
        if not statement.word and statement not in abstract:
            entry = site.entry_of_section(statement.section)
            name = site.navigation.get(entry, statement.section.capitalize())
            groups.setdefault(name, []).append(statement)
    return {name: group for name, group in groups.items() if group}


def _write_findings(run: Run, site: Site) -> None:
    """Write the table of all findings as a page and as a data file, if there are any."""
    if not (rows := by_word(site.findings)):
        return
    site.write_json_lines("data/findings.jsonl", (row.record for row in rows))
    site.navigation[FINDINGS_PAGE] = "All findings"
    context = {"findings": rows, "headings": HEADINGS, "no_documents": NO_DOCUMENTS}
    terms = glossary.defined_in("\n".join({f"{row.measure} {row.baseline_text}" for row in rows}))
    site.add_page(FINDINGS_PAGE, "site/findings.html", (), run=run, terms=terms, **context)


def instance_record(use: Instance) -> dict[str, Any]:
    """Return a use's line of `instances.jsonl`. Induced senses have a file of their own."""
    tags = {tag: value for tag, value in use.tags.items() if tag != INDUCED}
    return {"id": use.id, "text": use.text, "start": use.start, "end": use.end, "tags": tags}


def _write_study_data(study: Study, run: Run, site: Site) -> list[str]:
    folder = data_folder(study)
    site.write_json_lines(f"{folder}/instances.jsonl", map(instance_record, study.word.instances))
    if induced := run.senses.get(study.key):
        site.write_json_lines(f"{folder}/senses.jsonl", sense_records(study.word, induced))
    if run.config.export_vectors:
        with site.open(f"{folder}/vectors.npy") as stream:
            np.save(stream, np.ascontiguousarray(study.vectors()[:, list(study.layers)]))
    return _filled(site, folder)


def _filled(site: Site, folder: str) -> list[str]:
    """Return a folder's files, without those that list nothing."""
    return [file for file in site.files_in(folder) if (site.folder / file).stat().st_size]
