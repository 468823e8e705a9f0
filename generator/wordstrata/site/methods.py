"""Writes a site's methods page and glossary, and the files for citing and repeating the build.

Those files are config.toml, config.json, CITATION.cff, references.bib and the licences of the
bundled scripts.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import tomli_w

from wordstrata.analysis.statistics.permutation_tests import SHUFFLES
from wordstrata.archive.opening import FORMAT
from wordstrata.core.json_text import to_json
from wordstrata.core.publications import Work
from wordstrata.encoding.precomputed import VectorFile
from wordstrata.encoding.setups import Purpose, Setup
from wordstrata.run.run import Run
from wordstrata.site import glossary
from wordstrata.site.citation_file import citation_file
from wordstrata.site.citing import bibtex_entry, site_as_work
from wordstrata.site.provenance import Provenance
from wordstrata.site.rendering import static_text
from wordstrata.site.writer import Site
from wordstrata.studies.grouping import SMALLEST_GAIN, STRICT_LEVEL
from wordstrata.studies.role_report import NO_DOCUMENTS
from wordstrata.studies.selection import FEWEST_DOCUMENTS

PAGE = "methods.html"
CONFIG = "config.json"
LICENCES = "third-party-licences.txt"

_RULES = {
    "no_documents": NO_DOCUMENTS,
    "fewest_documents": FEWEST_DOCUMENTS,
    "shuffles": SHUFFLES,
    "smallest_gain": SMALLEST_GAIN,
    "strict_level": STRICT_LEVEL,
}
"""The constants of the tests that the methods page quotes."""
_SAID_ELSEWHERE = ("title", "authors", "abstract", "notes", "licence", "doi", "url", "date")
"""The config keys that pages show elsewhere, which the table of parameters leaves out."""


def write_methods(
    run: Run, site: Site, provenance: Provenance, titles: Mapping[str, str], papers: Sequence[Work]
) -> None:
    """Add the methods page, the glossary and their files to `site`.

    `titles` maps the name of every known section, built or not, to its heading. `papers` are the
    references for the sections that were built.
    """
    config = provenance.config | {"sections": provenance.config.get("sections", provenance.built)}
    sections, packages = config["sections"], provenance.package_versions()
    made_from = {"config": config, "inputs": provenance.inputs, "packages": packages}
    site.write(CONFIG, to_json({"format": FORMAT, **made_from}, indent=1) + "\n")
    site.write("config.toml", tomli_w.dumps(provenance.config))
    site.write("CITATION.cff", citation_file(run.config, papers))
    site.write(LICENCES, static_text(LICENCES, run.cache))
    bibtex = "\n".join(map(bibtex_entry, (site_as_work(run.config), *papers)))
    site.write("references.bib", bibtex)
    unused = {*_SAID_ELSEWHERE, *(set(titles) - set(sections))}
    settings = {key: value for key, value in config.items() if key not in unused}
    site.navigation[PAGE] = "Methods"
    site.add_page(
        PAGE,
        "site/methods.html",
        run=run,
        provenance=provenance,
        notices=provenance.publishable_notices(),
        unglossed=_unglossed(run),
        parts=[
            (name, title, site.methods[name])
            for name, title in titles.items()
            if name in site.methods
        ],
        rules=_RULES,
        site_tests_grouping=not {"matrices", "flows"}.isdisjoint(site.methods),
        trials=_trials(run, provenance),
        parameters=list(_flattened(settings, "")),
        packages=packages,
        papers=papers,
        bibtex=bibtex,
    )
    site.navigation[glossary.PAGE] = "Glossary"
    entries = [
        (glossary.anchor(name), glossary.capitalised(name), definition)
        for name, definition in glossary.definitions().items()
    ]
    site.add_page(glossary.PAGE, "site/glossary.html", entries=entries)


def _unglossed(run: Run) -> int:
    """Count the main tag's labels that have no gloss, or return 0 if none has a gloss."""
    words = (word for word in run.corpus.words if word.is_labelled)
    glosses = {
        label: run.corpus.gloss(word.name, label)
        for word in words
        for label in word.label_counts(word.main_tag or "")
    }
    return sum(not gloss for gloss in glosses.values()) if any(glosses.values()) else 0


def _trials(run: Run, provenance: Provenance) -> list[tuple[str, list[str]]]:
    """Return each model's label, with sentences on which faster ways of running it proved exact."""
    taggers = (tagger for tagger in run.config.taggers if tagger.model)
    kinds: Iterator[Purpose] = (
        "vectors" if tagger.kind == "examples" else tagger.kind for tagger in taggers
    )
    uses = [next(kinds) if key == "taggers.model" else "vectors" for key, _ in provenance.models]
    setups = dict.fromkeys(
        Setup.of(model, run.config, use)
        for use, (_, model) in zip(uses, provenance.models, strict=True)
        if not isinstance(model, VectorFile)
    )
    return [(setup.model.label, setup.traits(run.cache).in_words()) for setup in setups]


def _flattened(table: dict[str, Any], prefix: str) -> Iterator[tuple[str, str]]:
    """Yield the rows of the table of parameters: each key that has a value, with that as text."""
    for key, value in table.items():
        if isinstance(value, dict) and not prefix:
            yield from _flattened(value, f"{key}.")
        elif value not in ("", [], {}):
            yield prefix + key, _in_words(value)


def _in_words(value: Any) -> str:
    """Write a config value as readable text, with commas in place of brackets and quotes."""
    if isinstance(value, list):
        return ("; " if value and isinstance(value[0], dict) else ", ").join(map(_in_words, value))
    if isinstance(value, dict):
        texts = {key: _in_words(item) for key, item in value.items() if item}
        return ", ".join(
            text if key == "name" else f"{key} = {text}" for key, text in texts.items()
        )
    return value if isinstance(value, str) else to_json(value)
