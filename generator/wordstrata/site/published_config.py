"""The keys and values of the config that a site holds, which must repeat its build."""

from typing import Any

from wordstrata.core.addresses import pseudonymised_under
from wordstrata.run.run import Run
from wordstrata.settings import Config
from wordstrata.site.citing import publication_date
from wordstrata.site.prose import plain_text, without_addresses


def published_values(run: Run, built: list[str]) -> dict[str, Any]:
    """Return the config with its defaults spelt out, but for those that would then act otherwise.

    Its paths and models are still as they were written.
    """
    config = run.config
    given = {"sections": config.sections or built, "date": publication_date(config)}
    values = config.model_copy(update=given).model_dump(mode="json", exclude_none=True)
    values["spaces"] = [space.in_effect() for space in config.spaces]
    for space, own in zip(config.spaces, values["spaces"], strict=True):
        if named := config.model_named_by(space):
            own["model"] = named.model_dump(exclude_none=True)
    if config.corpus and config.corpus.sources:
        sources = config.corpus.each_source()
        values["corpus"]["sources"] = [it.model_dump(exclude_none=True) for it in sources]
    if config.audit or config.compares_all:
        values["words"] = "all"
    _leave_unsaid(values, run, built)
    if config.corpus:
        values["corpus"] = pseudonymised_under(("columns", "fields", "name"), values["corpus"])
    values["review"].pop("return_to", None)
    if config.anonymous:
        values["review"].pop("guidelines", None)
        values["review"]["instructions"] = plain_text(values["review"]["instructions"], True)
        values["abstract"] = plain_text(values["abstract"], anonymous=True)
        for note in values["notes"]:
            note["text"] = without_addresses(plain_text(note["text"], anonymous=True))
    return values


def _leave_unsaid(values: dict[str, Any], run: Run, built: list[str]) -> None:
    config, given = run.config, run.config.as_given()
    if values["words"] == "all" and "max_instances" not in given["corpus"]:
        del values["corpus"]["max_instances"]
    for tagger, as_given in zip(values["taggers"], given.get("taggers", ()), strict=True):
        if "wordnet" not in as_given:
            del tagger["wordnet"]
    # Named, this section would induce senses for the words with labels too.
    if not config.sections and "senses" in built and len(run.senses) < len(run.studies):
        del values["sections"]
        # With no list of sections, a section's table would switch it on.
        for name in type(config).model_fields.keys() - {*Config.model_fields, *built}:
            values.pop(name, None)
