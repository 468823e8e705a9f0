"""Prepares the copy of its config that a site publishes, so that readers can repeat the build."""

from typing import Any

from wordstrata.core.email_addresses import pseudonymised_below_keys
from wordstrata.run.run import Run
from wordstrata.site.citing import publication_date
from wordstrata.site.prose import plain_text, without_addresses


def published_values(run: Run, built: list[str]) -> dict[str, Any]:
    """Return the config's keys with all defaults filled in, and private values removed.

    `built` names the sections that were built. Paths and models are still as the user wrote them,
    and `Provenance` replaces those afterwards.
    """
    config, values = run.config, run.config.filled_in()
    values["sections"] = config.sections or built
    if date := publication_date(config):
        values["date"] = date.isoformat()
    values = {key: values[key] for key in type(config).model_fields if key in values}
    if config.corpus:
        values["corpus"] = pseudonymised_below_keys(("columns", "fields", "name"), values["corpus"])
    values["review"].pop("return_to", None)
    if config.anonymous:
        values["review"].pop("guidelines", None)
        if config.ratings:
            count = len(config.ratings.annotators)
            values["ratings"]["annotators"] = [f"withheld {at + 1}" for at in range(count)]
        values["review"]["instructions"] = plain_text(values["review"]["instructions"], True)
        values["abstract"] = plain_text(values["abstract"], anonymous=True)
        for note in values["notes"]:
            note["text"] = without_addresses(plain_text(note["text"], anonymous=True))
    return values
