"""What a site has whatever its sections: the index page and each study's instances."""

from dataclasses import asdict
from typing import Any

import numpy as np

from wordstrata.core.records import INDUCED, Instance, Notice
from wordstrata.encoding.studies import Study
from wordstrata.run.run import Run
from wordstrata.site.findings import HEADINGS, by_word
from wordstrata.site.rendering import VEGA
from wordstrata.site.writer import Site, data_folder
from wordstrata.studies.notes import site_notes
from wordstrata.studies.role_report import NO_DOCUMENTS
from wordstrata.studies.senses import sense_records


def write_overview(run: Run, site: Site, notices: list[Notice]) -> None:
    if site.findings:
        site.write_json_lines("data/findings.jsonl", (it.record for it in by_word(site.findings)))
    if run.accuracies:
        site.write_json_lines("data/taggers.jsonl", map(asdict, run.accuracies))
    downloads = [(study, _write_study_data(study, run, site)) for study in run.studies]
    of_studies = {file for _, files in downloads for file in files}
    other_data = [file for file in _filled(site, "data") if file not in of_studies]
    context: dict[str, Any] = {
        "summaries": site.summaries,
        "downloads": downloads,
        "other_data": other_data,
    }
    if site.openings:
        context["data"] = site.write_data("view/overview.js", {})
    site.add_page(
        "index.html",
        "site/index.html",
        (VEGA, "plain-charts-page.js") if site.openings else (),
        run=run,
        openings=site.openings,
        findings=by_word(site.findings),
        headings=HEADINGS,
        no_documents=NO_DOCUMENTS,
        notices=notices,
        notes=site_notes(run.config),
        **context,
    )


def instance_record(it: Instance) -> dict[str, Any]:
    tags = {tag: value for tag, value in it.tags.items() if tag != INDUCED}
    return {"id": it.id, "text": it.text, "start": it.start, "end": it.end, "tags": tags}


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
