"""A dictionary entry for each word: its labelled senses, or those induced from its vectors."""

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
