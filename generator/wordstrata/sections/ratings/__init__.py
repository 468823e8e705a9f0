"""The ratings section: how well each model and layer predicts ratings of similarity in meaning.

The input is a table in which each row has one word in two sentences, and a rating of how similar
the two meanings are. docs/ratings.md has the method, and `pages.write` is the entry point.
"""

from typing import TYPE_CHECKING

from wordstrata.sections import Section
from wordstrata.settings import Config

if TYPE_CHECKING:
    from wordstrata.run.run import Run
    from wordstrata.site.writer import Site


def _missing_input(config: Config) -> str | None:
    has_input = config.models and (config.corpus or config.ratings)
    return None if has_input else 'models, and a [ratings] table with path = "pairs.csv"'


def _write(run: "Run", site: "Site") -> None:
    from wordstrata.sections.ratings.pages import write

    write(run, site)


SECTION = Section(
    name="ratings",
    title="Agreement with ratings",
    write=_write,
    missing_input=_missing_input,
    file_keys=("path", "gold"),
    needs_words=False,
    opt_in=False,
    by_default=lambda plan: plan.pairs is not None,
)
