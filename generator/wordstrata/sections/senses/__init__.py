"""The senses section: a page for each word that reads like a dictionary entry.

An entry shows the senses that the corpus labels, or senses that were induced by clustering the
word's vectors. docs/senses.md describes it, and `pages.write` is the entry point.
"""

from typing import TYPE_CHECKING

from wordstrata.sections import Section, missing_studies

if TYPE_CHECKING:
    from wordstrata.run.run import Run
    from wordstrata.site.writer import Site


def _write(run: "Run", site: "Site") -> None:
    from wordstrata.sections.senses.pages import write

    write(run, site)


SECTION = Section(
    name="senses",
    title="Senses",
    write=_write,
    missing_input=missing_studies,
    needs_senses=True,
    needs_pages=True,
    opt_in=False,
)
