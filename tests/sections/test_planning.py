"""What sections declare, and what a plan makes of it."""

import pytest

from support import write_config, write_table
from wordstrata.compute.cache import Cache
from wordstrata.config import registry, schema
from wordstrata.config.loading import config_from_values, load_config
from wordstrata.config.registry import chosen_sections
from wordstrata.core.errors import UserError
from wordstrata.run.plan import make_plan
from wordstrata.sections import Section
from wordstrata.sections.planning import plan_for


def planned(folder, **keys):
    rows = [
        {"word": word, "text": f"A {word} {n}", "sense": "ab"[n % 2]}
        for word in ("cell", "atom")
        for n in range(4)
    ]
    write_table(folder / "corpus.csv", rows)
    config = load_config(write_config(folder, **keys))
    return plan_for(make_plan(config, Cache()), chosen_sections(config))


@pytest.mark.parametrize(
    ("keys", "is_built"),
    [
        ({"sections": None}, False),
        ({"sections": None, "words": ["cell", "atom"]}, True),
        ({"sections": None, "compare": {}}, True),
        ({"sections": ["compare"]}, True),
        ({"sections": ["matrices"], "words": ["cell", "atom"]}, False),
    ],
)
def test_a_section_may_be_on_by_default_under_a_condition(tmp_path, keys, is_built):
    assert ("compare" in planned(tmp_path, **keys).sections) == is_built


def test_needs_are_the_union_of_the_sections(tmp_path):
    flows, both = (planned(tmp_path, sections=it).needs for it in (["flows"], ["flows", "review"]))
    assert not (flows.all_layers or flows.orders) and both.all_layers and both.orders


@pytest.mark.parametrize(("senses", "are_induced"), [({}, True), ({"every_word": False}, False)])
def test_naming_the_senses_section_induces_senses_for_labelled_words(tmp_path, senses, are_induced):
    plan = planned(tmp_path, sections=["senses"], senses=senses)
    assert plan.wants_senses(plan.corpus.words[0]) == are_induced


@pytest.fixture
def with_wordless_section(monkeypatch):
    section = Section(name="pairs", title="", write=print, needs_words=False)
    sections = (*registry.known_sections(), section)
    monkeypatch.setattr(schema, "known_sections", lambda: sections)
    schema.config_model.cache_clear()
    yield
    schema.config_model.cache_clear()


@pytest.mark.parametrize("corpus", [{}, {"corpus": {"path": "c.csv"}}])
def test_a_section_may_want_models_and_no_words(with_wordless_section, corpus):
    assert not config_from_values({"models": "a/b", "sections": ["pairs"]} | corpus).has_studies
    with pytest.raises(UserError, match="words is missing"):
        config_from_values({"models": "a/b"} | corpus)
