"""Builds the class against which configs are validated: `Config`, plus the sections' tables.

The class is made at run time, because plugins can add sections, each with a table of its own.
"""

from functools import cache
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, create_model, model_validator

from wordstrata.config.registry import known_sections
from wordstrata.settings import Config
from wordstrata.settings.values import as_list

# A site's published config ends with these keys in this order, followed by plugins' tables.
_LAST_KEYS = ("flows", "radar", "spaces", "neighbors", "map", "notes")


@cache
def config_model() -> type[Config]:
    """Return the subclass of `Config` that knows every section's name and table."""
    sections, literal = known_sections(), Literal
    names: Any = literal[tuple(section.name for section in sections)]
    meaning = Config.model_fields["sections"].description
    fields: dict[str, Any] = {
        "sections": (
            Annotated[list[names], BeforeValidator(as_list)] | None,
            Field(None, description=meaning),
        )
    }
    for section in sections:
        if table := section.settings:
            fields[section.name] = (table | None, None) if section.opt_in else (table, table())
    # pydantic orders fields as the last base does.
    keys = [*(key for key in Config.model_fields if key not in _LAST_KEYS), *_LAST_KEYS]
    order = type("Order", (), {"__annotations__": dict.fromkeys(keys, Any)})
    check: Any = model_validator(mode="after")(_something_to_build)
    model: type[Config] = create_model(
        "Config", __base__=(Config, order), __validators__={"_something_to_build": check}, **fields
    )
    return model


def _something_to_build(config: Config) -> Config:
    """Raise `ValueError` if the config lacks the words, models or corpus that it needs."""

    def need(present: object, key: str, example: str) -> None:
        if not present:
            raise ValueError(f"{key} is missing; add {example}")

    a_corpus = 'a [corpus] table with path = "my.csv"'
    a_model = 'models = ["google-bert/bert-base-uncased"]'
    counted = [space for space in config.spaces if space.counted]
    wants_corpus = config.has_precomputed_vectors or config.taggers or config.review.decisions
    need(config.corpus or not (wants_corpus or counted), "corpus", a_corpus)
    # A section's own table may be all that it needs, as with a map's files or a radar's lone words.
    served = [
        section
        for section in known_sections()
        if not section.missing_input(config)
        and (
            (section.settings and config.has_table(section.name))
            or (section.is_asked_for(config) and not section.needs_words)
        )
    ]
    need(config.models or config.spaces or served, "models", a_model)
    if config.ratings:
        need(config.models, "models", a_model)
        need(config.ratings.path or config.corpus, "ratings.path", 'path = "pairs.csv"')
    if config.audit:
        need(config.corpus, "corpus", a_corpus)
        need(config.models, "models", a_model)
        if config.taggers or config.has_precomputed_vectors:
            raise ValueError(
                'words = "all" takes no taggers or files of vectors; list the words instead'
            )
        if config.sections is not None and "review" not in config.sections:
            raise ValueError('words = "all" needs the review section; add it to sections')
    elif config.change or config.mode == "compare":
        need(config.corpus, "corpus", a_corpus)
        need(config.models or config.change, "models", a_model)
    elif config.models and not (config.has_precomputed_vectors or config.spaces):
        stands_alone = any(
            section.opt_in or not (section.needs_words and config.corpus) for section in served
        )
        need(config.words or stands_alone, "words", 'words = ["cell"]')
    return config
